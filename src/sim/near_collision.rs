//! Detects near-collisions, alike in all models and in replays. `neighbours.wgsl` has the twin for CPD.

use glam::Vec2;

use super::{Person, STEP};
use crate::gpu::declare_constants;

declare_constants! {
    /// Two people nearly collide when their centres come within this many metres, the width of the shoulders.
    NEAR_COLLISION_DISTANCE: f32 = 0.45;
    /// They must also be closing at this many m/s.
    NEAR_COLLISION_SPEED: f32 = 0.5;
    /// The timer of the western of the two starts at this many steps, and the other's at one less. Only a timer at this
    /// value is counted, so each pair counts once.
    NEAR_COLLISION_STEPS: u32 = 16;
    /// Tilts that east-west line, so that it also tells apart two who are due north of each other.
    NEAR_COLLISION_TILT: f32 = 0.001;
}

/// What a neighbour at this offset and relative velocity sets someone's timer to: 0 unless they have just nearly collided.
#[inline]
pub(super) fn timer_from(offset: Vec2, relative_velocity: Vec2) -> u32 {
    let is_near = offset.length_squared() < NEAR_COLLISION_DISTANCE * NEAR_COLLISION_DISTANCE;
    let has_just_closed = || {
        let distance_before = (offset - relative_velocity * STEP).length();
        distance_before >= (offset.length() + NEAR_COLLISION_SPEED * STEP).max(NEAR_COLLISION_DISTANCE)
    };
    let is_eastern = offset.x + offset.y * NEAR_COLLISION_TILT < 0.0;
    u32::from(is_near && has_just_closed()) * (NEAR_COLLISION_STEPS - u32::from(is_eastern))
}

/// Counts the timer down by a step, or restarts it at the largest result of `timer_from` in this step.
#[inline]
pub(super) fn advance_timer(person: &mut Person, restart: u32) {
    person.set_near_collision_timer(restart.max(person.near_collision_timer().saturating_sub(1)));
}

/// Whether a near-collision in this step is to be counted for this person.
#[inline]
pub(super) fn is_counted(person: &Person) -> bool {
    person.near_collision_timer() == NEAR_COLLISION_STEPS
}
