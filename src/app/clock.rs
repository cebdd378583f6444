//! Which moment the window should show next.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use crate::sim::STEPS_PER_SECOND;

/// Simulated seconds for each real one.
pub(super) const TIME_SCALES: [(&str, f64); 7] =
    [("¼×", 0.25), ("½×", 0.5), ("1×", 1.0), ("2×", 2.0), ("4×", 4.0), ("10×", 10.0), ("Max", f64::INFINITY)];
const REAL_TIME: usize = 2;
/// How far back the rate is measured.
const MEASURED: Duration = Duration::from_secs(2);

pub(super) struct Clock {
    pub paused: bool,
    /// An index into `TIME_SCALES`.
    pub time_scale: usize,
    /// A simulated time that has been asked for and not reached yet.
    pub seeking: Option<f64>,
    /// Recent wall times, each with the moment shown; all at the time scale `measured_at`.
    history: VecDeque<(Instant, f64)>,
    measured_at: usize,
}

impl Default for Clock {
    fn default() -> Self {
        Self { paused: false, time_scale: REAL_TIME, seeking: None, history: VecDeque::new(), measured_at: REAL_TIME }
    }
}

impl Clock {
    pub fn scale(&self) -> f64 {
        TIME_SCALES[self.time_scale].1
    }

    pub fn is_playing(&self) -> bool {
        !self.paused && self.seeking.is_none()
    }

    /// Time that could not be simulated is dropped, not caught up with later.
    pub fn target(&self, shown: f64, elapsed: f32) -> f64 {
        self.seeking.unwrap_or(if self.paused {
            shown
        } else {
            shown + f64::from(elapsed.clamp(1e-4, 0.25)) * self.scale()
        })
    }

    /// Pauses on a whole step, so many away from the one on screen or last asked for.
    pub fn step_by(&mut self, steps: i32, shown: f64) {
        let per_second = f64::from(STEPS_PER_SECOND);
        self.paused = true;
        self.seeking =
            Some(((self.seeking.unwrap_or(shown) * per_second).round() + f64::from(steps)).max(0.0) / per_second);
    }

    pub fn note(&mut self, shown: f64) {
        let jumped = self.history.back().is_some_and(|last| last.1 > shown);
        if !self.is_playing() || jumped || std::mem::replace(&mut self.measured_at, self.time_scale) != self.time_scale
        {
            self.history.clear();
        }
        self.history.push_back((Instant::now(), shown));
        while self.history.get(1).is_some_and(|second| second.0.elapsed() > MEASURED) && self.history[1].1 < shown {
            self.history.pop_front();
        }
    }

    /// Simulated seconds for each real one of late, and whether that was measured for long enough to judge by.
    pub fn rate(&self) -> (f64, bool) {
        match (self.history.front(), self.history.back()) {
            (Some(first), Some(last)) if last.0 > first.0 => {
                ((last.1 - first.1) / (last.0 - first.0).as_secs_f64(), last.0 - first.0 >= MEASURED)
            }
            _ => (0.0, false),
        }
    }
}
