//! Compares the model with the laboratory, and refits its defaults. `docs/validation.md` explains the method.

mod cost;
mod laboratory;
mod plot;
mod tracks;

use std::sync::atomic::{AtomicU64, Ordering};

use clap::Parser;
use cmaes::{CMAESOptions, DVector};
use laboratory::experiments;
use rayon::prelude::*;
use tracks::{Figures, Tracks, mean};

/// The parameters that are fitted, and the ranges that are searched.
const FITTED: &[(&str, f64, f64)] = &[
    ("motion.stiffness", 8.0, 32.0),
    ("motion.swerve", 5.0, 30.0),
    ("motion.align", 0.0, 6.0),
    ("motion.viscosity", 0.0, 2.0),
    ("motion.insist", 0.0, 0.9),
    ("motion.drive", 10.0, 24.0),
    ("motion.wall_weight", 0.1, 1.0),
    ("motion.pace", 3.0, 10.0),
    ("motion.jam_room", 0.05, 0.3),
    ("motion.shuffle", 0.05, 0.45),
    ("motion.crush_room", 0.06, 0.19),
    ("motion.time_gap", 0.15, 0.35),
    ("motion.side_step", 1.0, 8.0),
    ("motion.berth", 0.4, 1.1),
    ("motion.follow", 0.0, 1.0),
    ("motion.hurry", 0.0, 0.15),
    ("motion.body", 0.14, 0.16),
    ("motion.restlessness", 0.15, 1.0),
    ("routing.clearance", 0.6, 1.5),
    ("routing.wall_cost", 0.0, 1.5),
];

#[derive(Parser)]
struct Arguments {
    /// Fit for so many generations, from the middle of the ranges or the values given by --set
    #[arg(long, value_name = "GENERATIONS")]
    fit: Option<usize>,
    /// An override, as for `elbowroom run`; repeatable
    #[arg(long)]
    set: Vec<String>,
    /// Leave the experiments whose names contain this out of the fit; repeatable
    #[arg(long)]
    hold_out: Vec<String>,
    /// Runs of each experiment in the comparison
    #[arg(long, default_value_t = 6)]
    seeds: u64,
    /// Write speed against density as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<std::path::PathBuf>,
}

/// CMA-ES, with each parameter as a share of its range.
fn fit(arguments: &Arguments, generations: usize) -> Vec<String> {
    let mut experiments = experiments();
    experiments.retain(|experiment| !arguments.hold_out.iter().any(|word| experiment.name.contains(word)));
    let settings = |point: &DVector<f64>| -> Vec<String> {
        let fitted = FITTED
            .iter()
            .zip(point)
            .map(|((path, low, high), share)| format!("{path}={:.4}", low + (high - low) * share.clamp(0.0, 1.0)));
        arguments.set.iter().cloned().chain(fitted).collect()
    };
    // Each generation has a new seed, so that no run's luck is fitted. Seeds up to 1000 are left for checking.
    let seed = AtomicU64::new(1000);
    let objective = |point: &DVector<f64>| {
        let out_of_range: f64 = point.iter().map(|share| (share - share.clamp(0.0, 1.0)).powi(2)).sum();
        cost::cost(&experiments, &settings(point), seed.load(Ordering::Relaxed)) + out_of_range
    };
    let given = |path: &str| {
        arguments.set.iter().find_map(|setting| setting.strip_prefix(path)?.strip_prefix('=')?.parse::<f64>().ok())
    };
    let start: Vec<f64> =
        FITTED.iter().map(|(path, low, high)| given(path).map_or(0.5, |value| (value - low) / (high - low))).collect();
    let mut search = CMAESOptions::new(start, 0.1).population_size(16).seed(1).build(objective).expect("valid options");
    for generation in 1..=generations {
        seed.fetch_add(1, Ordering::Relaxed);
        if search.next_parallel().is_some() {
            break;
        }
        eprintln!(
            "generation {generation}: cost {:.3}",
            search.current_best_individual().map_or(f64::NAN, |best| best.value)
        );
    }
    settings(search.mean())
}

/// Prints a table, and returns each experiment's simulated and real figures.
fn compare(settings: &[String], seeds: u64) -> Vec<(Figures, Figures)> {
    println!("| Experiment | Flow, 1/s | Density, 1/m² | Speed, m/s | Error |\n|---|---|---|---|---|");
    let row = |experiment: laboratory::Experiment| {
        let runs: Vec<Tracks> =
            (1..=seeds).into_par_iter().map(|seed| cost::record(&experiment.scene, settings, seed)).collect();
        let ours = Figures::mean(&runs.iter().map(|run| experiment.measure(run)).collect::<Vec<_>>());
        let real = experiment.real;
        let pairs = [(ours.flow, real.flow), (ours.density, real.density), (ours.speed, real.speed)];
        let cells = pairs.map(|(ours, real)| format!("{ours:.2} / {real:.2}")).join(" | ");
        let jammed = if runs.iter().any(|run| run.counts.emptied_at.is_none()) { " (jammed)" } else { "" };
        println!("| {}{jammed} | {cells} | {:.0}% |", experiment.name, 100.0 * ours.error(&real));
        (ours, real)
    };
    let pairs: Vec<_> = experiments().into_iter().map(row).collect();
    println!("\nMean error {:.1}%", 100.0 * mean(pairs.iter().map(|(ours, real)| ours.error(real))));
    pairs
}

fn main() -> std::io::Result<()> {
    let arguments = Arguments::parse();
    let settings = arguments.fit.map_or_else(|| arguments.set.clone(), |generations| fit(&arguments, generations));
    let pairs = compare(&settings, arguments.seeds);
    if arguments.fit.is_some() {
        println!(
            "{}",
            settings[arguments.set.len()..].iter().map(|setting| format!("--set {setting} ")).collect::<String>()
        );
    }
    arguments.plot.map_or(Ok(()), |path| std::fs::write(path, plot::speed_against_density(&pairs, &settings)))
}
