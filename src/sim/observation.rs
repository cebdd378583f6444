//! What can be read of a simulation: its people, and its counts.

use super::{CrowdCounters, Engine, LiftCar, Person, Population, STEP, Simulation, behaviour::spawn, seconds};
use crate::{
    Error,
    world::{Inflow, Surface, Whereabouts},
};

/// How many people are where, at one moment.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// In the scene.
    pub present: u64,
    /// Yet to enter. An endless stream counts only those who are due and find no room.
    pub waiting: u64,
    /// Gone through their last goal.
    pub arrived: u64,
    /// How often two people have come shoulder to shoulder at speed.
    pub near_collisions: u64,
    /// The simulated time at which the last person left, once nobody is present or to come.
    pub emptied_at: Option<f64>,
}

/// One person at one moment, in the scene file's coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pedestrian {
    /// Unique in the run, from 1.
    pub id: u32,
    /// An index into the scene's crowds.
    pub crowd: usize,
    /// In metres.
    pub position: [f64; 2],
    /// In metres a second, over the last step.
    pub velocity: [f32; 2],
    /// The unit direction of the chest.
    pub facing: [f32; 2],
    /// In metres from `position` to the head, which sways with each stride. Trajectory files hold the sum.
    pub sway: [f32; 2],
    /// Of the ground under them, in metres. It is 0 in a scene with one floor.
    pub elevation: f64,
    /// The metres a second by which that rose over the last step.
    pub(crate) climb: f32,
    /// The level or the link that they are on.
    pub(crate) surface: Surface,
    /// An index into the world's states.
    pub(crate) state: usize,
    /// In strides, while their head sways with it.
    pub(crate) gait_phase: Option<f32>,
}

impl Simulation {
    /// Everyone in the scene, by id. On the GPU this waits for the steps so far.
    pub fn people(&self) -> Result<Vec<Pedestrian>, Error> {
        self.people_swaying(0.0)
    }

    /// `people`, with the sway of `lag` seconds ago.
    pub(crate) fn people_swaying(&self, lag: f32) -> Result<Vec<Pedestrian>, Error> {
        let building = &self.world.building;
        let pedestrian = |person: &Person| {
            let Whereabouts { surface, in_plan, elevation, gradient } = building.locate(person.position);
            let car = self.lift_cars.iter().find(|car| Surface::Link(car.link) == surface);
            let in_car = |car: &LiftCar| {
                let [before, now] =
                    [-f64::from(STEP), 0.0].map(|later| car.elevation(building, self.seconds() + later));
                (now, (now - before) / STEP)
            };
            let (elevation, climb) = car.map_or((elevation, gradient.dot(person.velocity)), in_car);
            let state = person.state_row() as u32 % self.tables.uniforms.states.max(1);
            Pedestrian {
                id: person.id,
                crowd: self.world.states[state as usize].crowd,
                position: (self.world.origin + in_plan.as_dvec2()).into(),
                velocity: person.velocity.into(),
                facing: person.facing.into(),
                sway: person.sway(lag).into(),
                elevation: elevation.into(),
                climb,
                surface,
                state: state as usize,
                gait_phase: (person.sway_amplitude() > 0.0).then(|| person.gait_phase_ago(lag)),
            }
        };
        // Sorting the people themselves would move twelve times the bytes.
        let slots = self.slots()?;
        let present = slots.iter().zip(0u32..).filter(|(person, _)| person.is_present());
        let mut order: Vec<u64> = present.map(|(person, slot)| u64::from(person.id) << 32 | u64::from(slot)).collect();
        order.sort_unstable();
        // A few at a time are fetched first, so that the reads from far memory overlap.
        let mut people = Vec::with_capacity(order.len());
        let mut fetched = Vec::new();
        for keys in order.chunks(64) {
            fetched.clear();
            fetched.extend(keys.iter().map(|&key| slots[key as u32 as usize]));
            people.extend(fetched.iter().map(pedestrian));
        }
        Ok(people)
    }

    /// On the GPU this waits for the steps so far.
    pub fn counts(&self) -> Result<Counts, Error> {
        Ok(self.count(self.steps, &self.crowd_counters()?))
    }

    fn crowd_counters(&self) -> Result<Vec<CrowdCounters>, Error> {
        match &self.engine {
            Engine::Cpu(crowd) => Ok(crowd.counters().to_vec()),
            Engine::Gpu(crowd) => {
                self.checkpointed_population().map_or_else(|| crowd.counters(), |now| Ok(now.counters.clone()))
            }
        }
    }

    /// Counts that may be a few steps old, without waiting; `None` if no newer ones have arrived.
    pub(crate) fn recent_counts(&mut self) -> Result<Option<Counts>, Error> {
        match &mut self.engine {
            Engine::Cpu(_) => self.counts().map(Some),
            Engine::Gpu(crowd) => {
                Ok(crowd.poll_counters(self.steps)?.map(|(steps, counters)| self.count(steps, &counters)))
            }
        }
    }

    /// From the counters after so many steps.
    pub(super) fn count(&self, steps: u32, counters: &[CrowdCounters]) -> Counts {
        let mut counts = Counts::default();
        for of_crowd in self.count_each_crowd(steps, counters) {
            counts.present += of_crowd.present;
            counts.waiting += of_crowd.waiting;
            counts.near_collisions += of_crowd.near_collisions;
            counts.arrived += of_crowd.arrived;
        }
        let last_exit = counters.iter().map(|counters| counters.last_exit).max().unwrap_or(0);
        counts.emptied_at =
            (counts.present + counts.waiting == 0 && self.world.can_empty()).then(|| seconds(last_exit));
        counts
    }

    /// None has an `emptied_at`.
    pub(super) fn count_each_crowd(&self, steps: u32, counters: &[CrowdCounters]) -> impl Iterator<Item = Counts> {
        let crowds = self.world.crowds.iter().zip(counters).zip(&self.spawner.head_starts);
        crowds.map(move |((crowd, counters), head_start)| {
            let expected = match crowd.inflow {
                Inflow::Refill(_) => counters.entered,
                _ => crowd.total().unwrap_or_else(|| spawn::due(crowd, *head_start, steps)),
            };
            Counts {
                present: (counters.entered - counters.left).into(),
                waiting: expected.saturating_sub(counters.entered).into(),
                arrived: counters.left.into(),
                near_collisions: counters.near_collisions.into(),
                emptied_at: None,
            }
        })
    }

    /// The people by slot, empty slots included.
    pub(crate) fn slots(&self) -> Result<Vec<Person>, Error> {
        match &self.engine {
            Engine::Cpu(engine) => Ok(engine.people(1)),
            Engine::Gpu(crowd) => {
                self.checkpointed_population().map_or_else(|| crowd.people(), |now| Ok(now.people.clone()))
            }
        }
    }

    pub(super) fn population(&self) -> Result<Population, Error> {
        match (&self.engine, self.checkpointed_population()) {
            (Engine::Cpu(engine), _) => Ok(engine.population(&self.world, &self.tables)),
            (Engine::Gpu(_), Some(population)) => Ok(population.clone()),
            (Engine::Gpu(crowd), None) => {
                let readback = crowd.read(&crowd.state())?;
                crowd.noting_failure(Population::from_readback(&readback, &self.world, &self.tables))
            }
        }
    }

    /// Every `stride`th slot of a crowd on the CPU, to draw. A crowd on the GPU is drawn where it is, and gives nothing.
    pub(crate) fn to_upload(&self, stride: u32) -> Vec<Person> {
        match &self.engine {
            Engine::Cpu(engine) => engine.people(stride),
            Engine::Gpu(_) => Vec::new(),
        }
    }
}
