//! The parameters of a state that only ORCA and least effort read.

use crate::{
    scene::{ADULT_MASS, Avoidance},
    world::{CompiledState, ResolvedStyle, Tuning, World},
};

/// How far those on their phones look, in metres.
const RANGE_ON_PHONE: f32 = 0.6;

/// Goes with the `StateRow` of the same index.
#[derive(Debug, Clone, Copy)]
pub(crate) struct VelocityRow {
    pub avoidance: Avoidance,
    /// Of the body, in metres.
    pub radius: f32,
    /// In kilograms.
    pub mass: f32,
    /// Whether the user steers these people.
    pub is_player: bool,
}

impl VelocityRow {
    pub(super) fn new(
        world: &World,
        tuning: &Tuning,
        state: &CompiledState,
        style: &ResolvedStyle,
        is_on_phone: bool,
    ) -> Self {
        let range = if is_on_phone { style.avoidance.range.min(RANGE_ON_PHONE) } else { style.avoidance.range };
        Self {
            avoidance: Avoidance { range, ..style.avoidance },
            radius: tuning.steering.body * libm::cbrtf(state.mass / ADULT_MASS),
            mass: state.mass,
            is_player: world.scene.crowds.get(state.crowd).is_some_and(|crowd| crowd.player),
        }
    }
}
