//! Keeps people from crossing one-way lines backwards, even when they are pushed. Twin of `one_way.wgsl`.
//!
//! The floor fields already lead round such a line. From its far side it also acts as a wall, so that nobody stands in
//! a cell of the fields that lies astride it.

use crate::{
    gpu::declare_constants,
    sim::Person,
    timestep::STEP,
    world::{Segment, WALL_GAP},
};

declare_constants! {
    /// How fast someone who has just crossed, and wants to go back, is moved on to `WALL_GAP` from the line, in m/s.
    ONE_WAY_CLEARING_SPEED: f32 = 0.3;
}

/// Cuts the step that someone's model has just made.
pub(super) fn hold_back(lines: &[Segment], person: &mut Person) {
    for line in lines {
        let before = person.position - person.velocity * STEP;
        let forwards = -(line.end - line.start).perp();
        let (outwards, distance) = line.offset_to(before).normalize_and_length();
        if forwards.dot(before - line.start) <= 0.0 || distance > 1.0 {
            continue;
        }
        // Those who are leaving anyway need no push, which could take them towards a wall.
        let wants_back = person.desired_direction.dot(outwards) < 0.0;
        let least_speed = ((WALL_GAP - distance) / STEP).min(if wants_back { ONE_WAY_CLEARING_SPEED } else { 0.0 });
        let correction = outwards * (least_speed - person.velocity.dot(outwards)).max(0.0);
        person.velocity += correction;
        person.position += correction * STEP;
    }
}
