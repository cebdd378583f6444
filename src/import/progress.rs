//! How far the reading of a plan has got, for another thread to show.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

#[derive(Clone, Default)]
pub(crate) struct Progress(Arc<AtomicUsize>);

impl Progress {
    #[cfg(feature = "ifc")]
    pub(super) fn set(&self, done: usize, total: usize) {
        self.0.store(100 * done / total.max(1), Ordering::Relaxed);
    }

    /// Such as ", 40%"; empty for a reader that cannot tell.
    pub fn suffix(&self) -> String {
        match self.0.load(Ordering::Relaxed) {
            0 => String::new(),
            percent => format!(", {percent}%"),
        }
    }
}
