//! Ctrl-C and requests to terminate, held back until recordings are finished.

use std::sync::atomic::{AtomicBool, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on the first interrupt only sets a flag; a second ends the program at once.
pub(crate) fn defer() {
    // If the host program has a handler already, that one decides.
    _ = ctrlc::set_handler(|| {
        if REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    });
}

pub(crate) fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}
