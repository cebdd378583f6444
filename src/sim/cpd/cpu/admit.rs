//! Lets in the candidates who are due and find room, a group at a time. Twin of `admit.wgsl`.

use std::ops::Range;

use crate::sim::{Intake, Person, Seats, Tally, cpd::SLOT_SEARCH};

/// Moves the cursor on to a group whose slots are all empty, as far as `searched` allows.
fn empty_group(seats: &Seats, taken: &[bool], cursor: &mut u32, searched: &mut u32) -> Option<Range<u32>> {
    while *searched < SLOT_SEARCH {
        let mut passed = 1;
        if !taken[(seats.first_slot + *cursor) as usize] {
            let group = seats.group_of(seats.first_slot + *cursor);
            if group.clone().all(|slot| !taken[slot as usize]) {
                return Some(group);
            }
            passed = group.end - seats.first_slot - *cursor;
            *searched += 2 * group.len() as u32;
        }
        (*cursor, *searched) = ((*cursor + passed) % seats.slots, *searched + 1);
    }
    None
}

/// `crowded` says for each of the step's candidates whether someone stands too near, and `taken` which slots are in use.
pub(in crate::sim) fn admit(
    intake: &Intake,
    candidates: &[Person],
    crowded: &[bool],
    taken: &mut [bool],
    tally: &mut Tally,
    mut enter: impl FnMut(u32, Person),
) {
    let (seats, mut searched) = (&intake.seats, 0);
    for first in (intake.first_candidate..intake.first_candidate + intake.candidates).step_by(seats.most as usize) {
        if tally.entered >= intake.due || tally.entered - tally.left >= seats.slots {
            return;
        }
        let Some(group) = empty_group(seats, taken, &mut tally.cursor, &mut searched) else { return };
        let size = group.len().min((intake.total - tally.entered) as usize);
        let with_room = (first as usize..(first + seats.most) as usize).filter(|&index| !crowded[index]);
        if with_room.clone().count() < size {
            continue;
        }
        for (slot, index) in group.zip(with_room).take(size) {
            let id = seats.first_id.wrapping_add(tally.entered.wrapping_mul(seats.id_stride)).max(1);
            taken[slot as usize] = true;
            enter(slot, Person { id, ..candidates[index] });
            tally.entered += 1;
        }
    }
}
