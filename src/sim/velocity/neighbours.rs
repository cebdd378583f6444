//! The nearest people whom someone can see.

use glam::Vec2;

use super::{StepContext, squeeze};
use crate::{trigonometry, world::Segment};

#[derive(Debug, Clone, Copy)]
pub(super) struct Neighbour {
    /// In the sorted list.
    pub place: usize,
    pub offset: Vec2,
    pub distance: f32,
    /// A unit vector, even for two on one spot.
    pub towards: Vec2,
    /// Between the two bodies; negative if they overlap.
    pub gap: f32,
}

#[derive(Default)]
pub(super) struct Neighbours {
    /// The bits of a squared distance above a place, so that they sort by both.
    keys: Vec<u64>,
    /// The nearest first.
    pub found: Vec<Neighbour>,
}

impl Neighbours {
    /// Gives the distance to look in the next step, and the people per m² round them.
    pub fn find(&mut self, context: &StepContext, place: usize, range: f32, walls: &[Segment]) -> (f32, f32) {
        let (me, wanted) = (&context.agents[place], context.tables.steering.neighbours as usize);
        let (position, mut reach) = (me.person.position, me.sight.clamp(0.4, range));
        loop {
            self.gather(context, place, reach);
            let is_hidden = |key: &u64| {
                let other = context.grid.positions[*key as u32 as usize];
                let is_far = position.distance_squared(other) > context.world.wall_reach().powi(2);
                walls.iter().any(|wall| wall.blocks(position, other))
                    || (is_far && context.world.walls.between(other, position))
            };
            if !walls.is_empty() || reach > context.world.wall_reach() {
                self.keys.retain(|key| !is_hidden(key));
            }
            if self.keys.len() >= wanted || reach >= range {
                break;
            }
            reach = (reach * 1.4).min(range);
        }
        sort(&mut self.keys);
        self.found.clear();
        self.found.extend(self.keys.iter().take(wanted).map(|key| {
            let (place, distance) = (*key as u32 as usize, f32::from_bits((key >> 32) as u32).sqrt());
            let other = &context.agents[place];
            let offset = other.person.position - position;
            let apart = || {
                trigonometry::direction((me.slot ^ other.slot) as f32) * if me.slot < other.slot { 1.0 } else { -1.0 }
            };
            let towards = if distance > 1e-5 { offset / distance } else { apart() };
            let gap = distance - (me.radius + other.radius) * squeeze::share_kept(me, other, towards);
            Neighbour { place, offset, distance, towards, gap }
        }));
        let farthest = if self.found.len() < wanted { range } else { self.found[wanted - 1].distance };
        (farthest * 1.15, (self.found.len() as f32 + 0.5) / (std::f32::consts::PI * farthest.max(0.5).powi(2)))
    }

    fn gather(&mut self, context: &StepContext, own: usize, reach: f32) {
        let (position, mut count) = (context.grid.positions[own], 0);
        for run in context.grid.runs_near(position, reach) {
            self.keys.resize(self.keys.len().max(count + run.len()), 0);
            // With no branch on who is in reach, which cannot be predicted.
            for (other, place) in context.grid.positions[run.clone()].iter().zip(run) {
                let squared = other.distance_squared(position);
                self.keys[count] = u64::from(squared.to_bits()) << 32 | place as u64;
                count += usize::from((squared < reach * reach) & (place != own));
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
    let (mut short, mut sorted) = ([i32::MAX; FEW], [0; FEW]);
    short.iter_mut().zip(&*keys).zip(0..).for_each(|((short, key), index)| *short = (key >> 32) as i32 & !31 | index);
    for (own, key) in short.iter().zip(&*keys) {
        sorted[short.iter().map(|other| u32::from(other < own)).sum::<u32>() as usize] = *key;
    }
    keys.copy_from_slice(&sorted[..keys.len()]);
}
