//! Lets those who could take the stairs take a lift, as long as that is quicker with the wait for it.

use super::{Shaft, field_of};
use crate::sim::{LiftPhase, Memory, Person, behaviour::planning::PlanningContext, lift_car::trip_seconds};

/// The seconds that a full car spends at its stops in one round trip.
const STOP_SECONDS: f32 = 45.0;
/// The speed at which waits are turned into metres, in m/s.
const WALKING_SPEED: f32 = 1.3;
/// People turn to a lift to gain this many metres, and give it up only to gain as many.
const LEAST_GAIN: f32 = 5.0;

pub(in crate::sim::behaviour::planning) fn weigh_lifts_against_stairs(
    context: PlanningContext,
    memories: &mut [Memory],
) {
    let building = &context.world.building;
    let people_a_second = |shaft: &Shaft| {
        let [lowest, highest] =
            [0, shaft.lift.stops.len() - 1].map(|stop| building.levels[shaft.lift.stops[stop]].elevation);
        shaft.lift.standing.len() as f32 / (STOP_SECONDS + 2.0 * trip_seconds(shaft.lift, highest - lowest))
    };
    let metres_each = WALKING_SPEED / Shaft::all(context).iter().map(people_a_second).sum::<f32>();

    let mut ahead = 0.0;
    let mut undecided = Vec::new();
    for (slot, person) in context.everyone() {
        let link_use = memories[slot].link_use;
        let has_choice = context.tables.states[person.state_row()].is_step_free == 0;
        match link_use.phase() {
            None | Some(LiftPhase::Waiting) if has_choice => {
                let rank = if link_use.phase().is_some() { link_use.rank() } else { usize::MAX };
                undecided.push((!link_use.prefers_lift(), rank, slot));
            }
            Some(LiftPhase::Waiting) => ahead += 1.0,
            _ => {}
        }
    }
    // Those who have waited longest choose first, and each counts for all who come after.
    undecided.sort_unstable();
    for (is_new, _, slot) in undecided {
        let person = &context.people[slot];
        let gain = field_of(context, person, &memories[slot]).map_or(0.0, |field| gain(context, field, person));
        let prefers = gain > 0.0 && gain > ahead * metres_each + if is_new { LEAST_GAIN } else { -LEAST_GAIN };
        memories[slot].link_use.set_prefers_lift(prefers);
        ahead += f32::from(prefers);
    }
}

/// The metres that the step-free way saves someone, if a lift comes soon.
fn gain(context: PlanningContext, field: u32, person: &Person) -> f32 {
    let fields = &context.tables.fields;
    let [by_stairs, by_lift] = [false, true]
        .map(|is_step_free| fields.way(&context.world.walls, fields.variant(field, is_step_free), person.position));
    by_stairs.remaining - by_lift.remaining
}
