//! Loads into lanes what groups, moving obstacles and rigid bodies do to each person. A scene with none never comes here.

use fearless_simd::prelude::*;

use super::worker::StepContext;
use crate::sim::{
    Person,
    behaviour::{
        groups::group_influence,
        movers::{OBSTACLE_RANGE, ObstacleEdge, obstacle_influence},
    },
    lanes::{Batch, Flags, Floats, FloatsExt, LANES, Vectors},
};

/// An `ObstacleEdge` in each lane.
#[derive(Clone, Copy)]
pub(super) struct ObstacleEdges<S: Simd> {
    pub towards: Vectors<S>,
    pub distance: Floats<S>,
    pub receding: Floats<S>,
}

impl<S: Simd> ObstacleEdges<S> {
    #[inline(always)]
    fn set(&mut self, lane: usize, edge: ObstacleEdge) {
        self.towards.set(lane, edge.towards);
        self.distance[lane] = edge.distance;
        self.receding[lane] = edge.receding;
    }
}

/// A `GroupInfluence` and an `ObstacleInfluence` in each lane.
pub(super) struct Influences<S: Simd> {
    pub group_force: Vectors<S>,
    pub gaze: Vectors<S>,
    pub nearest_obstacles: [ObstacleEdges<S>; 2],
    pub vehicle_lane: ObstacleEdges<S>,
    /// See `ObstacleInfluence::is_awaited`.
    pub waits: Flags<S>,
}

impl<S: Simd> Influences<S> {
    /// Also changes the batch's desired directions, speeds and α. `slots` are those of the lanes that are no padding.
    #[inline(always)]
    pub fn gather(context: StepContext, batch: &mut Batch<S>, people: [&Person; LANES], slots: &[u32]) -> Self {
        let zero = Vectors::zero(batch.simd);
        let none = ObstacleEdges { towards: zero, distance: zero.x.like(OBSTACLE_RANGE), receding: zero.x };
        let waits = Flags::splat(batch.simd, false);
        let mut influences =
            Self { group_force: zero, gaze: zero, nearest_obstacles: [none; 2], vehicle_lane: none, waits };
        for (lane, (person, &slot)) in people.into_iter().zip(slots).enumerate() {
            if let Some(group) = group_influence(context.behaviour, context.group_members, slot, person) {
                influences.group_force.set(lane, group.force);
                influences.gaze.set(lane, group.gaze);
                batch.free_speed[lane] *= group.speed_factor;
                batch.alpha[lane] *= group.alpha_factor;
            }
            if context.has_obstacles() {
                let mut obstacles = obstacle_influence(person, &context.input.moving_obstacles);
                influences.waits.set(lane, obstacles.is_awaited());
                context.body_edges.get(slot as usize).into_iter().flatten().for_each(|edge| obstacles.add(*edge));
                batch.body.desired_direction.set(lane, obstacles.desired_direction);
                influences.nearest_obstacles[0].set(lane, obstacles.nearest[0]);
                influences.nearest_obstacles[1].set(lane, obstacles.nearest[1]);
                influences.vehicle_lane.set(lane, obstacles.lane);
            }
        }
        influences
    }
}
