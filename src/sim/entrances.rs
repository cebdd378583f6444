//! Who may enter in a step.
//!
//! The host offers candidates without knowing where anyone is, and the back end admits those who find room.
//! Candidates of one step keep their distance from each other, so streams can be admitted in any order.

use glam::Vec2;

use super::{Person, STEP, Seats, Stage, Tables, cpd::cpu::navigate};
use crate::{
    gpu::shared_struct,
    random::Draws,
    world::{Crowd, Entry, Region, Slab, Spots, Supply, Tuning, World},
};

/// The distance a newcomer needs from everyone else, in metres.
pub(crate) const ENTRY_ROOM: f32 = 0.5;

shared_struct! {
    /// One stream's candidates in one step.
    Intake {
        crowd: u32,
        /// How many of the crowd should have entered by now.
        due: u32,
        /// A group that is due enters whole, but never past this count.
        total: u32,
        /// They come in runs as long as the largest group.
        first_candidate: u32,
        candidates: u32,
        seats: Seats,
    }
}

/// Everything that a back end needs to know about one step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Offer {
    /// Counted from 1.
    pub step: u32,
    pub intakes: Vec<Intake>,
    pub candidates: Vec<Person>,
    /// As the step begins.
    pub slabs: Vec<Slab>,
}

pub(super) struct Entrances {
    /// Each stream's crowd, and the groups that it tries in a step.
    streams: Vec<(usize, usize)>,
    /// For each crowd, how many more are due than its rate makes since time 0. An edit changes rates in mid-run.
    pub head_starts: Vec<f64>,
    taken: Spots,
    offer: Offer,
}

impl Entrances {
    pub fn new(world: &World, head_starts: Vec<f64>) -> Self {
        let tries = |crowd: &Crowd| {
            let per_second = match crowd.supply {
                _ if world.cast.is_some() => return None,
                Supply::AtOnce => return None,
                Supply::Refill(_) => (f64::from(crowd.capacity) / 10.0).min(crate::scene::limits::RATE),
                Supply::Stream { rate, .. } => rate,
            };
            Some(8 + (4.0 * per_second * f64::from(STEP) / f64::from(crowd.groups.0.midpoint(crowd.groups.1))) as usize)
        };
        let streams =
            world.crowds.iter().enumerate().filter_map(|(index, crowd)| Some((index, tries(crowd)?))).collect();
        Self { streams, head_starts, taken: Spots::new(world.size), offer: Offer::default() }
    }

    pub fn streams(&self) -> usize {
        self.streams.len()
    }

    pub fn most_candidates(&self, world: &World) -> usize {
        self.streams.iter().map(|&(crowd, tries)| tries * world.crowds[crowd].groups.1 as usize).sum()
    }

    pub fn offer(&mut self, world: &World, tables: &Tables, tuning: &Tuning, seed: u64, step: u32) -> &Offer {
        let Self { streams, head_starts, taken, offer } = self;
        taken.clear();
        (offer.step, offer.slabs) = (step, world.slabs_at(tuning, super::seconds(step - 1)));
        offer.intakes.clear();
        offer.candidates.clear();
        // Streams that share an entrance take turns to choose first.
        for turn in 0..streams.len() {
            let (index, tries) = streams[(turn + step as usize) % streams.len()];
            let crowd = &world.crowds[index];
            let region = if let Supply::Refill(region) = &crowd.supply { region } else { &crowd.start };
            let mut draws = Draws::new(seed, u64::from(step) << 32 | index as u64);
            let (first, mut group) = (offer.candidates.len(), Vec::new());
            for _ in 0..tries {
                let spot = region.spot(&mut draws);
                let usable = || matches!(region, Region::Points(_)) || world.hindrance(&crowd.goals, spot).is_none();
                group.splice(.., [spot]);
                if taken.any_within(ENTRY_ROOM, spot)
                    || !usable()
                    || !world.gather(
                        (crowd, region),
                        &mut group,
                        crowd.groups.1 as usize,
                        (taken, ENTRY_ROOM),
                        &mut draws,
                    )
                {
                    continue;
                }
                let lot = if crowd.entries.len() > 1 { draws.unit() } else { 0.0 };
                for (member, &spot) in group.iter().enumerate() {
                    taken.add(spot);
                    let person = setting_out(world, tables, crowd.entry(lot, member), spot, &mut draws);
                    offer.candidates.push(Person { memory: step % super::rules::LAP, ..person });
                }
            }
            let candidates = (offer.candidates.len() - first) as u32;
            offer.intakes.push(Intake {
                crowd: index as u32,
                due: due(crowd, head_starts[index], step),
                total: crowd.total().unwrap_or(u32::MAX),
                first_candidate: first as u32,
                candidates,
                seats: tables.seats[index],
            });
        }
        offer
    }
}

/// How many of a crowd should have entered after this many steps.
pub(super) fn due(crowd: &Crowd, head_start: f64, steps: u32) -> u32 {
    match crowd.supply {
        Supply::AtOnce => crowd.capacity,
        Supply::Refill(_) => u32::MAX,
        Supply::Stream { rate, count } => {
            ((rate * super::seconds(steps) + head_start - 1e-9).ceil() as u32).min(count.unwrap_or(u32::MAX))
        }
    }
}

/// A newcomer, turned towards their first goal.
pub(super) fn setting_out(world: &World, tables: &Tables, entry: &Entry, spot: Vec2, draws: &mut Draws) -> Person {
    let mut person = Person::newcomer(entry.state, spot, entry.speed, draws);
    person.origin = origin_at(&tables.stage, spot);
    navigate::set_out(world, tables, &mut person);
    person.facing = person.wish.normalize_or(person.facing);
    person
}

/// As a person holds it.
pub(super) fn origin_at(stage: &Stage, spot: Vec2) -> u32 {
    let origin = (spot / stage.origin_unit).round().as_u16vec2();
    u32::from(origin.x) | u32::from(origin.y) << 16
}
