//! The parameters of a state that ORCA and least effort read, and that rigid bodies need in CPD.

use crate::{
    scene::{ADULT_MASS, Avoidance},
    world::{CompiledState, QueuePhase, ResolvedStyle, Tuning, World},
};

/// How far those on their phones look, in metres.
const RANGE_ON_PHONE: f32 = 0.6;
/// How far ahead those in a queue's line look, in seconds. With more, everyone who walks past would herd them out of it.
const HORIZON_IN_LINE: f32 = 0.3;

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
        let is_in_line = state.queue.is_some_and(|(_, phase)| phase == QueuePhase::InLine);
        let horizon = style.avoidance.horizon * style.by_urgency().horizon;
        let horizon = if is_in_line { horizon.min(HORIZON_IN_LINE) } else { horizon };
        Self {
            avoidance: Avoidance { range, horizon, ..style.avoidance },
            radius: tuning.steering.body * libm::cbrtf(state.mass / ADULT_MASS),
            mass: state.mass,
            is_player: world.scene.crowds.get(state.crowd).is_some_and(|crowd| crowd.player),
        }
    }
}
