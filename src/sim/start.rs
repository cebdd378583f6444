//! What a simulation begins with.

use rayon::prelude::*;

use super::{CrowdCounters, Person, SceneTables, rules::LAP, spawner};
use crate::{
    random::Rng,
    scene::Fault,
    world::{PointGrid, World},
};

pub(super) struct Start {
    pub steps: u32,
    /// The people buffer.
    pub people: Vec<Person>,
    pub counters: Vec<CrowdCounters>,
    /// See `Spawner`.
    pub head_starts: Vec<f64>,
}

impl Start {
    pub fn empty(world: &World, tables: &SceneTables, steps: u32) -> Self {
        let (people, crowds) = (vec![Person::default(); tables.slots()], world.crowds.len());
        Self { steps, people, counters: vec![CrowdCounters::default(); crowds], head_starts: vec![0.0; crowds] }
    }

    /// Adds those of the chosen crowds who are there at once, clear of the spots that are `taken`.
    pub fn place(
        &mut self,
        world: &World,
        tables: &SceneTables,
        seed: u64,
        taken: PointGrid,
        is_chosen: impl Fn(usize) -> bool,
    ) -> Result<(), Fault> {
        let memory = self.steps % LAP;
        for (index, (spots, crowd_slots)) in
            world.starting_spots(seed, taken, is_chosen)?.into_iter().zip(&tables.crowd_slots).enumerate()
        {
            self.counters[index].entered += spots.len() as u32;
            let (crowd, mut numbered) = (&world.crowds[index], spots.into_iter().zip(0..).collect::<Vec<_>>());
            // People who start near each other get slots near each other, which keeps the GPU's reads together.
            if crowd_slots.most == 1 {
                numbered.par_sort_unstable_by_key(|&(spot, number)| ((spot.y / 4.0) as u32, spot.x.to_bits(), number));
            }
            self.people[crowd_slots.first_slot as usize..].par_iter_mut().zip(numbered).for_each(
                |(person, (spot, number))| {
                    let rng_for = |seed, number: u32| Rng::new(seed, (index as u64) << 32 | u64::from(number));
                    let first = crowd.groups.group_of(number, crowd.capacity).start;
                    let entry = crowd.entry(rng_for(!seed ^ 1 << 63, first).unit(), (number - first) as usize);
                    let newcomer = spawner::setting_out(world, tables, entry, spot, &mut rng_for(!seed, number));
                    *person = Person { id: crowd_slots.first_id + number * crowd_slots.id_stride, memory, ..newcomer };
                },
            );
        }
        Ok(())
    }
}
