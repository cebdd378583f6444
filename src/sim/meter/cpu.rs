//! Twin of `occupancy.wgsl` and `measure.wgsl`.

use glam::{UVec2, Vec2};

use super::{Cell, MeasureShape, MeterUniforms, SERVICE_LEVELS, Track, words::*};
use crate::{
    World,
    sim::{CpuEngine, Person, STEP},
    world::{DensityGrid, Segment},
};

#[derive(Clone)]
pub(in crate::sim) struct MeterState {
    pub(super) sums: Vec<u64>,
    pub(super) cells: Vec<Cell>,
    tracks: Vec<Track>,
    /// The slots whose tracks have someone.
    tracked: Vec<u32>,
}

pub(super) struct CpuMeter {
    pub state: MeterState,
    measures: Vec<MeasureShape>,
    edges: Vec<Segment>,
    /// The people in each square; zero between steps, so that an empty site costs nothing.
    occupancy: Vec<u32>,
    counted: Vec<usize>,
    /// For each slot, whether someone is in it now.
    is_filled: Vec<bool>,
}

fn square_of(uniforms: &MeterUniforms, position: Vec2) -> usize {
    let square = (position + uniforms.shift).as_uvec2().min(uniforms.squares - 1);
    (square.y * uniforms.squares.x + square.x) as usize
}

fn is_inside(edges: &[Segment], point: Vec2) -> bool {
    let is_crossed = |Segment { start, end }: &&Segment| {
        (start.y > point.y) != (end.y > point.y)
            && ((*end - *start).perp_dot(point - *start) > 0.0) == (end.y > start.y)
    };
    edges.iter().filter(is_crossed).count() % 2 == 1
}

/// Whether a move ends on the line's right, if it crosses. One that ends on the line has not crossed yet.
fn crossing(Segment { start, end }: Segment, from: Vec2, to: Vec2) -> Option<bool> {
    let [before, after] = [from, to].map(|at| (end - start).perp_dot(at - start));
    let is_between = (to - from).perp_dot(start - from) * (to - from).perp_dot(end - from) <= 0.0;
    (before * after <= 0.0 && after != 0.0 && is_between).then_some(after < 0.0)
}

/// In fixed point, with so many parts to a unit.
fn parts(value: f32, parts: f32) -> u32 {
    (value * parts + 0.5) as u32
}

impl MeterState {
    /// From the GPU's buffers.
    pub(super) fn of(tracks: Vec<Track>, sums: Vec<u64>, cells: Vec<Cell>) -> Self {
        let tracked = (0..).zip(&tracks).filter(|(_, track)| track.id != 0).map(|(slot, _)| slot).collect();
        Self { sums, cells, tracks, tracked }
    }

    fn add(&mut self, word: u32, amount: u32) {
        self.sums[word as usize] += u64::from(amount);
    }

    fn raise(&mut self, word: u32, value: u32) {
        self.sums[word as usize] = self.sums[word as usize].max(value.into());
    }
}

impl CpuMeter {
    pub fn new(world: &World, uniforms: &MeterUniforms, slots: usize) -> Self {
        let (measures, edges) = super::measures(world);
        let cells = vec![Cell::default(); uniforms.cells.element_product() as usize];
        Self {
            state: MeterState {
                sums: vec![0; uniforms.words()],
                cells,
                tracks: vec![Track::default(); slots],
                tracked: Vec::new(),
            },
            measures,
            edges,
            occupancy: vec![0; uniforms.squares.element_product() as usize],
            counted: Vec::new(),
            is_filled: vec![false; slots],
        }
    }

    pub fn measure_frame(&mut self, uniforms: &MeterUniforms, squares: &DensityGrid, crowd: &CpuEngine, step: u32) {
        let before = std::mem::take(&mut self.state.tracked);
        self.counted.extend(before.iter().map(|slot| square_of(uniforms, self.state.tracks[*slot as usize].position)));
        self.counted.iter().for_each(|square| self.occupancy[*square] += 1);
        self.state.tracked.reserve(before.len());
        crowd.for_each_person(|slot, person| {
            self.measure(uniforms, squares, step, slot as usize, person);
            self.state.tracked.push(slot);
            self.is_filled[slot as usize] = true;
        });
        for slot in before {
            if !self.is_filled[slot as usize] {
                self.measure(uniforms, squares, step, slot as usize, &Person::default());
            }
        }
        self.state.tracked.iter().for_each(|slot| self.is_filled[*slot as usize] = false);
        self.counted.drain(..).for_each(|square| self.occupancy[square] = 0);
    }

    /// In the square of 2 m round a corner of the grid.
    fn density_at(&self, uniforms: &MeterUniforms, squares: &DensityGrid, corner: UVec2) -> f32 {
        let north_east = (corner.y * uniforms.squares.x + corner.x) as usize;
        let width = uniforms.squares.x as usize;
        let four = [north_east, north_east - 1, north_east - width, north_east - width - 1];
        let people = four.map(|square| self.occupancy[square]);
        let ground = four.map(|square| u32::from(squares.ground[square]));
        (people.iter().sum::<u32>() * DensityGrid::WHOLE) as f32
            / ground.iter().sum::<u32>().max(DensityGrid::WHOLE) as f32
    }

    fn measure(
        &mut self,
        uniforms: &MeterUniforms,
        squares: &DensityGrid,
        step: u32,
        slot: usize,
        &Person { id, position, .. }: &Person,
    ) {
        let track = self.state.tracks[slot];
        let mut next = Track { position, id, frames: 1, ..Track::default() };
        if track.id != 0 {
            let stays = id == track.id;
            let moved = if stays { position - track.position } else { Vec2::ZERO };
            let steps = u32::from(stays) + u32::from(track.frames > 1);
            let speed = ((moved + track.moved).length() / (steps.max(1) as f32 * STEP)).min(FASTEST);
            self.visit(uniforms, squares, &track, speed);
            let crossed = self.pass_measures(&track, stays.then_some(position), speed, step);
            if stays {
                next = Track { moved, frames: track.frames + 1, crossed, ..next };
            } else if uniforms.began == 0 || step - track.frames > uniforms.began {
                self.state.add(TRIPS, 1);
                self.state.add(TRAVEL, track.frames);
                self.state.raise(LONGEST, track.frames);
                self.state.raise(SHORTEST, !track.frames);
            }
        }
        self.state.tracks[slot] = next;
    }

    fn visit(&mut self, uniforms: &MeterUniforms, squares: &DensityGrid, track: &Track, speed: f32) {
        let corner = (track.position + uniforms.shift + 0.5).as_uvec2().clamp(UVec2::ONE, uniforms.squares - 1);
        let density = self.density_at(uniforms, squares, corner).min(DENSEST);
        let state = &mut self.state;
        let is_dense = u32::from(density > uniforms.dense_above);
        state.add(VISITS, 1);
        state.add(SPEED, parts(speed, FINE_PARTS));
        state.add(SPEED_SQUARED, parts(speed * speed, FINE_PARTS));
        state.add(DENSITY, parts(density, FINE_PARTS));
        state.add(DENSE_VISITS, is_dense);
        state.add(PEOPLE, (track.frames == 1).into());
        state.add(FIRST_LEVEL + SERVICE_LEVELS.iter().filter(|from| density >= **from).count() as u32, 1);
        let cell = &mut state.cells[(corner.y / uniforms.cell * uniforms.cells.x + corner.x / uniforms.cell) as usize];
        cell.visits = cell.visits.wrapping_add(1);
        cell.density = cell.density.wrapping_add(parts(density, COARSE));
        cell.dense_visits = cell.dense_visits.wrapping_add(is_dense);
    }

    /// Gives the lines that they have crossed by now.
    fn pass_measures(&mut self, track: &Track, next: Option<Vec2>, speed: f32, step: u32) -> u32 {
        let mut crossed = track.crossed;
        for (shape, index) in self.measures.iter().zip(0..) {
            let edges = &self.edges[shape.first_edge as usize..][..shape.edges as usize];
            let word = FIRST_MEASURE + EACH_MEASURE * index;
            if let [line] = edges {
                let Some(is_forwards) =
                    next.filter(|_| crossed >> index & 1 == 0).and_then(|to| crossing(*line, track.position, to))
                else {
                    continue;
                };
                crossed |= 1 << index;
                self.state.add(word + if is_forwards { FORWARDS } else { BACKWARDS }, 1);
                self.state.raise(word + FIRST, !step);
                self.state.raise(word + LAST, step);
            } else if track.position.clamp(shape.low, shape.high) == track.position && is_inside(edges, track.position)
            {
                self.state.add(word + VISITS, 1);
                self.state.add(word + SPEED, parts(speed, FINE_PARTS));
            }
        }
        crossed
    }
}
