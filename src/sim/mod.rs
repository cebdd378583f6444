//! The simulation that the window, the command line, the tests and the benchmarks all drive.

mod carry;
mod checkpoint;
pub(crate) mod cpd;
mod detours;
#[cfg(test)]
mod gpu_tests;
mod grid;
mod host;
pub(crate) mod meter;
mod person;
mod queues;
mod replay;
mod rules;
mod snapshot;
mod spawner;
mod start;
mod tables;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod timeline;
mod velocity;
mod velocity_row;

use std::{sync::Arc, time::Duration};

use checkpoint::Checkpoints;
use cpd::{
    cpu::CpuCrowd,
    gpu::{Buffers, GpuCrowd},
};
use host::HostCrowd;
pub(crate) use person::{COUNTED, GLOW, NEXT_LEG, Person};
pub(crate) use queues::{Line, QueuePlace, QueueState};
pub(crate) use snapshot::Snapshot;
use spawner::Spawner;
pub(crate) use spawner::{ENTRY_ROOM, SpawnRequest, StepInput};
use start::Start;
pub(crate) use tables::{
    CrowdCounters, CrowdSlots, NONE, PhoneUse, PictureCells, RouteLeg, SceneTables, SceneUniforms, StateRow,
};
pub(crate) use timeline::{RewindBudget, Timeline};
pub(crate) use velocity_row::VelocityRow;

use crate::{
    Error,
    gpu::Gpu,
    world::{Congestion, Inflow, PointGrid, Tuning, World},
};

pub(crate) const STEPS_PER_SECOND: u32 = 10;
/// In seconds.
pub(crate) const STEP: f32 = 1.0 / STEPS_PER_SECOND as f32;
/// The most that are handed to the GPU at a time.
const STEPS_IN_A_BATCH: u32 = 32;

pub(crate) fn seconds(steps: u32) -> f64 {
    f64::from(steps) / f64::from(STEPS_PER_SECOND)
}

/// The fewest steps that reach a simulated time.
pub(crate) fn steps_to_reach(seconds: f64) -> u32 {
    (seconds * f64::from(STEPS_PER_SECOND) - 1e-6).ceil() as u32
}

/// The step that ends nearest to a simulated time.
fn step_at(seconds: f64) -> u32 {
    (seconds * f64::from(STEPS_PER_SECOND)).round() as u32
}

/// Where the steps are computed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Backend {
    /// The GPU if it is hardware and the scene fits on it, else the CPU
    #[default]
    Auto,
    /// The GPU, even one emulated in software. Only CPD runs there
    Gpu,
    /// The CPU, which needs no graphics driver
    Cpu,
}

/// How many people are where, at one moment.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// In the scene.
    pub present: u64,
    /// Yet to enter. An endless stream counts only those who are due and find no room.
    pub waiting: u64,
    /// Gone through their last goal.
    pub arrived: u64,
    /// How often two people have come shoulder to shoulder at speed.
    pub near_collisions: u64,
    /// The simulated time at which the last person left, once nobody is present or to come.
    pub emptied_at: Option<f64>,
}

/// One person at one moment, in the scene file's coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pedestrian {
    /// Unique in the run, from 1.
    pub id: u32,
    /// An index into the scene's crowds.
    pub crowd: usize,
    /// In metres.
    pub position: [f64; 2],
    /// In metres a second, over the last step.
    pub velocity: [f32; 2],
    /// The unit direction of the chest.
    pub facing: [f32; 2],
}

enum Engine {
    Cpu(HostCrowd),
    Gpu(Box<GpuCrowd>),
}

/// Tells one state of a simulation's people from every other.
#[derive(Debug, Clone, Copy, PartialEq)]
struct StateVersion {
    steps: u32,
    rewinds: u64,
}

fn advising_cpu(error: Error) -> Error {
    Error::Machine(format!("{error}; try `--backend cpu`"))
}

/// A crowd in motion, advanced in steps of 0.1 s.
///
/// If the GPU fails on the way, steps do nothing but count, and `people` and `counts` give the error.
pub struct Simulation {
    world: Arc<World>,
    seed: u64,
    /// As it was asked for.
    wanted: Backend,
    steps: u32,
    /// How often the state has been replaced by an earlier or a later one.
    rewinds: u64,
    tuning: Tuning,
    tables: SceneTables,
    congestion: Option<Arc<Congestion>>,
    solved_for: detours::RouteConditions,
    solver: Option<detours::Solver>,
    spawner: Spawner,
    engine: Engine,
    meter: Option<meter::Meter>,
    /// Only on the GPU.
    checkpoints: Option<Checkpoints>,
    /// What the user has yet to be told of a GPU that fell short.
    notice: Option<String>,
}

impl Simulation {
    /// Places the crowds. The same world, seed and back end give the same run, bit for bit.
    pub fn new(world: &Arc<World>, seed: u64, backend: Backend) -> Result<Self, Error> {
        Self::with_device(world, seed, backend, Gpu::headless)
    }

    /// `device` is called only if the back end may need it.
    pub(crate) fn with_device(
        world: &Arc<World>,
        seed: u64,
        backend: Backend,
        device: impl FnOnce() -> Result<Gpu, Error>,
    ) -> Result<Self, Error> {
        Self::beginning_with(world, seed, backend, device, |tables| {
            let mut start = Start::empty(world, tables, 0);
            start
                .place(world, tables, seed, PointGrid::new(world.size), |_| true)
                .map_err(|fault| world.source.error(&fault))?;
            Ok(start)
        })
    }

    fn beginning_with(
        world: &Arc<World>,
        seed: u64,
        backend: Backend,
        device: impl FnOnce() -> Result<Gpu, Error>,
        start: impl FnOnce(&SceneTables) -> Result<Start, Error>,
    ) -> Result<Self, Error> {
        let tables = SceneTables::new(world, &world.tuning, seed);
        let gpu = match backend {
            _ if !world.is_centroidal() => None,
            Backend::Cpu => None,
            Backend::Gpu => Some(device()?),
            Backend::Auto => device().ok().filter(Gpu::is_hardware),
        };
        // Before the people are placed, which takes a while for just those crowds that are too large.
        let gpu = gpu.map(|gpu| GpuCrowd::check_room(&gpu, tables.slots()).map(|()| gpu));
        if let (Some(Err(error)), Backend::Gpu) = (&gpu, backend) {
            return Err(advising_cpu(error.clone()));
        }
        let Start { steps, people, counters, head_starts } = start(&tables)?;
        let spawner = Spawner::new(world, head_starts);
        let on_gpu = |gpu: Gpu| {
            let offer_size = (spawner.streams(), spawner.most_candidates(world));
            let buffers = Buffers::new(&gpu, world, &tables, &people)?;
            GpuCrowd::new(gpu, buffers, world, &tables, &counters, offer_size)
        };
        let (crowd, notice) = match gpu.map(|gpu| gpu.and_then(on_gpu)).transpose() {
            Ok(crowd) => (crowd, None),
            Err(error) if backend == Backend::Gpu => return Err(advising_cpu(error)),
            Err(error) => (None, Some(format!("{error}, so this runs on the CPU"))),
        };
        let on_cpu = |counters| match world.replay {
            Some(_) => HostCrowd::Replay(replay::Replay::at(world, steps)),
            None if world.is_centroidal() => HostCrowd::Cpd(Box::new(CpuCrowd::new(world, &tables, &people, counters))),
            None => HostCrowd::Velocity(Box::new(velocity::VelocityCrowd::new(world, &tables, &people, counters))),
        };
        let (engine, checkpoints) = match crowd {
            Some(crowd) => {
                let first = Checkpoints::beginning_with(StateVersion { steps, rewinds: 0 }, &tables, people, counters);
                (Engine::Gpu(Box::new(crowd)), Some(first))
            }
            None => (Engine::Cpu(on_cpu(counters)), None),
        };
        Ok(Self {
            world: world.clone(),
            seed,
            wanted: backend,
            steps,
            rewinds: 0,
            tuning: world.tuning.clone(),
            tables,
            congestion: None,
            solved_for: Default::default(),
            solver: None,
            spawner,
            engine,
            meter: None,
            checkpoints,
            notice,
        })
    }

    /// Advances by 0.1 s. On the GPU it only queues the work.
    pub fn step(&mut self) {
        self.advance(1);
    }

    /// Makes several steps, which the GPU gets in few submissions.
    pub(crate) fn advance(&mut self, steps: u32) {
        let last = self.steps + steps;
        while self.steps < last {
            self.advance_batch(last - self.steps);
        }
    }

    /// Makes at least one step, and as many as can go to the GPU together, up to `most`.
    fn advance_batch(&mut self, most: u32) {
        let count = self.ready_meter(STEPS_IN_A_BATCH.min(most));
        let count = self.reroute(count);
        let numbers = self.steps + 1..=self.steps + count;
        let Self { world, tables, tuning, spawner, seed, meter, .. } = self;
        match &mut self.engine {
            Engine::Cpu(crowd) => numbers.for_each(|step| {
                crowd.step(world, tables, spawner.input(world, tables, tuning, *seed, step));
                meter.iter_mut().for_each(|meter| meter.take_in(world, crowd, step));
            }),
            Engine::Gpu(crowd) => {
                let inputs = numbers.map(|step| spawner.input(world, tables, tuning, *seed, step).clone());
                crowd.step(&inputs.collect::<Vec<_>>(), |batch| meter.iter().for_each(|meter| meter.encode(batch)));
            }
        }
        self.steps += count;
        if self.steps.is_multiple_of(STEPS_PER_SECOND) {
            self.take_sample();
            // A GPU that has failed says so at the next reading.
            _ = self.collect_samples(false);
        }
    }

    /// Goes on a little towards a later step, and waits for the counts. The time at which the scene empties is exact all the same.
    pub(crate) fn advance_towards(&mut self, step: u32) -> Result<Counts, Error> {
        self.advance((step - self.steps).min(if self.on_gpu().is_some() { STEPS_IN_A_BATCH } else { 1 }));
        self.counts()
    }

    /// Makes one step, and says how long each of its kernels took: on the CPU summed over the threads, and on the GPU
    /// only if the adapter has timestamps. The kernels' names are for people to read, and may change.
    pub fn timed_step(&mut self) -> Result<Vec<(&'static str, Duration)>, Error> {
        self.steps += self.reroute(1);
        let input = self.spawner.input(&self.world, &self.tables, &self.tuning, self.seed, self.steps);
        let times = match &mut self.engine {
            Engine::Cpu(HostCrowd::Cpd(crowd)) => crowd.timed_step(&self.world, &self.tables, input).to_vec(),
            Engine::Cpu(crowd) => {
                let began = std::time::Instant::now();
                crowd.step(&self.world, &self.tables, input);
                return Ok(vec![("step", began.elapsed())]);
            }
            Engine::Gpu(crowd) => {
                let times = crowd.timed_step(input);
                crowd.noting_failure(times)?
            }
        };
        Ok(cpd::Phase::NAMES.into_iter().zip(times).collect())
    }

    /// Such as "CPU (AVX2, 8 threads)".
    pub(crate) fn engine_name(&self) -> String {
        let threads = rayon::current_num_threads();
        let threads = format!("{threads} thread{}", if threads == 1 { "" } else { "s" });
        match &self.engine {
            Engine::Cpu(HostCrowd::Replay(_)) => "Recorded".into(),
            Engine::Cpu(HostCrowd::Velocity(_)) => format!("CPU ({threads})"),
            Engine::Cpu(HostCrowd::Cpd(crowd)) => format!("CPU ({}, {threads})", crowd.instruction_set()),
            Engine::Gpu(crowd) => format!("GPU, {}", crowd.gpu.adapter.name),
        }
    }

    /// Simulated seconds so far.
    pub fn seconds(&self) -> f64 {
        seconds(self.steps)
    }

    /// The back end in use: never `Auto`.
    pub fn backend(&self) -> Backend {
        if self.on_gpu().is_some() { Backend::Gpu } else { Backend::Cpu }
    }

    /// Everyone in the scene, by id. On the GPU this waits for the steps so far.
    pub fn people(&self) -> Result<Vec<Pedestrian>, Error> {
        let seen = |person: &Person| Pedestrian {
            id: person.id,
            crowd: self.world.state(person.row()).crowd,
            position: self.world.to_user(person.position).into(),
            velocity: person.velocity.into(),
            facing: person.facing.into(),
        };
        let mut people: Vec<_> = self.slots()?.iter().filter(|person| person.is_present()).map(seen).collect();
        people.sort_unstable_by_key(|person| person.id);
        Ok(people)
    }

    /// On the GPU this waits for the steps so far.
    pub fn counts(&self) -> Result<Counts, Error> {
        Ok(self.count(self.steps, &self.counters()?))
    }

    fn counters(&self) -> Result<Vec<CrowdCounters>, Error> {
        match &self.engine {
            Engine::Cpu(crowd) => Ok(crowd.counters().to_vec()),
            Engine::Gpu(crowd) => {
                self.current_checkpoint().map_or_else(|| crowd.counters(), |now| Ok(now.counters.clone()))
            }
        }
    }

    /// Counts that may be a few steps old, without waiting; `None` if no newer ones have arrived.
    pub(crate) fn recent_counts(&mut self) -> Result<Option<Counts>, Error> {
        match &mut self.engine {
            Engine::Cpu(_) => self.counts().map(Some),
            Engine::Gpu(crowd) => {
                Ok(crowd.poll_tallies(self.steps)?.map(|(steps, counters)| self.count(steps, &counters)))
            }
        }
    }

    fn count(&self, steps: u32, counters: &[CrowdCounters]) -> Counts {
        let (mut counts, mut last_exit) = (Counts::default(), 0);
        for ((crowd, counters), head_start) in self.world.crowds.iter().zip(counters).zip(&self.spawner.head_starts) {
            let expected = match crowd.inflow {
                Inflow::Refill(_) => counters.entered,
                _ => crowd.total().unwrap_or_else(|| spawner::due(crowd, *head_start, steps)),
            };
            counts.present += u64::from(counters.entered - counters.left);
            counts.waiting += u64::from(expected.saturating_sub(counters.entered));
            counts.near_collisions += u64::from(counters.near_collisions);
            counts.arrived += u64::from(counters.left);
            last_exit = last_exit.max(counters.last_exit);
        }
        counts.emptied_at =
            (counts.present + counts.waiting == 0 && self.world.can_empty()).then(|| seconds(last_exit));
        counts
    }

    pub(crate) fn world(&self) -> &Arc<World> {
        &self.world
    }

    pub(crate) fn steps(&self) -> u32 {
        self.steps
    }

    fn moment(&self) -> StateVersion {
        StateVersion { steps: self.steps, rewinds: self.rewinds }
    }

    /// Fails once the GPU has failed this simulation, which only `fall_back` mends.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.on_gpu().map_or(Ok(()), GpuCrowd::check)
    }

    fn noting_failure<Made>(&self, outcome: Result<Made, Error>) -> Result<Made, Error> {
        match self.on_gpu() {
            Some(crowd) => crowd.noting_failure(outcome),
            None => outcome,
        }
    }

    /// Whether it is on the GPU only because that seemed to have room.
    pub(crate) fn may_choose_cpu(&self) -> bool {
        self.wanted == Backend::Auto && self.on_gpu().is_some()
    }

    pub(crate) fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    pub(crate) fn tables(&self) -> &SceneTables {
        &self.tables
    }

    /// Takes effect in the next step.
    pub(crate) fn retune(&mut self, tuning: &Tuning) {
        let tables = SceneTables::new(&self.world, tuning, self.seed);
        // Once on, `decide` stays on: it also takes the last people off their phones.
        let decides = tables.decides || self.tables.decides;
        (self.tables, self.tuning) =
            (SceneTables { decides, fields: self.tables.fields.clone(), ..tables }, tuning.clone());
        if let Engine::Gpu(crowd) = &mut self.engine {
            crowd.retune(&self.tables);
        }
    }

    /// The people buffer's contents, empty slots included.
    pub(crate) fn slots(&self) -> Result<Vec<Person>, Error> {
        match &self.engine {
            Engine::Cpu(crowd) => Ok(crowd.people(1)),
            Engine::Gpu(crowd) => {
                self.current_checkpoint().map_or_else(|| crowd.people(), |now| Ok(now.people.clone()))
            }
        }
    }

    /// One slot in `stride` of a crowd on the CPU, to draw; nothing for one on the GPU, which is drawn where it is.
    pub(crate) fn to_upload(&self, stride: u32) -> Vec<Person> {
        match &self.engine {
            Engine::Cpu(crowd) => crowd.to_draw(stride),
            Engine::Gpu(_) => Vec::new(),
        }
    }

    /// Of the world's pieces, in a model that has them.
    pub(crate) fn poses(&self) -> &[crate::world::Pose] {
        if let Engine::Cpu(crowd) = &self.engine { crowd.poses() } else { &[] }
    }

    pub(crate) fn on_gpu(&self) -> Option<&GpuCrowd> {
        match &self.engine {
            Engine::Cpu(_) => None,
            Engine::Gpu(crowd) => Some(crowd),
        }
    }
}
