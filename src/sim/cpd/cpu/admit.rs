//! Lets in the candidates who are due and find room. Twin of `admit.wgsl`.

use crate::sim::{CrowdRow, Intake, Person, Tally, cpd::SLOT_SEARCH};

/// `crowded` says for each of the step's candidates whether someone stands too near, and `taken` which slots are in use.
pub(super) fn admit(
    intake: &Intake,
    crowd: &CrowdRow,
    candidates: &[Person],
    crowded: &[bool],
    taken: &mut [bool],
    tally: &mut Tally,
    mut enter: impl FnMut(u32, Person),
) {
    let mut searched = 0;
    for index in (intake.first_candidate..intake.first_candidate + intake.candidates).map(|index| index as usize) {
        if tally.entered >= intake.due || tally.entered - tally.left >= crowd.slots {
            return;
        }
        if crowded[index] {
            continue;
        }
        while taken[(crowd.first_slot + tally.cursor) as usize] {
            tally.cursor = (tally.cursor + 1) % crowd.slots;
            searched += 1;
            if searched == SLOT_SEARCH {
                return;
            }
        }
        let slot = crowd.first_slot + tally.cursor;
        let id = crowd.first_id.wrapping_add(tally.entered.wrapping_mul(crowd.id_stride)).max(1);
        taken[slot as usize] = true;
        enter(slot, Person { id, ..candidates[index] });
        tally.entered += 1;
    }
}
