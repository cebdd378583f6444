//! What people want, and which way they go. It is the same for all three models, which only choose velocities.
//!
//! As in JuPedSim, a step has three levels, each with one output:
//!
//! | Level | Module | Output |
//! |---|---|---|
//! | Goal | `decide`, `planning` | The person's state, and so their route; their doors, seat, spot or queue |
//! | Path | `navigate`, `spots`, `detour`, `queue`, `lifts`, `ball_games` | Their desired direction |
//! | Motion | `sim::cpd` or `sim::velocity` | Their velocity and position |
//!
//! `groups`, `movers`, `turning`, `one_way` and `links` are rules that apply as people move. `spawn` and `admit` let
//! newcomers in. Nothing here imports a model. For the GPU, the files under `shaders/behaviour` are twins of the
//! modules with the same names.

pub(super) mod admit;
pub(super) mod ball_games;
pub(super) mod decide;
pub(super) mod detour;
pub(super) mod follow_fields;
pub(super) mod groups;
pub(super) mod lifts;
pub(super) mod links;
pub(super) mod movers;
pub(super) mod navigate;
pub(super) mod one_way;
pub(super) mod planning;
pub(super) mod queue;
pub(super) mod queue_waits;
pub(super) mod spawn;
pub(super) mod spots;
pub(super) mod turning;

use super::{CrowdCounters, Memory, Person, Population, SceneTables, near_collision};
use crate::world::World;
use ball_games::BallGame;
use queue::{QueueReport, Queues};

/// What a model on the CPU keeps for behaviour, beside the people themselves. It changes only between steps.
#[derive(Debug, Clone)]
pub(super) struct BehaviourState {
    /// By slot.
    memories: Vec<Memory>,
    /// By slot: `WayChoice::is_on_detour`. It is asked in every step, and the memories would not stay in the cache.
    is_on_detour: Vec<bool>,
    /// By crowd.
    pub counters: Vec<CrowdCounters>,
    pub queues: Queues,
    /// By slot: whether someone is in it.
    is_taken: Vec<bool>,
}

/// All that `update` reads in a step. Many threads share it.
#[derive(Clone, Copy)]
pub(super) struct BehaviourContext<'step> {
    pub world: &'step World,
    pub tables: &'step SceneTables,
    /// Counted from 1.
    pub step: u32,
    pub state: &'step BehaviourState,
    /// `None` in CPD, where the host steers those who play before each step.
    pub ball_game: Option<&'step BallGame>,
}

/// The changes to the `BehaviourState` that one thread's people cause in a step.
#[derive(Default)]
pub(super) struct BehaviourEvents {
    /// The slot and the new memory of each whose memory changed.
    memories: Vec<(u32, Memory)>,
    queue_reports: Vec<QueueReport>,
    /// The crowd of each for whom a near-collision counts.
    near_collisions: Vec<u32>,
    /// The slot and the crowd of each who left the scene.
    exits: Vec<(u32, u32)>,
}

/// Takes someone who has just moved through the goal and path levels. If their route ends, they are no longer present.
///
/// `has_direction` says that the caller has already set their desired direction, as `navigate` would in this state.
pub(super) fn update(
    context: BehaviourContext,
    slot: u32,
    person: &mut Person,
    has_direction: bool,
    events: &mut BehaviourEvents,
) {
    let BehaviourContext { world, tables, .. } = context;
    let has_links = !world.building.links.is_empty();
    let was_step_free = person.is_step_free();
    let mut new_memory =
        if has_links { links::follow_links(&world.building.index, tables, person, context.memory(slot)) } else { None };
    let has_direction = has_direction && person.is_step_free() == was_step_free;
    one_way::hold_back(&world.one_way_barriers, person);
    if tables.decides {
        new_memory =
            decide::decide(context, slot, person, new_memory.as_ref().unwrap_or(context.memory(slot))).or(new_memory);
    }
    match context.ball_game.and_then(|game| game.desired_direction(world, tables, person)) {
        Some(direction) => person.desired_direction = direction,
        None if has_direction && new_memory.is_none() => {}
        None => navigate::navigate(world, tables, person, context.memory(slot)),
    }
    if let Some(leg) = navigate::current_leg(tables, person).filter(|leg| leg.spot_use > 0) {
        spots::keep_to_spot(world, tables, leg, person, context.memory(slot));
    }
    if context.is_on_detour(slot) {
        new_memory =
            detour::follow_detour(&world.walls, tables, person, new_memory.as_ref().unwrap_or(context.memory(slot)))
                .or(new_memory);
    }
    let state = &tables.states[person.state_row()];
    if state.queue.phase > 0 {
        events.queue_reports.extend(queue::queue(context, slot, person));
    }
    if has_links {
        lifts::use_lift(world, &tables.uniforms, person, &context.memory(slot).link_use);
    }
    if let Some(memory) = new_memory {
        events.memories.push((slot, memory));
    }
    if near_collision::is_counted(person) {
        events.near_collisions.push(state.crowd);
    }
    if !person.is_present() {
        events.exits.push((slot, state.crowd));
    }
}

impl BehaviourEvents {
    pub fn has_exits(&self) -> bool {
        !self.exits.is_empty()
    }
}

impl<'step> BehaviourContext<'step> {
    /// As the step began.
    #[inline]
    pub fn memory(&self, slot: u32) -> &'step Memory {
        &self.state.memories[slot as usize]
    }

    #[inline]
    pub fn is_on_detour(&self, slot: u32) -> bool {
        self.tables.has_detours && self.state.is_on_detour[slot as usize]
    }
}

impl BehaviourState {
    /// Also hands back the people, whom each model keeps in its own order.
    pub fn from_population(Population { people, memories, counters, queues }: Population) -> (Self, Vec<Person>) {
        let is_taken = people.iter().map(Person::is_present).collect();
        let is_on_detour = memories.iter().map(|memory| memory.way_choice.is_on_detour()).collect();
        (Self { memories, is_on_detour, counters, queues, is_taken }, people)
    }

    /// By slot.
    pub fn memories(&self) -> &[Memory] {
        &self.memories
    }

    pub fn change_memories(&mut self, change: impl FnOnce(&mut [Memory])) {
        change(&mut self.memories);
        for (is_on_detour, memory) in self.is_on_detour.iter_mut().zip(&self.memories) {
            *is_on_detour = memory.way_choice.is_on_detour();
        }
    }

    fn set_memory(&mut self, slot: u32, memory: Memory) {
        self.memories[slot as usize] = memory;
        self.is_on_detour[slot as usize] = memory.way_choice.is_on_detour();
    }

    /// `people` are by slot.
    pub fn to_population(&self, people: Vec<Person>) -> Population {
        let Self { memories, counters, queues, .. } = self.clone();
        Population { people, memories, counters, queues }
    }

    /// Every `stride`th slot, from everyone who is present and their slots.
    pub fn by_slot<'people>(&self, everyone: impl Iterator<Item = (u32, &'people Person)>, stride: u32) -> Vec<Person> {
        let mut people = vec![Person::default(); self.is_taken.len().div_ceil(stride as usize)];
        match stride {
            1 => everyone.for_each(|(slot, person)| people[slot as usize] = *person),
            _ => everyone
                .filter(|(slot, _)| slot % stride == 0)
                .for_each(|(slot, person)| people[(slot / stride) as usize] = *person),
        }
        people
    }

    /// Applies the events of a step and empties them. Their order does not matter, so threads change nothing.
    pub fn finish_step<'events>(&mut self, step: u32, all_events: impl Iterator<Item = &'events mut BehaviourEvents>) {
        for events in all_events {
            for (slot, memory) in events.memories.drain(..) {
                self.set_memory(slot, memory);
            }
            for report in events.queue_reports.drain(..) {
                self.queues.record(report);
            }
            for crowd in events.near_collisions.drain(..) {
                self.counters[crowd as usize].near_collisions += 1;
            }
            for (slot, crowd) in events.exits.drain(..) {
                self.is_taken[slot as usize] = false;
                self.counters[crowd as usize].left += 1;
                self.counters[crowd as usize].last_exit = step;
            }
        }
        self.queues.call();
    }
}

/// The WGSL declarations of the constants that the twins share.
pub(super) fn wgsl_constants() -> String {
    [
        admit::wgsl_constants(),
        decide::wgsl_constants(),
        detour::wgsl_constants(),
        groups::wgsl_constants(),
        lifts::wgsl_constants(),
        links::wgsl_constants(),
        movers::wgsl_constants(),
        navigate::wgsl_constants(),
        one_way::wgsl_constants(),
        queue::wgsl_constants(),
        spots::wgsl_constants(),
        turning::wgsl_constants(),
    ]
    .concat()
}
