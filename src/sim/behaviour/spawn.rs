//! Proposes where newcomers could enter in each step.
//!
//! The host proposes candidates without knowing where anyone is, and `admit` takes those who find room. So the GPU needs
//! no read-back. The candidates of one step keep their distance from each other, so streams can be admitted in any order.

use glam::Vec2;

use super::{admit::ENTRY_ROOM, navigate};
use crate::{
    gpu::shared_struct,
    random::Rng,
    scene::limits,
    sim::{CrowdSlots, Memory, Person, SceneTables},
    timestep::{STEP, seconds},
    world::{Crowd, CrowdKind, FreeGround, Inflow, MovingObstacle, PointGrid, Region, Tuning, World},
};

/// In each step a stream tries this many spots, and so many more for each group that it should let in.
const LEAST_ATTEMPTS: usize = 8;
const ATTEMPTS_FOR_EACH_GROUP: f64 = 4.0;
/// A refilled crowd gets enough candidates to be replaced in this many seconds.
const REFILL_SECONDS: f64 = 10.0;

shared_struct! {
    /// Someone who enters if they are due and find room. They get their id then.
    SpawnCandidate {
        person: Person,
        memory: Memory,
    }
}

shared_struct! {
    /// What one stream wants to let in, in one step.
    SpawnRequest {
        crowd: u32,
        /// How many of the crowd should have entered by now.
        due: u32,
        /// A group that is due enters whole, but never past this count.
        total: u32,
        /// The stream's range of the step's candidates. They come in runs as long as its largest group.
        first_candidate: u32,
        candidates: u32,
        crowd_slots: CrowdSlots,
    }
}

/// What the host works out for one step. None of it depends on where people are.
#[derive(Debug, Clone, Default)]
pub(crate) struct StepInput {
    /// Counted from 1.
    pub step: u32,
    pub spawn_requests: Vec<SpawnRequest>,
    pub candidates: Vec<SpawnCandidate>,
    /// As the step begins.
    pub moving_obstacles: Vec<MovingObstacle>,
}

/// The most requests and candidates in any `StepInput` of a run, which sizes the GPU's buffers.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct SpawnCapacity {
    pub requests: usize,
    pub candidates: usize,
}

/// A crowd whose people enter during the run.
#[derive(Clone, Copy)]
struct Stream {
    crowd: usize,
    /// The spots that it tries in a step, each for one group.
    attempts: usize,
}

pub(in crate::sim) struct Spawner {
    streams: Vec<Stream>,
    /// For each crowd, how many more are due than its rate makes since time 0. An edit can change a rate in mid-run.
    pub head_starts: Vec<f64>,
    // These two are kept only so that a step need not allocate.
    taken: PointGrid,
    input: StepInput,
}

impl SpawnCandidate {
    /// A newcomer in this step, turned towards their first goal.
    pub fn new(world: &World, tables: &SceneTables, kind: &CrowdKind, spot: Vec2, step: u32, rng: &mut Rng) -> Self {
        let mut person = Person::newcomer(kind.first_state, spot, kind.speed, rng);
        let memory = Memory::of_newcomer(&tables.uniforms, spot, step);
        navigate::point_at_goal(world, tables, &mut person, &memory);
        person.facing = person.desired_direction.normalize_or(person.facing);
        Self { person, memory }
    }
}

impl Stream {
    /// `None` for a crowd that is all there from the start.
    fn of(index: usize, crowd: &Crowd) -> Option<Self> {
        let per_second = match crowd.inflow {
            Inflow::AtOnce => return None,
            Inflow::Refill(_) => (f64::from(crowd.capacity) / REFILL_SECONDS).min(limits::RATE),
            Inflow::Scheduled(ref schedule) => schedule.peak_rate,
            Inflow::Stream { rate, .. } => rate,
        };
        let mean_group = crowd.groups.smallest.midpoint(crowd.groups.largest);
        let more = ATTEMPTS_FOR_EACH_GROUP * per_second * f64::from(STEP) / f64::from(mean_group);
        Some(Self { crowd: index, attempts: LEAST_ATTEMPTS + more as usize })
    }
}

impl Spawner {
    pub fn new(world: &World, head_starts: Vec<f64>) -> Self {
        let simulated = world.crowds.iter().enumerate().filter(|_| world.replay.is_none());
        let streams = simulated.filter_map(|(index, crowd)| Stream::of(index, crowd)).collect();
        Self { streams, head_starts, taken: PointGrid::new(world.size), input: StepInput::default() }
    }

    pub fn capacity(&self, world: &World) -> SpawnCapacity {
        let candidates = |stream: &Stream| stream.attempts * world.crowds[stream.crowd].groups.largest as usize;
        SpawnCapacity { requests: self.streams.len(), candidates: self.streams.iter().map(candidates).sum() }
    }

    /// It depends on the step's number and not on earlier steps, so a rewind has nothing to restore here.
    pub fn input(&mut self, world: &World, tables: &SceneTables, tuning: &Tuning, seed: u64, step: u32) -> &StepInput {
        self.taken.clear();
        self.input.step = step;
        self.input.moving_obstacles = world.moving_obstacles_at(tuning, seconds(step - 1));
        self.input.spawn_requests.clear();
        self.input.candidates.clear();
        // Streams that share an entrance take turns to choose first.
        for turn in 0..self.streams.len() {
            let stream = self.streams[(turn + step as usize) % self.streams.len()];
            let crowd = &world.crowds[stream.crowd];
            let first_candidate = self.input.candidates.len();
            self.add_candidates(world, tables, stream, Rng::new(seed, u64::from(step) << 32 | stream.crowd as u64));
            self.input.spawn_requests.push(SpawnRequest {
                crowd: stream.crowd as u32,
                due: due(crowd, self.head_starts[stream.crowd], step),
                total: crowd.total().unwrap_or(u32::MAX),
                first_candidate: first_candidate as u32,
                candidates: (self.input.candidates.len() - first_candidate) as u32,
                crowd_slots: tables.crowd_slots[stream.crowd],
            });
        }
        &self.input
    }

    fn add_candidates(&mut self, world: &World, tables: &SceneTables, stream: Stream, mut rng: Rng) {
        let crowd = &world.crowds[stream.crowd];
        let region = if let Inflow::Refill(region) = &crowd.inflow { region } else { &crowd.start };
        let mut group = Vec::new();
        for _ in 0..stream.attempts {
            let spot = region.spot(&mut rng);
            // Fixed points were checked when the scene was loaded.
            let is_usable = || matches!(region, Region::Points(_)) || world.can_start_at(&crowd.goals, spot);
            if self.taken.any_within(ENTRY_ROOM, spot) || !is_usable() {
                continue;
            }
            let ground = FreeGround { world, crowd, region, taken: &self.taken, room: ENTRY_ROOM };
            if !ground.fill_group(spot, crowd.groups.largest as usize, &mut group, &mut rng) {
                continue;
            }
            let group_draw = if crowd.kinds.len() > 1 { rng.unit() } else { 0.0 };
            for (member, &spot) in group.iter().enumerate() {
                self.taken.add(spot);
                let kind = crowd.kind_of(group_draw, member);
                self.input.candidates.push(SpawnCandidate::new(world, tables, kind, spot, self.input.step, &mut rng));
            }
        }
    }
}

/// How many of a crowd should have entered after this many steps.
pub(in crate::sim) fn due(crowd: &Crowd, head_start: f64, steps: u32) -> u32 {
    match crowd.inflow {
        Inflow::AtOnce => crowd.capacity,
        Inflow::Refill(_) => u32::MAX,
        Inflow::Scheduled(ref schedule) => schedule.due(seconds(steps)),
        Inflow::Stream { rate, count } => {
            ((rate * seconds(steps) + head_start - 1e-9).ceil() as u32).min(count.unwrap_or(u32::MAX))
        }
    }
}
