//! Turns what a person senses into a move. Twin of `steer.wgsl`.

use glam::Vec2;

use crate::{
    random::{hash, signed_unit},
    scene::Motion,
    sim::{
        CrowdRow, Person, STEP, Stage,
        cpd::{PROBES, Sensed},
    },
    world::{Segment, WALL_GAP},
};

#[derive(Clone, Copy, Default)]
struct Neighbour {
    /// The unit direction to them.
    towards: Vec2,
    distance: f32,
    velocity: Vec2,
    wish: Vec2,
    gap: f32,
}

#[inline(always)]
#[expect(clippy::too_many_arguments)]
pub(super) fn steer<'crowd>(
    stage: &Stage,
    motion: &Motion,
    crowd: &CrowdRow,
    walls: &[Segment],
    step: u32,
    person: &Person,
    sensed: &Sensed,
    others: impl Iterator<Item = &'crowd Person>,
) -> Person {
    let mut list = [Neighbour::default(); PROBES.len()];
    let mut count = 0;
    let wish = person.wish;
    for other in others {
        if walls.iter().any(|wall| wall.blocks(person.position, other.position)) {
            continue;
        }
        let offset = other.position - person.position;
        let distance = offset.length();
        let towards = if distance > 1e-4 { offset / distance } else { -person.facing };
        let opposition = (-wish.dot(other.wish)).max(0.0);
        let squeeze = person.impatience.max(other.impatience) * (0.2 + 0.5 * opposition);
        list[count] = Neighbour { towards, distance, velocity: other.velocity, wish: other.wish, gap: distance - 2.0 * motion.body * (1.0 - squeeze) };
        count += 1;
    }
    let neighbours = &list[..count];
    let alpha = crowd.alpha * person.variation(0, crowd.force_spread);
    let beta = crowd.beta * person.variation(1, crowd.force_spread);
    let gamma = (crowd.gamma * person.variation(2, crowd.force_spread)).min(alpha);
    let gamma = gamma + (alpha - gamma) * person.impatience;

    let ease = |room: f32| 1.0 - (-(room - motion.jam_room).max(1e-3) * motion.pace / person.free_speed.max(0.1)).exp();
    let speed = person.free_speed * (ease(sensed.room) / ease(sensed.full_room)).clamp(motion.shuffle, 1.0);
    let centroidal = sensed.shift * motion.stiffness;
    let resistance = wish * (-centroidal.dot(wish)).max(0.0);
    let mut side = 0.0;
    let mut opposed = false;
    for other in neighbours {
        let closing = wish * speed - other.velocity + (wish - other.wish) * 0.2;
        let closing_speed = closing.length().max(1e-4);
        let course = closing / closing_speed;
        let along = other.towards.dot(course);
        let miss = course.perp_dot(other.towards) * other.distance + motion.keep_right;
        if along > 0.0 && other.towards.dot(wish) > 0.0 {
            let urgency = (closing_speed / (other.distance + closing_speed * 0.5)).min(1.0);
            side -= (miss * 20.0).clamp(-1.0, 1.0) * (1.0 - miss.abs() / motion.berth).max(0.0) * urgency * course.dot(wish);
            opposed |= other.distance < 0.6 && wish.dot(other.wish) < 0.0;
        }
    }
    let phase = step + person.id * 7;
    let noise = signed_unit(hash(hash(stage.seed, person.id), phase / 16));
    let aside = wish.perp() * (side.clamp(-1.0, 1.0) * motion.side_step + noise * person.impatience);
    let friction = motion.drive * beta.max(0.1);
    let mut aim = (centroidal * alpha + wish * (speed * motion.drive * beta) + resistance * gamma + aside) / friction;
    aim = aim.clamp_length_max(person.free_speed);
    let cut = |velocity: Vec2, towards: Vec2, allowed: f32| velocity - towards * (velocity.dot(towards) - allowed).max(0.0);
    if motion.body > 0.0 {
        for other in neighbours {
            aim = cut(aim, other.towards, other.velocity.dot(other.towards).max(0.0) * 0.5 + other.gap / motion.time_gap);
        }
    }
    aim *= (1.0 - motion.stillness * motion.stillness / aim.length_squared().max(1e-12)).max(0.0);
    let mut velocity = (person.velocity + aim * (friction * STEP)) / (1.0 + friction * STEP);
    for _ in 0..2 {
        if motion.body > 0.0 {
            for other in neighbours {
                velocity = cut(velocity, other.towards, (other.velocity.dot(other.towards).max(0.0) * 0.5 + other.gap * (0.5 / STEP)).max(-0.3));
            }
        }
        for wall in walls {
            let offset = wall.offset_to(person.position);
            let distance = offset.length().max(1e-6);
            velocity = cut(velocity, -offset / distance, (distance - WALL_GAP) * (0.5 / STEP));
        }
    }
    velocity = velocity.clamp_length_max(person.free_speed.max(0.5));
    for wall in walls {
        let offset = wall.offset_to(person.position);
        let (approach, allowed) = (-velocity.dot(offset) * STEP, 0.5 * offset.length_squared());
        if approach > allowed {
            velocity *= allowed / approach;
        }
    }
    let held_up = velocity.dot(wish) < 0.3 * speed * wish.length_squared() * (beta * 10.0).min(1.0) && (opposed || sensed.room > 0.4);
    let impatience = (person.impatience + motion.restlessness * STEP * if held_up { 1.0 } else { -1.0 }).clamp(0.0, 1.0);
    let turn_to = wish * 0.6 + velocity;
    let facing = (person.facing + person.facing.perp() * (person.facing.perp_dot(turn_to) * 0.3).clamp(-0.35, 0.35)).normalize();
    let density = person.density + (1.0 / sensed.room.max(0.1) - person.density) * 0.2;
    Person { position: person.position + velocity * STEP, velocity, facing, density, impatience, ..*person }
}
