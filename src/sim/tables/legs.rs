//! A state's route, as rows for `navigate` and `spots`.

use super::{NONE, RouteLeg};
use crate::{
    sim::behaviour::spots::{GOING_TO_SIT, GOING_TO_STAND, SEATED, STANDING},
    world::{ARRIVAL, CompiledState, Destination, Goal, Posture, QUEUE_SPACING, SpotKind, World},
};

/// People begin to look for the back of a queue this many metres before its line.
const JOINING_DISTANCE: f32 = 1.5;
/// A reach that nobody comes within, even by overshooting.
const NEVER: f32 = -1e3;

/// Whether a state's people wait at a goal that is too small for spots. They stand where they are, and need no leg.
pub(super) fn waits_without_spots(state: &CompiledState, world: &World) -> bool {
    state.spot_goal.is_some_and(|goal| world.goals[goal].spots.is_none())
}

pub(super) fn legs_of(state: &CompiledState, world: &World) -> Vec<RouteLeg> {
    if waits_without_spots(state, world) {
        return Vec::new();
    }
    let leg = |(index, &goal): (usize, &usize)| {
        let goal = &world.goals[goal];
        let is_waypoint = goal.kick.is_none() && (index + 1 < state.route.len() || !state.stops_at_end);
        let mut leg = RouteLeg { passing: if is_waypoint { goal.passing_distance } else { 0.0 }, ..leg_to(goal) };
        if let (Some(spots), Some(_)) = (&goal.spots, state.spot_goal) {
            leg.first_spot = spots.indices.start as u32;
            leg.spots = spots.indices.len() as u32;
            leg.spot_use = match (state.posture, spots.kind) {
                (Posture::Walking, SpotKind::Seats) => GOING_TO_SIT,
                (Posture::Walking, _) => GOING_TO_STAND,
                (Posture::Standing, _) => STANDING,
                (Posture::Seated, _) => SEATED,
            };
        }
        leg
    };
    state.route.iter().enumerate().map(leg).collect()
}

fn leg_to(goal: &Goal) -> RouteLeg {
    // A queue may have grown far past its line. The floor field counts up to twice the metres that this is.
    let overflow = |queue: &crate::world::Queue| 2.0 * QUEUE_SPACING * (queue.places.len() - queue.laid_out) as f32;
    let without_field = RouteLeg {
        reach: goal.queue.as_ref().map_or(ARRIVAL, |queue| JOINING_DISTANCE + overflow(queue)),
        stay: goal.stay.into(),
        field: NONE,
        ..RouteLeg::default()
    };
    let field = goal.field().unwrap_or(0);
    match goal.destination {
        Destination::Opposite { center, island } => RouteLeg { center, island, ..without_field },
        Destination::Around { center, until, turn } => RouteLeg { center, until, turn, stay: 0, ..without_field },
        // It is left by choosing a queue.
        Destination::Shortest { .. } => RouteLeg { field, reach: NEVER, ..without_field },
        _ => RouteLeg { field, ..without_field },
    }
}
