//! What people make of the neighbours that they found on the map. Twin of `neighbours.wgsl`.

use fearless_simd::prelude::*;

use super::{
    batch::{Batch, Bodies, Wall},
    lanes::{Flags, Floats, FloatsExt, LANES, Vectors, Words},
};
use crate::{
    scene::Motion,
    sim::{
        COUNTED, Person, STEP,
        cpd::{PROBES, habits::*},
    },
};

/// A bound on how fast one may move in one direction.
#[derive(Clone, Copy)]
pub(super) struct Bound<S: Simd> {
    pub towards: Vectors<S>,
    pub speed: Floats<S>,
}

impl<S: Simd> Bound<S> {
    #[inline(always)]
    pub fn cut(&self, velocity: Vectors<S>) -> Vectors<S> {
        velocity - self.towards * (velocity.dot(self.towards) - self.speed).max(0.0)
    }
}

pub(super) struct NeighbourSummary<S: Simd> {
    pub bodies: [Bound<S>; PROBES.len()],
    pub body_count: usize,
    /// Away from collision courses; about 1 long for one that is urgent.
    pub dodge: Vectors<S>,
    /// Away from the impatient, likewise.
    pub make_way: Vectors<S>,
    /// The mean velocity of those nearby who want to go the same way. It fades near walls, where the route must be kept to.
    pub stream: Vectors<S>,
    /// The mean velocity of those close by who are not oncoming, and from 0 to 1 how much of them there is.
    pub drift: Vectors<S>,
    pub closeness: Floats<S>,
    /// How much faster those ahead are going.
    pub lead: Floats<S>,
    /// Whether someone who is not going the same way is close ahead.
    pub opposed: Flags<S>,
    /// Whether someone who is on their way is ahead, to queue behind.
    pub queueing: Flags<S>,
    /// What a near-collision in the last step makes of their glow, or 0.
    pub glow: Words<S>,
}

/// `speed` is what people want to walk at. `owners` index `people` from 1.
#[inline(always)]
pub(super) fn survey<S: Simd>(
    motion: &Motion,
    batch: &Batch<S>,
    walls: &[Wall<S>],
    speed: Floats<S>,
    owners: &[Words<S>; PROBES.len()],
    people: &[Person],
) -> NeighbourSummary<S> {
    let (me, zero, still) = (batch.body, speed.like(0.0), Vectors::zero(batch.simd));
    let bodies = [Bound { towards: still, speed: zero }; PROBES.len()];
    let no = Flags::splat(batch.simd, false);
    let mut neighbours = NeighbourSummary {
        bodies,
        body_count: 0,
        dodge: still,
        make_way: still,
        stream: still,
        drift: still,
        closeness: zero,
        lead: zero,
        opposed: no,
        queueing: no,
        glow: Words::splat(batch.simd, 0),
    };
    let (overtaking, mut leaders) = (speed * OVERTAKING / batch.free_speed.max(0.1), speed.like(0.3));
    let (mut fellows, keep_right) = (speed.like(0.3), batch.lean + motion.keep_right);
    for owners in owners {
        let mut seen = owners.simd_ne(0);
        if seen.all_false() {
            break;
        }
        let mut others = [&people[0]; LANES];
        for lane in 0..LANES {
            others[lane] = &people[(owners[lane] as usize).saturating_sub(1)];
        }
        let other = Bodies::load(batch.simd, others);
        let offset = other.position - me.position;
        for wall in walls {
            seen &= !wall.hides(offset);
        }
        // An unseen neighbour has no direction, and so no effect.
        let distance = offset.length();
        let towards =
            Vectors::select(distance.simd_gt(1e-4), offset * distance.max(1e-4).recip(), -batch.facing).only(seen);
        let (agreement, before) =
            (me.desired_direction.dot(other.desired_direction), towards.dot(me.desired_direction));
        if motion.body > 0.0 {
            neighbours.bodies[neighbours.body_count] = body(motion, &me, &other, towards, distance, seen);
            neighbours.body_count += 1;
        }
        let (was, least) = (offset - (other.velocity - me.velocity) * STEP, (distance + JOLT * STEP).max(BRUSH));
        let brushed = seen & distance.simd_lt(BRUSH) & was.dot(was).simd_ge(least * least);
        if brushed.any_true() {
            let glow = Words::splat(batch.simd, COUNTED);
            let glow = (offset.x + offset.y * 0.001).simd_lt(0.0).select(glow - 1, glow).max(neighbours.glow);
            neighbours.glow = brushed.select(glow, neighbours.glow);
        }

        let closing =
            me.desired_direction * speed - other.velocity + (me.desired_direction - other.desired_direction) * INTENT;
        let closing_speed = closing.length().max(1e-4);
        let course = closing * closing_speed.recip();
        let on_course = towards.dot(course).simd_gt(0.0) & before.simd_ge(0.0);
        let miss = course.perp_dot(towards) * distance + keep_right;
        let side = (miss * 20.0).max(-1.0).min(1.0) * (miss.abs() * (1.0 / motion.berth)).complement().max(0.0);
        let urgency = (closing_speed / (distance + closing_speed * FORESIGHT)).min(1.0);
        let concern = (agreement.max(0.0) * overtaking.complement()).complement();
        neighbours.dodge = neighbours.dodge - course.perp() * (side * urgency * concern).only(on_course);
        neighbours.opposed |= on_course & distance.simd_lt(IN_THE_WAY) & agreement.simd_lt(0.1);
        neighbours.queueing |=
            before.simd_gt(0.5) & distance.simd_lt(QUEUEING) & towards.dot(other.desired_direction).simd_gt(0.2);

        let leading = before.max(0.0) * agreement.max(0.0) * (distance * (1.0 / FOLLOWING)).complement().max(0.0);
        neighbours.lead += leading * (other.velocity - me.velocity).dot(me.desired_direction);
        leaders += leading;
        let fellowship = ((agreement * 4.0 - 3.0).max(0.0) * (distance * 0.5).complement().max(0.0)).only(seen);
        neighbours.stream = neighbours.stream + other.velocity * fellowship;
        fellows += fellowship;
        let close = ((agreement + 1.0).min(1.0) * (distance * (1.0 / IN_THE_WAY)).complement().max(0.0)).only(seen);
        neighbours.drift = neighbours.drift + other.velocity * close;
        neighbours.closeness += close;

        // Of two who are wedged side by side, the one on the right goes first.
        let has_way = me.desired_direction.perp_dot(towards).simd_lt(0.0) & agreement.simd_ge(0.0);
        let insistence = (other.impatience - me.impatience.only(!has_way)).max(0.0)
            * (-towards.dot(other.desired_direction)).max(0.0);
        neighbours.make_way =
            neighbours.make_way - towards * (insistence * (distance * (1.0 / IN_THE_WAY)).complement().max(0.0));
    }
    neighbours.lead /= leaders;
    neighbours.drift = neighbours.drift * neighbours.closeness.max(1e-6).recip();
    neighbours.closeness = neighbours.closeness.min(1.0);
    let mut clearance = speed.like(1.5);
    for wall in walls {
        clearance = clearance.min(wall.distance);
    }
    neighbours.stream = neighbours.stream * ((clearance - 0.5).max(0.0) / fellows);
    neighbours
}

/// The impatient turn their shoulders and need less width, most of all to pass someone oncoming.
#[inline(always)]
fn body<S: Simd>(
    motion: &Motion,
    me: &Bodies<S>,
    other: &Bodies<S>,
    towards: Vectors<S>,
    distance: Floats<S>,
    seen: Flags<S>,
) -> Bound<S> {
    let impatience = me.impatience.max(other.impatience);
    let squeeze = impatience
        * ((-me.desired_direction.dot(other.desired_direction)).max(0.0) * impatience * impatience * 0.5 + 0.15);
    let gap = distance - squeeze.complement() * (2.0 * motion.body);
    let speed = other.velocity.dot(towards).max(0.0) * TRUST + (gap * (1.0 / motion.time_gap)).max(-0.1);
    Bound { towards, speed: speed.only(seen) }
}
