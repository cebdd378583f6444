//! The floor fields solved again, for the gates that are shut and the congestion of the moment.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::{
    FIELD_BLOCK, Fields, Goal, Pose, Segment, UNREACHABLE, World, eikonal,
    lattice::{GOAL_MARGIN, Terrain},
};

/// The side of a cell of the map of congestion, in metres.
const CELL: f32 = FIELD_BLOCK / 4.0;

/// What a metre costs extra at the corners of square cells.
#[derive(Debug, PartialEq)]
pub(crate) struct Congestion {
    grid: UVec2,
    costs: Vec<f32>,
}

impl Congestion {
    /// `delays` are people's positions, with the cost that each stands for over a square metre.
    fn of_delays(world: &World, delays: impl Iterator<Item = (Vec2, f32)>) -> Self {
        let grid = world.fields.lattice.grid * 4 + 3;
        let mut now = Self { grid, costs: vec![0.0; grid.element_product() as usize] };
        for (position, delay) in delays {
            // Spread over about 2 m, so that ways bend round a jam and not round each person in it.
            for offset in [Vec2::ONE, Vec2::NEG_ONE, Vec2::ONE.perp(), -Vec2::ONE.perp()] {
                for (corner, share) in now.corners(position + offset * (CELL / 2.0)) {
                    now.costs[corner] += share * delay / (4.0 * CELL * CELL);
                }
            }
        }
        now
    }

    /// The extra energy of a metre at the mean pace there (eq. 5 of Guy et al.), times `weight`. Here a delay is a share of the free speed.
    pub fn of_energy(world: &World, delays: impl Iterator<Item = (Vec2, f32)> + Clone, weight: f32) -> Self {
        /// Open ground counts as this many people per m² at their free speed, so that one who dawdles is no jam.
        const OPEN: f32 = 0.5;
        const SLOWEST: f32 = 0.1;
        let mut lost = Self::of_delays(world, delays.clone());
        let people = Self::of_delays(world, delays.map(|(at, _)| (at, 1.0)));
        for (cost, people) in lost.costs.iter_mut().zip(people.costs) {
            let pace = (1.0 - *cost / (people + OPEN)).max(SLOWEST);
            *cost = weight * (pace.midpoint(pace.recip()) - 1.0);
        }
        lost
    }

    /// Routes go round where bodies lie, as far as the fields are fine enough.
    pub fn with_bodies(mut self, world: &World, poses: &[Pose]) -> Self {
        /// What a metre across a body costs extra.
        const COST: f32 = 12.0;
        let solid = world.bodies.pieces.iter().zip(poses).filter(|(piece, _)| !piece.is_ball);
        let spots = solid.flat_map(|(piece, pose)| {
            let outline = piece.outline(pose);
            let area: f32 = outline
                .iter()
                .zip(outline.iter().cycle().skip(1))
                .map(|(start, end)| (*start - pose.centre).perp_dot(*end - *start) / 2.0)
                .sum();
            let each = COST * area / outline.len() as f32;
            outline.into_iter().map(move |corner| (corner.midpoint(pose.centre).clamp(Vec2::ONE, world.size), each))
        });
        self.costs.iter_mut().zip(Self::of_delays(world, spots).costs).for_each(|(cost, more)| *cost += more);
        self
    }

    /// Mixes in the map before it, which keeps everyone from swinging between two exits together.
    pub fn blended_with(mut self, before: Option<&Self>) -> Self {
        const REMEMBERED: f32 = 0.6;
        self.costs.iter_mut().for_each(|cost| *cost *= 1.0 - REMEMBERED);
        for (cost, before) in self.costs.iter_mut().zip(before.map_or(&[][..], |before| &before.costs)) {
            *cost += before * REMEMBERED;
        }
        self
    }

    pub fn bytes(world: &World) -> usize {
        (world.fields.lattice.grid * 4 + 3).element_product() as usize * size_of::<f32>()
    }

    fn corners(&self, point: Vec2) -> [(usize, f32); 4] {
        let cell = (point / CELL).as_uvec2().min(self.grid - 2);
        let first = (cell.y * self.grid.x + cell.x) as usize;
        let Vec2 { x, y } = point / CELL - cell.as_vec2();
        let above = first + self.grid.x as usize;
        [(first, (1.0 - x) * (1.0 - y)), (first + 1, x * (1.0 - y)), (above, (1.0 - x) * y), (above + 1, x * y)]
    }

    fn at(&self, point: Vec2) -> f32 {
        self.corners(point).into_iter().map(|(corner, share)| self.costs[corner] * share).sum()
    }
}

impl World {
    /// The floor fields with these gates shut and this congestion.
    /// Where the barriers leave no way at all, people keep to the way through them, and wait there.
    pub(crate) fn fields_for(&self, barriers: &[Segment], congestion: Option<&Congestion>) -> Arc<Fields> {
        let lattice = &self.fields.lattice;
        let goals = self.fields.goals;
        if goals == 0 || (barriers.is_empty() && congestion.is_none()) {
            return self.fields.clone();
        }
        let mut terrain = self
            .terrain
            .get_or_init(|| lattice.terrain(&self.building, &self.walls, &self.one_way_barriers, &self.tuning.routing))
            .clone();
        let mut values = self.fields.values.clone();
        let nodes = || (0..lattice.blocks.len()).flat_map(|block| lattice.positions(block));
        if let Some(congestion) = congestion {
            terrain.iter_mut().zip(nodes()).for_each(|(node, at)| node.cost *= 1.0 + congestion.at(at));
            // The fields of patches of spots are left out: they may be hundreds, and lead only the last few metres.
            let of_goals = self.goals.iter().filter_map(Goal::field).count();
            self.solve_again(&mut values[..of_goals * lattice.nodes], &terrain, &[]);
        }
        if !barriers.is_empty() {
            let beside = lattice.cut(&mut terrain, barriers);
            self.solve_again(&mut values, &terrain, &beside);
        }
        Arc::new(Fields { lattice: lattice.clone(), transfers: self.fields.transfers.clone(), values, ..*self.fields })
    }

    /// Changes only the values that have a way. The nodes `beside` a barrier get no head start from a goal beyond it.
    fn solve_again(&self, values: &mut [f32], terrain: &[Terrain], beside: &[usize]) {
        let lattice = &self.fields.lattice;
        let fields = values.par_chunks_mut(lattice.nodes).zip(self.fields.values.par_chunks(lattice.nodes));
        let first_step_free = self.fields.goals - self.fields.step_free_offset as usize;
        fields.take(self.fields.goals).enumerate().for_each(|(field, (values, plain))| {
            let mut solved: Vec<f32> =
                plain.iter().map(|&value| if value <= GOAL_MARGIN { value } else { UNREACHABLE }).collect();
            beside.iter().filter(|&&node| plain[node] > 0.0).for_each(|&node| solved[node] = UNREACHABLE);
            let has_seed =
                |block: &usize| solved[lattice.blocks[*block].nodes()].iter().any(|value| *value < UNREACHABLE);
            let seeded: Vec<usize> = (0..lattice.blocks.len()).filter(has_seed).collect();
            let transfers = &self.fields.transfers[usize::from(field >= first_step_free)];
            eikonal::solve(lattice, terrain, transfers, &mut solved, &seeded);
            values.iter_mut().zip(solved).filter(|(_, new)| *new < UNREACHABLE).for_each(|(value, new)| *value = new);
        });
    }
}
