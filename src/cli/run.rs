//! `elbowroom run`.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use super::{
    options::{Options, duration},
    output::{Output, progress_bar, with_spinner},
    tell,
};
use crate::{
    Backend, Counts, Error, Simulation, World,
    measure::Trajectories,
    sim::{STEPS_PER_SECOND, seconds, steps_to_reach},
};

/// Simulated seconds without `--seconds`, for a scene that can empty and for one that cannot.
const LONGEST_WAIT: f64 = 3600.0;
const GLIMPSE: f64 = 60.0;
/// The GPU is asked whether anyone is left only this many steps apart. The time reported is exact all the same.
const GPU_STEPS_BETWEEN_COUNTS: u32 = 32;

#[derive(clap::Args)]
pub(super) struct Run {
    /// A scene file, or the name of a built-in scene
    scene: PathBuf,
    /// Stop after this many simulated seconds, or sooner once nobody is left [default: 3600, or 60 if the scene never empties]
    #[arg(long, value_name = "S", value_parser = duration, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Write trajectories, as .txt (for PedPy) or .csv
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write a frame of the trajectories every so many steps of 0.1 s
    #[arg(long, value_name = "STEPS", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// Write counts and timings as JSON
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Run {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        let world = self.options.load(&self.scene)?;
        let mut simulation =
            with_spinner("Placing people", || Simulation::new(&world, self.options.seed, self.options.backend))?;
        let summary = self.summary.as_deref().map(|path| Output::reserve(path, &[Some(&self.scene)])).transpose()?;
        let mut trajectories = self.out.as_deref().map(|path| self.begin_trajectories(path, &world)).transpose()?;

        let limit = self.seconds.unwrap_or(if world.can_empty() { LONGEST_WAIT } else { GLIMPSE });
        let last_step = steps_to_reach(limit);
        let (counts, stepping) = self.simulate(&mut simulation, last_step, &mut trajectories)?;
        if let Some((trajectories, path)) = trajectories {
            trajectories.finish().map_err(|error| Error::cannot_write(path, &error))?;
        }

        let (remaining, simulated) =
            (counts.present + counts.waiting, counts.emptied_at.unwrap_or(simulation.seconds()));
        let backend = if simulation.backend() == Backend::Gpu { "gpu" } else { "cpu" };
        if let Some(summary) = summary {
            summary.write_json(&serde_json::json!({
                "people": counts.arrived + remaining,
                "arrived": counts.arrived,
                "remaining": remaining,
                "near_collisions": counts.near_collisions,
                "simulated_seconds": simulated,
                "stepping_seconds": stepping.as_secs_f64(),
                "backend": backend,
                "model": self.options.model,
                "seed": self.options.seed,
            }))?;
        }
        tell(format_args!(
            "{} arrived and {remaining} remain after {simulated:.1} s, computed in {:.2} s on the {}",
            counts.arrived,
            stepping.as_secs_f64(),
            backend.to_uppercase()
        ));
        if self.seconds.is_none() && counts.emptied_at.is_none() {
            tell("The scene has not emptied; give --seconds to run for longer.");
        }
        Ok(())
    }

    fn begin_trajectories<'path>(
        &self,
        path: &'path Path,
        world: &World,
    ) -> Result<(Trajectories, &'path Path), Error> {
        let format = Trajectories::format_of(path)
            .ok_or_else(|| Error::Input(format!("--out {}: the name must end in .txt or .csv", path.display())))?;
        let file = Output::reserve(path, &[Some(&self.scene), self.summary.as_deref()])?.emptied();
        let frames_per_second = f64::from(STEPS_PER_SECOND) / f64::from(self.every);
        let trajectories = file.and_then(|file| Trajectories::begin(file, format, frames_per_second, world));
        Ok((trajectories.map_err(|error| Error::cannot_write(path, &error))?, path))
    }

    /// Gives the final counts, and the wall time of the steps alone.
    fn simulate(
        &self,
        simulation: &mut Simulation,
        last_step: u32,
        trajectories: &mut Option<(Trajectories, &Path)>,
    ) -> Result<(Counts, Duration), Error> {
        let progress = progress_bar(last_step.into());
        let batch = if simulation.backend() == Backend::Gpu { GPU_STEPS_BETWEEN_COUNTS } else { 1 };
        let (mut counts, mut stepping) = (simulation.counts()?, Duration::ZERO);
        loop {
            let done = simulation.steps();
            let mut pause_at = last_step.min(done + batch);
            if let Some((trajectories, path)) = trajectories {
                if done.is_multiple_of(self.every) {
                    trajectories.add_frame(&simulation.people()?).map_err(|error| Error::cannot_write(path, &error))?;
                }
                pause_at = pause_at.min((done + 1).next_multiple_of(self.every));
            }
            if done == last_step || counts.emptied_at.is_some() {
                return Ok((counts, stepping));
            }
            let began = Instant::now();
            simulation.advance(pause_at - done);
            counts = simulation.counts()?;
            stepping += began.elapsed();
            progress.set_position(pause_at.into());
            progress.set_message(format!(
                "{:.0} s, {} in the scene, {} arrived",
                seconds(pause_at),
                counts.present,
                counts.arrived
            ));
        }
    }
}
