//! Brings what mates and moving obstacles do to each person into lanes. A scene with neither never comes here.

use fearless_simd::prelude::*;

use super::{
    batch::Batch,
    lanes::{Floats, LANES, Vectors},
    mates::{Mate, bond},
    movers::{Push, traffic},
};
use crate::{
    sim::{Person, SceneTables},
    world::MovingObstacle,
};

#[derive(Clone, Copy)]
pub(super) struct Pushes<S: Simd> {
    pub towards: Vectors<S>,
    pub distance: Floats<S>,
    pub receding: Floats<S>,
}

impl<S: Simd> Pushes<S> {
    #[inline(always)]
    fn set(&mut self, lane: usize, push: Push) {
        self.towards.set(lane, push.towards);
        (self.distance[lane], self.receding[lane]) = (push.distance, push.receding);
    }
}

/// See `Bond` and `Traffic`.
pub(super) struct Sway<S: Simd> {
    pub force: Vectors<S>,
    pub gaze: Vectors<S>,
    pub pushes: [Pushes<S>; 2],
    pub lane: Pushes<S>,
}

/// Also changes the batch's desired directions, speeds and α. `slots` are those of the lanes that count.
#[inline(always)]
pub(super) fn sway<S: Simd>(
    tables: &SceneTables,
    batch: &mut Batch<S>,
    (people, slots): (&[Person; LANES], &[u32]),
    mates: &[Mate],
    moving_obstacles: &[MovingObstacle],
) -> Sway<S> {
    let zero = Vectors::zero(batch.simd);
    let none = Pushes { towards: zero, distance: zero.x + 1.0, receding: zero.x };
    let mut sway = Sway { force: zero, gaze: zero, pushes: [none; 2], lane: none };
    for (lane, (person, &slot)) in people.iter().zip(slots).enumerate() {
        let state = &tables.states[person.row()];
        if state.crowd_slots.most > 1 {
            let bond = bond(&tables.uniforms, person, slot, state, mates);
            sway.force.set(lane, bond.force);
            sway.gaze.set(lane, bond.gaze);
            batch.free_speed[lane] *= bond.pace;
            batch.alpha[lane] *= bond.care;
        }
        if !moving_obstacles.is_empty() {
            let traffic = traffic(person, moving_obstacles);
            batch.body.desired_direction.set(lane, traffic.desired_direction);
            sway.pushes[0].set(lane, traffic.pushes[0]);
            sway.pushes[1].set(lane, traffic.pushes[1]);
            sway.lane.set(lane, traffic.lane);
        }
    }
    sway
}
