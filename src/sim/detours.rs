//! Keeps the floor fields in step with gates, congestion and rigid bodies.
//!
//! The fields are solved between two steps and depend on the run alone, so it repeats. For congestion the GPU's people
//! are read back, which stalls it.

use std::sync::Arc;

use super::{Engine, Simulation, seconds, step_at};
use crate::{
    scene::Model,
    world::{Congestion, Segment},
};

/// What a set of fields is solved for.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Hindrances {
    barriers: Vec<Segment>,
    congestion: Option<Arc<Congestion>>,
}

impl Simulation {
    fn barriers_after(&self, steps: u32) -> Vec<Segment> {
        let gates = self.world.movers.iter().zip(&self.tuning.drives);
        let shut = gates
            .filter(|(gate, drive)| gate.gate_at(drive, &self.tuning, seconds(steps)).is_some_and(|(shut, _)| shut));
        shut.flat_map(|(gate, _)| gate.barrier()).copied().collect()
    }

    /// At 0 routes pay it no heed.
    fn congestion_weight(&self) -> f32 {
        if self.world.scene.model == Model::Ple { self.tuning.effort.rerouting } else { self.tuning.routing.congestion }
    }

    pub(super) fn has_changing_costs(&self) -> bool {
        self.congestion_weight() > 0.0 || !self.poses().is_empty()
    }

    fn looks_again_after(&self, steps: u32) -> bool {
        self.has_changing_costs() && steps > 0 && steps.is_multiple_of(step_at(self.tuning.routing.refresh.into()))
    }

    /// Makes the fields ready for the next step, and says for how many steps, up to `most`, they will do.
    pub(super) fn reroute(&mut self, most: u32) -> u32 {
        let weight = self.congestion_weight();
        if !self.has_changing_costs() {
            self.congestion = None;
        }
        // A GPU that has failed says so at the next reading.
        if let Some(Ok(people)) = self.looks_again_after(self.steps).then(|| self.slots()) {
            let delays = people.iter().filter(|person| person.is_present()).map(|person| {
                let free_speed = person.free_speed * self.tables.states[person.row()].pace;
                (person.position, (1.0 - person.velocity.dot(person.wish) / free_speed.max(0.01)).clamp(0.0, 1.0))
            });
            let now = match self.world.scene.model {
                Model::Ple => Congestion::of_energy(&self.world, delays, weight),
                _ => Congestion::of_delays(&self.world, delays.map(|(position, delay)| (position, weight * delay))),
            };
            self.congestion =
                Some(Arc::new(now.with_bodies(&self.world, self.poses()).after(self.congestion.as_deref())));
        }
        let now = Hindrances { barriers: self.barriers_after(self.steps), congestion: self.congestion.clone() };
        if now != self.solved_for {
            self.tables.fields = self.world.detours(&now.barriers, now.congestion.as_deref());
            if let Engine::Gpu(crowd) = &self.engine {
                crowd.reroute(&self.tables.fields);
            }
            self.solved_for = now;
        }
        let changes = |steps| self.looks_again_after(steps) || self.barriers_after(steps) != self.solved_for.barriers;
        (1..most).find(|later| changes(self.steps + later)).unwrap_or(most)
    }
}
