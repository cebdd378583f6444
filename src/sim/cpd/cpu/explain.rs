//! Works out one person's next step on the side, to show what goes into it.

use super::CpuCrowd;
use crate::{
    World,
    sim::{CrowdCounters, Person, SceneTables, StepInput, cpd::Explanation},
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
    let group = tables.states[subject.row()].crowd_slots.group_of(slot as u32);
    let matters = |(other, slot): (&Person, u32)| {
        let matters = group.contains(&slot) || other.position.distance(subject.position) < 3.0 * world.wall_reach();
        if matters { *other } else { Person::default() }
    };
    let neighbours: Vec<Person> = people.iter().zip(0..).map(matters).collect();
    let mut crowd = CpuCrowd::new(world, tables, &neighbours, vec![CrowdCounters::default(); tables.crowd_slots.len()]);
    crowd.watched = subject.id;
    crowd.step(world, tables, input);
    crowd.jobs.iter_mut().find_map(|job| job.explanation.take()).map(|explanation| *explanation)
}
