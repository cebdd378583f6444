//! Floor fields: for each goal, the cost of the way there from everywhere, shared by all who head for it.

use std::sync::Arc;

use geo::{BoundingRect, Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::{UVec2, Vec2};
use rayon::prelude::*;
use rstar::RTree;

use super::{
    Building, Segment, Walls, eikonal,
    lattice::{FIELD_BLOCK, FINE, GOAL_MARGIN, Lattice, WALLED_GAP},
    shapes::{to_coord, to_vec2},
    transfers::{self, Transfers},
};
use crate::scene::{Fault, Routing, ScenePath, limits};

/// The value where no way leads to the goal. Finite, because shaders need not handle infinity.
pub(crate) const UNREACHABLE: f32 = 1e30;
/// A goal is reached from this near, in metres: a field cannot resolve a thinner goal.
pub(crate) const ARRIVAL: f32 = 0.075;
/// A field falls by at least 1 everywhere. A squared slope below this means a cell astride a ridge between two ways.
pub(crate) const RIDGE_SLOPE_SQUARED: f32 = 0.8;
/// Of two ways that differ by less than about this many metres, people take the right-hand one.
pub(crate) const RIGHT_HAND_BIAS: f32 = 0.002;
/// A goal nearer a wall than this, in metres, is reached from as near as a body gets.
const BODY_REACH: f32 = 0.2;

#[derive(Debug)]
pub(crate) struct Fields {
    pub lattice: Arc<Lattice>,
    /// How many of the fields lead to goals. In a scene with zones, one more holds each node's zone, counted from 1.
    pub goals: usize,
    /// Added to the number of a field, it gives that for people who keep to ramps and lifts; or 0 if they need none.
    pub step_free_offset: u32,
    /// For the fields before that offset, and for those from it on.
    pub(super) transfers: Arc<[Transfers; 2]>,
    /// One field after another, each with a value for every node, in metres of open ground.
    pub values: Vec<f32>,
}

/// The way on from one spot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Way {
    /// A unit vector, or zero where there is nowhere to go.
    pub direction: Vec2,
    /// The cost of the rest of the way, in metres of open ground.
    pub remaining: f32,
}

/// What fields are solved on.
pub(super) struct FieldDomain<'world> {
    pub building: &'world Building,
    /// Whether each goal needs a second field, for those who keep to ramps and lifts.
    pub has_step_free: bool,
    /// With what lies past the seams.
    pub ground: &'world MultiPolygon,
    pub walls: &'world Walls,
    /// They may be crossed only from left to right.
    pub one_ways: &'world [Segment],
    pub size: Vec2,
    pub routing: Routing,
}

impl FieldDomain<'_> {
    /// Solves a field for each goal. Of zones that overlap, the later holds. `barriers` are where gates may shut.
    pub fn fields(
        &self,
        goals: &[&MultiPolygon],
        zones: &[MultiPolygon],
        barriers: &[Segment],
    ) -> Result<Fields, Fault> {
        let edges = goals
            .iter()
            .copied()
            .chain(zones)
            .flat_map(Segment::outline)
            .chain(barriers.iter().chain(self.one_ways).copied())
            .chain(transfers::shared_lines(self.building));
        let step_free_offset = if self.has_step_free { goals.len() } else { 0 };
        let goals = [goals, &goals[..step_free_offset]].concat();
        let lattice = Lattice::new(self, edges, goals.len());
        let count = lattice.nodes * (goals.len() + zones.len().min(1));
        if count > limits::FIELD_VALUES {
            return Err(ScenePath::of("goals").fault(format!(
                "floor fields for {} goals and rows of seats on this plan need {} MiB, and the limit is {} MiB: use fewer goals, fewer rows of seats or a smaller plan",
                goals.len(),
                count >> 18,
                limits::FIELD_VALUES >> 18
            )));
        }
        let mut values = vec![UNREACHABLE; count];
        let (ways, numbers) = values.split_at_mut(lattice.nodes * goals.len());
        let transfers = Transfers::of(self.building, &lattice, self.ground);
        if !goals.is_empty() {
            let terrain = lattice.terrain(self.building, self.walls, self.one_ways, &self.routing);
            ways.par_chunks_mut(lattice.nodes).zip(&goals).enumerate().for_each(|(field, (values, goal))| {
                let seeded = seed(&lattice, self, goal, values);
                let is_step_free = field >= goals.len() - step_free_offset;
                eikonal::solve(&lattice, &terrain, &transfers[usize::from(is_step_free)], values, &seeded);
            });
        }
        numbers.fill(0.0);
        zones.iter().zip(1u8..).for_each(|(zone, number)| mark(&lattice, zone, number.into(), numbers));
        Ok(Fields {
            lattice: Arc::new(lattice),
            goals: goals.len(),
            step_free_offset: step_free_offset as u32,
            transfers: transfers.into(),
            values,
        })
    }
}

/// Writes a zone's number at its nodes.
fn mark(lattice: &Lattice, zone: &MultiPolygon, number: f32, values: &mut [f32]) {
    let Some(bounds) = zone.bounding_rect() else { return };
    let inside = IntervalTreeMultiPolygon::new(zone);
    let low = to_vec2(bounds.min()) - FIELD_BLOCK;
    let high = to_vec2(bounds.max()) + FIELD_BLOCK;
    for block in
        (0..lattice.blocks.len()).filter(|&block| lattice.centre(block).clamp(low, high) == lattice.centre(block))
    {
        let nodes = values[lattice.blocks[block].nodes()].iter_mut().zip(lattice.positions(block));
        nodes.filter(|(_, at)| inside.contains(&to_coord(*at))).for_each(|(value, _)| *value = number);
    }
}

impl Fields {
    /// The field that someone follows in place of this one.
    #[inline]
    pub fn variant(&self, field: u32, is_step_free: bool) -> u32 {
        field + self.step_free_offset * u32::from(is_step_free)
    }

    /// The zone at a point, counted from 1, with 0 for none; only in a scene with zones. Twin of `zone_at` in `decide.wgsl`.
    pub fn zone_at(&self, point: Vec2) -> u32 {
        let (block, in_block) = self.lattice.locate(point);
        let node = (in_block * block.cells as f32 + 0.5).as_uvec2();
        let index = self.goals * self.lattice.nodes + (block.first_node + node.y * (block.cells + 1) + node.x) as usize;
        self.values.get(index).map_or(0, |number| *number as u32)
    }

    /// Whether a point lies in the goal that a field leads to.
    pub fn is_at_goal(&self, walls: &Walls, field: u32, point: Vec2) -> bool {
        self.way(walls, field, point).remaining <= ARRIVAL
    }

    /// Twin of `way_by_field` in `fields.wgsl`.
    pub fn way(&self, walls: &Walls, field: u32, point: Vec2) -> Way {
        const NO_WAY: Way = Way { direction: Vec2::ZERO, remaining: UNREACHABLE };
        let (mut block, mut in_block) = self.lattice.locate(point);
        if self.lattice.walls_in_coarse_blocks && block.cells < FINE {
            (block, in_block) = self.lattice.locate(walls.clear_of(point, WALLED_GAP));
        }
        if block.cells == 0 {
            return NO_WAY;
        }
        let in_cells = in_block * block.cells as f32;
        // Without SSE4.1, `floor` would be a call.
        let cell = in_cells.as_uvec2().min(UVec2::splat(block.cells - 1));
        let within = in_cells - cell.as_vec2();
        let side = block.side();
        let node =
            field as usize * self.lattice.nodes + block.first_node as usize + cell.y as usize * side + cell.x as usize;
        let south = Vec2::new(self.values[node], self.values[node + 1]);
        let north = Vec2::new(self.values[node + side], self.values[node + side + 1]);
        if south.max(north).max_element() >= UNREACHABLE {
            return NO_WAY;
        }
        let fall = south - north;
        let middle = south - fall * within.y;
        let slope =
            Vec2::new(middle.x - middle.y, fall.x + (fall.y - fall.x) * within.x) * (block.cells as f32 / FIELD_BLOCK);
        let is_on_ridge = slope.length_squared() < RIDGE_SLOPE_SQUARED && south.min(north).min_element() > 0.0;
        let direction = if is_on_ridge { steepest_diagonal(south, north, slope) } else { slope.normalize_or_zero() };
        Way { direction, remaining: middle.x + (middle.y - middle.x) * within.x }
    }
}

/// The unit direction from a cell's middle to its lowest corner. Twin of `steepest_diagonal` in `fields.wgsl`.
///
/// On each side of a ridge this leads away from it. Turning the slope itself could lead back, and hold people there.
fn steepest_diagonal(south: Vec2, north: Vec2, slope: Vec2) -> Vec2 {
    let corners = [
        (south.x, Vec2::new(-1.0, -1.0)),
        (south.y, Vec2::new(1.0, -1.0)),
        (north.x, Vec2::new(-1.0, 1.0)),
        (north.y, Vec2::new(1.0, 1.0)),
    ];
    let mut lowest = (UNREACHABLE, Vec2::ZERO);
    for (value, diagonal) in corners {
        let height = value - south.x + RIGHT_HAND_BIAS * slope.perp_dot(diagonal);
        if height < lowest.0 {
            lowest = (height, diagonal);
        }
    }
    lowest.1.normalize()
}

/// The point, moved to `BODY_REACH` from the walls. The nearest wall goes first, or the end of another would push it sideways.
fn standing_spot(walls: &Walls, mut point: Vec2) -> Vec2 {
    const PUSHES: usize = 4;
    for _ in 0..PUSHES {
        let Some(offset) = walls.offset_to(point).filter(|offset| offset.length() < BODY_REACH) else { break };
        point += offset.normalize_or_zero() * BODY_REACH - offset;
    }
    point
}

/// Gives the nodes in and near the goal their distance, and returns their blocks.
fn seed(
    lattice: &Lattice,
    &FieldDomain { walls, one_ways, .. }: &FieldDomain,
    goal: &MultiPolygon,
    values: &mut [f32],
) -> Vec<usize> {
    let Some(bounds) = goal.bounding_rect() else { return Vec::new() };
    let inside = IntervalTreeMultiPolygon::new(goal);
    let edges = RTree::bulk_load(Segment::outline(goal).collect());
    let mut on_edge: Vec<usize> =
        edges.iter().flat_map(|edge| edge.cells_near(lattice.grid, FIELD_BLOCK, GOAL_MARGIN)).collect();
    on_edge.sort_unstable();
    on_edge.dedup();

    let distance_from = |node: Vec2| {
        if inside.contains(&to_coord(node)) {
            return Some(0.0);
        }
        // Measured from where a body can stand, or a spot that none gets to would draw people against the wall.
        let spot = Some(standing_spot(walls, node)).filter(|spot| !walls.between(node, *spot))?;
        if inside.contains(&to_coord(spot)) {
            return Some(0.0);
        }
        let offset = edges.nearest_neighbor(spot.into())?.offset_to(spot);
        let nearest = spot - offset;
        // The goal may end at a wall, so sight is tested to just short of it.
        if offset.length() > GOAL_MARGIN || walls.between(spot, nearest + offset.normalize_or_zero() * 5e-4) {
            return None;
        }
        if one_ways.iter().any(|line| line.blocks(node, nearest)) {
            return None;
        }
        let distance = (offset.length() - (BODY_REACH - walls.clearance(nearest)).max(0.0)).max(0.0);
        // Where a wall may bend the way, a straight distance could be a dip that leads nowhere: the solver takes over.
        (distance <= ARRIVAL || walls.clearance(node) >= offset.length() + BODY_REACH).then_some(distance)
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
