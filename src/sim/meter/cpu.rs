//! Twin of `occupancy.wgsl` and `measure.wgsl`.

use glam::{UVec2, Vec2};

use super::{Cell, MeasureShape, MeterUniforms, Track, service_levels_at, words::*};
use crate::{
    World,
    sim::{CpuEngine, STEP, lanes::lanes_of},
    world::{Building, DensityGrid, Door, NO_CHART, Segment},
};

#[derive(Clone)]
pub(in crate::sim) struct MeterState {
    pub(super) sums: Vec<u64>,
    pub(super) cells: Vec<Cell>,
    tracks: Vec<Track>,
    /// A bit for each slot whose track has someone.
    tracked: Vec<u64>,
}

pub(super) struct CpuMeter {
    pub state: MeterState,
    measures: Vec<MeasureShape>,
    edges: Vec<Segment>,
    /// The people in each square; zero between steps, so that an empty site costs nothing.
    occupancy: Vec<u32>,
    /// Those of the frame before.
    visits: Vec<Visit>,
    /// By slot, the id and the position of whoever is in it now; the id is 0 between steps.
    present: Vec<(u32, Vec2)>,
}

/// Someone in one frame. Visits are added up in several short loops, whose turns the processor can overlap.
struct Visit {
    position: Vec2,
    /// In m/s.
    speed: f32,
    /// The index of their square of the `DensityGrid`, and of their cell of the map.
    square: u32,
    cell: u32,
    /// People per m².
    density: f32,
}

fn square_of(uniforms: &MeterUniforms, position: Vec2) -> usize {
    let square = (position + uniforms.shift).as_uvec2().min(uniforms.squares - 1);
    (square.y * uniforms.squares.x + square.x) as usize
}

/// In the square of 2 m round a corner of the grid.
fn density_at(uniforms: &MeterUniforms, squares: &DensityGrid, occupancy: &[u32], corner: UVec2) -> f32 {
    let north_east = (corner.y * uniforms.squares.x + corner.x) as usize;
    let width = uniforms.squares.x as usize;
    let four = [north_east, north_east - 1, north_east - width, north_east - width - 1];
    let people: u32 = four.iter().map(|&square| occupancy[square]).sum();
    let ground: u32 = four.iter().map(|&square| u32::from(squares.ground[square])).sum();
    (people * DensityGrid::WHOLE) as f32 / ground.max(DensityGrid::WHOLE) as f32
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

fn is_in_doorway(Segment { start, end }: Segment, point: Vec2) -> bool {
    let (along, width) = (end - start).normalize_and_length();
    (0.0..=width).contains(&along.dot(point - start)) && along.perp_dot(point - start).abs() <= Door::HALF_DOORWAY
}

/// The way that someone passes a door who comes from a point.
fn way_from(Segment { start, end }: Segment, point: Vec2) -> u32 {
    if (end - start).perp_dot(point - start) > 0.0 { FORWARDS } else { BACKWARDS }
}

/// In fixed point, with so many parts to a unit.
fn parts(value: f32, parts: f32) -> u32 {
    (value * parts + 0.5) as u32
}

impl MeterState {
    /// From the GPU's buffers.
    pub(super) fn of(tracks: Vec<Track>, sums: Vec<u64>, cells: Vec<Cell>) -> Self {
        let bits = |tracks: &[Track]| tracks.iter().rev().fold(0, |bits, track| bits << 1 | u64::from(track.id != 0));
        let tracked = tracks.chunks(64).map(bits).collect();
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
                tracked: vec![0; slots.div_ceil(64)],
            },
            measures,
            edges,
            occupancy: vec![0; uniforms.squares.element_product() as usize],
            visits: Vec::new(),
            present: vec![(0, Vec2::ZERO); slots],
        }
    }

    pub fn measure_frame(&mut self, uniforms: &MeterUniforms, world: &World, crowd: &CpuEngine, step: u32) {
        // The tracks are then read in the order in which they lie in memory.
        let mut filled = vec![0u64; self.state.tracked.len()];
        crowd.for_each_person(|slot, person| {
            self.present[slot as usize] = (person.id, person.position);
            filled[slot as usize / 64] |= 1 << (slot % 64);
        });
        for (word, (now, before)) in filled.iter().zip(std::mem::take(&mut self.state.tracked)).enumerate() {
            for slot in lanes_of(now | before).map(|bit| 64 * word + bit) {
                let now = std::mem::take(&mut self.present[slot]);
                self.measure(uniforms, world, step, slot, now);
            }
        }
        self.state.tracked = filled;
        self.add_visits(uniforms, world);
    }

    #[inline(always)]
    fn measure(
        &mut self,
        uniforms: &MeterUniforms,
        world: &World,
        step: u32,
        slot: usize,
        (id, position): (u32, Vec2),
    ) {
        let track = self.state.tracks[slot];
        let mut next = Track { position, id, frames: 1, ..Track::default() };
        if uniforms.charts > 0 && id != 0 {
            next.surfaces = self.note_surface(
                uniforms,
                &world.building,
                (id == track.id).then_some(track.surfaces),
                position,
                step,
            );
        }
        if track.id != 0 {
            let stays = id == track.id;
            let mut moved = if stays { position - track.position } else { Vec2::ZERO };
            if uniforms.charts > 0 {
                // Twin of `across_seams` in `person.wgsl`.
                moved -= (moved / uniforms.chart_cell).round() * uniforms.chart_cell;
            }
            let steps = u32::from(stays) + u32::from(track.frames > 1);
            let speed = ((moved + track.moved).length() / (steps.max(1) as f32 * STEP)).min(FASTEST);
            let square = square_of(uniforms, track.position) as u32;
            self.visits.push(Visit { position: track.position, speed, square, cell: 0, density: 0.0 });
            if track.frames == 1 {
                self.state.add(PEOPLE, 1);
            }
            let crossed = self.pass_measures(&track, stays.then_some((position, moved)), speed, step);
            let doorway = match uniforms.doors {
                0 => 0,
                _ => self.pass_doors(uniforms, world, &track, stays.then_some((position, moved)), step),
            };
            if stays {
                next = Track { moved, frames: track.frames + 1, crossed, doorway, ..next };
            } else if uniforms.began == 0 || step - track.frames > uniforms.began {
                self.state.add(TRIPS, 1);
                self.state.add(TRAVEL, track.frames);
                self.state.raise(LONGEST, track.frames);
                self.state.raise(SHORTEST, !track.frames);
            }
        }
        self.state.tracks[slot] = next;
    }

    /// Counts someone who has come off a link onto another level. Gives their `Track::surfaces`, which were `before`.
    fn note_surface(
        &mut self,
        uniforms: &MeterUniforms,
        building: &Building,
        before: Option<u32>,
        position: Vec2,
        step: u32,
    ) -> u32 {
        let word = |chart: u32| FIRST_MEASURE + EACH_MEASURE * (uniforms.measures + chart);
        let now = building.chart_of(building.locate(position).surface) as u32;
        let before = before.unwrap_or(now | NO_CHART << 16);
        let [last, last_level] = [before & 0xffff, before >> 16];
        if now >= uniforms.levels {
            return now | last_level << 16;
        }
        self.state.raise(word(now) + LAST, step);
        if last >= uniforms.levels && last_level != now && last_level != NO_CHART {
            self.state.add(word(last) + if now > last_level { FORWARDS } else { BACKWARDS }, 1);
            self.state.raise(word(last) + FIRST, !step);
            self.state.raise(word(last) + LAST, step);
        }
        now | now << 16
    }

    fn add_visits(&mut self, uniforms: &MeterUniforms, world: &World) {
        let Self { state, occupancy, visits, .. } = self;
        visits.iter().for_each(|visit| occupancy[visit.square as usize] += 1);
        let squares = world.squares();
        for visit in visits.iter_mut() {
            let corner = (visit.position + uniforms.shift + 0.5).as_uvec2().clamp(UVec2::ONE, uniforms.squares - 1);
            let cell = if uniforms.cell == 1 { corner } else { corner / uniforms.cell };
            visit.cell = cell.y * uniforms.cells.x + cell.x;
            visit.density = density_at(uniforms, squares, occupancy, corner).min(DENSEST);
        }
        let [mut speeds, mut squared_speeds, mut densities, mut dense_visits] = [0; 4];
        for &Visit { position, speed, square, cell, density } in visits.iter() {
            let is_dense = u32::from(density > uniforms.dense_above);
            speeds += u64::from(parts(speed, FINE_PARTS));
            squared_speeds += u64::from(parts(speed * speed, FINE_PARTS));
            densities += u64::from(parts(density, FINE_PARTS));
            dense_visits += u64::from(is_dense);
            let levels = service_levels_at(&world.building, position);
            state.add(FIRST_LEVEL + levels.iter().filter(|from| density >= **from).count() as u32, 1);
            let cell = &mut state.cells[cell as usize];
            cell.visits = cell.visits.wrapping_add(1);
            cell.density = cell.density.wrapping_add(parts(density, COARSE));
            cell.dense_visits = cell.dense_visits.wrapping_add(is_dense);
            occupancy[square as usize] = 0;
        }
        let words = [VISITS, SPEED, SPEED_SQUARED, DENSITY, DENSE_VISITS];
        for (word, sum) in words.into_iter().zip([visits.len() as u64, speeds, squared_speeds, densities, dense_visits])
        {
            state.sums[word as usize] += sum;
        }
        visits.clear();
    }

    /// Counts someone who leaves a doorway on its far side, or leaves the scene in it. So those who are jostled to and
    /// fro count once. Gives their `Track::doorway`. `next` is as for `pass_measures`.
    fn pass_doors(
        &mut self,
        uniforms: &MeterUniforms,
        world: &World,
        track: &Track,
        next: Option<(Vec2, Vec2)>,
        step: u32,
    ) -> u32 {
        if let Some(door) = (track.doorway >> 1).checked_sub(1) {
            let line = world.doors[door as usize].line;
            let way = track.doorway & 1;
            if next.is_some_and(|(position, _)| is_in_doorway(line, position)) {
                return track.doorway;
            }
            if next.is_none_or(|(_, moved)| way_from(line, track.position + moved) != way) {
                let word = FIRST_MEASURE + EACH_MEASURE * (uniforms.measures + uniforms.charts + door);
                self.state.add(word + way, 1);
                self.state.raise(word + FIRST, !step);
                self.state.raise(word + LAST, step);
            }
        }
        let is_near = |at: Vec2| world.squares().near_doors[square_of(uniforms, at)] == 1;
        let Some((position, moved)) = next.filter(|(position, _)| is_near(*position)) else { return 0 };
        let entered = world.doors.iter().zip(1..).find(|(door, _)| is_in_doorway(door.line, position));
        entered.map_or(0, |(door, number)| number << 1 | way_from(door.line, position - moved))
    }

    /// Gives the lines that they have crossed by now. `next` is their next position, and the move to it in plan.
    #[inline(always)]
    fn pass_measures(&mut self, track: &Track, next: Option<(Vec2, Vec2)>, speed: f32, step: u32) -> u32 {
        let mut crossed = track.crossed;
        for (shape, index) in self.measures.iter().zip(0..) {
            let edges = &self.edges[shape.first_edge as usize..][..shape.edges as usize];
            let word = FIRST_MEASURE + EACH_MEASURE * index;
            if let [line] = edges {
                // A move across a seam is tried on both charts.
                let crossing = |(to, moved): (Vec2, Vec2)| match moved == to - track.position {
                    true => crossing(*line, track.position, to),
                    false => {
                        crossing(*line, track.position, track.position + moved).or(crossing(*line, to - moved, to))
                    }
                };
                let Some(is_forwards) = next.filter(|_| crossed >> index & 1 == 0).and_then(crossing) else {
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
