//! Moves people from state to state. Twin of `decide.wgsl`.

use glam::Vec2;

use crate::{
    random::hash,
    sim::{
        Person, Tables,
        cpd::ARRIVAL,
        rules::{HOPS, LAP, checks::*},
    },
    world::World,
};

fn holds(world: &World, tables: &Tables, step: u32, person: &Person, index: u32) -> bool {
    let rule = &tables.rules[index as usize];
    let lot = || hash(hash(hash(tables.stage.seed, person.id), person.memory), person.row() as u32);
    let inside = || world.fields.way(&world.walls, rule.first, person.position).remaining <= ARRIVAL;
    match rule.test {
        AFTER => step.wrapping_sub(person.memory) % LAP >= rule.first + hash(lot(), index) % rule.second,
        CHANCE => hash(hash(lot(), index), step) >> 1 < rule.first,
        LOT => lot() >> 1 < rule.first,
        ARRIVED => person.leg() == tables.crowds[person.row()].legs && person.memory / LAP >= rule.first,
        INSIDE => inside(),
        OUTSIDE => !inside(),
        DENSER => person.density > f32::from_bits(rule.first),
        LOOSER => person.density < f32::from_bits(rule.first),
        _ => step >= rule.first,
    }
}

/// Says whether the person is in a new state.
pub(super) fn decide(world: &World, tables: &Tables, step: u32, person: &mut Person) -> bool {
    for hop in 0..HOPS {
        let row = &tables.crowds[person.row()];
        let mut rules = row.first_rule..row.first_rule + row.rules;
        let Some(index) = rules.find(|&index| holds(world, tables, step, person, index)) else { return hop > 0 };
        let rule = &tables.rules[index as usize];
        let laps = (person.memory / LAP * rule.laps_kept + rule.laps_added).min(u32::MAX / LAP);
        (person.role, person.memory, person.wish) = (rule.to, laps * LAP + step % LAP, Vec2::ZERO);
        person.free_speed *= rule.pace;
    }
    true
}
