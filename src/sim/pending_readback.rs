//! Reads the people and their memories back from the GPU between two steps, for planning and for rigid bodies.
//!
//! A caller that must not wait asks for them first, and makes the next step once they have arrived.

use super::{Engine, Simulation, StateVersion};
use crate::{Error, gpu::Readback};

pub(super) struct PendingReadback {
    version: StateVersion,
    readback: Readback,
}

impl Simulation {
    /// Whether the GPU's next step can be queued without waiting for the people. If not, they are on their way.
    pub(super) fn prepare_readback(&mut self) -> bool {
        let is_needed = self.on_gpu().is_some() && (self.is_plan_due() || self.world.has_bodies_or_player());
        // A GPU that has failed says so at the next reading.
        !is_needed || self.request_readback().is_ok_and(Readback::is_ready)
    }

    /// Its parts are the people and their memories.
    pub(super) fn request_readback(&mut self) -> Result<&Readback, Error> {
        let version = self.version();
        let pending = match (self.pending_readback.take_if(|pending| pending.version == version), &self.engine) {
            (Some(pending), _) => pending,
            (None, Engine::Gpu(crowd)) => PendingReadback { version, readback: crowd.read_people_and_memories()? },
            (None, Engine::Cpu(_)) => unreachable!("only the GPU is read back"),
        };
        Ok(&self.pending_readback.insert(pending).readback)
    }
}
