//! Moves people from state to state, and picks the row for their zone and their phone. Twin of `decide.wgsl`.

use glam::Vec2;

use crate::{
    random::hash,
    sim::{
        GLOW, NEXT_LEG, NONE, Person, SceneTables,
        rules::{HOPS, LAP, Rule, checks::*},
    },
    world::{ARRIVAL, World},
};

/// A group draws as one, though its people enter a state in different steps.
fn lot(tables: &SceneTables, slot: u32, person: &Person, rule: &Rule) -> u32 {
    let crowd_slots = &tables.states[person.row()].crowd_slots;
    let first = person.id.wrapping_sub((slot - crowd_slots.group_of(slot).start).wrapping_mul(crowd_slots.id_stride));
    let occasion = if crowd_slots.most > 1 { person.memory / LAP } else { person.memory };
    hash(hash(hash(tables.uniforms.seed, first), occasion), rule.salt)
}

fn holds(
    world: &World,
    tables: &SceneTables,
    step: u32,
    slot: u32,
    person: &Person,
    rule: &Rule,
    balls: &[Vec2],
) -> bool {
    let lot = || lot(tables, slot, person, rule);
    let inside = |spot: &Vec2| tables.fields.way(&world.walls, rule.first, *spot).remaining <= ARRIVAL;
    match rule.test {
        AFTER => step.wrapping_sub(person.memory) % LAP >= rule.first + lot() % rule.second,
        CHANCE => hash(lot(), step) >> 1 < rule.first,
        LOT => lot() >> 1 < rule.first,
        ARRIVED => person.leg() == tables.states[person.row()].legs && person.memory / LAP >= rule.first,
        CALLED => person.leg() > 0,
        INSIDE => inside(&person.position),
        OUTSIDE => !inside(&person.position),
        BALL_IN => balls.iter().any(inside),
        SIGNAL => (rule.second & 0xffff..rule.second >> 16).contains(&(step % rule.first)),
        DENSER => person.density > f32::from_bits(rule.first),
        LOOSER => person.density < f32::from_bits(rule.first),
        _ => step >= rule.first,
    }
}

fn row_for_the_moment(tables: &SceneTables, step: u32, person: &Person) -> u32 {
    let uniforms = &tables.uniforms;
    let zone = if uniforms.zone_field == NONE { 0 } else { tables.fields.zone_at(person.position) };
    let row = person.row() as u32 % uniforms.states + uniforms.states * 2 * zone;
    let (phones, own) = (tables.states[row as usize].phones, hash(!uniforms.seed, person.id));
    let looks = own >> 1 < phones.share && (step + hash(own, 0) % phones.every) % phones.every < phones.lasts;
    row + uniforms.states * u32::from(looks)
}

/// Says whether the person is in a new state. `balls` are those at rest.
pub(in crate::sim) fn decide(
    world: &World,
    tables: &SceneTables,
    step: u32,
    slot: u32,
    person: &mut Person,
    balls: &[Vec2],
) -> bool {
    let mut is_new = false;
    for _ in 0..HOPS {
        let row = &tables.states[person.row()];
        let mut rules = tables.rules[row.first_rule as usize..][..row.rules as usize].iter();
        let Some(rule) = rules.find(|rule| holds(world, tables, step, slot, person, rule, balls)) else { break };
        let laps = (person.memory / LAP * rule.laps_kept + rule.laps_added).min(u32::MAX / LAP);
        person.role = person.role / GLOW * GLOW + rule.to;
        (person.memory, person.desired_direction, is_new) = (laps * LAP + step % LAP, Vec2::ZERO, true);
    }
    person.role = person.role / NEXT_LEG * NEXT_LEG + row_for_the_moment(tables, step, person);
    is_new
}
