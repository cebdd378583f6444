//! The simulation that the window, the command line, the tests and the benchmarks all drive.

mod backend;
mod behaviour;
mod bodies;
mod body_coupling;
mod carry;
mod census;
mod checkpoint;
pub(crate) mod cpd;
mod cpu_engine;
#[cfg(test)]
mod gpu_tests;
mod grid;
mod lanes;
mod lift_car;
mod link_use;
pub(crate) mod meter;
mod near_collision;
mod observation;
mod pending_readback;
mod person;
mod planner;
mod population;
mod relocation;
mod replay;
mod rerouting;
mod snapshot;
#[cfg(test)]
mod storey_tests;
mod tables;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod timeline;
mod velocity;
mod way_choice;

use std::{sync::Arc, time::Duration};

pub use backend::Backend;
use backend::Engine;
use behaviour::spawn::Spawner;
pub(crate) use behaviour::spawn::StepInput;
use bodies::RigidBodies;
pub(crate) use census::{Census, CensusTaker, HELD_UP_SECONDS, Obstruction, StuckGroup};
use checkpoint::Checkpoints;
use cpd::gpu::GpuCrowd;
use cpu_engine::CpuEngine;
pub(crate) use lift_car::{CarPhase, LiftCar};
use link_use::{LiftPhase, LinkUse};
pub use observation::{Counts, Pedestrian};
pub(crate) use person::{Memory, Person};
use population::Population;
use rerouting::{BackgroundSolver, RouteConditions};
use snapshot::HostState;
pub(crate) use snapshot::Snapshot;
pub(crate) use tables::SceneTables;
use tables::{
    Bitmap, CrowdCounters, CrowdSlots, NONE, PictureBits, ROW_PARTS, RouteLeg, SceneUniforms, StateRow, VelocityRow,
    WEIGHT_DIGITS,
};
pub(crate) use timeline::{RewindBudget, Timeline};
use way_choice::WayChoice;

pub(crate) use crate::timestep::{STEP, STEPS_PER_SECOND, seconds, steps_to_reach};
use crate::{
    Error,
    gpu::Gpu,
    world::{Congestion, PointGrid, Tuning, World},
};

/// The most steps that are handed to the GPU at a time.
const STEPS_IN_A_BATCH: u32 = 32;

/// Tells one state of a simulation's people from every other. After a rewind, the same step may hold other people.
#[derive(Debug, Clone, Copy, PartialEq)]
struct StateVersion {
    steps: u32,
    rewinds: u64,
}

/// What a simulation begins with: at step 0, or later if it is carried over from another.
struct InitialState {
    steps: u32,
    population: Population,
    /// See `Spawner::head_starts`.
    head_starts: Vec<f64>,
    lift_cars: Vec<LiftCar>,
}

impl InitialState {
    fn empty(world: &World, tables: &SceneTables, steps: u32) -> Self {
        Self {
            steps,
            population: Population::empty(world, tables),
            head_starts: vec![0.0; world.crowds.len()],
            lift_cars: LiftCar::all(&world.building),
        }
    }
}

/// A crowd in motion, advanced in steps of 0.1 s.
///
/// If the GPU fails on the way, steps do nothing but count, and `people` and `counts` give the error.
pub struct Simulation {
    world: Arc<World>,
    seed: u64,
    /// The back end that was asked for, which may be `Auto`.
    requested_backend: Backend,
    steps: u32,
    /// How often the state has been replaced by an earlier or a later one.
    rewinds: u64,
    tuning: Tuning,
    tables: SceneTables,
    /// The latest map of congestion. A rewind restores it.
    congestion: Option<Arc<Congestion>>,
    /// What the floor fields in `tables` were solved for.
    solved_for: RouteConditions,
    solver: Option<BackgroundSolver>,
    pending_readback: Option<pending_readback::PendingReadback>,
    /// One for each lift.
    lift_cars: Vec<LiftCar>,
    bodies: Option<RigidBodies>,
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
            let mut initial = InitialState::empty(world, tables, 0);
            let placed = initial.population.place(world, tables, seed, 0, PointGrid::new(world.size), |_| true);
            placed.map_err(|fault| world.source.error(&fault))?;
            Ok(initial)
        })
    }

    fn beginning_with(
        world: &Arc<World>,
        seed: u64,
        backend: Backend,
        device: impl FnOnce() -> Result<Gpu, Error>,
        initial_state: impl FnOnce(&SceneTables) -> Result<InitialState, Error>,
    ) -> Result<Self, Error> {
        let tables = SceneTables::new(world, &world.tuning, seed);
        let mut notice = None;
        // This comes before the people are placed, which takes a while for just those crowds that are too large.
        let gpu = backend
            .device(world, tables.slots(), device)?
            .map(|gpu| GpuCrowd::check_room(&gpu, tables.slots()).map(|()| gpu));
        let gpu = backend.tolerate(gpu, &mut notice)?;
        let InitialState { steps, population, head_starts, lift_cars } = initial_state(&tables)?;
        let spawner = Spawner::new(world, head_starts);
        let on_gpu = gpu.map(|gpu| Engine::on_gpu(gpu, world, &tables, &population, spawner.capacity(world)));
        let bodies = RigidBodies::new(world);
        let (engine, checkpoints) = match backend.tolerate(on_gpu, &mut notice)? {
            Some(engine) => {
                let host = HostState { congestion: None, lift_cars: lift_cars.clone(), bodies: bodies.clone() };
                (engine, Some(Checkpoints::beginning_with(StateVersion { steps, rewinds: 0 }, population, host)))
            }
            None => (Engine::Cpu(CpuEngine::new(world, &tables, population, steps)), None),
        };
        Ok(Self {
            world: world.clone(),
            seed,
            requested_backend: backend,
            steps,
            rewinds: 0,
            tuning: world.tuning.clone(),
            tables,
            congestion: None,
            solved_for: Default::default(),
            solver: None,
            pending_readback: None,
            lift_cars,
            bodies,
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

    /// Whether the GPU's next step can be queued without waiting. If not, what it needs is on its way.
    pub(crate) fn prepare_step(&mut self) -> bool {
        // Both are asked for at once.
        self.prepare_routes() & self.prepare_readback()
    }

    /// Makes at least one step, and as many as can go to the GPU together, up to `most`.
    fn advance_batch(&mut self, most: u32) {
        let count = self.prepare_meter(STEPS_IN_A_BATCH.min(most));
        let count = self.reroute(count);
        let count = self.plan(count);
        let count = self.meet_bodies(count);
        self.pending_readback = None;
        let numbers = self.steps + 1..=self.steps + count;
        let Self { world, tables, tuning, spawner, seed, meter, bodies, .. } = self;
        match &mut self.engine {
            Engine::Cpu(crowd) => numbers.for_each(|step| {
                crowd.step(world, tables, spawner.input(world, tables, tuning, *seed, step), bodies.as_mut());
                meter.iter_mut().for_each(|meter| meter.measure_frame(world, crowd, step));
            }),
            Engine::Gpu(crowd) => {
                let inputs = numbers.map(|step| spawner.input(world, tables, tuning, *seed, step).clone());
                crowd.step(&inputs.collect::<Vec<_>>(), |batch| meter.iter().for_each(|meter| meter.encode(batch)));
            }
        }
        self.steps += count;
        if let Engine::Cpu(CpuEngine::Replay(replay)) = &self.engine {
            replay.move_lift_cars(&self.world, self.steps, &mut self.lift_cars);
        }
        if self.steps.is_multiple_of(STEPS_PER_SECOND) {
            self.take_sample();
            // A GPU that has failed says so at the next reading.
            _ = self.collect_samples(false);
        }
    }

    /// Makes one step or one batch towards a later step, and waits for the counts. `emptied_at` is exact even within a batch.
    pub(crate) fn advance_towards(&mut self, step: u32) -> Result<Counts, Error> {
        self.advance((step - self.steps).min(if self.on_gpu().is_some() { STEPS_IN_A_BATCH } else { 1 }));
        self.counts()
    }

    /// Makes one step, and says how long each of its kernels took: on the CPU summed over the threads, and on the GPU
    /// only if the adapter has timestamps. The kernels' names are for people to read, and may change.
    pub fn timed_step(&mut self) -> Result<Vec<(&'static str, Duration)>, Error> {
        self.reroute(1);
        self.plan(1);
        self.steps += self.meet_bodies(1);
        let input = self.spawner.input(&self.world, &self.tables, &self.tuning, self.seed, self.steps);
        let times = match &mut self.engine {
            Engine::Cpu(CpuEngine::Cpd(crowd)) => crowd.timed_step(&self.world, &self.tables, input).to_vec(),
            Engine::Cpu(crowd) => {
                let began = std::time::Instant::now();
                crowd.step(&self.world, &self.tables, input, self.bodies.as_mut());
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
            Engine::Cpu(CpuEngine::Replay(_)) => "Recorded".into(),
            Engine::Cpu(CpuEngine::Velocity(_)) => format!("CPU ({threads})"),
            Engine::Cpu(CpuEngine::Cpd(crowd)) => format!("CPU ({}, {threads})", crowd.instruction_set()),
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

    pub(crate) fn world(&self) -> &Arc<World> {
        &self.world
    }

    pub(crate) fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn steps(&self) -> u32 {
        self.steps
    }

    fn version(&self) -> StateVersion {
        StateVersion { steps: self.steps, rewinds: self.rewinds }
    }

    /// Fails once the GPU has failed this simulation, which only `fall_back` mends.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.on_gpu().map_or(Ok(()), GpuCrowd::check)
    }

    /// On the GPU, an error is kept for `check` to give.
    fn noting_failure<Made>(&self, outcome: Result<Made, Error>) -> Result<Made, Error> {
        match self.on_gpu() {
            Some(crowd) => crowd.noting_failure(outcome),
            None => outcome,
        }
    }

    /// Whether it is on the GPU only because that seemed to have room.
    pub(crate) fn may_choose_cpu(&self) -> bool {
        self.requested_backend == Backend::Auto && self.on_gpu().is_some()
    }

    pub(crate) fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    pub(crate) fn tables(&self) -> &SceneTables {
        &self.tables
    }

    /// Changes the parameters, from the next step on.
    pub(crate) fn retune(&mut self, tuning: &Tuning) {
        let mut tables = SceneTables::new(&self.world, tuning, self.seed);
        // Once on, `decide` stays on: it also takes the last people off their phones.
        tables.decides |= self.tables.decides;
        tables.fields = self.tables.fields.clone();
        self.tables = tables;
        self.tuning = tuning.clone();
        if let Engine::Gpu(crowd) = &mut self.engine {
            crowd.retune(&self.tables);
        }
    }

    /// Of the world's rigid bodies.
    pub(crate) fn poses(&self) -> &[crate::world::Pose] {
        self.bodies.as_ref().map_or(&[], |bodies| &bodies.poses)
    }

    pub(crate) fn lift_cars(&self) -> &[LiftCar] {
        &self.lift_cars
    }

    pub(crate) fn on_gpu(&self) -> Option<&GpuCrowd> {
        match &self.engine {
            Engine::Cpu(_) => None,
            Engine::Gpu(crowd) => Some(crowd),
        }
    }
}
