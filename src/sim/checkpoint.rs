//! A recent copy of a GPU's run in the host's memory, from which the CPU goes on if the GPU fails.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    CpuEngine, Engine, Population, Simulation, StateVersion, cpd::gpu::STATE_BUFFERS, meter::MeterCheckpoint,
    snapshot::HostState,
};
use crate::{Error, gpu::Readback};

/// The wall time between checkpoints, which grows with the cost of copying one.
const INTERVAL: Duration = Duration::from_secs(2);
const MORE_FOR_EACH_PERSON: Duration = Duration::from_micros(10);

struct Checkpoint {
    version: StateVersion,
    population: Population,
    host: HostState,
    /// `None` at the start, when nothing has been measured.
    meter: Option<MeterCheckpoint>,
}

/// A checkpoint that is on its way from the GPU.
struct PendingCheckpoint {
    version: StateVersion,
    host: HostState,
    readback: Readback,
}

pub(super) struct Checkpoints {
    latest: Arc<Checkpoint>,
    /// When that arrived.
    taken: Instant,
    pending: Option<PendingCheckpoint>,
}

impl Checkpoints {
    pub fn beginning_with(version: StateVersion, population: Population, host: HostState) -> Self {
        let start = Checkpoint { version, population, host, meter: None };
        Self { latest: Arc::new(start), taken: Instant::now(), pending: None }
    }

    /// For a copy of the run.
    pub fn fork(&self) -> Self {
        Self { latest: self.latest.clone(), taken: self.taken, pending: None }
    }
}

impl Simulation {
    /// The population of the latest checkpoint, if no step has been made since. It spares a read-back.
    pub(super) fn checkpointed_population(&self) -> Option<&Population> {
        let latest = &self.checkpoints.as_ref()?.latest;
        (latest.version == self.version()).then_some(&latest.population)
    }

    /// Takes a checkpoint every few seconds, without waiting.
    pub(crate) fn keep_checkpoints(&mut self) -> Result<(), Error> {
        let interval = INTERVAL + MORE_FOR_EACH_PERSON * self.tables.slots() as u32;
        match &self.checkpoints {
            Some(Checkpoints { pending: Some(_), .. }) => self.collect_checkpoint(false),
            Some(Checkpoints { taken, .. }) if taken.elapsed() >= interval => self.request_checkpoint(),
            _ => Ok(()),
        }
    }

    /// Takes a checkpoint of this step, so that an export of it stays true whatever happens to the GPU. Says whether it
    /// has arrived, which takes a few calls unless `waits`.
    pub(crate) fn take_checkpoint(&mut self, waits: bool) -> Result<bool, Error> {
        self.request_checkpoint()?;
        self.collect_checkpoint(waits)?;
        Ok(self.checkpoints.is_none() || self.checkpointed_population().is_some())
    }

    fn request_checkpoint(&mut self) -> Result<(), Error> {
        let version = self.version();
        let (Some(crowd), Some(Checkpoints { latest, pending, .. })) = (self.on_gpu(), &self.checkpoints) else {
            return Ok(());
        };
        if latest.version != version && pending.as_ref().is_none_or(|pending| pending.version != version) {
            let readback = crowd.read(&self.gpu_state())?;
            let pending = Some(PendingCheckpoint { version, host: self.host_state(), readback });
            self.checkpoints = self.checkpoints.take().map(|checkpoints| Checkpoints { pending, ..checkpoints });
        }
        Ok(())
    }

    fn collect_checkpoint(&mut self, waits: bool) -> Result<(), Error> {
        let has_arrived = |pending: &mut PendingCheckpoint| waits || pending.readback.is_ready();
        let arrived = self.checkpoints.as_mut().and_then(|checkpoints| checkpoints.pending.take_if(has_arrived));
        // After a rewind the meter's log may no longer be the one that goes with it.
        let Some(pending) = arrived.filter(|pending| pending.version.rewinds == self.rewinds) else { return Ok(()) };
        let unpacked = self.unpack(pending);
        let latest = Arc::new(self.noting_failure(unpacked)?);
        self.checkpoints = Some(Checkpoints { latest, taken: Instant::now(), pending: None });
        Ok(())
    }

    /// The read-back's parts are in the order of `gpu_state`.
    fn unpack(&mut self, pending: PendingCheckpoint) -> Result<Checkpoint, Error> {
        let PendingCheckpoint { version, host, readback } = pending;
        let population = Population::from_readback(&readback, &self.world, &self.tables)?;
        let meter = self.meter_checkpoint(&readback, STATE_BUFFERS, version.steps)?;
        Ok(Checkpoint { version, population, host, meter })
    }

    /// Goes back to the latest checkpoint, and from there on the CPU computes the steps. Leaves a notice of it.
    pub(crate) fn fall_back(&mut self, cause: &Error) {
        let Some(Checkpoints { latest, .. }) = self.checkpoints.take() else { return };
        self.steps = latest.version.steps;
        self.rewinds += 1;
        self.engine = Engine::Cpu(CpuEngine::new(&self.world, &self.tables, latest.population.clone(), self.steps));
        self.move_meter_to_cpu(latest.meter.as_ref());
        self.restore_host_state(&latest.host);
        self.solver = None;
        self.pending_readback = None;
        self.notice = Some(match self.steps {
            0 => format!("{cause}, so this runs on the CPU"),
            _ => format!("{cause}, so the run goes on from {:.1} s on the CPU", self.seconds()),
        });
    }
}
