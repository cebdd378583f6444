//! Takes people along the bends of a way that is not their floor field's. Twin of `detour.wgsl`.
//!
//! `planning` chooses the way, and gives them the next bends before these run out.

use super::navigate::current_leg;
use crate::{
    gpu::declare_constants,
    sim::{Memory, Person, SceneTables},
    world::Walls,
};

declare_constants! {
    /// A bend is done with from this many metres, or from so many by someone who has been carried past it.
    BEND_REACH: f32 = 0.5;
    BEND_PASSING: f32 = 1.3;
    /// A wall within this many metres turns them along it, since the line to a bend may graze a corner.
    SLIDING_DISTANCE: f32 = 0.3;
}

/// Gives their new memory if they are done with a bend.
pub(super) fn follow_detour(
    walls: &Walls,
    tables: &SceneTables,
    person: &mut Person,
    memory: &Memory,
) -> Option<Memory> {
    let mut choice = memory.way_choice;
    let mut bend = choice.bend(&tables.uniforms, 0)?;
    let is_for_leg = current_leg(tables, person).is_some_and(|leg| leg.field == choice.field);
    if !is_for_leg || !person.is_walking() || memory.claimed_spot().is_some() {
        return None;
    }
    let next = choice.bend(&tables.uniforms, 1);
    let offset = person.position - bend;
    let is_past = next.is_some_and(|next| offset.dot(next - bend) > 0.0);
    let is_done = offset.length() < if is_past { BEND_PASSING } else { BEND_REACH };
    if is_done {
        choice.drop_first_bend();
        bend = next.unwrap_or(person.position + person.desired_direction);
    }
    let mut direction = bend - person.position;
    if let Some(offset) = walls.offset_to(person.position).filter(|offset| offset.length() < SLIDING_DISTANCE) {
        let outwards = offset.normalize_or_zero();
        direction -= outwards * direction.dot(outwards).min(0.0);
    }
    person.desired_direction = direction.normalize_or(person.desired_direction);
    is_done.then_some(Memory { way_choice: choice, ..*memory })
}
