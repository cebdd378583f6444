//! How pushing breaks an arch: those who are wedged, and pressed too hard to step back, turn sideways and squeeze past.

use glam::Vec2;

use super::{Agent, StepContext};

/// Under so many newtons, someone who is blocked turns sideways within this many seconds. Turning back takes as long.
const PRESSED: f32 = 300.0;
const TURNING_TIME: f32 = 2.5;
/// The share of their two radii that people give up at most. What is left fits side by side in the narrowest gap.
const MOST_GIVEN_UP: f32 = 0.85;

/// How far someone is turned sideways after this step, from 0 to 1.
pub(super) fn after_step(context: &StepContext, me: &Agent, is_blocked: bool) -> f32 {
    let change = context.seconds / TURNING_TIME;
    (me.squeeze + if is_blocked && me.pressure > PRESSED { change } else { -change }).clamp(0.0, 1.0)
}

/// The share of their two radii that `me` keeps from `other`, who is in the unit direction `towards`.
#[inline]
pub(super) fn share_kept(me: &Agent, other: &Agent, towards: Vec2) -> f32 {
    if me.squeeze + other.squeeze == 0.0 {
        return 1.0;
    }
    let (desired_direction, their_direction) = (me.person.desired_direction, other.person.desired_direction);
    let is_behind = towards.dot(desired_direction) < 0.0;
    let is_ahead_in_line = towards.dot(their_direction) > 0.2;
    let squeeze = if is_behind || is_ahead_in_line {
        0.0
    } else if desired_direction.dot(their_direction) < 0.0 {
        me.squeeze.max(other.squeeze)
    } else {
        // Of two who are wedged side by side, the one on the right goes first.
        me.squeeze * f32::from((desired_direction + their_direction).perp_dot(towards) > 0.0)
    };
    1.0 - MOST_GIVEN_UP * squeeze
}
