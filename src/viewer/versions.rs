//! What lets a rewind go back past an edit: a timeline for each version of the plan, from its edit until the next.

use crate::{
    Error,
    sim::{RewindBudget, Timeline},
};

/// A drag makes many versions that last a moment each. Past this many, the shortest is dropped, and the one before it
/// runs on in its place.
const MOST_VERSIONS: usize = 16;

/// The timelines of a run other than the one that is shown.
#[derive(Default)]
pub(super) struct OtherVersions {
    /// In order of time.
    earlier: Vec<Timeline>,
    /// The latest first. There are some only while an earlier version is shown.
    later: Vec<Timeline>,
}

impl OtherVersions {
    pub fn earliest(&self) -> Option<&Timeline> {
        self.earlier.first()
    }

    pub fn latest(&self) -> Option<&Timeline> {
        self.later.first()
    }

    /// Keeps a timeline that an edit ends at its present step. Whatever came after that is dropped.
    pub fn end_with(&mut self, mut ended: Timeline) {
        self.later.clear();
        let end = ended.simulation.steps();
        // Its own beginning has been forgotten, so nothing leads up to it.
        if ended.earliest() > ended.began {
            self.earlier.clear();
        }
        if end > ended.began {
            ended.forget_later_snapshots();
            self.earlier.push(ended);
        }
        if self.earlier.len() > MOST_VERSIONS {
            let end_of = |index: usize| self.earlier.get(index + 1).map_or(end, |next| next.began);
            let shortest = (1..self.earlier.len()).min_by_key(|&index| end_of(index) - self.earlier[index].began);
            self.earlier.remove(shortest.unwrap_or(0));
        }
        while self.earlier.len() > 1 && self.earlier.iter().map(Timeline::bytes).sum::<usize>() > RewindBudget::BUDGET {
            self.earlier.remove(0);
        }
    }

    /// Whether a step belongs to another version than the shown one, which began at `began`.
    pub fn has(&self, step: u32, began: u32) -> bool {
        (step < began && !self.earlier.is_empty()) || self.later.last().is_some_and(|next| next.began <= step)
    }

    /// Takes the shown timeline, and gives the one that a step belongs to.
    pub fn exchange(&mut self, mut shown: Timeline, step: u32) -> Timeline {
        while let Some(earlier) = self.earlier.pop_if(|_| step < shown.began) {
            self.later.push(std::mem::replace(&mut shown, earlier));
        }
        while let Some(later) = self.later.pop_if(|next| next.began <= step) {
            self.earlier.push(std::mem::replace(&mut shown, later));
        }
        shown
    }

    /// After the GPU has failed. Its snapshots are gone, so of the earlier versions only those on the CPU are kept.
    pub fn fall_back(&mut self, cause: &Error) {
        self.earlier.retain(|timeline| timeline.simulation.on_gpu().is_none());
        self.later.iter_mut().for_each(|timeline| super::fall_back(timeline, cause));
    }
}
