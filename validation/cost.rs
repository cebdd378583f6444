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

/// People a second for each metre of an exit 5 m wide. Real flow for each metre does not fall with the width.
fn wide_exit_flow(settings: &[String], seed: u64) -> f64 {
    let scene = r#"Scene(version: 1, floor: Rect(min: (-9, -9), max: (9, 5)),
        obstacles: [Rect(min: (-9, -0.5), max: (-2.5, 0.5)), Rect(min: (2.5, -0.5), max: (9, 0.5))],
        goals: {"out": Goal(area: Rect(min: (-9, 4), max: (9, 5)))},
        crowds: [Crowd(count: 350, start: Rect(min: (-7, -8.8), max: (7, -0.5)), route: ["out"], speed: Normal(mean: 1.55, sd: 0.18))])"#;
    record(scene, settings, seed)
        .steady_state(Area::new((-1.0, -2.0).into(), (1.0, -1.0).into()), 0.0)
        .map_or(0.0, |run| run.flow / 5.0)
}

/// The speed in m/s in the middle of a long corridor with so many people per m², before the room at its ends is felt there.
fn creep(settings: &[String], seed: u64, density: u32) -> f64 {
    let scene = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (8, 22)),
        goals: {"out": Goal(area: Rect(min: (0, 21), max: (8, 22)))},
        crowds: [Crowd(count: 1, start: Rect(min: (0, 0), max: (8, 20)), route: ["out"])])"#;
    let settings = [settings, &[format!("crowds.0.count={}", 160 * density)]].concat();
    let tracks = Tracks::record(Source::from_text("corridor", scene), &settings, seed, Backend::Cpu, 6.0)
        .expect("a sound scene");
    let middle = tracks.frames[30..].iter().flatten().filter(|person| (5.0..10.0).contains(&person.position[1]));
    mean(middle.map(|person| person.velocity[1].into()))
}

/// The speed in m/s before a door that is fed by a passage as wide, as in RiMEA's test 12. There should be no jam.
fn second_door_speed(settings: &[String], seed: u64) -> f64 {
    let tracks = Source::open("rimea-12").and_then(|scene| Tracks::record(scene, settings, seed, Backend::Cpu, 70.0));
    let before_door = Area::new((23.5, 4.0).into(), (25.0, 6.0).into());
    let tracks = tracks.expect("a sound scene");
    let there = tracks.frames[250..].iter().flatten().filter(|person| before_door.holds(person));
    mean(there.map(|person| glam::Vec2::from(person.velocity).length().into()))
}

/// A figure that must stay on one side of a limit, lest the crowd match the laboratory by behaving oddly.
struct Check {
    name: &'static str,
    limit: f64,
    /// The loss for each unit beyond the limit: positive if that is above it, and negative if below.
    weight: f64,
}

const fn check(name: &'static str, limit: f64, weight: f64) -> Check {
    Check { name, limit, weight }
}

/// In the order of `checked_figures`.
const CHECKS: [Check; 11] = [
    check("Seconds for two crowds to pass in a door", 48.0, 0.0005),
    check("Their overlap", 0.03, 0.5),
    check("Speed before a stage, m/s", 0.022, 1.0),
    check("Density there, 1/m²", 5.8, 0.03),
    check("Flow through a door of 0.5 m, 1/s", 1.0, -0.08),
    check("Flow round a wide corner, 1/s", 9.2, -0.02),
    check("Flow through an exit of 5 m, 1/(m·s)", 2.3, -0.04),
    check("Speed at 5 people per m², m/s", 0.09, -0.3),
    check("Speed at 6 people per m², m/s", 0.03, -0.3),
    check("Density at α = 0.3 over that at α = 1", 1.35, -0.3),
    check("Speed before a second door, m/s", 0.58, -0.15),
];

fn checked_figures(settings: &[String], seed: u64) -> [f64; CHECKS.len()] {
    let (passing, overlap) = door_counterflow(settings, seed);
    let (trembling, packing) = standing(settings, seed);
    let [narrow, corner, wide, alpha] =
        [narrow_door_flow, wide_corner_flow, wide_exit_flow, alpha_effect].map(|figure| figure(settings, seed));
    [
        passing,
        overlap,
        trembling,
        packing,
        narrow,
        corner,
        wide,
        creep(settings, seed, 5),
        creep(settings, seed, 6),
        alpha,
        second_door_speed(settings, seed),
    ]
}

pub fn print_checks(settings: &[String], seeds: u64) {
    let runs: Vec<_> = (1..=seeds).into_par_iter().map(|seed| checked_figures(settings, seed)).collect();
    for (index, Check { name, limit, weight }) in CHECKS.iter().enumerate() {
        let wanted = if *weight > 0.0 { "at most" } else { "at least" };
        println!("{name}: {:.3}; wanted {wanted} {limit}", mean(runs.iter().map(|run| run[index])));
    }
}

/// By how much `value` exceeds `limit`, or 0.
fn excess(value: f64, limit: f64) -> f64 {
    (value - limit).max(0.0)
}

/// The signed relative errors of flow, density and speed, and a penalty for odd behaviour.
fn figures_of(experiment: &Experiment, settings: &[String], seed: u64) -> [f64; 4] {
    /// A run that jams would otherwise outweigh all the rest.
    const MOST_ERROR: f64 = 0.6;
    let tracks = record(&experiment.scene, settings, seed);
    let faults =
        0.3 * f64::from(tracks.counts.emptied_at.is_none()) + 5.0 * excess(tracks.overlap(), experiment.most_overlap);
    let jitter =
        0.1 * excess(tracks.acceleration(), 1.1) + 0.01 * excess(tracks.reversals(), 1.0) + 5.0 * tracks.retreat();
    let queues_northwards = tracks.frames[0].len() == tracks.paths.len() && tracks.frames[0][0].position[1] < 0.0;
    let unfairness = if queues_northwards { 0.6 * excess(0.87, tracks.fairness()) } else { 0.0 };
    let [flow, density, speed] =
        experiment.measure(&tracks).deviations(&experiment.real).map(|error| error.clamp(-MOST_ERROR, MOST_ERROR));
    [flow, density, speed, faults + jitter + unfairness]
}

/// Four for each experiment, and then those of the checks.
pub fn figures(experiments: &[Experiment], settings: &[String], seed: u64) -> Vec<f64> {
    experiments
        .iter()
        .flat_map(|experiment| figures_of(experiment, settings, seed))
        .chain(checked_figures(settings, seed))
        .collect()
}

pub fn loss(figures: &[f64], experiments: usize) -> f64 {
    let (of_experiments, checked) = figures.split_at(4 * experiments);
    let losses = of_experiments.as_chunks().0.iter().map(|&[flow, density, speed, penalty]| {
        let error = mean([flow, density, speed].map(f64::abs));
        // The extra weight on large errors keeps the fit from giving up on one experiment for the sake of the others.
        error + 3.0 * excess(error, 0.13) + 0.5 * penalty.max(0.0)
    });
    mean(losses)
        + CHECKS.iter().zip(checked).map(|(check, value)| (check.weight * (value - check.limit)).max(0.0)).sum::<f64>()
}
