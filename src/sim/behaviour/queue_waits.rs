//! The statistics of how long people have waited in a queue. `queue.wgsl` has the twin of `record`.

use super::queue::QueueState;
use crate::{gpu::shared_struct, timestep::seconds, world::World};

/// The bins in each doubling of the wait, so that each is at most a sixteenth wide.
const BINS: u32 = 16;

shared_struct! {
    /// The waits of all who have been served, in steps.
    QueueWaits {
        served: u32,
        /// The low and the high word of their sum.
        total: [u32; 2],
        longest: u32,
        /// A histogram. The first row has a bin for each wait below 16 steps, and each further row spans one doubling.
        bins: [[u32; 16]; 21],
    }
}

/// One queue at one moment. The waits are in seconds, from joining the line to being served, and 0 until someone has been.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct QueueSummary {
    /// An index into the world's goals.
    pub goal: usize,
    pub in_line: u32,
    pub served: u32,
    pub mean_wait: f64,
    /// The wait that 95% do not exceed, to within 3%.
    pub wait_95: f64,
    pub longest_wait: f64,
}

impl QueueWaits {
    /// `steps` is below 2²⁴.
    pub(super) fn record(&mut self, steps: u32) {
        let row = (steps / BINS).checked_ilog2().map_or(0, |doublings| doublings + 1);
        let bin = (steps >> row.saturating_sub(1)) % BINS;
        self.bins[row as usize][bin as usize] += 1;
        self.served += 1;
        let (low, has_carried) = self.total[0].overflowing_add(steps);
        self.total = [low, self.total[1] + u32::from(has_carried)];
        self.longest = self.longest.max(steps);
    }

    /// The middle of the bin that holds this share of the waits at or below it, in steps.
    fn quantile(&self, share: f64) -> u32 {
        let mut to_go = (share * f64::from(self.served)).ceil() as u32;
        for (&count, index) in self.bins.as_flattened().iter().zip(0..) {
            if count >= to_go {
                let width = 1 << (index / BINS).saturating_sub(1);
                let first = if index < BINS { index } else { (BINS + index % BINS) * width };
                return (first + width / 2).min(self.longest);
            }
            to_go -= count;
        }
        self.longest
    }
}

/// One for each goal that has a queue. `states` has one for every goal, or none.
pub(in crate::sim) fn summarise(world: &World, states: &[QueueState]) -> Vec<QueueSummary> {
    let with_queues = states.iter().zip(&world.goals).enumerate().filter(|(_, (_, goal))| goal.queue.is_some());
    let summary = |(goal, (&QueueState { in_line, ref waits, .. }, _)): (usize, (&QueueState, _))| {
        let total = u64::from(waits.total[1]) << 32 | u64::from(waits.total[0]);
        QueueSummary {
            goal,
            in_line,
            served: waits.served,
            mean_wait: total as f64 / f64::from(waits.served.max(1)) * seconds(1),
            wait_95: seconds(waits.quantile(0.95)),
            longest_wait: seconds(waits.longest),
        }
    };
    with_queues.map(summary).collect()
}

#[test]
fn the_histogram_gives_a_percentile_to_within_three_percent_at_any_scale() {
    for unit in [1, 7, 300, 160_000] {
        let mut waits = QueueWaits::default();
        (1..=100).for_each(|number| waits.record(number * unit));
        let error = f64::from(waits.quantile(0.95)) / f64::from(95 * unit) - 1.0;
        assert!(error.abs() < 0.032 && waits.longest == 100 * unit, "{error} at {unit}");
        assert_eq!((waits.served, waits.total), (100, [5050 * unit, 0]));
    }
}
