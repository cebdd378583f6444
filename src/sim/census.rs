//! Who is doing what, and who is stuck. It only reads the run, so it may be taken at any moment.

use std::collections::BTreeMap;

use glam::{IVec2, Vec2};

use super::{
    CrowdCounters, Engine, Memory, Person, SceneTables, Simulation,
    behaviour::navigate::{current_leg, distance_to_goal},
};
use crate::{
    Counts, Error, World,
    gpu::Readback,
    random::hash,
    timestep::STEPS_PER_SECOND,
    world::{CompiledState, Condition, Destination, UNREACHABLE},
};

/// Someone is held up who has not come `PROGRESS` metres nearer to their goal in this many seconds.
pub(crate) const HELD_UP_SECONDS: u32 = 120;
const PROGRESS: f32 = 0.5;
/// Those who are stuck alike within a square of this many metres form one group, with the groups of the squares round it.
const GROUP_SQUARE: f32 = 4.0;
/// Only so many are marked one by one.
const MOST_MARKED: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstruction {
    NoWay,
    HeldUp,
}

/// People who are stuck in one place, for one reason.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct StuckGroup {
    pub obstruction: Obstruction,
    /// An index into the world's goals.
    pub goal: usize,
    pub people: u64,
    /// Where one of them stands, on the map.
    pub position: Vec2,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Census {
    /// How many there are, by the index of their state in the world and the goals of it that they have reached.
    pub by_progress: BTreeMap<(usize, u32), u64>,
    pub by_crowd: Vec<Counts>,
    /// The largest first.
    pub stuck: Vec<StuckGroup>,
    /// Where some of those stand, on the map.
    pub marks: Vec<(Obstruction, Vec2)>,
    /// Whether someone is there, and all who are have no way and no other state to go on to.
    pub is_at_standstill: bool,
}

impl Census {
    pub fn count(&self, obstruction: Obstruction) -> u64 {
        self.stuck.iter().filter(|group| group.obstruction == obstruction).map(|group| group.people).sum()
    }
}

/// How near someone has come to their goal.
#[derive(Clone, Copy, Default)]
struct Record {
    /// A hash of who it is, and of their leg. It is 0 in a slot that has not been seen.
    leg: u32,
    /// In metres, and the step at which that was first seen.
    nearest: f32,
    since: u32,
}

/// Takes one census of a run after another, and remembers in between how near everyone had come.
#[derive(Default)]
pub(crate) struct CensusTaker {
    /// By slot.
    records: Vec<Record>,
    /// Those of the latest census.
    steps: u32,
    /// The people and their memories on their way from the GPU, with their number of steps.
    pending: Option<(u32, Readback)>,
}

impl CensusTaker {
    /// Unless `waits`, the GPU gives the census that an earlier call asked for, if that has arrived.
    pub fn take(&mut self, simulation: &Simulation, waits: bool) -> Result<Option<Census>, Error> {
        if simulation.world.replay.is_some() {
            return Ok(Some(Census::default()));
        }
        match &simulation.engine {
            Engine::Cpu(engine) => {
                let mut count = self.begin(simulation, simulation.steps, engine.counters());
                let memories = engine.memories();
                engine.for_each_person(|slot, person| count.add(slot as usize, person, &memories[slot as usize]));
                Ok(Some(count.finish()))
            }
            Engine::Gpu(crowd) => {
                if waits || self.pending.is_none() {
                    self.pending = Some((simulation.steps, crowd.read_people_and_memories()?));
                }
                let arrived = self.pending.take_if(|(_, readback)| waits || readback.is_ready());
                let Some((steps, readback)) = arrived else { return Ok(None) };
                let people: Vec<Person> = crowd.noting_failure(readback.part(0))?;
                let memories: Vec<Memory> = crowd.noting_failure(readback.part(1))?;
                let counters: Vec<CrowdCounters> = crowd.noting_failure(readback.part(2))?;
                let mut count = self.begin(simulation, steps, &counters);
                let present = people.iter().zip(&memories).enumerate().filter(|(_, (person, _))| person.is_present());
                present.for_each(|(slot, (person, memory))| count.add(slot, person, memory));
                Ok(Some(count.finish()))
            }
        }
    }

    /// The steps after which the latest census was taken.
    pub fn steps(&self) -> u32 {
        self.steps
    }

    fn begin<'run>(
        &'run mut self,
        simulation: &'run Simulation,
        steps: u32,
        counters: &[CrowdCounters],
    ) -> Count<'run> {
        // After a rewind, what was remembered lies in the future.
        if steps < std::mem::replace(&mut self.steps, steps) {
            self.records.clear();
        }
        self.records.resize(simulation.tables.slots(), Record::default());
        Count {
            world: &simulation.world,
            tables: &simulation.tables,
            steps,
            records: &mut self.records,
            census: Census { by_crowd: simulation.count_each_crowd(steps, counters).collect(), ..Census::default() },
            squares: BTreeMap::new(),
            may_go_on: false,
        }
    }
}

/// A census that is being taken.
struct Count<'run> {
    world: &'run World,
    tables: &'run SceneTables,
    steps: u32,
    records: &'run mut [Record],
    census: Census,
    /// Those who are stuck, by their obstruction, goal and square.
    squares: BTreeMap<(Obstruction, usize, [i32; 2]), StuckGroup>,
    may_go_on: bool,
}

/// Whether something other than getting to a goal can take people out of a state.
fn can_be_left_standing(state: &CompiledState) -> bool {
    let needs_walking = |when| matches!(when, Condition::Arrival(_) | Condition::Chosen(_) | Condition::Inside(_));
    !state.transitions.iter().all(|transition| needs_walking(transition.when))
}

impl Count<'_> {
    fn add(&mut self, slot: usize, person: &Person, memory: &Memory) {
        let index = person.state_row() % self.world.states.len();
        let state = &self.world.states[index];
        *self.census.by_progress.entry((index, person.goals_reached())).or_default() += 1;
        let goal = state.route.get(person.goals_reached() as usize).copied();
        let leg = hash(hash(person.id, index as u32), person.goals_reached() + (memory.laps() << 16)).max(1);
        let stuck = goal.and_then(|goal| Some((self.obstruction(slot, leg, goal, person, memory)?, goal)));
        self.may_go_on |= !matches!(stuck, Some((Obstruction::NoWay, _))) || can_be_left_standing(state);
        let Some((obstruction, goal)) = stuck else { return };
        let position = person.position;
        let square = (position / GROUP_SQUARE).as_ivec2().to_array();
        let group = StuckGroup { obstruction, goal, people: 0, position };
        self.squares.entry((obstruction, goal, square)).or_insert(group).people += 1;
        if self.census.marks.len() < MOST_MARKED {
            self.census.marks.push((obstruction, position));
        }
    }

    fn obstruction(
        &mut self,
        slot: usize,
        leg: u32,
        goal: usize,
        person: &Person,
        memory: &Memory,
    ) -> Option<Obstruction> {
        let remaining = distance_to_goal(self.world, self.tables, person, memory);
        let has_field = current_leg(self.tables, person).is_some_and(|leg| leg.field != super::NONE);
        // In a lift's car, people are on no floor field.
        if has_field && remaining >= UNREACHABLE && memory.link_use.phase().is_none() {
            return Some(Obstruction::NoWay);
        }
        let goal = &self.world.goals[goal];
        // A gathering, a full waiting place and a walk in circles all keep people off their goal by design.
        let is_meant_to_near = person.is_walking()
            && !goal.stay
            && memory.overflow_number().is_none()
            && memory.link_use.phase().is_none()
            && self.world.state(person.state_row()).posture == crate::world::Posture::Walking
            && !matches!(goal.destination, Destination::Around { .. });
        let record = &mut self.records[slot];
        if record.leg != leg || remaining < record.nearest - PROGRESS || !is_meant_to_near {
            *record = Record { leg, nearest: remaining, since: self.steps };
        }
        (self.steps - record.since >= HELD_UP_SECONDS * STEPS_PER_SECOND).then_some(Obstruction::HeldUp)
    }

    /// Joins squares that touch.
    fn finish(mut self) -> Census {
        while let Some((key, first)) = self.squares.pop_first() {
            let mut joined = StuckGroup { people: 0, ..first.clone() };
            let mut fullest = 0;
            let mut open = vec![(key, first)];
            while let Some(((obstruction, goal, square), group)) = open.pop() {
                joined.people += group.people;
                if group.people > fullest {
                    fullest = group.people;
                    joined.position = group.position;
                }
                let around = (0..9).map(|index| IVec2::from(square) + IVec2::new(index % 3, index / 3) - 1);
                open.extend(around.filter_map(|next| self.squares.remove_entry(&(obstruction, goal, next.into()))));
            }
            self.census.stuck.push(joined);
        }
        self.census.stuck.sort_by_key(|group| std::cmp::Reverse(group.people));
        Census { is_at_standstill: !self.may_go_on && !self.census.stuck.is_empty(), ..self.census }
    }
}
