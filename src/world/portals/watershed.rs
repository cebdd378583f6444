//! Splits the navigation mesh into rooms at its narrow places.
//!
//! Triangles are joined across their edges, the widest first. An edge that is clearly narrower than the ground on both
//! sides of it is left as a portal. So is every seam, so that no room spans two charts.

use super::navmesh::{Edge, NavMesh};

/// A wider opening, in metres, holds nobody up.
const WIDEST_PORTAL: f32 = 6.0;
/// A portal is at most this share of the width of the rooms on both sides.
const NARROWING: f32 = 0.85;
/// An edge counts as this much narrower for each end at a jutting corner, which puts portals at the mouths of passages.
const CORNER_BIAS: f32 = 0.05;
/// Where three ways meet, the ground is about this many times as wide as the longest edge.
const JUNCTION_WIDTH: f32 = 1.1;

/// The outcome of `split`.
pub(super) struct Rooms {
    /// For each triangle, one triangle of its room that stands for all.
    pub representatives: Vec<usize>,
    /// One edge of each portal, the widest first.
    pub portals: Vec<Edge>,
}

/// A disjoint-set forest.
struct Sets {
    parents: Vec<usize>,
    /// At a root, the metres across its room at the widest.
    widths: Vec<f32>,
}

impl Sets {
    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }
}

fn width_at(mesh: &NavMesh, triangle: usize) -> f32 {
    let widths = || mesh.triangles[triangle].open_sides().map(|side| mesh.width(Edge::new(triangle, side)));
    match widths().count() {
        3 => JUNCTION_WIDTH * widths().fold(0.0, f32::max),
        _ => widths().reduce(f32::min).unwrap_or(0.0),
    }
}

/// Ground that `is_exit` counts as wide, so that a passage which ends in an exit is a portal too.
pub(super) fn split(mesh: &NavMesh, is_exit: &[bool]) -> Rooms {
    let count = mesh.triangles.len();
    let widths = (0..count).map(|triangle| if is_exit[triangle] { f32::MAX } else { width_at(mesh, triangle) });
    let mut sets = Sets { parents: (0..count).collect(), widths: widths.collect() };
    let mut edges = Vec::new();
    for (index, triangle) in mesh.triangles.iter().enumerate() {
        for side in 0..3 {
            let edge = Edge::new(index, side);
            let Some(twin) = mesh.twin(edge).filter(|twin| edge < *twin) else { continue };
            let corners = f32::from(triangle.is_reflex[side]) + f32::from(triangle.is_reflex[(side + 1) % 3]);
            let is_in_exit = is_exit[index] && is_exit[twin.triangle()];
            let width = if is_in_exit { f32::MAX } else { mesh.width(edge) * (1.0 - CORNER_BIAS * corners) };
            edges.push((width, edge, twin));
        }
    }
    edges.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut portals = Vec::new();
    for (width, edge, twin) in edges {
        let [near, far] = [edge, twin].map(|edge| sets.root(edge.triangle()));
        let is_narrow = width < WIDEST_PORTAL && width < NARROWING * sets.widths[near].min(sets.widths[far]);
        if is_narrow || mesh.seams.contains_key(&edge) {
            portals.push(edge);
        } else {
            sets.parents[far] = near;
            sets.widths[near] = sets.widths[near].max(sets.widths[far]);
        }
    }
    Rooms { representatives: (0..count).map(|triangle| sets.root(triangle)).collect(), portals }
}
