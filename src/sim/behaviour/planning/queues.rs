//! Picks the queue with the least expected wait, for those who come near a `Shortest`.

use super::PlanningContext;
use crate::{
    sim::{Memory, Person},
    world::{Destination, PLACES_PER_PERSON, QUEUE_SPACING, Queue},
};

/// People choose from this many metres before the nearest of the lines.
const CHOOSING_DISTANCE: f32 = 8.0;
/// A second of walking weighs this much even where the wait would swallow it, so that of two equal queues the nearer wins.
const WALKING_WEIGHT: f32 = 0.1;

/// The seconds until someone would be served at a goal for which so many are queueing or on their way.
fn expected_wait(context: PlanningContext, person: &Person, goal: usize, ahead: u32) -> Option<f32> {
    let field = context.world.goals[goal].field()?;
    let front = *context.world.goals[goal].queue.as_ref()?.places.first()?;
    let walk = context.remaining(field, person).max(front.distance(person.position)) / person.free_speed.max(0.1);
    Some(walk.max(ahead as f32 * context.tables.mean_service_seconds[goal]) + WALKING_WEIGHT * walk)
}

/// The metres by which so many people reach past the line that was laid out.
fn overflow(queue: &Queue, people: u32) -> f32 {
    ((people * PLACES_PER_PERSON) as usize).min(queue.places.len()).saturating_sub(queue.laid_out) as f32
        * QUEUE_SPACING
}

pub(super) fn choose_queues(context: PlanningContext, memories: &mut [Memory]) {
    let goals = &context.world.goals;
    // Those who are on their way count too, or everyone would make for the same short queue.
    let mut committed = vec![0u32; goals.len()];
    for (_, person) in context.everyone() {
        let queueing = context.world.state(person.state_row()).queue.map(|(goal, _)| goal);
        if let Some(goal) = queueing.or(context.goal_of(person)) {
            committed[goal] += 1;
        }
    }
    for (slot, person) in context.everyone() {
        let Some(choice) = context.goal_of(person).filter(|_| memories[slot].chosen_way().is_none()) else { continue };
        let Destination::Shortest { of, field, .. } = &goals[choice].destination else { continue };
        let overflows = of.iter().filter_map(|&goal| Some(overflow(goals[goal].queue.as_ref()?, committed[goal])));
        if field
            .is_none_or(|field| context.remaining(field, person) > CHOOSING_DISTANCE + overflows.fold(0.0, f32::max))
        {
            continue;
        }
        let waits = of
            .iter()
            .zip(0..)
            .filter_map(|(&goal, way)| Some((expected_wait(context, person, goal, committed[goal])?, way)));
        let Some((_, way)) = waits.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
        // A group queues together.
        for member in context.group_of(slot).filter(|&member| context.goal_of(&context.people[member]) == Some(choice))
        {
            memories[member].set_chosen_way(Some(way));
            committed[of[way as usize]] += 1;
        }
    }
}
