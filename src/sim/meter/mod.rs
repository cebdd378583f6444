//! Measures a run as it goes, from people's positions alone, so that every model and every replay are measured alike.
//!
//! A frame is measured once the next is known, which gives speeds by central differences. All sums are whole numbers,
//! so the order in which people are taken does not matter.

mod cpu;
mod gpu;
mod log;
pub(crate) mod words;

use std::{sync::Arc, time::Instant};

pub(super) use cpu::MeterState;
use glam::{UVec2, Vec2};
pub(crate) use log::{Log, Sample};

pub(crate) use super::behaviour::queue_waits::QueueSummary;

use super::{Engine, STEPS_PER_SECOND, Simulation, behaviour::queue_waits::summarise};
use crate::{
    Error, World,
    gpu::{CommandBatch, Readback, shared_struct},
    world::{Building, Segment},
};

/// Fruin's levels of service for walkways: the people per m² from which B to F begin, at 35, 25, 15, 10 and 5 ft² each.
pub(crate) const SERVICE_LEVELS: [f32; 5] = [0.3075, 0.4306, 0.7176, 1.0764, 2.1528];
/// The same for stairs, at 20, 15, 10, 7 and 4 ft² each.
pub(crate) const STAIR_SERVICE_LEVELS: [f32; 5] = [0.5382, 0.7176, 1.0764, 1.5377, 2.6910];
/// Every snapshot has a copy of the map, so on a large site its cells are larger than a metre.
const MOST_CELLS: u32 = 1 << 17;

shared_struct! {
    /// What is fixed about the measuring.
    MeterUniforms {
        /// The size and the shift of the `DensityGrid`.
        squares: UVec2,
        shift: Vec2,
        /// The size of the map.
        cells: UVec2,
        /// The side of a cell of the map, in metres.
        cell: u32,
        /// The number of counting lines and areas.
        measures: u32,
        /// The people per m² above which a visit counts as dense.
        dense_above: f32,
        /// The step whose frame is the first.
        began: u32,
        /// The numbers of levels and of charts; both 0 in a scene with one floor.
        levels: u32,
        charts: u32,
        /// See `ChartIndex::cell`.
        chart_cell: f32,
        /// The number of doors.
        doors: u32,
    }
}

shared_struct! {
    /// A counting line or an area.
    MeasureShape {
        low: Vec2,
        high: Vec2,
        first_edge: u32,
        /// One for a line.
        edges: u32,
    }
}

shared_struct! {
    /// Whoever was in a slot in the last frame; nobody if `id` is 0.
    Track {
        position: Vec2,
        /// The move that took them there.
        moved: Vec2,
        id: u32,
        /// The frames that they have been in.
        frames: u32,
        /// A bit for each line that they have crossed.
        crossed: u32,
        /// Packed: the chart of their level or link in the low half, and that of their last level in the high.
        surfaces: u32,
        /// 0 outside doorways. Else packed: above the lowest bit the door's index plus one, and in it `FORWARDS` or
        /// `BACKWARDS`, for the way that they are passing.
        doorway: u32,
        padding: u32,
    }
}

shared_struct! {
    /// Sums over those who stood in one cell of the map, frame after frame.
    Cell {
        visits: u32,
        /// In units of `words::COARSE`.
        density: u32,
        dense_visits: u32,
    }
}

impl MeterUniforms {
    pub fn of(world: &World, began: u32) -> Self {
        let squares = world.squares();
        let building = &world.building;
        let cell = (squares.grid.element_product() as f32 / MOST_CELLS as f32).sqrt().ceil() as u32;
        Self {
            squares: squares.grid,
            shift: squares.shift,
            cells: squares.grid / cell + 1,
            cell,
            measures: world.measures.len() as u32,
            dense_above: world.scene.dense_above(),
            began,
            levels: building.levels.len() as u32 * u32::from(building.has_levels()),
            charts: building.charts.len() as u32 * u32::from(building.has_levels()),
            chart_cell: building.index.cell,
            doors: world.doors.len() as u32,
        }
    }

    /// The middle of the cell with this index.
    pub fn centre(&self, index: usize) -> Vec2 {
        let cell = UVec2::new(index as u32 % self.cells.x, index as u32 / self.cells.x);
        (cell * self.cell).as_vec2() + (self.cell - 1) as f32 / 2.0 - self.shift
    }

    fn words(&self) -> usize {
        (words::FIRST_MEASURE + words::EACH_MEASURE * (self.measures + self.charts + self.doors)) as usize
    }
}

/// The densities from which Fruin's levels B to F begin at a point of the map.
#[inline]
pub(crate) fn service_levels_at(building: &Building, point: Vec2) -> &'static [f32; 5] {
    let flight =
        building.has_levels().then(|| building.index.flight_at(building.index.cell_at(point), point)).flatten();
    if flight.is_some_and(|(flight, ..)| flight.has_steps == 1) { &STAIR_SERVICE_LEVELS } else { &SERVICE_LEVELS }
}

/// The edges end with the line of each door.
fn measures(world: &World) -> (Vec<MeasureShape>, Vec<Segment>) {
    let mut edges = Vec::new();
    let measures = world.measures.iter().map(|measure| {
        let [low, high] = measure.bounds();
        let first_edge = edges.len() as u32;
        edges.extend(&measure.edges);
        MeasureShape { low, high, first_edge, edges: measure.edges.len() as u32 }
    });
    let measures = measures.collect();
    edges.extend(world.doors.iter().map(|door| door.line));
    (measures, edges)
}

/// The sums over the plan, after so many steps.
#[derive(Debug, PartialEq)]
pub(crate) struct Map {
    pub meter_uniforms: MeterUniforms,
    pub steps: u32,
    pub cells: Vec<Cell>,
}

enum MeterBackend {
    Cpu(Box<cpu::CpuMeter>),
    Gpu(Box<gpu::GpuMeter>),
}

pub(super) struct Meter {
    uniforms: MeterUniforms,
    backend: MeterBackend,
    pub log: Log,
    /// The wall time that the CPU has spent on it.
    pub spent: std::time::Duration,
}

/// What the CPU needs to go on measuring where the GPU left off.
pub(super) struct MeterCheckpoint {
    state: cpu::MeterState,
    log: Log,
}

impl Meter {
    /// The memory that it takes in a snapshot on the CPU.
    pub fn bytes(&self, slots: usize) -> usize {
        slots * size_of::<Track>() + slots / 8 + self.uniforms.cells.element_product() as usize * size_of::<Cell>()
    }

    /// Nothing on the GPU, whose state is in `gpu_state`.
    pub fn cpu_state(&self) -> Option<MeterState> {
        if let MeterBackend::Cpu(meter) = &self.backend { Some(meter.state.clone()) } else { None }
    }

    pub fn gpu_state(&self) -> &[wgpu::Buffer] {
        if let MeterBackend::Gpu(meter) = &self.backend { &meter.state } else { &[] }
    }

    /// On the GPU the caller restores the buffers.
    pub fn restore(&mut self, state: Option<&MeterState>) {
        match &mut self.backend {
            MeterBackend::Cpu(meter) => state.into_iter().for_each(|state| meter.state.clone_from(state)),
            MeterBackend::Gpu(meter) => meter.forget_requested_cells(),
        }
    }

    pub fn measure_frame(&mut self, world: &World, crowd: &super::CpuEngine, step: u32) {
        if let (MeterBackend::Cpu(meter), began) = (&mut self.backend, Instant::now()) {
            meter.measure_frame(&self.uniforms, world, crowd, step);
            self.spent += began.elapsed();
        }
    }

    pub fn encode(&self, batch: &mut CommandBatch) {
        if let MeterBackend::Gpu(meter) = &self.backend {
            meter.encode(batch);
        }
    }
}

impl Simulation {
    /// Measures from this step on. It submits nothing to the GPU.
    pub(crate) fn with_meter(mut self) -> Result<Self, Error> {
        let uniforms = MeterUniforms::of(&self.world, self.steps);
        let on_gpu = self
            .on_gpu()
            .map(|crowd| crowd.gpu.attempt("the measures", || gpu::GpuMeter::new(crowd, &self.world, &uniforms)));
        let backend = match on_gpu.transpose() {
            Ok(Some(meter)) => MeterBackend::Gpu(meter.into()),
            Ok(None) => self.cpu_backend(&uniforms),
            Err(error) if self.may_choose_cpu() => {
                self.fall_back(&error);
                self.cpu_backend(&uniforms)
            }
            Err(error) => return Err(super::backend::advising_cpu(error)),
        };
        self.meter = Some(Meter { uniforms, backend, log: Log::beginning_at(self.steps), spent: Default::default() });
        Ok(self)
    }

    pub(crate) fn stop_measuring(&mut self) {
        self.meter = None;
    }

    fn cpu_backend(&self, uniforms: &MeterUniforms) -> MeterBackend {
        MeterBackend::Cpu(cpu::CpuMeter::new(&self.world, uniforms, self.tables.slots()).into())
    }

    /// From a copy of `gpu_state` after so many steps, which begins at this part of the read-back.
    pub(super) fn meter_checkpoint(
        &mut self,
        readback: &Readback,
        first: usize,
        steps: u32,
    ) -> Result<Option<MeterCheckpoint>, Error> {
        // The samples before it were asked for earlier, so they have arrived.
        self.collect_samples(false)?;
        let Some(meter) = &self.meter else { return Ok(None) };
        let mut log = meter.log.clone();
        log.forget_after(steps);
        let state = cpu::MeterState::of(readback.part(first)?, readback.part(first + 1)?, readback.part(first + 2)?);
        Ok(Some(MeterCheckpoint { state, log }))
    }

    /// With no checkpoint, measuring begins again.
    pub(super) fn move_meter_to_cpu(&mut self, checkpoint: Option<&MeterCheckpoint>) {
        let Some(Meter { uniforms, spent, .. }) = self.meter else { return };
        let log = checkpoint.map_or(Log::beginning_at(uniforms.began), |checkpoint| checkpoint.log.clone());
        let mut meter = Meter { uniforms, backend: self.cpu_backend(&uniforms), log, spent };
        meter.restore(checkpoint.map(|checkpoint| &checkpoint.state));
        self.meter = Some(meter);
    }

    /// Measures the first frame when that is due. Says how many steps, up to `most`, may be made before the next sample.
    pub(super) fn prepare_meter(&mut self, most: u32) -> u32 {
        let Some(meter) = &mut self.meter else { return most };
        if self.steps == meter.uniforms.began {
            match &self.engine {
                Engine::Cpu(crowd) => meter.measure_frame(&self.world, crowd, self.steps),
                Engine::Gpu(crowd) => crowd.after_step(self.steps, |batch| meter.encode(batch)),
            }
            self.take_sample();
        }
        most.min(STEPS_PER_SECOND - self.steps % STEPS_PER_SECOND)
    }

    /// Logs the sums as they are now. From the GPU they reach the log later.
    pub(super) fn take_sample(&mut self) {
        let Some(mut meter) = self.meter.take() else { return };
        match (&mut meter.backend, &self.engine) {
            (MeterBackend::Cpu(own), Engine::Cpu(crowd)) => {
                let counts = self.count(self.steps, crowd.counters());
                let queues = summarise(&self.world, crowd.queue_states());
                meter.log.record(Sample { steps: self.steps, counts, sums: own.state.sums.clone(), queues });
            }
            (MeterBackend::Gpu(own), Engine::Gpu(crowd)) => own.request(crowd, self.steps),
            _ => {}
        }
        self.meter = Some(meter);
    }

    /// Logs what has arrived from the GPU; if `waits`, all that was asked for.
    pub(super) fn collect_samples(&mut self, waits: bool) -> Result<(), Error> {
        while let Some(Meter { backend: MeterBackend::Gpu(own), .. }) = &mut self.meter {
            let sample = own.next_sample(waits);
            let Some(gpu::RawSample { steps, sums, counters, queues }) = self.noting_failure(sample)? else { break };
            let counts = self.count(steps, &counters);
            let queues = summarise(&self.world, &queues);
            if let Some(meter) = &mut self.meter {
                meter.log.record(Sample { steps, counts, sums, queues });
            }
        }
        Ok(())
    }

    /// The log, with a sample of this step: at once if `waits`, and otherwise after a few calls.
    pub(crate) fn log(&mut self, waits: bool) -> Result<Option<&Log>, Error> {
        self.collect_samples(waits)?;
        let is_busy = matches!(&self.meter, Some(Meter { backend: MeterBackend::Gpu(own), .. }) if own.is_busy());
        if !is_busy && self.meter.as_ref().is_some_and(|meter| meter.log.latest_step() != Some(self.steps)) {
            self.take_sample();
            self.collect_samples(waits)?;
        }
        self.check().map(|()| self.meter.as_ref().map(|meter| &meter.log))
    }

    /// The map of this step. Unless `waits`, the GPU gives the one that an earlier call asked for, if that has arrived.
    pub(crate) fn map(&mut self, waits: bool) -> Result<Option<Arc<Map>>, Error> {
        let Some(Meter { uniforms, backend, .. }) = &mut self.meter else { return Ok(None) };
        let cells = match (backend, &self.engine) {
            (MeterBackend::Cpu(own), _) => Some((self.steps, own.state.cells.clone())),
            (MeterBackend::Gpu(own), Engine::Gpu(crowd)) => own.cells(crowd, self.steps, waits)?,
            (MeterBackend::Gpu(_), Engine::Cpu(_)) => None,
        };
        Ok(cells.map(|(steps, cells)| Arc::new(Map { meter_uniforms: *uniforms, steps, cells })))
    }

    pub(crate) fn time_spent_measuring(&self) -> std::time::Duration {
        self.meter.as_ref().map(|meter| meter.spent).unwrap_or_default()
    }
}
