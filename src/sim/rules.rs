//! The transitions between states, as rows for the `decide` kernels.

use super::{STEP, step_at};
use crate::{
    gpu::shared_struct,
    world::{Condition, Laps, Transition, Tuning, World},
};

/// What a rule tests, and what its `first` and `second` then mean.
pub(crate) mod checks {
    /// The least steps in the state, and how many different times there are from that on.
    pub const AFTER: u32 = 0;
    /// These two hold for random bits below `first`: new ones in every step, or the same throughout the state.
    pub const CHANCE: u32 = 1;
    pub const LOT: u32 = 2;
    /// The least laps.
    pub const ARRIVED: u32 = 3;
    /// A floor field.
    pub const INSIDE: u32 = 4;
    pub const OUTSIDE: u32 = 5;
    /// The bits of a density.
    pub const DENSER: u32 = 6;
    pub const LOOSER: u32 = 7;
    /// Done with a part of queueing.
    pub const CALLED: u32 = 8;
    /// The step of an event.
    pub const SINCE_STEP: u32 = 9;
    /// The steps of a cycle; and the first in which it holds and the first in which it does not, in the low and the high half.
    pub const SIGNAL: u32 = 10;
    /// A floor field.
    pub const BALL_IN: u32 = 11;
}

/// What one lap adds to a person's `memory`; below it is the step in which their state began, modulo this.
pub(crate) const LAP: u32 = 1 << 24;
/// The most transitions in one step, so that states that lead straight back to each other do not hang.
pub(crate) const HOPS: u32 = 8;

shared_struct! {
    Rule {
        test: u32,
        first: u32,
        second: u32,
        /// The row of the next state.
        to: u32,
        salt: u32,
        /// The laps become `laps * laps_kept + laps_added`.
        laps_kept: u32,
        laps_added: u32,
    }
}

/// Chances are held against 31 random bits, so that certainty fits in a word.
pub(super) fn chance_bits(probability: f64) -> u32 {
    (probability * f64::from(1u32 << 31)).round() as u32
}

impl Rule {
    pub(super) fn of(transition: &Transition, world: &World, tuning: &Tuning) -> Self {
        let field = |goal: usize| world.goals[goal].field().unwrap_or_default();
        let (test, first, second) = match transition.when {
            Condition::After((least, most)) => (checks::AFTER, step_at(least), step_at(most) - step_at(least) + 1),
            Condition::ChancePerSecond(chance) => {
                (checks::CHANCE, chance_bits(1.0 - libm::pow(1.0 - chance, STEP.into())), 0)
            }
            Condition::Lot(below) => (checks::LOT, chance_bits(below), 0),
            Condition::Arrival(laps) => (checks::ARRIVED, laps, 0),
            Condition::Called => (checks::CALLED, 0, 0),
            Condition::Inside(goal) => (checks::INSIDE, field(goal), 0),
            Condition::Outside(goal) => (checks::OUTSIDE, field(goal), 0),
            Condition::BallIn(goal) => (checks::BALL_IN, field(goal), 0),
            Condition::Signal(every, (from, to)) => (checks::SIGNAL, step_at(every), step_at(from) | step_at(to) << 16),
            Condition::DenserThan(density) => (checks::DENSER, density.to_bits(), 0),
            Condition::LooserThan(density) => (checks::LOOSER, density.to_bits(), 0),
            Condition::Event(event) => (checks::SINCE_STEP, tuning.events[event].map_or(u32::MAX, step_at), 0),
        };
        let (laps_kept, laps_added) = match transition.laps {
            Laps::Keep => (1, 0),
            Laps::Add => (1, 1),
            Laps::Clear => (0, 0),
        };
        Self { test, first, second, to: transition.to as u32, salt: transition.salt, laps_kept, laps_added }
    }
}
