//! The rows that the `queue` kernels work on.

use glam::Vec2;

use super::step_at;
use crate::{
    gpu::shared_struct,
    world::{CompiledState, QueuePhase, Tuning, World},
};

shared_struct! {
    /// The part of a state that concerns a queue.
    Line {
        /// A `QueuePhase`, or 0 in a state with no queue.
        part: u32,
        /// The index of its goal, and that goal's floor field.
        desk: u32,
        field: u32,
        /// From one person who is served to the next.
        steps: u32,
    }
}

impl Line {
    pub(super) fn of(state: &CompiledState, world: &World, tuning: &Tuning) -> Self {
        let line = |(goal, part): (usize, QueuePhase)| {
            let (field, steps) = (world.goals[goal].field()?, step_at(tuning.serving[goal]?.into()));
            Some(Self { part: part as u32, desk: goal as u32, field, steps })
        };
        state.queue.and_then(line).unwrap_or_default()
    }
}

shared_struct! {
    /// One goal's queue, as the last step left it; and in its last two fields, what this step gathers.
    QueueState {
        first_place: u32,
        places: u32,
        in_line: u32,
        /// The slot, counted from 1, that is served in this step.
        called: u32,
        /// The step from which the next may be called.
        free_at: u32,
        claim: u32,
        next_free: u32,
    }
}

shared_struct! {
    QueuePlace {
        position: Vec2,
        /// How many stood nearer the front in the last step, and how many stand here in this one.
        in_front: u32,
        counted: u32,
    }
}

/// At the start of a run. There is a desk for every goal, if any has a queue.
pub(super) fn empty(world: &World) -> (Vec<QueueState>, Vec<QueuePlace>) {
    let (mut desks, mut places) = (Vec::new(), Vec::new());
    for spots in world.goals.iter().map(|goal| goal.queue.as_ref().map_or(&[][..], |queue| &queue.places)) {
        desks.push(QueueState {
            first_place: places.len() as u32,
            places: spots.len() as u32,
            ..QueueState::default()
        });
        places.extend(spots.iter().map(|&position| QueuePlace { position, ..QueuePlace::default() }));
    }
    (if places.is_empty() { Vec::new() } else { desks }, places)
}
