//! How fast people walk on a slope, in plan, as a share of their speed on the flat.

use crate::scene::Link;

/// Each metre of rise takes as long as so many metres on the flat. They give Fruin's and Weidmann's speeds on a stair
/// of 30°, which are 0.47 up and 0.58 down, and 11% less on a ramp of 10%.
const STAIR_UP: f32 = 1.95;
const STAIR_DOWN: f32 = 1.25;
const RAMP_UP: f32 = 1.24;
/// Down a ramp, only the gradient beyond this slows people.
const EASY_DESCENT: f32 = 0.1;
/// People think a metre of escalator worth this many on the flat, though it takes longer: it saves them the climb.
const ESCALATOR_COST: f32 = 1.3;

/// Up and down flights that rise so many metres in each metre.
pub(super) fn paces(link: &Link, gradient: f32) -> [f32; 2] {
    let pace = |extra_metres: f32| (1.0 + extra_metres).recip();
    match *link {
        Link::Stair { pace: Some(given), .. } | Link::Ramp { pace: Some(given), .. } => given.into(),
        Link::Ramp { .. } => [pace(RAMP_UP * gradient), pace(STAIR_DOWN * (gradient - EASY_DESCENT).max(0.0))],
        _ => [pace(STAIR_UP * gradient), pace(STAIR_DOWN * gradient)],
    }
}

/// What a metre costs a route, either way. A floor field needs it to be at least 1.
pub(super) fn cost(link: &Link, [up, down]: [f32; 2]) -> f32 {
    if matches!(link, Link::Escalator { .. }) { ESCALATOR_COST } else { up.recip().midpoint(down.recip()).max(1.0) }
}
