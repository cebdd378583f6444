//! Keeps groups together, by cohesion, alignment and separation. Twin of `mates.wgsl`.

use glam::Vec2;

use crate::sim::{Person, SceneUniforms, StateRow, cpd::flocking::*};

/// What a group needs to know of one slot.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::sim) struct Mate {
    pub position: Vec2,
    pub velocity: Vec2,
    pub free_speed: f32,
    pub is_present: bool,
}

impl Mate {
    pub fn of(person: &Person) -> Self {
        Self { position: person.position, velocity: person.velocity, free_speed: person.free_speed, is_present: true }
    }
}

pub(in crate::sim) struct Bond {
    /// In m/s².
    pub force: Vec2,
    /// Where someone who stands looks.
    pub gaze: Vec2,
    /// Factors on their free speed and on α.
    pub pace: f32,
    pub care: f32,
}

pub(in crate::sim) fn bond(uniforms: &SceneUniforms, me: &Person, slot: u32, state: &StateRow, mates: &[Mate]) -> Bond {
    let is_walking = me.desired_direction != Vec2::ZERO;
    let (mut offsets, mut velocities, mut apart) = (Vec2::ZERO, Vec2::ZERO, Vec2::ZERO);
    let (mut count, mut slowest) = (1.0f32, me.free_speed);
    for mate in state.crowd_slots.group_of(slot).filter(|other| *other != slot).map(|other| &mates[other as usize]) {
        let (towards, distance) = (mate.position - me.position).normalize_and_length();
        if mate.is_present && distance < if is_walking { IN_TOUCH } else { IN_EARSHOT } {
            offsets += mate.position - me.position;
            velocities += mate.velocity - me.velocity;
            apart -= towards * (1.0 - distance / ELBOW_ROOM).max(0.0);
            (count, slowest) = (count + 1.0, slowest.min(mate.free_speed));
        }
    }
    if count + state.homing == 1.0 || state.cohesion == 0.0 {
        return Bond { force: Vec2::ZERO, gaze: Vec2::ZERO, pace: 1.0, care: 1.0 };
    }
    let (inwards, distance) = (offsets.normalize_or_zero(), offsets.length() / count);
    let jostle = apart * state.separation;
    if !is_walking {
        // In a gathering they make room like anyone else; anywhere else they hold their ground, short of a crush.
        let care = if state.legs > 0 { 1.0 } else { (me.density - CROWDED).clamp(0.0, 1.0) };
        let from_home = me.origin(uniforms) - me.position;
        let homewards = (from_home - from_home.clamp_length_max(0.5)) * 2.0;
        // They form a ring.
        let pull = inwards * (distance - (0.13 * count).max(0.45)) * (3.0 * state.cohesion);
        return Bond {
            force: (pull + jostle + homewards * state.homing).clamp_length_max(2.0),
            gaze: inwards * 0.6,
            pace: 1.0,
            care,
        };
    }
    let pull = inwards * (distance - 0.25 * count.sqrt()).max(0.0) * state.cohesion;
    // Nobody turns back for the others: one ahead holds back, and one behind catches up.
    let shared = slowest / me.free_speed.max(0.01) * (1.0 + 0.3 * pull.dot(me.desired_direction)).max(0.2);
    // Someone who is stuck looks to their own way first.
    let loyalty = 1.0 - me.impatience;
    let pace = 1.0 + (shared.min(1.15) - 1.0) * state.cohesion.min(1.0) * loyalty;
    let (left, most) = (me.desired_direction.perp(), 1.5 * pace * me.free_speed * loyalty);
    let sideways = left.dot(pull + jostle + velocities / count * state.alignment).clamp(-most, most);
    Bond { force: left * sideways, gaze: Vec2::ZERO, pace, care: 1.0 }
}
