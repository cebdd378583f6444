//! The checks of how many people a crowd has, and when they enter.

use super::{Checked, at_most, within};
use crate::scene::{Crowd, ScenePath, Shape, Wave, limits};

/// `place` is the crowd's.
pub(super) fn crowd(place: &ScenePath, crowd: &Crowd) -> Checked {
    if crowd.is_scheduled() {
        return schedule(place, crowd);
    }
    if crowd.repeat_every.is_some() {
        return Err(place.then("repeat_every").fault("there is nothing to repeat: give `arrivals` or a `timetable`"));
    }
    if crowd.refill.is_some() && crowd.rate.is_some() {
        return Err(place.then("refill").fault("`refill` and `rate` both say when people enter: keep one"));
    }
    match (&crowd.start, crowd.count, crowd.rate) {
        (_, _, Some(rate)) => within(place, "rate", rate, 0.0001..=limits::RATE, "people a second"),
        (Shape::Points(points), Some(count), None) if count != points.len() as u64 => {
            let cause =
                format!("count is {count}, but `start` has {} points: match them, or leave count out", points.len());
            Err(place.then("count").fault(cause))
        }
        _ if crowd.headcount().is_none() => {
            Err(place.fault("give a `count`, a `rate` for an endless stream, waves in `arrivals`, or a `timetable`"))
        }
        _ => Ok(()),
    }
}

fn schedule(place: &ScenePath, crowd: &Crowd) -> Checked {
    let own = if crowd.arrivals.is_empty() { "timetable" } else { "arrivals" };
    let rivals = [
        ("count", crowd.count.is_some(), "how many"),
        ("rate", crowd.rate.is_some(), "when"),
        ("refill", crowd.refill.is_some(), "when"),
        ("timetable", crowd.timetable.is_some() && !crowd.arrivals.is_empty(), "when"),
    ];
    if let Some((rival, _, what)) = rivals.into_iter().find(|(_, is_given, _)| *is_given) {
        return Err(place.then(rival).fault(format!("`{rival}` and `{own}` both say {what} people enter: keep one")));
    }
    if crowd.timetable.as_ref().is_some_and(|path| path.trim().is_empty()) {
        return Err(place.then("timetable").fault("name the timetable's file, such as \"gate.csv\""));
    }
    let list = place.then("arrivals");
    at_most(&list, crowd.arrivals.len(), limits::WAVES, "waves")?;
    crowd.arrivals.iter().enumerate().try_for_each(|(index, each)| wave(&list.then(index), each))?;
    at_most(&list, Wave::total(&crowd.arrivals), limits::PEOPLE, "people")?;
    crowd.repeat_every.map_or(Ok(()), |period| repetition(place, period, &crowd.arrivals))
}

fn wave(place: &ScenePath, wave: &Wave) -> Checked {
    let Wave { from, to, count } = *wave;
    within(place, "from", from, 0.0..=limits::SECONDS, "s")?;
    within(place, "to", to, 0.0..=limits::SECONDS, "s")?;
    if to < from {
        return Err(place.then("to").fault(format!("the wave ends at {to} s, before it begins at {from} s")));
    }
    within(place, "count", count, 0..=limits::PEOPLE, "people")?;
    wave.rate().map_or(Ok(()), |rate| at_most(&place.then("count"), rate.ceil(), limits::RATE, "people a second"))
}

/// `waves` is empty for a timetable, whose length is known only once it has been read.
fn repetition(place: &ScenePath, period: f64, waves: &[Wave]) -> Checked {
    within(place, "repeat_every", period, limits::REPEAT_EVERY, "s")?;
    let place = place.then("repeat_every");
    let end = Wave::end(waves);
    if period < end {
        return Err(place.fault(format!("the last wave ends at {end} s, so they cannot begin again after {period} s")));
    }
    at_most(&place, (Wave::total(waves) as f64 / period).ceil(), limits::RATE, "people a second")
}
