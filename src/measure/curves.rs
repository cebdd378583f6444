//! Time series of a run, for plots.

use serde::{Deserialize, Serialize};

use super::ratio;
use crate::{
    World,
    sim::{
        meter::{Sample, words::*},
        seconds,
    },
};

const MOST_POINTS: usize = 240;
/// People cross a line one by one, so flow is averaged over this many samples, which are a second apart.
const FLOW_WINDOW: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Quantity {
    Remaining,
    Flow,
    Density,
    Speed,
    SpeedByDensity,
    QueueLength,
}

impl Quantity {
    pub const ALL: [Self; 6] =
        [Self::Remaining, Self::Flow, Self::Density, Self::Speed, Self::SpeedByDensity, Self::QueueLength];

    /// What a curve with this name measures, for a caption.
    pub fn subject(self, name: &str) -> &str {
        match (name, self) {
            ("", Self::Flow) => "arrivals",
            ("", _) => "everyone",
            _ => name,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Remaining => "People remaining",
            Self::Flow => "Flow, people/s",
            Self::Density => "Density, people/m²",
            Self::Speed => "Speed, m/s",
            Self::SpeedByDensity => "Speed against density",
            Self::QueueLength => "Queue length, people",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub quantity: Quantity,
    /// The name of a counting line, a door, an area or a goal with a queue; empty for a curve of everyone.
    pub name: String,
    /// Pairs of seconds and a value; for `SpeedByDensity`, of a density and a speed.
    pub points: Vec<[f64; 2]>,
}

/// All curves of a run. If the scene has no counting line or door, the flow is that of arrivals. If it has no counting area,
/// density and speed are averaged over everyone.
pub(crate) fn curves(world: &World, samples: &[&Sample]) -> Vec<Curve> {
    let stride = samples.len().div_ceil(MOST_POINTS).max(1);
    // The GPU's samples may run on after the last person has left.
    let end =
        samples.iter().position(|sample| sample.counts.emptied_at.is_some()).map_or(samples.len(), |last| last + 1);
    let intervals = |window: usize| {
        let ends = (0..end).filter(move |index| index % stride == 0 || index + 1 == end);
        ends.map(move |index| Interval { from: samples[index.saturating_sub(window.max(stride))], to: samples[index] })
    };
    let over_time = |quantity, name: &str, value: &dyn Fn(Interval) -> Option<f64>| {
        let intervals = intervals(if quantity == Quantity::Flow { FLOW_WINDOW } else { 1 });
        Curve {
            quantity,
            name: name.into(),
            points: intervals.filter_map(|interval| Some([interval.end(), value(interval)?])).collect(),
        }
    };
    let flow = |name: &str, word: u32| {
        over_time(Quantity::Flow, name, &|interval| {
            interval.rate(interval.sum(word + FORWARDS) + interval.sum(word + BACKWARDS))
        })
    };
    let crowding = |name: &str, word: u32, density: &dyn Fn(Interval) -> Option<f64>| {
        let speed =
            |interval: Interval| ratio(interval.sum(word + SPEED) / f64::from(FINE_PARTS), interval.sum(word + VISITS));
        let points = intervals(1).filter_map(|interval| Some([density(interval)?, speed(interval)?])).collect();
        [
            over_time(Quantity::Density, name, density),
            over_time(Quantity::Speed, name, &speed),
            Curve { quantity: Quantity::SpeedByDensity, name: name.into(), points },
        ]
    };

    let mut curves = vec![over_time(Quantity::Remaining, "", &|interval| {
        Some((interval.to.counts.present + interval.to.counts.waiting) as f64)
    })];
    for (measure, word) in world.measures.iter().zip((FIRST_MEASURE..).step_by(EACH_MEASURE as usize)) {
        match measure.area {
            Some(area) => curves.extend(crowding(&measure.name, word, &|interval| {
                ratio(interval.sum(word + VISITS) / area, interval.steps())
            })),
            None => curves.push(flow(&measure.name, word)),
        }
    }
    let first_door_word = samples.first().map_or(0, |sample| sample.first_door_word(world)) as u32;
    for (door, word) in world.doors.iter().zip((first_door_word..).step_by(EACH_MEASURE as usize)) {
        curves.push(flow(&door.name, word));
    }
    if world.doors.is_empty() && world.measures.iter().all(|measure| measure.area.is_some()) {
        curves.push(over_time(Quantity::Flow, "", &|interval| {
            interval.rate(interval.to.counts.arrived.saturating_sub(interval.from.counts.arrived) as f64)
        }));
    }
    if world.measures.iter().all(|measure| measure.area.is_none()) {
        curves.extend(crowding("", 0, &|interval| {
            ratio(interval.sum(DENSITY) / f64::from(FINE_PARTS), interval.sum(VISITS))
        }));
    }
    for (index, queue) in samples.first().iter().flat_map(|first| &first.queues).enumerate() {
        curves.push(over_time(Quantity::QueueLength, &world.goals[queue.goal].name, &|interval| {
            Some(interval.to.queues[index].in_line.into())
        }));
    }
    curves
}

/// The time between two samples of the meter.
#[derive(Clone, Copy)]
struct Interval<'log> {
    from: &'log Sample,
    to: &'log Sample,
}

impl Interval<'_> {
    /// When it ends, in seconds.
    fn end(self) -> f64 {
        self.to.counts.emptied_at.unwrap_or(seconds(self.to.steps))
    }

    fn steps(self) -> f64 {
        (self.to.steps - self.from.steps).into()
    }

    /// How much one of the meter's sums grew.
    fn sum(self, word: u32) -> f64 {
        self.to.sums[word as usize].saturating_sub(self.from.sums[word as usize]) as f64
    }

    /// `count` per second.
    fn rate(self, count: f64) -> Option<f64> {
        ratio(count, self.steps() * seconds(1))
    }
}
