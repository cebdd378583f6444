//! The crowds that the CPU moves.

use super::{CrowdCounters, Person, SceneTables, StepInput, cpd::cpu, replay::Replay, velocity};
use crate::{World, world::Pose};

pub(super) enum HostCrowd {
    Cpd(Box<cpu::CpuCrowd>),
    Velocity(Box<velocity::VelocityCrowd>),
    Replay(Replay),
}

pub(super) enum Saved {
    Cpd(cpu::Saved),
    Velocity(velocity::State),
    Replay(Replay),
}

fn sampled(slots: &[Person], stride: u32) -> Vec<Person> {
    slots.iter().step_by(stride as usize).copied().collect()
}

impl Saved {
    pub fn people(&self, stride: u32) -> Vec<Person> {
        match self {
            Self::Cpd(saved) => saved.people(stride),
            Self::Velocity(state) => state.people(stride),
            Self::Replay(replay) => sampled(&replay.people, stride),
        }
    }
}

impl HostCrowd {
    pub fn step(&mut self, world: &World, tables: &SceneTables, input: &StepInput) {
        match self {
            Self::Cpd(crowd) => crowd.step(world, tables, input),
            Self::Velocity(crowd) => crowd.step(world, tables, input, super::STEP),
            Self::Replay(replay) => replay.step(world, input.step),
        }
    }

    pub fn counters(&self) -> &[CrowdCounters] {
        match self {
            Self::Cpd(crowd) => &crowd.counters,
            Self::Velocity(crowd) => &crowd.state.counters,
            Self::Replay(replay) => &replay.counters,
        }
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        match self {
            Self::Cpd(crowd) => crowd.people(stride),
            Self::Velocity(crowd) => crowd.state.people(stride),
            Self::Replay(replay) => sampled(&replay.people, stride),
        }
    }

    pub fn to_draw(&self, stride: u32) -> Vec<Person> {
        if let Self::Velocity(crowd) = self { crowd.state.to_draw(stride) } else { self.people(stride) }
    }

    pub fn poses(&self) -> &[Pose] {
        if let Self::Velocity(crowd) = self { crowd.state.poses() } else { &[] }
    }

    /// Everyone who is present, with their slot.
    pub fn visit(&self, mut visit: impl FnMut(u32, &Person)) {
        match self {
            Self::Velocity(crowd) => crowd.state.everyone().for_each(|(slot, person)| visit(slot, person)),
            Self::Cpd(crowd) => crowd.everyone().for_each(|(slot, person)| visit(slot, person)),
            Self::Replay(replay) => (0..)
                .zip(&replay.people)
                .filter(|(_, person)| person.is_present())
                .for_each(|(slot, person)| visit(slot, person)),
        }
    }

    pub fn save(&self) -> Saved {
        match self {
            Self::Cpd(crowd) => Saved::Cpd(crowd.save()),
            Self::Velocity(crowd) => Saved::Velocity(crowd.state.clone()),
            Self::Replay(replay) => Saved::Replay(replay.clone()),
        }
    }

    pub fn restore(&mut self, saved: &Saved) {
        match (self, saved) {
            (Self::Cpd(crowd), Saved::Cpd(saved)) => crowd.restore(saved),
            (Self::Velocity(crowd), Saved::Velocity(state)) => crowd.state.clone_from(state),
            (Self::Replay(replay), Saved::Replay(saved)) => replay.clone_from(saved),
            _ => unreachable!("a timeline restores only snapshots of its own world"),
        }
    }
}
