//! Which way people face. Twin of `turning.wgsl`.

use glam::Vec2;

use crate::gpu::declare_constants;

declare_constants! {
    /// The desired direction turns someone as a velocity of this many m/s would.
    TURNING_INTENT: f32 = 0.6;
    /// A velocity below this many m/s is a small shove, which need not turn anyone; so many m/s more count in full.
    SHOVE_SPEED: f32 = 0.2;
    SHOVE_FADE: f32 = 0.25;
    /// The radians turned in a step, for each m/s that someone's heading lies to the side.
    TURNING_RATE: f32 = 0.3;
    /// The most radians in a step: about 200° a second.
    MOST_TURN: f32 = 0.35;
}

/// The facing after one step: a little nearer to the way that someone wants to go, moves and looks (`gaze`).
///
/// It has no branches that matter, so that a loop over lanes becomes vector code.
#[inline(always)]
pub(in crate::sim) fn turned(
    facing: Vec2,
    desired_direction: Vec2,
    velocity: Vec2,
    gaze: Vec2,
    ignores_small_shoves: bool,
) -> Vec2 {
    let beyond_a_shove = ((velocity.length() - SHOVE_SPEED) * (1.0 / SHOVE_FADE)).clamp(0.0, 1.0);
    let velocity_weight = if ignores_small_shoves { beyond_a_shove } else { 1.0 };
    let heading = desired_direction * TURNING_INTENT + velocity * velocity_weight + gaze;
    let aside = facing.perp_dot(heading);
    // A heading that lies behind turns them at full speed, even if it is straight behind.
    let about_turn = if aside < 0.0 { -heading.length() } else { heading.length() };
    let turn = if facing.dot(heading) < 0.0 { about_turn } else { aside };
    let turned = facing + facing.perp() * (turn * TURNING_RATE).clamp(-MOST_TURN, MOST_TURN);
    turned * turned.length().recip()
}
