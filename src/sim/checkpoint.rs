//! A recent copy of a GPU's run in the host's memory, from which the CPU goes on if the GPU fails.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use super::{
    CrowdCounters, Engine, HostCrowd, Person, QueuePlace, QueueState, SceneTables, Simulation, StateVersion,
    cpd::cpu::CpuCrowd, meter,
};
use crate::{Error, gpu::Readback, world::Congestion};

/// The wall time between checkpoints, which grows with the cost of copying one.
const INTERVAL: Duration = Duration::from_secs(2);
const MORE_FOR_EACH_PERSON: Duration = Duration::from_micros(10);

pub(super) struct Checkpoint {
    moment: StateVersion,
    pub people: Vec<Person>,
    pub counters: Vec<CrowdCounters>,
    desks: Vec<QueueState>,
    places: Vec<QueuePlace>,
    congestion: Option<Arc<Congestion>>,
    /// `None` at the start, when nothing has been measured.
    meter: Option<meter::Checkpoint>,
}

/// One that is on its way from the GPU.
struct Pending {
    moment: StateVersion,
    congestion: Option<Arc<Congestion>>,
    readback: Readback,
}

pub(super) struct Checkpoints {
    latest: Arc<Checkpoint>,
    taken: Instant,
    pending: Option<Pending>,
}

impl Checkpoints {
    pub fn beginning_with(
        moment: StateVersion,
        tables: &SceneTables,
        people: Vec<Person>,
        counters: Vec<CrowdCounters>,
    ) -> Self {
        let SceneTables { desks, places, .. } = tables.clone();
        let start = Checkpoint { moment, people, counters, desks, places, congestion: None, meter: None };
        Self { latest: Arc::new(start), taken: Instant::now(), pending: None }
    }

    /// For a twin of the run.
    pub fn fork(&self) -> Self {
        Self { latest: self.latest.clone(), taken: self.taken, pending: None }
    }
}

impl Simulation {
    /// If it is of this very moment, which spares a read-back.
    pub(super) fn current_checkpoint(&self) -> Option<&Checkpoint> {
        Some(&*self.checkpoints.as_ref()?.latest).filter(|latest| latest.moment == self.moment())
    }

    /// Takes one every few seconds, without waiting.
    pub(crate) fn keep_checkpoints(&mut self) -> Result<(), Error> {
        let interval = INTERVAL + MORE_FOR_EACH_PERSON * self.tables.slots() as u32;
        match &self.checkpoints {
            Some(Checkpoints { pending: Some(_), .. }) => self.collect_checkpoint(false),
            Some(Checkpoints { taken, .. }) if taken.elapsed() >= interval => self.request_checkpoint(),
            _ => Ok(()),
        }
    }

    /// Takes one of this moment, so that what is made of it stands whatever happens to the GPU. Says whether it has
    /// arrived, which takes a few calls unless `waits`.
    pub(crate) fn take_checkpoint(&mut self, waits: bool) -> Result<bool, Error> {
        self.request_checkpoint()?;
        self.collect_checkpoint(waits)?;
        Ok(self.checkpoints.is_none() || self.current_checkpoint().is_some())
    }

    fn request_checkpoint(&mut self) -> Result<(), Error> {
        let moment = self.moment();
        let (Some(crowd), Some(Checkpoints { latest, pending, .. })) = (self.on_gpu(), &self.checkpoints) else {
            return Ok(());
        };
        if latest.moment != moment && pending.as_ref().is_none_or(|pending| pending.moment != moment) {
            let readback = crowd.read(&self.gpu_state())?;
            let pending = Some(Pending { moment, congestion: self.congestion.clone(), readback });
            self.checkpoints = self.checkpoints.take().map(|checkpoints| Checkpoints { pending, ..checkpoints });
        }
        Ok(())
    }

    fn collect_checkpoint(&mut self, waits: bool) -> Result<(), Error> {
        let has_arrived = |pending: &mut Pending| waits || pending.readback.is_ready();
        let arrived = self.checkpoints.as_mut().and_then(|checkpoints| checkpoints.pending.take_if(has_arrived));
        // After a rewind the meter's log may no longer be the one that goes with it.
        let Some(pending) = arrived.filter(|pending| pending.moment.rewinds == self.rewinds) else { return Ok(()) };
        let unpacked = self.unpack(pending);
        let latest = Arc::new(self.noting_failure(unpacked)?);
        self.checkpoints = Some(Checkpoints { latest, taken: Instant::now(), pending: None });
        Ok(())
    }

    /// The parts are in the order of `gpu_state`. A buffer has an item even where a table has none.
    fn unpack(&mut self, Pending { moment, congestion, readback }: Pending) -> Result<Checkpoint, Error> {
        fn part<Item: bytemuck::Pod>(readback: &Readback, index: usize, items: usize) -> Result<Vec<Item>, Error> {
            let mut part = readback.part(index)?;
            part.truncate(items);
            Ok(part)
        }
        Ok(Checkpoint {
            moment,
            congestion,
            people: part(&readback, 0, self.tables.slots())?,
            counters: part(&readback, 1, self.world.crowds.len())?,
            desks: part(&readback, 2, self.tables.desks.len())?,
            places: part(&readback, 3, self.tables.places.len())?,
            meter: self.meter_checkpoint(&readback, 4, moment.steps)?,
        })
    }

    /// Goes back to the latest checkpoint, and from there on the CPU computes the steps. Leaves a notice of it.
    pub(crate) fn fall_back(&mut self, cause: &Error) {
        let Some(Checkpoints { latest, .. }) = self.checkpoints.take() else { return };
        let tables = SceneTables { desks: latest.desks.clone(), places: latest.places.clone(), ..self.tables.clone() };
        let crowd = CpuCrowd::new(&self.world, &tables, &latest.people, latest.counters.clone());
        self.engine = Engine::Cpu(HostCrowd::Cpd(Box::new(crowd)));
        self.move_meter_to_cpu(latest.meter.as_ref());
        self.steps = latest.moment.steps;
        self.rewinds += 1;
        self.congestion = latest.congestion.clone();
        self.solver = None;
        self.notice = Some(match self.steps {
            0 => format!("{cause}, so this runs on the CPU"),
            _ => format!("{cause}, so the run goes on from {:.1} s on the CPU", self.seconds()),
        });
    }
}
