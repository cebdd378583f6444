//! Lines people up and serves them in turn. Twin of `queue.wgsl` and `call.wgsl`.
//!
//! Nobody has a number, so nobody can be waited for in vain. In each step those in line are counted at their nearest
//! place, and in the next each heads for the place just behind all who were counted in front of them.

use glam::Vec2;

use crate::{
    sim::{NEXT_LEG, Person, QueuePlace, QueueState, SceneTables, cpd::queueing::*},
    world::{PLACES_EACH, World},
};

const EACH: usize = PLACES_EACH as usize;

/// The state of all queues.
#[derive(Clone, Default)]
pub(in crate::sim) struct Queues {
    desks: Vec<QueueState>,
    places: Vec<QueuePlace>,
}

/// What someone in line makes known in a step.
#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct QueueReport {
    place: u32,
    /// Their desk, their claim to be served, and the step from which the next may be.
    claim: Option<(u32, u32, u32)>,
}

impl Queues {
    pub fn new(tables: &SceneTables) -> Self {
        Self { desks: tables.desks.clone(), places: tables.places.clone() }
    }

    pub fn hear(&mut self, word: QueueReport) {
        self.places[word.place as usize].counted += 1;
        if let Some((desk, claim, next_free)) = word.claim {
            let desk = &mut self.desks[desk as usize];
            (desk.claim, desk.next_free) = (desk.claim.max(claim), next_free);
        }
    }

    /// Ends a step: adds up the counts, and calls the best claim.
    pub fn call(&mut self) {
        for desk in &mut self.desks {
            desk.in_line = 0;
            for place in &mut self.places[desk.first_place as usize..][..desk.places as usize] {
                place.in_front = desk.in_line;
                desk.in_line += std::mem::take(&mut place.counted);
            }
            desk.called = if desk.claim == 0 { 0 } else { desk.claim % CLAIM_NEARNESS + 1 };
            (desk.free_at, desk.claim) = (desk.next_free, 0);
        }
    }
}

fn nearest_in_sight(world: &World, places: &[QueuePlace], position: Vec2) -> Option<usize> {
    let (mut nearest, mut least) = (None, BY_THE_LINE);
    for (index, place) in places.iter().enumerate() {
        if place.position.distance(position) < least && !world.walls.between(position, place.position) {
            (nearest, least) = (Some(index), place.position.distance(position));
        }
    }
    nearest
}

/// Along the line from the `nearest` place to their `own`. `crowding` is how many more want that place.
fn way_to(
    world: &World,
    places: &[QueuePlace],
    (nearest, own): (usize, usize),
    crowding: u32,
    person: &Person,
) -> Vec2 {
    let mut aim = own.clamp(nearest.saturating_sub(2 * EACH), nearest + 2 * EACH);
    if world.walls.between(person.position, places[aim].position) {
        aim = own.clamp(nearest.saturating_sub(2), nearest + 2);
    }
    let mut offset = places[aim].position - person.position;
    if own > nearest {
        // Going to the back, they pass beside the others.
        let beside = (places[aim].position - places[nearest].position).normalize_or_zero().perp();
        offset += beside * if beside.dot(offset) > 0.0 { -PASSING } else { PASSING };
    }
    let direction = offset.normalize_or_zero();
    // It takes more to set someone going than to keep them going, and they need a way to stop in.
    let leeway = if person.desired_direction == Vec2::ZERO {
        0.35
    } else {
        0.1 + 0.35 * person.velocity.dot(direction).max(0.0)
    };
    let is_there = aim == own && own <= nearest && offset.length() < leeway + 0.3 * (crowding as f32).sqrt();
    if is_there { Vec2::ZERO } else { direction }
}

/// For someone in a state with a line. Having joined it, or been served, counts as a leg.
pub(in crate::sim) fn queue(
    world: &World,
    tables: &SceneTables,
    queues: &Queues,
    step: u32,
    slot: u32,
    person: &mut Person,
) -> Option<QueueReport> {
    let line = tables.states[person.row()].line;
    let desk = &queues.desks[line.desk as usize];
    let places = &queues.places[desk.first_place as usize..][..desk.places as usize];
    let Some(nearest) = nearest_in_sight(world, places, person.position) else {
        person.desired_direction = tables.fields.way(&world.walls, line.field, person.position).direction;
        return None;
    };
    if line.part == JOINING {
        let back = (desk.in_line as usize * EACH).min(places.len() - 1);
        person.desired_direction = way_to(world, places, (nearest, back), 0, person);
        person.role += NEXT_LEG * u32::from((back.saturating_sub(1)..=back + 2 * EACH).contains(&nearest));
        return None;
    }
    if desk.called == slot + 1 {
        person.role += NEXT_LEG;
        return None;
    }
    let (in_front, is_last) = (places[nearest].in_front, nearest == places.len() - 1);
    let crowding = if is_last && in_front as usize * EACH >= nearest { desk.in_line - in_front } else { 0 };
    person.desired_direction =
        way_to(world, places, (nearest, nearest.min(in_front as usize * EACH)), crowding.saturating_sub(1), person);
    let nearness = 1.0 - person.position.distance(places[0].position) / AT_THE_DESK;
    let claim = ((1.0 + 126.0 * nearness) as u32 * CLAIM_NEARNESS + slot, step + line.steps);
    let claim = (nearness > 0.0 && step >= desk.free_at).then_some((line.desk, claim.0, claim.1));
    Some(QueueReport { place: desk.first_place + nearest as u32, claim })
}
