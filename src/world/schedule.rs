//! How many of a crowd are due by any time, from its waves or its timetable.

use std::path::Path;

use crate::scene::{self, Fault, ScenePath, Wave, limits};

/// The people of a wave with no duration are let in as if it lasted this many seconds.
const SHORTEST_WAVE: f64 = 2.0;
/// Sums of rates are not exact, and this share of a person is no reason for one more to be due.
const ROUNDING: f64 = 1e-6;

#[derive(Debug)]
pub(crate) struct Schedule {
    /// In order of time. Between two of these, people come at a steady rate.
    changes: Vec<RateChange>,
    /// In one round of the waves.
    pub people: u32,
    /// The seconds after which the waves begin again, for ever.
    pub period: Option<f64>,
    /// The most people a second.
    pub peak_rate: f64,
}

#[derive(Debug, Clone, Copy)]
struct RateChange {
    seconds: f64,
    /// The people who are due by then.
    due: f64,
    /// People a second from then on.
    rate: f64,
}

impl Schedule {
    /// `None` for a crowd that has neither `arrivals` nor a `timetable`. `place` is the crowd's.
    pub(super) fn of(crowd: &scene::Crowd, folder: &Path, place: &ScenePath) -> Result<Option<Self>, Fault> {
        let Some(file) = &crowd.timetable else {
            return Ok(crowd.is_scheduled().then(|| Self::new(&crowd.arrivals, crowd.repeat_every)));
        };
        let fault = |cause| place.then("timetable").fault(cause);
        let waves = scene::read_timetable(&folder.join(file)).map_err(fault)?;
        let people = waves.iter().fold(0u64, |sum, wave| sum.saturating_add(wave.count));
        if people > limits::PEOPLE {
            return Err(fault(format!("the timetable has {people} people; the limit is {}", limits::PEOPLE)));
        }
        let schedule = Self::new(&waves, crowd.repeat_every);
        if schedule.period.is_some_and(|period| period < schedule.end()) {
            let cause = format!("the timetable lasts {} s, so it cannot begin again sooner", schedule.end());
            return Err(place.then("repeat_every").fault(cause));
        }
        Ok(Some(schedule))
    }

    fn new(waves: &[Wave], period: Option<f64>) -> Self {
        // Each is a time, the people who come at that instant, and the change of the rate.
        let mut events = Vec::new();
        let mut peak_rate: f64 = 0.0;
        for &Wave { from, to, count } in waves {
            let count = count as f64;
            if to - from > ROUNDING {
                events.extend([(from, 0.0, count / (to - from)), (to, 0.0, -count / (to - from))]);
            } else {
                events.push((from, count, 0.0));
                peak_rate = peak_rate.max(count / SHORTEST_WAVE);
            }
        }
        events.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.2.total_cmp(&b.2)));
        let mut latest = RateChange { seconds: 0.0, due: 0.0, rate: 0.0 };
        let changes = events.into_iter().map(|(seconds, at_once, faster)| {
            let due = latest.due + latest.rate * (seconds - latest.seconds) + at_once;
            latest = RateChange { seconds, due, rate: latest.rate + faster };
            peak_rate = peak_rate.max(latest.rate);
            latest
        });
        Self {
            changes: changes.collect(),
            people: waves.iter().map(|wave| wave.count).sum::<u64>() as u32,
            period,
            peak_rate: peak_rate.min(limits::RATE),
        }
    }

    /// The seconds at which the last wave of a round ends.
    pub fn end(&self) -> f64 {
        self.changes.last().map_or(0.0, |last| last.seconds)
    }

    /// How many ever enter, unless the waves repeat.
    pub fn total(&self) -> Option<u32> {
        self.period.is_none().then_some(self.people)
    }

    /// How many should have entered by a simulated time.
    pub fn due(&self, seconds: f64) -> u32 {
        let rounds = self.period.map_or(0.0, |period| (seconds / period).floor());
        let in_round = seconds - rounds * self.period.unwrap_or(0.0);
        let passed = self.changes.partition_point(|change| change.seconds <= in_round);
        let due = match passed.checked_sub(1).map(|latest| self.changes[latest]) {
            None => 0.0,
            Some(_) if passed == self.changes.len() => self.people.into(),
            Some(latest) => (latest.due + latest.rate * (in_round - latest.seconds) - ROUNDING).ceil(),
        };
        (rounds * f64::from(self.people) + due.min(self.people.into())) as u32
    }
}

#[test]
fn waves_add_up_where_they_overlap_and_begin_again() {
    let wave = |from, to, count| Wave { from, to, count };
    let schedule = Schedule::new(&[wave(20.0, 40.0, 10), wave(10.0, 30.0, 60), wave(50.0, 50.0, 7)], Some(100.0));
    let due = [0.0, 10.0, 10.1, 20.0, 30.0, 45.0, 50.0, 99.9, 110.0, 220.0].map(|seconds| schedule.due(seconds));
    assert_eq!(due, [0, 0, 1, 30, 65, 70, 77, 77, 77, 184]);
    assert_eq!((schedule.total(), schedule.peak_rate), (None, 3.5));
}
