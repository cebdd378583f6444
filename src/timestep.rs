//! The length of a step, and conversions between steps and simulated seconds.

pub(crate) const STEPS_PER_SECOND: u32 = 10;
/// The length of a step, in seconds.
pub(crate) const STEP: f32 = 1.0 / STEPS_PER_SECOND as f32;

/// The simulated time after this many steps.
pub(crate) fn seconds(steps: u32) -> f64 {
    f64::from(steps) / f64::from(STEPS_PER_SECOND)
}

/// The fewest steps that reach a simulated time.
pub(crate) fn steps_to_reach(seconds: f64) -> u32 {
    (seconds * f64::from(STEPS_PER_SECOND) - 1e-6).ceil() as u32
}

/// The step that ends nearest to a simulated time.
pub(crate) fn step_at(seconds: f64) -> u32 {
    (seconds * f64::from(STEPS_PER_SECOND)).round() as u32
}
