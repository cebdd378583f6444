//! Removes what is drawn across doorways, which would otherwise seal every room. Lengths are in metres.

mod openings;
mod rooms;
mod symbols;

use super::{Layer, Notes};

pub(super) fn open(layers: &mut [Layer], notes: &mut Notes) {
    let steps = [symbols::remove, openings::keep_windows, rooms::remove];
    if steps.into_iter().try_for_each(|step| step(layers, notes)).is_err() {
        notes.remark("So many lines overlap that the search for doors was given up");
    }
}

/// A search ran past its budget of work, so its step left the rest of the drawing as it was.
struct OutOfBudget;
