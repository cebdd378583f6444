//! Who may enter in a step.
//!
//! The host offers candidates without knowing where anyone is, and the back end admits those who find room.
//! Candidates of one step keep their distance from each other, so streams can be admitted in any order.

use glam::Vec2;

use super::{Person, STEP, Tables, cpd::cpu::navigate};
use crate::{
    gpu::shared_struct,
    random::Draws,
    world::{Crowd, Region, Spots, Supply, World},
};

/// The distance a newcomer needs from everyone else, in metres.
pub(crate) const ENTRY_ROOM: f32 = 0.5;

shared_struct! {
    /// One stream's candidates in one step.
    Intake {
        crowd: u32,
        /// How many of the crowd should have entered by now.
        due: u32,
        first_candidate: u32,
        candidates: u32,
    }
}

/// Everything that a back end needs to know about one step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Offer {
    /// Counted from 1.
    pub step: u32,
    pub intakes: Vec<Intake>,
    pub candidates: Vec<Person>,
}

pub(super) struct Entrances {
    /// Each stream's crowd, and the spots that it tries in a step.
    streams: Vec<(usize, usize)>,
    taken: Spots,
    offer: Offer,
}

impl Entrances {
    pub fn new(world: &World) -> Self {
        let tries = |crowd: &Crowd| {
            let per_second = match crowd.supply {
                Supply::AtOnce => return None,
                Supply::Refill(_) => (f64::from(crowd.capacity) / 10.0).min(crate::scene::limits::RATE),
                Supply::Stream { rate, .. } => rate,
            };
            Some(8 + (4.0 * per_second * f64::from(STEP)) as usize)
        };
        let streams =
            world.crowds.iter().enumerate().filter_map(|(index, crowd)| Some((index, tries(crowd)?))).collect();
        Self { streams, taken: Spots::new(world.size), offer: Offer::default() }
    }

    pub fn streams(&self) -> usize {
        self.streams.len()
    }

    pub fn most_candidates(&self) -> usize {
        self.streams.iter().map(|(_, tries)| tries).sum()
    }

    pub fn offer(&mut self, world: &World, tables: &Tables, seed: u64, step: u32) -> &Offer {
        let Self { streams, taken, offer } = self;
        taken.clear();
        offer.step = step;
        offer.intakes.clear();
        offer.candidates.clear();
        // Streams that share an entrance take turns to choose first.
        for turn in 0..streams.len() {
            let (index, tries) = streams[(turn + step as usize) % streams.len()];
            let crowd = &world.crowds[index];
            let region = if let Supply::Refill(region) = &crowd.supply { region } else { &crowd.start };
            let mut draws = Draws::new(seed, u64::from(step) << 32 | index as u64);
            let first = offer.candidates.len();
            for _ in 0..tries {
                let spot = region.spot(&mut draws);
                let usable = || matches!(region, Region::Points(_)) || world.hindrance(&crowd.goals, spot).is_none();
                if !taken.any_within(ENTRY_ROOM, spot) && usable() {
                    taken.add(spot);
                    offer.candidates.push(Person {
                        memory: step % super::rules::LAP,
                        ..setting_out(world, tables, index, spot, &mut draws)
                    });
                }
            }
            let candidates = (offer.candidates.len() - first) as u32;
            offer.intakes.push(Intake {
                crowd: index as u32,
                due: due(crowd, step),
                first_candidate: first as u32,
                candidates,
            });
        }
        offer
    }
}

/// How many of a crowd should have entered after this many steps.
pub(super) fn due(crowd: &Crowd, steps: u32) -> u32 {
    match crowd.supply {
        Supply::AtOnce => crowd.capacity,
        Supply::Refill(_) => u32::MAX,
        Supply::Stream { rate, count } => {
            ((rate * super::seconds(steps) - 1e-9).ceil() as u32).min(count.unwrap_or(u32::MAX))
        }
    }
}

/// A newcomer, turned towards their first goal.
pub(super) fn setting_out(world: &World, tables: &Tables, crowd: usize, spot: Vec2, draws: &mut Draws) -> Person {
    let entry = world.crowds[crowd].draw_entry(draws);
    let mut person = Person::newcomer(entry.state, spot, entry.speed, draws);
    let origin = (spot / tables.stage.origin_unit).round().as_uvec2();
    person.origin = origin.x | origin.y << 16;
    let row = &tables.crowds[entry.state];
    if row.legs > 0 {
        person.wish = navigate::way(world, tables, &tables.legs[row.first_leg as usize], &person).direction;
        person.facing = person.wish.normalize_or(person.facing);
    }
    person
}
