//! Takes people to the spot that `planning` has given them at a lift, and keeps them there. Twin of `lifts.wgsl`.

use glam::Vec2;

use super::spots::{SPOT_BRAKING_TIME, SPOT_RETURNING_GAP};
use crate::{
    gpu::declare_constants,
    sim::{LiftPhase, LinkUse, Person, SceneUniforms},
    timestep::STEP,
    world::World,
};

declare_constants! {
    /// How fast people shuffle inside a car, in m/s.
    CAR_SHUFFLING_SPEED: f32 = 0.8;
    /// With a wall within this many metres towards their spot, people keep to their floor field, which leads to the door.
    LIFT_SIGHT: f32 = 1.5;
}

pub(super) fn use_lift(world: &World, uniforms: &SceneUniforms, person: &mut Person, link_use: &LinkUse) {
    let Some(phase) = link_use.phase() else { return };
    let spot = link_use.spot(uniforms);
    if phase == LiftPhase::Riding {
        return ride(world, spot, person);
    }
    let (straight, distance) = (spot - person.position).normalize_and_length();
    let is_there = distance < SPOT_RETURNING_GAP + SPOT_BRAKING_TIME * person.velocity.dot(straight).max(0.0);
    if is_there && phase == LiftPhase::Waiting {
        person.desired_direction = Vec2::ZERO;
    } else if !world.walls.between(person.position, person.position + straight * distance.min(LIFT_SIGHT)) {
        person.desired_direction = straight;
    }
}

/// Takes back the step that their model has just made, and moves them towards their spot. That may be on another chart.
fn ride(world: &World, spot: Vec2, person: &mut Person) {
    let index = &world.building.index;
    let [own_shift, spot_shift] = [person.position, spot].map(|point| index.shift_of(index.cell_at(point)));
    let before = person.position - person.velocity * STEP + (spot_shift - own_shift);
    let moved = (spot - before).clamp_length_max(CAR_SHUFFLING_SPEED * STEP);
    person.position = before + moved;
    person.velocity = if moved.length() < 0.01 { Vec2::ZERO } else { moved / STEP };
    person.desired_direction = Vec2::ZERO;
    person.set_impatience(0.0);
}
