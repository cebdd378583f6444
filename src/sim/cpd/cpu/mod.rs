//! The step on the CPU. The map is cut into overlapping tiles, and one thread takes a tile through all the stages.

pub(in crate::sim) mod admit;
mod batch;
mod cones;
pub(in crate::sim) mod decide;
mod explain;
#[cfg(test)]
pub(super) mod inspect;
mod lanes;
pub(in crate::sim) mod mates;
pub(in crate::sim) mod movers;
pub(in crate::sim) mod navigate;
mod neighbours;
mod outline;
mod painted;
pub(in crate::sim) mod queue;
mod rows;
mod sense;
mod steer;
mod stopwatch;
mod sway;
mod tiles;
mod worker;

use std::sync::Mutex;

use fearless_simd::{Level, Simd, dispatch};

use crate::{
    sim::{CrowdCounters, Person, SceneTables, StepInput, cpd::PhaseTimes},
    world::World,
};
pub(crate) use explain::explain;
use mates::Mate;
use queue::Queues;
use tiles::{Residents, Tiles};
use worker::{Job, StepContext, Worker};

/// A worker for the instruction set that was chosen at run time.
trait Work: Send {
    fn work(&mut self, context: StepContext, job: &mut Job);
}

impl<S: Simd> Work for (S, Worker<S>) {
    fn work(&mut self, context: StepContext, job: &mut Job) {
        let (simd, worker) = self;
        simd.vectorize(
            #[inline(always)]
            || worker.run(context, job),
        );
    }
}

/// The widest instruction set that this machine has. `ELBOWROOM_SIMD` can name a narrower one, to measure it.
fn best_level() -> Level {
    let wanted = std::env::var("ELBOWROOM_SIMD").unwrap_or_default();
    levels().into_iter().find(|level| name_of(*level).eq_ignore_ascii_case(&wanted)).unwrap_or_else(Level::new)
}

/// Every instruction set that this machine has.
pub(super) fn levels() -> Vec<Level> {
    let levels = [Level::new(), Level::baseline()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let levels =
        levels.chain(Level::new().as_avx2().map(Level::Avx2)).chain(Level::new().as_sse4_2().map(Level::Sse4_2));
    levels.collect()
}

fn name_of(level: Level) -> String {
    format!("{level:?}").split('(').next().unwrap_or_default().to_uppercase()
}

pub(crate) struct CpuCrowd {
    pub counters: Vec<CrowdCounters>,
    queues: Queues,
    pub(super) level: Level,
    timing: bool,
    /// The id of someone whose step is to be explained, or 0.
    watched: u32,
    tiles: Tiles,
    /// Which slots are in use.
    taken: Vec<bool>,
    /// The tiles that may hold someone.
    occupied: Vec<usize>,
    // The rest is kept only so that a step need not allocate.
    mates: Vec<Mate>,
    touched: Vec<usize>,
    jobs: Vec<Job>,
    crowded: Vec<bool>,
    workers: Vec<Box<dyn Work>>,
}

/// A crowd's state. It keeps the order within tiles, which decides ties in the map.
pub(crate) struct Saved {
    occupied: Vec<usize>,
    residents: Vec<Residents>,
    counters: Vec<CrowdCounters>,
    queues: Queues,
    slots: usize,
}

impl Saved {
    pub fn people(&self, stride: u32) -> Vec<Person> {
        by_slot(&self.residents, self.slots, stride)
    }
}

fn by_slot(tiles: &[Residents], slots: usize, stride: u32) -> Vec<Person> {
    let mut people = vec![Person::default(); slots.div_ceil(stride as usize)];
    let everyone = tiles.iter().flat_map(|residents| residents.tags.iter().zip(&residents.people));
    for (tag, person) in everyone.filter(|(tag, _)| tag.slot % stride == 0) {
        people[(tag.slot / stride) as usize] = *person;
    }
    people
}

impl CpuCrowd {
    pub fn new(world: &World, tables: &SceneTables, people: &[Person], counters: Vec<CrowdCounters>) -> Self {
        let mut tiles = Tiles::new((world.size / world.texel).as_ivec2());
        for (person, slot) in people.iter().zip(0..).filter(|(person, _)| person.is_present()) {
            tiles.add(&tables.uniforms, slot, *person);
        }
        let (touched, jobs, crowded, workers) = Default::default();
        let (taken, occupied) = (people.iter().map(Person::is_present).collect(), (0..tiles.residents.len()).collect());
        Self {
            counters,
            queues: Queues::new(tables),
            mates: vec![Mate::default(); if tables.has_groups() { people.len() } else { 0 }],
            level: best_level(),
            timing: false,
            watched: 0,
            tiles,
            taken,
            occupied,
            touched,
            jobs,
            crowded,
            workers,
        }
    }

    /// Every `stride`th slot.
    pub fn people(&self, stride: u32) -> Vec<Person> {
        by_slot(&self.tiles.residents, self.taken.len(), stride)
    }

    /// With their slots.
    pub fn everyone(&self) -> impl Iterator<Item = (u32, &Person)> {
        let tiles = self.tiles.residents.iter();
        tiles.flat_map(|residents| residents.tags.iter().map(|tag| tag.slot).zip(&residents.people))
    }

    pub fn save(&self) -> Saved {
        let tiles = self.tiles.residents.iter().enumerate().filter(|(_, residents)| !residents.people.is_empty());
        let (occupied, residents) = tiles.map(|(index, residents)| (index, residents.clone())).unzip();
        Saved {
            occupied,
            residents,
            counters: self.counters.clone(),
            queues: self.queues.clone(),
            slots: self.taken.len(),
        }
    }

    pub fn restore(&mut self, saved: &Saved) {
        self.tiles.residents.iter_mut().for_each(Residents::clear);
        self.taken.fill(false);
        for (&index, residents) in saved.occupied.iter().zip(&saved.residents) {
            self.tiles.residents[index].clone_from(residents);
            residents.tags.iter().for_each(|tag| self.taken[tag.slot as usize] = true);
        }
        self.occupied.clone_from(&saved.occupied);
        self.counters.clone_from(&saved.counters);
        self.queues.clone_from(&saved.queues);
    }

    pub fn instruction_set(&self) -> String {
        name_of(self.level)
    }

    /// The times are summed over the threads.
    pub fn timed_step(&mut self, world: &World, tables: &SceneTables, input: &StepInput) -> PhaseTimes {
        self.timing = true;
        self.step(world, tables, input);
        self.timing = false;
        std::array::from_fn(|phase| self.jobs.iter().map(|job| job.stopwatch.times[phase]).sum())
    }

    pub fn step(&mut self, world: &World, tables: &SceneTables, input: &StepInput) {
        self.plan_jobs(tables, input);
        self.list_mates();
        self.run_jobs(world, tables, input);
        self.collect_jobs(input);
        for request in &input.spawn_requests {
            let counters = &mut self.counters[request.crowd as usize];
            admit::admit(request, &input.candidates, &self.crowded, &mut self.taken, counters, |slot, person| {
                self.occupied.push(self.tiles.index_of(&tables.uniforms, person.position));
                self.tiles.add(&tables.uniforms, slot, person);
            });
        }
    }

    fn plan_jobs(&mut self, tables: &SceneTables, input: &StepInput) {
        self.tiles.touched_by(self.occupied.drain(..), &mut self.touched);
        self.jobs.resize_with(self.touched.len(), Job::default);
        for (job, &tile) in self.jobs.iter_mut().zip(&self.touched) {
            job.tile = tile;
            job.moved.clear();
        }
        for (index, candidate) in input.candidates.iter().enumerate() {
            if let Ok(job) = self.touched.binary_search(&self.tiles.index_of(&tables.uniforms, candidate.position)) {
                self.jobs[job].candidates.push((index, false));
            }
        }
    }

    /// Mates may be in any tile, so they are looked up by slot.
    fn list_mates(&mut self) {
        if self.mates.is_empty() {
            return;
        }
        self.mates.fill(Mate::default());
        for residents in self.touched.iter().map(|&tile| &self.tiles.residents[tile]) {
            for (tag, person) in residents.tags.iter().zip(&residents.people) {
                self.mates[tag.slot as usize] = Mate::of(person);
            }
        }
    }

    fn run_jobs(&mut self, world: &World, tables: &SceneTables, input: &StepInput) {
        // Waking a thread costs about as much as moving this many people.
        const PEOPLE_PER_THREAD: usize = 200;
        let size = |job: &Job| self.tiles.residents[job.tile].people.len();
        let people: usize = self.jobs.iter().map(size).sum();
        let threads = rayon::current_num_threads().min(self.jobs.len()).min(people / PEOPLE_PER_THREAD).max(1);
        while self.workers.len() < threads {
            self.workers.push(dispatch!(self.level, simd => Box::new((simd, Worker::new(simd))) as Box<dyn Work>));
        }
        // The fullest tiles go first, so that the threads finish together.
        self.jobs.sort_unstable_by_key(|job| std::cmp::Reverse(size(job)));
        let Self { ref tiles, ref mates, ref queues, timing, watched, .. } = *self;
        let context = StepContext { world, tables, input, tiles, mates, queues, timing, watched };
        let queue = Mutex::new(self.jobs.iter_mut());
        let drain = |worker: &mut Box<dyn Work>| {
            while let Some(job) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                worker.work(context, job);
            }
        };
        match &mut self.workers[..threads] {
            [] => {}
            [only] => drain(only),
            [own, others @ ..] => rayon::in_place_scope(|scope| {
                for worker in others {
                    scope.spawn(|_| drain(worker));
                }
                drain(own);
            }),
        }
    }

    fn collect_jobs(&mut self, input: &StepInput) {
        self.crowded.clear();
        self.crowded.resize(input.candidates.len(), false);
        // Back in order, each tile meets the memory that it used two steps ago.
        self.jobs.sort_unstable_by_key(|job| job.tile);
        for job in &mut self.jobs {
            std::mem::swap(&mut self.tiles.residents[job.tile], &mut job.moved);
            self.occupied.push(job.tile);
            for (slot, crowd) in job.left.drain(..) {
                self.taken[slot as usize] = false;
                self.counters[crowd].left += 1;
                self.counters[crowd].last_exit = input.step;
            }
            for (candidate, crowded) in job.candidates.drain(..) {
                self.crowded[candidate] = crowded;
            }
            job.brushed.drain(..).for_each(|crowd| self.counters[crowd].near_collisions += 1);
            job.words.drain(..).for_each(|word| self.queues.hear(word));
        }
        self.queues.call();
    }
}
