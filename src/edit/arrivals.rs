//! Switching a crowd from one way of entering to another.

use crate::scene::{Crowd, Shape, Wave, limits};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ArrivalMode {
    AtOnce,
    Stream,
    Waves,
    Timetable,
}

/// For a crowd whose number was not known.
pub(crate) const USUAL_COUNT: u64 = 100;
/// People a second.
const USUAL_RATE: f64 = 1.0;

impl Crowd {
    pub fn arrival_mode(&self) -> ArrivalMode {
        match self {
            Self { timetable: Some(_), .. } => ArrivalMode::Timetable,
            _ if !self.arrivals.is_empty() => ArrivalMode::Waves,
            Self { rate: Some(_), .. } => ArrivalMode::Stream,
            _ => ArrivalMode::AtOnce,
        }
    }

    /// Keeps the number of people, and clears the fields of the other modes. A new timetable has no file yet.
    pub fn set_arrival_mode(&mut self, mode: ArrivalMode) {
        let waves = std::mem::take(&mut self.arrivals);
        let count = if waves.is_empty() { self.headcount().unwrap_or(USUAL_COUNT) } else { Wave::total(&waves) };
        let rate = self.rate.take().unwrap_or(USUAL_RATE);
        let timetable = self.timetable.take();
        let repeat_every = self.repeat_every.take();
        let refill = self.refill.take();
        self.count = None;
        match mode {
            ArrivalMode::AtOnce => {
                self.count = (!matches!(self.start, Shape::Points(_))).then_some(count);
                self.refill = refill;
            }
            ArrivalMode::Stream => {
                self.count = Some(count);
                self.rate = Some(rate);
            }
            ArrivalMode::Waves if waves.is_empty() => {
                self.arrivals = vec![Wave { from: 0.0, to: (count as f64 / rate).ceil().min(limits::SECONDS), count }];
            }
            ArrivalMode::Waves => {
                self.arrivals = waves;
                self.repeat_every = repeat_every;
            }
            ArrivalMode::Timetable => {
                self.repeat_every = repeat_every.filter(|_| timetable.is_some());
                self.timetable = Some(timetable.unwrap_or_default());
            }
        }
    }

    /// Appends a wave like the last, after as long a pause as came before that.
    pub fn add_wave(&mut self) {
        /// In seconds.
        const USUAL_PAUSE: f64 = 30.0;
        let shift = match self.arrivals[..] {
            [.., before, last] if last.from > before.from => last.from - before.from,
            [.., last] => last.to - last.from + USUAL_PAUSE,
            [] => return,
        };
        let later = |seconds: f64| (seconds + shift).min(limits::SECONDS);
        let last = self.arrivals[self.arrivals.len() - 1];
        self.arrivals.push(Wave { from: later(last.from), to: later(last.to), ..last });
    }
}
