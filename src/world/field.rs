//! Floor fields: for each goal, the cost of the way there from everywhere, shared by all who head for it.

use geo::{BoundingRect, Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;
use rayon::prelude::*;
use rstar::RTree;

use super::{
    Segment, Walls, eikonal,
    lattice::{FIELD_BLOCK, FINE, GOAL_MARGIN, Lattice, WALLED_GAP},
    shapes::to_coord,
};
use crate::scene::Routing;

/// The value where no way leads to the goal. Finite, because shaders need not handle infinity.
pub(crate) const UNREACHABLE: f32 = 1e30;
/// A goal nearer a wall than this, in metres, is reached from as near as a body gets.
const ARM: f32 = 0.2;

#[derive(Debug)]
pub(crate) struct Fields {
    pub lattice: Lattice,
    /// One field after another, each with a value for every node, in metres of open ground.
    pub values: Vec<f32>,
}

/// The way on from one spot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Way {
    /// A unit vector, or zero where there is nowhere to go.
    pub direction: Vec2,
    pub remaining: f32,
}

impl Fields {
    pub(super) fn new(lattice: Lattice, walls: &Walls, goals: &[&MultiPolygon], routing: &Routing) -> Self {
        let mut values = vec![UNREACHABLE; lattice.nodes * goals.len()];
        if !goals.is_empty() {
            let terrain = lattice.terrain(walls, routing);
            values.par_chunks_mut(lattice.nodes).zip(goals).for_each(|(values, goal)| {
                let seeded = seed(&lattice, walls, goal, values);
                eikonal::solve(&lattice, &terrain, values, &seeded);
            });
        }
        Self { lattice, values }
    }

    /// Twin of `way_by_field` in `fields.wgsl`.
    pub fn way(&self, walls: &Walls, field: u32, point: Vec2) -> Way {
        const LOST: Way = Way { direction: Vec2::ZERO, remaining: UNREACHABLE };
        let (mut block, mut in_block) = self.lattice.locate(point);
        if self.lattice.walls_in_coarse_blocks && block.cells < FINE {
            (block, in_block) = self.lattice.locate(walls.clear_of(point, WALLED_GAP));
        }
        if block.cells == 0 {
            return LOST;
        }
        let in_cells = in_block * block.cells as f32;
        let cell = in_cells.floor().clamp(Vec2::ZERO, Vec2::splat(block.cells as f32 - 1.0));
        let (within, side) = (in_cells - cell, block.side());
        let node =
            field as usize * self.lattice.nodes + block.first_node as usize + cell.y as usize * side + cell.x as usize;
        let south = Vec2::new(self.values[node], self.values[node + 1]);
        let north = Vec2::new(self.values[node + side], self.values[node + side + 1]);
        if south.max(north).max_element() >= UNREACHABLE {
            return LOST;
        }
        let fall = south - north;
        let middle = south - fall * within.y;
        let slope =
            Vec2::new(middle.x - middle.y, fall.x + (fall.y - fall.x) * within.x) * (block.cells as f32 / FIELD_BLOCK);
        let mut direction = slope.normalize_or_zero();
        // A field falls by at least 1 everywhere. Less means a cell astride a ridge between two equal ways: take the right-hand one.
        if slope.length_squared() < 0.8 && south.min(north).min_element() > 0.0 {
            let right = -slope.normalize_or(Vec2::new(0.6, 0.8)).perp();
            direction = slope + right * (1.0 - slope.length_squared()).sqrt();
        }
        Way { direction, remaining: middle.x + (middle.y - middle.x) * within.x }
    }
}

/// Gives the nodes in and near the goal their exact distance, and returns their blocks.
fn seed(lattice: &Lattice, walls: &Walls, goal: &MultiPolygon, values: &mut [f32]) -> Vec<usize> {
    let Some(bounds) = goal.bounding_rect() else { return Vec::new() };
    let (inside, edges) = (IntervalTreeMultiPolygon::new(goal), RTree::bulk_load(Segment::outline(goal).collect()));
    let mut on_edge: Vec<usize> =
        edges.iter().flat_map(|edge| edge.cells_near(lattice.grid, FIELD_BLOCK, GOAL_MARGIN)).collect();
    on_edge.sort_unstable();
    on_edge.dedup();

    let distance_from = |node: Vec2| {
        if inside.contains(&to_coord(node)) {
            return Some(0.0);
        }
        let offset = edges.nearest_neighbor(node.into())?.offset_to(node);
        let (nearest, distance) = (node - offset, offset.length());
        // The goal may end at a wall, so sight is tested to just short of it.
        let seen = distance <= GOAL_MARGIN && !walls.between(node, nearest + offset.normalize_or_zero() * 5e-4);
        seen.then(|| (distance - (ARM - walls.clearance(nearest)).max(0.0)).max(0.0))
    };
    for &index in &on_edge {
        debug_assert_eq!(lattice.blocks[index].cells, FINE);
        for (value, node) in values[lattice.blocks[index].nodes()].iter_mut().zip(lattice.positions(index)) {
            *value = distance_from(node).unwrap_or(UNREACHABLE);
        }
    }
    let within: Vec<usize> = (0..lattice.blocks.len())
        .filter(|&index| {
            let centre = to_coord(lattice.centre(index));
            bounds.contains(&centre) && on_edge.binary_search(&index).is_err() && inside.contains(&centre)
        })
        .collect();
    for &index in &within {
        values[lattice.blocks[index].nodes()].fill(0.0);
    }
    [on_edge, within].concat()
}
