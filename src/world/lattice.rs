//! The nodes that floor fields are solved on: square blocks, fine near walls and goals and coarse in the open.

use geo::{Contains, indexed::IntervalTreeMultiPolygon};
use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::{BODY_CLEARANCE, Building, Segment, Walls, field::FieldDomain, gaps, shapes::to_coord};
use crate::{gpu::shared_struct, scene::Routing};

/// The side of a block, in metres.
pub(crate) const FIELD_BLOCK: f32 = 3.2;
/// Cells along a fine block's side.
pub(crate) const FINE: u32 = 32;
/// Past this many values in the fine blocks of all fields, only narrow places keep fine blocks, and other walls get `WALLED` cells.
const FINE_VALUES: usize = 10_000_000;
const WALLED: u32 = 8;
/// More than the diagonal of such a cell, in metres: this far from walls, no wall runs between a point and its cell's corners.
pub(crate) const WALLED_GAP: f32 = 0.58;
/// Nodes this near a goal, in metres, can get their distance to it exactly.
pub(super) const GOAL_MARGIN: f32 = 0.35;

shared_struct! {
    /// A block has a node on every cell corner, so neighbours each hold a copy of the edge between them.
    Block {
        first_node: u32,
        /// Cells along a side; 0 where there is no ground.
        cells: u32,
    }
}

impl Block {
    pub fn side(&self) -> usize {
        self.cells as usize + usize::from(self.cells > 0)
    }

    pub fn nodes(&self) -> std::ops::Range<usize> {
        self.first_node as usize..self.first_node as usize + self.side().pow(2)
    }

    pub fn spacing(&self) -> f32 {
        FIELD_BLOCK / self.cells as f32
    }
}

#[derive(Debug)]
pub(crate) struct Lattice {
    pub grid: UVec2,
    pub blocks: Vec<Block>,
    pub nodes: usize,
    pub walls_in_coarse_blocks: bool,
}

/// What walking costs at a node, and whether walls cut it off from its neighbours.
#[derive(Debug, Clone, Copy)]
pub(super) struct Terrain {
    /// The cost of one cell's length, in metres of open ground.
    pub cost: f32,
    pub wall_east: bool,
    pub wall_north: bool,
    /// A bit for each of the `MOVES` from this node that would cross a one-way line backwards.
    pub forbidden_moves: u8,
}

/// To the neighbours of a node: west, east, south and north.
const MOVES: [Vec2; 4] = [Vec2::NEG_X, Vec2::X, Vec2::NEG_Y, Vec2::Y];

impl Lattice {
    /// Blocks are fine along the `edges`. `goals` is the number of fields to come.
    pub(super) fn new(domain: &FieldDomain, edges: impl Iterator<Item = Segment>, goals: usize) -> Self {
        let &FieldDomain { ground, walls, size, routing, .. } = domain;
        let grid = (size / FIELD_BLOCK).ceil().as_uvec2();
        let mut lattice = Self {
            grid,
            blocks: vec![Block::default(); grid.element_product() as usize],
            nodes: 0,
            walls_in_coarse_blocks: false,
        };
        let near_walls =
            walls.all.iter().flat_map(|wall| wall.cells_near(grid, FIELD_BLOCK, routing.clearance.max(WALLED_GAP)));
        let walled = lattice.refine(near_walls, FINE);
        if walled * (FINE as usize + 1).pow(2) * goals > FINE_VALUES {
            lattice.walls_in_coarse_blocks = true;
            lattice.blocks.iter_mut().for_each(|block| block.cells = block.cells.min(WALLED));
            let narrows = gaps::narrows(ground, walls, 2.5 * WALLED_GAP);
            lattice.refine(narrows.flat_map(|line| line.cells_near(grid, FIELD_BLOCK, WALLED_GAP)), FINE);
        }
        lattice.refine(edges.flat_map(|edge| edge.cells_near(grid, FIELD_BLOCK, GOAL_MARGIN)), FINE);
        let ground = IntervalTreeMultiPolygon::new(ground);
        let open: Vec<usize> = (0..lattice.blocks.len())
            .filter(|&index| lattice.blocks[index].cells == 0 && ground.contains(&to_coord(lattice.centre(index))))
            .collect();
        let open_cells = match open.len() {
            ..500 => 16,
            500..10_000 => 8,
            _ => 4,
        };
        for index in open {
            lattice.blocks[index].cells = open_cells;
        }
        for block in &mut lattice.blocks {
            block.first_node = lattice.nodes as u32;
            lattice.nodes += block.side().pow(2);
        }
        lattice
    }

    /// Gives the number of blocks that changed.
    fn refine(&mut self, blocks: impl Iterator<Item = usize>, cells: u32) -> usize {
        blocks.filter(|&index| std::mem::replace(&mut self.blocks[index].cells, cells) != cells).count()
    }

    /// The block that holds a point, and where in it the point lies, from 0 to 1.
    #[inline(always)]
    pub(super) fn locate(&self, point: Vec2) -> (Block, Vec2) {
        let in_blocks = point * (1.0 / FIELD_BLOCK);
        let at = in_blocks.as_uvec2().min(self.grid - 1);
        (self.blocks[(at.y * self.grid.x + at.x) as usize], in_blocks - at.as_vec2())
    }

    /// The index of the block that holds a point.
    pub(super) fn block_at(&self, point: Vec2) -> usize {
        let at = (point / FIELD_BLOCK).as_uvec2().min(self.grid - 1);
        (at.y * self.grid.x + at.x) as usize
    }

    fn corner(&self, block: usize) -> UVec2 {
        UVec2::new(block as u32 % self.grid.x, block as u32 / self.grid.x)
    }

    pub fn centre(&self, block: usize) -> Vec2 {
        (self.corner(block).as_vec2() + 0.5) * FIELD_BLOCK
    }

    /// The same to the bit for both copies of a node.
    fn position(&self, block: usize, node: UVec2) -> Vec2 {
        (self.corner(block) * FINE + node * (FINE / self.blocks[block].cells)).as_vec2() * (FIELD_BLOCK / FINE as f32)
    }

    fn node_grid(&self, block: usize) -> impl Iterator<Item = UVec2> + use<> {
        let side = self.blocks[block].side() as u32;
        (0..side * side).map(move |node| UVec2::new(node % side, node / side))
    }

    pub(super) fn positions(&self, block: usize) -> impl Iterator<Item = Vec2> {
        self.node_grid(block).map(move |node| self.position(block, node))
    }

    /// Cuts the links that cross the barriers, and gives the nodes that lie as near them as a goal's exact values reach.
    pub(super) fn cut(&self, terrain: &mut [Terrain], barriers: &[Segment]) -> Vec<usize> {
        let mut beside = Vec::new();
        for barrier in barriers {
            for block in barrier.cells_near(self.grid, FIELD_BLOCK, GOAL_MARGIN) {
                for (index, node) in self.blocks[block].nodes().zip(self.node_grid(block)) {
                    let here = self.position(block, node);
                    terrain[index].wall_east |= barrier.blocks(here, self.position(block, node + UVec2::X));
                    terrain[index].wall_north |= barrier.blocks(here, self.position(block, node + UVec2::Y));
                    beside.extend((barrier.offset_to(here).length() <= GOAL_MARGIN).then_some(index));
                }
            }
        }
        beside
    }

    pub(super) fn terrain(
        &self,
        building: &Building,
        walls: &Walls,
        one_ways: &[Segment],
        routing: &Routing,
    ) -> Vec<Terrain> {
        let terrain_of = |block: usize| {
            let spacing = self.blocks[block].spacing();
            self.node_grid(block).map(move |node| {
                let here = self.position(block, node);
                let clearance = walls.clearance(here);
                let nearness = (1.0 - clearance / routing.clearance).max(0.0);
                // Ground that no body gets to costs up to twice as much near a corner. Otherwise ways would aim
                // right at corners, and whoever followed one would walk into the corner and stay there.
                let to_corner = if clearance < BODY_CLEARANCE { walls.distance_to_corner(here) } else { clearance };
                let overlap = (1.0 - to_corner / BODY_CLEARANCE).max(0.0);
                let cut =
                    |step: UVec2| clearance < 2.0 * spacing && walls.between(here, self.position(block, node + step));
                let length = if building.has_levels() { spacing * building.cost_at(here) } else { spacing };
                Terrain {
                    cost: length * (1.0 + routing.wall_cost * nearness * nearness) * (1.0 + overlap * overlap),
                    wall_east: cut(UVec2::X),
                    wall_north: cut(UVec2::Y),
                    forbidden_moves: 0,
                }
            })
        };
        let mut terrain: Vec<Terrain> = (0..self.blocks.len()).into_par_iter().flat_map_iter(terrain_of).collect();
        for line in one_ways {
            self.forbid_backwards(&mut terrain, line);
        }
        terrain
    }

    fn forbid_backwards(&self, terrain: &mut [Terrain], line: &Segment) {
        let backwards = (line.end - line.start).perp();
        for block in line.cells_near(self.grid, FIELD_BLOCK, GOAL_MARGIN) {
            // A hair longer than a link, so that rounding lets no line slip between two.
            let link = 1.001 * self.blocks[block].spacing();
            for (index, here) in self.blocks[block].nodes().zip(self.positions(block)) {
                for (bit, step) in MOVES.into_iter().enumerate() {
                    let is_forbidden = step.dot(backwards) > 0.0 && line.blocks(here, here + step * link);
                    terrain[index].forbidden_moves |= u8::from(is_forbidden) << bit;
                }
            }
        }
    }
}
