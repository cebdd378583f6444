//! What the user is told about an import.

use std::collections::BTreeMap;

use crate::scene::printable;

/// Remarks on an import, and counts of what it skipped, guessed or repaired.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Notes {
    remarks: Vec<String>,
    /// By heading, such as "Skipped", and by what was counted.
    counts: BTreeMap<(&'static str, String), usize>,
}

impl Notes {
    pub fn remark(&mut self, words: impl Into<String>) {
        self.remarks.push(words.into());
    }

    pub fn skipped(&mut self, things: &str, count: usize) {
        self.count("Skipped", things, count);
    }

    pub fn guessed(&mut self, things: &str, count: usize) {
        self.count("Guessed", things, count);
    }

    pub fn repaired(&mut self, things: &str) {
        self.count("Repaired", things, 1);
    }

    fn count(&mut self, heading: &'static str, things: &str, count: usize) {
        if count > 0 {
            *self.counts.entry((heading, things.to_owned())).or_default() += count;
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let counts = self.counts.iter().map(|((heading, things), count)| format!("{heading}: {things} ({count})"));
        self.remarks.iter().cloned().chain(counts).map(|line| printable(&line)).collect()
    }
}
