//! Finds those who have come up to a lift, and picks one for them where several stand together.

use super::{Passenger, Shaft, field_of};
use crate::sim::{LiftPhase, Memory, Person, behaviour::planning::PlanningContext};

/// People begin to wait from this many metres before a door, plus so many times the root of the number who wait there.
const CALLING_DISTANCE: f32 = 3.0;
const CROWD_RADIUS: f32 = 0.5;
/// They choose among the lifts within this many metres that leave them at most so many metres worse off.
const BANK_DISTANCE: f32 = 10.0;
const BANK_DETOUR: f32 = 15.0;
/// A metre to the door weighs as much as this share of a car's load.
const WALK_WEIGHT: f32 = 0.02;

/// One lift at one level.
struct Door {
    shaft: usize,
    stop: usize,
    waiting: usize,
}

/// `passengers` are by lift.
pub(super) fn add_newcomers(
    context: PlanningContext,
    shafts: &[Shaft],
    memories: &[Memory],
    passengers: &mut [Vec<Passenger>],
) {
    let building = &context.world.building;
    let mut doors: Vec<Vec<Door>> = building.levels.iter().map(|_| Vec::new()).collect();
    for (index, shaft) in shafts.iter().enumerate() {
        let mut waiting = vec![0; shaft.lift.stops.len()];
        passengers[index]
            .iter()
            .filter(|it| it.phase == LiftPhase::Waiting)
            .flat_map(|it| it.stop)
            .for_each(|stop| waiting[stop] += 1);
        for (stop, &level) in shaft.lift.stops.iter().enumerate() {
            doors[level].push(Door { shaft: index, stop, waiting: waiting[stop] });
        }
    }
    for (slot, person) in context.everyone().filter(|(slot, _)| memories[*slot].link_use.phase().is_none()) {
        let Some(doors) = building.index.cell_at(person.position).chart().and_then(|chart| doors.get_mut(chart)) else {
            continue;
        };
        let position = building.to_plan(person.position);
        let newcomer = |phase, door: &Door, destination| Passenger {
            slot,
            phase,
            rank: usize::MAX,
            places: shafts[door.shaft].places_for(person),
            position,
            stop: Some(door.stop),
            destination,
        };
        let field = field_of(context, person, &memories[slot]).filter(|_| person.is_walking());
        let wanted =
            field.filter(|&field| doors.iter().any(|door| is_coming_to(&shafts[door.shaft], door, field, person)));
        let inside = doors.iter().position(|door| shafts[door.shaft].has_in_car(person));
        let chosen = wanted.and_then(|field| choose(shafts, doors, field, person));
        if let Some((door, destination)) = chosen.filter(|(door, _)| inside.is_none_or(|inside| inside == *door)) {
            doors[door].waiting += 1;
            passengers[doors[door].shaft].push(newcomer(LiftPhase::Waiting, &doors[door], Some(destination)));
        } else if let Some(door) = inside.map(|inside| &doors[inside]) {
            // They have been pushed in.
            passengers[door.shaft].push(newcomer(LiftPhase::Leaving, door, None));
        }
    }
}

/// The metres from someone to a door, if they are within so many and can walk straight there.
fn distance_in_sight(shaft: &Shaft, door: &Door, person: &Person, most: f32) -> Option<f32> {
    let doorstep = shaft.at_stop(door.stop, shaft.lift.doorstep());
    Some(doorstep.distance(person.position))
        .filter(|distance| *distance <= most && shaft.context.world.walls.is_in_sight(doorstep, person.position))
}

fn is_coming_to(shaft: &Shaft, door: &Door, field: u32, person: &Person) -> bool {
    /// A floor field is this near to the true length of a way, at worst.
    const ACCURACY: f32 = 0.95;
    let range = CALLING_DISTANCE + CROWD_RADIUS * (door.waiting as f32).sqrt();
    distance_in_sight(shaft, door, person, range).is_some() && shaft.leads_in(field, person, door.stop) && {
        // A way that leads elsewhere is shorter than that through this car.
        let centre = shaft.lift.centre;
        let straight = shaft.at_stop(door.stop, centre).distance(person.position);
        shaft.context.remaining(field, person)
            >= shaft.remaining(field, person, door.stop, centre) + ACCURACY * straight - 0.3
    }
}

/// The index of the door with the fewest before them, and the stop to go to.
fn choose(shafts: &[Shaft], doors: &[Door], field: u32, person: &Person) -> Option<(usize, usize)> {
    let option = |(index, door): (usize, &Door)| {
        let shaft = &shafts[door.shaft];
        let distance = distance_in_sight(shaft, door, person, BANK_DISTANCE)
            .filter(|_| shaft.leads_in(field, person, door.stop))?;
        let (destination, remaining) = shaft.best_stop(field, person).filter(|(stop, _)| *stop != door.stop)?;
        // Those who fit in the next car all count alike, so that it fills before another is called.
        let cars_ahead = (door.waiting / shaft.lift.standing.len()) as f32;
        Some((index, destination, remaining, cars_ahead + WALK_WEIGHT * distance))
    };
    let options: Vec<_> = doors.iter().enumerate().filter_map(option).collect();
    let least = options.iter().map(|option| option.2).fold(f32::MAX, f32::min);
    let good = options.into_iter().filter(|option| option.2 <= least + BANK_DETOUR);
    good.min_by(|a, b| a.3.total_cmp(&b.3)).map(|(index, destination, ..)| (index, destination))
}
