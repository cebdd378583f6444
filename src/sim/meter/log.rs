//! The meter's sums, second by second.

use std::sync::Arc;

use super::{QueueSummary, words::EACH_MEASURE};
use crate::{Counts, World, sim::STEPS_PER_SECOND};

/// Past this, every other one is dropped.
const MOST_SAMPLES: usize = 1 << 15;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sample {
    pub steps: u32,
    pub counts: Counts,
    /// From the beginning: see `words`.
    pub sums: Vec<u64>,
    /// One for each goal that has a queue.
    pub queues: Vec<QueueSummary>,
}

impl Sample {
    /// Where the doors' words begin in `sums`. They are the last.
    pub fn first_door_word(&self, world: &World) -> usize {
        self.sums.len() - EACH_MEASURE as usize * world.doors.len()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Log {
    pub began: u32,
    /// In steps.
    interval: u32,
    /// After a rewind, those of the future stay until the run takes another course.
    regular: Vec<Arc<Sample>>,
    latest: Option<Arc<Sample>>,
}

impl Log {
    pub(super) fn beginning_at(began: u32) -> Self {
        Self { began, interval: STEPS_PER_SECOND, regular: Vec::new(), latest: None }
    }

    pub(super) fn record(&mut self, sample: Sample) {
        let sample = Arc::new(sample);
        let began = self.began;
        let is_regular = |sample: &Sample, interval| sample.steps == began || sample.steps.is_multiple_of(interval);
        let index = self.regular.partition_point(|known| known.steps < sample.steps);
        if is_regular(&sample, self.interval) && self.regular.get(index) != Some(&sample) {
            self.regular.splice(index.., [sample.clone()]);
        }
        if self.regular.len() > MOST_SAMPLES {
            self.interval *= 2;
            self.regular.retain(|sample| is_regular(sample, self.interval));
        }
        self.latest = Some(sample);
    }

    /// For when the future changes from a step on.
    pub(in crate::sim) fn forget_after(&mut self, steps: u32) {
        self.regular.retain(|sample| sample.steps <= steps);
        self.latest = None;
    }

    pub(super) fn latest_step(&self) -> Option<u32> {
        self.latest.as_ref().map(|sample| sample.steps)
    }

    /// In order.
    pub fn up_to(&self, steps: u32) -> Vec<&Sample> {
        let regular = &self.regular[..self.regular.partition_point(|sample| sample.steps <= steps)];
        let is_new = |latest: &&Arc<Sample>| {
            latest.steps <= steps && regular.last().is_none_or(|last| last.steps < latest.steps)
        };
        regular.iter().chain(self.latest.as_ref().filter(is_new)).map(Arc::as_ref).collect()
    }
}
