//! Takes people along the bends of a way that is not their floor field's. Twin of `detour.wgsl`.
//!
//! `planning` chooses the way, and gives them the next bends before these run out.

use glam::Vec2;

use super::navigate::current_leg;
use crate::{
    gpu::declare_constants,
    sim::{Memory, Person, SceneTables},
};

declare_constants! {
    /// A bend is done with from this many metres, or from so many by someone who has been carried past it.
    BEND_REACH: f32 = 0.5;
    BEND_PASSING: f32 = 1.3;
}

/// Gives their new memory if they are done with a bend.
pub(super) fn follow_detour(tables: &SceneTables, person: &mut Person, memory: &Memory) -> Option<Memory> {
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
    person.desired_direction = (bend - person.position).normalize_or(Vec2::X);
    is_done.then_some(Memory { way_choice: choice, ..*memory })
}
