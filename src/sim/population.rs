//! Everyone in a run, in the form that any model on either back end can start from.

use rayon::prelude::*;

use super::{
    CrowdCounters, Memory, Person, SceneTables,
    behaviour::{queue::Queues, spawn::SpawnCandidate},
};
use crate::{
    random::Rng,
    scene::Fault,
    world::{PointGrid, World},
};

/// Placed people get their slots in bands this many metres high.
const SORTING_BAND: f32 = 4.0;

#[derive(Debug, Clone)]
pub(crate) struct Population {
    /// By slot.
    pub people: Vec<Person>,
    /// By slot.
    pub memories: Vec<Memory>,
    /// By crowd.
    pub counters: Vec<CrowdCounters>,
    pub queues: Queues,
}

impl Population {
    pub fn empty(world: &World, tables: &SceneTables) -> Self {
        Self {
            people: vec![Person::default(); tables.slots()],
            memories: vec![Memory::default(); tables.slots()],
            counters: vec![CrowdCounters::default(); world.crowds.len()],
            queues: Queues::empty(world),
        }
    }

    /// Adds the people of the chosen crowds who are there from the start, clear of the spots that are `taken`.
    pub fn place(
        &mut self,
        world: &World,
        tables: &SceneTables,
        seed: u64,
        step: u32,
        taken: PointGrid,
        is_chosen: impl Fn(usize) -> bool,
    ) -> Result<(), Fault> {
        for (index, spots) in world.starting_spots(seed, taken, is_chosen)?.into_iter().enumerate() {
            let crowd = &world.crowds[index];
            let slots = &tables.crowd_slots[index];
            self.counters[index].entered += spots.len() as u32;
            let mut numbered: Vec<_> = spots.into_iter().zip(0..).collect();
            // People who start near each other get slots near each other, which keeps the GPU's reads together.
            if !slots.has_groups() {
                numbered.par_sort_unstable_by_key(|&(spot, number)| {
                    ((spot.y / SORTING_BAND) as u32, spot.x.to_bits(), number)
                });
            }
            let rng_for = |seed, number: u32| Rng::new(seed, (index as u64) << 32 | u64::from(number));
            let people = self.people[slots.first as usize..].par_iter_mut();
            let memories = &mut self.memories[slots.first as usize..];
            people.zip(memories).zip(numbered).for_each(|((person, memory), (spot, number))| {
                let first_in_group = crowd.groups.group_of(number, crowd.capacity).start;
                let group_draw = rng_for(!seed ^ 1 << 63, first_in_group).unit();
                let kind = crowd.kind_of(group_draw, (number - first_in_group) as usize);
                let newcomer = SpawnCandidate::new(world, tables, kind, spot, step, &mut rng_for(!seed, number));
                *person = Person { id: slots.first_id + number * slots.id_stride, ..newcomer.person };
                *memory = newcomer.memory;
            });
        }
        Ok(())
    }
}
