//! Measures a run as it goes, from people's positions alone, so that every model and any footage are measured alike.
//!
//! A frame is measured once the next is known, which gives speeds by central differences. All sums are whole numbers,
//! so the order in which people are taken does not matter.

mod cpu;
mod gpu;
mod log;
pub(crate) mod words;

use std::{sync::Arc, time::Instant};

pub(super) use cpu::State as Saved;
use glam::{UVec2, Vec2};
pub(crate) use log::{Log, Sample};

use super::{Engine, STEPS_PER_SECOND, Simulation};
use crate::{
    Error, World,
    gpu::{Batch, Readback, shared_struct},
    world::Segment,
};

/// Fruin's levels of service for walkways: the people per m² from which B to F begin, at 35, 25, 15, 10 and 5 ft² each.
pub(crate) const SERVICE_LEVELS: [f32; 5] = [0.3075, 0.4306, 0.7176, 1.0764, 2.1528];
/// Every snapshot has a copy of the map, so on a large site its cells are larger than a metre.
const MOST_CELLS: u32 = 1 << 17;

shared_struct! {
    /// What is fixed about the measuring.
    MeterUniforms {
        squares: UVec2,
        shift: Vec2,
        cells: UVec2,
        /// The side of a cell of the map, in metres.
        cell: u32,
        gauges: u32,
        dense_above: f32,
        /// The step whose frame is the first.
        began: u32,
    }
}

shared_struct! {
    /// A counting line or an area.
    Gauge {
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
        let cell = (squares.grid.element_product() as f32 / MOST_CELLS as f32).sqrt().ceil() as u32;
        Self {
            squares: squares.grid,
            shift: squares.shift,
            cells: squares.grid / cell + 1,
            cell,
            gauges: world.measures.len() as u32,
            dense_above: world.scene.dense_above(),
            began,
        }
    }

    /// The middle of the cell with this index.
    pub fn centre(&self, index: usize) -> Vec2 {
        let cell = UVec2::new(index as u32 % self.cells.x, index as u32 / self.cells.x);
        (cell * self.cell).as_vec2() + (self.cell - 1) as f32 / 2.0 - self.shift
    }

    fn words(&self) -> usize {
        (words::FIRST_GAUGE + words::EACH_GAUGE * self.gauges) as usize
    }
}

fn gauges(world: &World) -> (Vec<Gauge>, Vec<Segment>) {
    let mut edges = Vec::new();
    let gauges = world.measures.iter().map(|measure| {
        let ([low, high], first_edge) = (measure.bounds(), edges.len() as u32);
        edges.extend(&measure.edges);
        Gauge { low, high, first_edge, edges: measure.edges.len() as u32 }
    });
    (gauges.collect(), edges)
}

/// The sums over the plan, after so many steps.
#[derive(Debug, PartialEq)]
pub(crate) struct Map {
    pub meter_uniforms: MeterUniforms,
    pub steps: u32,
    pub cells: Vec<Cell>,
}

enum Instrument {
    Cpu(Box<cpu::CpuMeter>),
    Gpu(Box<gpu::GpuMeter>),
}

pub(super) struct Meter {
    meter_uniforms: MeterUniforms,
    instrument: Instrument,
    pub log: Log,
    /// The wall time that the CPU has spent on it.
    pub spent: std::time::Duration,
}

/// What the CPU needs to go on measuring where the GPU left off.
pub(super) struct Checkpoint {
    state: cpu::State,
    log: Log,
}

impl Meter {
    /// In a snapshot of the CPU's.
    pub fn bytes(&self, slots: usize) -> usize {
        slots * (size_of::<Track>() + 4) + self.meter_uniforms.cells.element_product() as usize * size_of::<Cell>()
    }

    /// Nothing on the GPU, whose state is in `gpu_state`.
    pub fn save(&self) -> Option<Saved> {
        if let Instrument::Cpu(meter) = &self.instrument { Some(meter.state.clone()) } else { None }
    }

    pub fn gpu_state(&self) -> &[wgpu::Buffer] {
        if let Instrument::Gpu(meter) = &self.instrument { &meter.state } else { &[] }
    }

    /// On the GPU the caller restores the buffers.
    pub fn restore(&mut self, saved: Option<&Saved>) {
        match &mut self.instrument {
            Instrument::Cpu(meter) => saved.into_iter().for_each(|state| meter.state.clone_from(state)),
            Instrument::Gpu(meter) => meter.forget_requested_cells(),
        }
    }

    pub fn take_in(&mut self, world: &World, crowd: &super::host::HostCrowd, step: u32) {
        if let (Instrument::Cpu(meter), began) = (&mut self.instrument, Instant::now()) {
            meter.take_in(&self.meter_uniforms, world.squares(), crowd, step);
            self.spent += began.elapsed();
        }
    }

    pub fn encode(&self, batch: &mut Batch) {
        if let Instrument::Gpu(meter) = &self.instrument {
            meter.encode(batch);
        }
    }
}

impl Simulation {
    /// From this moment on. It submits nothing to the GPU.
    pub(crate) fn with_meter(mut self) -> Result<Self, Error> {
        let meter_uniforms = MeterUniforms::of(&self.world, self.steps);
        let on_gpu = self
            .on_gpu()
            .map(|crowd| crowd.gpu.attempt("the measures", || gpu::GpuMeter::new(crowd, &self.world, &meter_uniforms)));
        let instrument = match on_gpu.transpose() {
            Ok(Some(meter)) => Instrument::Gpu(meter.into()),
            Ok(None) => self.cpu_instrument(&meter_uniforms),
            Err(error) if self.may_choose_cpu() => {
                self.fall_back(&error);
                self.cpu_instrument(&meter_uniforms)
            }
            Err(error) => return Err(super::advising_cpu(error)),
        };
        self.meter =
            Some(Meter { meter_uniforms, instrument, log: Log::beginning_at(self.steps), spent: Default::default() });
        Ok(self)
    }

    pub(crate) fn stop_measuring(&mut self) {
        self.meter = None;
    }

    fn cpu_instrument(&self, meter_uniforms: &MeterUniforms) -> Instrument {
        Instrument::Cpu(cpu::CpuMeter::new(&self.world, meter_uniforms, self.tables.slots()).into())
    }

    /// From a copy of `gpu_state` after so many steps, which begins at this part of the read-back.
    pub(super) fn meter_checkpoint(
        &mut self,
        readback: &Readback,
        first: usize,
        steps: u32,
    ) -> Result<Option<Checkpoint>, Error> {
        // The samples before it were asked for earlier, so they have arrived.
        self.collect_samples(false)?;
        let Some(meter) = &self.meter else { return Ok(None) };
        let mut log = meter.log.clone();
        log.forget_after(steps);
        let state = cpu::State::of(readback.part(first)?, readback.part(first + 1)?, readback.part(first + 2)?);
        Ok(Some(Checkpoint { state, log }))
    }

    /// With no checkpoint it begins again.
    pub(super) fn move_meter_to_cpu(&mut self, checkpoint: Option<&Checkpoint>) {
        let Some(Meter { meter_uniforms, spent, .. }) = self.meter else { return };
        let log = checkpoint.map_or(Log::beginning_at(meter_uniforms.began), |checkpoint| checkpoint.log.clone());
        let mut meter = Meter { meter_uniforms, instrument: self.cpu_instrument(&meter_uniforms), log, spent };
        meter.restore(checkpoint.map(|checkpoint| &checkpoint.state));
        self.meter = Some(meter);
    }

    /// Takes in the first frame when that is due. Says how many steps, up to `most`, may be made before the next sample.
    pub(super) fn ready_meter(&mut self, most: u32) -> u32 {
        let Some(meter) = &mut self.meter else { return most };
        if self.steps == meter.meter_uniforms.began {
            match &self.engine {
                Engine::Cpu(crowd) => meter.take_in(&self.world, crowd, self.steps),
                Engine::Gpu(crowd) => crowd.after_step(self.steps, |batch| meter.encode(batch)),
            }
            self.take_sample();
        }
        most.min(STEPS_PER_SECOND - self.steps % STEPS_PER_SECOND)
    }

    /// From the GPU it reaches the log later.
    pub(super) fn take_sample(&mut self) {
        let Some(mut meter) = self.meter.take() else { return };
        match (&mut meter.instrument, &self.engine) {
            (Instrument::Cpu(own), Engine::Cpu(crowd)) => {
                let counts = self.count(self.steps, crowd.counters());
                meter.log.note(Sample { steps: self.steps, counts, sums: own.state.sums.clone() });
            }
            (Instrument::Gpu(own), Engine::Gpu(crowd)) => own.request(crowd, self.steps),
            _ => {}
        }
        self.meter = Some(meter);
    }

    /// Logs what has arrived from the GPU; if `waits`, all that was asked for.
    pub(super) fn collect_samples(&mut self, waits: bool) -> Result<(), Error> {
        while let Some(Meter { instrument: Instrument::Gpu(own), .. }) = &mut self.meter {
            let sample = own.next_sample(waits);
            let Some((steps, sums, counters)) = self.noting_failure(sample)? else { break };
            let counts = self.count(steps, &counters);
            self.meter.iter_mut().for_each(|meter| meter.log.note(Sample { steps, counts, sums: sums.clone() }));
        }
        Ok(())
    }

    /// With a sample of this moment: at once if `waits`, and otherwise after a few calls.
    pub(crate) fn log(&mut self, waits: bool) -> Result<Option<&Log>, Error> {
        self.collect_samples(waits)?;
        let is_busy = matches!(&self.meter, Some(Meter { instrument: Instrument::Gpu(own), .. }) if own.is_busy());
        if !is_busy && self.meter.as_ref().is_some_and(|meter| meter.log.latest_step() != Some(self.steps)) {
            self.take_sample();
            self.collect_samples(waits)?;
        }
        self.check().map(|()| self.meter.as_ref().map(|meter| &meter.log))
    }

    /// Unless `waits`, the GPU gives the one that an earlier call asked for, if that has arrived.
    pub(crate) fn map(&mut self, waits: bool) -> Result<Option<Arc<Map>>, Error> {
        let Some(Meter { meter_uniforms, instrument, .. }) = &mut self.meter else { return Ok(None) };
        let cells = match (instrument, &self.engine) {
            (Instrument::Cpu(own), _) => Some((self.steps, own.state.cells.clone())),
            (Instrument::Gpu(own), Engine::Gpu(crowd)) => own.cells(crowd, self.steps, waits)?,
            (Instrument::Gpu(_), Engine::Cpu(_)) => None,
        };
        Ok(cells.map(|(steps, cells)| Arc::new(Map { meter_uniforms: *meter_uniforms, steps, cells })))
    }

    pub(crate) fn time_spent_measuring(&self) -> std::time::Duration {
        self.meter.as_ref().map(|meter| meter.spent).unwrap_or_default()
    }
}
