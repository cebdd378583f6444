//! Angles and directions that have the same bits on every platform, which those of `std` and glam need not.

use glam::{DVec2, Vec2};

/// The unit vector at an angle from the x axis.
pub(crate) fn direction(radians: f32) -> Vec2 {
    let (sin, cos) = libm::sincosf(radians);
    Vec2::new(cos, sin)
}

pub(crate) fn direction_f64(radians: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(radians);
    DVec2::new(cos, sin)
}

/// From the x axis, in radians.
pub(crate) fn angle(direction: Vec2) -> f32 {
    libm::atan2f(direction.y, direction.x)
}
