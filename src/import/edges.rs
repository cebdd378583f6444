//! Finds the straight pieces of figures that lie near a place. Lengths are in metres.

use std::cell::Cell;

use geo::{Distance, Euclidean};
use glam::DVec2;
use rstar::{AABB, RTree, RTreeObject};

use super::{Figure, Layer, Role, Subject};

/// Long lines side by side, as in a fan, are all looked at by every search near one of them. So much ends the searches.
const MOST_LOOKS: usize = 100_000_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub ends: [DVec2; 2],
    /// The number that its path was given.
    pub owner: usize,
}

impl RTreeObject for Edge {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0].into(), self.ends[1].into())
    }
}

pub(super) fn to_segment(ends: [DVec2; 2]) -> geo::Line {
    geo::Line::new(<(f64, f64)>::from(ends[0]), ends[1].into())
}

pub(super) fn distance(a: [DVec2; 2], b: [DVec2; 2]) -> f64 {
    Euclidean.distance(&to_segment(a), &to_segment(b))
}

/// The two that lie about farthest apart. There must be a point.
pub(super) fn extremes(points: &[DVec2]) -> [DVec2; 2] {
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

pub(super) struct Edges {
    tree: RTree<Edge>,
    looks: Cell<usize>,
}

impl Edges {
    pub fn of<Path: AsRef<[DVec2]>>(paths: impl Iterator<Item = (usize, Path)>) -> Self {
        let mut edges = Vec::new();
        for (owner, path) in paths {
            edges.extend(path.as_ref().windows(2).map(|two| Edge { ends: [two[0], two[1]], owner }));
        }
        Self { tree: RTree::bulk_load(edges), looks: Cell::new(0) }
    }

    /// Each is owned by the index of its layer.
    pub fn of_layers(layers: &[Layer], is_wanted: impl Fn(&Layer) -> bool) -> Self {
        let wanted = layers.iter().enumerate().filter(|(_, layer)| is_wanted(layer));
        Self::of(
            wanted
                .flat_map(|(index, layer)| layer.figures.iter().flat_map(Figure::paths).map(move |path| (index, path))),
        )
    }

    /// Those of the layers that are named as walls, or else of all that may be walls. Says whether they are so named.
    pub fn of_walls(layers: &[Layer]) -> (Self, bool) {
        let holds = |layer: &Layer, subject| layer.role == Role::Walls && layer.subject == subject;
        let are_named = layers.iter().any(|layer| holds(layer, Subject::Walls));
        let subject = if are_named { Subject::Walls } else { Subject::Unknown };
        (Self::of_layers(layers, |layer| holds(layer, subject)), are_named)
    }

    /// Those within `reach` of a straight line.
    pub fn along(&self, line: [DVec2; 2], reach: f64) -> impl Iterator<Item = &Edge> {
        let frame = AABB::from_corners((line[0].min(line[1]) - reach).into(), (line[0].max(line[1]) + reach).into());
        let may_look = |_: &&Edge| self.looks.replace(self.looks.get() + 1) < MOST_LOOKS;
        let found = self.tree.locate_in_envelope_intersecting(frame).take_while(may_look);
        found.filter(move |edge| distance(edge.ends, line) <= reach)
    }

    pub fn near(&self, point: DVec2, reach: f64) -> impl Iterator<Item = &Edge> {
        self.along([point; 2], reach)
    }

    /// If so, some searches have missed what was there.
    pub fn gave_up(&self) -> bool {
        self.looks.get() > MOST_LOOKS
    }
}
