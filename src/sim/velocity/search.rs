//! Finds the nearest people whom someone can see.

use fearless_simd::{f32x16, i32x8, prelude::*, u32x8};

use super::{StepContext, agent::Agent};
use crate::sim::grid::Grid;

/// A search begins at this many times the distance of the last step's farthest neighbour, and at least so many metres.
pub(super) const SEARCH_MARGIN: f32 = 1.15;
const LEAST_SEARCH_RADIUS: f32 = 0.4;
/// It widens by this factor until it has found enough.
const SEARCH_WIDENING: f32 = 1.4;
/// Someone in a seat within this many metres slows those who pass.
const PASSING_SEAT_DISTANCE: f32 = 0.5;

/// The candidates in a vector.
const WIDTH: usize = 8;
const COUNTING: [u32; WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7];
/// Up to so many are sorted in vectors.
const FEW: usize = 3 * WIDTH;
/// The lists go on for so many past their candidates.
const ROOM: usize = 4 * WIDTH;

/// One thread's memory.
#[derive(Default)]
pub(super) struct NeighbourSearch {
    /// The first `count` are the candidates: the bits of their squared distances, which sort as those do, and their
    /// indices.
    distances: Vec<u32>,
    indices: Vec<u32>,
    count: usize,
}

impl NeighbourSearch {
    /// Gives the indices of the nearest within `range` metres whom no wall hides, the nearest first; and whether the
    /// agent is passing someone in a seat.
    #[inline(always)]
    pub fn find<S: Simd>(&mut self, simd: S, context: &StepContext, index: usize, range: f32) -> (&[u32], bool) {
        let me = &context.agents[index];
        let wanted = context.tables.steering.neighbours as usize;
        let mut reach = me.search_radius.clamp(LEAST_SEARCH_RADIUS, range);
        let mut is_passing_seat = false;
        loop {
            self.gather(simd, context.grid, index, reach);
            if context.world.walls.are_any_near(me.person.position, reach) {
                self.drop_hidden(context, me);
            }
            if context.tables.uniforms.has_seats == 1 {
                is_passing_seat |= self.drop_seated(context, me);
            }
            if self.count >= wanted || reach >= range {
                break;
            }
            reach = (reach * SEARCH_WIDENING).min(range);
        }
        match self.count {
            count if count <= 2 * WIDTH => self.sort_few::<S, 2>(simd),
            ..=FEW => self.sort_few::<S, 3>(simd),
            _ => self.sort_many(),
        }
        (&self.indices[..self.count.min(wanted)], is_passing_seat)
    }

    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, grid: &Grid, own: usize, reach: f32) {
        let position = grid.position(own);
        let mut count = 0;
        for run in grid.runs_near(position, reach) {
            let room = count + run.len() + ROOM;
            if self.indices.len() < room {
                self.indices.resize(room, 0);
                self.distances.resize(room, 0);
            }
            let (all_distances, all_indices) = (&mut self.distances[..room], &mut self.indices[..room]);
            // Two vectors hold most runs, and then no branch depends on their lengths.
            let mut first = run.start;
            loop {
                let x = f32x16::from_slice(simd, &grid.xs[first..][..2 * WIDTH]) - position.x;
                let y = f32x16::from_slice(simd, &grid.ys[first..][..2 * WIDTH]) - position.y;
                let (low, high) = (x * x + y * y).split();
                let mut found = [(u32x8::splat(simd, 0), u32x8::splat(simd, 0), 0); 2];
                for (half, squared) in [low, high].into_iter().enumerate() {
                    let indices = u32x8::load_array(simd, COUNTING) + (first + half * WIDTH) as u32;
                    let is_other = indices.cast_signed().simd_lt(run.end as i32) & indices.simd_ne(own as u32);
                    let is_near = squared.simd_lt(reach * reach) & is_other;
                    let near = is_near.to_bitmask().count_ones() as usize;
                    found[half] = (squared.to_bits().compress(is_near), indices.compress(is_near), near);
                }
                for (distances, indices, near) in found {
                    distances.store_slice(&mut all_distances[count..][..WIDTH]);
                    indices.store_slice(&mut all_indices[count..][..WIDTH]);
                    count += near;
                }
                first += 2 * WIDTH;
                if first >= run.end {
                    break;
                }
            }
        }
        self.count = count;
    }

    fn retain(&mut self, mut keeps: impl FnMut(usize) -> bool) {
        let mut kept = 0;
        for candidate in 0..self.count {
            (self.distances[kept], self.indices[kept]) = (self.distances[candidate], self.indices[candidate]);
            kept += usize::from(keeps(self.indices[kept] as usize));
        }
        self.count = kept;
    }

    fn drop_hidden(&mut self, StepContext { world, grid, .. }: &StepContext, me: &Agent) {
        let position = me.person.position;
        let walls = world.walls.near(position);
        self.retain(|index| {
            let other = grid.position(index);
            let is_far = position.distance_squared(other) > world.wall_reach().powi(2);
            !(walls.iter().any(|wall| wall.blocks(position, other)) || (is_far && world.walls.between(other, position)))
        });
    }

    /// Says whether one of those in seats is near.
    fn drop_seated(&mut self, context: &StepContext, me: &Agent) -> bool {
        let is_seated = |agent: &Agent| context.tables.states[agent.person.state_row()].is_seated == 1;
        let mut is_passing_seat = false;
        self.retain(|index| {
            let other = &context.agents[index];
            is_passing_seat |=
                is_seated(other) && other.person.position.distance(me.person.position) < PASSING_SEAT_DISTANCE;
            !is_seated(me) && !is_seated(other)
        });
        is_passing_seat
    }

    /// Sorts the indices of candidates who fit in so many vectors. Each is put in place by counting the nearer ones,
    /// which takes no branch.
    #[inline(always)]
    fn sort_few<S: Simd, const VECTORS: usize>(&mut self, simd: S) {
        let mut keys = [[0; WIDTH]; VECTORS];
        for (vector, keys) in keys.iter_mut().enumerate() {
            // Their numbers take the lowest bits, so that no two are equal.
            let numbers = u32x8::load_array(simd, COUNTING) + (vector * WIDTH) as u32;
            let distances = u32x8::from_slice(simd, &self.distances[vector * WIDTH..][..WIDTH]);
            let distances = numbers.simd_lt(self.count as u32).select(distances, u32x8::splat(simd, u32::MAX >> 1));
            *keys = (distances & !31 | numbers).cast_signed().to_array();
        }
        let mut places = [i32x8::splat(simd, 0); VECTORS];
        for &other in keys.as_flattened() {
            for (place, &own) in places.iter_mut().zip(&keys) {
                *place -= i32x8::load_array(simd, own).simd_gt(other).to_vector();
            }
        }
        let mut unsorted = [[0; WIDTH]; VECTORS];
        unsorted.as_flattened_mut().copy_from_slice(&self.indices[..VECTORS * WIDTH]);
        let sorted = &mut self.indices[..ROOM];
        for (places, indices) in places.iter().zip(unsorted) {
            for (place, index) in places.to_array().into_iter().zip(indices) {
                sorted[place as usize % ROOM] = index;
            }
        }
    }

    fn sort_many(&mut self) {
        let mut candidates: Vec<_> = self.distances.iter().zip(self.indices.iter().copied()).take(self.count).collect();
        candidates.sort_unstable();
        self.indices.iter_mut().zip(candidates).for_each(|(index, (_, sorted))| *index = sorted);
    }
}
