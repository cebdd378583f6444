//! Whole runs of a design that is in memory, as the window makes them in the background.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU32, Ordering},
};

use crate::{
    Backend, Counts, Error, Simulation, World,
    measure::{Curve, Metric, curves, metrics},
    sim::{CensusTaker, StuckGroup, meter::Map, steps_to_reach},
    world::Tuning,
};

/// The steps from one census to the next, in a run that nobody watches.
pub(crate) const CENSUS_INTERVAL: u32 = 100;

/// All that decides a run but its seed.
#[derive(Clone)]
pub(crate) struct Design {
    pub world: Arc<World>,
    pub tuning: Tuning,
    /// Never `Auto`.
    pub backend: Backend,
}

impl PartialEq for Design {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.world, &other.world) && (&self.tuning, self.backend) == (&other.tuning, other.backend)
    }
}

/// Shared between runs on another thread and whoever waits for them.
#[derive(Debug, Default)]
pub(crate) struct RunProgress {
    /// The runs that are done, and the steps of the one under way.
    pub runs: AtomicU32,
    pub steps: AtomicU32,
    pub is_cancelled: AtomicBool,
}

/// What a report needs of one run.
pub(crate) struct RunResults {
    pub world: Arc<World>,
    pub tuning: Tuning,
    pub seed: u64,
    /// The simulated time that is covered.
    pub seconds: f64,
    pub counts: Counts,
    pub figures: Vec<Metric>,
    pub curves: Vec<Curve>,
    pub map: Arc<Map>,
    /// At the end.
    pub stuck: Vec<StuckGroup>,
}

impl RunResults {
    /// Of a simulation with a meter, up to now.
    pub fn of(simulation: &mut Simulation, stuck: Vec<StuckGroup>) -> Result<Self, Error> {
        let world = simulation.world().clone();
        let steps = simulation.steps();
        let counts = simulation.counts()?;
        let map = simulation.map(true)?.ok_or_else(|| Error::Machine("the run was not measured".into()))?;
        let tuning = simulation.tuning().clone();
        let seed = simulation.seed();
        let seconds = counts.emptied_at.unwrap_or(simulation.seconds());
        let samples = simulation.log(true)?.map_or(Vec::new(), |log| log.up_to(steps));
        let figures = metrics(&world, &samples);
        Ok(Self { curves: curves(&world, &samples), world, tuning, seed, seconds, counts, figures, map, stuck })
    }
}

impl Design {
    /// How long to run it at most, in seconds. A scene that never empties runs until a minute after the last thing that
    /// happens in it, and at least for `watched`.
    pub fn seconds(&self, watched: f64) -> f64 {
        let usual = self.world.usual_seconds();
        let arrivals = self.world.crowds.iter().filter(|crowd| !crowd.is_endless()).map(|crowd| crowd.last_arrival());
        let last = self.tuning.events.iter().flatten().copied().chain(arrivals).fold(0.0, f64::max);
        if self.world.can_empty() { usual } else { (last + usual).max(watched.ceil()) }
    }

    /// Runs it until it is empty, nobody who is left has a way, or the time is up.
    pub fn run(&self, seed: u64, seconds: f64, progress: &RunProgress) -> Result<RunResults, Error> {
        // The GPU's run gets a device of its own, since only the window's thread may submit to the window's.
        let mut simulation = Simulation::new(&self.world, seed, self.backend)?.with_meter()?;
        simulation.retune(&self.tuning);
        let last_step = steps_to_reach(seconds);
        let mut census_taker = CensusTaker::default();
        loop {
            let next = (simulation.steps() + 1).next_multiple_of(CENSUS_INTERVAL).min(last_step);
            let counts = simulation.advance_towards(next)?;
            progress.steps.store(simulation.steps(), Ordering::Relaxed);
            if progress.is_cancelled.load(Ordering::Relaxed) {
                return Err(Error::Machine("the run was stopped".into()));
            }
            if simulation.steps() < next && counts.emptied_at.is_none() {
                continue;
            }
            let census = census_taker.take(&simulation, true)?.unwrap_or_default();
            if counts.emptied_at.is_some() || next == last_step || (census.is_at_standstill && counts.waiting == 0) {
                progress.runs.fetch_add(1, Ordering::Relaxed);
                return RunResults::of(&mut simulation, census.stuck);
            }
        }
    }
}
