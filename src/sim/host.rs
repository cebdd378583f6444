//! The crowds that the CPU moves.

use super::{Offer, Person, Tables, Tally, cpd::cpu, replay::Replay};
use crate::World;

pub(super) enum HostCrowd {
    Cpd(Box<cpu::CpuCrowd>),
    Replay(Replay),
}

pub(super) enum Saved {
    Cpd(cpu::Saved),
    Replay(Replay),
}

fn sampled(slots: &[Person], stride: u32) -> Vec<Person> {
    slots.iter().step_by(stride as usize).copied().collect()
}

impl Saved {
    pub fn people(&self, stride: u32) -> Vec<Person> {
        match self {
            Self::Cpd(saved) => saved.people(stride),
            Self::Replay(replay) => sampled(&replay.people, stride),
        }
    }
}

impl HostCrowd {
    pub fn step(&mut self, world: &World, tables: &Tables, offer: &Offer) {
        match self {
            Self::Cpd(crowd) => crowd.step(world, tables, offer),
            Self::Replay(replay) => replay.step(world, offer.step),
        }
    }

    pub fn tallies(&self) -> &[Tally] {
        match self {
            Self::Cpd(crowd) => &crowd.tallies,
            Self::Replay(replay) => &replay.tallies,
        }
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        match self {
            Self::Cpd(crowd) => crowd.people(stride),
            Self::Replay(replay) => sampled(&replay.people, stride),
        }
    }

    /// Everyone who is present, with their slot.
    pub fn visit(&self, mut visit: impl FnMut(u32, &Person)) {
        match self {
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
            Self::Replay(replay) => Saved::Replay(replay.clone()),
        }
    }

    pub fn restore(&mut self, saved: &Saved) {
        match (self, saved) {
            (Self::Cpd(crowd), Saved::Cpd(saved)) => crowd.restore(saved),
            (Self::Replay(replay), Saved::Replay(saved)) => replay.clone_from(saved),
            _ => unreachable!("a timeline restores only snapshots of its own world"),
        }
    }
}
