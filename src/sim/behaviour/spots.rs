//! Takes people to the seat or the standing spot that they have claimed, and keeps them there. Twin of `spots.wgsl`.
//!
//! The claims themselves are made in `planning`.

use glam::Vec2;

use super::navigate::{IMPATIENT_REACH, along_walls};
use crate::{
    gpu::declare_constants,
    sim::{Memory, Person, RouteLeg, SceneTables},
    timestep::STEP,
    world::{ARRIVAL, Spot, World},
};

declare_constants! {
    /// The values of `RouteLeg::spot_use`, after 0 for a leg that `navigate` steers. People go to a standing spot, go
    /// to a seat, stand on their spot, or sit.
    GOING_TO_STAND: u32 = 1;
    GOING_TO_SIT: u32 = 2;
    STANDING: u32 = 3;
    SEATED: u32 = 4;

    /// A spot is reached from this many metres.
    SPOT_REACH: f32 = 0.3;
    /// People go by sight once they are this many metres from their spot's patch.
    PATCH_REACH: f32 = 0.25;
    /// Someone who stands goes back to their spot once it is this many metres off.
    SPOT_RETURNING_GAP: f32 = 0.4;
    /// They stop this many metres short, plus the way of so many seconds to brake in.
    SPOT_STOPPING_GAP: f32 = 0.1;
    SPOT_BRAKING_TIME: f32 = 0.35;
    /// How fast people sit down, in m/s, and the share of the way that they turn in a step.
    SITTING_SPEED: f32 = 0.6;
    SITTING_TURN: f32 = 0.3;
    /// Someone who is farther than this from their seat, in metres, is no longer in it. An edit may have moved it.
    SEAT_LOST_DISTANCE: f32 = 0.8;
    /// Those who find no room stop this many metres short of the goal, plus so many times the root of their number in line for it.
    OVERFLOW_LEAST_GAP: f32 = 0.8;
    OVERFLOW_GAP: f32 = 0.7;
}

/// For someone whose current leg has a `spot_use`. Reaching a spot, or losing a seat, counts as reaching a goal.
pub(super) fn keep_to_spot(world: &World, tables: &SceneTables, leg: &RouteLeg, person: &mut Person, memory: &Memory) {
    let claimed = memory.claimed_spot().filter(|spot| spot.wrapping_sub(leg.first_spot) < leg.spots);
    match (claimed.map(|spot| &world.spots.all[spot as usize]), leg.spot_use) {
        (Some(seat), SEATED) if seat.position.distance(person.position) < SEAT_LOST_DISTANCE => sit(seat, person),
        (_, SEATED) => person.reach_goal(),
        (Some(spot), _) => walk_to(world, tables, leg, spot, person),
        (None, STANDING) => person.desired_direction = Vec2::ZERO,
        (None, _) => approach(world, tables, leg, person, memory),
    }
}

/// Takes back the step that their model has just made, and moves them into the seat instead.
fn sit(seat: &Spot, person: &mut Person) {
    let to_seat = seat.position - (person.position - person.velocity * STEP);
    let moved = to_seat.clamp_length_max(SITTING_SPEED * STEP);
    person.position = seat.position - (to_seat - moved);
    person.velocity = if moved.length() < 0.01 { Vec2::ZERO } else { moved / STEP };
    // A nudge to the side turns even someone who faces exactly the other way.
    let towards = if person.facing.dot(seat.facing) < -0.9 { person.facing.perp() } else { seat.facing };
    person.facing = person.facing.lerp(towards, SITTING_TURN).normalize();
    person.desired_direction = Vec2::ZERO;
    person.set_impatience(0.0);
}

fn walk_to(world: &World, tables: &SceneTables, leg: &RouteLeg, spot: &Spot, person: &mut Person) {
    let (straight, distance) = (spot.position - person.position).normalize_and_length();
    let braking = SPOT_STOPPING_GAP + SPOT_BRAKING_TIME * person.velocity.dot(straight).max(0.0);
    let reach = match (leg.spot_use, person.is_walking()) {
        (STANDING, false) => SPOT_RETURNING_GAP,
        (STANDING, true) => braking,
        _ => braking.max(SPOT_REACH),
    };
    if distance < reach + IMPATIENT_REACH * person.impatience() && !world.walls.between(person.position, spot.position)
    {
        person.desired_direction = Vec2::ZERO;
        if leg.spot_use != STANDING {
            person.reach_goal();
        }
        return;
    }
    let way = tables.way(&world.walls, spot.field, person);
    person.desired_direction = if way.remaining <= PATCH_REACH {
        along_walls(world.walls.near(person.position), person.position, straight, distance)
    } else {
        way.direction
    };
}

/// For someone who has no spot: yet, or because the goal is full. They may wait out their time beside a place, but not beside seats.
fn approach(world: &World, tables: &SceneTables, leg: &RouteLeg, person: &mut Person, memory: &Memory) {
    let way = tables.way(&world.walls, leg.field, person);
    let number = memory.overflow_number();
    let gap = number.map_or(ARRIVAL, |number| OVERFLOW_LEAST_GAP + OVERFLOW_GAP * (number as f32).sqrt());
    // Those who stand do not set off again for every small shove.
    let leeway = if person.is_walking() { 0.0 } else { SPOT_RETURNING_GAP };
    let is_there = way.remaining <= gap + leeway;
    person.desired_direction = if is_there { Vec2::ZERO } else { way.direction };
    if is_there && number.is_some() && leg.spot_use == GOING_TO_STAND {
        person.reach_goal();
    }
}
