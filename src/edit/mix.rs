//! Changing the shares of the kinds of people in a crowd.

use crate::scene::{Shares, index_of};

/// The kind that takes up what no other has.
const USUAL_KIND: &str = "adult";

impl Shares {
    pub fn all_adults() -> Self {
        Self(vec![(USUAL_KIND.into(), 1.0)])
    }

    pub fn share_of(&self, kind: &str) -> f64 {
        index_of(&self.0, kind).map_or(0.0, |index| self.0[index].1)
    }

    /// Gives a kind a share from 0 to 1. The others make up the rest, in the proportions that they had.
    pub fn set_share(&mut self, kind: &str, share: f64) {
        if self.0.iter().all(|(name, own)| name == kind || *own <= 0.0) {
            if kind == USUAL_KIND {
                return;
            }
            self.0.retain(|(name, _)| name == kind);
            self.0.insert(0, (USUAL_KIND.into(), 1.0));
        }
        if index_of(&self.0, kind).is_none() {
            self.0.push((kind.into(), 0.0));
        }
        let others: f64 = self.0.iter().filter(|(name, _)| name != kind).map(|(_, own)| own).sum();
        for (name, own) in &mut self.0 {
            let exact = if name == kind { share } else { *own / others * (1.0 - share) };
            *own = (exact * 1e4).round() / 1e4;
        }
        self.0.retain(|(_, own)| *own > 0.0);
    }
}
