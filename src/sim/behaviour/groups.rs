//! Keeps groups together, by Reynolds's cohesion, alignment and separation. Twin of `groups.wgsl`.

use glam::Vec2;

use super::BehaviourContext;
use crate::{
    gpu::declare_constants,
    sim::{Person, SceneTables, StateRow},
    world::ChartIndex,
};

declare_constants! {
    /// Members farther off than this, in metres, are given up on: by a walker, and by someone who stands.
    GROUP_WALKING_RANGE: f32 = 20.0;
    GROUP_STANDING_RANGE: f32 = 4.0;
    /// Separation acts within this many metres.
    GROUP_SEPARATION_RANGE: f32 = 0.8;

    /// A group that stands forms a ring, whose radius in metres is this for each member, and at least that.
    RING_RADIUS_EACH: f32 = 0.13;
    RING_LEAST_RADIUS: f32 = 0.45;
    /// A factor on cohesion in a ring, which has no route to keep it together.
    RING_COHESION: f32 = 3.0;
    /// The most that a ring pulls, in m/s².
    RING_MOST_FORCE: f32 = 2.0;
    /// How strongly its members turn to the middle, as a velocity in m/s would turn them.
    RING_GAZE: f32 = 0.6;
    /// From so many people per m² on, its members begin to mind their space. One more, and they do so fully.
    RING_YIELDING_DENSITY: f32 = 2.5;
    /// A ring is pulled back to where it entered once it is this many metres off, at this many m/s² for each further metre.
    HOMING_SLACK: f32 = 0.5;
    HOMING_STIFFNESS: f32 = 2.0;

    /// Walkers are pulled to the middle of their group beyond this many metres times the root of its size.
    GROUP_SLACK: f32 = 0.25;
    /// The share of speed that each m/s² of pull along the way adds, and the least and the most share that is left.
    GROUP_CATCHING_UP: f32 = 0.3;
    GROUP_LEAST_PACE: f32 = 0.2;
    GROUP_MOST_PACE: f32 = 1.15;
    /// The most that a group pulls sideways, in m/s² for each m/s of walking speed.
    GROUP_MOST_SWERVE: f32 = 1.5;
}

/// What the others of a group read of one slot.
#[derive(Debug, Clone, Copy, Default)]
struct Member {
    position: Vec2,
    velocity: Vec2,
    free_speed: f32,
    is_present: bool,
}

/// Everyone by slot, as a step begins. The models keep people by position, and a group's members may be anywhere.
pub(in crate::sim) struct GroupMembers(Vec<Member>);

impl GroupMembers {
    pub fn new(tables: &SceneTables) -> Self {
        Self(vec![Member::default(); if tables.has_groups() { tables.slots() } else { 0 }])
    }

    /// Whether the scene has no groups.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes everyone who is present, with their slots.
    pub fn refresh<'people>(&mut self, everyone: impl Iterator<Item = (u32, &'people Person)>) {
        if self.is_empty() {
            return;
        }
        self.0.fill(Member::default());
        for (slot, &Person { position, velocity, free_speed, .. }) in everyone {
            self.0[slot as usize] = Member { position, velocity, free_speed, is_present: true };
        }
    }
}

/// What someone's group does to them in a step.
pub(in crate::sim) struct GroupInfluence {
    /// In m/s².
    pub force: Vec2,
    /// Where someone who stands looks: see `turning`.
    pub gaze: Vec2,
    pub speed_factor: f32,
    /// A factor on α, which is how much they mind their personal space.
    pub alpha_factor: f32,
}

const NO_INFLUENCE: GroupInfluence =
    GroupInfluence { force: Vec2::ZERO, gaze: Vec2::ZERO, speed_factor: 1.0, alpha_factor: 1.0 };

/// Sums over the members within range of someone.
struct GroupSums {
    /// With the person themselves.
    count: f32,
    offsets: Vec2,
    relative_velocities: Vec2,
    /// Away from those who are too near.
    separation: Vec2,
    least_free_speed: f32,
}

fn sum_group(index: &ChartIndex, me: &Person, slot: u32, state: &StateRow, members: &GroupMembers) -> GroupSums {
    let range = if me.is_walking() { GROUP_WALKING_RANGE } else { GROUP_STANDING_RANGE };
    let mut sums = GroupSums {
        count: 1.0,
        offsets: Vec2::ZERO,
        relative_velocities: Vec2::ZERO,
        separation: Vec2::ZERO,
        least_free_speed: me.free_speed,
    };
    for other in state.crowd_slots.group_of(slot).filter(|other| *other != slot) {
        let member = &members.0[other as usize];
        let Some(offset) = index.offset_between(me.position, member.position) else { continue };
        let (towards, distance) = offset.normalize_and_length();
        if member.is_present && distance < range {
            sums.count += 1.0;
            sums.offsets += offset;
            sums.relative_velocities += member.velocity - me.velocity;
            sums.separation -= towards * (1.0 - distance / GROUP_SEPARATION_RANGE).max(0.0);
            sums.least_free_speed = sums.least_free_speed.min(member.free_speed);
        }
    }
    sums
}

/// Those who stand form a ring and face each other. `to_home` leads to where they entered.
fn standing(me: &Person, to_home: Vec2, state: &StateRow, sums: &GroupSums) -> GroupInfluence {
    let inwards = sums.offsets.normalize_or_zero();
    let from_middle = sums.offsets.length() / sums.count;
    let radius = (RING_RADIUS_EACH * sums.count).max(RING_LEAST_RADIUS);
    let cohesion = inwards * (from_middle - radius) * (RING_COHESION * state.cohesion);
    let homing = (to_home - to_home.clamp_length_max(HOMING_SLACK)) * HOMING_STIFFNESS;
    let force = cohesion + sums.separation * state.separation + homing * state.homing;
    // In a gathering they make room like anyone else. Anywhere else they hold their ground, short of a crush.
    let alpha_factor = if state.legs > 0 { 1.0 } else { (me.density - RING_YIELDING_DENSITY).clamp(0.0, 1.0) };
    GroupInfluence {
        force: force.clamp_length_max(RING_MOST_FORCE),
        gaze: inwards * RING_GAZE,
        speed_factor: 1.0,
        alpha_factor,
    }
}

/// Nobody turns back for the others: across their way the group is a force, and along it a change of speed.
fn walking(me: &Person, state: &StateRow, sums: &GroupSums) -> GroupInfluence {
    let inwards = sums.offsets.normalize_or_zero();
    let from_middle = sums.offsets.length() / sums.count;
    let cohesion = inwards * (from_middle - GROUP_SLACK * sums.count.sqrt()).max(0.0) * state.cohesion;
    let catching_up = (1.0 + GROUP_CATCHING_UP * cohesion.dot(me.desired_direction)).max(GROUP_LEAST_PACE);
    let group_pace = sums.least_free_speed / me.free_speed.max(0.01) * catching_up;
    // Someone who is stuck looks to their own way first.
    let patience = 1.0 - me.impatience();
    let speed_factor = 1.0 + (group_pace.min(GROUP_MOST_PACE) - 1.0) * state.cohesion.min(1.0) * patience;
    let force = cohesion + sums.separation * state.separation + sums.relative_velocities / sums.count * state.alignment;
    let left = me.desired_direction.perp();
    let most = GROUP_MOST_SWERVE * speed_factor * me.free_speed * patience;
    GroupInfluence { force: left * left.dot(force).clamp(-most, most), speed_factor, ..NO_INFLUENCE }
}

/// `None` for someone whose crowd has no groups.
#[inline]
pub(in crate::sim) fn group_influence(
    context: BehaviourContext,
    members: &GroupMembers,
    slot: u32,
    me: &Person,
) -> Option<GroupInfluence> {
    let state = &context.tables.states[me.state_row()];
    if !state.crowd_slots.has_groups() {
        return None;
    }
    let sums = sum_group(&context.world.building.index, me, slot, state, members);
    Some(if sums.count + state.homing == 1.0 || state.cohesion == 0.0 {
        NO_INFLUENCE
    } else if me.is_walking() {
        walking(me, state, &sums)
    } else {
        standing(me, context.memory(slot).spawn_position(&context.tables.uniforms) - me.position, state, &sums)
    })
}
