//! The nearest people whom someone can see.

use glam::Vec2;

use super::{StepContext, agent::Agent, squeeze};
use crate::{trigonometry, world::Segment};

/// A search begins at this many times the distance of the last step's farthest neighbour, and at least so many metres.
const SEARCH_MARGIN: f32 = 1.15;
const LEAST_SEARCH_RADIUS: f32 = 0.4;
/// It widens by this factor until it has found enough.
const SEARCH_WIDENING: f32 = 1.4;
/// Someone in a seat within this many metres slows those who pass.
const PASSING_SEAT_DISTANCE: f32 = 0.5;
/// Density is taken over at least this many metres.
const LEAST_DENSITY_RADIUS: f32 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Neighbour {
    /// An index into the step's agents.
    pub index: usize,
    pub offset: Vec2,
    pub distance: f32,
    /// A unit vector, even for two on one spot.
    pub towards: Vec2,
    /// Between the two bodies; negative if they overlap.
    pub gap: f32,
}

impl Neighbour {
    /// The sum of the two radii, in metres.
    #[inline]
    pub fn radii(&self) -> f32 {
        self.distance - self.gap
    }
}

/// What a search tells of how crowded it is.
pub(super) struct Crowding {
    /// In metres.
    pub next_search_radius: f32,
    /// People per m².
    pub density: f32,
    /// Whether they are passing someone in a seat, who is no neighbour to avoid.
    pub is_passing_seat: bool,
}

/// One thread's memory.
#[derive(Default)]
pub(super) struct NeighbourSearch {
    /// The bits of a squared distance above an index, so that they sort by both.
    keys: Vec<u64>,
    /// The nearest first.
    pub found: Vec<Neighbour>,
}

impl NeighbourSearch {
    /// Fills `found` with the nearest within `range` metres whom no wall hides.
    pub fn find(&mut self, context: &StepContext, index: usize, range: f32, walls: &[Segment]) -> Crowding {
        let me = &context.agents[index];
        let wanted = context.tables.steering.neighbours as usize;
        let position = me.person.position;
        let mut reach = me.search_radius.clamp(LEAST_SEARCH_RADIUS, range);
        let is_seated = |agent: &Agent| context.tables.states[agent.person.state_row()].is_seated == 1;
        let mut is_passing_seat = false;
        loop {
            self.gather(context, index, reach);
            let is_hidden = |key: &u64| {
                let other = context.grid.positions[*key as u32 as usize];
                let is_far = position.distance_squared(other) > context.world.wall_reach().powi(2);
                walls.iter().any(|wall| wall.blocks(position, other))
                    || (is_far && context.world.walls.between(other, position))
            };
            if !walls.is_empty() || reach > context.world.wall_reach() {
                self.keys.retain(|key| !is_hidden(key));
            }
            if context.tables.uniforms.has_seats == 1 {
                self.keys.retain(|key| {
                    let other = &context.agents[*key as u32 as usize];
                    is_passing_seat |=
                        is_seated(other) && other.person.position.distance(position) < PASSING_SEAT_DISTANCE;
                    !is_seated(me) && !is_seated(other)
                });
            }
            if self.keys.len() >= wanted || reach >= range {
                break;
            }
            reach = (reach * SEARCH_WIDENING).min(range);
        }
        sort(&mut self.keys);
        self.found.clear();
        self.found.extend(self.keys.iter().take(wanted).map(|key| {
            let index = *key as u32 as usize;
            let distance = f32::from_bits((key >> 32) as u32).sqrt();
            let other = &context.agents[index];
            let offset = other.person.position - position;
            let apart = || {
                trigonometry::direction((me.slot ^ other.slot) as f32) * if me.slot < other.slot { 1.0 } else { -1.0 }
            };
            let towards = if distance > 1e-5 { offset / distance } else { apart() };
            let gap = distance - (me.radius + other.radius) * squeeze::share_kept(me, other, towards);
            Neighbour { index, offset, distance, towards, gap }
        }));
        let farthest = if self.found.len() < wanted { range } else { self.found[wanted - 1].distance };
        let area = std::f32::consts::PI * farthest.max(LEAST_DENSITY_RADIUS).powi(2);
        // The person counts too, and the farthest neighbour, who stands on the rim, by half.
        Crowding {
            next_search_radius: farthest * SEARCH_MARGIN,
            density: (self.found.len() as f32 + 0.5) / area,
            is_passing_seat,
        }
    }

    fn gather(&mut self, context: &StepContext, own: usize, reach: f32) {
        let position = context.grid.positions[own];
        let mut count = 0;
        for run in context.grid.runs_near(position, reach) {
            self.keys.resize(self.keys.len().max(count + run.len()), 0);
            // With no branch on who is in reach, which cannot be predicted.
            for (other, index) in context.grid.positions[run.clone()].iter().zip(run) {
                let squared = other.distance_squared(position);
                self.keys[count] = u64::from(squared.to_bits()) << 32 | index as u64;
                count += usize::from((squared < reach * reach) & (index != own));
            }
        }
        self.keys.truncate(count);
    }
}

/// A few are put in place by counting the smaller ones, which takes no branch.
fn sort(keys: &mut [u64]) {
    const FEW: usize = 24;
    if keys.len() > FEW {
        return keys.sort_unstable();
    }
    let mut short = [i32::MAX; FEW];
    let mut sorted = [0; FEW];
    short.iter_mut().zip(&*keys).zip(0..).for_each(|((short, key), index)| *short = (key >> 32) as i32 & !31 | index);
    for (own, key) in short.iter().zip(&*keys) {
        sorted[short.iter().map(|other| u32::from(other < own)).sum::<u32>() as usize] = *key;
    }
    keys.copy_from_slice(&sorted[..keys.len()]);
}
