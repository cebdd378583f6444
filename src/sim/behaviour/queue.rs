//! Lines people up and serves them in turn. Twin of `queue.wgsl` and `call.wgsl`.
//!
//! Nobody holds a ticket, so a queue never waits for someone who is stuck. A line is a row of places, several to a person.
//! In each step those in line are counted at their nearest place. In the next, each heads for the place just behind all
//! who were counted in front of them.

use glam::Vec2;

use super::{BehaviourContext, queue_waits::QueueWaits};
use crate::{
    gpu::{declare_constants, shared_struct},
    random::hash,
    sim::Person,
    world::{PLACES_PER_PERSON, QUEUE_SPACING, QueuePhase, UNREACHABLE, World},
};

declare_constants! {
    /// The `QueueRow::phase` of those on their way to the back of the line.
    QUEUE_JOINING: u32 = QueuePhase::Joining as u32;
    /// Within this many metres of the line, people steer by its places and not by the floor field.
    QUEUE_RANGE: f32 = 2.0;
    /// The metres by which those going to the back pass beside the line.
    QUEUE_PASSING: f32 = 0.7;
    /// People aim at most this many places along the line, so that they follow its bends; and fewer, round a wall.
    QUEUE_LOOKAHEAD: u32 = 2 * PLACES_PER_PERSON;
    QUEUE_SHORT_LOOKAHEAD: u32 = 2;
    /// Someone who stands moves up once their place is this many metres off.
    QUEUE_STARTING_GAP: f32 = 0.35;
    /// Someone who walks stops this many metres short, plus the way of so many seconds to brake in.
    QUEUE_STOPPING_GAP: f32 = 0.1;
    QUEUE_BRAKING_TIME: f32 = 0.35;
    /// Those for whom the line is too short stand within this many metres of its end, times the root of their number.
    QUEUE_OVERFLOW_RADIUS: f32 = 0.3;
    /// Someone who has been shoved past the front, and over a one-way line, goes on if the way back is longer than this in metres.
    QUEUE_CUT_OFF: f32 = 8.0;
    /// People can be served within this many metres of the first place.
    SERVICE_RANGE: f32 = 0.5;
    /// A claim to be served is a rank times this, plus the claimant's slot. So the highest claim is the nearest person's.
    CLAIM_RANK_UNIT: u32 = 1 << 25;
    /// Ranks run from 1 at the edge of the service range to this many more at the first place.
    CLAIM_RANKS: f32 = 126.0;
}

shared_struct! {
    /// One goal's queue, as the last step left it. `claim` and `next_free_at` are gathered during a step.
    QueueState {
        /// Its range of the places, from the front.
        first_place: u32,
        places: u32,
        in_line: u32,
        /// The slot, counted from 1, that is served in this step; or 0.
        called: u32,
        /// The step from which the next person may be called.
        free_at: u32,
        /// The highest claim so far, or 0.
        claim: u32,
        /// What `free_at` becomes.
        next_free_at: u32,
        waits: QueueWaits,
    }
}

shared_struct! {
    /// One place along a line.
    QueuePlace {
        position: Vec2,
        /// How many stood nearer the front in the last step.
        in_front: u32,
        /// How many have been counted here in this step.
        counted: u32,
    }
}

/// The state of all queues.
#[derive(Debug, Clone, Default)]
pub(crate) struct Queues {
    /// One for each goal, or none at all if no goal has a queue.
    pub states: Vec<QueueState>,
    pub places: Vec<QueuePlace>,
}

/// What someone in line reports in a step.
#[derive(Debug, Clone, Copy)]
pub(super) enum QueueReport {
    /// `place` is the index of the nearest.
    Waiting { place: u32, claim: Option<Claim> },
    /// After so many steps in line.
    Served { goal: u32, steps: u32 },
}

/// A request to be served next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    goal: u32,
    /// See `CLAIM_RANK_UNIT`.
    value: u32,
    next_free_at: u32,
}

impl Queues {
    /// As a run begins.
    pub fn empty(world: &World) -> Self {
        let mut queues = Self::default();
        if world.queue_places() > 0 {
            for goal in &world.goals {
                let spots = goal.queue.as_ref().map_or(&[][..], |queue| &queue.places);
                let first_place = queues.places.len() as u32;
                queues.states.push(QueueState { first_place, places: spots.len() as u32, ..QueueState::default() });
                queues.places.extend(spots.iter().map(|&position| QueuePlace { position, ..QueuePlace::default() }));
            }
        }
        queues
    }

    pub(super) fn record(&mut self, report: QueueReport) {
        let (place, claim) = match report {
            QueueReport::Waiting { place, claim } => (place, claim),
            QueueReport::Served { goal, steps } => return self.states[goal as usize].waits.record(steps),
        };
        self.places[place as usize].counted += 1;
        if let Some(claim) = claim {
            let queue = &mut self.states[claim.goal as usize];
            queue.claim = queue.claim.max(claim.value);
            queue.next_free_at = claim.next_free_at;
        }
    }

    /// Ends a step: adds up the counts, and calls the highest claim.
    pub(super) fn call(&mut self) {
        for queue in &mut self.states {
            queue.in_line = 0;
            for place in &mut self.places[queue.first_place as usize..][..queue.places as usize] {
                place.in_front = queue.in_line;
                queue.in_line += std::mem::take(&mut place.counted);
            }
            queue.called = if queue.claim == 0 { 0 } else { queue.claim % CLAIM_RANK_UNIT + 1 };
            queue.free_at = queue.next_free_at;
            queue.claim = 0;
        }
    }
}

/// The index of the nearest place that is within range and behind no wall.
fn nearest_in_sight(world: &World, places: &[QueuePlace], position: Vec2) -> Option<u32> {
    let mut nearest = None;
    let mut least = QUEUE_RANGE;
    for (place, index) in places.iter().zip(0..) {
        let distance = place.position.distance(position);
        if distance < least && !world.walls.between(position, place.position) {
            nearest = Some(index);
            least = distance;
        }
    }
    nearest
}

/// The direction along the line from the `nearest` place to their `own`, or zero once they are there.
/// `overflow` is how many others have that place too.
fn direction_to_place(
    world: &World,
    places: &[QueuePlace],
    nearest: u32,
    own: u32,
    overflow: u32,
    person: &Person,
) -> Vec2 {
    let position_of = |place: u32| places[place as usize].position;
    let within = |lookahead: u32| own.clamp(nearest.saturating_sub(lookahead), nearest + lookahead);
    let mut aim = within(QUEUE_LOOKAHEAD);
    if world.walls.between(person.position, position_of(aim)) {
        aim = within(QUEUE_SHORT_LOOKAHEAD);
    }
    let mut offset = position_of(aim) - person.position;
    if own > nearest {
        let beside = (position_of(aim) - position_of(nearest)).normalize_or_zero().perp();
        offset += beside * if beside.dot(offset) > 0.0 { -QUEUE_PASSING } else { QUEUE_PASSING };
    }
    let direction = offset.normalize_or_zero();
    let leeway = match person.is_walking() {
        true => QUEUE_STOPPING_GAP + QUEUE_BRAKING_TIME * person.velocity.dot(direction).max(0.0),
        false => QUEUE_STARTING_GAP,
    };
    let is_near = offset.length() < leeway + QUEUE_OVERFLOW_RADIUS * (overflow as f32).sqrt();
    if aim == own && own <= nearest && is_near { Vec2::ZERO } else { direction }
}

/// Steers someone whose state has a queue. Having joined the line, or been served, counts as reaching a goal.
pub(super) fn queue(context: BehaviourContext, slot: u32, person: &mut Person) -> Option<QueueReport> {
    let BehaviourContext { world, tables, step, state, .. } = context;
    let row = tables.states[person.state_row()].queue;
    let queue = &state.queues.states[row.goal as usize];
    let places = &state.queues.places[queue.first_place as usize..][..queue.places as usize];
    // Nobody heeds the part of the overflow that is empty. A line stretches as it moves up, so those in it allow for more.
    let to_the_back = queue.in_line * PLACES_PER_PERSON + QUEUE_LOOKAHEAD + 1;
    let stretched = to_the_back * 3 / 2 + QUEUE_LOOKAHEAD;
    let [to_the_back, stretched] = [to_the_back, stretched].map(|places| places.clamp(row.laid_out, queue.places));
    let in_use = if row.phase == QUEUE_JOINING { to_the_back } else { stretched };
    let may_be_near = person.position.distance(places[0].position) < in_use as f32 * QUEUE_SPACING + QUEUE_RANGE;
    let in_range = &places[..if may_be_near { in_use as usize } else { 0 }];
    let nearest = nearest_in_sight(world, in_range, person.position);
    let way_back = || tables.way(&world.walls, row.field, person);
    let is_at_front = nearest.is_some_and(|place| place < PLACES_PER_PERSON) && row.phase != QUEUE_JOINING;
    if (is_at_front && way_back().remaining > QUEUE_CUT_OFF)
        || (nearest.is_none() && way_back().remaining >= UNREACHABLE)
    {
        person.reach_goal();
        return None;
    }
    let Some(nearest) = nearest else {
        person.desired_direction = way_back().direction;
        return None;
    };
    let last = queue.places - 1;
    if row.phase == QUEUE_JOINING {
        let back = (queue.in_line * PLACES_PER_PERSON).min(last);
        person.desired_direction = direction_to_place(world, places, nearest, back, 0, person);
        // Once in line they count at the nearest of more places, which must not be in an empty bend of the overflow.
        if (back.saturating_sub(1)..=back + QUEUE_LOOKAHEAD).contains(&nearest)
            && nearest_in_sight(world, &places[..stretched as usize], person.position)
                .is_some_and(|place| place <= in_use)
        {
            person.reach_goal();
        }
        return None;
    }
    if queue.called == slot + 1 {
        person.reach_goal();
        return Some(QueueReport::Served { goal: row.goal, steps: context.memory(slot).steps_in_state(step) });
    }
    let in_front = places[nearest as usize].in_front;
    let own = nearest.min(in_front * PLACES_PER_PERSON);
    let overflow = if own == last { (queue.in_line - in_front).saturating_sub(1) } else { 0 };
    person.desired_direction = direction_to_place(world, places, nearest, own, overflow, person);
    let nearness = 1.0 - person.position.distance(places[0].position) / SERVICE_RANGE;
    // Every claimant must draw the same time, since any of them may win.
    let service = row.service_steps + hash(hash(tables.uniforms.seed, row.goal), queue.free_at) % row.service_spread;
    let claim = (nearness > 0.0 && step >= queue.free_at).then(|| Claim {
        goal: row.goal,
        value: (1.0 + CLAIM_RANKS * nearness) as u32 * CLAIM_RANK_UNIT + slot,
        next_free_at: step + service,
    });
    Some(QueueReport::Waiting { place: queue.first_place + nearest, claim })
}
