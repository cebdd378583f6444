//! Keeps the floor fields in step with gates, congestion and rigid bodies.
//!
//! The fields are solved between two steps and depend on the run alone, so it repeats. A caller that must not wait has
//! the GPU's people read back and the fields solved on another thread, and makes the next step once they are ready.

use std::{sync::Arc, thread::JoinHandle, time::Duration};

use super::{Engine, Person, Simulation, StateVersion, seconds, step_at};
use crate::{
    Error, World,
    gpu::Readback,
    scene::Model,
    world::{Congestion, Fields, Pose, Segment},
};

/// What a set of fields is solved for.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct RouteConditions {
    barriers: Vec<Segment>,
    congestion: Option<Arc<Congestion>>,
}

/// All that the next step's fields depend on.
#[derive(Clone, PartialEq)]
struct Request {
    /// It stands for the people.
    moment: StateVersion,
    /// With the congestion as it was last seen.
    conditions: RouteConditions,
    /// If it is time to look at the congestion again.
    look: Option<Look>,
}

#[derive(Clone, PartialEq)]
struct Look {
    weight: f32,
    /// Of each state.
    paces: Vec<f32>,
}

struct Routes {
    conditions: RouteConditions,
    fields: Arc<Fields>,
}

/// A request that another thread has taken on.
pub(super) struct Solver {
    request: Request,
    thread: JoinHandle<Result<Routes, Error>>,
}

impl Look {
    fn at(&self, world: &World, people: &[Person]) -> Congestion {
        let delays = people.iter().filter(|person| person.is_present()).map(|person| {
            let free_speed = person.free_speed * self.paces[person.row()];
            (
                person.position,
                (1.0 - person.velocity.dot(person.desired_direction) / free_speed.max(0.01)).clamp(0.0, 1.0),
            )
        });
        match world.scene.model {
            Model::Ple => Congestion::of_energy(world, delays, self.weight),
            _ => Congestion::of_delays(world, delays.map(|(position, delay)| (position, self.weight * delay))),
        }
    }
}

impl Request {
    /// `people` are needed only for a look.
    fn solve(self, world: &World, people: &[Person], poses: &[Pose], so_far: Routes) -> Routes {
        let mut conditions = self.conditions;
        if let Some(look) = self.look {
            let now = look.at(world, people).with_bodies(world, poses);
            conditions.congestion = Some(Arc::new(now.after(conditions.congestion.as_deref())));
        }
        if conditions == so_far.conditions {
            return so_far;
        }
        Routes { fields: world.detours(&conditions.barriers, conditions.congestion.as_deref()), conditions }
    }
}

/// A wait inside wgpu would hold a lock that presenting a frame needs.
fn people_from(readback: Readback) -> Result<Vec<Person>, Error> {
    while !readback.is_ready() {
        std::thread::sleep(Duration::from_millis(1));
    }
    readback.wait()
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

    /// `None` if the fields will do as they are.
    fn request(&self) -> Option<Request> {
        let congestion = self.congestion.clone().filter(|_| self.has_changing_costs());
        let conditions = RouteConditions { barriers: self.barriers_after(self.steps), congestion };
        let look = self.looks_again_after(self.steps).then(|| Look {
            weight: self.congestion_weight(),
            paces: self.tables.states.iter().map(|state| state.pace).collect(),
        });
        (look.is_some() || conditions != self.solved_for).then(|| Request { moment: self.moment(), conditions, look })
    }

    fn routes(&self) -> Routes {
        Routes { conditions: self.solved_for.clone(), fields: self.tables.fields.clone() }
    }

    /// Whether the GPU's next step can be queued without waiting for its fields. If not, they are on their way.
    pub(crate) fn prepare_routes(&mut self) -> bool {
        let (Some(crowd), Some(request)) = (self.on_gpu(), self.request()) else { return true };
        match &self.solver {
            // One at a time, even if it is no longer wanted.
            Some(solver) if !solver.thread.is_finished() => return false,
            Some(solver) if solver.request == request => return true,
            _ => {}
        }
        let readback = request.look.as_ref().map(|_| crowd.read(&[&crowd.buffers.people])).transpose();
        // A GPU that has failed says so at the next reading.
        let Ok(readback) = readback else { return false };
        let world = self.world.clone();
        let so_far = self.routes();
        let asked = request.clone();
        let thread = std::thread::spawn(move || {
            let people = readback.map(people_from).transpose()?.unwrap_or_default();
            Ok(asked.solve(&world, &people, &[], so_far))
        });
        self.solver = Some(Solver { request, thread });
        false
    }

    fn solve(&mut self, request: Request) -> Result<Routes, Error> {
        if let Some(solver) = self.solver.take_if(|solver| solver.request == request) {
            return solver.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        let people = if request.look.is_some() { self.slots()? } else { Vec::new() };
        Ok(request.solve(&self.world, &people, self.poses(), self.routes()))
    }

    /// Makes the fields ready for the next step, and says for how many steps, up to `most`, they will do.
    pub(super) fn reroute(&mut self, most: u32) -> u32 {
        let solved = self.request().map(|request| self.solve(request)).transpose();
        if let Ok(Some(Routes { conditions, fields })) = self.noting_failure(solved) {
            if let Engine::Gpu(crowd) = &self.engine
                && !Arc::ptr_eq(&fields, &self.tables.fields)
            {
                crowd.reroute(&fields);
            }
            self.tables.fields = fields;
            self.solved_for = conditions;
        }
        self.congestion = self.solved_for.congestion.clone();
        let changes = |steps| self.looks_again_after(steps) || self.barriers_after(steps) != self.solved_for.barriers;
        (1..most).find(|later| changes(self.steps + later)).unwrap_or(most)
    }
}
