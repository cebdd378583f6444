//! Lets in the candidates who are due and find room. Twin of `admit.wgsl`.

use crate::sim::{CrowdRow, ENTRY_ROOM, Intake, Person, Tally, cpd::SLOT_SEARCH};

/// `nearest` holds, for each candidate, who owned their spot on the map: that is the person nearest to it.
pub(super) fn admit(intake: &Intake, crowd: &CrowdRow, candidates: &[Person], nearest: &[Person], people: &mut [Person], tally: &mut Tally) {
    let mut searched = 0;
    for index in (intake.first_candidate..intake.first_candidate + intake.candidates).map(|index| index as usize) {
        if tally.entered >= intake.due || tally.entered - tally.left >= crowd.slots {
            return;
        }
        if nearest[index].is_present() && nearest[index].position.distance(candidates[index].position) < ENTRY_ROOM {
            continue;
        }
        while people[(crowd.first_slot + tally.cursor) as usize].is_present() {
            tally.cursor = (tally.cursor + 1) % crowd.slots;
            searched += 1;
            if searched == SLOT_SEARCH {
                return;
            }
        }
        let id = crowd.first_id.wrapping_add(tally.entered.wrapping_mul(crowd.id_stride)).max(1);
        people[(crowd.first_slot + tally.cursor) as usize] = Person { id, ..candidates[index] };
        tally.entered += 1;
    }
}
