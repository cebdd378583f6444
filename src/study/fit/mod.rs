//! Fits a few parameters of a scene, so that its flows, densities and speeds match those of a recording.

mod gauges;
mod optimiser;
mod parameters;

use std::{
    ops::ControlFlow,
    path::Path,
    sync::{Arc, atomic::Ordering},
};

use gauges::Gauge;
use optimiser::Search;
pub(crate) use parameters::FitParameter;
use rayon::prelude::*;

use super::{Design, RunProgress};
use crate::{
    Backend, Error, Simulation, World,
    scene::{Replay, Scene},
    trajectories::{ReadOptions, Trajectories},
    world::Tuning,
};

pub(crate) const USUAL_ROUNDS: u32 = 10;
/// A round has twice as many runs.
const PAIRS: u64 = 5;
/// The error before and after is of the means over the seeds from 1 to this, which the search does not use.
pub(crate) const CHECKING_SEEDS: u64 = 4;
const _: () = assert!(CHECKING_SEEDS <= optimiser::LAST_CHECKING_SEED);

pub(crate) struct Fit {
    pub design: Design,
    /// The recording's file, and how to read it.
    pub recording: (std::path::PathBuf, ReadOptions),
    pub parameters: Vec<FitParameter>,
    pub rounds: u32,
}

/// A figure of the recording, with the scene's before and after the fit.
pub(crate) struct FittedFigure {
    pub label: String,
    pub recorded: f64,
    pub simulated: [f64; 2],
}

pub(crate) struct FitResult {
    /// Each with its value before and after.
    pub values: Vec<(FitParameter, [f32; 2])>,
    pub figures: Vec<FittedFigure>,
}

/// The mean of the relative errors, each at most 1. Pairs are of the simulated and the recorded value.
fn mean_error(pairs: impl ExactSizeIterator<Item = (f64, f64)>) -> f64 {
    let count = pairs.len() as f64;
    pairs.map(|(simulated, recorded)| (simulated / recorded - 1.0).abs().min(1.0)).sum::<f64>() / count
}

impl FitResult {
    /// Before and after, from 0 to 1.
    pub fn errors(&self) -> [f64; 2] {
        [0, 1].map(|when| mean_error(self.figures.iter().map(|figure| (figure.simulated[when], figure.recorded))))
    }

    pub fn apply_to(&self, tuning: &mut Tuning) {
        self.values.iter().for_each(|(parameter, [_, value])| parameter.set(tuning, *value));
    }

    pub fn verdict(&self) -> String {
        let [before, after] = self.errors().map(|error| 100.0 * error);
        format!("The error was {before:.1}% and is now {after:.1}%, on {CHECKING_SEEDS} seeds that were not fitted on.")
    }
}

/// What the simulation is to match.
struct Target {
    gauges: Vec<Gauge>,
    /// Each with its index among the gauges' figures, and its label.
    figures: Vec<(usize, String, f64)>,
    /// How long a simulation is run at most.
    seconds: f64,
}

/// The recording, played on the scene's plan.
fn replay_of(world: &World, path: &Path, options: ReadOptions) -> Result<Arc<World>, Error> {
    // A fault of the file itself is told with the file's own line.
    Trajectories::load(path, options).map_err(Error::Input)?;
    let ReadOptions { unit, fps, columns } = options;
    let file = std::path::absolute(path).unwrap_or(path.to_owned()).to_string_lossy().into();
    let replay = Some(Replay { file, unit, fps, columns: columns.map(|columns| columns.to_string()) });
    let Scene { version, floor, obstacles, levels, links, doors, events, .. } = world.scene.clone();
    let scene = Scene { version, floor, obstacles, levels, links, doors, events, replay, ..Scene::default() };
    World::draft(scene, &world.source).map_err(|fault| Error::Input(format!("{}: {}", path.display(), fault.cause)))
}

impl Fit {
    fn check(&self) -> Result<(), Error> {
        let scene = &self.design.world.scene;
        if scene.crowds.is_empty() {
            return Err(Error::Input("the scene has no crowd to fit: give it the people of the recording".into()));
        }
        match self.parameters.iter().find(|parameter| !parameter.acts_in(scene.model)) {
            Some(idle) => Err(Error::Input(format!("{} has no effect in this scene's model", idle.description().0))),
            None => Ok(()),
        }
    }

    /// If the scene has no area, some are picked.
    fn target(&self, is_stopped: &dyn Fn() -> bool) -> Result<Target, Error> {
        let world = &self.design.world;
        let (path, options) = &self.recording;
        let replay = replay_of(world, path, *options)?;
        let start = || Simulation::new(&replay, 1, Backend::Cpu);
        let mut gauges = gauges::of_scene(world);
        if !gauges.iter().any(Gauge::is_area) {
            gauges.extend(gauges::picked(world, &mut start()?, is_stopped)?);
        }
        let mut played = start()?;
        let all = gauges::measure(&gauges, &mut played, crate::scene::limits::SECONDS, is_stopped)?;
        let known = |(index, (label, value)): (usize, (String, Option<f64>))| {
            Some((index, label, value.filter(|value| *value > 0.0)?))
        };
        let figures: Vec<_> = all.into_iter().enumerate().filter_map(known).collect();
        if is_stopped() {
            return Err(Error::Machine("the fit was stopped".into()));
        }
        if figures.is_empty() {
            return Err(Error::Input(format!(
                "{}: in no line or area are there as many as {} of its people: check that it lies on the scene's plan",
                path.display(),
                gauges::FEWEST_PEOPLE
            )));
        }
        // A scene that empties gets time to be slower than the recording.
        let seconds = if world.can_empty() { 3.0 * played.seconds() + 30.0 } else { played.seconds() };
        Ok(Target { gauges, figures, seconds })
    }

    /// The target's figures in one run. One that too few people make is 0.
    fn simulate(
        &self,
        target: &Target,
        tuning: &Tuning,
        seed: u64,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Vec<f64>, Error> {
        let mut simulation = Simulation::new(&self.design.world, seed, self.design.backend)?;
        simulation.retune(tuning);
        let all = gauges::measure(&target.gauges, &mut simulation, target.seconds, is_stopped)?;
        Ok(target.figures.iter().map(|(index, ..)| all[*index].1.unwrap_or(0.0)).collect())
    }

    fn checked(&self, target: &Target, tuning: &Tuning) -> Result<Vec<f64>, Error> {
        let runs = (1..=CHECKING_SEEDS).into_par_iter().map(|seed| self.simulate(target, tuning, seed, &|| false));
        let runs: Vec<Vec<f64>> = runs.collect::<Result<_, _>>()?;
        Ok((0..target.figures.len())
            .map(|index| runs.iter().map(|run| run[index]).sum::<f64>() / runs.len() as f64)
            .collect())
    }

    /// Each value is rounded as a slider shows it.
    fn values_at(&self, shares: &[f64]) -> impl Iterator<Item = (FitParameter, f32)> {
        self.parameters.iter().zip(shares).map(|(parameter, share)| {
            let range = parameter.description().1;
            (*parameter, ((range.start() + (range.end() - range.start()) * *share as f32) * 100.0).round() / 100.0)
        })
    }

    fn tuning_at(&self, shares: &[f64]) -> Tuning {
        let mut tuning = self.design.tuning.clone();
        self.values_at(shares).for_each(|(parameter, value)| parameter.set(&mut tuning, value));
        tuning
    }

    /// `progress` counts the rounds as its runs. If it is cancelled during the search, the values so far are the result.
    pub fn run(&self, progress: &RunProgress) -> Result<FitResult, Error> {
        /// Urgency acts much as pace and α do together, so of values that fit alike, those nearer the scene's own win.
        const COST_OF_CHANGE: f64 = 0.02;
        self.check()?;
        let is_stopped = || progress.is_cancelled.load(Ordering::Relaxed);
        let target = self.target(&is_stopped)?;
        let before = self.checked(&target, &self.design.tuning)?;
        let share = |parameter: &FitParameter| {
            let range = parameter.description().1;
            f64::from((parameter.get(&self.design.tuning) - range.start()) / (range.end() - range.start()))
                .clamp(0.0, 1.0)
        };
        let start: Vec<f64> = self.parameters.iter().map(share).collect();
        // A failure of the machine shows again when the result is checked.
        let run = |shares: &[f64], seed| {
            self.simulate(&target, &self.tuning_at(shares), seed, &is_stopped).unwrap_or_else(|_| before.clone())
        };
        let loss = |shares: &[f64], simulated: &[f64]| {
            let change: f64 = shares.iter().zip(&start).map(|(share, start)| (share - start).powi(2)).sum();
            let errors = simulated
                .iter()
                .zip(&target.figures)
                .map(|(simulated, (.., recorded))| (simulated / recorded - 1.0).abs());
            // Not capped, so that even a scene that is far off has a way to go.
            errors.sum::<f64>() / simulated.len() as f64 + COST_OF_CHANGE * change
        };
        let search = Search { start: start.clone(), spread: 0.15, pairs: PAIRS, rounds: self.rounds, caution: 0.001 };
        let shares = search.minimise(run, loss, |round, _| {
            progress.runs.store(round, Ordering::Relaxed);
            if is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let after = self.checked(&target, &self.tuning_at(&shares))?;
        let figure = |(index, (_, label, recorded)): (usize, (usize, String, f64))| FittedFigure {
            label,
            recorded,
            simulated: [&before, &after].map(|all: &Vec<f64>| all[index]),
        };
        Ok(FitResult {
            values: self
                .values_at(&shares)
                .map(|(parameter, value)| (parameter, [parameter.get(&self.design.tuning), value]))
                .collect(),
            figures: target.figures.into_iter().enumerate().map(figure).collect(),
        })
    }
}
