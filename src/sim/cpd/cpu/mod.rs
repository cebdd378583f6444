//! The step on the CPU. The map is cut into overlapping tiles, and one thread takes a tile through all the stages.

mod cones;
mod explain;
mod influences;
#[cfg(test)]
pub(super) mod inspect;
mod neighbours;
mod outline;
mod painted;
mod rows;
mod sense;
mod steer;
mod stopwatch;
mod tiles;
mod walls;
mod worker;

use std::sync::Mutex;

use fearless_simd::Level;

use crate::{
    sim::{
        Person, Population, SceneTables, StepInput,
        behaviour::{BehaviourContext, BehaviourState, groups::GroupMembers},
        cpd::{PhaseTimes, bodies::BodyEdges},
        lanes::instruction_sets,
    },
    world::World,
};
pub(crate) use explain::explain;
use tiles::{GHOST, Residents, Tiles, texel_of};
use worker::{AnyWorker, StepContext, TileJob, new_worker};

/// Waking a thread costs about as much as moving this many people.
const PEOPLE_PER_THREAD: usize = 200;

pub(crate) struct CpuCrowd {
    pub(in crate::sim) behaviour: BehaviourState,
    /// The instruction set in use.
    pub(super) level: Level,
    is_timing: bool,
    /// The id of someone whose step is to be explained, or 0.
    explained_id: u32,
    tiles: Tiles,
    /// The tiles that may hold someone.
    occupied: Vec<usize>,
    /// For the next step, by slot; none in a scene without rigid bodies.
    body_edges: Vec<BodyEdges>,
    // The rest is kept only so that a step need not allocate.
    group_members: GroupMembers,
    /// The tiles that anyone is in or near, in order. Each has a job.
    touched: Vec<usize>,
    jobs: Vec<TileJob>,
    /// For each of the step's spawn candidates, whether someone stands too near.
    is_crowded: Vec<bool>,
    workers: Vec<Box<dyn AnyWorker>>,
}

/// A crowd's state, for a rewind. It keeps the order of people within tiles, which decides ties in the map.
pub(in crate::sim) struct CpdSnapshot {
    /// The tiles that hold someone, and who is in each.
    occupied: Vec<usize>,
    residents: Vec<Residents>,
    behaviour: BehaviourState,
}

impl CpdSnapshot {
    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        self.behaviour.by_slot(self.residents.iter().flat_map(Residents::with_slots), stride)
    }
}

impl CpuCrowd {
    pub fn new(world: &World, tables: &SceneTables, population: Population) -> Self {
        let (behaviour, people) = BehaviourState::from_population(population);
        let mut tiles = Tiles::new((world.size / world.texel).as_ivec2());
        for (person, slot) in people.iter().zip(0..).filter(|(person, _)| person.is_present()) {
            tiles.add(slot, texel_of(&tables.uniforms, person.position), person);
            if let Some(ghost) = person.ghost(&tables.uniforms) {
                tiles.add(GHOST, texel_of(&tables.uniforms, ghost.position), &ghost);
            }
        }
        Self {
            behaviour,
            level: instruction_sets::chosen(),
            is_timing: false,
            explained_id: 0,
            occupied: (0..tiles.residents.len()).collect(),
            tiles,
            body_edges: Vec::new(),
            group_members: GroupMembers::new(tables),
            touched: Vec::new(),
            jobs: Vec::new(),
            is_crowded: Vec::new(),
            workers: Vec::new(),
        }
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        self.behaviour.by_slot(self.everyone(), stride)
    }

    /// Everyone who is present, with their slots.
    pub fn everyone(&self) -> impl Iterator<Item = (u32, &Person)> {
        self.tiles.residents.iter().flat_map(Residents::with_slots)
    }

    /// Takes what `meet_bodies` made of the people, which has not moved them.
    pub(in crate::sim) fn meet_bodies(&mut self, people: &[Person], edges: Vec<BodyEdges>) {
        self.tiles.residents.iter_mut().for_each(|residents| residents.replace_people(people));
        self.body_edges = edges;
    }

    pub(in crate::sim) fn snapshot(&self) -> CpdSnapshot {
        let tiles = self.tiles.residents.iter().enumerate().filter(|(_, residents)| !residents.people.is_empty());
        let (occupied, residents) = tiles.map(|(index, residents)| (index, residents.clone())).unzip();
        CpdSnapshot { occupied, residents, behaviour: self.behaviour.clone() }
    }

    pub(in crate::sim) fn restore(&mut self, snapshot: &CpdSnapshot) {
        self.tiles.residents.iter_mut().for_each(Residents::clear);
        for (&index, residents) in snapshot.occupied.iter().zip(&snapshot.residents) {
            self.tiles.residents[index].clone_from(residents);
        }
        self.occupied.clone_from(&snapshot.occupied);
        self.behaviour.clone_from(&snapshot.behaviour);
    }

    pub fn instruction_set(&self) -> String {
        instruction_sets::name_of(self.level)
    }

    /// The times are summed over the threads.
    pub fn timed_step(&mut self, world: &World, tables: &SceneTables, input: &StepInput) -> PhaseTimes {
        self.is_timing = true;
        self.step(world, tables, input);
        self.is_timing = false;
        std::array::from_fn(|phase| self.jobs.iter().map(|job| job.stopwatch.times[phase]).sum())
    }

    pub fn step(&mut self, world: &World, tables: &SceneTables, input: &StepInput) {
        self.plan_jobs(tables, input);
        self.group_members.refresh(self.touched.iter().flat_map(|&tile| self.tiles.residents[tile].with_slots()));
        self.run_jobs(world, tables, input);
        self.collect_jobs(input);
        for (slot, texel, person) in self.jobs.iter_mut().flat_map(|job| job.elsewhere.drain(..)) {
            self.occupied.extend(self.tiles.add(slot, texel, &person));
        }
        self.behaviour.admit(input, &self.is_crowded, |slot, person| {
            self.occupied.extend(self.tiles.add(slot, texel_of(&tables.uniforms, person.position), &person));
        });
    }

    fn plan_jobs(&mut self, tables: &SceneTables, input: &StepInput) {
        self.tiles.touched_by(self.occupied.drain(..), &mut self.touched);
        self.jobs.resize_with(self.touched.len(), TileJob::default);
        for (job, &tile) in self.jobs.iter_mut().zip(&self.touched) {
            job.tile = tile;
            job.moved.clear();
        }
        for (index, candidate) in input.candidates.iter().enumerate() {
            let tile = self.tiles.index_of(&tables.uniforms, candidate.person.position);
            if let Ok(job) = self.touched.binary_search(&tile) {
                self.jobs[job].candidates.push((index, false));
            }
        }
    }

    fn run_jobs(&mut self, world: &World, tables: &SceneTables, input: &StepInput) {
        let size = |job: &TileJob| self.tiles.residents[job.tile].people.len();
        let people: usize = self.jobs.iter().map(size).sum();
        let threads = rayon::current_num_threads().min(self.jobs.len()).min(people / PEOPLE_PER_THREAD).max(1);
        while self.workers.len() < threads {
            self.workers.push(new_worker(self.level));
        }
        // The fullest tiles go first, so that the threads finish together.
        let mut jobs: Vec<&mut TileJob> = self.jobs.iter_mut().collect();
        if threads > 1 {
            jobs.sort_unstable_by_key(|job| std::cmp::Reverse(size(job)));
        }
        let context = StepContext {
            behaviour: BehaviourContext { world, tables, step: input.step, state: &self.behaviour, ball_game: None },
            input,
            tiles: &self.tiles,
            group_members: &self.group_members,
            body_edges: &self.body_edges,
            is_timing: self.is_timing,
            explained_id: self.explained_id,
        };
        let waiting = Mutex::new(jobs.into_iter());
        let take_jobs = |worker: &mut Box<dyn AnyWorker>| {
            while let Some(job) = waiting.lock().ok().and_then(|mut waiting| waiting.next()) {
                worker.run(context, job);
            }
        };
        match &mut self.workers[..threads] {
            [] => {}
            [only] => take_jobs(only),
            [own, others @ ..] => rayon::in_place_scope(|scope| {
                for worker in others {
                    scope.spawn(|_| take_jobs(worker));
                }
                take_jobs(own);
            }),
        }
    }

    fn collect_jobs(&mut self, input: &StepInput) {
        self.is_crowded.clear();
        self.is_crowded.resize(input.candidates.len(), false);
        // The jobs are in order, so each tile reuses the allocation that it had two steps ago.
        for job in &mut self.jobs {
            std::mem::swap(&mut self.tiles.residents[job.tile], &mut job.moved);
            self.occupied.push(job.tile);
            for (candidate, is_crowded) in job.candidates.drain(..) {
                self.is_crowded[candidate] = is_crowded;
            }
        }
        self.behaviour.finish_step(input.step, self.jobs.iter_mut().map(|job| &mut job.events));
    }
}
