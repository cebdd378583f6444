//! A spatial index of line segments, for finding what is drawn near a place. Lengths are in metres.

use std::cell::Cell;

use geo::{Distance, Euclidean};
use glam::DVec2;
use rstar::{AABB, RTree, RTreeObject};

use super::{Layer, LayerCategory, Primitive, Role};

/// The most segments that all searches together may test. With long lines side by side, as in a fan, every search tests
/// them all.
const MOST_TESTS: usize = 100_000_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Segment {
    pub ends: [DVec2; 2],
    /// The number that the caller gave its path, such as the index of a layer or a room.
    pub owner: usize,
}

impl RTreeObject for Segment {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0].into(), self.ends[1].into())
    }
}

pub(super) fn to_segment(ends: [DVec2; 2]) -> geo::Line {
    geo::Line::new(<(f64, f64)>::from(ends[0]), ends[1].into())
}

/// The distance between two segments.
pub(super) fn distance(a: [DVec2; 2], b: [DVec2; 2]) -> f64 {
    Euclidean.distance(&to_segment(a), &to_segment(b))
}

/// Two of the points that lie about farthest apart. `points` must not be empty.
pub(super) fn farthest_pair(points: &[DVec2]) -> [DVec2; 2] {
    let farthest = |from: DVec2| {
        points
            .iter()
            .copied()
            .max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)))
            .unwrap_or(from)
    };
    let first = farthest(points[0]);
    [first, farthest(first)]
}

pub(super) struct SegmentIndex {
    tree: RTree<Segment>,
    /// Counts towards `MOST_TESTS`.
    tests_made: Cell<usize>,
}

impl SegmentIndex {
    pub fn of<Path: AsRef<[DVec2]>>(paths: impl Iterator<Item = (usize, Path)>) -> Self {
        let mut edges = Vec::new();
        for (owner, path) in paths {
            edges.extend(path.as_ref().windows(2).map(|pair| Segment { ends: [pair[0], pair[1]], owner }));
        }
        Self { tree: RTree::bulk_load(edges), tests_made: Cell::new(0) }
    }

    /// Indexes the wanted layers. Each segment's owner is the index of its layer.
    pub fn of_layers(layers: &[Layer], is_wanted: impl Fn(&Layer) -> bool) -> Self {
        let wanted = layers.iter().enumerate().filter(|(_, layer)| is_wanted(layer));
        Self::of(wanted.flat_map(|(index, layer)| {
            layer.primitives.iter().flat_map(Primitive::paths).map(move |path| (index, path))
        }))
    }

    /// Indexes the layers that are named as walls or, if there are none, all that may be walls. The flag is true in the
    /// first case.
    pub fn of_walls(layers: &[Layer]) -> (Self, bool) {
        let holds = |layer: &Layer, category| layer.role == Role::Walls && layer.category == category;
        let are_named = layers.iter().any(|layer| holds(layer, LayerCategory::Walls));
        let category = if are_named { LayerCategory::Walls } else { LayerCategory::Unknown };
        (Self::of_layers(layers, |layer| holds(layer, category)), are_named)
    }

    /// The segments within `reach` of another.
    pub fn along(&self, line: [DVec2; 2], reach: f64) -> impl Iterator<Item = &Segment> {
        let frame = AABB::from_corners((line[0].min(line[1]) - reach).into(), (line[0].max(line[1]) + reach).into());
        let may_test = |_: &&Segment| self.tests_made.replace(self.tests_made.get() + 1) < MOST_TESTS;
        let found = self.tree.locate_in_envelope_intersecting(frame).take_while(may_test);
        found.filter(move |edge| distance(edge.ends, line) <= reach)
    }

    pub fn near(&self, point: DVec2, reach: f64) -> impl Iterator<Item = &Segment> {
        self.along([point; 2], reach)
    }

    /// Whether the budget of tests ran out, so that some searches missed what was there.
    pub fn is_out_of_budget(&self) -> bool {
        self.tests_made.get() > MOST_TESTS
    }
}
