//! People's preferred velocities in a step, and what becomes of them once velocities are chosen.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::{StepContext, agent::Agents, avoidance::Surroundings, bystanders, effort, neighbours::Crowding, squeeze};
use crate::{
    scene::Model,
    sim::{
        behaviour::groups::group_influence,
        lanes::{Flags, Floats, FloatsExt, LANES, Vectors, Words, hash, lanes_of, signed_unit},
        person::TOP_SPEED,
    },
};

// A cosine is that between the two directions that its comment names.

/// Of someone's desired direction and the direction to a neighbour or a body: above the first it can oppose them, and
/// above the second it is ahead.
const IN_FRONT_COSINE: f32 = 0.3;
const AHEAD_COSINE: f32 = 0.5;
/// Of two desired directions: below this the two people are opposed.
const OPPOSED_COSINE: f32 = 0.1;
/// Of a neighbour's desired direction and the direction to them: above this they want to move on.
const MOVING_ON_COSINE: f32 = 0.2;
/// Someone ahead within this gap, in metres, is one to queue behind.
const QUEUEING_GAP: f32 = 0.6;
/// A rigid body ahead within this gap, in metres, turns someone whom it stops by so many radians. Routes know of it only roughly.
const BODY_IN_THE_WAY_GAP: f32 = 1.5;
const TURN_ROUND_BODY: f32 = 1.2;
/// Everyone turns at random by up to the first of these, in radians, which tells apart those who are exactly alike.
/// The most impatient turn by up to the second, and draw anew every so many steps: a power of two.
const LEAST_WANDER: f32 = 0.002;
const MOST_WANDER: f32 = 2.0;
const WANDER_STEPS: u32 = 8;
/// The share of the gap to the latest value that `Agent::course` and `Agent::mean_velocity` close in a step.
const COURSE_SMOOTHING: f32 = 0.3;
const VELOCITY_SMOOTHING: f32 = 0.25;
/// Of the course and the desired direction: below this they turn back, which is no zigzag to smooth out.
const TURNING_BACK_COSINE: f32 = -0.5;
/// The share of their speed at which people edge past someone in a seat.
const PASSING_SEAT_PACE: f32 = 0.5;
/// The seconds over which a group's force changes the preferred velocity.
const GROUP_REACTION_TIME: f32 = 0.3;
/// Someone is blocked who makes less than this share of their preferred speed.
const BLOCKED_SHARE: f32 = 0.2;
/// Progress counts for at most this many times the mean velocity: someone who steps to and fro gets nowhere.
const MOST_PROGRESS: f32 = 2.0;
/// Impatience fades this many times faster than it grows.
const CALMING: f32 = 2.0;
/// The share of a turn aside by which the optimisation velocity is turned too.
const SWIRL: f32 = 0.5;
/// In a jam that would only stir, so it begins at this gap to the nearest neighbour, and is full so many metres later.
const SWIRL_LEAST_GAP: f32 = 0.1;
const SWIRL_FADE: f32 = 0.3;

/// Whether any neighbour comes against someone, and whether any is one to queue behind.
pub(super) struct Encounters<S: Simd> {
    is_opposed: Flags<S>,
    is_queueing: Flags<S>,
}

impl<S: Simd> Encounters<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { is_opposed: Flags::splat(simd, false), is_queueing: Flags::splat(simd, false) }
    }

    /// Notes a neighbour in some lanes, by the desired directions of the two.
    #[inline(always)]
    pub fn add(&mut self, [way, their_way]: [Vectors<S>; 2], towards: Vectors<S>, gap: Floats<S>, lanes: Flags<S>) {
        let ahead = towards.dot(way);
        self.is_opposed |= lanes & ahead.simd_gt(IN_FRONT_COSINE) & their_way.dot(way).simd_lt(OPPOSED_COSINE);
        let moves_on = towards.dot(their_way).simd_gt(MOVING_ON_COSINE);
        self.is_queueing |= lanes & ahead.simd_gt(AHEAD_COSINE) & gap.simd_lt(QUEUEING_GAP) & moves_on;
    }
}

pub(super) struct Intent<S: Simd> {
    /// The preferred velocity.
    pub velocity: Vectors<S>,
    /// Where someone who stands looks.
    gaze: Vectors<S>,
    /// The radians by which they turn left to get past.
    aside: Floats<S>,
    /// The next `Agent::course`.
    course: Vectors<S>,
    /// Whether to grow impatient if they get nowhere. Waiting in a queue or for a gate is no cause.
    pub has_cause_for_impatience: Flags<S>,
}

impl<S: Simd> Intent<S> {
    /// `near_bodies` has a bit for each lane with rigid bodies in its surroundings.
    #[inline(always)]
    pub fn new<'step>(
        context: &StepContext,
        me: &Agents<S>,
        crowding: &Crowding<S>,
        near_bodies: u64,
        around: impl Fn(usize) -> Surroundings<'step>,
    ) -> Self {
        let Encounters { is_opposed, is_queueing } = crowding.encounters;
        let way = me.batch.body.desired_direction;
        let free_speed = me.batch.free_speed.min(TOP_SPEED);
        let mut speed = crowding.is_passing_seat.select(free_speed * PASSING_SEAT_PACE, free_speed);
        let mut overtaking = speed.like(0.0);
        for lane in lanes_of(if context.model == Model::Ple { me.moving } else { 0 }) {
            let following = effort::follow(&around(lane), speed[lane]);
            (speed[lane], overtaking[lane]) = (following.speed, following.overtaking);
        }

        // They turn aside to get round a body or to keep right of someone oncoming, and more as they are held up.
        let mut full_turn = speed.like(1.0).only(is_opposed) * -context.tables.steering.keep_right.to_radians();
        for lane in lanes_of(near_bodies) {
            full_turn[lane] = turn_round_body(&around(lane)).unwrap_or(full_turn[lane]);
        }
        let aside = (me.batch.body.velocity.dot(way) / speed.max(0.01)).complement().saturate() * full_turn;

        let keeps_course = me.course.dot(way).simd_gt(TURNING_BACK_COSINE) & !way.is_zero();
        let course = Vectors::select(keeps_course, me.course.lerp(way, COURSE_SMOOTHING).normalize(), way);
        let mut intent = Self {
            velocity: all_rotated(course, aside + overtaking + wander(context, me)) * speed,
            gaze: Vectors::zero(me.batch.simd),
            aside,
            course,
            has_cause_for_impatience: is_opposed | !is_queueing,
        };
        for lane in lanes_of(way.is_zero().to_bitmask() & me.moving) {
            intent.velocity.set(lane, intent.velocity.lane(lane) + bystanders::stepping_aside(&around(lane)));
        }
        for lane in lanes_of(if context.group_members.is_empty() { 0 } else { me.moving }) {
            let agent = me.each[lane];
            if let Some(group) = group_influence(context.behaviour, context.group_members, agent.slot, &agent.person) {
                let velocity = intent.velocity.lane(lane) * group.speed_factor + group.force * GROUP_REACTION_TIME;
                intent.velocity.set(lane, velocity);
                intent.gaze.set(lane, group.gaze);
            }
        }
        intent
    }

    /// Moves the agents at the velocities that they chose.
    #[inline(always)]
    pub fn carry_out(&self, context: &StepContext, me: &mut Agents<S>, velocity: Vectors<S>, nearest_gap: Floats<S>) {
        let before = me.batch.body;
        me.mean_velocity = me.mean_velocity.lerp(velocity, VELOCITY_SMOOTHING);
        let progress = velocity.dot(before.desired_direction).min(me.mean_velocity.length() * MOST_PROGRESS);
        let is_slow = !before.desired_direction.is_zero() & progress.simd_lt(self.velocity.length() * BLOCKED_SHARE);
        let is_blocked = is_slow & self.has_cause_for_impatience;
        let growth = progress.like(context.tables.steering.restlessness * context.seconds);
        let room = ((nearest_gap - SWIRL_LEAST_GAP) / SWIRL_FADE).saturate();
        me.course = self.course;
        me.optimisation_velocity = all_rotated(velocity, self.aside * SWIRL * room);
        me.sideways = squeeze::next_sideways(me, is_blocked, context.seconds);
        let body = &mut me.batch.body;
        body.position = before.position + velocity * context.seconds;
        body.velocity = velocity;
        body.impatience = (before.impatience + is_blocked.select(growth, growth * -CALMING)).saturate();
        body.closing_up = growth.like(0.0);
        // In a jam these models jostle even walkers.
        me.batch.turn(self.gaze, Flags::splat(me.batch.simd, true));
    }
}

/// The radians to turn left, if a body is in the way of someone who would not push it.
fn turn_round_body(around: &Surroundings) -> Option<f32> {
    let person = &around.me.person;
    let way = person.desired_direction;
    let mut bodies = around.bodies.iter().filter(|_| around.row.avoidance.push == 0.0);
    let body = bodies.find(|body| body.gap < BODY_IN_THE_WAY_GAP && body.towards.dot(way) > AHEAD_COSINE)?;
    Some(-TURN_ROUND_BODY.copysign(way.perp_dot(body.centre - person.position)))
}

/// A random turn, in radians.
#[inline(always)]
fn wander<S: Simd>(context: &StepContext, me: &Agents<S>) -> Floats<S> {
    let (id, impatience) = (me.batch.id, me.batch.body.impatience);
    let period = ((id & (WANDER_STEPS - 1)) + context.input.step) >> WANDER_STEPS.ilog2();
    let bits = hash(hash(Words::splat(id.simd, context.tables.uniforms.seed), id), period);
    signed_unit(bits) * (impatience * MOST_WANDER * impatience + LEAST_WANDER)
}

#[inline(always)]
fn all_rotated<S: Simd>(mut vectors: Vectors<S>, angles: Floats<S>) -> Vectors<S> {
    for lane in 0..LANES {
        vectors.set(lane, rotated(vectors.lane(lane), angles[lane]));
    }
    vectors
}

/// Nearly a rotation by so many radians. Its polynomials for cosine and sine give the same bits on every machine.
#[inline(always)]
pub(super) fn rotated(vector: Vec2, angle: f32) -> Vec2 {
    Vec2::new(1.0 - 0.405 * angle * angle, angle * (1.0 - 0.1 * angle.abs())).normalize().rotate(vector)
}
