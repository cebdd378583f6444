//! Gives seats and standing spots to those who come near a goal that has them.
//!
//! Who holds which spot is worked out anew from everyone's memories in each round, so leaving frees a spot by itself.

use std::collections::BTreeMap;

use glam::{IVec2, Vec2};

use super::PlanningContext;
use crate::{
    random::Rng,
    sim::{Memory, Person},
    world::{SpotKind, SpotRange, UNREACHABLE},
};

/// People claim a spot from this many metres before a place or seats, and from so many before a plain goal with a wait.
const CLAIMING_DISTANCE: f32 = 15.0;
const WAIT_CLAIMING_DISTANCE: f32 = 3.0;
/// Each person weighs so many free spots from all over the goal, and those that are free among so many of the nearest.
const RANDOM_CANDIDATES: usize = 32;
const NEAREST_CANDIDATES: usize = 48;

// A spot's cost is in people per m² round it. These say what else is worth as much.

/// The seconds of walking to a place, so that the slow stay nearer. People spread about this far along a platform that
/// has one person per m² by its entrance.
const PLACE_WALK_SECONDS: f32 = 60.0;
/// In metres. Those who wait at a plain goal have already arrived, and go only a few steps farther.
const WAIT_WALK: f32 = 6.0;
/// The same for seats, where people choose mostly by taste.
const SEAT_WALK: f32 = 200.0;
/// What a spot gains by lying within this many metres of a wall or a pillar.
const SHELTER_GAIN: f32 = 0.25;
const SHELTER_DISTANCE: f32 = 0.7;
/// What each person who walks through a spot's square costs, and the side of those squares in metres.
const PASSER_COST: f32 = 0.3;
const PASSER_SQUARE: f32 = 2.0;
/// The most that taste adds to a standing spot, and to a seat.
const STANDING_TASTE: f32 = 0.15;
const SEAT_TASTE: f32 = 1.0;
/// The cost of a seat that a group takes with a free one on each side, which leaves gaps too small for other groups.
const GAP_COST: f32 = 1.0;
/// The cost of each member of a group who is not beside the others.
const PARTED_COST: f32 = 100.0;

/// Density round a spot is taken within this many metres.
const DENSITY_RADIUS: f32 = 1.6;
/// Spots are side by side up to this many times the distance of the nearest, and up to so many metres.
const BESIDE_FACTOR: f32 = 1.3;
const BESIDE_DISTANCE: f32 = 1.2;

pub(super) fn claim_spots(context: PlanningContext, memories: &mut [Memory]) {
    let goals = &context.world.goals;
    let mut is_taken = vec![false; context.world.spots.all.len()];
    let mut seekers = BTreeMap::<usize, Vec<usize>>::new();
    for (slot, person) in context.everyone() {
        let memory = &mut memories[slot];
        let goal = context.goal_of(person).and_then(|goal| Some((goal, goals[goal].spots.as_ref()?)));
        let is_there = |spot: &u32| goal.is_some_and(|(_, spots)| spots.indices.contains(&(*spot as usize)));
        let claimed = memory.claimed_spot().filter(is_there).or(memory.kept_seat().filter(is_there));
        memory.set_claimed_spot(claimed);
        for spot in claimed.into_iter().chain(memory.kept_seat()) {
            is_taken[spot as usize] = true;
        }
        if let (Some((goal, spots)), None) = (goal, claimed)
            && is_near(context, goal, spots.kind, person)
        {
            seekers.entry(goal).or_default().push(slot);
        }
    }
    for (goal, mut slots) in seekers {
        let Some(spots) = &goals[goal].spots else { continue };
        // The nearest choose first, so that those who have waited beside a full goal are the first to get in.
        let field = goals[goal].field().unwrap_or_default();
        slots.sort_by_cached_key(|&slot| context.remaining(field, &context.people[slot]).to_bits());
        let free = spots.indices.clone().filter(|&spot| !is_taken[spot]).collect();
        let passers = if spots.kind == SpotKind::Seats { BTreeMap::new() } else { passers(context, goal) };
        let rng = Rng::new(context.tables.uniforms.seed.into(), u64::from(context.steps) << 32 | goal as u64);
        Allocator { context, goal, spots, is_taken: &mut is_taken, free, passers, rng }.serve(&slots, memories);
    }
}

fn is_near(context: PlanningContext, goal: usize, kind: SpotKind, person: &Person) -> bool {
    let goal = &context.world.goals[goal];
    let distance = match kind {
        // These are as good as tickets.
        SpotKind::Seats if goal.stay => return true,
        SpotKind::Wait => WAIT_CLAIMING_DISTANCE,
        _ => CLAIMING_DISTANCE,
    };
    goal.field().is_some_and(|field| context.remaining(field, person) <= distance)
}

fn square_of(position: Vec2) -> [i32; 2] {
    (position / PASSER_SQUARE).as_ivec2().max(IVec2::ZERO).into()
}

/// How many people walk through each square on their way elsewhere.
fn passers(context: PlanningContext, goal: usize) -> BTreeMap<[i32; 2], f32> {
    let mut passers = BTreeMap::new();
    for (_, person) in context.everyone() {
        if person.is_walking() && context.goal_of(person) != Some(goal) {
            *passers.entry(square_of(person.position)).or_default() += 1.0;
        }
    }
    passers
}

/// Shares out one goal's free spots, in one round.
struct Allocator<'run> {
    context: PlanningContext<'run>,
    goal: usize,
    spots: &'run SpotRange,
    /// For the spots of all goals.
    is_taken: &'run mut [bool],
    /// Those that were free as the round began. The ones taken since are dropped as they are met.
    free: Vec<usize>,
    passers: BTreeMap<[i32; 2], f32>,
    rng: Rng,
}

impl Allocator<'_> {
    fn serve(&mut self, seekers: &[usize], memories: &mut [Memory]) {
        let context = self.context;
        let is_kept = self.spots.kind == SpotKind::Seats && context.world.goals[self.goal].stay;
        let mut without_room = 0;
        for &slot in seekers {
            let own_spot = |member: usize| {
                let claims = memories[member].claimed_spot().into_iter().chain(memories[member].kept_seat());
                claims.map(|spot| spot as usize).find(|spot| self.spots.indices.contains(spot))
            };
            if own_spot(slot).is_some() {
                continue;
            }
            // Seats that are kept are taken for the whole group at once, even for members who lag behind.
            let is_coming = |member: usize| is_kept || context.goal_of(&context.people[member]) == Some(self.goal);
            let others =
                context.group_of(slot).filter(|&other| other != slot && own_spot(other).is_none() && is_coming(other));
            let members: Vec<usize> = std::iter::once(slot).chain(others).collect();
            let beside = context.group_of(slot).find_map(own_spot);
            let chosen = self.choose(&context.people[slot], members.len(), beside);
            if chosen.is_empty() {
                memories[slot].set_overflow_number(without_room);
                without_room += 1;
            }
            for (member, spot) in members.into_iter().zip(chosen) {
                self.is_taken[spot] = true;
                if is_kept {
                    memories[member].set_kept_seat(Some(spot as u32));
                }
                if context.goal_of(&context.people[member]) == Some(self.goal) {
                    memories[member].set_claimed_spot(Some(spot as u32));
                }
            }
        }
    }

    /// Free spots for up to `size` people who are with `person`. `beside` is a spot that one of their group already has.
    fn choose(&mut self, person: &Person, size: usize, beside: Option<usize>) -> Vec<usize> {
        let mut candidates = self.random_free_spots();
        if candidates.is_empty() {
            return Vec::new();
        }
        let anchor = beside.map_or(person.position, |spot| self.position(spot));
        let nearest = self.spots.by_position.nearest_neighbor_iter(anchor.into()).take(NEAREST_CANDIDATES);
        candidates.extend(nearest.map(|point| point.data).filter(|&spot| !self.is_taken[spot]));
        let mut best = (f32::INFINITY, Vec::new());
        for first in candidates {
            let walk = self.context.remaining(self.context.world.spots.all[first].field, person);
            if walk >= UNREACHABLE {
                continue;
            }
            let together = self.side_by_side(first, size);
            let parted = PARTED_COST * (size - together.len()) as f32;
            let cost = match beside {
                Some(_) => anchor.distance(self.position(first)),
                None => self.cost(first, walk.max(anchor.distance(self.position(first))), person, size),
            };
            if parted + cost < best.0 {
                best = (parted + cost, together);
            }
        }
        best.1
    }

    fn position(&self, spot: usize) -> Vec2 {
        self.context.world.spots.all[spot].position
    }

    fn random_free_spots(&mut self) -> Vec<usize> {
        let mut found = Vec::new();
        while found.len() < RANDOM_CANDIDATES.min(self.free.len()) {
            let index = (self.rng.unit() * self.free.len() as f64) as usize;
            match self.is_taken[self.free[index]] {
                true => _ = self.free.swap_remove(index),
                false => found.push(self.free[index]),
            }
        }
        found
    }

    /// The spots next to one: along its row, or all round in a place.
    fn neighbours(&self, spot: usize) -> Vec<usize> {
        let position = self.position(spot);
        let near = self.spots.by_position.locate_within_distance(position.into(), BESIDE_DISTANCE * BESIDE_DISTANCE);
        let mut near: Vec<usize> = near.map(|point| point.data).collect();
        near.retain(|&other| other != spot && !self.context.world.walls.between(position, self.position(other)));
        let nearest = near.iter().map(|&other| position.distance(self.position(other))).fold(f32::MAX, f32::min);
        near.retain(|&other| position.distance(self.position(other)) <= BESIDE_FACTOR * nearest);
        near
    }

    /// Up to `size` free spots that hang together, from `first` outwards.
    fn side_by_side(&self, first: usize, size: usize) -> Vec<usize> {
        let mut found = vec![first];
        let mut visited = 0;
        while found.len() < size && visited < found.len() {
            for other in self.neighbours(found[visited]) {
                if found.len() < size && !self.is_taken[other] && !found.contains(&other) {
                    found.push(other);
                }
            }
            visited += 1;
        }
        found
    }

    /// What a spot that is `walk` metres off is worth avoiding, to someone in a group of `size`.
    fn cost(&mut self, spot: usize, walk: f32, person: &Person, size: usize) -> f32 {
        let taste = self.rng.unit() as f32;
        if self.spots.kind == SpotKind::Seats {
            let has_groups = size > 1 || self.context.tables.states[person.state_row()].crowd_slots.has_groups();
            let leaves_gaps = || self.neighbours(spot).into_iter().filter(|&other| !self.is_taken[other]).count() > 1;
            return walk / SEAT_WALK + SEAT_TASTE * taste + GAP_COST * f32::from(has_groups && leaves_gaps());
        }
        let position = self.position(spot);
        let is_sheltered = self.context.world.walls.clearance(position) < SHELTER_DISTANCE;
        let place_walk = PLACE_WALK_SECONDS * person.free_speed.max(0.1);
        let walk_worth = if self.spots.kind == SpotKind::Wait { WAIT_WALK } else { place_walk };
        self.density_at(position)
            + walk / walk_worth
            + PASSER_COST * self.passers.get(&square_of(position)).copied().unwrap_or(0.0)
            + STANDING_TASTE * taste
            - SHELTER_GAIN * f32::from(is_sheltered)
    }

    /// Claimed spots per m², the nearer counting for more.
    fn density_at(&self, position: Vec2) -> f32 {
        let near = self.spots.by_position.locate_within_distance(position.into(), DENSITY_RADIUS * DENSITY_RADIUS);
        let taken = near.filter(|point| self.is_taken[point.data]);
        let weights: f32 = taken.map(|point| 1.0 - position.distance(self.position(point.data)) / DENSITY_RADIUS).sum();
        // The volume of the cone of weights.
        weights / (std::f32::consts::FRAC_PI_3 * DENSITY_RADIUS * DENSITY_RADIUS)
    }
}
