//! What a person wants to do in a step, and what becomes of them once a velocity is chosen.

use glam::Vec2;

use super::{Agent, Outcome, StepContext, effort, neighbours::Neighbour, squeeze, things::Sighting};
use crate::{
    random::hash,
    sim::{
        Person,
        cpd::{
            cpu::{decide::decide, mates::bond, navigate, queue::queue},
            habits::TOP_SPEED,
        },
        person::glow_from,
    },
};

/// How far someone turns whom a thing brings to a stop, in radians. Routes know of it only roughly.
const ROUND_THINGS: f32 = 1.2;
/// The cosine of a change of desired direction that is a turn back, and no zigzag past a corner to smooth out.
const TURNING_BACK: f32 = -0.5;

pub(super) struct Intent {
    pub velocity: Vec2,
    /// Where someone who stands looks.
    gaze: Vec2,
    /// The radians by which they turn left to get past.
    aside: f32,
    course: Vec2,
    /// Whether to grow impatient if they get nowhere.
    pub has_cause: bool,
}

impl Intent {
    pub fn of(context: &StepContext, me: &Agent, neighbours: &[Neighbour], things: &[Sighting]) -> Self {
        let (person, StepContext { tables, input, .. }) = (&me.person, context);
        let state = &tables.states[person.row()];
        let speed = (person.free_speed * state.pace).min(TOP_SPEED);
        let (speed, overtaking) = effort::follow(context, me, speed, neighbours);
        let (mut is_opposed, mut is_queueing) = (false, false);
        for neighbour in neighbours {
            let (before, desired_direction) = (
                neighbour.towards.dot(person.desired_direction),
                context.agents[neighbour.place].person.desired_direction,
            );
            is_opposed |= (before > 0.3) & (desired_direction.dot(person.desired_direction) < 0.1);
            is_queueing |= (before > 0.5) & (neighbour.gap < 0.6) & (neighbour.towards.dot(desired_direction) > 0.2);
        }
        // The more someone is held up, the more they turn aside. A trace of chance tells those apart who are exactly alike.
        let shortfall = (1.0 - person.velocity.dot(person.desired_direction) / speed.max(0.01)).clamp(0.0, 1.0);

        let whim = (hash(hash(tables.uniforms.seed, person.id), (input.step + person.id % 8) / 8) >> 8) as f32
            / 8_388_608.0
            - 1.0;
        let in_the_way = things.iter().find(|thing| {
            tables.velocity_rows[person.row()].avoidance.push == 0.0
                && thing.gap < 1.5
                && thing.towards.dot(person.desired_direction) > 0.5
        });
        let aside = shortfall
            * match in_the_way {
                Some(thing) => -ROUND_THINGS
                    .copysign(person.desired_direction.perp_dot(context.things.centre_of(thing) - person.position)),
                None => -tables.steering.keep_right.to_radians() * f32::from(is_opposed),
            };
        let turn = aside + overtaking + whim * (0.002 + 2.0 * person.impatience * person.impatience);
        let keeps_course =
            me.course.dot(person.desired_direction) > TURNING_BACK && person.desired_direction != Vec2::ZERO;
        let course = if keeps_course {
            me.course.lerp(person.desired_direction, 0.3).normalize()
        } else {
            person.desired_direction
        };
        let desired_direction = turned(course, turn);
        let mut intent = Self {
            course,
            velocity: desired_direction * speed,
            gaze: Vec2::ZERO,
            aside,
            has_cause: is_opposed || !is_queueing,
        };
        if state.crowd_slots.most > 1 {
            const REACTION: f32 = 0.3; // seconds
            let bond = bond(&tables.uniforms, person, me.slot, state, context.mates);
            (intent.velocity, intent.gaze) = (intent.velocity * bond.pace + bond.force * REACTION, bond.gaze);
        }
        intent
    }

    /// Where the velocity that they chose takes them.
    pub fn carried_out(
        &self,
        context: &StepContext,
        me: &Agent,
        neighbours: &[Neighbour],
        velocity: Vec2,
        outcome: &mut Outcome,
    ) -> Agent {
        let (before, tables) = (&me.person, context.tables);
        // Someone who steps to and fro gets nowhere, though each step follows their desired direction.
        let headway = me.headway.lerp(velocity, 0.25);
        let progress = velocity.dot(before.desired_direction).min(2.0 * headway.length());
        let is_blocked =
            self.has_cause && before.desired_direction != Vec2::ZERO && progress < 0.2 * self.velocity.length();
        let mood = tables.steering.restlessness * context.seconds * if is_blocked { 1.0 } else { -2.0 };
        let heading =
            before.desired_direction * 0.6 + velocity * (velocity.length() * 4.0 - 0.8).clamp(0.0, 1.0) + self.gaze;
        let aside = before.facing.perp_dot(heading);
        let turn = if before.facing.dot(heading) < 0.0 { heading.length().copysign(aside) } else { aside };
        let mut person = Person {
            position: before.position + velocity * context.seconds,
            velocity,
            impatience: (before.impatience + mood).clamp(0.0, 1.0),
            facing: (before.facing + before.facing.perp() * (0.3 * turn).clamp(-0.35, 0.35)).normalize(),
            ..*before
        };
        let brushes = neighbours.iter().take_while(|neighbour| neighbour.distance < crate::sim::cpd::habits::BRUSH);
        let glow = brushes
            .map(|neighbour| {
                glow_from(neighbour.offset, context.agents[neighbour.place].person.velocity - before.velocity)
            })
            .max();
        outcome.brushed.extend(person.glow_on(glow.unwrap_or(0)).then_some(tables.states[person.row()].crowd as usize));
        // In a jam, turning the basis would only stir.
        let room = neighbours.first().map_or(1.0, |nearest| ((nearest.gap - 0.1) / 0.3).clamp(0.0, 1.0));
        let squeeze = squeeze::after_step(context, me, is_blocked);
        Agent { person, headway, squeeze, course: self.course, basis: turned(velocity, 0.5 * self.aside * room), ..*me }
    }
}

/// Near enough to a rotation by so many radians, and the same on every machine.
fn turned(vector: Vec2, angle: f32) -> Vec2 {
    Vec2::new(1.0 - 0.405 * angle * angle, angle * (1.0 - 0.1 * angle.abs())).normalize().rotate(vector)
}

/// States, goals and queues, as in every model.
pub(super) fn make_up_mind(context: &StepContext, slot: u32, person: &mut Person, outcome: &mut Outcome) {
    let StepContext { world, tables, input, queues, things, .. } = context;
    if tables.decides {
        decide(world, tables, input.step, slot, person, &things.loose_spots);
    }
    match things.ball_to_fetch(context, person) {
        _ if tables.velocity_rows[person.row()].is_player => person.desired_direction = tables.controls.steer,
        Some((_, spot, _)) => person.desired_direction = (spot - person.position).normalize_or_zero(),
        None => navigate::navigate(world, tables, person),
    }
    if tables.states[person.row()].line.part > 0 {
        outcome.words.extend(queue(world, tables, queues, input.step, slot, person));
    }
}
