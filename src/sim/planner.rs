//! Runs `behaviour::planning` between two steps, on either back end.
//!
//! From the GPU the people and their memories are read back for it. A caller that must not wait asks for them first, and
//! makes the next step once they have arrived.

use super::{
    Engine, Memory, Person, Simulation, StateVersion,
    behaviour::planning::{PLANNING_INTERVAL, PlanningContext, plan},
};
use crate::{Error, gpu::Readback};

/// The people and their memories, on their way from the GPU.
pub(super) struct PendingPlan {
    version: StateVersion,
    readback: Readback,
}

impl Simulation {
    fn plans(&self) -> bool {
        self.world.replay.is_none() && (!self.world.spots.all.is_empty() || self.world.has_choice_of_queues())
    }

    fn is_plan_due(&self) -> bool {
        self.plans() && self.steps.is_multiple_of(PLANNING_INTERVAL)
    }

    /// Whether the GPU's next step can be queued without waiting for what planning reads. If not, that is on its way.
    pub(super) fn prepare_plan(&mut self) -> bool {
        // A GPU that has failed says so at the next reading.
        !self.is_plan_due() || self.on_gpu().is_none() || self.request_plan().is_ok_and(Readback::is_ready)
    }

    fn request_plan(&mut self) -> Result<&Readback, Error> {
        let version = self.version();
        let pending = match (self.pending_plan.take_if(|pending| pending.version == version), &self.engine) {
            (Some(pending), _) => pending,
            (None, Engine::Gpu(crowd)) => PendingPlan { version, readback: crowd.read_for_planning()? },
            (None, Engine::Cpu(_)) => unreachable!("only the GPU is read back"),
        };
        Ok(&self.pending_plan.insert(pending).readback)
    }

    /// Plans if that is due, and says how many steps, up to `most`, may be made before the next round.
    pub(super) fn plan(&mut self, most: u32) -> u32 {
        if self.is_plan_due() {
            let planned = self.plan_now();
            _ = self.noting_failure(planned);
        }
        if self.plans() { most.min(PLANNING_INTERVAL - self.steps % PLANNING_INTERVAL) } else { most }
    }

    fn plan_now(&mut self) -> Result<(), Error> {
        let (people, mut memories): (Vec<Person>, Vec<Memory>) = match &self.engine {
            Engine::Cpu(engine) => (engine.people(1), Vec::new()),
            Engine::Gpu(_) => {
                let readback = self.request_plan()?;
                (readback.part(0)?, readback.part(1)?)
            }
        };
        self.pending_plan = None;
        let context = PlanningContext { world: &self.world, tables: &self.tables, steps: self.steps, people: &people };
        match &mut self.engine {
            Engine::Cpu(engine) => plan(context, engine.memories_mut()),
            Engine::Gpu(crowd) => {
                plan(context, &mut memories);
                crowd.write_memories(&memories);
            }
        }
        Ok(())
    }
}
