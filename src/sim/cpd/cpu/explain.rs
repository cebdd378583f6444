//! Works out one person's next step on the side, to show what goes into it.

use super::CpuCrowd;
use crate::{
    sim::{Person, Population, SceneTables, StepInput, cpd::Explanation},
    world::World,
};

/// `people` may come from either back end. `None` if the slot is empty.
pub(crate) fn explain(
    world: &World,
    tables: &SceneTables,
    input: &StepInput,
    people: &[Person],
    slot: usize,
) -> Option<Explanation> {
    let subject = people.get(slot).filter(|person| person.is_present())?;
    // Nobody farther off than a footprint and a probe together can matter, unless they are of the same group.
    let group = tables.states[subject.state_row()].crowd_slots.group_of(slot as u32);
    // Memories stay blank: none of the three forces depends on them.
    let mut population = Population::empty(world, tables);
    for ((kept, other), slot) in population.people.iter_mut().zip(people).zip(0..) {
        if group.contains(&slot) || other.position.distance(subject.position) < 3.0 * world.wall_reach() {
            *kept = *other;
        }
    }
    let mut crowd = CpuCrowd::new(world, tables, population);
    crowd.explained_id = subject.id;
    crowd.step(world, tables, input);
    crowd.jobs.iter_mut().find_map(|job| job.explanation.take()).map(|explanation| *explanation)
}
