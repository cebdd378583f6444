//! Play, pause, speed and seeking: which simulated time the window should show next.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use crate::sim::STEPS_PER_SECOND;

/// Each speed's label, and its simulated seconds for a real one.
pub(super) const SPEEDS: [(&str, f64); 7] =
    [("¼×", 0.25), ("½×", 0.5), ("1×", 1.0), ("2×", 2.0), ("4×", 4.0), ("10×", 10.0), ("Max", f64::INFINITY)];
/// The index of 1×.
const REAL_TIME: usize = 2;
/// The achieved speed is averaged over this long.
const AVERAGING_TIME: Duration = Duration::from_secs(2);

pub(super) struct PlaybackClock {
    is_paused: bool,
    /// An index into `SPEEDS`.
    speed_index: usize,
    /// A simulated time that has been asked for and not reached yet.
    seek_target: Option<f64>,
    /// The latest frames, all played at the speed `sampled_speed_index`.
    samples: VecDeque<FrameSample>,
    sampled_speed_index: usize,
}

struct FrameSample {
    at: Instant,
    /// The simulated time on screen.
    shown: f64,
}

/// How fast the run has really been playing.
#[derive(Default)]
pub(super) struct AchievedSpeed {
    /// Simulated seconds for each real one.
    pub factor: f64,
    /// Whether it has been measured for long enough to judge by.
    pub is_reliable: bool,
}

impl Default for PlaybackClock {
    fn default() -> Self {
        Self {
            is_paused: false,
            speed_index: REAL_TIME,
            seek_target: None,
            samples: VecDeque::new(),
            sampled_speed_index: REAL_TIME,
        }
    }
}

impl PlaybackClock {
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    /// Neither paused nor seeking.
    pub fn is_playing(&self) -> bool {
        !self.is_paused && self.seek_target.is_none()
    }

    /// The chosen simulated seconds for each real one. It is infinite for "Max".
    pub fn speed(&self) -> f64 {
        SPEEDS[self.speed_index].1
    }

    /// An index into `SPEEDS`.
    pub fn speed_index_mut(&mut self) -> &mut usize {
        &mut self.speed_index
    }

    pub fn slow_down(&mut self) {
        self.speed_index = self.speed_index.saturating_sub(1);
    }

    pub fn speed_up(&mut self) {
        self.speed_index = (self.speed_index + 1).min(SPEEDS.len() - 1);
    }

    pub fn seek_target(&self) -> Option<f64> {
        self.seek_target
    }

    pub fn seek_to(&mut self, seconds: f64) {
        self.seek_target = Some(seconds);
    }

    pub fn cancel_seek(&mut self) {
        self.seek_target = None;
    }

    /// Call it when each run has reached the target or ended. A seek backwards from the end goes on, because the runs
    /// count as ended until they have been rewound.
    pub fn finish_seek(&mut self, shown: f64, has_ended: bool) {
        self.seek_target.take_if(|target| *target >= shown || !has_ended);
    }

    /// Seeks back from the time `shown`, or from the target of a seek that is under way.
    pub fn rewind_by(&mut self, seconds: f64, shown: f64) {
        self.seek_to((self.seek_target.unwrap_or(shown) - seconds).max(0.0));
    }

    /// Pauses on a whole step, `steps` away from the time `shown` or from the target of a seek that is under way.
    pub fn step_by(&mut self, steps: i32, shown: f64) {
        let per_second = f64::from(STEPS_PER_SECOND);
        let current_step = (self.seek_target.unwrap_or(shown) * per_second).round();
        self.is_paused = true;
        self.seek_to((current_step + f64::from(steps)).max(0.0) / per_second);
    }

    /// The simulated time to show `elapsed` real seconds after `shown`. Time that could not be simulated in earlier
    /// frames is dropped, not caught up with.
    pub fn target(&self, shown: f64, elapsed: f32) -> f64 {
        match self.seek_target {
            Some(target) => target,
            None if self.is_paused => shown,
            None => shown + f64::from(elapsed.clamp(1e-4, 0.25)) * self.speed(),
        }
    }

    /// How many simulated seconds one of two compared runs may get ahead of the other.
    pub fn max_lead(&self) -> f64 {
        if self.seek_target.is_some() { f64::INFINITY } else { (0.15 * self.speed()).clamp(0.15, 2.0) }
    }

    /// Records the simulated time that this frame shows, for `achieved_speed`.
    pub fn note_shown(&mut self, shown: f64) {
        let has_jumped_back = self.samples.back().is_some_and(|last| last.shown > shown);
        if !self.is_playing() || has_jumped_back {
            self.samples.clear();
        } else if self.sampled_speed_index != self.speed_index {
            self.sampled_speed_index = self.speed_index;
            self.samples.clear();
        }
        self.samples.push_back(FrameSample { at: Instant::now(), shown });
        // A run that takes longer than that for one step keeps older samples, so that its speed does not read as 0.
        while self.samples.get(1).is_some_and(|second| second.at.elapsed() > AVERAGING_TIME && second.shown < shown) {
            self.samples.pop_front();
        }
    }

    pub fn achieved_speed(&self) -> AchievedSpeed {
        match (self.samples.front(), self.samples.back()) {
            (Some(first), Some(last)) if last.at > first.at => {
                let real_time = last.at - first.at;
                AchievedSpeed {
                    factor: (last.shown - first.shown) / real_time.as_secs_f64(),
                    is_reliable: real_time >= AVERAGING_TIME,
                }
            }
            _ => AchievedSpeed::default(),
        }
    }
}
