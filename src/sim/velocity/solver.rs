//! Chooses the velocities of sixteen people.
//!
//! ORCA's usual case, in which some velocity is permitted, is solved in lanes. The rest is left to each lane's `Avoidance`.

use fearless_simd::prelude::*;

use super::{
    StepContext,
    avoidance::{Avoidance, Surroundings, short_of_walls, top_speeds},
    half_plane::{HalfPlane, HalfPlanes},
    intent::Intent,
    linear_program::{Conflict, nearest_within},
};
use crate::{
    scene::Model,
    sim::lanes::{LANES, Vectors, lanes_of},
};

pub(super) struct VelocityChoice<S: Simd> {
    pub velocity: Vectors<S>,
    /// How many of them do not keep to all the half-planes of ORCA.
    pub infeasible: u32,
}

pub(super) struct Solver<S: Simd> {
    /// One for each rank of neighbours. The caller fills these in.
    pub neighbour_planes: Vec<HalfPlanes<S>>,
    /// Those of obstacles, those of neighbours, and one that yields to a push.
    planes: Vec<HalfPlanes<S>>,
}

impl<S: Simd> Solver<S> {
    pub fn new() -> Self {
        Self { neighbour_planes: Vec::new(), planes: Vec::new() }
    }

    /// For the lanes that are `moving`, of which the `obstructed` may have more than people to avoid. Moving obstacles
    /// may change the intent. `yielding` holds the velocities that give way to a push.
    #[inline(always)]
    pub fn choose<'step>(
        &mut self,
        context: &StepContext,
        [moving, obstructed]: [u64; 2],
        intent: &mut Intent<S>,
        yielding: &[Option<HalfPlane>; LANES],
        avoidances: &mut [Avoidance; LANES],
        around: impl Fn(usize) -> Surroundings<'step>,
    ) -> VelocityChoice<S> {
        let simd = intent.velocity.x.simd;
        let top_speed = top_speeds(context, intent.velocity, yielding);
        self.planes.clear();
        for lane in lanes_of(obstructed) {
            let mut preferred = intent.velocity.lane(lane);
            if avoidances[lane].begin_with_obstacles(&around(lane), top_speed[lane], &mut preferred) {
                intent.has_cause_for_impatience.set(lane, false);
            }
            intent.velocity.set(lane, preferred);
            let own = avoidances[lane].planes();
            self.planes.resize(self.planes.len().max(own.len()), HalfPlanes::none(simd));
            self.planes.iter_mut().zip(own).for_each(|(planes, plane)| planes.set(lane, *plane));
        }
        let of_obstacles = self.planes.len();
        self.planes.extend_from_slice(&self.neighbour_planes);
        if yielding.iter().any(Option::is_some) {
            let mut planes = HalfPlanes::none(simd);
            for (lane, plane) in yielding.iter().enumerate() {
                plane.inspect(|plane| planes.set(lane, *plane));
            }
            self.planes.push(planes);
        }

        let mut choice = VelocityChoice { velocity: intent.velocity, infeasible: 0 };
        let mut conflicts = None;
        let mut unsolved = moving;
        if context.model == Model::Orca {
            let (velocity, indices) = nearest_within(&self.planes, top_speed, intent.velocity);
            unsolved &= indices.simd_lt(self.planes.len() as u32).to_bitmask();
            (choice.velocity, conflicts) = (velocity, Some(indices));
        }
        for lane in lanes_of(unsolved) {
            let (avoidance, around) = (&mut avoidances[lane], around(lane));
            if obstructed >> lane & 1 == 0 {
                avoidance.clear();
            }
            let first = avoidance.planes().len();
            let of_neighbours = &self.neighbour_planes[..around.neighbours.len()];
            avoidance.extend(of_neighbours.iter().map(|planes| planes.lane(lane)).chain(yielding[lane]));
            // A lane's own list has no gaps.
            let conflict = conflicts.map(|indices| indices[lane] as usize).map(|index| Conflict {
                index: index.checked_sub(of_obstacles).map_or(index, |rank| first + rank.min(of_neighbours.len())),
                velocity: choice.velocity.lane(lane),
            });
            let (velocity, is_feasible) =
                avoidance.solve(&around, intent.velocity.lane(lane), top_speed[lane], conflict);
            choice.velocity.set(lane, velocity);
            choice.infeasible += u32::from(!is_feasible);
        }
        for lane in lanes_of(obstructed) {
            choice.velocity.set(lane, short_of_walls(&around(lane), choice.velocity.lane(lane)));
        }
        choice
    }
}
