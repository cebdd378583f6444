//! Times the stages of a step, when asked to.

use std::time::{Duration, Instant};

use crate::sim::cpd::{Phase, PhaseTimes};

#[derive(Default)]
pub(super) struct Stopwatch {
    /// `None` while nobody is timing.
    last: Option<Instant>,
    pub times: PhaseTimes,
}

impl Stopwatch {
    pub fn start(timing: bool) -> Self {
        Self { last: timing.then(Instant::now), times: [Duration::ZERO; Phase::NAMES.len()] }
    }

    /// Books the time since the last call to `phase`.
    #[inline(always)]
    pub fn lap(&mut self, phase: Phase) {
        if let Some(last) = &mut self.last {
            let now = Instant::now();
            self.times[phase as usize] += now - std::mem::replace(last, now);
        }
    }
}
