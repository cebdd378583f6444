//! A row of the tables for the models that choose velocities.

use crate::{
    scene::{ADULT_MASS, Avoidance},
    world::{Manner, State, Tuning, World},
};

/// How far those on their phones look, in metres.
const GLANCE: f32 = 0.6;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Conduct {
    pub avoidance: Avoidance,
    /// In metres and kilograms.
    pub radius: f32,
    pub mass: f32,
    pub is_player: bool,
}

impl Conduct {
    pub(super) fn of(world: &World, tuning: &Tuning, state: &State, manner: &Manner, is_distracted: bool) -> Self {
        let range = if is_distracted { manner.avoidance.range.min(GLANCE) } else { manner.avoidance.range };
        Self {
            avoidance: Avoidance { range, ..manner.avoidance },
            radius: tuning.steering.body * libm::cbrtf(state.mass / ADULT_MASS),
            mass: state.mass,
            is_player: world.scene.crowds.get(state.crowd).is_some_and(|crowd| crowd.player),
        }
    }
}
