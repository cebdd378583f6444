//! One person in ORCA or least effort, and their step: perceive, intend, avoid, move, and then behaviour.

use glam::Vec2;

use super::{
    ChunkEffects, StepContext,
    avoidance::{Avoidance, Surroundings},
    contact::{self, ForceSum},
    intent::Intent,
    neighbours::{Neighbour, NeighbourSearch},
};
use crate::sim::{
    Person,
    behaviour::{self, ball_games::NearbyBody},
    near_collision::{self, NEAR_COLLISION_DISTANCE},
};

/// The share of the gap to the latest load that `Agent::contact_force` closes in a step.
const CONTACT_SMOOTHING: f32 = 0.4;

/// A `Person`, with what only these models keep of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Agent {
    pub person: Person,
    pub slot: u32,
    /// Whether this is someone's copy past a seam, which lasts for one step.
    pub is_ghost: bool,
    /// Of the body in this step, in metres.
    pub radius: f32,
    /// Their desired direction, smoothed, since it zigzags along the floor of a valley in the floor field.
    pub course: Vec2,
    /// Their velocity, smoothed over a few steps.
    pub mean_velocity: Vec2,
    /// ORCA's optimisation velocity, from which half-planes are laid out. It is the last velocity, turned towards the
    /// side on which they mean to pass, so that a ring of people that closes begins to swirl.
    pub optimisation_velocity: Vec2,
    /// The metres at which the next search for neighbours begins.
    pub search_radius: f32,
    /// The forces that they were given in the last step.
    pub received: ForceSum,
    /// The newtons that press on them, smoothed over time.
    pub contact_force: f32,
    /// From 0 to 1: how far they have turned sideways to get past someone.
    pub sideways: f32,
}

impl Agent {
    pub fn new(slot: u32, person: Person) -> Self {
        Self { person, slot, ..Self::default() }
    }
}

/// One thread's memory, kept from person to person.
#[derive(Default)]
pub(super) struct AgentStepper {
    search: NeighbourSearch,
    bodies: Vec<NearbyBody>,
    avoidance: Avoidance,
}

impl AgentStepper {
    /// The agent at this index of `context.agents`, one step later.
    pub fn step(&mut self, context: &StepContext, index: usize, effects: &mut ChunkEffects) -> Agent {
        let StepContext { world, tables, .. } = context;
        let me = &context.agents[index];
        if me.is_ghost {
            return *me;
        }
        let row = &tables.velocity_rows[me.person.state_row()];
        let walls = world.walls.near(me.person.position);
        let crowding = self.search.find(context, index, row.avoidance.range, walls);
        context.bodies.find_near(world, me.person.position, me.radius, row.avoidance.range, &mut self.bodies);
        let everyone = context.agents.iter().map(|agent| &agent.person);
        let kick = context.ball_game.play(world, tables, &me.person, &mut self.bodies, everyone);
        let around = Surroundings { context, me, row, walls, neighbours: &self.search.found, bodies: &self.bodies };

        let mut intent = Intent::new(&around, crowding.is_passing_seat);
        let felt = if context.has_contact { contact::felt_forces(&around) } else { ForceSum::default() };
        let yielding = contact::yielding_plane(&around, felt.net);
        let choice = self.avoidance.choose_velocity(&around, &mut intent, yielding);
        effects.infeasible += u32::from(!choice.is_feasible);
        if context.has_contact {
            contact::pass_on_forces(&around, intent.velocity, yielding, choice.velocity, &mut effects.forces);
            effects.near_bodies.extend(self.bodies.iter().any(contact::may_collide).then_some(index));
        }

        let mut next = intent.carried_out(&around, choice.velocity);
        next.search_radius = crowding.next_search_radius;
        next.received = ForceSum::default();
        next.contact_force = me.contact_force + (felt.load - me.contact_force) * CONTACT_SMOOTHING;
        next.person.set_contact_force(next.contact_force);
        let clearances = walls.iter().map(|wall| wall.offset_to(me.person.position).length());
        next.person
            .advance_gait(clearances.fold(1.0, f32::min) * tables.states[me.person.state_row()].sways, context.seconds);
        next.person.smooth_density(crowding.density);
        near_collision::advance_timer(&mut next.person, near_collision_timer(&around));
        if let Some(kick) = kick {
            effects.kicks.push(kick);
            if kick.reaches_goal {
                next.person.reach_goal();
            }
        }
        behaviour::update(context.behaviour, me.slot, &mut next.person, false, &mut effects.events);
        next
    }
}

fn near_collision_timer(around: &Surroundings) -> u32 {
    let timer = |neighbour: &Neighbour| {
        let relative_velocity = around.agent(neighbour).person.velocity - around.me.person.velocity;
        near_collision::timer_from(neighbour.offset, relative_velocity)
    };
    let near = around.neighbours.iter().take_while(|neighbour| neighbour.distance < NEAR_COLLISION_DISTANCE);
    near.map(timer).max().unwrap_or(0)
}
