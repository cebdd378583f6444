//! Runs the designs on screen from their start, in the background, so that their figures stay true after a change.

use std::{
    sync::{Arc, atomic::Ordering},
    time::{Duration, Instant},
};

use super::background_task::BackgroundTask;
use crate::{
    Backend, Error,
    sim::seconds,
    study::{Design, ResultsTable, Run, RunProgress, RunResults},
    viewer::{RunPair, ViewedRun},
};

/// Each design is run with so many seeds, to tell a difference from chance.
pub(super) const SEEDS: u32 = 8;
/// A run begins once its design has been left alone for this long.
const SETTLING_TIME: Duration = Duration::from_millis(300);

/// Work that stops when this is dropped.
struct Job<Output> {
    task: BackgroundTask<Output>,
    progress: Arc<RunProgress>,
}

impl<Output> Drop for Job<Output> {
    fn drop(&mut self) {
        self.progress.is_cancelled.store(true, Ordering::Relaxed);
    }
}

/// A result that is worked out in the background, and is known to hold or not for the latest input.
struct Derived<Input, Output> {
    /// With when it last changed.
    input: Option<(Input, Instant)>,
    job: Option<Job<Output>>,
    /// With the input that it holds for.
    result: Option<(Input, Result<Output, Error>)>,
}

impl<Input, Output> Default for Derived<Input, Output> {
    fn default() -> Self {
        Self { input: None, job: None, result: None }
    }
}

impl<Input: Clone + PartialEq + Send + 'static, Output: Send + 'static> Derived<Input, Output> {
    /// Takes up a finished job, and drops one for another input.
    fn set_input(&mut self, input: Input) {
        if self.input.as_ref().is_none_or(|(known, _)| *known != input) {
            self.input = Some((input, Instant::now()));
            self.job = None;
        } else if let Some(result) = self.job.as_mut().and_then(|job| job.task.take_result()) {
            self.result = Some((input, result));
            self.job = None;
        }
    }

    /// Starts the work, unless it is done or under way, or the input is still changing.
    fn work_out(&mut self, work: impl FnOnce(Input, &RunProgress) -> Result<Output, Error> + Send + 'static) {
        let settled = self.input.as_ref().filter(|(_, since)| since.elapsed() >= SETTLING_TIME);
        if let Some((input, _)) = settled.filter(|_| self.job.is_none() && self.current().is_none()) {
            let input = input.clone();
            let job = self.job.insert(Job { task: BackgroundTask::default(), progress: Arc::default() });
            let progress = job.progress.clone();
            job.task.start(move || work(input, &progress));
        }
    }

    fn current(&self) -> Option<&Result<Output, Error>> {
        let (input, result) = self.result.as_ref()?;
        self.input.as_ref().is_some_and(|(latest, _)| latest == input).then_some(result)
    }
}

fn design_of(run: &ViewedRun) -> Design {
    let (world, tuning) = run.latest_design();
    let backend = if run.playback.status.is_on_gpu { Backend::Gpu } else { Backend::Cpu };
    Design { world: world.clone(), tuning: tuning.throughout(), backend }
}

/// How far the comparison over seeds has got.
pub(super) enum SeedComparison<'runs> {
    NotAsked,
    /// With the runs that are done, out of twice `SEEDS`.
    Running(u32),
    Done(&'runs ResultsTable),
    Failed(&'runs Error),
    /// A design has changed since.
    Outdated,
}

#[derive(Default)]
pub(super) struct WholeRuns {
    /// By design and seed.
    main: Derived<(Design, u64), RunResults>,
    reference: Option<Derived<(Design, u64), RunResults>>,
    /// For A and B.
    over_seeds: Derived<Vec<Design>, ResultsTable>,
    /// The designs that the user has asked to compare over seeds.
    asked: Option<Vec<Design>>,
}

impl WholeRuns {
    /// Call it in every frame. Whole runs are made only while they `are_wanted`.
    pub fn update(&mut self, runs: &RunPair, seed: u64, are_wanted: bool) {
        let designs: Vec<Design> = runs.iter().map(design_of).collect();
        // The figures of a scene that never empties compare only over the same time.
        let limit = designs.iter().map(|design| design.seconds(*runs.span().end())).fold(0.0, f64::max);
        self.reference = runs.is_comparing().then(|| self.reference.take().unwrap_or_default());
        let mut all: Vec<_> = self.reference.iter_mut().chain([&mut self.main]).collect();
        all.iter_mut().zip(&designs).for_each(|(run, design)| run.set_input((design.clone(), seed)));
        let cut_short = |run: &Derived<_, RunResults>| {
            run.current()?.as_ref().ok().filter(|run| !run.world.can_empty()).map(|run| run.seconds)
        };
        let limit = all
            .iter()
            .find_map(|run| cut_short(run))
            .filter(|_| designs.iter().all(|it| !it.world.can_empty()))
            .unwrap_or(limit);
        for run in all {
            match are_wanted {
                true => run.work_out(move |(design, seed), progress| design.run(seed, limit, progress)),
                false => run.job = None,
            }
        }
        let is_asked = self.asked.as_ref() == Some(&designs);
        self.asked.take_if(|_| !runs.is_comparing());
        self.over_seeds.set_input(designs);
        if is_asked {
            self.over_seeds.work_out(move |designs, progress| over_seeds(&designs, limit, progress));
        }
    }

    /// That of A, if there is one, and then that of the main run; once all are there.
    pub fn results(&self) -> Option<Result<Vec<&RunResults>, &Error>> {
        self.reference.iter().chain([&self.main]).map(|run| run.current().map(Result::as_ref)).collect()
    }

    /// The simulated seconds that the slowest of the runs under way has got to.
    pub fn seconds_so_far(&self) -> f64 {
        let jobs = self.reference.iter().chain([&self.main]).filter_map(|run| run.job.as_ref());
        seconds(jobs.map(|job| job.progress.steps.load(Ordering::Relaxed)).min().unwrap_or(0))
    }

    pub fn compare_over_seeds(&mut self) {
        self.asked = self.over_seeds.input.as_ref().map(|(designs, _)| designs.clone());
    }

    pub fn stop_comparing_over_seeds(&mut self) {
        self.asked = None;
        self.over_seeds.job = None;
    }

    pub fn seed_comparison(&self) -> SeedComparison<'_> {
        let Derived { input, job, .. } = &self.over_seeds;
        match (&self.asked, self.over_seeds.current()) {
            (None, _) => SeedComparison::NotAsked,
            (_, Some(Ok(table))) => SeedComparison::Done(table),
            (_, Some(Err(error))) => SeedComparison::Failed(error),
            (Some(asked), None) if input.as_ref().is_some_and(|(designs, _)| designs == asked) => {
                SeedComparison::Running(job.as_ref().map_or(0, |job| job.progress.runs.load(Ordering::Relaxed)))
            }
            _ => SeedComparison::Outdated,
        }
    }
}

/// `limit` is in simulated seconds.
fn over_seeds(designs: &[Design], limit: f64, progress: &RunProgress) -> Result<ResultsTable, Error> {
    let mut table = ResultsTable::with_cases(designs.len());
    for seed in 1..=SEEDS {
        for (case, design) in designs.iter().enumerate() {
            table.add(Run { case, seed }, &design.run(seed.into(), limit, progress)?.figures);
        }
    }
    Ok(table)
}
