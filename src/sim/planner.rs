//! Runs `behaviour::planning` between two steps, on either back end.

use super::{
    Engine, Memory, Person, Simulation,
    behaviour::planning::{PLANNING_INTERVAL, PlanningContext, choose_spots_and_queues, choose_ways, run_links},
};
use crate::{Error, scene::LinkKind, timestep::step_at};

/// The most seconds for which the bends of a detour last.
const LONGEST_WAY_INTERVAL: f32 = 2.0;
/// The share of people who take a new look at the jams in each `refresh`. If all did at once, they would all turn together.
const LOOKING_SHARE: f32 = 0.6;

impl Simulation {
    /// The steps between two rounds for spots, queues, and links, and between two of ways; if there are any.
    fn planning_intervals(&self) -> [Option<u32>; 2] {
        let has_claims = !self.world.spots.all.is_empty() || self.world.has_choice_of_queues();
        let has_machines = [LinkKind::Lift, LinkKind::Escalator].into_iter().any(|kind| self.world.building.has(kind));
        // As a multiple of the other, so that one reading serves both.
        let for_ways = step_at(self.tuning.routing.refresh.min(LONGEST_WAY_INTERVAL).into());
        [
            ((has_claims || has_machines || self.tables.has_stairwells) && self.world.replay.is_none())
                .then_some(PLANNING_INTERVAL),
            self.tables.has_detours.then(|| for_ways.next_multiple_of(PLANNING_INTERVAL)),
        ]
    }

    fn due_plans(&self) -> [bool; 2] {
        self.planning_intervals().map(|interval| interval.is_some_and(|interval| self.steps.is_multiple_of(interval)))
    }

    pub(super) fn is_plan_due(&self) -> bool {
        self.due_plans().contains(&true)
    }

    /// Plans if that is due, and says how many steps, up to `most`, may be made before the next round.
    pub(super) fn plan(&mut self, most: u32) -> u32 {
        if self.is_plan_due() {
            let planned = self.plan_now();
            _ = self.noting_failure(planned);
        }
        self.planning_intervals()
            .into_iter()
            .flatten()
            .map(|interval| interval - self.steps % interval)
            .fold(most, u32::min)
    }

    fn plan_now(&mut self) -> Result<(), Error> {
        let (people, mut memories): (Vec<Person>, Vec<Memory>) = match &self.engine {
            Engine::Cpu(engine) => (engine.people(1), Vec::new()),
            Engine::Gpu(_) => {
                let readback = self.request_readback()?;
                (readback.part(0)?, readback.part(1)?)
            }
        };
        let shut_gates = &self.barriers_after(self.steps);
        let context = PlanningContext {
            world: &self.world,
            tables: &self.tables,
            steps: self.steps,
            people: &people,
            shut_gates,
        };
        let [are_claims_due, are_ways_due] = self.due_plans();
        let routing = self.tuning.routing;
        let cars = &mut self.lift_cars;
        let mut plan = |memories: &mut [Memory]| {
            if are_claims_due {
                choose_spots_and_queues(context, memories);
                run_links(context, cars, memories);
            }
            if are_ways_due {
                let share = LOOKING_SHARE * (LONGEST_WAY_INTERVAL / routing.refresh).min(1.0);
                choose_ways(context, routing.congestion, share, memories);
            }
        };
        match &mut self.engine {
            Engine::Cpu(engine) => engine.change_memories(plan),
            Engine::Gpu(crowd) => {
                plan(&mut memories);
                crowd.write_memories(&memories);
            }
        }
        Ok(())
    }
}
