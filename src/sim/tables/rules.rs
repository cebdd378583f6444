//! The transitions between states, as rows for `decide`.

use crate::{
    gpu::{declare_constants, shared_struct},
    timestep::{STEP, step_at},
    world::{Condition, Laps, Transition, Tuning, World},
};

// The values of `Rule::test`, each with the meaning that it gives to the rule's `first` and `second`.
declare_constants! {
    /// After `first` steps in the state, plus a random number of them below `second`.
    TEST_AFTER: u32 = 0;
    /// When 31 random bits, new in every step, are below `first`.
    TEST_CHANCE: u32 = 1;
    /// When 31 random bits, drawn once on entering the state, are below `first`.
    TEST_SHARE: u32 = 2;
    /// At the end of the route, with at least `first` laps done.
    TEST_ARRIVED: u32 = 3;
    /// Inside or outside the goal of the floor field `first`.
    TEST_INSIDE: u32 = 4;
    TEST_OUTSIDE: u32 = 5;
    /// Above or below the density whose bits are `first`.
    TEST_DENSER: u32 = 6;
    TEST_LOOSER: u32 = 7;
    /// On having joined a queue, or been served.
    TEST_QUEUE_PHASE_DONE: u32 = 8;
    /// From the step `first` on.
    TEST_SINCE_STEP: u32 = 9;
    /// In a cycle of `first` steps: from the step in the low half of `second`, up to the one in its high half.
    TEST_SIGNAL: u32 = 10;
    /// While a ball lies in the goal of the floor field `first`, which the host shows by a `second` of 1.
    TEST_BALL_IN: u32 = 11;
    /// Once the way `first` has been chosen.
    TEST_CHOSEN: u32 = 12;
}

shared_struct! {
    /// One transition.
    Rule {
        test: u32,
        first: u32,
        second: u32,
        /// The row of the next state.
        to: u32,
        /// Makes this rule's random bits differ from those of other rules.
        salt: u32,
        /// The person's laps become `laps * laps_kept + laps_added`.
        laps_kept: u32,
        laps_added: u32,
        /// 1 if the time in the state runs on.
        keeps_time: u32,
    }
}

/// A probability, to compare with 31 random bits. With 32, certainty would not fit in a word.
pub(super) fn chance_bits(probability: f64) -> u32 {
    (probability * f64::from(1u32 << 31)).round() as u32
}

impl Rule {
    pub(super) fn new(transition: &Transition, world: &World, tuning: &Tuning) -> Self {
        let field = |goal: usize| world.goals[goal].field().unwrap_or_default();
        let (test, first, second) = match transition.when {
            Condition::After((least, most)) => (TEST_AFTER, step_at(least), step_at(most) - step_at(least) + 1),
            Condition::ChancePerSecond(chance) => {
                (TEST_CHANCE, chance_bits(1.0 - libm::pow(1.0 - chance, STEP.into())), 0)
            }
            Condition::Share(share) => (TEST_SHARE, chance_bits(share), 0),
            Condition::Arrival(laps) => (TEST_ARRIVED, laps, 0),
            Condition::Chosen(way) => (TEST_CHOSEN, way, 0),
            Condition::QueuePhaseDone => (TEST_QUEUE_PHASE_DONE, 0, 0),
            Condition::Inside(goal) => (TEST_INSIDE, field(goal), 0),
            Condition::Outside(goal) => (TEST_OUTSIDE, field(goal), 0),
            Condition::BallIn(goal) => (TEST_BALL_IN, field(goal), 0),
            Condition::Signal(every, (from, to)) => (TEST_SIGNAL, step_at(every), step_at(from) | step_at(to) << 16),
            Condition::DenserThan(density) => (TEST_DENSER, density.to_bits(), 0),
            Condition::LooserThan(density) => (TEST_LOOSER, density.to_bits(), 0),
            Condition::Event(event) => (TEST_SINCE_STEP, tuning.events[event].map_or(u32::MAX, step_at), 0),
        };
        Self {
            test,
            first,
            second,
            to: transition.to as u32,
            salt: transition.salt,
            laps_kept: (transition.laps != Laps::Clear).into(),
            laps_added: (transition.laps == Laps::Add).into(),
            keeps_time: transition.keeps_time.into(),
        }
    }
}
