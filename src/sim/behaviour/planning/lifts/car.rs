//! One car's round: it lets people out and in, and goes on by collective control.
//!
//! A car with riders stops for them, and for those on its way who go its way. An empty one fetches whoever has waited longest.

use glam::Vec2;

use super::{Passenger, Shaft};
use crate::sim::{
    CarPhase, LiftCar, LiftPhase, Memory,
    lift_car::{DOOR_SECONDS, trip_seconds},
    seconds,
};
use crate::world::Lift;

/// The doors stay open for this many seconds after the last person got in or out, and for so many if someone is still trying to.
const DWELL_SECONDS: f32 = 1.0;
const PATIENCE_SECONDS: f32 = 15.0;
/// An empty car takes nobody in while others have waited for longer than they, and for over this many seconds.
const OVERDUE_SECONDS: f64 = 90.0;
/// Someone is in the car from this many metres past its door.
const ABOARD_DEPTH: f32 = 0.15;
/// Those who get in head for a point this many metres inside the door, and those who get out for one so many outside.
const INNER_AIM: f32 = 0.5;
const OUTER_AIM: f32 = 2.0;
/// Those who leave past other riders shuffle to this many metres inside the door, and walk on once within so many of it.
const EXIT_DEPTH: f32 = 0.25;
const EXIT_REACH: f32 = 0.35;

impl Passenger {
    fn is_waiting_at(&self, stop: usize) -> bool {
        self.phase == LiftPhase::Waiting && self.stop == Some(stop)
    }

    fn goes_up(&self) -> bool {
        self.destination > self.stop
    }

    /// Someone whose way has come to an end leaves at the next stop.
    fn gets_out_at(&self, stop: usize) -> bool {
        self.phase == LiftPhase::Riding && self.destination.is_none_or(|destination| destination == stop)
    }
}

fn count(passengers: &[Passenger], phase: LiftPhase) -> usize {
    passengers.iter().filter(|passenger| passenger.phase == phase).count()
}

/// `passengers` are in the order of their ranks.
pub(super) fn advance(shaft: Shaft, car: &mut LiftCar, passengers: &mut [Passenger]) {
    let steps = shaft.context.steps;
    let mut is_called = vec![false; car.calls.len()];
    passengers
        .iter()
        .filter(|it| it.phase == LiftPhase::Waiting)
        .flat_map(|it| it.stop)
        .for_each(|stop| is_called[stop] = true);
    car.calls
        .iter_mut()
        .zip(is_called)
        .for_each(|(call, is_called)| *call = call.or(Some(steps)).filter(|_| is_called));
    let lift = shaft.lift;

    let elapsed = car.seconds_in_phase(seconds(steps));
    let elevation = |stop: usize| shaft.context.world.building.levels[lift.stops[stop]].elevation;
    let next = match car.phase {
        CarPhase::Moving(from) if elapsed >= trip_seconds(lift, (elevation(car.stop) - elevation(from)).abs()) => {
            CarPhase::Opening
        }
        CarPhase::Opening if elapsed >= DOOR_SECONDS => CarPhase::Open,
        CarPhase::Open => match exchange(shaft, car, passengers) {
            true => CarPhase::Closing,
            false => return,
        },
        CarPhase::Closing if elapsed < DOOR_SECONDS => return,
        CarPhase::Closing | CarPhase::Idle => match next_stop(shaft, car, passengers) {
            None => CarPhase::Idle,
            Some(stop) if stop == car.stop => CarPhase::Opening,
            Some(stop) => {
                car.is_going_up = stop > car.stop;
                CarPhase::Moving(std::mem::replace(&mut car.stop, stop))
            }
        },
        _ => return,
    };
    car.phase = next;
    car.since = steps;
}

/// The stop that has been called for longest, with the step since which it has.
fn oldest_call(car: &LiftCar) -> Option<(u32, usize)> {
    car.calls.iter().enumerate().filter_map(|(stop, call)| Some(((*call)?, stop))).min()
}

fn next_stop(shaft: Shaft, car: &LiftCar, passengers: &[Passenger]) -> Option<usize> {
    let riders = || passengers.iter().filter(|it| it.phase == LiftPhase::Riding);
    let wanted = || riders().map(|rider| rider.destination.unwrap_or(car.stop));
    let is_ahead = |stop: usize, is_up: bool| if is_up { stop > car.stop } else { stop < car.stop };
    let Some(any) = wanted().next() else { return oldest_call(car).map(|(_, stop)| stop) };
    let is_up = if wanted().any(|stop| is_ahead(stop, car.is_going_up)) { car.is_going_up } else { any > car.stop };
    let has_room = riders().map(|rider| rider.places).sum::<usize>() < shaft.lift.standing.len();
    let joining = passengers.iter().filter(|it| has_room && it.phase == LiftPhase::Waiting && it.goes_up() == is_up);
    let stops = wanted().filter(|&stop| stop == car.stop || is_ahead(stop, is_up));
    let stops = stops.chain(joining.flat_map(|it| it.stop).filter(|&stop| is_ahead(stop, is_up)));
    stops.min_by_key(|stop| stop.abs_diff(car.stop))
}

/// Lets people out and then in, while the doors are open. Says whether they can close.
fn exchange(shaft: Shaft, car: &mut LiftCar, passengers: &mut [Passenger]) -> bool {
    let Shaft { context, lift, .. } = shaft;
    let here = car.stop;
    let others_stay = passengers.iter().any(|it| it.phase == LiftPhase::Riding && !it.gets_out_at(here));
    let exit = lift.door - lift.outwards * EXIT_DEPTH;
    for passenger in passengers.iter_mut() {
        if passenger.gets_out_at(here) && (!others_stay || passenger.position.distance(exit) < EXIT_REACH) {
            passenger.phase = LiftPhase::Leaving;
            car.since = context.steps;
        } else if passenger.phase == LiftPhase::Boarding && lift.depth_in_car(passenger.position) > Some(ABOARD_DEPTH) {
            passenger.phase = LiftPhase::Riding;
            passenger.rank = usize::MAX;
            car.since = context.steps;
            car.calls[here] = None;
        }
    }
    let elapsed = car.seconds_in_phase(seconds(context.steps));
    let is_leaving = |it: &Passenger| it.phase == LiftPhase::Leaving && it.stop == Some(here);
    let is_inside =
        |it: &Passenger| it.gets_out_at(here) || (is_leaving(it) && lift.depth_in_car(it.position).is_some());
    if passengers.iter().any(|it| is_inside(it) || (is_leaving(it) && elapsed < PATIENCE_SECONDS)) {
        return false;
    }
    let was_boarding = count(passengers, LiftPhase::Boarding) > 0;
    if was_boarding && elapsed >= PATIENCE_SECONDS {
        passengers.iter_mut().filter(|it| it.phase == LiftPhase::Boarding).for_each(|it| it.phase = LiftPhase::Waiting);
        return true;
    }
    call_in(shaft, car, passengers);
    let is_boarding = count(passengers, LiftPhase::Boarding) > 0;
    if is_boarding && !was_boarding {
        car.since = context.steps;
    }
    !is_boarding && elapsed >= DWELL_SECONDS
}

/// Lets the first of those who go the car's way get in, as far as there is room.
fn call_in(shaft: Shaft, car: &mut LiftCar, passengers: &mut [Passenger]) {
    let here = car.stop;
    let is_aboard = |it: &&Passenger| matches!(it.phase, LiftPhase::Riding | LiftPhase::Boarding);
    let mut aboard: usize = passengers.iter().filter(is_aboard).map(|it| it.places).sum();
    let is_overdue =
        |(since, stop): (u32, usize)| stop != here && seconds(shaft.context.steps - since) > OVERDUE_SECONDS;
    if aboard == 0 && oldest_call(car).is_some_and(is_overdue) {
        return;
    }
    let Some(first) = passengers.iter().find(is_aboard).or(passengers.iter().find(|it| it.is_waiting_at(here))) else {
        return;
    };
    car.is_going_up = first.destination > Some(here);
    let going_along = passengers.iter_mut().filter(|it| it.is_waiting_at(here) && it.goes_up() == car.is_going_up);
    for passenger in going_along {
        aboard += passenger.places;
        if aboard > shaft.lift.standing.len() {
            break;
        }
        passenger.phase = LiftPhase::Boarding;
    }
}

/// Writes each passenger's phase, rank and spot.
pub(super) fn give_spots(shaft: Shaft, car: &LiftCar, passengers: &[Passenger], memories: &mut [Memory]) {
    let Shaft { context, link, lift } = shaft;
    let building = &context.world.building;
    let chart =
        if matches!(car.phase, CarPhase::Moving(_)) { building.levels.len() + link } else { lift.stops[car.stop] };
    let mut order: Vec<&Passenger> = passengers.iter().collect();
    order.sort_by_key(|passenger| passenger.rank);
    // One at a time shuffles past those who stay, once the door is free.
    let is_door_free = car.phase == CarPhase::Open
        && !passengers.iter().any(|it| {
            it.phase == LiftPhase::Leaving && it.stop == Some(car.stop) && lift.depth_in_car(it.position).is_some()
        });
    let getting_out = passengers.iter().filter(|it| is_door_free && it.gets_out_at(car.stop));
    let next_out = getting_out.min_by(|a, b| a.position.distance(lift.door).total_cmp(&b.position.distance(lift.door)));

    let mut riders = 0;
    let mut ranks = vec![0; lift.stops.len()];
    let mut waiting = vec![0; lift.stops.len()];
    let take = |count: &mut usize| std::mem::replace(count, *count + 1);
    for passenger in order {
        let stop = passenger.stop.unwrap_or(car.stop);
        let rank = take(if passenger.phase == LiftPhase::Riding { &mut riders } else { &mut ranks[stop] });
        let spot = match passenger.phase {
            LiftPhase::Riding if next_out.is_some_and(|next| next.slot == passenger.slot) => {
                shaft.at_stop(stop, lift.door - lift.outwards * EXIT_DEPTH)
            }
            LiftPhase::Riding => {
                riders += passenger.places - 1;
                room_in_car(lift, rank, passenger.places) + building.charts[chart].shift
            }
            LiftPhase::Waiting => {
                let spots = &context.world.waiting_spots[link][stop];
                spots.get(take(&mut waiting[stop])).copied().unwrap_or(context.people[passenger.slot].position)
            }
            LiftPhase::Boarding => shaft.at_stop(stop, through_door(shaft, passenger, -INNER_AIM)),
            LiftPhase::Leaving => shaft.at_stop(stop, through_door(shaft, passenger, OUTER_AIM)),
        };
        let link_use = &mut memories[passenger.slot].link_use;
        link_use.set_phase(passenger.phase, link, rank);
        link_use.set_spot(&context.tables.uniforms, spot);
    }
}

/// In plan: the middle of so many places from the first on. Someone wide keeps farther from the walls.
fn room_in_car(lift: &Lift, first: usize, places: usize) -> Vec2 {
    /// In metres, for each place but the first.
    const MORE_WALL_ROOM: f32 = 0.25;
    let spots = (first..first + places).map(|place| lift.standing[place % lift.standing.len()]);
    (spots.sum::<Vec2>() / places as f32).move_towards(lift.centre, MORE_WALL_ROOM * (places - 1) as f32)
}

/// In plan: the point so many metres out of the door or, if they cannot see that yet, one on their own side of it.
fn through_door(shaft: Shaft, passenger: &Passenger, metres: f32) -> Vec2 {
    /// The metres that the line of their way keeps from the door's posts.
    const POST_ROOM: f32 = 0.2;
    let lift = shaft.lift;
    let offset = passenger.position - lift.door;
    let out = lift.outwards.dot(offset);
    let aside_at_door = lift.outwards.perp_dot(offset).abs() * (metres.abs() / (metres - out).abs().max(1e-3)).min(1.0);
    let is_clear = out * metres > 0.0 || aside_at_door < lift.door_width / 2.0 - POST_ROOM;
    lift.door + lift.outwards * if is_clear { metres } else { -(POST_ROOM + 0.1).copysign(metres) }
}
