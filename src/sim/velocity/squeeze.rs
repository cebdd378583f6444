//! The three ways in which people need less than their full width. Each breaks a kind of jam.
//!
//! | Who | What shrinks | Breaks |
//! |---|---|---|
//! | The impatient | Their `radius` | A standoff in a gap that is nearly wide enough |
//! | Those with no permitted velocity | The distance that must hold, to `core_share` | An arch before a door |
//! | Those who are blocked and pressed | The distance to one neighbour, to `share_kept` | Two wedged in a door |

use fearless_simd::prelude::*;
use glam::Vec2;

use super::agent::{Agent, Agents};
use crate::sim::{
    Person, SceneTables,
    lanes::{Flags, Floats, FloatsExt},
};

/// The share of their radius that the most impatient give up, as by turning their shoulders.
const IMPATIENT_SHRINKING: f32 = 0.2;
/// The share of two radii that centres keep apart when no velocity is permitted: at ease, and under so many newtons.
const CORE: f32 = 0.75;
const CRUSHED_CORE: f32 = 0.5;
const CRUSHING_FORCE: f32 = 800.0;
/// Under so many newtons, someone who is blocked turns sideways within this many seconds. Turning back takes as long.
const PRESSING_FORCE: f32 = 300.0;
const TURNING_TIME: f32 = 2.5;
/// The share of two radii that people give up when fully sideways. What is left fits side by side in the narrowest gap.
const SIDEWAYS_SHRINKING: f32 = 0.85;
/// Of a neighbour's desired direction and the direction to them: above this cosine they are ahead in line.
const IN_LINE_COSINE: f32 = 0.2;

/// Of someone's body, in metres.
#[inline]
pub(super) fn radius(tables: &SceneTables, person: &Person) -> f32 {
    tables.velocity_rows[person.state_row()].radius * (1.0 - IMPATIENT_SHRINKING * person.impatience())
}

/// The share of two radii that someone keeps from a neighbour even when no velocity is permitted.
pub(super) fn core_share(me: &Agent) -> f32 {
    CORE + (CRUSHED_CORE - CORE) * (me.contact_force / CRUSHING_FORCE).min(1.0)
}

/// `Agent::sideways` after a step of so many seconds.
#[inline(always)]
pub(super) fn next_sideways<S: Simd>(me: &Agents<S>, is_blocked: Flags<S>, seconds: f32) -> Floats<S> {
    let change = me.sideways.like(seconds / TURNING_TIME);
    let is_wedged = is_blocked & me.contact_force.simd_gt(PRESSING_FORCE);
    (me.sideways + is_wedged.select(change, -change)).saturate()
}

/// The share of their two radii that `me` keeps from `other`, who is in the unit direction `towards`.
#[inline]
pub(super) fn share_kept(me: &Agent, other: &Agent, towards: Vec2) -> f32 {
    if me.sideways + other.sideways == 0.0 {
        return 1.0;
    }
    let way = me.person.desired_direction;
    let their_way = other.person.desired_direction;
    let is_behind = towards.dot(way) < 0.0;
    let is_ahead_in_line = towards.dot(their_way) > IN_LINE_COSINE;
    let sideways = if is_behind || is_ahead_in_line {
        0.0
    } else if way.dot(their_way) < 0.0 {
        me.sideways.max(other.sideways)
    } else {
        // Of two who are wedged side by side, the one on the right goes first.
        me.sideways * f32::from((way + their_way).perp_dot(towards) > 0.0)
    };
    1.0 - SIDEWAYS_SHRINKING * sideways
}
