//! Turns what people sense into their moves. Twin of `steer.wgsl`.

use fearless_simd::prelude::*;

use super::{
    batch::{Batch, Wall},
    lanes::{Floats, FloatsExt, Vectors, Words, to_floats},
    neighbours::{Bound, NeighbourSummary, survey},
    sense::Senses,
    sway::{Pushes, Sway},
};
use crate::{
    scene::Motion,
    sim::{
        GLOW, Person, STEP, SceneTables, SceneUniforms,
        cpd::{
            habits::*,
            shoving::{EJECTION, FELT},
        },
    },
    world::WALL_GAP,
};

/// Gives the three weighted forces too, to show.
#[inline(always)]
pub(super) fn steer<S: Simd>(
    SceneTables { uniforms, motion, .. }: &SceneTables,
    step: u32,
    batch: &mut Batch<S>,
    walls: &[Wall<S>],
    sway: Option<&Sway<S>>,
    senses: &Senses<S>,
    people: &[Person],
) -> [Vectors<S>; 3] {
    let me = batch.body;
    let (least_speed, speed) = speed_for_room(motion, batch, senses);
    let neighbours = survey(motion, batch, walls, speed, &senses.neighbours, people);
    let speed = (speed + neighbours.lead * motion.follow).max(least_speed).min(batch.free_speed);

    // Below β = 0.1 the drive fades but the friction stays, so that nobody coasts.
    let friction = batch.beta.max(0.1) * motion.drive;
    let dodge = (neighbours.dodge - me.desired_direction * neighbours.dodge.dot(me.desired_direction))
        .at_most(speed.like(1.0))
        * (batch.heed * motion.side_step);
    let [centroidal, global_path, resistance] = three_forces(motion, batch, senses, &neighbours, speed);
    let mut force = centroidal
        + global_path
        + resistance
        + dodge
        + me.desired_direction.perp() * (whim(uniforms, step, batch.id) * me.impatience);
    if let Some(sway) = sway {
        force = force + sway.force;
    }
    let aim = aim(motion, batch, walls, sway, senses, &neighbours, force * friction.recip());
    let damping = neighbours.closeness * firmness(motion, senses) * me.impatience.complement() * motion.viscosity;
    // Verlet, with the friction taken at the new velocity so that no setting is unstable.
    let velocity = (me.velocity + (aim * friction + neighbours.drift * damping) * STEP)
        * ((friction + damping) * STEP + 1.0).recip();
    let mut velocity = within_bounds(motion, batch, walls, &neighbours, velocity);

    // Waiting in a queue or for a moving obstacle is no cause for impatience; being opposed, or stuck with nobody ahead, is.
    let (mut has_cause, mut gaze) = (neighbours.opposed | !neighbours.queueing, Vectors::zero(batch.simd));
    if let Some(sway) = sway {
        velocity = Vectors::select(sway.pushes[0].distance.simd_lt(FELT), shoved(walls, sway, velocity), velocity);
        has_cause &= !(sway.pushes[0].towards.dot(me.desired_direction).simd_gt(0.3)
            | sway.lane.towards.dot(me.desired_direction).simd_gt(0.3));
        gaze = sway.gaze;
    }
    let slow = velocity.dot(me.desired_direction).simd_lt(speed * 0.3 * (batch.beta * 10.0).min(1.0));
    let blocked = slow & batch.walking() & has_cause;
    let mood = blocked.select(speed.like(1.0), speed.like(-1.0));
    let density = senses.area.max(0.1).recip();
    batch.facing = turned(batch, velocity, gaze);
    batch.role = (batch.role & (GLOW - 1)) + neighbours.glow.max((batch.role >> GLOW.ilog2()).max(1) - 1) * GLOW;
    batch.density = batch.density.simd_gt(0.0).select(batch.density + (density - batch.density) * 0.2, density);
    batch.body.impatience = (me.impatience + mood * (motion.restlessness * STEP)).saturate().only(batch.walking());
    batch.body.velocity = velocity;
    batch.body.position = me.position + velocity * STEP;
    [centroidal, global_path - me.velocity * friction, resistance]
}

/// From 0 in a crush to 1 with room to shuffle.
#[inline(always)]
fn uncrushed<S: Simd>(motion: &Motion, room: Floats<S>) -> Floats<S> {
    ((room - motion.crush_room) * (1.0 / (SHUFFLE_ROOM - motion.crush_room))).saturate()
}

/// From 0 to 1: how far someone presses on regardless of their space.
#[inline(always)]
fn insistence<S: Simd>(motion: &Motion, impatience: Floats<S>, senses: &Senses<S>) -> Floats<S> {
    let desperation = (impatience - DESPERATE) * (1.0 / (1.0 - DESPERATE));
    impatience * uncrushed(motion, senses.area).max(desperation)
}

/// The speed of shuffling, and the speed that the room ahead allows.
#[inline(always)]
fn speed_for_room<S: Simd>(motion: &Motion, batch: &Batch<S>, senses: &Senses<S>) -> (Floats<S>, Floats<S>) {
    let me = batch.body;
    let shuffling =
        uncrushed(motion, senses.room) * motion.shuffle + insistence(motion, me.impatience, senses) * motion.insist;
    let least = shuffling.max(1.0 - motion.slowing).min(1.0);
    let share = ease(motion, senses.room, batch.free_speed) / ease(motion, senses.full_room, batch.free_speed);
    (batch.free_speed * least, batch.free_speed * share.max(least).min(1.0))
}

/// A smooth minimum of the speed that the room allows and the free speed, as a share of the latter.
#[inline(always)]
fn ease<S: Simd>(motion: &Motion, room: Floats<S>, free_speed: Floats<S>) -> Floats<S> {
    let allowed = (room - motion.jam_room).max(1e-3) * motion.pace;
    let (a, b) = (allowed * allowed, free_speed * free_speed);
    allowed / (a * a + a * b * 0.5 + b * b).sqrt().sqrt()
}

/// How many times firmer than at 1 m² of room the centroidal force is.
#[inline(always)]
fn firmness<S: Simd>(motion: &Motion, senses: &Senses<S>) -> Floats<S> {
    (senses.room.max(LEAST_ROOM).recip() - 1.0) * motion.firming + 1.0
}

/// α·cf, β·gf and γ·uf, without the friction in gf.
#[inline(always)]
fn three_forces<S: Simd>(
    motion: &Motion,
    batch: &Batch<S>,
    senses: &Senses<S>,
    neighbours: &NeighbourSummary<S>,
    speed: Floats<S>,
) -> [Vectors<S>; 3] {
    let (desired_direction, firmness) = (batch.body.desired_direction, firmness(motion, senses));
    let (along, across) = (firmness * firmness * motion.stiffness, firmness * motion.swerve);
    let across =
        batch.walking().select(across, along.max(across * (firmness.max(1.0).recip() * (IDLE_CARE - 1.0) + 1.0)));
    let centroidal = (senses.shift * across
        + desired_direction * (senses.shift.dot(desired_direction) * (along - across)))
        * insistence(motion, batch.body.impatience, senses).complement();
    let heading = desired_direction + neighbours.stream * motion.align;
    let global_path = heading * (speed * motion.drive / heading.length().max(1e-3));
    let resistance = desired_direction * (-centroidal.dot(desired_direction)).max(0.0);
    [centroidal * batch.alpha, global_path * batch.beta, resistance * batch.gamma.min(batch.alpha)]
}

/// From -1 to 1, and different for each person every 1.6 s. Twin of `hash` and `signed_unit` in `common.wgsl`.
#[inline(always)]
fn whim<S: Simd>(uniforms: &SceneUniforms, step: u32, id: Words<S>) -> Floats<S> {
    let mut bits = Words::splat(id.simd, uniforms.seed);
    for value in [id, (id * 7 + step) >> 4] {
        bits += value * 0x9e37_79b9;
        bits = (bits ^ (bits >> 16)) * 0x7feb_352d;
        bits = (bits ^ (bits >> 15)) * 0x846c_a68b;
        bits ^= bits >> 16;
    }
    to_floats(bits >> 8) * (1.0 / 8_388_608.0) - 1.0
}

#[inline(always)]
fn top_speed<S: Simd>(motion: &Motion, batch: &Batch<S>) -> Floats<S> {
    (batch.free_speed * (1.0 + motion.hurry))
        .min(batch.walking().select(batch.beta.like(TOP_SPEED), batch.beta.like(AMBLING)))
}

/// What brings people to their distance from a moving obstacle in so many seconds.
#[inline(always)]
fn kept_off<S: Simd>(push: &Pushes<S>, seconds: f32) -> Bound<S> {
    Bound {
        towards: push.towards,
        speed: ((push.distance - WALL_GAP) * (1.0 / seconds)).max(-EJECTION) + push.receding,
    }
}

/// The velocity at which force and friction would balance, cut to what people are willing to do.
#[inline(always)]
fn aim<S: Simd>(
    motion: &Motion,
    batch: &Batch<S>,
    walls: &[Wall<S>],
    sway: Option<&Sway<S>>,
    senses: &Senses<S>,
    neighbours: &NeighbourSummary<S>,
    balance: Vectors<S>,
) -> Vectors<S> {
    let desired_direction = batch.body.desired_direction;
    // Only a crush makes walkers step back.
    let footing = ((senses.area - motion.crush_room) * (1.0 / FOOTING)).saturate() * (1.0 - motion.retreat);
    let standing_fast = balance + desired_direction * ((-balance.dot(desired_direction)).max(0.0) * footing);
    let mut aim = standing_fast.at_most(top_speed(motion, batch)) + neighbours.make_way * MAKING_WAY;
    if let Some(Sway { pushes: [first, second], lane, .. }) = sway {
        aim = Bound { towards: lane.towards, speed: (lane.distance * (1.0 / 0.3)).max(-MAKING_WAY) }.cut(aim);
        aim = kept_off(first, 0.3).cut(kept_off(second, 0.3).cut(aim));
    }
    for wall in walls {
        aim = Bound { towards: wall.towards, speed: (wall.distance - WALL_GAP) * (1.0 / 0.3) }.cut(aim);
    }
    // The map's graininess is felt in proportion to the firmness, and so is what people put up with.
    let ignored = (firmness(motion, senses) * firmness(motion, senses) * 0.06 + 0.15) * motion.stillness;
    aim * (ignored * ignored / aim.dot(aim).max(1e-12)).complement().max(0.0)
}

#[inline(always)]
fn bound_of<S: Simd>(wall: &Wall<S>) -> Bound<S> {
    Bound { towards: wall.towards, speed: (wall.distance - WALL_GAP) * (0.5 / STEP) }
}

/// How many times too fast a velocity is for going at most half the way to any wall; at least 1.
#[inline(always)]
fn excess_for_walls<S: Simd>(walls: &[Wall<S>], velocity: Vectors<S>) -> Floats<S> {
    let mut excess = velocity.x.like(1.0);
    for wall in walls {
        excess = excess.max(velocity.dot(wall.towards) * (2.0 * STEP) / wall.distance.max(1e-6));
    }
    excess
}

#[inline(always)]
fn within_bounds<S: Simd>(
    motion: &Motion,
    batch: &Batch<S>,
    walls: &[Wall<S>],
    neighbours: &NeighbourSummary<S>,
    mut velocity: Vectors<S>,
) -> Vectors<S> {
    for _ in 0..2 {
        for body in &neighbours.bodies[..neighbours.body_count] {
            velocity = body.cut(velocity);
        }
        for wall in walls {
            velocity = bound_of(wall).cut(velocity);
        }
    }
    velocity = velocity.at_most(top_speed(motion, batch).max(batch.body.velocity.length()).max(0.5));
    // One cut can undo another, but shortening the step cannot: this is what keeps people apart, and on their side of every wall.
    let mut excess = excess_for_walls(walls, velocity);
    for body in &neighbours.bodies[..neighbours.body_count] {
        excess = excess.max(velocity.dot(body.towards) / (body.speed + 0.1).max(1e-3));
    }
    velocity * excess.recip()
}

/// Moving obstacles count for more than bodies, and walls for more than moving obstacles: someone caught between the two lets the moving obstacle pass through.
#[inline(always)]
fn shoved<S: Simd>(walls: &[Wall<S>], Sway { pushes, .. }: &Sway<S>, wanted: Vectors<S>) -> Vectors<S> {
    let mut velocity = kept_off(&pushes[0], 2.0 * STEP).cut(kept_off(&pushes[1], 2.0 * STEP).cut(wanted));
    for wall in walls {
        velocity = bound_of(wall).cut(velocity);
    }
    velocity = velocity.at_most(velocity.x.like(TOP_SPEED));
    let mut excess = excess_for_walls(walls, velocity);
    for push in pushes {
        let allowed = (push.distance * (0.5 / STEP) + push.receding.max(0.0)).max(1e-6);
        excess = excess.max((velocity.dot(push.towards) / allowed).only(push.distance.simd_gt(0.0)));
    }
    velocity * excess.recip()
}

/// People face the way that they mean to go, and turn at most 200° a second. Those who stand ignore small shoves.
#[inline(always)]
fn turned<S: Simd>(batch: &Batch<S>, velocity: Vectors<S>, gaze: Vectors<S>) -> Vectors<S> {
    let heed = batch.walking().select(velocity.x.like(1.0), (velocity.length() * 4.0 - 0.8).saturate());
    let (facing, target) = (batch.facing, batch.body.desired_direction * 0.6 + velocity * heed + gaze);
    let aside = facing.perp_dot(target);
    let turn =
        facing.dot(target).simd_lt(0.0).select(aside.simd_lt(0.0).select(-target.length(), target.length()), aside);
    let turned = facing + facing.perp() * (turn * 0.3).max(-0.35).min(0.35);
    turned * turned.length().recip()
}
