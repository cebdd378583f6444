//! Who may enter in a step.
//!
//! The host offers candidates without knowing where anyone is, and the back end admits those who find room.
//! Candidates of one step keep their distance from each other, so streams can be admitted in any order.

use glam::Vec2;

use super::{CrowdSlots, Person, STEP, SceneTables, SceneUniforms, cpd::cpu::navigate};
use crate::{
    gpu::shared_struct,
    random::Rng,
    world::{Crowd, Inflow, KindEntry, MovingObstacle, PointGrid, Region, Tuning, World},
};

/// The distance a newcomer needs from everyone else, in metres.
pub(crate) const ENTRY_ROOM: f32 = 0.5;

shared_struct! {
    /// One stream's candidates in one step.
    SpawnRequest {
        crowd: u32,
        /// How many of the crowd should have entered by now.
        due: u32,
        /// A group that is due enters whole, but never past this count.
        total: u32,
        /// They come in runs as long as the largest group.
        first_candidate: u32,
        candidates: u32,
        crowd_slots: CrowdSlots,
    }
}

/// Everything that a back end needs to know about one step.
#[derive(Debug, Clone, Default)]
pub(crate) struct StepInput {
    /// Counted from 1.
    pub step: u32,
    pub spawn_requests: Vec<SpawnRequest>,
    pub candidates: Vec<Person>,
    /// As the step begins.
    pub moving_obstacles: Vec<MovingObstacle>,
}

pub(super) struct Spawner {
    /// Each stream's crowd, and the groups that it tries in a step.
    streams: Vec<(usize, usize)>,
    /// For each crowd, how many more are due than its rate makes since time 0. An edit changes rates in mid-run.
    pub head_starts: Vec<f64>,
    taken: PointGrid,
    input: StepInput,
}

impl Spawner {
    pub fn new(world: &World, head_starts: Vec<f64>) -> Self {
        let tries = |crowd: &Crowd| {
            let per_second = match crowd.inflow {
                _ if world.replay.is_some() => return None,
                Inflow::AtOnce => return None,
                Inflow::Refill(_) => (f64::from(crowd.capacity) / 10.0).min(crate::scene::limits::RATE),
                Inflow::Stream { rate, .. } => rate,
            };
            Some(8 + (4.0 * per_second * f64::from(STEP) / f64::from(crowd.groups.0.midpoint(crowd.groups.1))) as usize)
        };
        let streams =
            world.crowds.iter().enumerate().filter_map(|(index, crowd)| Some((index, tries(crowd)?))).collect();
        Self { streams, head_starts, taken: PointGrid::new(world.size), input: StepInput::default() }
    }

    pub fn streams(&self) -> usize {
        self.streams.len()
    }

    pub fn most_candidates(&self, world: &World) -> usize {
        self.streams.iter().map(|&(crowd, tries)| tries * world.crowds[crowd].groups.1 as usize).sum()
    }

    pub fn input(&mut self, world: &World, tables: &SceneTables, tuning: &Tuning, seed: u64, step: u32) -> &StepInput {
        let Self { streams, head_starts, taken, input } = self;
        taken.clear();
        (input.step, input.moving_obstacles) = (step, world.moving_obstacles_at(tuning, super::seconds(step - 1)));
        input.spawn_requests.clear();
        input.candidates.clear();
        // Streams that share an entrance take turns to choose first.
        for turn in 0..streams.len() {
            let (index, tries) = streams[(turn + step as usize) % streams.len()];
            let crowd = &world.crowds[index];
            let region = if let Inflow::Refill(region) = &crowd.inflow { region } else { &crowd.start };
            let mut rng = Rng::new(seed, u64::from(step) << 32 | index as u64);
            let (first, mut group) = (input.candidates.len(), Vec::new());
            for _ in 0..tries {
                let spot = region.spot(&mut rng);
                let usable =
                    || matches!(region, Region::Points(_)) || world.start_problem(&crowd.goals, spot).is_none();
                group.splice(.., [spot]);
                if taken.any_within(ENTRY_ROOM, spot)
                    || !usable()
                    || !world.gather(
                        (crowd, region),
                        &mut group,
                        crowd.groups.1 as usize,
                        (taken, ENTRY_ROOM),
                        &mut rng,
                    )
                {
                    continue;
                }
                let lot = if crowd.entries.len() > 1 { rng.unit() } else { 0.0 };
                for (member, &spot) in group.iter().enumerate() {
                    taken.add(spot);
                    let person = setting_out(world, tables, crowd.entry(lot, member), spot, &mut rng);
                    input.candidates.push(Person { memory: step % super::rules::LAP, ..person });
                }
            }
            let candidates = (input.candidates.len() - first) as u32;
            input.spawn_requests.push(SpawnRequest {
                crowd: index as u32,
                due: due(crowd, head_starts[index], step),
                total: crowd.total().unwrap_or(u32::MAX),
                first_candidate: first as u32,
                candidates,
                crowd_slots: tables.crowd_slots[index],
            });
        }
        input
    }
}

/// How many of a crowd should have entered after this many steps.
pub(super) fn due(crowd: &Crowd, head_start: f64, steps: u32) -> u32 {
    match crowd.inflow {
        Inflow::AtOnce => crowd.capacity,
        Inflow::Refill(_) => u32::MAX,
        Inflow::Stream { rate, count } => {
            ((rate * super::seconds(steps) + head_start - 1e-9).ceil() as u32).min(count.unwrap_or(u32::MAX))
        }
    }
}

/// A newcomer, turned towards their first goal.
pub(super) fn setting_out(world: &World, tables: &SceneTables, entry: &KindEntry, spot: Vec2, rng: &mut Rng) -> Person {
    let mut person = Person::newcomer(entry.state, spot, entry.speed, rng);
    person.origin = origin_at(&tables.uniforms, spot);
    navigate::set_out(world, tables, &mut person);
    person.facing = person.desired_direction.normalize_or(person.facing);
    person
}

/// As a person holds it.
pub(super) fn origin_at(uniforms: &SceneUniforms, spot: Vec2) -> u32 {
    let origin = (spot / uniforms.origin_unit).round().as_u16vec2();
    u32::from(origin.x) | u32::from(origin.y) << 16
}
