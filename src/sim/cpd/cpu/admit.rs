//! Lets in the candidates who are due and find room, a group at a time. Twin of `admit.wgsl`.

use std::ops::Range;

use crate::sim::{CrowdCounters, CrowdSlots, Person, SpawnRequest, cpd::SLOT_SEARCH};

/// Moves the cursor on to a group whose slots are all empty, as far as `searched` allows.
fn empty_group(crowd_slots: &CrowdSlots, taken: &[bool], cursor: &mut u32, searched: &mut u32) -> Option<Range<u32>> {
    while *searched < SLOT_SEARCH {
        let mut passed = 1;
        if !taken[(crowd_slots.first_slot + *cursor) as usize] {
            let group = crowd_slots.group_of(crowd_slots.first_slot + *cursor);
            if group.clone().all(|slot| !taken[slot as usize]) {
                return Some(group);
            }
            passed = group.end - crowd_slots.first_slot - *cursor;
            *searched += 2 * group.len() as u32;
        }
        (*cursor, *searched) = ((*cursor + passed) % crowd_slots.slots, *searched + 1);
    }
    None
}

/// `crowded` says for each of the step's candidates whether someone stands too near, and `taken` which slots are in use.
pub(in crate::sim) fn admit(
    request: &SpawnRequest,
    candidates: &[Person],
    crowded: &[bool],
    taken: &mut [bool],
    counters: &mut CrowdCounters,
    mut enter: impl FnMut(u32, Person),
) {
    let (crowd_slots, mut searched) = (&request.crowd_slots, 0);
    for first in
        (request.first_candidate..request.first_candidate + request.candidates).step_by(crowd_slots.most as usize)
    {
        if counters.entered >= request.due || counters.entered - counters.left >= crowd_slots.slots {
            return;
        }
        let Some(group) = empty_group(crowd_slots, taken, &mut counters.cursor, &mut searched) else { return };
        let size = group.len().min((request.total - counters.entered) as usize);
        let with_room = (first as usize..(first + crowd_slots.most) as usize).filter(|&index| !crowded[index]);
        if with_room.clone().count() < size {
            continue;
        }
        for (slot, index) in group.zip(with_room).take(size) {
            let id = crowd_slots.first_id.wrapping_add(counters.entered.wrapping_mul(crowd_slots.id_stride)).max(1);
            taken[slot as usize] = true;
            enter(slot, Person { id, ..candidates[index] });
            counters.entered += 1;
        }
    }
}
