//! The models that choose a velocity: ORCA with physical contact, and least effort. `docs/models.md` has the mathematics.
//!
//! Everyone reads the state from before the step, and what they do to others is collected in order, so threads change nothing.

mod agent;
mod avoidance;
mod bodies;
mod bystanders;
mod contact;
mod effort;
mod half_plane;
mod intent;
mod linear_program;
mod neighbours;
mod search;
mod solver;
mod squeeze;
mod step;
#[cfg(test)]
mod tests;

use fearless_simd::Level;
use glam::Vec2;
use rayon::prelude::*;

use super::{
    Person, Population, SceneTables, StepInput,
    behaviour::{
        BehaviourContext, BehaviourEvents, BehaviourState,
        admit::ENTRY_ROOM,
        ball_games::{BallGame, Kick},
        groups::GroupMembers,
    },
    bodies::{BodyForce, BodyIndex, PersonCollider, RigidBodies},
    grid::Grid,
    lanes::instruction_sets,
};
use crate::{scene::Model, world::World};
use agent::Agent;
use contact::{ContactForce, Receiver};
use effort::Clusters;
use neighbours::Disc;
use step::AgentStepper;

/// The people that a thread takes at a time.
const CHUNK: usize = 256;

/// What is the same for everyone in a step.
struct StepContext<'step> {
    world: &'step World,
    tables: &'step SceneTables,
    input: &'step StepInput,
    behaviour: BehaviourContext<'step>,
    model: Model,
    level: Level,
    /// The length of the step.
    seconds: f32,
    has_contact: bool,
    /// The cosine of the half-angle of the cone within which forces are passed on.
    contact_cosine: f32,
    /// As the step begins, in the order of the grid.
    agents: &'step [Agent],
    discs: &'step [Disc],
    grid: &'step Grid,
    group_members: &'step GroupMembers,
    bodies: &'step BodyIndex,
    ball_game: &'step BallGame,
    clusters: &'step Clusters,
}

/// What one chunk of people did to anything but themselves.
#[derive(Default)]
struct ChunkEffects {
    forces: Vec<ContactForce>,
    kicks: Vec<Kick>,
    /// The indices of the agents who may collide with a rigid body.
    near_bodies: Vec<usize>,
    events: BehaviourEvents,
    /// How many found no permitted velocity.
    infeasible: u32,
}

/// All that lasts from step to step, and that a rewind restores.
#[derive(Clone)]
pub(super) struct VelocityState {
    agents: Vec<Agent>,
    pub behaviour: BehaviourState,
}

pub(super) struct VelocityCrowd {
    pub state: VelocityState,
    /// How many found no permitted velocity in the last step.
    infeasible: u32,
    /// The instruction set in use.
    pub level: Level,
    // The rest is worked out anew in each step.
    sorted: Vec<Agent>,
    discs: Vec<Disc>,
    /// In the order of the state's agents.
    positions: Vec<Vec2>,
    grid: Grid,
    group_members: GroupMembers,
    bodies: BodyIndex,
    ball_game: BallGame,
    clusters: Clusters,
}

impl VelocityState {
    /// Everyone who is present, with their slots.
    pub fn everyone(&self) -> impl Iterator<Item = (u32, &Person)> {
        self.agents.iter().map(|agent| (agent.slot, &agent.person))
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        self.behaviour.by_slot(self.everyone(), stride)
    }
}

impl VelocityCrowd {
    pub fn new(tables: &SceneTables, population: Population) -> Self {
        let (behaviour, people) = BehaviourState::from_population(population);
        let present = people.into_iter().zip(0..).filter(|(person, _)| person.is_present());
        let agents = present.map(|(person, slot)| Agent::new(slot, person)).collect();
        Self {
            state: VelocityState { agents, behaviour },
            infeasible: 0,
            level: instruction_sets::chosen(),
            sorted: Vec::new(),
            discs: Vec::new(),
            positions: Vec::new(),
            grid: Grid::default(),
            group_members: GroupMembers::new(tables),
            bodies: BodyIndex::default(),
            ball_game: BallGame::default(),
            clusters: Clusters::default(),
        }
    }

    /// `seconds` is the length of the step.
    pub fn step(
        &mut self,
        world: &World,
        tables: &SceneTables,
        input: &StepInput,
        rigid: Option<&mut RigidBodies>,
        seconds: f32,
    ) {
        self.build_indices(world, tables, rigid.as_deref());
        let mut effects = self.move_agents(world, tables, input, seconds);
        self.infeasible = effects.iter().map(|effects| effects.infeasible).sum();
        let on_bodies = self.pass_forces(&effects);
        if let Some(rigid) = rigid {
            self.move_bodies(world, tables, rigid, &effects, &on_bodies, seconds);
        }
        if effects.iter().any(|effects| effects.events.has_exits()) || !world.building.seams.is_empty() {
            self.state.agents.retain(|agent| agent.person.is_present() && agent.is_ghost == 0);
        }
        self.state.behaviour.finish_step(input.step, effects.iter_mut().map(|effects| &mut effects.events));
        self.admit(input);
    }

    /// Makes ready all that people look up about each other in a step.
    fn build_indices(&mut self, world: &World, tables: &SceneTables, rigid: Option<&RigidBodies>) {
        self.group_members.refresh(self.state.everyone());
        if !world.building.seams.is_empty() {
            let ghost =
                |agent: &Agent| Some(Agent { person: agent.person.ghost(&tables.uniforms)?, is_ghost: 1, ..*agent });
            let ghosts: Vec<Agent> = self.state.agents.iter().filter_map(ghost).collect();
            self.state.agents.extend(ghosts);
        }
        let agents = &self.state.agents;
        self.positions.clear();
        self.positions.extend(agents.iter().map(|agent| agent.person.position));
        self.grid.sort(world.size, self.positions.iter().copied());
        self.sorted.clear();
        self.discs.clear();
        self.sorted.extend(self.grid.order.iter().map(|index| {
            let agent = &agents[*index as usize];
            let agent = Agent { radius: squeeze::radius(tables, &agent.person), ..*agent };
            self.discs.push(Disc::of(&agent));
            agent
        }));
        if let Some(rigid) = rigid {
            self.bodies.refresh(world, &rigid.poses);
            self.ball_game = BallGame::new(world, &rigid.poses);
        }
        if world.scene.model == Model::Ple {
            self.clusters.refresh(world.size, agents);
        }
    }

    /// Afterwards the agents are in the order of `sorted`.
    fn move_agents(
        &mut self,
        world: &World,
        tables: &SceneTables,
        input: &StepInput,
        seconds: f32,
    ) -> Vec<ChunkEffects> {
        let VelocityState { agents: next, behaviour: state, .. } = &mut self.state;
        let context = StepContext {
            world,
            tables,
            input,
            behaviour: BehaviourContext { world, tables, step: input.step, state, ball_game: Some(&self.ball_game) },
            model: world.scene.model,
            level: self.level,
            seconds,
            has_contact: world.scene.model == Model::Orca && tables.contact.strength > 0.0,
            contact_cosine: libm::cosf(tables.contact.cone.to_radians()),
            agents: &self.sorted,
            discs: &self.discs,
            grid: &self.grid,
            group_members: &self.group_members,
            bodies: &self.bodies,
            ball_game: &self.ball_game,
            clusters: &self.clusters,
        };
        let move_chunk = |stepper: &mut AgentStepper, (number, chunk): (usize, &mut [Agent])| {
            stepper.step(&context, number * CHUNK, chunk)
        };
        match next.len() <= CHUNK {
            true => vec![move_chunk(&mut AgentStepper::default(), (0, next))],
            false => next.par_chunks_mut(CHUNK).enumerate().map_init(AgentStepper::default, move_chunk).collect(),
        }
    }

    /// Hands people the forces that they will feel in the next step, and gives those on rigid bodies.
    fn pass_forces(&mut self, effects: &[ChunkEffects]) -> Vec<BodyForce> {
        let mut on_bodies = Vec::new();
        for &ContactForce { receiver, force } in effects.iter().flat_map(|effects| &effects.forces) {
            match receiver {
                Receiver::Agent(index) => self.state.agents[index].received.add(force),
                Receiver::Body { piece, spot } => on_bodies.push(BodyForce { piece, spot, force }),
            }
        }
        on_bodies
    }

    fn move_bodies(
        &mut self,
        world: &World,
        tables: &SceneTables,
        rigid: &mut RigidBodies,
        effects: &[ChunkEffects],
        forces: &[BodyForce],
        seconds: f32,
    ) {
        let agents = &mut self.state.agents;
        let kicks = effects.iter().flat_map(|effects| &effects.kicks);
        for kick in kicks.clone() {
            rigid.set_velocity(kick.piece, kick.velocity);
        }
        let collides =
            |index: &usize| !kicks.clone().any(|kick| kick.passes_through(self.sorted[*index].person.position));
        let colliding: Vec<usize> =
            effects.iter().flat_map(|effects| effects.near_bodies.iter().copied()).filter(collides).collect();
        let collider = |&index: &usize| {
            let before = &self.sorted[index];
            PersonCollider {
                position: before.person.position,
                velocity: agents[index].person.velocity,
                radius: before.radius,
                mass: tables.velocity_rows[before.person.state_row()].mass,
            }
        };
        let colliders: Vec<PersonCollider> = colliding.iter().map(collider).collect();
        let velocity_changes = rigid.step(world, seconds, forces, &colliders, tables.controls.drag);
        for ((index, collider), change) in colliding.into_iter().zip(colliders).zip(velocity_changes) {
            agents[index].received.add(change * (tables.contact.strength * collider.mass / seconds));
        }
    }

    fn admit(&mut self, input: &StepInput) {
        let spots = input.candidates.iter().map(|candidate| candidate.person.position);
        let is_crowded: Vec<bool> = spots.map(|spot| self.grid.within(spot, ENTRY_ROOM).next().is_some()).collect();
        let VelocityState { agents, behaviour, .. } = &mut self.state;
        behaviour.admit(input, &is_crowded, |slot, person| agents.push(Agent::new(slot, person)));
    }
}
