//! Compares the model with the laboratory, and refits its defaults. `docs/validation.md` explains the method.

mod laboratory;
mod tracks;

use clap::Parser;
use cmaes::{CMAESOptions, DVector};
use elbowroom::{Backend, Source};
use laboratory::{Experiment, experiments};
use rayon::prelude::*;
use tracks::{Area, Figures, Tracks, mean};

#[derive(Parser)]
struct Arguments {
    /// A parameter to fit, as PATH=LOW..START..HIGH; repeatable. With none, the comparison is only printed
    #[arg(long)]
    fit: Vec<String>,
    /// A fixed override, as for `elbowroom run`; repeatable
    #[arg(long)]
    set: Vec<String>,
    /// Fit only on experiments whose names contain none of these words
    #[arg(long)]
    hold_out: Vec<String>,
    #[arg(long, default_value_t = 40)]
    generations: usize,
    /// The first step of the search, as a share of each range
    #[arg(long, default_value_t = 0.15)]
    step: f64,
    /// Runs of each experiment in the printed comparison
    #[arg(long, default_value_t = 3)]
    seeds: u64,
}

struct Free {
    path: String,
    low: f64,
    start: f64,
    high: f64,
}

impl Free {
    fn parse(text: &str) -> Option<Self> {
        let (path, range) = text.split_once('=')?;
        let [low, start, high] = range.split("..").map(|number| number.parse().ok()).collect::<Option<Vec<_>>>()?[..] else { return None };
        Some(Self { path: path.into(), low, start, high })
    }

    fn setting(&self, share: f64) -> String {
        format!("{}={:.4}", self.path, self.low + (self.high - self.low) * share.clamp(0.0, 1.0))
    }
}

fn record(scene: &str, settings: &[String], seed: u64) -> Tracks {
    Tracks::record(Source::from_text("experiment", scene), settings, seed, Backend::Cpu, 160.0).unwrap_or_else(|error| panic!("{error}"))
}

/// How many times denser the crowd before a 1 m door is at α = 0.3 than at 1.0.
fn alpha_effect(settings: &[String], seed: u64) -> f64 {
    let scene = r#"Scene(version: 1, floor: Rect(min: (-4, -8), max: (4, 3)),
        obstacles: [Rect(min: (-4, 0), max: (-0.5, 0.3)), Rect(min: (0.5, 0), max: (4, 0.3))],
        goals: {"out": Goal(area: Rect(min: (-4, 2), max: (4, 3)))},
        crowds: [Crowd(count: 100, start: Rect(min: (-4, -8), max: (4, -0.5)), route: ["out"])])"#;
    let [packed, loose] = [0.3, 1.0].map(|alpha| {
        let tracks = record(scene, &[settings, &[format!("forces.alpha={alpha}")]].concat(), seed);
        tracks.steady_state(Area((-1.0, -1.5).into(), (1.0, -0.2).into()), 0.0).density
    });
    packed / loose.max(0.1)
}

/// People a second round the corner of a hall 16 m wide: few, if all of them hug it.
fn wide_corner_flow(settings: &[String], seed: u64) -> f64 {
    let scene = r#"Scene(version: 1, floor: Polygon([(-16, -16), (22, -16), (22, 0), (0, 0), (0, 4), (-16, 4)]),
        goals: {"out": Goal(area: Rect(min: (-16, 3), max: (0, 4)))},
        crowds: [Crowd(count: 400, start: Rect(min: (13, -16), max: (22, 0)), route: ["out"])])"#;
    record(scene, settings, seed).steady_state(Area((0.0, -2.0).into(), (2.0, 0.0).into()), 0.0).flow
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

/// The mean speed, in m/s, of a deep crowd that has come to stand before a stage, and the density of its first 3 m.
fn standing(settings: &[String], seed: u64) -> (f64, f64) {
    let scene = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (4, 12)),
        goals: {"stage": Goal(area: Rect(min: (0, 11.6), max: (4, 12)), stay: true)},
        crowds: [Crowd(count: 150, start: Rect(min: (0, 2), max: (4, 12)), route: ["stage"])])"#;
    let tracks = Tracks::record(Source::from_text("stage", scene), settings, seed, Backend::Cpu, 50.0).expect("a sound scene");
    let late = || tracks.frames[400..].iter().flatten();
    let in_front = late().filter(|person| person.position[1] > 9.0).count() as f64 / tracks.frames[400..].len() as f64;
    (mean(late().map(|person| glam::Vec2::from(person.velocity).length().into())), in_front / 12.0)
}

/// The mean error, plus penalties that are zero for a crowd that arrives, keeps apart, moves smoothly and obeys α.
fn cost(experiments: &[Experiment], settings: &[String], seed: u64) -> f64 {
    let costs: Vec<f64> = (experiments.par_iter())
        .map(|experiment| {
            let tracks = record(&experiment.scene, settings, seed);
            let error = experiment.measure(&tracks).error(&experiment.real);
            let faults = 0.3 * f64::from(tracks.counts.emptied_at.is_none()) + 5.0 * (tracks.overlap() - 0.01).max(0.0);
            let jitter = 0.1 * (tracks.acceleration() - 0.9).max(0.0) + 0.01 * (tracks.reversals() - 1.0).max(0.0);
            // The square keeps the fit from giving up on one experiment for the sake of the others.
            let jitter = jitter + 5.0 * tracks.retreat();
 let queueing = tracks.frames[0].len() == tracks.paths.len();
            let unfair = if queueing { 0.6 * (0.87 - tracks.fairness()).max(0.0) } else { 0.0 };
            error + error * error + faults + jitter + unfair
        })
        .collect();
    let (passing, overlap) = door_counterflow(settings, seed);
    let clogging = 0.001 * (passing - 60.0).max(0.0) + (overlap - 0.015).max(0.0) + 0.02 * (9.2 - wide_corner_flow(settings, seed)).max(0.0);
    let (trembling, packing) = standing(settings, seed);
    mean(costs) + (trembling - 0.022).max(0.0) + 0.03 * (packing - 5.5).max(0.0) + clogging + 0.3 * (1.25 - alpha_effect(settings, seed)).max(0.0)
}

fn fit(arguments: &Arguments, free: &[Free]) -> Vec<String> {
    let mut experiments = experiments();
    experiments.retain(|experiment| !arguments.hold_out.iter().any(|word| experiment.name.contains(word)));
    let settings = |point: &DVector<f64>| -> Vec<String> {
        arguments.set.iter().cloned().chain(free.iter().zip(point).map(|(free, &share)| free.setting(share))).collect()
    };
    // Each generation has a new seed, so that no run's luck is fitted. Seeds below 1000 are left for checking.
    let seed = std::sync::atomic::AtomicU64::new(1000);
    let objective = |point: &DVector<f64>| {
        let out_of_range: f64 = point.iter().map(|share| (share - share.clamp(0.0, 1.0)).powi(2)).sum();
        cost(&experiments, &settings(point), seed.load(std::sync::atomic::Ordering::Relaxed)) + out_of_range
    };
    let start: Vec<f64> = free.iter().map(|free| (free.start - free.low) / (free.high - free.low)).collect();
    let mut search = CMAESOptions::new(start, arguments.step).population_size(16).seed(1).build(objective).expect("valid options");
    for generation in 0..arguments.generations {
        seed.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        if search.next_parallel().is_some() {
            break;
        }
        let best = search.current_best_individual().map_or(f64::NAN, |best| best.value);
        eprintln!("{generation:3} cost {best:.3}  {}", settings(search.mean())[arguments.set.len()..].join(" "));
    }
    settings(search.mean())
}

fn compare(settings: &[String], seeds: u64) {
    println!("| Experiment | Flow, 1/s | Density, 1/m² | Speed, m/s | Error | Overlap | Acceleration, m/s² | Reversals, 1/min |");
    println!("|---|---|---|---|---|---|---|---|");
    let errors = experiments().into_iter().map(|experiment| {
        let runs: Vec<Tracks> = (1..=seeds).into_par_iter().map(|seed| record(&experiment.scene, settings, seed)).collect();
        let (ours, real) = (Figures::mean(&runs.iter().map(|run| experiment.measure(run)).collect::<Vec<_>>()), experiment.real);
        let [overlap, acceleration, reversals] = [Tracks::overlap, Tracks::acceleration, Tracks::reversals].map(|of| mean(runs.iter().map(of)));
        let stuck = if runs.iter().any(|run| run.counts.emptied_at.is_none()) { " (jammed)" } else { "" };
        println!(
            "| {}{stuck} | {:.2} / {:.2} | {:.2} / {:.2} | {:.2} / {:.2} | {:.0}% | {:.1}% | {acceleration:.2} | {reversals:.1} | {:.2} {:.3}",
            experiment.name, ours.flow, real.flow, ours.density, real.density, ours.speed, real.speed, 100.0 * ours.error(&real), 100.0 * overlap, runs[0].fairness(), runs[0].retreat()
        );
        ours.error(&real)
    });
    let error = 100.0 * mean(errors);
    let effect = mean((1..=seeds).map(|seed| alpha_effect(settings, seed)));
    println!("{:?} {:?}", [1,2,3].map(|s| wide_corner_flow(settings, s)), [1,2,3].map(|s| (door_counterflow(settings, s).0, standing(settings, s))));
    println!("\nMean error {error:.1}%. Before a 1 m door, α = 0.3 gives {effect:.2} times the density of α = 1.");
}

fn main() {
    let arguments = Arguments::parse();
    let free: Vec<Free> = arguments.fit.iter().map(|text| Free::parse(text).expect("--fit takes PATH=LOW..START..HIGH")).collect();
    let settings = if free.is_empty() { arguments.set.clone() } else { fit(&arguments, &free) };
    compare(&settings, arguments.seeds);
    println!("{}", settings.iter().map(|setting| format!("--set {setting} ")).collect::<String>());
}
