//! Splits a goal's spots into patches, within each of which people can walk straight to any spot.
//!
//! A floor field for every seat would cost too much. Each patch has one, which leads to its convex hull.

use geo::{BooleanOps, BoundingRect, ConvexHull, Intersects, LineString, MultiPoint, MultiPolygon, Polygon};
use glam::Vec2;
use rstar::{AABB, RTree, primitives::GeomWithData};

use super::{Spot, SpotKind};
use crate::world::{
    Segment, Walls,
    shapes::{to_coord, to_vec2},
};

/// A hull reaches this many metres beyond its spots, so that even one row of them has an area.
const HULL_MARGIN: f32 = 0.07;
/// Spots within this many metres, with no wall between them, are kept in one patch if that can be done.
const LINK_DISTANCE: f32 = 1.1;
/// People who stand walk by sight round an obstacle whose bounds have a shorter diagonal than this, in metres.
const PILLAR_SIZE: f32 = 1.5;
/// A row of seats that is longer than this, in metres, is split, so that people enter it from the nearer end.
const LONGEST_ROW: f32 = 5.0;

pub(in crate::world) struct Patch {
    /// Indices into the goal's spots.
    pub spots: Vec<usize>,
    /// The convex hull, cut to the ground.
    pub area: MultiPolygon,
}

pub(in crate::world) struct PatchFinder<'world> {
    ground: &'world MultiPolygon,
    walls: &'world Walls,
    /// All that no patch may lie across.
    barriers: RTree<Segment>,
    /// No patch of seats may lie across these either.
    pillars: RTree<Segment>,
}

impl<'world> PatchFinder<'world> {
    /// `lines` are gates and one-way lines.
    pub fn new(ground: &'world MultiPolygon, walls: &'world Walls, lines: impl Iterator<Item = Segment>) -> Self {
        let mut barriers: Vec<Segment> = lines.collect();
        let mut pillars = Vec::new();
        let sides = |ring: &LineString| {
            ring.lines().map(|line| Segment { start: to_vec2(line.start), end: to_vec2(line.end) }).collect::<Vec<_>>()
        };
        for part in ground {
            barriers.extend(sides(part.exterior()));
            for hole in part.interiors() {
                let size = hole.bounding_rect().map_or(0.0, |bounds| to_vec2(bounds.max() - bounds.min()).length());
                if size < PILLAR_SIZE { &mut pillars } else { &mut barriers }.extend(sides(hole));
            }
        }
        Self { ground, walls, barriers: RTree::bulk_load(barriers), pillars: RTree::bulk_load(pillars) }
    }

    pub fn patches(&self, kind: SpotKind, spots: &[Spot]) -> Vec<Patch> {
        let mut patches = Vec::new();
        let mut to_split = vec![(0..spots.len()).collect::<Vec<usize>>()];
        while let Some(indices) = to_split.pop() {
            let positions: Vec<Vec2> = indices.iter().map(|&index| spots[index].position).collect();
            let hull = hull(&positions);
            let span = longest_span(&positions);
            let is_walled_row = kind == SpotKind::Seats && indices.len() < spots.len();
            let is_too_long = is_walled_row && span.length() > LONGEST_ROW;
            if indices.len() <= 1 || (self.is_open(kind, &hull) && !is_too_long) {
                patches.push(Patch { spots: indices, area: hull.intersection(self.ground) });
                continue;
            }
            let mut parts = self.linked_sets(&positions);
            if parts.len() == 1 {
                parts = halves(&positions, span).into();
            }
            to_split.extend(parts.into_iter().map(|part| part.into_iter().map(|member| indices[member]).collect()));
        }
        patches
    }

    fn is_open(&self, kind: SpotKind, hull: &Polygon) -> bool {
        let Some(bounds) = hull.bounding_rect() else { return true };
        let bounds = AABB::from_corners(to_vec2(bounds.min()).into(), to_vec2(bounds.max()).into());
        let is_crossed = |segments: &RTree<Segment>| {
            let mut near = segments.locate_in_envelope_intersecting(bounds);
            near.any(|segment| hull.intersects(&geo::Line::new(to_coord(segment.start), to_coord(segment.end))))
        };
        !(is_crossed(&self.barriers) || (kind == SpotKind::Seats && is_crossed(&self.pillars)))
    }

    /// The connected sets of positions, such as the rows of a theatre, as indices.
    fn linked_sets(&self, positions: &[Vec2]) -> Vec<Vec<usize>> {
        let points =
            positions.iter().enumerate().map(|(index, position)| GeomWithData::new(position.to_array(), index));
        let points = RTree::bulk_load(points.collect());
        let mut is_found = vec![false; positions.len()];
        let mut sets = Vec::new();
        for first in 0..positions.len() {
            if std::mem::replace(&mut is_found[first], true) {
                continue;
            }
            let mut set = vec![first];
            let mut visited = 0;
            while let Some(&index) = set.get(visited) {
                visited += 1;
                for near in points.locate_within_distance(positions[index].into(), LINK_DISTANCE * LINK_DISTANCE) {
                    if !is_found[near.data] && !self.walls.between(positions[index], positions[near.data]) {
                        is_found[near.data] = true;
                        set.push(near.data);
                    }
                }
            }
            sets.push(set);
        }
        sets
    }
}

fn hull(positions: &[Vec2]) -> Polygon {
    let margins = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|side| side * HULL_MARGIN);
    let corners = positions.iter().flat_map(|position| margins.map(|margin| to_coord(*position + margin)));
    corners.collect::<MultiPoint>().convex_hull()
}

/// The offset between two positions that are about as far apart as any.
fn longest_span(positions: &[Vec2]) -> Vec2 {
    let farthest_from = |from: Vec2| {
        positions.iter().copied().max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)))
    };
    let end = positions.first().copied().and_then(farthest_from).unwrap_or_default();
    farthest_from(end).unwrap_or_default() - end
}

/// The indices of the positions, split in the middle along a direction.
fn halves(positions: &[Vec2], along: Vec2) -> [Vec<usize>; 2] {
    let mut first: Vec<usize> = (0..positions.len()).collect();
    first.sort_by(|&a, &b| positions[a].dot(along).total_cmp(&positions[b].dot(along)));
    let second = first.split_off(first.len() / 2);
    [first, second]
}
