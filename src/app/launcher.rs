//! Starts and restarts the window's runs, and begins and ends a comparison.
//!
//! In a comparison the reference run (A) keeps the scene and the sliders that it had when the comparison began. The
//! main run (B) follows the document.

use std::{path::PathBuf, sync::Arc, time::Duration};

use super::{background_task::BackgroundTask, notices::Notices};
use crate::{
    Backend, Error, World,
    gpu::Gpu,
    sim::RewindBudget,
    viewer::{RunPair, ViewedRun},
};

/// At least three minutes can be rewound, and with a small crowd much more.
const REWIND_BUDGET: RewindBudget = RewindBudget { bytes: RewindBudget::BUDGET, steps: 1800 };

/// What the native window and the system provide. It is replaced when the device is lost.
#[derive(Debug, Clone)]
pub(super) struct Environment {
    pub gpu: Gpu,
    pub window_format: wgpu::TextureFormat,
    pub backend: Backend,
    /// Where backups of unsaved work are kept.
    pub recovery_folder: Option<PathBuf>,
}

impl Environment {
    pub fn start_run(&self, world: &Arc<World>, seed: u64) -> Result<ViewedRun, Error> {
        ViewedRun::start(&self.gpu, world, seed, self.backend, REWIND_BUDGET)
    }
}

pub(super) struct RunLauncher {
    environment: Environment,
    /// Of every run that is started from now on.
    seed: u64,
    main_restart: BackgroundTask<ViewedRun>,
    reference_restart: BackgroundTask<ViewedRun>,
}

impl RunLauncher {
    pub fn new(environment: Environment, seed: u64) -> Self {
        Self {
            environment,
            seed,
            main_restart: BackgroundTask::default(),
            reference_restart: BackgroundTask::default(),
        }
    }

    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    pub fn set_environment(&mut self, environment: Environment) {
        self.environment = environment;
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// How long a restart has been under way, if one is.
    pub fn restarting_for(&self) -> Option<Duration> {
        self.main_restart.busy_for().or(self.reference_restart.busy_for())
    }

    /// Starts both runs again in the background.
    pub fn restart(&mut self, runs: &RunPair) {
        let environment = self.environment.clone();
        let world = runs.main.latest_design().0.clone();
        let seed = self.seed;
        self.main_restart.start(move || environment.start_run(&world, seed));
        self.restart_reference(runs);
    }

    pub fn restart_with_seed(&mut self, runs: &RunPair, seed: u64) {
        self.seed = seed;
        self.restart(runs);
    }

    /// Starts the reference run again in the background, with the main run's counting lines and areas if it has any.
    pub fn restart_reference(&mut self, runs: &RunPair) {
        let Some(reference) = &runs.reference else { return };
        let environment = self.environment.clone();
        let world = reference.latest_design().0.clone();
        let main_world = runs.main.latest_design().0.clone();
        let seed = self.seed;
        self.reference_restart.start(move || {
            let world = if main_world.measures.is_empty() { world } else { world.measured_like(&main_world.scene) };
            environment.start_run(&world, seed)
        });
    }

    /// Swaps in the restarted main run if it is ready, and returns whether it did.
    pub fn finish_main_restart(&mut self, runs: &mut RunPair, notices: &mut Notices) -> bool {
        match self.main_restart.take_result() {
            Some(Ok(restarted)) if Arc::ptr_eq(&restarted.world, runs.main.latest_design().0) => {
                replace_keeping_sliders(&mut runs.main, restarted);
                return true;
            }
            // The scene was edited meanwhile, so that run is of an outdated world.
            Some(Ok(_)) => self.restart(runs),
            Some(Err(error)) => notices.warn(&error),
            None => {}
        }
        false
    }

    /// Swaps in the restarted reference run if it is ready, and returns whether it did. A failure ends the comparison.
    pub fn finish_reference_restart(&mut self, runs: &mut RunPair, notices: &mut Notices) -> bool {
        match (self.reference_restart.take_result(), &mut runs.reference) {
            (Some(Ok(restarted)), Some(reference)) => {
                replace_keeping_sliders(reference, restarted);
                return true;
            }
            (Some(Err(error)), _) => {
                runs.reference = None;
                notices.warn(&error);
            }
            _ => {}
        }
        false
    }

    /// Makes a copy of the main run the reference.
    pub fn start_comparing(&mut self, runs: &mut RunPair) -> Result<(), Error> {
        runs.show_latest_version()?;
        let mut reference = ViewedRun::from_timeline(&self.environment.gpu, runs.main.fork()?)?;
        reference.tuning = runs.main.tuning.clone();
        reference.playback.seconds = runs.main.playback.seconds;
        runs.reference = Some(reference);
        Ok(())
    }

    pub fn stop_comparing(&mut self, runs: &mut RunPair) {
        self.reference_restart = BackgroundTask::default();
        runs.reference = None;
    }

    /// Continues the main run in an edited world. `reference_world` is the reference run's world with the edited lines
    /// and areas, if those have changed.
    pub fn continue_in(
        &mut self,
        runs: &mut RunPair,
        world: &Arc<World>,
        reference_world: Option<Arc<World>>,
    ) -> Result<(), Error> {
        // Once everyone has left, an edit would have no visible effect, so the run starts again.
        if runs.main.playback.has_ended() {
            runs.main = self.environment.start_run(world, self.seed)?;
            self.restart_reference(runs);
            return Ok(());
        }
        runs.main.carry_into(world, self.environment.backend, REWIND_BUDGET)?;
        if let Some((reference, world)) = runs.reference.as_mut().zip(reference_world) {
            let sliders = reference.latest_design().1.clone();
            reference.carry_into(&world, self.environment.backend, REWIND_BUDGET)?;
            reference.tuning = sliders;
        }
        Ok(())
    }
}

/// The sliders outlast a restart. Events that were triggered by hand do not.
fn replace_keeping_sliders(run: &mut ViewedRun, mut restarted: ViewedRun) {
    restarted.tuning = run.latest_design().1.with_past_of(&restarted.tuning, 0.0);
    *run = restarted;
}
