//! Keeps the floor fields in step with gates, rigid bodies, and the congestion that least effort weighs.
//!
//! The fields are solved between two steps and depend on the run alone, so it repeats. On the GPU only gates and
//! bodies change them. A caller that must not wait has them solved on another thread, and makes the next step once they are ready.

use std::{sync::Arc, thread::JoinHandle};

use super::{Engine, Person, Simulation, StateVersion, seconds};
use crate::{
    Error,
    scene::Model,
    timestep::step_at,
    world::{Congestion, Fields, Pose, Segment, World},
};

/// What a set of fields is solved for.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct RouteConditions {
    /// Of the gates that are shut.
    barriers: Vec<Segment>,
    congestion: Option<Arc<Congestion>>,
}

/// All that the next step's fields depend on.
#[derive(Clone, PartialEq)]
struct FieldRequest {
    /// Stands for where the people are.
    version: StateVersion,
    /// With the congestion as it was last measured.
    conditions: RouteConditions,
    /// Present if it is time to measure the congestion again.
    update: Option<CongestionUpdate>,
}

/// How to measure congestion.
#[derive(Clone, PartialEq)]
struct CongestionUpdate {
    weight: f32,
    /// The factor on the free speed in each state row.
    paces: Vec<f32>,
}

struct SolvedFields {
    conditions: RouteConditions,
    fields: Arc<Fields>,
}

/// A request that another thread has taken on.
pub(super) struct BackgroundSolver {
    request: FieldRequest,
    thread: JoinHandle<SolvedFields>,
}

impl CongestionUpdate {
    fn measure(&self, world: &World, people: &[Person]) -> Congestion {
        let delays = people.iter().filter(|person| person.is_present()).map(|person| {
            let free_speed = person.free_speed * self.paces[person.state_row()] * person.ground_pace();
            (
                person.position,
                (1.0 - person.velocity.dot(person.desired_direction) / free_speed.max(0.01)).clamp(0.0, 1.0),
            )
        });
        Congestion::of_energy(world, delays, self.weight)
    }
}

impl FieldRequest {
    /// `people` are needed only for an update of congestion that has a weight.
    fn solve(self, world: &World, people: &[Person], poses: &[Pose], current: SolvedFields) -> SolvedFields {
        let mut conditions = self.conditions;
        if let Some(update) = self.update {
            let now = update.measure(world, people).with_bodies(world, poses);
            conditions.congestion = Some(Arc::new(now.blended_with(conditions.congestion.as_deref())));
        }
        if conditions == current.conditions {
            return current;
        }
        SolvedFields { fields: world.fields_for(&conditions.barriers, conditions.congestion.as_deref()), conditions }
    }
}

impl Simulation {
    /// The gates that are shut after so many steps.
    pub(super) fn barriers_after(&self, steps: u32) -> Vec<Segment> {
        let gates = self.world.movers.iter().zip(&self.tuning.mover_controls);
        let shut = gates
            .filter(|(gate, drive)| gate.gate_at(drive, &self.tuning, seconds(steps)).is_some_and(|(shut, _)| shut));
        shut.flat_map(|(gate, _)| gate.barrier()).copied().collect()
    }

    /// How much the floor fields weigh congestion; at 0, not at all.
    fn congestion_weight(&self) -> f32 {
        if self.world.scene.model == Model::Ple { self.tuning.effort.rerouting } else { 0.0 }
    }

    pub(super) fn has_changing_costs(&self) -> bool {
        self.congestion_weight() > 0.0 || !self.poses().is_empty()
    }

    fn updates_congestion_after(&self, steps: u32) -> bool {
        self.has_changing_costs() && steps > 0 && steps.is_multiple_of(step_at(self.tuning.routing.refresh.into()))
    }

    /// `None` if the fields will do as they are.
    fn request(&self) -> Option<FieldRequest> {
        let congestion = self.congestion.clone().filter(|_| self.has_changing_costs());
        let conditions = RouteConditions { barriers: self.barriers_after(self.steps), congestion };
        let update = self.updates_congestion_after(self.steps).then(|| CongestionUpdate {
            weight: self.congestion_weight(),
            paces: self.tables.states.iter().map(|state| state.pace).collect(),
        });
        (update.is_some() || conditions != self.solved_for).then(|| FieldRequest {
            version: self.version(),
            conditions,
            update,
        })
    }

    fn solved_fields(&self) -> SolvedFields {
        SolvedFields { conditions: self.solved_for.clone(), fields: self.tables.fields.clone() }
    }

    /// Whether the GPU's next step can be queued without waiting for its fields. If not, they are on their way.
    pub(super) fn prepare_routes(&mut self) -> bool {
        let Some(request) = self.on_gpu().and_then(|_| self.request()) else { return true };
        match &self.solver {
            // One at a time, even if it is no longer wanted.
            Some(solver) if !solver.thread.is_finished() => return false,
            Some(solver) if solver.request == request => return true,
            _ => {}
        }
        let world = self.world.clone();
        let current = self.solved_fields();
        let asked = request.clone();
        let poses = self.poses().to_vec();
        let thread = std::thread::spawn(move || asked.solve(&world, &[], &poses, current));
        self.solver = Some(BackgroundSolver { request, thread });
        false
    }

    fn solve(&mut self, request: FieldRequest) -> Result<SolvedFields, Error> {
        if let Some(solver) = self.solver.take_if(|solver| solver.request == request) {
            return Ok(solver.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        let people =
            if self.congestion_weight() > 0.0 && request.update.is_some() { self.slots()? } else { Vec::new() };
        Ok(request.solve(&self.world, &people, self.poses(), self.solved_fields()))
    }

    /// Makes the fields ready for the next step, and says for how many steps, up to `most`, they will do.
    pub(super) fn reroute(&mut self, most: u32) -> u32 {
        let solved = self.request().map(|request| self.solve(request)).transpose();
        if let Ok(Some(SolvedFields { conditions, fields })) = self.noting_failure(solved) {
            if let Engine::Gpu(crowd) = &self.engine
                && !Arc::ptr_eq(&fields, &self.tables.fields)
            {
                crowd.reroute(&fields);
            }
            self.tables.fields = fields;
            self.solved_for = conditions;
        }
        self.congestion = self.solved_for.congestion.clone();
        let changes =
            |steps| self.updates_congestion_after(steps) || self.barriers_after(steps) != self.solved_for.barriers;
        (1..most).find(|later| changes(self.steps + later)).unwrap_or(most)
    }
}
