//! Someone's preferred velocity in a step, and what becomes of them once a velocity is chosen.

use glam::Vec2;

use super::{agent::Agent, avoidance::Surroundings, bystanders, effort, squeeze};
use crate::{
    random::{hash, signed_unit},
    sim::{
        Person,
        behaviour::{groups::group_influence, turning::turned},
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
/// The most impatient turn by up to the second, and draw anew every so many steps.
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

pub(super) struct Intent {
    /// The preferred velocity.
    pub velocity: Vec2,
    /// Where someone who stands looks.
    gaze: Vec2,
    /// The radians by which they turn left to get past.
    aside: f32,
    /// The next `Agent::course`.
    course: Vec2,
    /// Whether to grow impatient if they get nowhere. Waiting in a queue or for a gate is no cause.
    pub has_cause_for_impatience: bool,
}

impl Intent {
    pub fn new(around: &Surroundings, is_passing_seat: bool) -> Self {
        let Surroundings { context, me, .. } = around;
        let person = &me.person;
        let way = person.desired_direction;
        let free_speed = context.tables.free_speed(person).min(TOP_SPEED);
        let free_speed = if is_passing_seat { free_speed * PASSING_SEAT_PACE } else { free_speed };
        let effort::Following { speed, overtaking } = effort::follow(around, free_speed);
        let mut is_opposed = false;
        let mut is_queueing = false;
        for neighbour in around.neighbours {
            let ahead = neighbour.towards.dot(way);
            let their_way = around.agent(neighbour).person.desired_direction;
            is_opposed |= (ahead > IN_FRONT_COSINE) & (their_way.dot(way) < OPPOSED_COSINE);
            is_queueing |= (ahead > AHEAD_COSINE)
                & (neighbour.gap < QUEUEING_GAP)
                & (neighbour.towards.dot(their_way) > MOVING_ON_COSINE);
        }
        let aside = turn_aside(around, speed, is_opposed);
        let keeps_course = me.course.dot(way) > TURNING_BACK_COSINE && person.is_walking();
        let course = if keeps_course { me.course.lerp(way, COURSE_SMOOTHING).normalize() } else { way };
        let mut intent = Self {
            velocity: rotated(course, aside + overtaking + wander(around)) * speed,
            gaze: Vec2::ZERO,
            aside,
            course,
            has_cause_for_impatience: is_opposed || !is_queueing,
        };
        if !person.is_walking() {
            intent.velocity += bystanders::stepping_aside(around);
        }
        if let Some(group) = group_influence(context.behaviour, context.group_members, me.slot, person) {
            intent.velocity = intent.velocity * group.speed_factor + group.force * GROUP_REACTION_TIME;
            intent.gaze = group.gaze;
        }
        intent
    }

    /// The agent after moving at the velocity that they chose.
    pub fn carried_out(&self, around: &Surroundings, velocity: Vec2) -> Agent {
        let Surroundings { context, me, .. } = *around;
        let before = &me.person;
        let mean_velocity = me.mean_velocity.lerp(velocity, VELOCITY_SMOOTHING);
        let progress = velocity.dot(before.desired_direction).min(MOST_PROGRESS * mean_velocity.length());
        let is_slow = before.is_walking() && progress < BLOCKED_SHARE * self.velocity.length();
        let is_blocked = is_slow && self.has_cause_for_impatience;
        let change = context.tables.steering.restlessness * context.seconds * if is_blocked { 1.0 } else { -CALMING };
        let nearest = around.neighbours.first();
        let room = nearest.map_or(1.0, |nearest| ((nearest.gap - SWIRL_LEAST_GAP) / SWIRL_FADE).clamp(0.0, 1.0));
        Agent {
            person: Person {
                position: before.position + velocity * context.seconds,
                velocity,
                mood: Person::mood_of(before.impatience() + change, 0.0),
                // In a jam these models jostle even walkers.
                facing: turned(before.facing, before.desired_direction, velocity, self.gaze, true),
                ..*before
            },
            course: self.course,
            mean_velocity,
            optimisation_velocity: rotated(velocity, SWIRL * self.aside * room),
            sideways: squeeze::next_sideways(me, is_blocked, context.seconds),
            ..*me
        }
    }
}

/// The radians to turn left, to get round a body or to keep right of someone oncoming. It grows as someone is held up.
fn turn_aside(around: &Surroundings, speed: f32, is_opposed: bool) -> f32 {
    let person = &around.me.person;
    let way = person.desired_direction;
    let shortfall = (1.0 - person.velocity.dot(way) / speed.max(0.01)).clamp(0.0, 1.0);
    let would_push = around.row.avoidance.push != 0.0;
    let mut bodies = around.bodies.iter();
    let full_turn = match bodies.find(|body| body.gap < BODY_IN_THE_WAY_GAP && body.towards.dot(way) > AHEAD_COSINE) {
        Some(body) if !would_push => -TURN_ROUND_BODY.copysign(way.perp_dot(body.centre - person.position)),
        _ => -around.context.tables.steering.keep_right.to_radians() * f32::from(is_opposed),
    };
    shortfall * full_turn
}

/// A random turn, in radians.
fn wander(around: &Surroundings) -> f32 {
    let id = around.me.person.id;
    let impatience = around.me.person.impatience();
    let period = (around.context.input.step + id % WANDER_STEPS) / WANDER_STEPS;
    let bits = hash(hash(around.context.tables.uniforms.seed, id), period);
    signed_unit(bits) * (LEAST_WANDER + MOST_WANDER * impatience * impatience)
}

/// Nearly a rotation by so many radians. Its polynomials for cosine and sine give the same bits on every machine.
pub(super) fn rotated(vector: Vec2, angle: f32) -> Vec2 {
    Vec2::new(1.0 - 0.405 * angle * angle, angle * (1.0 - 0.1 * angle.abs())).normalize().rotate(vector)
}
