//! A run over time, for plots.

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
/// People cross a line one by one, so flow is taken over this many samples of a second.
const FLOW_WINDOW: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Quantity {
    Remaining,
    Flow,
    Density,
    Speed,
    SpeedByDensity,
}

impl Quantity {
    pub const ALL: [Self; 5] = [Self::Remaining, Self::Flow, Self::Density, Self::Speed, Self::SpeedByDensity];

    /// What the curve of this name is of.
    pub fn subject(self, name: &str) -> &str {
        match (name, self) {
            ("", Self::Flow) => "arrivals",
            ("", _) => "everyone",
            _ => name,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Remaining => "People left",
            Self::Flow => "Flow, people/s",
            Self::Density => "Density, people/m²",
            Self::Speed => "Speed, m/s",
            Self::SpeedByDensity => "Speed against density",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub quantity: Quantity,
    /// That of a line or an area; empty for everyone.
    pub name: String,
    /// Seconds and values; or densities and speeds.
    pub points: Vec<[f64; 2]>,
}

/// With no line, the flow is that of arrivals. With no area, density and speed are everyone's.
pub(crate) fn curves(world: &World, samples: &[&Sample]) -> Vec<Curve> {
    let stride = samples.len().div_ceil(MOST_POINTS).max(1);
    // The GPU's samples may run on after the last person has left.
    let end =
        samples.iter().position(|sample| sample.counts.emptied_at.is_some()).map_or(samples.len(), |last| last + 1);
    let spans = |window: usize| {
        let ends = (0..end).filter(move |index| index % stride == 0 || index + 1 == end);
        ends.map(move |index| Span(samples[index.saturating_sub(window.max(stride))], samples[index]))
    };
    let over_time = |quantity, name: &str, value: &dyn Fn(Span) -> Option<f64>| {
        let spans = spans(if quantity == Quantity::Flow { FLOW_WINDOW } else { 1 });
        Curve {
            quantity,
            name: name.into(),
            points: spans.filter_map(|span| Some([span.end(), value(span)?])).collect(),
        }
    };
    let crowding = |name: &str, word: u32, density: &dyn Fn(Span) -> Option<f64>| {
        let speed = |span: Span| ratio(span.sum(word + SPEED) / f64::from(FINE_PARTS), span.sum(word + VISITS));
        let points = spans(1).filter_map(|span| Some([density(span)?, speed(span)?])).collect();
        [
            over_time(Quantity::Density, name, density),
            over_time(Quantity::Speed, name, &speed),
            Curve { quantity: Quantity::SpeedByDensity, name: name.into(), points },
        ]
    };

    let mut curves =
        vec![over_time(Quantity::Remaining, "", &|span| Some((span.1.counts.present + span.1.counts.waiting) as f64))];
    for (measure, word) in world.measures.iter().zip((FIRST_GAUGE..).step_by(EACH_GAUGE as usize)) {
        match measure.area {
            Some(area) => curves
                .extend(crowding(&measure.name, word, &|span| ratio(span.sum(word + VISITS) / area, span.steps()))),
            None => curves.push(over_time(Quantity::Flow, &measure.name, &|span| {
                span.rate(span.sum(word + FORWARDS) + span.sum(word + BACKWARDS))
            })),
        }
    }
    if world.measures.iter().all(|measure| measure.area.is_some()) {
        curves.push(over_time(Quantity::Flow, "", &|span| {
            span.rate(span.1.counts.arrived.saturating_sub(span.0.counts.arrived) as f64)
        }));
    }
    if world.measures.iter().all(|measure| measure.area.is_none()) {
        curves.extend(crowding("", 0, &|span| ratio(span.sum(DENSITY) / f64::from(FINE_PARTS), span.sum(VISITS))));
    }
    curves
}

#[derive(Clone, Copy)]
struct Span<'log>(&'log Sample, &'log Sample);

impl Span<'_> {
    fn end(self) -> f64 {
        self.1.counts.emptied_at.unwrap_or(seconds(self.1.steps))
    }

    fn steps(self) -> f64 {
        (self.1.steps - self.0.steps).into()
    }

    fn sum(self, word: u32) -> f64 {
        self.1.sums[word as usize].saturating_sub(self.0.sums[word as usize]) as f64
    }

    /// For each second.
    fn rate(self, count: f64) -> Option<f64> {
        ratio(count, self.steps() * seconds(1))
    }
}
