//! Finds stairs and ramps by their geometry alone, as chains of treads that lead from one level to another.
//!
//! What a file says of risers is often wrong. A slope is cut into bands, which then count as treads. Lengths are in metres.

use std::collections::BTreeMap;

use geo::{Area, BoundingRect, Centroid, Distance, Euclidean, Polygon};
use glam::DVec2;
use rayon::prelude::*;
use rstar::{
    AABB, RTree,
    primitives::{GeomWithData, Rectangle as Bounds},
};

use super::{
    Class, Element, Section,
    elements::Rectangle,
    elevations::{is_flat, middle_of},
};
use crate::import::{
    drawing::{mean_width, to_points},
    projection::{MOST_PROJECTED, SurfaceIndex, THICKEST_SLAB, Triangle, merged, normal_of, projection},
};
use crate::scene::to_millimetre;

/// The height of one band of a slope, and the cosine of the steepest slope: 43°.
const BAND: f64 = 0.15;
const STEEPEST_COSINE: f64 = 0.73;
/// A direction that flights are unlikely to run at right angles to.
const SIDEWAYS: DVec2 = DVec2::new(0.9709, 0.2397);
/// The highest step between two treads, or between a tread and a floor.
const HIGHEST_STEP: f64 = 0.4;
/// A tread this near in height to a floor is part of it.
const FLUSH: f64 = 0.08;
const THICKEST_FINISH: f64 = 0.1;
/// The widest gap in plan that is stepped over.
const WIDEST_GAP: f64 = 0.15;
/// The same at the top of a stair, where the void in the slab is often a tread too long.
const WIDEST_LAST_GAP: f64 = 0.45;
/// A tread is at least this long and, on average, this wide. Stringers and handrails are not.
const SHORTEST_TREAD: f64 = 0.5;
const NARROWEST_TREAD: f64 = 0.09;

pub(super) struct Tread {
    pub outline: Polygon,
    pub height: f64,
    pub is_flat: bool,
}

impl Tread {
    pub fn corners(&self) -> Vec<DVec2> {
        to_points(self.outline.exterior())
    }

    /// Whether it is too deep for one stride.
    pub fn is_landing(&self) -> bool {
        const DEEPEST_TREAD: f64 = 0.75;
        const LARGEST_WINDER: f64 = 0.6;
        let is_deep = Rectangle::round(&self.corners()).is_some_and(|it| 2.0 * it.half.y > DEEPEST_TREAD);
        self.is_flat && is_deep && self.outline.unsigned_area() > LARGEST_WINDER
    }

    fn is_within(&self, gap: f64, section: &Section) -> bool {
        !section.floor.0.is_empty() && Euclidean.distance(&self.outline, &section.floor) <= gap
    }
}

/// The treads from one section up to another, the lowest first.
pub(super) struct Chain {
    pub sections: [usize; 2],
    pub treads: Vec<Tread>,
}

/// A part of a face, seen from above, and the lowest and the highest that it lies.
type Piece = (Polygon, [f64; 2]);

/// The faces that could be stepped on and are no floor, by which treads they may be a part of. That is the side that they
/// slope to, if any, so that two flights that touch stay apart; and their band, or their height in centimetres.
/// There are none if there would be too many.
fn pieces(elements: &[Element], sections: &[Section]) -> BTreeMap<(Option<bool>, i64), Vec<Piece>> {
    let is_floor = |element: &Element, face: &Triangle| {
        let is_flush = |section: &Section| (middle_of(face).z - section.elevation).abs() <= FLUSH;
        element.class != Class::Walkway && is_flat(face) && sections.iter().any(is_flush)
    };
    let walkable = elements.iter().filter(|it| matches!(it.class, Class::Walkway | Class::Slab | Class::Unknown));
    let faces: Vec<(&Element, &Triangle)> = walkable
        .flat_map(|element| element.triangles.iter().map(move |face| (element, face)))
        .filter(|(_, face)| normal_of(face).normalize_or_zero().z.abs() > STEEPEST_COSINE)
        .collect();
    let index = SurfaceIndex::of(faces.iter().map(|(_, face)| *face));
    let walkways = SurfaceIndex::of(faces.iter().filter(|(it, _)| it.class == Class::Walkway).map(|(_, face)| *face));
    let is_covered = |element: &Element, face: &Triangle| {
        // A slab in which the file has no void for a stair does not hide its last steps.
        let depth = if element.class == Class::Walkway { THICKEST_FINISH } else { THICKEST_SLAB };
        // All over, since a nosing or a handrail covers a part of a tread.
        let mut spots = face.iter().map(|corner| corner.lerp(middle_of(face), 0.5));
        spots.all(|spot| index.covers(spot, depth) || walkways.covers(spot, THICKEST_SLAB))
    };
    let [lowest, highest] = [sections.first(), sections.last()].map(|it| it.map_or(0.0, |it| it.elevation));
    let mut pieces: BTreeMap<_, Vec<Piece>> = BTreeMap::new();
    let mut count = 0;
    for (_, face) in faces.iter().filter(|(element, face)| !is_floor(element, face) && !is_covered(element, face)) {
        let mut add = |key, piece: Option<Polygon>, heights: [f64; 2]| {
            pieces.entry(key).or_default().extend(piece.map(|piece| (piece, heights)));
            count += 1;
        };
        if is_flat(face) {
            let height = middle_of(face).z;
            add((None, (height * 100.0).round() as i64), projection(face, f64::MIN, f64::MAX), [height; 2]);
        } else {
            let side = (normal_of(face) * normal_of(face).z).truncate().dot(SIDEWAYS) > 0.0;
            let [a, b, c] = face.map(|corner| corner.z.clamp(lowest, highest));
            let [low, high] = [a.min(b).min(c), a.max(b).max(c)];
            // What only touches a band has no part in it.
            let [first, last] = [low / BAND + 0.01, high / BAND - 0.01].map(|band| band.floor() as i64);
            for band in (first..=last).take(MOST_PROJECTED) {
                let [bottom, top] = [band, band + 1].map(|edge| (edge as f64 * BAND).clamp(low, high));
                add((Some(side), band), projection(face, bottom, top), [bottom, top]);
            }
        }
        if count > MOST_PROJECTED {
            return BTreeMap::new();
        }
    }
    pieces
}

/// The lowest first.
fn treads(elements: &[Element], sections: &[Section]) -> Vec<Tread> {
    let joined = |((side, _), pieces): ((Option<bool>, i64), Vec<Piece>)| {
        let entry = |(piece, heights): &Piece| Some(GeomWithData::new(<[f64; 2]>::from(piece.centroid()?), *heights));
        let heights = RTree::bulk_load(pieces.iter().filter_map(entry).collect());
        merged(pieces.into_iter().map(|(piece, _)| piece).collect()).into_iter().filter_map(move |outline| {
            let bounds = outline.bounding_rect()?;
            let within = heights.locate_in_envelope(AABB::from_corners(bounds.min().into(), bounds.max().into()));
            let [low, high] = within.map(|piece| piece.data).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
            Some(Tread { outline, height: to_millimetre(low.midpoint(high)), is_flat: side.is_none() })
        })
    };
    let can_be_stepped_on = |tread: &Tread| {
        let is_long = Rectangle::round(&tread.corners()).is_some_and(|it| 2.0 * it.half.x >= SHORTEST_TREAD);
        is_long && mean_width(&tread.outline) >= NARROWEST_TREAD
    };
    let mut treads: Vec<Tread> =
        pieces(elements, sections).into_par_iter().flat_map_iter(joined).filter(can_be_stepped_on).collect();
    treads.sort_by(|a, b| a.height.total_cmp(&b.height));
    treads
}

/// For each tread, those that are one step up from it, the lowest first.
fn steps_up(treads: &[Tread]) -> Vec<Vec<usize>> {
    let reach = |tread: &Tread| {
        let bounds = tread.outline.bounding_rect().unwrap_or(geo::Rect::new((0.0, 0.0), (0.0, 0.0)));
        let [low, high] = [bounds.min(), bounds.max()].map(|corner| DVec2::from(corner.x_y()));
        [(low - WIDEST_GAP).extend(tread.height), (high + WIDEST_GAP).extend(tread.height + HIGHEST_STEP)]
            .map(<[f64; 3]>::from)
    };
    let entry =
        |(index, [low, high]): (usize, [[f64; 3]; 2])| GeomWithData::new(Bounds::from_corners(low, high), index);
    let index = RTree::bulk_load(treads.iter().map(reach).enumerate().map(entry).collect());
    let above = |(own, tread): (usize, &Tread)| {
        let [low, high] = reach(tread);
        let near = index.locate_in_envelope_intersecting(AABB::from_corners(low, high)).map(|found| found.data);
        let is_next =
            |other: &usize| *other > own && Euclidean.distance(&tread.outline, &treads[*other].outline) <= WIDEST_GAP;
        let mut next: Vec<usize> = near.filter(is_next).collect();
        next.sort_unstable();
        next
    };
    treads.par_iter().enumerate().map(above).collect()
}

/// Treads that are level with a floor and touch it are added to that. `sections` are in order of height.
pub(super) fn chains(elements: &[Element], sections: &mut [Section]) -> Vec<Chain> {
    let mut treads = treads(elements, sections);
    treads.retain(|tread| {
        let is_flush = |section: &&mut Section| (tread.height - section.elevation).abs() <= FLUSH;
        let floor =
            sections.iter_mut().filter(is_flush).find(|section| tread.is_flat && tread.is_within(WIDEST_GAP, section));
        floor.map(|section| section.add_floor(tread.outline.clone())).is_none()
    });
    let steps = steps_up(&treads);
    let rise_to = |tread: &Tread, section: &Section| section.elevation - tread.height;
    let arrives_at = |tread: &Tread| {
        let is_above = |section: &Section| (-0.01..=HIGHEST_STEP).contains(&rise_to(tread, section));
        sections.iter().position(|section| is_above(section) && tread.is_within(WIDEST_LAST_GAP, section))
    };
    // From the top down: the section that each tread leads up to, and the next tread on the way.
    let mut onwards: Vec<Option<(usize, Option<usize>)>> = vec![None; treads.len()];
    for (own, tread) in treads.iter().enumerate().rev() {
        let arrival = arrives_at(tread);
        let leads_on = |&next: &usize| {
            let (section, _) = onwards[next]?;
            arrival.is_none_or(|arrival| arrival == section).then_some((section, Some(next)))
        };
        onwards[own] = steps[own].iter().find_map(leads_on).or(arrival.map(|section| (section, None)));
    }

    let mut unused: Vec<Option<Tread>> = treads.into_iter().map(Some).collect();
    let mut chains = Vec::new();
    for first in 0..unused.len() {
        let (Some(tread), Some((top, _))) = (&unused[first], onwards[first]) else { continue };
        // An outside stair may begin on ground that the model does not have.
        let is_below = |section: &Section| (-HIGHEST_STEP..=BAND / 2.0).contains(&rise_to(tread, section));
        let Some(bottom) = sections[..top].iter().rposition(is_below) else { continue };
        let way: Vec<usize> = std::iter::successors(Some(first), |tread| onwards[*tread]?.1).collect();
        if way.iter().all(|tread| unused[*tread].is_some()) {
            chains.push(Chain {
                sections: [bottom, top],
                treads: way.iter().filter_map(|tread| unused[*tread].take()).collect(),
            });
        }
    }
    chains
}
