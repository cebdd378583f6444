//! The state of a simulation, to go back to.

use std::sync::Arc;

use wgpu::Buffer;

use super::{Engine, Person, Simulation, host, meter};
use crate::{
    Error,
    gpu::{Bundle, Gpu},
    world::Congestion,
};

/// The state after some number of steps.
pub(crate) struct Snapshot {
    pub steps: u32,
    /// The memory that it holds.
    pub(super) bytes: usize,
    state: State,
    congestion: Option<Arc<Congestion>>,
}

enum State {
    Cpu(Box<host::Saved>, Option<meter::Saved>),
    /// It stays on the GPU.
    Gpu(Bundle),
}

impl Snapshot {
    /// Queues a copy of every `stride`th slot into a buffer.
    pub fn copy_people(&self, gpu: &Gpu, stride: u32, into: &Buffer) -> Result<(), Error> {
        match &self.state {
            State::Cpu(saved, _) => gpu.write(into, &saved.people(stride)),
            State::Gpu(bundle) => bundle.unpack(gpu, &[into])?,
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
        let has_congestion = self.has_changing_costs() || self.congestion.is_some();
        let state = match self.engine {
            Engine::Cpu(_) => self.host_bytes(),
            Engine::Gpu(_) => Bundle::bytes(&self.gpu_state()) as usize,
        };
        OVERHEAD + state + if has_congestion { Congestion::bytes(&self.world) } else { 0 }
    }

    fn host_bytes(&self) -> usize {
        /// About what rapier holds for a body with its contacts and joints.
        const EACH_BODY: usize = 6000;
        /// The most for a crowd's tally, a desk or a place in a queue.
        const EACH_COUNTER: usize = 28;
        let Self { world, tables, meter, .. } = self;
        let beside_each_person = if world.is_centroidal() { 16 } else { 32 };
        tables.slots() * (size_of::<Person>() + beside_each_person)
            + meter.as_ref().map_or(0, |meter| meter.bytes(tables.slots()))
            + world.bodies.pieces.len() * EACH_BODY
            + (world.crowds.len() + world.goals.len() + tables.places.len()) * EACH_COUNTER
    }

    /// If the GPU has no room for it, the simulation is none the worse.
    pub(super) fn snapshot(&self) -> Result<Snapshot, Error> {
        let state = match &self.engine {
            Engine::Cpu(crowd) => State::Cpu(crowd.save().into(), self.meter.as_ref().and_then(meter::Meter::save)),
            Engine::Gpu(crowd) => State::Gpu(Bundle::of(&crowd.gpu, "the rewind", &self.gpu_state())?),
        };
        Ok(Snapshot { steps: self.steps, bytes: self.snapshot_bytes(), state, congestion: self.congestion.clone() })
    }

    /// Entrances need no restoring: what they offer depends on the step's number alone.
    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        let saved_meter = match (&mut self.engine, &snapshot.state) {
            (Engine::Cpu(crowd), State::Cpu(saved, meter)) => {
                crowd.restore(saved);
                meter.as_ref()
            }
            (Engine::Gpu(crowd), State::Gpu(bundle)) => {
                crowd.forget_requested_tallies();
                let gpu = crowd.gpu.clone();
                _ = self.noting_failure(bundle.unpack(&gpu, &self.gpu_state()));
                None
            }
            _ => unreachable!("a timeline restores only its own simulation's snapshots"),
        };
        self.meter.iter_mut().for_each(|meter| meter.restore(saved_meter));
        self.steps = snapshot.steps;
        self.rewinds += 1;
        self.congestion = snapshot.congestion.clone();
    }
}
