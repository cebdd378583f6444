//! The spots that one person at a time can claim: seats, and standing room in places and in goals with a wait.

mod patches;
mod seats;

use std::ops::Range;

use geo::{Area, BoundingRect, Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;
use rstar::{RTree, primitives::GeomWithData};

use super::{
    Segment, Walls,
    shapes::{to_coord, to_vec2},
};
use crate::{gpu::shared_struct, random::Rng};
pub(super) use patches::{Patch, PatchFinder};
pub(super) use seats::{check_enough_seats, seats};

/// The metres between standing spots, which makes 2.4 people per m² in a place that is full.
const STANDING_SPACING: f64 = 0.7;
/// Spots are shifted at random by up to this share of that, so that nobody sees a lattice.
const JITTER: f32 = 0.12;
/// The metres that someone who stands keeps from walls.
const STANDING_CLEARANCE: f32 = 0.3;
/// The metres that they keep from the edge of the area, if it is wide enough, so that a shove leaves them inside it.
const EDGE_MARGIN: f32 = 0.25;
/// A goal has about this many standing spots at most. On a larger area they lie farther apart.
const MOST_STANDING_SPOTS: f64 = 100_000.0;

shared_struct! {
    Spot {
        position: Vec2,
        /// The unit direction in which someone seated here looks.
        facing: Vec2,
        /// The floor field that leads to its patch, within which people go by sight.
        field: u32,
        padding: u32,
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SpotKind {
    Seats,
    Place,
    /// In a plain goal with a wait, whose time runs from touching the area and not from reaching a spot.
    Wait,
}

/// One goal's spots.
#[derive(Debug)]
pub(crate) struct SpotRange {
    pub kind: SpotKind,
    /// Into `Spots::all`.
    pub indices: Range<usize>,
    /// The same indices, by position.
    pub by_position: RTree<GeomWithData<[f32; 2], usize>>,
}

/// The spots of all goals.
#[derive(Debug, Default)]
pub(crate) struct Spots {
    pub all: Vec<Spot>,
}

impl Spots {
    pub(super) fn add(&mut self, kind: SpotKind, spots: Vec<Spot>) -> SpotRange {
        let first = self.all.len();
        let points = spots.iter().zip(first..).map(|(spot, index)| GeomWithData::new(spot.position.into(), index));
        let by_position = RTree::bulk_load(points.collect());
        self.all.extend(spots);
        SpotRange { kind, indices: first..self.all.len(), by_position }
    }
}

/// Standing room on an area of the ground, in a jittered hexagonal pattern.
pub(super) fn standing_spots(area: &MultiPolygon, walls: &Walls) -> Vec<Spot> {
    let mut rng = Rng::new(0, 0);
    let spacing = STANDING_SPACING.max((area.unsigned_area() / MOST_STANDING_SPOTS).sqrt()) as f32;
    let pitch = Vec2::new(spacing, spacing * 0.75f32.sqrt());
    let mut spots = Vec::new();
    for part in area {
        let Some(bounds) = part.bounding_rect() else { continue };
        let inside = IntervalTreeMultiPolygon::new(&part.clone().into());
        let size = to_vec2(bounds.max()) - to_vec2(bounds.min());
        // Staggered rows take half a step more.
        let steps = ((size - 2.0 * EDGE_MARGIN) / pitch - Vec2::new(0.5, 0.0)).max(Vec2::ZERO).floor();
        let edges = RTree::bulk_load(Segment::outline(&part.clone().into()).collect());
        let depth =
            |point: Vec2| edges.nearest_neighbor(point.into()).map_or(0.0, |edge| edge.offset_to(point).length());
        let mut positions = Vec::new();
        let first = to_vec2(bounds.center()) - steps * pitch / 2.0;
        for row in 0..=steps.y as u32 {
            for column in 0..=steps.x as u32 {
                let stagger = if row % 2 == 0 { -0.25 } else { 0.25 } * f32::from(steps.y > 0.0);
                let regular = first + Vec2::new(column as f32 + stagger, row as f32) * pitch;
                if !inside.contains(&to_coord(regular)) {
                    continue;
                }
                let jittered = regular + rng.direction() * (JITTER * spacing * rng.unit() as f32);
                let position = walls.clear_of(jittered, STANDING_CLEARANCE);
                if inside.contains(&to_coord(position)) && walls.clearance(position) > 0.9 * STANDING_CLEARANCE {
                    positions.push(position);
                }
            }
        }
        let deepest = positions.iter().map(|&position| depth(position)).fold(0.0, f32::max);
        positions.retain(|&position| depth(position) >= (EDGE_MARGIN - JITTER * spacing).min(0.5 * deepest));
        spots.extend(positions.into_iter().map(|position| Spot { position, facing: Vec2::Y, ..Spot::default() }));
    }
    spots
}
