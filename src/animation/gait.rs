//! Carries a person's walk cycle on from frame to frame, as `shaders/view/pose.wgsl` does for the 3D view.

use glam::{DVec2, FloatExt, Vec2};

use super::spool::Sample;
use crate::{
    Pedestrian, World,
    random::{hash, signed_unit},
    render::is_sitting,
    world::{LinkForm, Surface},
};

/// The metres in plan of a stride on steps, which takes two of them.
const CLIMBING_STRIDE: f32 = 0.6;
/// How fast the speed and the lift of the legs follow a change, and how fast people sit down, each in 1/s.
const EASING_RATE: f32 = 12.0;
const SITTING_RATE: f32 = 1.5;

/// `before` is their sample of so many `seconds` ago, if they were there. `origin` is the file's.
pub(super) fn sample(
    world: &World,
    origin: DVec2,
    person: &Pedestrian,
    before: Option<&Sample>,
    seconds: f32,
) -> Sample {
    let link = match person.surface {
        Surface::Link(link) => Some(&world.building.links[link]),
        Surface::Level(_) => None,
    };
    let belt_speed = match link.map(|link| &link.form) {
        Some(LinkForm::Walkway(walkway)) => walkway.flights[0].belt_speed,
        _ => 0.0,
    };
    let facing = Vec2::from(person.facing);
    let now = Sample {
        id: person.id,
        state: person.state as u32,
        position: (DVec2::from(person.position) - origin).extend(person.elevation).as_vec3(),
        heading: facing.to_angle(),
        speed: (Vec2::from(person.velocity).length() - 1.1 * belt_speed).max(0.0),
        phase: person.gait_phase.unwrap_or(signed_unit(hash(1, person.id))).rem_euclid(1.0),
        sway: facing.perp_dot(person.sway.into()),
        sitting: f32::from(is_sitting(&world.states[person.state])),
        climbing: f32::from(link.is_some_and(|link| link.kind.has_steps()) && person.climb != 0.0),
    };
    let Some(before) = before else { return now };
    let easing = 1.0 - (-EASING_RATE * seconds).exp();
    let [speed, climbing] = [before.speed.lerp(now.speed, easing), before.climbing.lerp(now.climbing, easing)];
    // Strides lengthen with speed: 1.5 m at a usual walk.
    let stride = (0.55 + 0.68 * speed).lerp(CLIMBING_STRIDE, climbing);
    Sample {
        heading: before.heading + Vec2::from_angle(before.heading).angle_to(facing),
        phase: if person.gait_phase.is_some() { now.phase } else { (before.phase + seconds * speed / stride).fract() },
        sitting: before.sitting + (now.sitting - before.sitting).clamp(-SITTING_RATE * seconds, SITTING_RATE * seconds),
        speed,
        climbing,
        ..now
    }
}
