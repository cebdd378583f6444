//! Works out one person's next step on the side, to show what goes into it.

use super::CpuCrowd;
use crate::{
    World,
    sim::{Offer, Person, Tables, Tally, cpd::Explanation},
};

/// `people` may come from either back end. `None` if the slot is empty.
pub(crate) fn explain(
    world: &World,
    tables: &Tables,
    step: u32,
    people: &[Person],
    slot: usize,
) -> Option<Explanation> {
    let subject = people.get(slot)?;
    // Nobody farther off than a footprint and a probe together can matter.
    let near =
        |other: &&Person| other.is_present() && other.position.distance(subject.position) < 3.0 * world.wall_reach();
    let company: Vec<Person> = people.iter().filter(near).copied().collect();
    let mut crowd = CpuCrowd::new(world, tables, &company, vec![Tally::default(); tables.crowds.len()]);
    crowd.watched = subject.id;
    crowd.step(world, tables, &Offer { step, ..Offer::default() });
    crowd.jobs.iter_mut().find_map(|job| job.explanation.take()).map(|explanation| *explanation)
}
