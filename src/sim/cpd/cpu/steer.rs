//! Turns what people sense into their moves. Twin of `steer.wgsl`.

use fearless_simd::prelude::*;

use super::{
    batch::{Batch, Bodies, Wall},
    lanes::{Flags, Floats, FloatsExt, LANES, Vectors, Words, to_floats},
    sense::Senses,
};
use crate::{
    scene::Motion,
    sim::{Person, STEP, Stage, cpd::PROBES},
    world::WALL_GAP,
};

pub(super) struct Moves<S: Simd> {
    pub velocity: Vectors<S>,
    pub facing: Vectors<S>,
    pub density: Floats<S>,
    pub impatience: Floats<S>,
}

#[derive(Clone, Copy)]
struct Neighbour<S: Simd> {
    towards: Vectors<S>,
    gap: Floats<S>,
    receding: Floats<S>,
}

#[inline(always)]
fn cut<S: Simd>(velocity: Vectors<S>, towards: Vectors<S>, allowed: Floats<S>) -> Vectors<S> {
    velocity - towards * (velocity.dot(towards) - allowed).max(0.0)
}

#[inline(always)]
fn ease<S: Simd>(motion: &Motion, room: Floats<S>, free: Floats<S>) -> Floats<S> {
    let crowded = (room - motion.jam_room).max(1e-3) * motion.pace;
    crowded / (crowded * crowded + free * free).sqrt()
}

#[inline(always)]
fn hash<S: Simd>(state: Words<S>, value: Words<S>) -> Words<S> {
    let mut bits = state + value * 0x9e37_79b9;
    bits = (bits ^ (bits >> 16)) * 0x7feb_352d;
    bits = (bits ^ (bits >> 15)) * 0x846c_a68b;
    bits ^ (bits >> 16)
}

#[inline(always)]
pub(super) fn steer<S: Simd>(stage: &Stage, motion: &Motion, step: u32, batch: &Batch<S>, walls: &[Wall<S>], senses: &Senses<S>, people: &[Person]) -> Moves<S> {
    let (simd, me) = (batch.simd, batch.body);
    let wish = me.wish;
    let zero = Floats::splat(simd, 0.0);
    let density = batch.density + (senses.room.max(0.1).recip() - batch.density) * 0.2;
    let room = senses.room + (density.max(0.01).recip().min(senses.full_room) - senses.room) * motion.x1;
    let speed = me.free_speed * (ease(motion, room, me.free_speed) / ease(motion, senses.full_room, me.free_speed)).max(motion.shuffle).min(1.0);

    let mut neighbours = [Neighbour { towards: wish, gap: zero, receding: zero }; PROBES.len()];
    let (mut side, mut opposed) = (zero, Flags::splat(simd, false));
    for (neighbour, owners) in neighbours.iter_mut().zip(&senses.neighbours) {
        let mut others = [&people[0]; LANES];
        for lane in 0..LANES {
            others[lane] = &people[(owners[lane] as usize).saturating_sub(1)];
        }
        let other = Bodies::load(simd, others);
        let offset = other.position - me.position;
        let mut seen = owners.simd_ne(0);
        for wall in walls {
            seen &= !wall.hides(offset);
        }
        let distance = seen.select(offset.length(), zero.like(100.0));
        let towards = Vectors::select(distance.simd_gt(1e-4), offset * distance.max(1e-4).recip(), -batch.facing).only(seen);
        let opposition = (-wish.dot(other.wish)).max(0.0);
        let squeeze = me.impatience.max(other.impatience) * (opposition * 0.5 + 0.2);
        *neighbour = Neighbour { towards, gap: distance - squeeze.complement() * (2.0 * motion.body), receding: other.velocity.dot(towards).max(0.0).only(seen) };

        let closing = wish * speed - other.velocity + (wish - other.wish) * motion.x2;
        let closing_speed = closing.length().max(1e-4);
        let course = closing * closing_speed.recip();
        let miss = course.perp_dot(towards) * distance + motion.keep_right;
        let ahead = towards.dot(course).simd_gt(0.0) & towards.dot(wish).simd_gt(0.0);
        let urgency = (closing_speed / (distance + closing_speed * motion.x3)).min(1.0);
        side -= ((miss * 20.0).max(-1.0).min(1.0) * (miss.abs() / motion.berth).complement().max(0.0) * urgency * course.dot(wish)).only(ahead);
        opposed |= ahead & distance.simd_lt(0.6) & opposition.simd_gt(0.0);
    }
    let gamma = batch.gamma.min(batch.alpha);
    let gamma = gamma + (batch.alpha - gamma) * me.impatience;
    let centroidal = senses.shift * motion.swerve + wish * (senses.shift.dot(wish) * (motion.stiffness - motion.swerve));
    let resistance = wish * (-centroidal.dot(wish)).max(0.0);
    let noise = to_floats(hash(hash(Words::splat(simd, stage.seed), batch.id), (batch.id * 7 + step) >> 4) >> 8) / 8_388_608.0 - 1.0;
    let aside = wish.perp() * (side.max(-1.0).min(1.0) * motion.side_step + noise * me.impatience);
    let friction = batch.beta.max(0.1) * motion.drive;
    let mut aim = (centroidal * batch.alpha + wish * (speed * motion.drive * batch.beta) + resistance * gamma + aside) * friction.recip();
    aim = aim.at_most(me.free_speed.min(speed + motion.x6).max(me.free_speed.only(!batch.walking())));
    if motion.body > 0.0 {
        for other in &neighbours {
            aim = cut(aim, other.towards, other.receding * motion.x4 + other.gap * (1.0 / motion.time_gap));
        }
    }
    for wall in walls {
        aim = cut(aim, wall.towards, (wall.distance - WALL_GAP) * (1.0 / 0.31));
    }
    aim = aim * (aim.dot(aim).max(1e-12).recip() * (motion.stillness * motion.stillness)).complement().max(0.0);
    let mut velocity = (me.velocity + aim * (friction * STEP)) * (friction * STEP + 1.0).recip();
    for _ in 0..2 {
        if motion.body > 0.0 {
            for other in &neighbours {
                velocity = cut(velocity, other.towards, (other.receding * 0.5 + (other.gap + motion.x5 * 0.1).max(0.0) * (0.5 / STEP)).max(-0.3));
            }
        }
        for wall in walls {
            velocity = cut(velocity, wall.towards, (wall.distance - WALL_GAP) * (0.5 / STEP));
        }
    }
    velocity = velocity.at_most(me.free_speed.max(0.5));
    for wall in walls {
        velocity = velocity * (wall.distance * 0.5 / (velocity.dot(wall.towards) * STEP).max(1e-9)).min(1.0);
    }
    let held_up = velocity.dot(wish).simd_lt(speed * 0.3 * (batch.beta * 10.0).min(1.0)) & batch.walking() & (opposed | senses.room.simd_gt(0.4));
    let impatience = (me.impatience + held_up.select(zero.like(1.0), zero.like(-1.0)) * (motion.restlessness * STEP)).saturate();
    let turn_to = wish * 0.6 + velocity;
    let facing = batch.facing + batch.facing.perp() * (batch.facing.perp_dot(turn_to) * 0.3).max(-0.35).min(0.35);
    Moves { velocity, facing: facing * facing.length().recip(), density, impatience }
}
