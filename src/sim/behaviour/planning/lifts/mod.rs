//! Runs the lifts: who waits for which, who gets in and out, and where each car goes.
//!
//! A floor field that leads through a lift ends in the middle of its car, and begins again in the car at another stop.
//! So the field says who wants a lift, and where they want to go. All that is kept of them is in their memories.

mod calls;
mod car;
mod preference;

use glam::Vec2;

use super::PlanningContext;
use crate::{
    scene::ADULT_MASS,
    sim::{LiftCar, LiftPhase, Memory, NONE, Person, behaviour::navigate::current_leg},
    world::{Lift, UNREACHABLE},
};
pub(super) use preference::weigh_lifts_against_stairs;

/// Someone who gets out is out of the way from this many metres before the door.
const CLEAR_DISTANCE: f32 = 0.8;

/// Someone who waits for a lift, or is in it, or on their way in or out.
#[derive(Debug, Clone, Copy)]
struct Passenger {
    slot: usize,
    phase: LiftPhase,
    rank: usize,
    /// How much of a car's capacity they take.
    places: usize,
    /// Where they are in plan.
    position: Vec2,
    /// Indices into the lift's stops: where they are unless the car is under way, and where they want to go.
    stop: Option<usize>,
    destination: Option<usize>,
}

/// One lift, as its passengers see it.
#[derive(Clone, Copy)]
struct Shaft<'run> {
    context: PlanningContext<'run>,
    link: usize,
    lift: &'run Lift,
}

/// The floor field that someone follows, if any.
fn field_of(context: PlanningContext, person: &Person, memory: &Memory) -> Option<u32> {
    let state = &context.tables.states[person.state_row()];
    let of_spot = memory.claimed_spot().map(|spot| context.world.spots.all[spot as usize].field);
    let of_queue = (state.queue.phase > 0).then_some(state.queue.field);
    of_spot.or(of_queue).or(current_leg(context.tables, person).map(|leg| leg.field)).filter(|&field| field != NONE)
}

impl<'run> Shaft<'run> {
    fn all(context: PlanningContext<'run>) -> Vec<Self> {
        context.world.building.lifts().map(|(link, lift)| Self { context, link, lift }).collect()
    }

    /// A point in plan, on the chart of a stop.
    fn at_stop(&self, stop: usize, in_plan: Vec2) -> Vec2 {
        in_plan + self.context.world.building.charts[self.lift.stops[stop]].shift
    }

    /// A car's capacity counts adults, so a wheelchair takes two places.
    fn places_for(&self, person: &Person) -> usize {
        let adults = self.context.world.state(person.state_row()).mass / ADULT_MASS;
        (adults as usize).clamp(1, self.lift.standing.len())
    }

    /// The stop on whose chart a point of the map lies.
    fn stop_of(&self, point: Vec2) -> Option<usize> {
        self.lift.stops.binary_search(&self.context.world.building.index.cell_at(point).chart()?).ok()
    }

    /// Whether someone stands in the car, at one of its stops.
    fn has_in_car(&self, person: &Person) -> bool {
        let in_plan = self.context.world.building.to_plan(person.position);
        self.lift.depth_in_car(in_plan).is_some() && self.stop_of(person.position).is_some()
    }

    /// The cost of the rest of someone's way from a point in plan, at a stop.
    fn remaining(&self, field: u32, person: &Person, stop: usize, in_plan: Vec2) -> f32 {
        self.context.remaining(field, &Person { position: self.at_stop(stop, in_plan), ..*person })
    }

    /// The stop from which the least of someone's way remains, with that.
    fn best_stop(&self, field: u32, person: &Person) -> Option<(usize, f32)> {
        let stops =
            (0..self.lift.stops.len()).map(|stop| (stop, self.remaining(field, person, stop, self.lift.centre)));
        stops.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, remaining)| *remaining < UNREACHABLE)
    }

    /// Whether someone's floor field leads into the car at a stop.
    fn leads_in(&self, field: u32, person: &Person, stop: usize) -> bool {
        let [inside, at_door] =
            [self.lift.centre, self.lift.door].map(|point| self.remaining(field, person, stop, point));
        inside < at_door
    }

    /// `None` if they have got out, or their way no longer leads through this lift.
    fn passenger(&self, slot: usize, memory: &Memory) -> Option<Passenger> {
        let person = &self.context.people[slot];
        let phase = memory.link_use.phase()?;
        let stop = self.stop_of(person.position);
        let field = field_of(self.context, person, memory);
        let destination = field.and_then(|field| self.best_stop(field, person)).map(|(stop, _)| stop);
        let wants_in = || field.zip(stop).is_some_and(|(field, stop)| self.leads_in(field, person, stop));
        let position = self.context.world.building.to_plan(person.position);
        let passenger = Passenger {
            slot,
            phase,
            rank: memory.link_use.rank(),
            places: self.places_for(person),
            position,
            stop,
            destination,
        };
        let is_at_door =
            || self.lift.depth_in_car(position).is_some() || position.distance(self.lift.door) < CLEAR_DISTANCE;
        match phase {
            LiftPhase::Riding => true,
            LiftPhase::Leaving => is_at_door(),
            LiftPhase::Waiting | LiftPhase::Boarding => wants_in() && destination != stop,
        }
        .then_some(passenger)
    }
}

/// From there they could not see their own lift, and their floor field would keep them where they are for ever.
fn is_in_another_car(shafts: &[Shaft], own: usize, passenger: &Passenger) -> bool {
    let holds = |shaft: &Shaft| shaft.has_in_car(&shaft.context.people[passenger.slot]);
    matches!(passenger.phase, LiftPhase::Waiting | LiftPhase::Boarding)
        && !holds(&shafts[own])
        && shafts.iter().any(holds)
}

/// `cars` has one for each lift.
pub(super) fn run_lifts(context: PlanningContext, cars: &mut [LiftCar], memories: &mut [Memory]) {
    let shafts = Shaft::all(context);
    let mut passengers = vec![Vec::new(); shafts.len()];
    for (slot, _) in context.everyone() {
        let memory = &mut memories[slot];
        if memory.link_use.phase().is_some() {
            let shaft = shafts.binary_search_by_key(&memory.link_use.lift(), |shaft| shaft.link).ok();
            let found = shaft.and_then(|shaft| Some((shaft, shafts[shaft].passenger(slot, memory)?)));
            match found.filter(|(own, passenger)| !is_in_another_car(&shafts, *own, passenger)) {
                Some((shaft, passenger)) => passengers[shaft].push(passenger),
                None => memory.link_use.clear_phase(),
            }
        }
    }
    passengers.iter_mut().for_each(|of_lift: &mut Vec<Passenger>| of_lift.sort_by_key(|passenger| passenger.rank));
    calls::add_newcomers(context, &shafts, memories, &mut passengers);
    for ((shaft, car), mut passengers) in shafts.into_iter().zip(cars).zip(passengers) {
        car::advance(shaft, car, &mut passengers);
        car::give_spots(shaft, car, &passengers, memories);
    }
}
