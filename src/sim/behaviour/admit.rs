//! Lets in the candidates who are due and find room, a group at a time. Twin of `admit.wgsl`.

use std::ops::Range;

use super::{
    BehaviourState,
    spawn::{SpawnRequest, StepInput},
};
use crate::{
    gpu::declare_constants,
    sim::{CrowdSlots, Person},
};

declare_constants! {
    /// The distance that a newcomer needs from everyone else, in metres.
    ENTRY_ROOM: f32 = 0.5;
    /// How many slots a stream may search in one step. This bounds the shader's loops.
    SLOT_SEARCH: u32 = 16_384;
}

/// Moves the cursor on to a group whose slots are all empty, unless `searched` reaches its limit first.
fn empty_group(slots: &CrowdSlots, is_taken: &[bool], cursor: &mut u32, searched: &mut u32) -> Option<Range<u32>> {
    while *searched < SLOT_SEARCH {
        let mut passed = 1;
        if !is_taken[(slots.first + *cursor) as usize] {
            let group = slots.group_of(slots.first + *cursor);
            if group.clone().all(|slot| !is_taken[slot as usize]) {
                return Some(group);
            }
            passed = group.end - slots.first - *cursor;
            *searched += 2 * group.len() as u32;
        }
        *cursor = (*cursor + passed) % slots.count;
        *searched += 1;
    }
    None
}

impl BehaviourState {
    /// Calls `enter` with the slot of each newcomer. `is_crowded` says for each of the step's candidates whether
    /// someone stands within `ENTRY_ROOM`, which each model finds out in its own way.
    pub fn admit(&mut self, input: &StepInput, is_crowded: &[bool], mut enter: impl FnMut(u32, Person)) {
        for request in &input.spawn_requests {
            self.admit_stream(request, input, is_crowded, &mut enter);
        }
    }

    fn admit_stream(
        &mut self,
        request: &SpawnRequest,
        input: &StepInput,
        is_crowded: &[bool],
        enter: &mut impl FnMut(u32, Person),
    ) {
        let slots = &request.crowd_slots;
        let counters = &mut self.counters[request.crowd as usize];
        let run_length = slots.largest_group as usize;
        let candidates = request.first_candidate as usize..(request.first_candidate + request.candidates) as usize;
        let mut searched = 0;
        for first in candidates.step_by(run_length) {
            if counters.entered >= request.due || counters.entered - counters.left >= slots.count {
                return;
            }
            let Some(group) = empty_group(slots, &self.is_taken, &mut counters.cursor, &mut searched) else { return };
            let size = group.len().min((request.total - counters.entered) as usize);
            let with_room = (first..first + run_length).filter(|&index| !is_crowded[index]);
            if with_room.clone().count() < size {
                continue;
            }
            for (slot, index) in group.zip(with_room).take(size) {
                let candidate = &input.candidates[index];
                let id = slots.first_id.wrapping_add(counters.entered.wrapping_mul(slots.id_stride)).max(1);
                self.is_taken[slot as usize] = true;
                self.memories[slot as usize] = candidate.memory;
                self.is_on_detour[slot as usize] = false;
                enter(slot, Person { id, ..candidate.person });
                counters.entered += 1;
            }
        }
    }
}
