//! Lets someone through a crowd that stands. The papers have no such rule, and without it the walker would be stuck there.

use glam::Vec2;

use super::{avoidance::Surroundings, neighbours::Neighbour};
use crate::sim::{Person, SceneTables};

/// It holds between these people per m². With fewer, walkers go round; with more, an audience would never come to rest.
const DENSITIES: std::ops::Range<f32> = 0.8..3.5;
/// Those who stand clear a passage of twice this many metres, from so many metres ahead of the walker, at up to so many m/s.
const PASSAGE_HALF_WIDTH: f32 = 0.6;
const RANGE: f32 = 1.5;
const SPEED: f32 = 1.5;
/// The walker counts on that, and both look only this many seconds ahead.
const HORIZON: f32 = 0.4;

/// Whether one of the two stands, and will make way for the other. Nobody does for someone who shoves.
#[inline]
fn lets_through(tables: &SceneTables, me: &Person, other: &Person) -> bool {
    let (walker, bystander) = if me.is_walking() { (me, other) } else { (other, me) };
    me.is_walking() != other.is_walking()
        && DENSITIES.contains(&bystander.density)
        && tables.states[bystander.state_row()].attention_ahead > 0.0
        && tables.velocity_rows[walker.state_row()].avoidance.push == 0.0
}

/// The seconds for which `me` avoids a collision with `other`.
pub(super) fn horizon(tables: &SceneTables, me: &Person, other: &Person) -> f32 {
    let usual = tables.velocity_rows[me.state_row()].avoidance.horizon;
    if lets_through(tables, me, other) { usual.min(HORIZON) } else { usual }
}

/// The preferred velocity of someone who stands.
pub(super) fn stepping_aside(around: &Surroundings) -> Vec2 {
    let near = around.neighbours.iter().take_while(|neighbour| neighbour.distance < RANGE);
    let is_let_through =
        |other: &Neighbour| lets_through(around.context.tables, &around.me.person, &around.agent(other).person);
    let aside = near.filter(is_let_through).map(|walker| {
        let their_way = around.agent(&walker).person.desired_direction;
        let beside = their_way.perp_dot(-walker.offset);
        let heading_here = their_way.dot(-walker.towards).max(0.0);
        let in_the_way = (1.0 - beside.abs() / PASSAGE_HALF_WIDTH).max(0.0);
        their_way.perp() * (heading_here * in_the_way * (1.0 - walker.distance / RANGE)).copysign(beside)
    });
    aside.sum::<Vec2>().clamp_length_max(1.0) * SPEED
}
