//! What the optimiser minimises: the error against the laboratory, and penalties for a crowd that matches it by behaving oddly.

use elbowroom::{Backend, Source};
use rayon::prelude::*;

use crate::{
    laboratory::Experiment,
    tracks::{self, Area, Tracks, mean},
};

pub fn record(scene: &str, settings: &[String], seed: u64) -> Tracks {
    Tracks::record(Source::from_text("experiment", scene), settings, seed, Backend::Cpu, 160.0)
        .unwrap_or_else(|error| panic!("{error}"))
}

/// How many times denser the crowd before a 1 m door is at α = 0.3 than at 1.0.
fn alpha_effect(settings: &[String], seed: u64) -> f64 {
    let scene = r#"Scene(version: 1, floor: Rect(min: (-4, -8), max: (4, 3)),
        obstacles: [Rect(min: (-4, 0), max: (-0.5, 0.3)), Rect(min: (0.5, 0), max: (4, 0.3))],
        goals: {"out": Goal(area: Rect(min: (-4, 2), max: (4, 3)))},
        crowds: [Crowd(count: 100, start: Rect(min: (-4, -8), max: (4, -0.5)), route: ["out"])])"#;
    let [packed, loose] = [0.3, 1.0].map(|alpha| {
        let tracks = record(scene, &[settings, &[format!("forces.alpha={alpha}")]].concat(), seed);
        tracks.steady_state(Area::new((-1.0, -1.5).into(), (1.0, -0.2).into()), 0.0)
    });
    packed.zip(loose).map_or(0.0, |(packed, loose)| packed.density / loose.density)
}

/// People a second through a door of 0.5 m. Wider real doors pass about two for each metre.
fn narrow_door_flow(settings: &[String], seed: u64) -> f64 {
    let scene = r#"Scene(version: 1, floor: Rect(min: (-3, -6), max: (3, 3)),
        obstacles: [Rect(min: (-3, 0), max: (-0.25, 0.3)), Rect(min: (0.25, 0), max: (3, 0.3))],
        goals: {"out": Goal(area: Rect(min: (-3, 2), max: (3, 3)))},
        crowds: [Crowd(count: 60, start: Rect(min: (-3, -6), max: (3, -0.5)), route: ["out"])])"#;
    record(scene, settings, seed)
        .steady_state(Area::new((-1.0, -1.5).into(), (1.0, -0.5).into()), 0.0)
        .map_or(0.0, |run| run.flow)
}

/// People a second round the corner of a hall 16 m wide: few, if all of them hug it.
fn wide_corner_flow(settings: &[String], seed: u64) -> f64 {
    let scene = r#"Scene(version: 1, floor: Polygon([(-16, -16), (22, -16), (22, 0), (0, 0), (0, 4), (-16, 4)]),
        goals: {"out": Goal(area: Rect(min: (-16, 3), max: (0, 4)))},
        crowds: [Crowd(count: 400, start: Rect(min: (13, -16), max: (22, 0)), route: ["out"])])"#;
    record(scene, settings, seed)
        .steady_state(Area::new((0.0, -2.0).into(), (2.0, 0.0).into()), 0.0)
        .map_or(0.0, |run| run.flow)
}

/// The seconds that two crowds of 30 need to pass each other in a 1 m door, and their overlap.
fn door_counterflow(settings: &[String], seed: u64) -> (f64, f64) {
    let scene = r#"Scene(version: 1, floor: Rect(min: (-4, -7), max: (4, 7)),
        obstacles: [Rect(min: (-4, 0), max: (-0.5, 0.3)), Rect(min: (0.5, 0), max: (4, 0.3))],
        goals: {"north": Goal(area: Rect(min: (-4, 6), max: (4, 7))), "south": Goal(area: Rect(min: (-4, -7), max: (4, -6)))},
        crowds: [Crowd(count: 30, start: Rect(min: (-4, -6), max: (4, -1)), route: ["north"]),
                 Crowd(count: 30, start: Rect(min: (-4, 1), max: (4, 6)), route: ["south"])])"#;
    let tracks = record(scene, settings, seed);
    (tracks.frames.len() as f64 / tracks::FRAMES_PER_SECOND, tracks.overlap())
}

/// For a deep crowd that has come to stand before a stage: its mean speed in m/s, and the density of its first 3 m.
fn standing(settings: &[String], seed: u64) -> (f64, f64) {
    let scene = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (4, 12)),
        goals: {"stage": Goal(area: Rect(min: (0, 11.6), max: (4, 12)), stay: true)},
        crowds: [Crowd(count: 150, start: Rect(min: (0, 2), max: (4, 12)), route: ["stage"])])"#;
    let tracks =
        Tracks::record(Source::from_text("stage", scene), settings, seed, Backend::Cpu, 50.0).expect("a sound scene");
    let late = || tracks.frames[400..].iter().flatten();
    let in_front = late().filter(|person| person.position[1] > 9.0).count() as f64 / tracks.frames[400..].len() as f64;
    (mean(late().map(|person| glam::Vec2::from(person.velocity).length().into())), in_front / 12.0)
}

/// By how much `value` exceeds `limit`, or 0.
fn excess(value: f64, limit: f64) -> f64 {
    (value - limit).max(0.0)
}

fn cost_of_experiment(experiment: &Experiment, settings: &[String], seed: u64) -> f64 {
    let tracks = record(&experiment.scene, settings, seed);
    let error = experiment.measure(&tracks).error(&experiment.real);
    let faults = 0.3 * f64::from(tracks.counts.emptied_at.is_none()) + 5.0 * excess(tracks.overlap(), 0.01);
    let jitter =
        0.1 * excess(tracks.acceleration(), 1.1) + 0.01 * excess(tracks.reversals(), 1.0) + 5.0 * tracks.retreat();
    let queueing = tracks.frames[0].len() == tracks.paths.len();
    let unfairness = if queueing { 0.6 * excess(0.87, tracks.fairness()) } else { 0.0 };
    // The square keeps the fit from giving up on one experiment for the sake of the others.
    error + error * error + faults + jitter + unfairness
}

pub fn cost(experiments: &[Experiment], settings: &[String], seed: u64) -> f64 {
    let costs: Vec<f64> =
        experiments.par_iter().map(|experiment| cost_of_experiment(experiment, settings, seed)).collect();
    let (passing, overlap) = door_counterflow(settings, seed);
    let (trembling, packing) = standing(settings, seed);
    let clogging = 0.001 * excess(passing, 60.0)
        + excess(overlap, 0.015)
        + 0.15 * excess(1.05, narrow_door_flow(settings, seed))
        + 0.02 * excess(9.2, wide_corner_flow(settings, seed));
    mean(costs)
        + clogging
        + excess(trembling, 0.022)
        + 0.03 * excess(packing, 5.5)
        + 0.3 * excess(1.25, alpha_effect(settings, seed))
}
