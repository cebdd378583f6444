//! `elbowroom sweep` and `elbowroom merge`.

use std::{
    path::{Path, PathBuf},
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc,
    },
    time::{Duration, Instant},
};

use rayon::prelude::*;

use super::{
    options::{Options, duration},
    output::{progress_bar, with_spinner},
    print_message, warn,
};
use crate::{
    Backend, Error, Simulation, Source, World,
    gpu::Gpu,
    record::interrupt,
    scene::split_values,
    study::{Axis, Outcome, Run, Study, StudyFolder},
    trajectories,
};

#[derive(clap::Args)]
#[command(
    mut_arg("settings", |set| set.value_name("PATH=VALUE,VALUE…").help("The values that one path takes, such as forces.alpha=0.5,0.7,0.9; repeatable, for a grid")),
    mut_arg("seed", |seed| seed.long("seeds").default_value("10").help("Run each case with the seeds from 1 to N")),
    mut_arg("backend", |backend| backend.default_value("cpu").help("Where the steps are computed; here auto is the CPU, so that machines agree"))
)]
pub(super) struct Sweep {
    /// Scene files, or names of built-in scenes. The others are compared with the first
    #[arg(required = true)]
    scenes: Vec<PathBuf>,
    /// The folder for results.csv, report.html and each run's file. A sweep that was begun there is resumed
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Stop each run after this many simulated seconds [default: 3600, or 60 if the scene never empties]
    #[arg(long, value_name = "S", value_parser = duration, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Make only the Ith of N shares of the runs, from 1; `elbowroom merge` then joins them
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
pub(super) struct Merge {
    /// The folders that the shards wrote to; they may all have used one
    #[arg(required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the whole [default: the first]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

/// The `number`th of `count` shares of the runs, from 1.
#[derive(Clone, Copy)]
struct Shard {
    number: usize,
    count: usize,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parse = |(number, count): (&str, &str)| {
        Some(Shard { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
    };
    let shard = text.split_once('/').and_then(parse);
    shard.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or("give a share from 1/N to N/N, such as 3/8")
}

fn axes(settings: &[String]) -> Result<Vec<Axis>, Error> {
    let mut axes = Vec::<Axis>::new();
    for setting in settings {
        let refusal = |cause: &str| Error::Input(format!("--set {setting}: {cause}"));
        let parts = setting.split_once('=').and_then(|(path, values)| Some((path.trim(), split_values(values)?)));
        let (path, values) = parts
            .filter(|(_, values)| !values.is_empty())
            .ok_or_else(|| refusal("write it as forces.alpha=0.5,0.7,0.9"))?;
        if axes.iter().any(|axis| axis.path == path) {
            return Err(refusal("this path is given twice: list all its values in one --set"));
        }
        if let Some((_, twice)) = values
            .iter()
            .enumerate()
            .take(crate::study::MOST_CASES)
            .find(|(index, value)| values[..*index].contains(value))
        {
            return Err(refusal(&format!(
                "{twice} is listed twice; commas part the values, and decimals take a point"
            )));
        }
        axes.push(Axis { path: path.into(), values });
    }
    Ok(axes)
}

impl Sweep {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        let seeds = u32::try_from(self.options.seed).ok().filter(|seeds| *seeds > 0);
        let seeds = seeds
            .ok_or_else(|| Error::Input(format!("--seeds {}: give a number of runs, such as 10", self.options.seed)))?;
        let gpu = (self.options.backend == Backend::Gpu).then(Gpu::headless).transpose()?;
        let axes = axes(&self.options.origin(Path::new("")).settings)?;
        let (study, sources) = Study::of(&self.named_scenes()?, &axes, seeds, self.seconds, gpu.is_some())?;
        let Shard { number, count } = self.shard.unwrap_or(Shard { number: 1, count: 1 });
        let runs: Vec<Run> = study.runs().skip(number - 1).step_by(count).collect();
        let cases: std::collections::BTreeSet<usize> = runs.iter().map(|run| run.case).collect();
        with_spinner("Checking the scenes", || {
            cases.into_par_iter().try_for_each(|case| World::load(&sources[case]).map(drop))
        })?;

        let mut folder = StudyFolder::for_study(&self.out, &study)?;
        let mut pending = Vec::new();
        for &run in &runs {
            if !folder.has(run)? {
                pending.push(run);
            }
        }
        print_message(format_args!(
            "Cases: {}, seeds: {seeds}. Runs to make: {}, made before: {}",
            study.cases.len(),
            pending.len(),
            runs.len() - pending.len()
        ));
        interrupt::defer();
        let runner = Runner { study: &study, sources: &sources, gpu: gpu.map(Mutex::new) };
        let made = self.make(&pending, &runner, &mut folder);
        // An unsharded sweep writes its table and report even if it was cut short.
        let lines = match self.shard {
            None => folder.write_results()?.1,
            Some(_) => {
                vec![format!("Shard {number}/{count} is done. Once all are, run `elbowroom merge` on their folders")]
            }
        };
        made?;
        if interrupt::requested() {
            return Err(Error::Machine("interrupted; the same command goes on from here".into()));
        }
        lines.iter().for_each(print_message);
        Ok(())
    }

    /// Opens the scenes, and names each by its file's stem, or by its whole path if two stems are alike.
    fn named_scenes(&self) -> Result<Vec<(String, Source)>, Error> {
        let named = |path: &PathBuf| {
            let is_unique = self.scenes.iter().filter(|other| other.file_stem() == path.file_stem()).count() == 1;
            let name =
                path.file_stem().filter(|_| is_unique).unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
            Ok((name, trajectories::open(path, self.options.read_options)?))
        };
        self.scenes.iter().map(named).collect()
    }

    /// Makes the runs in parallel, and saves each as it finishes. After a failure the others stop.
    fn make(&self, pending: &[Run], runner: &Runner, folder: &mut StudyFolder) -> Result<(), Error> {
        let threads = rayon::current_num_threads();
        let workers = threads.min(pending.len());
        let queue = Mutex::new(pending.iter());
        let has_failed = AtomicBool::new(false);
        let is_cancelled = || interrupt::requested() || has_failed.load(Ordering::Relaxed);
        let next = || queue.lock().ok()?.next().copied().filter(|_| !is_cancelled());
        let progress = progress_bar(pending.len() as u64);
        let (sender, finished) = mpsc::channel();
        let mut next_table_at = Instant::now();
        std::thread::scope(|scope| {
            for sender in vec![sender; workers] {
                scope.spawn(move || {
                    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build();
                    while let Some(run) = next() {
                        let pool =
                            pool.as_ref().map_err(|error| Error::Machine(format!("cannot start threads: {error}")));
                        _ = sender.send((run, pool.and_then(|pool| pool.install(|| runner.make(run, is_cancelled)))));
                    }
                });
            }
            progress.set_message(format!("0 of {} runs", pending.len()));
            let kept = finished.iter().try_for_each(|(run, outcome)| {
                let Some(outcome) = outcome? else { return Ok(()) };
                folder.keep(run, &outcome)?;
                progress.inc(1);
                progress.set_message(format!(
                    "{} of {} runs, about {} to go",
                    progress.position(),
                    pending.len(),
                    indicatif::HumanDuration(progress.eta())
                ));
                // Rewriting a long table after every short run would take longer than the runs.
                if self.shard.is_none() && Instant::now() >= next_table_at {
                    let began = Instant::now();
                    // It may be open in a spreadsheet. The last attempt, after all runs, is the one that counts.
                    _ = folder.write_table();
                    next_table_at = Instant::now() + (20 * began.elapsed()).max(Duration::from_millis(200));
                }
                Ok(())
            });
            has_failed.store(kept.is_err(), Ordering::Relaxed);
            kept
        })
    }
}

/// Makes single runs of a study. The worker threads share it.
struct Runner<'sweep> {
    study: &'sweep Study,
    sources: &'sweep [Source],
    gpu: Option<Mutex<Gpu>>,
}

impl Runner<'_> {
    /// A run whose device was lost is made once more. The CPU cannot take over, as its results would differ.
    fn make(&self, run: Run, is_cancelled: impl Fn() -> bool) -> Result<Option<Outcome>, Error> {
        let world = World::load(&self.sources[run.case])?;
        let make_on = |gpu: Option<Gpu>| {
            let backend = if gpu.is_some() { Backend::Gpu } else { Backend::Cpu };
            let device = || gpu.map_or_else(Gpu::headless, Ok);
            let simulation = Simulation::with_device(&world, run.seed.into(), backend, device)?;
            Outcome::of(self.study, simulation, run.seed == 1, &is_cancelled)
        };
        let gpu = self.working_gpu()?;
        match make_on(gpu.clone()) {
            Err(_) if gpu.is_some_and(|gpu| gpu.check().is_err()) => make_on(self.working_gpu()?),
            outcome => outcome,
        }
    }

    /// The shared device, opened anew if it was lost. `None` if the sweep runs on the CPU.
    fn working_gpu(&self) -> Result<Option<Gpu>, Error> {
        let Some(shared) = &self.gpu else { return Ok(None) };
        let mut gpu = shared.lock().unwrap_or_else(PoisonError::into_inner);
        if let Err(cause) = gpu.check() {
            warn(format_args!("{cause}, so the runs under way are made again on a new device"));
            *gpu = Gpu::reopened()?;
        }
        Ok(Some(gpu.clone()))
    }
}

impl Merge {
    pub fn execute(self) -> Result<(), Error> {
        let shards = self.folders.iter().map(|path| StudyFolder::existing(path)).collect::<Result<Vec<_>, _>>()?;
        shards.iter().try_for_each(|shard| shard.agrees_with(&shards[0].study))?;
        let widest =
            shards.iter().map(|shard| &shard.study).max_by_key(|study| study.seeds).unwrap_or(&shards[0].study);
        let mut whole = StudyFolder::for_study(self.out.as_ref().unwrap_or(&self.folders[0]), widest)?;
        shards.iter().try_for_each(|shard| whole.take_from(shard))?;
        let (missing, findings) = whole.write_results()?;
        findings.iter().for_each(print_message);
        missing.first().map_or(Ok(()), |Run { case, seed }| {
            Err(Error::Input(format!(
                "{} runs are missing, such as seed {seed} of case {}: finish every shard, and merge again",
                missing.len(),
                case + 1
            )))
        })
    }
}
