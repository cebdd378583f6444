//! Compares the model with the laboratory, and refits its defaults. `docs/validation.md` explains the method.

mod cost;
mod laboratory;
#[path = "../src/study/fit/optimiser.rs"]
mod optimiser;
mod plot;
mod tracks;

use std::ops::ControlFlow;

use clap::Parser;
use laboratory::experiments;
use optimiser::Search;
use rayon::prelude::*;
use tracks::{Figures, Tracks, mean};

/// The parameters that are fitted, and the ranges that are searched.
const FITTED: &[(&str, f64, f64)] = &[
    ("motion.stiffness", 4.0, 40.0),
    ("motion.swerve", 5.0, 30.0),
    ("motion.align", 0.0, 6.0),
    ("motion.viscosity", 0.0, 2.0),
    ("motion.insist", 0.0, 1.0),
    ("motion.drive", 8.0, 24.0),
    ("motion.wall_weight", 0.0, 1.0),
    ("motion.pace", 3.0, 10.0),
    ("motion.jam_room", 0.05, 0.3),
    ("motion.shuffle", 0.0, 0.25),
    ("motion.crush_room", 0.06, 0.19),
    ("motion.time_gap", 0.15, 0.45),
    ("motion.side_step", 1.0, 8.0),
    ("motion.berth", 0.4, 1.1),
    ("motion.follow", 0.0, 3.3),
    ("motion.body", 0.14, 0.18),
    ("motion.restlessness", 0.15, 1.0),
    ("motion.closing_up", 0.0, 2.5),
    ("motion.wall_margin", 0.0, 8.0),
    ("motion.nudge", 0.0, 1.5),
    ("motion.settling", 0.0, 1.0),
    ("space.stretch", 0.06, 0.18),
];

#[derive(Parser)]
struct Arguments {
    /// Fit for so many rounds, from the middle of the ranges or the values given by --set
    #[arg(long, value_name = "ROUNDS")]
    fit: Option<u32>,
    /// How far the search looks at first, as a share of each range
    #[arg(long, default_value_t = 0.12)]
    spread: f64,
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

/// Gives the fitted values as overrides.
fn fit(arguments: &Arguments, rounds: u32) -> Vec<String> {
    let mut experiments = experiments();
    experiments.retain(|experiment| !arguments.hold_out.iter().any(|word| experiment.name.contains(word)));
    let fitted = |point: &[f64]| -> Vec<String> {
        FITTED
            .iter()
            .zip(point)
            .map(|((path, low, high), share)| format!("{path}={:.4}", low + (high - low) * share))
            .collect()
    };
    let given = |path: &str| {
        arguments
            .set
            .iter()
            .rev()
            .find_map(|setting| setting.strip_prefix(path)?.strip_prefix('=')?.parse::<f64>().ok())
    };
    let share = |(path, low, high): &(&str, f64, f64)| {
        given(path).map_or(0.5, |value| ((value - low) / (high - low)).clamp(0.0, 1.0))
    };
    let search = Search {
        start: FITTED.iter().map(share).collect(),
        spread: arguments.spread,
        pairs: 32,
        rounds,
        caution: 0.0002,
    };
    let run = |point: &[f64], seed| cost::figures(&experiments, &[arguments.set.clone(), fitted(point)].concat(), seed);
    let best = search.minimise(
        run,
        |_, figures| cost::loss(figures, experiments.len()),
        |round, estimate| {
            eprintln!("round {round}: --set {}", fitted(estimate).join(" --set "));
            ControlFlow::Continue(())
        },
    );
    [arguments.set.clone(), fitted(&best)].concat()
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
    let settings = arguments.fit.map_or_else(|| arguments.set.clone(), |rounds| fit(&arguments, rounds));
    let pairs = compare(&settings, arguments.seeds);
    cost::print_checks(&settings, arguments.seeds);
    if arguments.fit.is_some() {
        println!(
            "{}",
            settings[arguments.set.len()..].iter().map(|setting| format!("--set {setting} ")).collect::<String>()
        );
    }
    arguments.plot.map_or(Ok(()), |path| std::fs::write(path, plot::speed_against_density(&pairs, &settings)))
}
