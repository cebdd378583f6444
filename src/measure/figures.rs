//! The figures of a run so far. The panel, the summary, the sweep's table and its report all list these.

use serde::{Deserialize, Serialize};

use super::{LEVEL_NAMES, STANDING, WALKING, ratio};
use crate::{
    World,
    sim::{
        STEP,
        meter::{Sample, words::*},
        seconds,
    },
};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Figure {
    /// Its keys in the summary.
    pub path: Vec<String>,
    pub label: String,
    pub unit: String,
    /// `None` if there was nothing to measure.
    pub value: Option<f64>,
}

impl Figure {
    pub const CLEARANCE: &str = "clearance_seconds";

    fn new(path: &[&str], label: impl Into<String>, unit: &str, value: Option<f64>) -> Self {
        let (path, value) =
            (path.iter().map(|key| key.to_string()).collect(), value.map(|value| (value * 1e4).round() / 1e4));
        Self { path, label: label.into(), unit: unit.into(), value }
    }

    /// The others are for tables of their own.
    pub fn is_headline(&self) -> bool {
        const DETAILS: [&str; 9] = [
            "shortest",
            "count",
            "forwards",
            "backwards",
            "first_seconds",
            "last_seconds",
            "square_metres",
            "above",
            "person_seconds",
        ];
        self.path[0] != "level_of_service" && self.path.last().is_some_and(|key| !DETAILS.contains(&key.as_str()))
    }
}

/// The last of `samples` is the moment; there are none before the first step.
pub(crate) fn figures(world: &World, samples: &[&Sample]) -> Vec<Figure> {
    let (Some(first), Some(last)) = (samples.first(), samples.last()) else { return Vec::new() };
    let mut figures = of_everyone(world, first, last);
    let end = last.counts.emptied_at.unwrap_or(seconds(last.steps));
    for (measure, word) in world.measures.iter().zip((FIRST_GAUGE as usize..).step_by(EACH_GAUGE as usize)) {
        let sum = |own: u32| last.sums[word + own as usize] as f64;
        let rows = match measure.area {
            None => of_line(sum),
            Some(area) => {
                let between = |two: &[&Sample]| {
                    ratio((two[1].sums[word] - two[0].sums[word]) as f64, f64::from(two[1].steps - two[0].steps))
                };
                let peak = samples
                    .windows(2)
                    .filter(|two| two[1].sums[word] >= two[0].sums[word])
                    .filter_map(between)
                    .reduce(f64::max);
                let frames = (end - seconds(first.steps)) / seconds(1);
                vec![
                    ("density", "mean density", "/m²", ratio(sum(VISITS) / area, frames)),
                    ("peak_density", "peak density", "/m²", peak.map(|people| people / area)),
                    ("speed", "mean speed", "m/s", ratio(sum(SPEED) / f64::from(FINE_PARTS), sum(VISITS))),
                    ("square_metres", "walkable area", "m²", Some(area)),
                ]
            }
        };
        let (list, name) = (if measure.area.is_some() { "areas" } else { "lines" }, &measure.name);
        figures.extend(
            rows.into_iter().map(|(key, label, unit, value)| {
                Figure::new(&[list, name, key], format!("{name}: {label}"), unit, value)
            }),
        );
    }
    figures
}

fn of_everyone(world: &World, first: &Sample, last: &Sample) -> Vec<Figure> {
    let sum = |word: u32| last.sums[word as usize] as f64;
    let (fine, step) = (|word| sum(word) / f64::from(FINE_PARTS), f64::from(STEP));
    let travel = |steps: f64| (sum(TRIPS) > 0.0).then_some(steps * step);
    let energy = (f64::from(STANDING) * sum(VISITS) + f64::from(WALKING) * fine(SPEED_SQUARED)) * step;
    let (above, since) =
        (world.scene.dense_above(), |count: fn(&Sample) -> u64| Some(count(last).saturating_sub(count(first)) as f64));
    let mut figures = vec![
        Figure::new(&[Figure::CLEARANCE], "Clearance time", "s", last.counts.emptied_at),
        Figure::new(&["arrived"], "Arrived", "", since(|sample| sample.counts.arrived)),
        Figure::new(&["travel_seconds", "mean"], "Mean travel time", "s", ratio(sum(TRAVEL) * step, sum(TRIPS))),
        Figure::new(&["travel_seconds", "longest"], "Longest travel time", "s", travel(sum(LONGEST))),
        Figure::new(
            &["travel_seconds", "shortest"],
            "Shortest travel time",
            "s",
            travel(f64::from(u32::MAX) - sum(SHORTEST)),
        ),
        Figure::new(&["travel_seconds", "count"], "Whole trips", "", Some(sum(TRIPS))),
        Figure::new(&["speed"], "Mean speed", "m/s", ratio(fine(SPEED), sum(VISITS))),
        Figure::new(&["density"], "Density round people", "/m²", ratio(fine(DENSITY), sum(VISITS))),
        Figure::new(&["dense", "above"], "Dense above", "/m²", Some(above.into())),
        Figure::new(
            &["dense", "seconds_each"],
            format!("Time above {above}/m², each"),
            "s",
            ratio(sum(DENSE_VISITS) * step, sum(PEOPLE)),
        ),
        Figure::new(
            &["dense", "person_seconds"],
            format!("Time above {above}/m², in all"),
            "s",
            Some(sum(DENSE_VISITS) * step),
        ),
        Figure::new(&["near_collisions"], "Near-collisions", "", since(|sample| sample.counts.near_collisions)),
        Figure::new(&["joules_per_kilogram"], "Walking energy, each", "J/kg", ratio(energy, sum(PEOPLE))),
    ];
    figures.extend(LEVEL_NAMES.iter().zip(FIRST_LEVEL..).map(|(level, word)| {
        Figure::new(
            &["level_of_service", level],
            format!("Share of time at level {level}"),
            "",
            ratio(sum(word), sum(VISITS)),
        )
    }));
    figures
}

fn of_line(sum: impl Fn(u32) -> f64) -> Vec<(&'static str, &'static str, &'static str, Option<f64>)> {
    let people = sum(FORWARDS) + sum(BACKWARDS);
    let [first, last] =
        [f64::from(u32::MAX) - sum(FIRST), sum(LAST)].map(|step| (people > 0.0).then(|| seconds(step as u32)));
    vec![
        ("people", "people", "", Some(people)),
        ("flow", "flow", "/s", first.zip(last).and_then(|(first, last)| ratio(people - 1.0, last - first))),
        ("forwards", "forwards", "", Some(sum(FORWARDS))),
        ("backwards", "backwards", "", Some(sum(BACKWARDS))),
        ("first_seconds", "first crossing", "s", first),
        ("last_seconds", "last crossing", "s", last),
    ]
}

/// Nested by their paths.
pub(crate) fn as_json(figures: &[Figure]) -> serde_json::Value {
    let mut json = serde_json::json!({"lines": {}, "areas": {}});
    for Figure { path, unit, value, .. } in figures {
        let is_count = unit.is_empty() && path[0] != "level_of_service";
        *path.iter().fold(&mut json, |json, key| &mut json[key]) =
            if is_count { value.map(|count| count as u64).into() } else { (*value).into() };
    }
    json
}
