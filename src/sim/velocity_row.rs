//! A row of the tables for the models that choose velocities.

use crate::{
    scene::{ADULT_MASS, Avoidance},
    world::{CompiledState, ResolvedStyle, Tuning, World},
};

/// How far those on their phones look, in metres.
const GLANCE: f32 = 0.6;

#[derive(Debug, Clone, Copy)]
pub(crate) struct VelocityRow {
    pub avoidance: Avoidance,
    /// In metres and kilograms.
    pub radius: f32,
    pub mass: f32,
    pub is_player: bool,
}

impl VelocityRow {
    pub(super) fn of(
        world: &World,
        tuning: &Tuning,
        state: &CompiledState,
        resolved_style: &ResolvedStyle,
        is_distracted: bool,
    ) -> Self {
        let range =
            if is_distracted { resolved_style.avoidance.range.min(GLANCE) } else { resolved_style.avoidance.range };
        Self {
            avoidance: Avoidance { range, ..resolved_style.avoidance },
            radius: tuning.steering.body * libm::cbrtf(state.mass / ADULT_MASS),
            mass: state.mass,
            is_player: world.scene.crowds.get(state.crowd).is_some_and(|crowd| crowd.player),
        }
    }
}
