//! Moves people from state to state, and picks the row for their zone and their phone. Twin of `decide.wgsl`.

use glam::Vec2;

use super::BehaviourContext;
use crate::{
    gpu::declare_constants,
    random::hash,
    sim::{Memory, NONE, Person, SceneTables, tables::rules::*},
};

declare_constants! {
    /// The most transitions in one step, so that states that lead straight back to each other do not hang.
    MOST_TRANSITIONS: u32 = 8;
}

/// Random bits that stay the same for one person and rule throughout a state.
///
/// A group draws as one. Its people enter a state in different steps, so only their laps tell one visit from the next.
fn random_bits(tables: &SceneTables, slot: u32, person: &Person, memory: &Memory, rule: &Rule) -> u32 {
    let slots = &tables.states[person.state_row()].crowd_slots;
    let first_id_in_group = person.id.wrapping_sub((slot - slots.group_of(slot).start).wrapping_mul(slots.id_stride));
    let visit = if slots.has_groups() { memory.laps() } else { memory.state_start };
    hash(hash(hash(tables.uniforms.seed, first_id_in_group), visit), rule.salt)
}

fn holds(context: BehaviourContext, slot: u32, person: &Person, memory: &Memory, rule: &Rule) -> bool {
    let BehaviourContext { world, tables, step, .. } = context;
    let random_bits = || random_bits(tables, slot, person, memory, rule);
    let is_inside = |spot: Vec2| tables.fields.is_at_goal(&world.walls, rule.first, spot);
    match rule.test {
        TEST_AFTER => memory.steps_in_state(step) >= rule.first + random_bits() % rule.second,
        TEST_CHANCE => hash(random_bits(), step) >> 1 < rule.first,
        TEST_SHARE => random_bits() >> 1 < rule.first,
        TEST_ARRIVED => person.goals_reached() == tables.states[person.state_row()].legs && memory.laps() >= rule.first,
        TEST_QUEUE_PHASE_DONE => person.goals_reached() > 0,
        TEST_CHOSEN => memory.chosen_way() == Some(rule.first),
        TEST_INSIDE => is_inside(person.position),
        TEST_OUTSIDE => !is_inside(person.position),
        TEST_BALL_IN => rule.second == 1,
        TEST_SIGNAL => (rule.second & 0xffff..rule.second >> 16).contains(&(step % rule.first)),
        TEST_DENSER => person.density > f32::from_bits(rule.first),
        TEST_LOOSER => person.density < f32::from_bits(rule.first),
        _ => step >= rule.first,
    }
}

/// The row of someone's state for the zone that they are in, and for whether they look at their phone just now.
fn row_for_zone_and_phone(tables: &SceneTables, step: u32, person: &Person) -> usize {
    let uniforms = &tables.uniforms;
    let zone = if uniforms.zone_field == NONE { 0 } else { tables.fields.zone_at(person.position) };
    let row = person.state_row() as u32 % uniforms.states + uniforms.states * 2 * zone;
    let phone = tables.states[row as usize].phone_use;
    let own_bits = hash(!uniforms.seed, person.id);
    let is_on_phone =
        own_bits >> 1 < phone.share && (step + hash(own_bits, 0) % phone.every) % phone.every < phone.lasts;
    (row + uniforms.states * u32::from(is_on_phone)) as usize
}

/// Gives the person's new memory if they have changed state.
pub(super) fn decide(context: BehaviourContext, slot: u32, person: &mut Person, memory: &Memory) -> Option<Memory> {
    let tables = context.tables;
    let mut new_memory = None;
    for _ in 0..MOST_TRANSITIONS {
        let memory = new_memory.as_ref().unwrap_or(memory);
        let state = &tables.states[person.state_row()];
        let mut rules = tables.rules[state.first_rule as usize..][..state.rules as usize].iter();
        let Some(rule) = rules.find(|rule| holds(context, slot, person, memory, rule)) else { break };
        let mut memory = *memory;
        let start = context.step - rule.keeps_time * memory.steps_in_state(context.step);
        memory.start_state(start, memory.laps() * rule.laps_kept + rule.laps_added);
        new_memory = Some(memory);
        person.set_state_row(rule.to as usize);
        person.set_goals_reached(0);
        person.desired_direction = Vec2::ZERO;
    }
    person.set_state_row(row_for_zone_and_phone(tables, context.step, person));
    new_memory
}
