//! Finds the heights at which a building has floors, and names them. Lengths are in metres.

use std::{cmp::Reverse, collections::BTreeMap, ops::Range};

use geo::Area;
use glam::DVec3;

use super::{Class, Element, STEP_HEIGHT, section::is_doorway};
use crate::import::{
    drawing::mean_width,
    projection::{MOST_PROJECTED, SurfaceIndex, THICKEST_SLAB, Triangle, merged, normal_of, projection},
};

/// A floor with no door has at least this many m² in one piece, and is this wide on average. Less is a landing or a table.
const SMALLEST_FLOOR: f64 = 20.0;
const NARROWEST_FLOOR: f64 = 1.0;
/// How far above its floor a door begins. It may reach down through the screed.
const SILL: Range<f64> = -0.18..0.04;
/// A floor is that of a storey which begins within this height of it.
const STOREY_TOLERANCE: f64 = 0.8;

pub(super) fn is_flat(triangle: &Triangle) -> bool {
    normal_of(triangle).normalize_or_zero().z.abs() > 0.9997
}

pub(super) fn middle_of(triangle: &Triangle) -> DVec3 {
    triangle.iter().sum::<DVec3>() / 3.0
}

/// Where each storey begins, by its doors, or else its spaces, or else its walls. Its own elevation is often the slab's
/// underside, or stated in another frame.
fn storey_bases<'model>(elements: &[Element<'model>]) -> Vec<(&'model str, f64)> {
    let mut bottoms: BTreeMap<&str, [Vec<f64>; 3]> = BTreeMap::new();
    for element in elements {
        let rank = [Class::Door, Class::Space, Class::Wall].iter().position(|class| *class == element.class);
        if let (Some(storey), Some(rank)) = (element.storey, rank) {
            bottoms.entry(storey).or_default()[rank].push(element.bottom);
        }
    }
    let median = |(storey, by_rank): (&'model str, [Vec<f64>; 3])| {
        let mut heights = by_rank.into_iter().find(|heights| !heights.is_empty())?;
        heights.sort_by(f64::total_cmp);
        Some((storey, heights[heights.len() / 2]))
    };
    bottoms.into_iter().filter_map(median).collect()
}

/// The heights of the slabs' tops, with those within a step of each other as one.
fn slab_heights(elements: &[Element]) -> Vec<f64> {
    let slabs = elements.iter().filter(|element| matches!(element.class, Class::Slab | Class::Unknown));
    let flat: Vec<&Triangle> = slabs.flat_map(|slab| &slab.triangles).filter(|face| is_flat(face)).collect();
    if flat.len() > MOST_PROJECTED {
        return Vec::new();
    }
    let index = SurfaceIndex::of(flat.iter().copied());
    let mut by_centimetre: BTreeMap<i64, (f64, Vec<&Triangle>)> = BTreeMap::new();
    for face in flat.iter().filter(|face| !index.covers(middle_of(face), THICKEST_SLAB)) {
        let (area, faces) = by_centimetre.entry((middle_of(face).z * 100.0).round() as i64).or_default();
        *area += normal_of(face).z.abs() / 2.0;
        faces.push(face);
    }
    // What doors stand on comes first, or a road a step below the entrance would set the ground floor's height.
    let doors = || elements.iter().filter(|element| element.class == Class::Door);
    let bears_door = |centimetres: i64| doors().any(|door| SILL.contains(&(door.bottom - centimetres as f64 / 100.0)));
    let mut likeliest_first: Vec<_> = by_centimetre.into_iter().collect();
    likeliest_first.sort_by_cached_key(|(centimetres, (area, _))| Reverse((bears_door(*centimetres), area.to_bits())));
    let mut heights: Vec<f64> = Vec::new();
    for (centimetres, (area, faces)) in likeliest_first {
        let height = centimetres as f64 / 100.0;
        let is_large = || {
            let parts = merged(faces.iter().filter_map(|face| projection(face, f64::MIN, f64::MAX)).collect());
            parts.iter().any(|part| part.unsigned_area() >= SMALLEST_FLOOR && mean_width(part) >= NARROWEST_FLOOR)
        };
        let has_door = || doors().any(|door| is_doorway(door, height));
        let is_new = heights.iter().all(|other| (other - height).abs() > STEP_HEIGHT);
        if is_new && area > 1.0 && (has_door() || (area >= SMALLEST_FLOOR && is_large())) {
            heights.push(height);
        }
    }
    heights
}

/// Each with the name of its storey if it has one, the lowest first. Not all of them need be used.
pub(super) fn elevations<'model>(elements: &[Element<'model>]) -> Vec<(f64, Option<&'model str>)> {
    let mut floors: Vec<(f64, Option<&str>)> =
        slab_heights(elements).into_iter().map(|height| (height, None)).collect();
    for (storey, base) in storey_bases(elements) {
        let near = floors.iter_mut().filter(|(height, _)| (height - base).abs() < STOREY_TOLERANCE);
        match near.min_by(|a, b| (a.0 - base).abs().total_cmp(&(b.0 - base).abs())) {
            Some((_, name)) => _ = name.get_or_insert(storey),
            None => floors.push((base, Some(storey))),
        }
    }
    floors.sort_by(|a, b| a.0.total_cmp(&b.0));
    floors
}
