//! The choices that depend on what everyone else has chosen: which door to take, which spot to claim, which queue to join,
//! and where a lift goes.
//!
//! The host makes them for every model and back end, between two steps and at fixed intervals, one person after another.
//! It reads the people, and writes only their memories and the lifts' cars.

mod escalators;
mod lifts;
mod merging;
mod queues;
mod spots;
mod ways;

use crate::{
    scene::LinkKind,
    sim::{LiftCar, Memory, Person, SceneTables},
    world::{Segment, World},
};
pub(in crate::sim) use merging::has_stairwells;
pub(in crate::sim) use ways::choose_ways;

/// The steps from one choice of spots and queues to the next.
pub(in crate::sim) const PLANNING_INTERVAL: u32 = 5;

/// Everyone after some number of steps.
#[derive(Clone, Copy)]
pub(in crate::sim) struct PlanningContext<'run> {
    pub world: &'run World,
    pub tables: &'run SceneTables,
    pub steps: u32,
    /// By slot.
    pub people: &'run [Person],
    /// Their barriers.
    pub shut_gates: &'run [Segment],
}

impl PlanningContext<'_> {
    /// Everyone who is present, with their slots.
    fn everyone(&self) -> impl Iterator<Item = (usize, &Person)> {
        self.people.iter().enumerate().filter(|(_, person)| person.is_present())
    }

    /// The index of the goal that someone heads for or waits at.
    fn goal_of(&self, person: &Person) -> Option<usize> {
        self.world.state(person.state_row()).route.get(person.goals_reached() as usize).copied()
    }

    /// The slots of those in someone's group who are present, their own among them.
    fn group_of(&self, slot: usize) -> impl Iterator<Item = usize> {
        let slots = self.tables.states[self.people[slot].state_row()].crowd_slots.group_of(slot as u32);
        slots.map(|slot| slot as usize).filter(|&slot| self.people[slot].is_present())
    }

    /// The cost of someone's way along a floor field, in metres of open ground.
    fn remaining(&self, field: u32, person: &Person) -> f32 {
        self.tables.way(&self.world.walls, field, person).remaining
    }
}

/// `memories` are by slot.
pub(in crate::sim) fn choose_spots_and_queues(context: PlanningContext, memories: &mut [Memory]) {
    if !context.world.spots.all.is_empty() {
        spots::claim_spots(context, memories);
    }
    if context.world.has_choice_of_queues() {
        queues::choose_queues(context, memories);
    }
}

/// `cars` has one for each lift.
pub(in crate::sim) fn run_links(context: PlanningContext, cars: &mut [LiftCar], memories: &mut [Memory]) {
    /// People weigh a lift against the stairs in one round out of so many.
    const WEIGHING_ROUNDS: u32 = 4;
    if context.tables.has_stairwells {
        merging::take_turns(context, memories);
    }
    if context.world.building.has(LinkKind::Escalator) {
        escalators::stop_jammed_escalators(context, memories);
    }
    if !cars.is_empty() {
        lifts::run_lifts(context, cars, memories);
        if context.steps.is_multiple_of(WEIGHING_ROUNDS * PLANNING_INTERVAL) {
            lifts::weigh_lifts_against_stairs(context, memories);
        }
    }
}
