//! What people make of the neighbours that they found on the map. Twin of `neighbours.wgsl`.
//!
//! None of this is in the paper, whose people feel each other only through the centroid. Each rule says what it mends.

use fearless_simd::prelude::*;

use super::{
    sense::Senses,
    tiles::{TileEntry, people_of},
    walls::Wall,
};
use crate::{
    scene::Motion,
    sim::{
        STEP,
        cpd::{PROBES, constants::*},
        lanes::{Batch, Bodies, Flags, Floats, FloatsExt, Vectors, Words},
        near_collision::{NEAR_COLLISION_DISTANCE, NEAR_COLLISION_SPEED, NEAR_COLLISION_STEPS, NEAR_COLLISION_TILT},
    },
};

/// How fast someone may move in one unit direction, in m/s.
#[derive(Clone, Copy)]
pub(super) struct SpeedLimit<S: Simd> {
    pub towards: Vectors<S>,
    pub speed: Floats<S>,
}

impl<S: Simd> SpeedLimit<S> {
    /// The nearest velocity that keeps to it.
    #[inline(always)]
    pub fn cut(&self, velocity: Vectors<S>) -> Vectors<S> {
        velocity - self.towards * (velocity.dot(self.towards) - self.speed).max(0.0)
    }
}

/// All that steering needs of someone's neighbours.
pub(super) struct NeighbourSummary<S: Simd> {
    /// The first `body_count` are in use.
    pub body_limits: [SpeedLimit<S>; PROBES.len()],
    pub body_count: usize,
    /// Away from collision courses; about 1 long for one that is urgent.
    pub dodge: Vectors<S>,
    /// Away from the impatient; about 1 long for one who is very much so, and touches.
    pub make_way: Vectors<S>,
    /// The mean velocity of those nearby who want to go the same way. It fades near walls.
    pub stream_velocity: Vectors<S>,
    /// The mean velocity of those close by who are not oncoming; and from 0 to 1, how much of them there is.
    pub close_velocity: Vectors<S>,
    pub closeness: Floats<S>,
    /// How fast those ahead are going, and how much faster that is, in m/s.
    pub leader_speed: Floats<S>,
    pub lead: Floats<S>,
    /// How fast the ways of those round about run together, in radians for each metre across. Before a door it is about
    /// half the reciprocal of the distance to it.
    pub convergence: Floats<S>,
    /// The most that a neighbour passes on of their closing up.
    pub closing_up: Floats<S>,
    /// To the left, to get past those who are slower; about 1 for one who is right ahead.
    pub pulling_out: Floats<S>,
    /// From 0 to 1: how much they are getting past others, who are slower or only stand there.
    pub passing: Floats<S>,
    /// The metres to the nearest wall, or `STREAM_FULL_CLEARANCE` if that is less.
    pub clearance: Floats<S>,
    /// Whether someone who is not going the same way is close ahead.
    pub is_opposed: Flags<S>,
    /// Whether someone who is on their way is ahead, to queue behind.
    pub is_queueing: Flags<S>,
    /// What a near-collision in the last step sets the timer to, or 0.
    pub near_collision_timer: Words<S>,
}

/// One neighbour for each lane.
struct Neighbour<S: Simd> {
    body: Bodies<S>,
    /// False where the lane has no more neighbours, or a wall is between the two.
    is_seen: Flags<S>,
    offset: Vectors<S>,
    distance: Floats<S>,
    /// The unit direction to them; zero if they are not seen, so that they have no effect.
    towards: Vectors<S>,
    /// The cosine between the two desired directions.
    agreement: Floats<S>,
    /// The cosine between one's own desired direction and `towards`.
    ahead: Floats<S>,
}

impl<S: Simd> Neighbour<S> {
    /// `owners` index `entries`.
    #[inline(always)]
    fn load(batch: &Batch<S>, walls: &[Wall<S>], owners: Words<S>, entries: &[TileEntry]) -> Self {
        let body = Bodies::load(batch.simd, people_of(entries, owners.to_array()));
        let offset = body.position - batch.body.position;
        let mut is_seen = owners.simd_ne(0);
        for wall in walls {
            is_seen &= !wall.hides(offset);
        }
        let distance = offset.length();
        let towards =
            Vectors::select(distance.simd_gt(1e-4), offset * distance.max(1e-4).recip(), -batch.facing).only(is_seen);
        let way = batch.body.desired_direction;
        let agreement = way.dot(body.desired_direction);
        Self { body, is_seen, offset, distance, towards, agreement, ahead: towards.dot(way) }
    }

    /// From 1 on the same spot to 0 at `range` metres.
    #[inline(always)]
    fn nearness(&self, range: f32) -> Floats<S> {
        (self.distance * (1.0 / range)).complement().max(0.0)
    }
}

/// `speed` is what people want to walk at. The neighbours of `senses` index `entries`.
#[inline(always)]
pub(super) fn summarise_neighbours<S: Simd>(
    motion: &Motion,
    batch: &Batch<S>,
    walls: &[Wall<S>],
    speed: Floats<S>,
    senses: &Senses<S>,
    entries: &[TileEntry],
) -> NeighbourSummary<S> {
    let me = &batch.body;
    let zero = Vectors::zero(batch.simd);
    let mut summary = NeighbourSummary {
        body_limits: [SpeedLimit { towards: zero, speed: zero.x }; PROBES.len()],
        body_count: 0,
        dodge: zero,
        make_way: zero,
        stream_velocity: zero,
        close_velocity: zero,
        closeness: zero.x,
        leader_speed: zero.x,
        lead: zero.x,
        closing_up: zero.x,
        convergence: zero.x,
        pulling_out: zero.x,
        passing: zero.x,
        clearance: speed.like(STREAM_FULL_CLEARANCE),
        is_opposed: Flags::splat(batch.simd, false),
        is_queueing: Flags::splat(batch.simd, false),
        near_collision_timer: Words::splat(batch.simd, 0),
    };
    let overtaking = speed * OVERTAKING_SHARE / batch.free_speed.max(0.1);
    let may_pass = ((senses.area - PASSING_LEAST_AREA) * (1.0 / PASSING_AREA_RANGE)).saturate()
        * f32::from(motion.overtaking > 0.0);
    let stands = batch.attention_ahead.only(!me.is_walking()) * may_pass;
    let keep_right = batch.right_bias + motion.keep_right;
    let mut leader_weights = speed.like(PRIOR_WEIGHT);
    let mut stream_weights = speed.like(PRIOR_WEIGHT);
    let mut oncoming = zero.x;
    let mut convergence_weights = speed.like(PRIOR_WEIGHT);
    let freedom = ((senses.area - OVERTAKING_LEAST_AREA) * (1.0 / OVERTAKING_AREA_RANGE)).saturate() * may_pass;
    let (anyone_is_free, anyone_stands) = (freedom.simd_gt(0.0).any_true(), stands.simd_gt(0.0).any_true());
    for &owners in &senses.neighbours {
        if owners.simd_ne(0).all_false() {
            break;
        }
        let other = Neighbour::load(batch, walls, owners, entries);
        if motion.body > 0.0 {
            summary.body_limits[summary.body_count] = body_limit(motion, me, &other);
            summary.body_count += 1;
        }
        note_near_collision(me, &other, &mut summary.near_collision_timer);

        let mut eagerness = zero.x;
        if anyone_is_free {
            eagerness = eagerness_to_pass(batch, &other) * freedom;
            summary.pulling_out += side_to_pass(&other) * eagerness;
        }
        let (dodge, is_on_course) = dodge(motion, me, &other, speed, overtaking, keep_right);
        oncoming += (-other.agreement).max(0.0).only(other.is_seen);
        summary.passing += bystander_weight(&other) + eagerness;
        summary.dodge = summary.dodge - dodge;
        summary.is_opposed |= is_on_course & opposes(&other);
        summary.is_queueing |= leads_queue(&other);

        let leader_weight = leader_weight(&other) * eagerness.complement();
        summary.leader_speed += leader_weight * other.body.velocity.dot(me.desired_direction);
        leader_weights += leader_weight;
        let stream_weight = stream_weight(&other);
        summary.stream_velocity = summary.stream_velocity + other.body.velocity * stream_weight;
        stream_weights += stream_weight;
        let fellow_weight = other.agreement.max(0.0).only(other.is_seen) * other.nearness(CONVERGENCE_RANGE);
        summary.convergence += (me.desired_direction - other.body.desired_direction).dot(other.towards) * fellow_weight;
        convergence_weights += other.distance * fellow_weight;
        summary.closing_up = summary.closing_up.max(closing_up_passed_on(&other));
        let close_weight = close_weight(&other) * eagerness.complement();
        summary.close_velocity = summary.close_velocity + other.body.velocity * close_weight;
        summary.closeness += close_weight;
        summary.make_way = summary.make_way - other.towards * pressure_to_make_way(me, &other);
        if anyone_stands {
            summary.make_way = summary.make_way + stepping_aside(&other) * stands;
        }
    }
    summary.leader_speed /= leader_weights;
    summary.lead =
        summary.leader_speed - me.velocity.dot(me.desired_direction) * (leader_weights - PRIOR_WEIGHT) / leader_weights;
    summary.close_velocity = summary.close_velocity * summary.closeness.max(1e-6).recip();
    summary.closeness = summary.closeness.min(1.0);
    summary.convergence /= convergence_weights;
    // Nobody pulls out into someone who comes the other way.
    summary.pulling_out = summary.pulling_out.max(-1.0).min(1.0) * oncoming.complement().max(0.0);
    summary.passing = summary.passing.min(1.0) * may_pass;
    for wall in walls {
        summary.clearance = summary.clearance.min(wall.distance);
    }
    summary.stream_velocity =
        summary.stream_velocity * ((summary.clearance - STREAM_LEAST_CLEARANCE).max(0.0) / stream_weights);
    summary
}

/// Keeps bodies apart, which the paper's forces alone do not. The impatient turn their shoulders and need less width.
#[inline(always)]
fn body_limit<S: Simd>(motion: &Motion, me: &Bodies<S>, other: &Neighbour<S>) -> SpeedLimit<S> {
    let impatience = me.impatience.max(other.body.impatience);
    let oncoming = (-other.agreement).max(0.0);
    let squeeze = impatience * (oncoming * impatience * impatience * SQUEEZE_ONCOMING + SQUEEZE);
    let gap = other.distance - squeeze.complement() * (2.0 * motion.body);
    let receding = other.body.velocity.dot(other.towards).max(0.0);
    let speed = receding * RECEDING_SHARE + (gap * (1.0 / motion.time_gap)).max(-PARTING_SPEED);
    SpeedLimit { towards: other.towards, speed: speed.only(other.is_seen) }
}

/// `near_collision::timer_from`, in lanes.
#[inline(always)]
fn note_near_collision<S: Simd>(me: &Bodies<S>, other: &Neighbour<S>, timer: &mut Words<S>) {
    let offset_before = other.offset - (other.body.velocity - me.velocity) * STEP;
    let least_before = (other.distance + NEAR_COLLISION_SPEED * STEP).max(NEAR_COLLISION_DISTANCE);
    let has_closed = offset_before.dot(offset_before).simd_ge(least_before * least_before);
    let nearly_collided = other.is_seen & other.distance.simd_lt(NEAR_COLLISION_DISTANCE) & has_closed;
    if nearly_collided.any_true() {
        let steps = Words::splat(timer.simd, NEAR_COLLISION_STEPS);
        let is_eastern = (other.offset.x + other.offset.y * NEAR_COLLISION_TILT).simd_lt(0.0);
        *timer = nearly_collided.select(is_eastern.select(steps - 1, steps).max(*timer), *timer);
    }
}

/// The side of the collision course that a neighbour is on, to step away from; and whether there is such a course.
///
/// Without it counterflow clogs: two who meet head-on shift each other's centroids only backwards. Desired directions
/// count as well as velocities, so that it works in a standstill.
#[inline(always)]
fn dodge<S: Simd>(
    motion: &Motion,
    me: &Bodies<S>,
    other: &Neighbour<S>,
    speed: Floats<S>,
    overtaking: Floats<S>,
    keep_right: Floats<S>,
) -> (Vectors<S>, Flags<S>) {
    let closing = me.desired_direction * speed - other.body.velocity
        + (me.desired_direction - other.body.desired_direction) * INTENT_SPEED;
    let closing_speed = closing.length().max(1e-4);
    let course = closing * closing_speed.recip();
    let is_on_course = other.towards.dot(course).simd_gt(0.0) & other.ahead.simd_ge(0.0);
    let miss = course.perp_dot(other.towards) * other.distance + keep_right;
    let side = (miss * (1.0 / SIDE_CHOICE_WIDTH)).max(-1.0).min(1.0)
        * (miss.abs() * (1.0 / motion.berth)).complement().max(0.0);
    let urgency = (closing_speed / (other.distance + closing_speed * FORESIGHT)).min(1.0);
    let concern = (other.agreement.max(0.0) * overtaking.complement()).complement();
    (course.perp() * (side * urgency * concern).only(is_on_course), is_on_course)
}

/// From 0 to 1: how much someone wants to get past a neighbour who goes the same way. One who has nearly stopped is the
/// end of a queue.
#[inline(always)]
fn eagerness_to_pass<S: Simd>(batch: &Batch<S>, other: &Neighbour<S>) -> Floats<S> {
    let their_speed = other.body.velocity.dot(other.body.desired_direction);
    let gain = ((batch.free_speed - their_speed - OVERTAKING_LEAST_GAIN) * (1.0 / OVERTAKING_GAIN_RANGE)).saturate();
    let moves_on = (their_speed - other.body.free_speed * QUEUEING_PACE).simd_gt(0.0);
    gain.only(moves_on & other.is_seen & other.agreement.simd_gt(STREAM_COSINE))
}

/// 1 to pass a neighbour on the left and −1 on the right, fading once there is room enough or they are behind.
///
/// It is judged along their way, since one's own leads back to the middle of a corridor, and so straight at them.
#[inline(always)]
fn side_to_pass<S: Simd>(other: &Neighbour<S>) -> Floats<S> {
    let their_way = other.body.desired_direction;
    let on_left = -other.offset.dot(their_way.perp());
    let side = on_left.simd_ge(0.0).select(on_left.like(1.0), on_left.like(-1.0));
    let in_the_way = ((on_left.abs() - PASSING_GAP) * (-1.0 / PASSING_FADE)).saturate();
    side * in_the_way * (other.offset.dot(their_way) * (1.0 / PASSING_FADE) + 1.0).saturate()
}

/// How much a neighbour is someone who stands in the way.
#[inline(always)]
fn bystander_weight<S: Simd>(other: &Neighbour<S>) -> Floats<S> {
    (other.ahead.max(0.0) * other.nearness(STREAM_RANGE)).only(!other.body.is_walking())
}

/// Whether a neighbour is close and going another way, which is a cause for impatience.
#[inline(always)]
fn opposes<S: Simd>(other: &Neighbour<S>) -> Flags<S> {
    other.distance.simd_lt(CLOSE_RANGE) & other.agreement.simd_lt(OPPOSED_COSINE)
}

/// Whether a neighbour is ahead and wants to move on. Waiting behind them is no cause for impatience.
#[inline(always)]
fn leads_queue<S: Simd>(other: &Neighbour<S>) -> Flags<S> {
    other.ahead.simd_gt(AHEAD_COSINE)
        & other.distance.simd_lt(QUEUEING_RANGE)
        & other.towards.dot(other.body.desired_direction).simd_gt(MOVING_ON_COSINE)
}

/// How much a neighbour's speed is taken up. Without it a queue moves off only as room appears, and empties too slowly.
#[inline(always)]
fn leader_weight<S: Simd>(other: &Neighbour<S>) -> Floats<S> {
    other.ahead.max(0.0) * other.agreement.max(0.0) * other.nearness(FOLLOWING_RANGE)
}

/// How much a neighbour's heading is taken up. Without it everyone in a stream crowds to the inside of a corner.
#[inline(always)]
fn stream_weight<S: Simd>(other: &Neighbour<S>) -> Floats<S> {
    let same_way = ((other.agreement - STREAM_COSINE) * (1.0 / (1.0 - STREAM_COSINE))).max(0.0);
    (same_way * other.nearness(STREAM_RANGE)).only(other.is_seen)
}

/// Closing up spreads sideways and forwards, but not back. Without it the middle of a wide exit, where ways are
/// parallel, would stay loose, and pass fewer people than its edges.
#[inline(always)]
fn closing_up_passed_on<S: Simd>(other: &Neighbour<S>) -> Floats<S> {
    let ahead = other.ahead * other.distance;
    let kept = (ahead.max(-ahead - SPREADING_BEHIND).max(0.0) * -(1.0 / SPREADING_FADE)) + SPREADING_SHARE;
    (other.body.closing_up * kept).only(other.is_seen & other.agreement.simd_gt(0.0))
}

/// How much a neighbour drags someone along. Without this viscosity a dense queue jitters.
#[inline(always)]
fn close_weight<S: Simd>(other: &Neighbour<S>) -> Floats<S> {
    ((other.agreement + 1.0).min(1.0) * other.nearness(CLOSE_RANGE)).only(other.is_seen)
}

/// How someone who stands steps out of the way of a neighbour who wants to walk through them; about 1 long if they touch.
#[inline(always)]
fn stepping_aside<S: Simd>(other: &Neighbour<S>) -> Vectors<S> {
    let their_way = other.body.desired_direction;
    let heading_here = (-other.towards.dot(their_way)).max(0.0);
    let beside = other.offset.dot(their_way.perp());
    let side = (beside * (-1.0 / SIDE_CHOICE_WIDTH)).max(-1.0).min(1.0);
    let in_the_way = (beside.abs() * (1.0 / PASSAGE_HALF_WIDTH)).complement().max(0.0);
    their_way.perp() * (side * heading_here * in_the_way * other.nearness(QUEUEING_RANGE))
}

/// The calm give way to the impatient, which breaks arches at doors. Of two wedged side by side, the one on the right goes first.
#[inline(always)]
fn pressure_to_make_way<S: Simd>(me: &Bodies<S>, other: &Neighbour<S>) -> Floats<S> {
    let has_priority = me.desired_direction.perp_dot(other.towards).simd_lt(0.0) & other.agreement.simd_ge(0.0);
    let more_impatient = (other.body.impatience - me.impatience.only(!has_priority)).max(0.0);
    let heading_here = (-other.towards.dot(other.body.desired_direction)).max(0.0);
    more_impatient * heading_here * other.nearness(CLOSE_RANGE)
}
