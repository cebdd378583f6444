//! The state of a simulation, to go back to.

use std::sync::Arc;

use wgpu::Buffer;

use super::{
    Engine, LiftCar, Memory, Person, RigidBodies, Simulation, behaviour::queue::QueueState, cpu_engine::CpuSnapshot,
    meter,
};
use crate::{
    Error,
    gpu::{Gpu, PackedBuffers},
    world::Congestion,
};

/// The state after some number of steps.
pub(crate) struct Snapshot {
    pub steps: u32,
    /// The memory that it holds.
    pub(super) bytes: usize,
    data: SnapshotData,
    host: HostState,
}

/// What the host holds of a run, even of one on the GPU.
#[derive(Clone)]
pub(super) struct HostState {
    pub congestion: Option<Arc<Congestion>>,
    pub lift_cars: Vec<LiftCar>,
    pub bodies: Option<RigidBodies>,
}

enum SnapshotData {
    Cpu(Box<CpuSnapshot>, Option<meter::MeterState>),
    /// It stays on the GPU.
    Gpu(PackedBuffers),
}

impl Snapshot {
    /// Queues a copy of every `stride`th slot into a buffer.
    pub fn copy_people(&self, gpu: &Gpu, stride: u32, into: &Buffer) -> Result<(), Error> {
        match &self.data {
            SnapshotData::Cpu(snapshot, _) => gpu.write(into, &snapshot.people(stride)),
            SnapshotData::Gpu(bundle) => bundle.unpack(gpu, &[into])?,
        }
        Ok(())
    }
}

impl Simulation {
    /// All that the GPU carries from one step to the next: the crowd's buffers, with the people first, then the meter's.
    pub(super) fn gpu_state(&self) -> Vec<&Buffer> {
        let crowd = self.on_gpu().into_iter().flat_map(|crowd| crowd.state());
        crowd.chain(self.meter.iter().flat_map(meter::Meter::gpu_state)).collect()
    }

    /// The memory that a snapshot of this moment would hold.
    pub(super) fn snapshot_bytes(&self) -> usize {
        /// On the host, for the snapshot itself and the bookkeeping of what it holds.
        const OVERHEAD: usize = 2048;
        /// About what rapier holds for a body with its contacts and joints.
        const EACH_BODY: usize = 6000;
        let has_congestion = self.has_changing_costs() || self.congestion.is_some();
        let data = match self.engine {
            Engine::Cpu(_) => self.cpu_bytes(),
            Engine::Gpu(_) => PackedBuffers::bytes(&self.gpu_state()) as usize,
        };
        let cars: usize = self.lift_cars.iter().map(|car| size_of::<LiftCar>() + size_of_val(&car.calls[..])).sum();
        OVERHEAD
            + data
            + cars
            + self.poses().len() * EACH_BODY
            + if has_congestion { Congestion::bytes(&self.world) } else { 0 }
    }

    fn cpu_bytes(&self) -> usize {
        /// The most for a crowd's counters, or a place in a queue.
        const EACH_COUNTER: usize = 28;
        let Self { world, tables, meter, .. } = self;
        // What a model keeps with each person: tags in CPD, and the rest of an `Agent` in the others.
        let beside_each_person = if world.is_centroidal() { 16 } else { 60 };
        tables.slots() * (size_of::<Person>() + size_of::<Memory>() + beside_each_person)
            + meter.as_ref().map_or(0, |meter| meter.bytes(tables.slots()))
            + (world.crowds.len() + world.queue_places()) * EACH_COUNTER
            + world.queue_places().min(1) * world.goals.len() * size_of::<QueueState>()
    }

    /// If the GPU has no room for it, the simulation is none the worse.
    pub(super) fn snapshot(&self) -> Result<Snapshot, Error> {
        let data = match &self.engine {
            Engine::Cpu(crowd) => {
                SnapshotData::Cpu(crowd.snapshot().into(), self.meter.as_ref().and_then(meter::Meter::cpu_state))
            }
            Engine::Gpu(crowd) => SnapshotData::Gpu(PackedBuffers::of(&crowd.gpu, "the rewind", &self.gpu_state())?),
        };
        Ok(Snapshot { steps: self.steps, bytes: self.snapshot_bytes(), data, host: self.host_state() })
    }

    /// The spawner needs no restoring: what it proposes depends on the step's number alone.
    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        let meter_state = match (&mut self.engine, &snapshot.data) {
            (Engine::Cpu(crowd), SnapshotData::Cpu(snapshot, meter)) => {
                crowd.restore(snapshot);
                meter.as_ref()
            }
            (Engine::Gpu(crowd), SnapshotData::Gpu(bundle)) => {
                crowd.forget_requested_counters();
                let gpu = crowd.gpu.clone();
                _ = self.noting_failure(bundle.unpack(&gpu, &self.gpu_state()));
                None
            }
            _ => unreachable!("a timeline restores only its own simulation's snapshots"),
        };
        self.meter.iter_mut().for_each(|meter| meter.restore(meter_state));
        self.steps = snapshot.steps;
        self.rewinds += 1;
        self.restore_host_state(&snapshot.host);
    }

    pub(super) fn host_state(&self) -> HostState {
        HostState {
            congestion: self.congestion.clone(),
            lift_cars: self.lift_cars.clone(),
            bodies: self.bodies.clone(),
        }
    }

    pub(super) fn restore_host_state(&mut self, state: &HostState) {
        HostState { congestion: self.congestion, lift_cars: self.lift_cars, bodies: self.bodies } = state.clone();
    }
}
