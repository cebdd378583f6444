//! `elbowroom run`: simulates a scene with no window.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use super::{
    options::{Options, duration, load},
    output::{Output, progress_bar, with_spinner},
    print_message, warn,
};
use crate::{
    Backend, Counts, Error, Simulation, World,
    animation::{ExportFormat, ExportSettings, Figures},
    measure::{
        as_json,
        export::{FRAME_RATES, TrajectoryExport},
        hot_spots, metrics, wording,
    },
    record::interrupt,
    render::display::{DisplayOptions, wall_height},
    scene::printable,
    sim::{CensusTaker, STEPS_PER_SECOND, StuckGroup, seconds, steps_to_reach},
    study::{CENSUS_INTERVAL, RunResults, design_report},
};

#[derive(clap::Args)]
pub(super) struct Run {
    /// A scene file, the name of a built-in scene, or a trajectory file to measure
    scene: PathBuf,
    /// Stop after this many simulated seconds, or sooner once nobody is left [default: 3600, or 60 if the scene never empties]
    #[arg(long, value_name = "S", value_parser = duration, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Write trajectories, as .txt (for PedPy), .csv or .sqlite (JuPedSim's); or an animation, as .usda or .glb
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The frames a second of that file
    #[arg(long, default_value_t = STEPS_PER_SECOND.into(), value_parser = frame_rate)]
    fps: f64,
    /// How an animation holds the people
    #[arg(long, value_enum, default_value_t)]
    figures: Figures,
    /// The height of an animation's walls, in metres
    #[arg(long, value_name = "M", default_value_t = DisplayOptions::default().wall_height, value_parser = wall_height)]
    wall_height: f32,
    /// Write counts, timings and measures as JSON
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// Write a report to hand on: one HTML page with the plan, the assumptions, the figures and maps
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

fn frame_rate(text: &str) -> Result<f64, String> {
    let refusal = || format!("give a number from {} to {}", FRAME_RATES.start(), FRAME_RATES.end());
    text.parse().ok().filter(|fps| FRAME_RATES.contains(fps)).ok_or_else(refusal)
}

impl Run {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        let world = load(&self.options.origin(&self.scene))?;
        let simulation =
            with_spinner("Placing people", || Simulation::new(&world, self.options.seed, self.options.backend))?;
        if self.options.backend == Backend::Gpu && simulation.backend() != Backend::Gpu {
            print_message("note: only CPD runs on the GPU, so this runs on the CPU");
        }
        let is_measured = self.summary.is_some() || self.report.is_some();
        let mut simulation = if is_measured { simulation.with_meter()? } else { simulation };
        simulation.take_notice().into_iter().for_each(warn);
        let trajectories = world.scene.replay.as_ref().map(|replay| world.source.folder().join(&replay.file));
        let mut inputs = vec![Some(self.scene.as_path()), trajectories.as_deref()];
        let report = self.report.as_deref().map(|path| reserve_report(path, &inputs)).transpose()?;
        inputs.push(self.report.as_deref());
        let summary = self.summary.as_deref().map(|path| Output::reserve(path, &inputs)).transpose()?;
        let mut export = self.out.as_deref().map(|path| self.begin_export(path, &inputs, &simulation)).transpose()?;

        interrupt::defer();
        let last_step = steps_to_reach(self.seconds.unwrap_or(world.usual_seconds()));
        let mut stepping = Duration::ZERO;
        let mut left_gpu_at = None;
        let mut census_taker = CensusTaker::default();
        let mut run_to_end = |simulation: &mut Simulation| {
            let counts = simulate(simulation, last_step, export.as_mut(), &mut census_taker, &mut stepping)?;
            let stuck = census_taker.take(simulation, true)?.unwrap_or_default().stuck;
            let results = report.as_ref().map(|_| RunResults::of(simulation, stuck.clone())).transpose()?;
            Ok::<_, Error>((counts, measures(simulation)?, stuck, results))
        };
        let (counts, measures, stuck, results) = loop {
            let outcome = run_to_end(&mut simulation);
            match (outcome, simulation.check()) {
                (Err(error), Err(cause)) if error == cause => simulation.fall_back(&cause),
                (outcome, _) => break outcome?,
            }
            left_gpu_at = Some(simulation.seconds());
            simulation.take_notice().into_iter().for_each(warn);
        };
        let stepping = stepping.saturating_sub(simulation.time_spent_measuring());
        if let Some(export) = &mut export {
            with_spinner("Writing the file", || export.finish())?
                .into_iter()
                .for_each(|note| print_message(format_args!("note: {note}")));
        }

        let remaining = counts.present + counts.waiting;
        let simulated = counts.emptied_at.unwrap_or(simulation.seconds());
        let backend = if simulation.backend() == Backend::Gpu { "gpu" } else { "cpu" };
        if let Some(summary) = summary {
            let mut json = serde_json::json!({
                "people": counts.arrived + remaining,
                "arrived": counts.arrived,
                "remaining": remaining,
                "near_collisions": counts.near_collisions,
                "simulated_seconds": simulated,
                "stepping_seconds": stepping.as_secs_f64(),
                "backend": backend,
                "model": world.scene.model,
                "seed": self.options.seed,
                "stuck": stuck.iter().map(|group| group.people).sum::<u64>(),
                "measures": measures,
            });
            if let Some(seconds) = left_gpu_at {
                json["gpu_until_seconds"] = seconds.into();
            }
            summary.write_json(&json)?;
        }
        if let Some((report, results)) = report.zip(results) {
            report.write(&design_report(&[&results], None))?;
        }
        warn_of_stuck_people(&world, &stuck);
        if interrupt::requested() {
            return Err(Error::Machine(format!("interrupted after {simulated:.1} s; the files hold the run so far")));
        }
        print_message(format_args!(
            "{} arrived and {remaining} remain after {simulated:.1} s, computed in {:.2} s on the {}",
            counts.arrived,
            stepping.as_secs_f64(),
            backend.to_uppercase()
        ));
        if self.seconds.is_none() && counts.emptied_at.is_none() {
            print_message("The scene has not emptied; give --seconds to run for longer.");
        }
        Ok(())
    }

    fn begin_export(
        &self,
        path: &Path,
        inputs: &[Option<&Path>],
        simulation: &Simulation,
    ) -> Result<TrajectoryExport, Error> {
        let format = ExportFormat::of(path).ok_or_else(|| {
            Error::Input(format!("--out {}: the name must end in .txt, .csv, .sqlite, .usda or .glb", path.display()))
        })?;
        let file = Output::reserve(path, &[inputs, &[self.summary.as_deref()]].concat())?.emptied();
        let file = (path.to_owned(), file.map_err(|error| Error::cannot_write(path, &error))?);
        let settings = ExportSettings { format, fps: self.fps, figures: self.figures };
        settings.begin(file, simulation, &simulation.world().scene, self.wall_height)
    }
}

fn reserve_report(path: &Path, in_use: &[Option<&Path>]) -> Result<Output, Error> {
    let is_page = path.extension().is_some_and(|end| ["html", "htm"].iter().any(|own| end.eq_ignore_ascii_case(own)));
    if !is_page {
        return Err(Error::Input(format!("--report {}: the name must end in .html", path.display())));
    }
    Output::reserve(path, in_use)
}

fn warn_of_stuck_people(world: &World, stuck: &[StuckGroup]) {
    const LISTED: usize = 5;
    stuck.iter().take(LISTED).for_each(|group| warn(printable(&wording::stuck_people(world, group))));
    if let others @ 1.. = stuck.iter().skip(LISTED).map(|group| group.people).sum() {
        warn(format_args!("{} more are stuck in other places", wording::with_commas(others)));
    }
}

/// Steps until the run ends. Returns the final counts, and adds the wall time of the steps to `stepping`.
fn simulate(
    simulation: &mut Simulation,
    last_step: u32,
    mut export: Option<&mut TrajectoryExport>,
    census_taker: &mut CensusTaker,
    stepping: &mut Duration,
) -> Result<Counts, Error> {
    let progress = progress_bar(last_step.into());
    let mut counts = simulation.counts()?;
    loop {
        // Should the GPU fail, the CPU goes on from no earlier than the last frame in the file.
        if export.as_ref().is_some_and(|export| export.next_step() <= simulation.steps()) {
            simulation.take_checkpoint(true)?;
        }
        simulation.keep_checkpoints()?;
        export.iter_mut().try_for_each(|export| export.write_due_frames(simulation))?;
        if simulation.steps() == last_step || counts.emptied_at.is_some() || interrupt::requested() {
            return Ok(counts);
        }
        let began = Instant::now();
        counts = simulation
            .advance_towards(export.as_ref().map_or(last_step, |export| export.next_step().min(last_step)))?;
        *stepping += began.elapsed();
        if simulation.steps().abs_diff(census_taker.steps()) >= CENSUS_INTERVAL {
            census_taker.take(simulation, true)?;
        }
        progress.set_position(simulation.steps().into());
        progress.set_message(format!(
            "{:.0} s, {} in the scene, {} arrived",
            seconds(simulation.steps()),
            counts.present,
            counts.arrived
        ));
    }
}

/// The `measures` of the JSON summary; null if the run has no meter.
fn measures(simulation: &mut Simulation) -> Result<serde_json::Value, Error> {
    let world = simulation.world().clone();
    let steps = simulation.steps();
    let Some(log) = simulation.log(true)? else { return Ok(serde_json::Value::Null) };
    let mut json = as_json(&metrics(&world, &log.up_to(steps)));
    let spots = simulation.map(true)?.into_iter().flat_map(|map| hot_spots(&map));
    json["hot_spots"] = (spots.map(|spot| {
        let [x, y] = ((world.to_user(spot.position) * 10.0).round() / 10.0).to_array();
        let mut json =
            serde_json::json!({"x": x, "y": y, "person_seconds": (spot.person_seconds * 10.0).round() / 10.0});
        if world.building.has_levels() {
            json["level"] = world.building.name_of(world.building.locate(spot.position).surface).into();
        }
        json
    }))
    .collect();
    Ok(json)
}
