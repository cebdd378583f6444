//! One run, or two that are compared and keep to one clock.

use super::ViewedRun;
use crate::{Error, gpu::Gpu};

pub(crate) struct RunPair {
    /// The run that sliders and edits act on. In a comparison it is labelled B.
    pub main: ViewedRun,
    /// In a comparison, the run labelled A.
    pub reference: Option<ViewedRun>,
}

impl RunPair {
    /// The reference run, if there is one, and then the main run.
    pub fn iter(&self) -> impl Iterator<Item = &ViewedRun> {
        self.reference.iter().chain([&self.main])
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut ViewedRun> {
        self.reference.iter_mut().chain([&mut self.main])
    }

    pub fn is_comparing(&self) -> bool {
        self.reference.is_some()
    }

    /// The simulated time on screen.
    pub fn seconds(&self) -> f64 {
        self.iter().map(|run| run.playback.seconds).fold(0.0, f64::max)
    }

    pub fn has_ended(&self) -> bool {
        self.iter().all(|run| run.playback.has_ended())
    }

    /// Whether each run has ended or has only people with no way left, and not all have ended.
    pub fn is_at_standstill(&self) -> bool {
        let is_still = |run: &ViewedRun| {
            run.playback.census.is_at_standstill && run.playback.counts.waiting == 0 && !run.is_before_edit()
        };
        self.iter().all(|run| run.playback.has_ended() || is_still(run)) && !self.has_ended()
    }

    /// The simulated seconds that all have been run for and can go back to.
    pub fn span(&self) -> std::ops::RangeInclusive<f64> {
        let latest = |end: fn(&std::ops::RangeInclusive<f64>) -> &f64| {
            self.iter().map(|run| *end(&run.span())).fold(0.0, f64::max)
        };
        latest(|span| span.start())..=latest(|span| span.end())
    }

    /// Comes forward from before an edit.
    pub fn show_latest_version(&mut self) -> Result<(), Error> {
        self.iter_mut().try_for_each(|run| run.show_version_of(u32::MAX))
    }

    /// Whether the GPU has failed either run, so that `recover` is needed.
    pub fn has_failed(&self) -> bool {
        self.iter().any(|run| run.check().is_err())
    }

    /// Continues the failed runs on the CPU, drawn by this device. It may be the device that they had.
    pub fn recover(&mut self, gpu: &Gpu) -> Result<(), Error> {
        self.iter_mut().try_for_each(|run| run.recover(gpu))
    }

    /// The message that a run has fallen back to the CPU, if the user has not seen it. Two runs give only one.
    pub fn take_notice(&mut self) -> Option<String> {
        self.iter_mut().filter_map(|run| run.playback.take_notice()).last()
    }

    /// Simulates one frame's worth of steps towards `target` seconds, and returns whether each run has reached it or
    /// ended. Neither run gets more than `max_lead` seconds ahead of the other.
    pub fn advance_towards(&mut self, target: f64, max_lead: f64) -> Result<bool, Error> {
        let shown = self.seconds();
        let running = self.iter().filter(|run| !run.playback.has_ended());
        let slowest = running.map(|run| run.playback.seconds).fold(shown, f64::min);
        let next = if self.is_comparing() { target.min(shown.max(slowest + max_lead)) } else { target };
        let mut all_reached = true;
        for run in self.iter_mut() {
            all_reached &= run.advance_towards(next)? || run.playback.has_ended();
        }
        Ok(all_reached && (next == target || self.has_ended()))
    }
}
