//! One interface to the three things that move people on the CPU: CPD, the velocity models, and a replay.

use super::{
    CrowdCounters, Memory, Person, Population, STEP, SceneTables, StepInput,
    behaviour::queue::QueueState,
    bodies::RigidBodies,
    cpd::cpu::{CpdSnapshot, CpuCrowd},
    replay::Replay,
    velocity::{VelocityCrowd, VelocityState},
};
use crate::world::World;

pub(super) enum CpuEngine {
    Cpd(Box<CpuCrowd>),
    Velocity(Box<VelocityCrowd>),
    Replay(Replay),
}

/// A `CpuEngine`'s state, for a rewind.
pub(super) enum CpuSnapshot {
    Cpd(CpdSnapshot),
    Velocity(VelocityState),
    Replay(Replay),
}

impl CpuSnapshot {
    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        match self {
            Self::Cpd(snapshot) => snapshot.people(stride),
            Self::Velocity(state) => state.people(stride),
            Self::Replay(replay) => replay.people(stride),
        }
    }
}

impl CpuEngine {
    /// The one that the world calls for, after so many steps.
    pub fn new(world: &World, tables: &SceneTables, population: Population, steps: u32) -> Self {
        if world.replay.is_some() {
            Self::Replay(Replay::at(world, steps))
        } else if world.is_centroidal() {
            Self::Cpd(Box::new(CpuCrowd::new(world, tables, population)))
        } else {
            Self::Velocity(Box::new(VelocityCrowd::new(tables, population)))
        }
    }

    /// In CPD the rigid bodies have already made their step: see `Simulation::meet_bodies`.
    pub fn step(&mut self, world: &World, tables: &SceneTables, input: &StepInput, bodies: Option<&mut RigidBodies>) {
        match self {
            Self::Cpd(crowd) => crowd.step(world, tables, input),
            Self::Velocity(crowd) => crowd.step(world, tables, input, bodies, STEP),
            Self::Replay(replay) => replay.step(world, input.step),
        }
    }

    pub fn counters(&self) -> &[CrowdCounters] {
        match self {
            Self::Cpd(crowd) => &crowd.behaviour.counters,
            Self::Velocity(crowd) => &crowd.state.behaviour.counters,
            Self::Replay(replay) => std::slice::from_ref(&replay.counters),
        }
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        match self {
            Self::Cpd(crowd) => crowd.people(stride),
            Self::Velocity(crowd) => crowd.state.people(stride),
            Self::Replay(replay) => replay.people(stride),
        }
    }

    /// By slot; none in a replay.
    pub fn memories(&self) -> &[Memory] {
        match self {
            Self::Cpd(crowd) => crowd.behaviour.memories(),
            Self::Velocity(crowd) => crowd.state.behaviour.memories(),
            Self::Replay(_) => &[],
        }
    }

    pub fn change_memories(&mut self, change: impl FnOnce(&mut [Memory])) {
        match self {
            Self::Cpd(crowd) => crowd.behaviour.change_memories(change),
            Self::Velocity(crowd) => crowd.state.behaviour.change_memories(change),
            Self::Replay(_) => change(&mut []),
        }
    }

    pub fn queue_states(&self) -> &[QueueState] {
        match self {
            Self::Cpd(crowd) => &crowd.behaviour.queues.states,
            Self::Velocity(crowd) => &crowd.state.behaviour.queues.states,
            Self::Replay(_) => &[],
        }
    }

    /// A replay has nobody who could go on in another run.
    pub fn population(&self, world: &World, tables: &SceneTables) -> Population {
        match self {
            Self::Cpd(crowd) => crowd.behaviour.to_population(self.people(1)),
            Self::Velocity(crowd) => crowd.state.behaviour.to_population(self.people(1)),
            Self::Replay(_) => Population::empty(world, tables),
        }
    }

    /// Calls `visit` with the slot of everyone who is present.
    pub fn for_each_person(&self, mut visit: impl FnMut(u32, &Person)) {
        let visit = |(slot, person)| visit(slot, person);
        match self {
            Self::Cpd(crowd) => crowd.everyone().for_each(visit),
            Self::Velocity(crowd) => crowd.state.everyone().for_each(visit),
            Self::Replay(replay) => replay.everyone().for_each(visit),
        }
    }

    pub fn snapshot(&self) -> CpuSnapshot {
        match self {
            Self::Cpd(crowd) => CpuSnapshot::Cpd(crowd.snapshot()),
            Self::Velocity(crowd) => CpuSnapshot::Velocity(crowd.state.clone()),
            Self::Replay(replay) => CpuSnapshot::Replay(replay.clone()),
        }
    }

    pub fn restore(&mut self, snapshot: &CpuSnapshot) {
        match (self, snapshot) {
            (Self::Cpd(crowd), CpuSnapshot::Cpd(snapshot)) => crowd.restore(snapshot),
            (Self::Velocity(crowd), CpuSnapshot::Velocity(state)) => crowd.state.clone_from(state),
            (Self::Replay(replay), CpuSnapshot::Replay(snapshot)) => replay.clone_from(snapshot),
            _ => unreachable!("a timeline restores only snapshots of its own world"),
        }
    }
}
