//! The metrics of a run so far. The panel, the summary, and a sweep's table and report all list these.

use serde::{Deserialize, Serialize};

use super::{LEVEL_NAMES, STANDING_POWER, WALKING_POWER, csv_cell, ratio};
use crate::{
    World,
    sim::{
        STEP,
        meter::{Sample, words::*},
        seconds,
    },
    world::Surface,
};

/// One measured number, such as the clearance time. Sweeps save these, so the field names must stay.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Metric {
    /// The keys that lead to it in the JSON summary.
    pub path: Vec<String>,
    pub label: String,
    pub unit: String,
    /// `None` if there was nothing to measure.
    pub value: Option<f64>,
}

impl Metric {
    pub const CLEARANCE: &str = "clearance_seconds";

    fn new(path: &[&str], label: impl Into<String>, unit: &str, value: Option<f64>) -> Self {
        let path = path.iter().map(|key| key.to_string()).collect();
        let value = value.map(|value| (value * 1e4).round() / 1e4);
        Self { path, label: label.into(), unit: unit.into(), value }
    }

    /// Its value with three digits, or a dash.
    pub fn shown_value(&self) -> String {
        match self.value {
            None => "–".into(),
            Some(count) if self.unit.is_empty() => super::wording::with_commas(count as u64),
            Some(value) => super::rounded(value, value),
        }
    }

    /// Whether the panel and the report show it. The others appear only in the summary and in tables.
    pub fn is_headline(&self) -> bool {
        const DETAILS: [&str; 11] = [
            "shortest",
            "count",
            "forwards",
            "backwards",
            "up",
            "down",
            "first_seconds",
            "last_seconds",
            "square_metres",
            "above",
            "person_seconds",
        ];
        self.path[0] != "level_of_service" && self.path.last().is_some_and(|key| !DETAILS.contains(&key.as_str()))
    }
}

/// The metrics from the first of `samples` to the last. Empty if there are no samples, as before the first step.
pub(crate) fn metrics(world: &World, samples: &[&Sample]) -> Vec<Metric> {
    let (Some(first), Some(last)) = (samples.first(), samples.last()) else { return Vec::new() };
    let mut figures = of_everyone(world, first, last);
    let end = last.counts.emptied_at.unwrap_or(seconds(last.steps));
    for (measure, word) in world.measures.iter().zip((FIRST_MEASURE as usize..).step_by(EACH_MEASURE as usize)) {
        let sum = |own: u32| last.sums[word + own as usize] as f64;
        match measure.area {
            None => figures.extend(of_line(named_metric("lines", &measure.name), ["forwards", "backwards"], sum)),
            Some(area) => {
                let mean_count = |pair: &[&Sample]| {
                    ratio((pair[1].sums[word] - pair[0].sums[word]) as f64, f64::from(pair[1].steps - pair[0].steps))
                };
                let intervals = samples.windows(2).filter(|pair| pair[1].sums[word] >= pair[0].sums[word]);
                let peak = intervals.filter_map(mean_count).reduce(f64::max);
                let frames = (end - seconds(first.steps)) / seconds(1);
                let metric = named_metric("areas", &measure.name);
                figures.extend([
                    metric("density", "mean density", "/m²", ratio(sum(VISITS) / area, frames)),
                    metric("peak_density", "peak density", "/m²", peak.map(|people| people / area)),
                    metric("speed", "mean speed", "m/s", ratio(sum(SPEED) / f64::from(FINE_PARTS), sum(VISITS))),
                    metric("square_metres", "walkable area", "m²", Some(area)),
                ]);
            }
        }
    }
    for (door, word) in world.doors.iter().zip((last.first_door_word(world)..).step_by(EACH_MEASURE as usize)) {
        let sum = |own: u32| last.sums[word + own as usize] as f64;
        figures.extend(of_line(named_metric("doors", &door.name), ["forwards", "backwards"], sum));
    }
    figures.extend(of_building(world, last));
    figures.extend((0..last.queues.len()).flat_map(|index| of_queue(world, samples, index, end)));
    figures
}

/// Makes the metrics of one counting line, area, door, queue, level or link, each from its key, label, unit and value.
fn named_metric(list: &str, name: &str) -> impl Fn(&str, &str, &str, Option<f64>) -> Metric {
    move |key, label, unit, value| Metric::new(&[list, name, key], format!("{name}: {label}"), unit, value)
}

fn of_everyone(world: &World, first: &Sample, last: &Sample) -> Vec<Metric> {
    let sum = |word: u32| last.sums[word as usize] as f64;
    let fine = |word| sum(word) / f64::from(FINE_PARTS);
    let step = f64::from(STEP);
    let travel = |steps: f64| (sum(TRIPS) > 0.0).then_some(steps * step);
    let energy = (f64::from(STANDING_POWER) * sum(VISITS) + f64::from(WALKING_POWER) * fine(SPEED_SQUARED)) * step;
    let above = world.scene.dense_above();
    let since = |count: fn(&Sample) -> u64| Some(count(last).saturating_sub(count(first)) as f64);
    let mut figures = vec![
        Metric::new(&[Metric::CLEARANCE], "Clearance time", "s", last.counts.emptied_at),
        Metric::new(&["arrived"], "Arrived", "", since(|sample| sample.counts.arrived)),
        Metric::new(&["travel_seconds", "mean"], "Mean travel time", "s", ratio(sum(TRAVEL) * step, sum(TRIPS))),
        Metric::new(&["travel_seconds", "longest"], "Longest travel time", "s", travel(sum(LONGEST))),
        Metric::new(
            &["travel_seconds", "shortest"],
            "Shortest travel time",
            "s",
            travel(f64::from(u32::MAX) - sum(SHORTEST)),
        ),
        Metric::new(&["travel_seconds", "count"], "Whole trips", "", Some(sum(TRIPS))),
        Metric::new(&["speed"], "Mean speed", "m/s", ratio(fine(SPEED), sum(VISITS))),
        Metric::new(&["density"], "Density round people", "/m²", ratio(fine(DENSITY), sum(VISITS))),
        Metric::new(&["dense", "above"], "Dense above", "/m²", Some(above.into())),
        Metric::new(
            &["dense", "seconds_each"],
            format!("Time above {above}/m², each"),
            "s",
            ratio(sum(DENSE_VISITS) * step, sum(PEOPLE)),
        ),
        Metric::new(
            &["dense", "person_seconds"],
            format!("Time above {above}/m², in all"),
            "s",
            Some(sum(DENSE_VISITS) * step),
        ),
        Metric::new(&["near_collisions"], "Near-collisions", "", since(|sample| sample.counts.near_collisions)),
        Metric::new(&["joules_per_kilogram"], "Walking energy, each", "J/kg", ratio(energy, sum(PEOPLE))),
    ];
    figures.extend(LEVEL_NAMES.iter().zip(FIRST_LEVEL..).map(|(level, word)| {
        Metric::new(
            &["level_of_service", level],
            format!("Share of time at level {level}"),
            "",
            ratio(sum(word), sum(VISITS)),
        )
    }));
    figures
}

/// Each level's time to clear, and each link's flow. A scene with one floor has none.
fn of_building(world: &World, last: &Sample) -> Vec<Metric> {
    let building = &world.building;
    let first_word = FIRST_MEASURE as usize + EACH_MEASURE as usize * world.measures.len();
    let mut figures = Vec::new();
    for (chart, sums) in last.sums[first_word..last.first_door_word(world)].chunks(EACH_MEASURE as usize).enumerate() {
        let surface = building.surface_of(chart);
        let name = building.name_of(surface);
        let sum = |word: u32| sums[word as usize] as f64;
        match surface {
            Surface::Level(_) => {
                let last_step = sum(LAST) as u32;
                let cleared = (last_step > 0 && last_step < last.steps).then(|| seconds(last_step + 1));
                figures.push(named_metric("levels", name)(Metric::CLEARANCE, "time to clear", "s", cleared));
            }
            Surface::Link(_) => figures.extend(of_line(named_metric("links", name), ["up", "down"], sum)),
        }
    }
    figures
}

/// `ways` name its two directions.
fn of_line(
    metric: impl Fn(&str, &str, &str, Option<f64>) -> Metric,
    ways: [&str; 2],
    sum: impl Fn(u32) -> f64,
) -> [Metric; 6] {
    let people = sum(FORWARDS) + sum(BACKWARDS);
    // The meter keeps a minimum as the maximum of its complement.
    let [first, last] =
        [f64::from(u32::MAX) - sum(FIRST), sum(LAST)].map(|step| (people > 0.0).then(|| seconds(step as u32)));
    [
        metric("people", "people", "", Some(people)),
        metric("flow", "flow", "/s", first.zip(last).and_then(|(first, last)| ratio(people - 1.0, last - first))),
        metric(ways[0], ways[0], "", Some(sum(FORWARDS))),
        metric(ways[1], ways[1], "", Some(sum(BACKWARDS))),
        metric("first_seconds", "first crossing", "s", first),
        metric("last_seconds", "last crossing", "s", last),
    ]
}

/// `index` is into each sample's `queues`, and there is at least one sample. The run is measured until `end` seconds.
fn of_queue(world: &World, samples: &[&Sample], index: usize, end: f64) -> [Metric; 6] {
    let queue = samples[samples.len() - 1].queues[index];
    let wait = |seconds: f64| (queue.served > 0).then_some(seconds);
    let length = |sample: &Sample| f64::from(sample.queues[index].in_line);
    let person_seconds = samples
        .windows(2)
        .map(|pair| length(pair[0]).midpoint(length(pair[1])) * seconds(pair[1].steps - pair[0].steps));
    let mean_length = ratio(person_seconds.sum(), end - seconds(samples[0].steps));
    let metric = named_metric("queues", &world.goals[queue.goal].name);
    [
        metric("served", "served", "", Some(queue.served.into())),
        metric("mean_wait_seconds", "mean wait", "s", wait(queue.mean_wait)),
        metric("wait_95_seconds", "95% wait", "s", wait(queue.wait_95)),
        metric("longest_wait_seconds", "longest wait", "s", wait(queue.longest_wait)),
        metric("mean_length", "mean queue", "people", mean_length),
        metric("longest_length", "longest queue", "", samples.iter().map(|sample| length(sample)).reduce(f64::max)),
    ]
}

/// A row for each metric that any of the runs has, and a column for each run, under its heading.
pub(crate) fn as_csv(runs: &[(String, Vec<Metric>)], separator: &str) -> String {
    let mut seen = std::collections::HashSet::new();
    let headings = ["figure", "unit"].into_iter().chain(runs.iter().map(|(heading, _)| heading.as_str()));
    let mut csv = headings.map(csv_cell).collect::<Vec<_>>().join(separator) + "\n";
    for metric in runs.iter().flat_map(|(_, figures)| figures).filter(|metric| seen.insert(&metric.path)) {
        let value = |figures: &[Metric]| Some(figures.iter().find(|own| own.path == metric.path)?.value?.to_string());
        let values = runs.iter().map(|(_, figures)| value(figures).unwrap_or_default());
        let cells = [csv_cell(&metric.label), csv_cell(&metric.unit)].into_iter().chain(values);
        csv += &(cells.collect::<Vec<_>>().join(separator) + "\n");
    }
    csv
}

/// The metrics as JSON objects, nested by their paths.
pub(crate) fn as_json(figures: &[Metric]) -> serde_json::Value {
    let mut json = serde_json::json!({"lines": {}, "areas": {}, "queues": {}});
    for Metric { path, unit, value, .. } in figures {
        let is_count = unit.is_empty() && path[0] != "level_of_service";
        *path.iter().fold(&mut json, |json, key| &mut json[key]) =
            if is_count { value.map(|count| count as u64).into() } else { (*value).into() };
    }
    json
}
