//! The models that choose a velocity: ORCA with physical contact, and least effort. `docs/models.md` has the mathematics.
//!
//! Everyone reads the same frozen state, and what they do to others is collected in order, so threads change nothing.

mod contact;
mod effort;
mod half_plane;
mod intent;
mod neighbours;
mod program;
mod rigid;
mod squeeze;
#[cfg(test)]
mod tests;
mod things;
mod walker;

use glam::Vec2;
use rayon::prelude::*;

use super::{
    CrowdCounters, ENTRY_ROOM, Person, SceneTables, StepInput,
    cpd::cpu::{
        admit::admit,
        mates::Mate,
        queue::{QueueReport, Queues},
    },
    grid::Grid,
};
use crate::{
    scene::Model,
    world::{Pose, World},
};
use contact::{Shove, Target};
use rigid::{Guest, Rigid};

/// The people that a thread takes at a time.
const CHUNK: usize = 256;

#[derive(Clone, Copy, Default)]
struct Agent {
    person: Person,
    slot: u32,
    radius: f32,
    /// Their desired direction, smoothed: along the floor of a field's valley that zigzags.
    course: Vec2,
    /// Their velocity, smoothed over a few steps.
    headway: Vec2,
    /// The velocity that half-planes are laid out from: the last, turned as their desired direction was. So a ring that closes begins to swirl.
    basis: Vec2,
    /// How far off their neighbours were, which is where the next search begins.
    sight: f32,
    /// In newtons: the sum of the forces that they were given in the last step, and of those forces' sizes.
    force: Vec2,
    load: f32,
    /// The load, smoothed over time.
    pressure: f32,
    /// From 0 to 1: how far they have turned sideways to get past someone.
    squeeze: f32,
}

/// What is the same for everyone in a step.
struct StepContext<'step> {
    world: &'step World,
    tables: &'step SceneTables,
    input: &'step StepInput,
    model: Model,
    /// The length of the step.
    seconds: f32,
    has_contact: bool,
    /// The cosine of the contact's cone.
    cone: f32,
    /// In the order of the grid.
    agents: &'step [Agent],
    grid: &'step Grid,
    mates: &'step [Mate],
    queues: &'step Queues,
    things: &'step things::Things,
    clusters: &'step effort::Clusters,
}

/// What some people did to anything but themselves.
#[derive(Default)]
struct Outcome {
    shoves: Vec<Shove>,
    kicks: Vec<(usize, Vec2)>,
    /// The places of those who may meet a body.
    guests: Vec<usize>,
    words: Vec<QueueReport>,
    /// The crowd of each who counts for a near-collision.
    brushed: Vec<usize>,
    infeasible: u32,
}

/// All that a rewind restores.
#[derive(Clone)]
pub(super) struct State {
    agents: Vec<Agent>,
    /// Which slots are in use.
    taken: Vec<bool>,
    pub counters: Vec<CrowdCounters>,
    queues: Queues,
    rigid: Option<Box<Rigid>>,
}

pub(super) struct VelocityCrowd {
    pub state: State,
    /// Those who found no permitted velocity in the last step.
    infeasible: u32,
    // The rest is worked out anew in each step.
    sorted: Vec<Agent>,
    grid: Grid,
    mates: Vec<Mate>,
    things: things::Things,
    clusters: effort::Clusters,
}

impl State {
    /// With their slots.
    pub fn everyone(&self) -> impl Iterator<Item = (u32, &Person)> {
        self.agents.iter().map(|agent| (agent.slot, &agent.person))
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        self.by_slot(stride, |agent| agent.person)
    }

    /// Likewise, with the kilonewtons that press on each in place of their impatience, which no picture needs.
    pub fn to_draw(&self, stride: u32) -> Vec<Person> {
        self.by_slot(stride, |agent| Person { impatience: agent.pressure / 1e3, ..agent.person })
    }

    fn by_slot(&self, stride: u32, shown: fn(&Agent) -> Person) -> Vec<Person> {
        let mut people = vec![Person::default(); self.taken.len().div_ceil(stride as usize)];
        self.agents
            .iter()
            .filter(|agent| agent.slot % stride == 0)
            .for_each(|agent| people[(agent.slot / stride) as usize] = shown(agent));
        people
    }

    pub fn poses(&self) -> &[Pose] {
        self.rigid.as_ref().map_or(&[], |rigid| &rigid.poses)
    }

    /// From a run with the same bodies, whose coordinates are less by `shift`.
    pub fn take_over_bodies(&mut self, other: &Self, shift: Vec2) {
        self.rigid.iter_mut().zip(&other.rigid).for_each(|(own, other)| own.take_over(other, shift));
    }
}

impl VelocityCrowd {
    pub fn new(world: &World, tables: &SceneTables, people: &[Person], counters: Vec<CrowdCounters>) -> Self {
        let present = people.iter().zip(0..).filter(|(person, _)| person.is_present());
        let agents = present.map(|(&person, slot)| Agent { person, slot, ..Agent::default() }).collect();
        let (taken, rigid) = (people.iter().map(Person::is_present).collect(), Rigid::new(world).map(Box::new));
        let (sorted, grid, things, clusters) = Default::default();
        let mates = vec![Mate::default(); if tables.has_groups() { people.len() } else { 0 }];
        Self {
            state: State { agents, taken, counters, queues: Queues::new(tables), rigid },
            infeasible: 0,
            sorted,
            grid,
            mates,
            things,
            clusters,
        }
    }

    pub fn step(&mut self, world: &World, tables: &SceneTables, input: &StepInput, seconds: f32) {
        self.survey(world, tables);
        let outcomes = self.walk(world, tables, input, seconds);
        self.infeasible = outcomes.iter().map(|outcome| outcome.infeasible).sum();
        self.pass_forces(world, tables, &outcomes, seconds);
        self.count(tables, input, &outcomes);
        self.admit(input);
    }

    fn survey(&mut self, world: &World, tables: &SceneTables) {
        let agents = &self.state.agents;
        self.grid.sort(world.size, agents.iter().map(|agent| agent.person.position));
        self.sorted.clear();
        self.sorted.extend(self.grid.order.iter().map(|index| {
            // The impatient turn their shoulders.
            let agent = &agents[*index as usize];
            Agent {
                radius: tables.velocity_rows[agent.person.row()].radius * (1.0 - 0.2 * agent.person.impatience),
                ..*agent
            }
        }));
        if !self.mates.is_empty() {
            self.mates.fill(Mate::default());
            agents.iter().for_each(|agent| self.mates[agent.slot as usize] = Mate::of(&agent.person));
        }
        if let Some(rigid) = &self.state.rigid {
            self.things.survey(&world.bodies, world.size, &rigid.poses);
        }
        if world.scene.model == Model::Ple {
            self.clusters.gather(world.size, agents);
        }
    }

    fn walk(&mut self, world: &World, tables: &SceneTables, input: &StepInput, seconds: f32) -> Vec<Outcome> {
        let Self { state: State { agents: next, queues, .. }, sorted: agents, grid, mates, things, clusters, .. } =
            self;
        let (model, cone) = (world.scene.model, libm::cosf(tables.contact.cone.to_radians()));
        let has_contact = model == Model::Orca && tables.contact.strength > 0.0;
        let context = StepContext {
            world,
            tables,
            input,
            model,
            seconds,
            has_contact,
            cone,
            agents,
            grid,
            mates,
            queues,
            things,
            clusters,
        };
        let walk = |walker: &mut walker::Walker, (number, chunk): (usize, &mut [Agent])| {
            let mut outcome = Outcome::default();
            chunk
                .iter_mut()
                .zip(number * CHUNK..)
                .for_each(|(agent, place)| *agent = walker.step(&context, place, &mut outcome));
            outcome
        };
        match next.len() <= CHUNK {
            true => vec![walk(&mut Default::default(), (0, next))],
            false => next.par_chunks_mut(CHUNK).enumerate().map_init(Default::default, walk).collect(),
        }
    }

    /// Also moves the bodies.
    fn pass_forces(&mut self, world: &World, tables: &SceneTables, outcomes: &[Outcome], seconds: f32) {
        let (State { agents, rigid, .. }, mut on_bodies) = (&mut self.state, Vec::new());
        let give = |agent: &mut Agent, force: Vec2| {
            (agent.force, agent.load) = (agent.force + force, agent.load + force.length())
        };
        for &(target, force) in outcomes.iter().flat_map(|outcome| &outcome.shoves) {
            match target {
                Target::Person(place) => give(&mut agents[place], force),
                Target::Body(piece, spot) => on_bodies.push((piece, spot, force)),
            }
        }
        let Some(rigid) = rigid else { return };
        let kicks: Vec<_> = outcomes.iter().flat_map(|outcome| &outcome.kicks).collect();
        kicks.iter().for_each(|(piece, velocity)| rigid.kick(*piece, *velocity));
        // Whoever kicks a ball lets it pass.
        let is_clear = |place: &usize| {
            kicks
                .iter()
                .all(|(piece, _)| rigid.poses[*piece].centre.distance(self.sorted[*place].person.position) > 1.0)
        };
        let places: Vec<usize> =
            outcomes.iter().flat_map(|outcome| outcome.guests.iter().copied()).filter(is_clear).collect();
        let guest = |&place: &usize| {
            let Agent { person: Person { position, .. }, radius, .. } = self.sorted[place];
            Guest {
                position,
                velocity: agents[place].person.velocity,
                radius,
                mass: tables.velocity_rows[self.sorted[place].person.row()].mass,
            }
        };
        let guests: Vec<Guest> = places.iter().map(guest).collect();
        let changes = rigid.step(world, seconds, &on_bodies, &guests, tables.controls.hand);
        for ((place, guest), change) in places.into_iter().zip(guests).zip(changes) {
            give(&mut agents[place], change * (tables.contact.strength * guest.mass / seconds));
        }
    }

    fn count(&mut self, tables: &SceneTables, input: &StepInput, outcomes: &[Outcome]) {
        let State { agents, taken, counters, queues, .. } = &mut self.state;
        for outcome in outcomes {
            outcome.brushed.iter().for_each(|crowd| counters[*crowd].near_collisions += 1);
            outcome.words.iter().for_each(|word| queues.hear(*word));
        }
        queues.call();
        for gone in agents.extract_if(.., |agent| !agent.person.is_present()) {
            let counters = &mut counters[tables.states[gone.person.row()].crowd as usize];
            (taken[gone.slot as usize], counters.left, counters.last_exit) = (false, counters.left + 1, input.step);
        }
    }

    fn admit(&mut self, input: &StepInput) {
        let State { agents, taken, counters, .. } = &mut self.state;
        let crowded: Vec<bool> = input
            .candidates
            .iter()
            .map(|candidate| self.grid.within(candidate.position, ENTRY_ROOM).next().is_some())
            .collect();
        for request in &input.spawn_requests {
            let enter = |slot, person| agents.push(Agent { person, slot, ..Agent::default() });
            admit(request, &input.candidates, &crowded, taken, &mut counters[request.crowd as usize], enter);
        }
    }
}
