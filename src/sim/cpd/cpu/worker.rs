//! Takes one tile through all the stages of a step.

use fearless_simd::prelude::*;
use glam::IVec2;

use super::{
    batch::{Batch, Wall},
    cones::TileMap,
    lanes::LANES,
    navigate::navigate,
    outline::{Stencils, outline},
    sense::sense,
    steer::steer,
    stopwatch::Stopwatch,
    tiles::{Found, Residents, Tiles, texel_of},
};
use crate::{
    sim::{ENTRY_ROOM, Offer, Person, STEP, Tables, cpd::Phase},
    world::World,
};

/// What is the same for every tile in a step.
#[derive(Clone, Copy)]
pub(super) struct Frozen<'step> {
    pub world: &'step World,
    pub tables: &'step Tables,
    pub offer: &'step Offer,
    pub tiles: &'step Tiles,
    pub timing: bool,
}

/// One tile's work in a step, and what came of it.
#[derive(Default)]
pub(super) struct Job {
    pub tile: usize,
    pub moved: Residents,
    /// The slot and the crowd of each who left the scene.
    pub left: Vec<(u32, usize)>,
    /// The index of each candidate in the tile, and whether someone stands too near.
    pub candidates: Vec<(usize, bool)>,
    pub stopwatch: Stopwatch,
}

/// One thread's memory, kept from step to step.
pub(super) struct Worker<S: Simd> {
    simd: S,
    pub map: TileMap,
    unsorted: Vec<Found>,
    pub found: Vec<Found>,
    /// Those in the tile and then those in its overlap, each filled up to whole batches. An owner on the map is an index plus one.
    pub people: Vec<Person>,
    /// The slots of those in the tile.
    pub slots: Vec<u32>,
    /// For each of `found`, its index in `people`.
    pub order: Vec<u32>,
    pub stencils: Vec<Stencils<S>>,
    walls: Vec<Wall<S>>,
}

impl<S: Simd> Worker<S> {
    pub fn new(simd: S) -> Self {
        let (unsorted, found, people, slots, order, stencils, walls) = Default::default();
        Self { simd, map: TileMap::default(), unsorted, found, people, slots, order, stencils, walls }
    }

    #[inline(always)]
    pub fn run(&mut self, frozen: Frozen, job: &mut Job) {
        let tile = frozen.tiles.at(job.tile);
        job.stopwatch = Stopwatch::start(frozen.timing);
        self.load(frozen, job.tile);
        job.stopwatch.lap(Phase::Gather);
        if self.slots.is_empty() && job.candidates.is_empty() {
            return;
        }
        self.draw(frozen, tile, &mut job.stopwatch);
        self.move_people(frozen, tile, job);
        for (candidate, crowded) in &mut job.candidates {
            let spot = frozen.offer.candidates[*candidate].position;
            // The owner of a spot is the person nearest to it.
            let owner = self.map.owner_at(self.map.index(texel_of(&frozen.tables.stage, spot)));
            *crowded = owner > 0 && self.people[usize::from(owner) - 1].position.distance(spot) < ENTRY_ROOM;
        }
    }

    #[inline(always)]
    pub fn load(&mut self, frozen: Frozen, tile: usize) {
        frozen.tiles.gather(&frozen.tables.stage, tile, &mut self.unsorted, &mut self.found);
        self.people.clear();
        self.slots.clear();
        self.order.resize(self.found.len(), 0);
        for inside in [true, false] {
            for (found, index) in
                self.found.iter().zip(&mut self.order).filter(|(found, _)| found.is_inside() == inside)
            {
                *index = self.people.len() as u32;
                self.people.push(*frozen.tiles.person(found));
                self.slots.extend(inside.then_some(found.slot));
            }
            if let Some(&filler) = self.people.last() {
                self.people.resize(self.people.len().next_multiple_of(LANES), filler);
            }
        }
    }

    #[inline(always)]
    pub fn draw(&mut self, frozen: Frozen, tile: IVec2, stopwatch: &mut Stopwatch) {
        let Tables { stage, motion, crowds, .. } = frozen.tables;
        self.stencils.clear();
        for people in self.people.as_chunks().0 {
            let batch = Batch::load(self.simd, people, crowds);
            Wall::near(&frozen.world.walls, batch.body.position, frozen.world.wall_reach(), &mut self.walls);
            self.stencils.push(outline(stage, motion, &batch, &self.walls));
        }
        stopwatch.lap(Phase::Outline);
        self.map.begin(tile);
        for index in self.order.iter().map(|&index| index as usize) {
            // Only people without bodies can crowd a tile past what 16 bits count; the rest then cast no cone.
            if let Ok(owner) = u16::try_from(index + 1) {
                let depth_offset = crowds[self.people[index].crowd()].depth_offset;
                self.map.draw(self.simd, &self.stencils[index / LANES], index % LANES, depth_offset, owner);
            }
        }
        stopwatch.lap(Phase::Cones);
    }

    #[inline(always)]
    fn move_people(&mut self, frozen: Frozen, tile: IVec2, job: &mut Job) {
        let Tables { stage, motion, crowds, .. } = frozen.tables;
        for (number, (people, slots)) in self.people.as_chunks().0.iter().zip(self.slots.chunks(LANES)).enumerate() {
            let batch = Batch::load(self.simd, people, crowds);
            Wall::near(&frozen.world.walls, batch.body.position, frozen.world.wall_reach(), &mut self.walls);
            let senses = sense(stage, motion, &batch, &self.stencils[number], &self.map, (number * LANES + 1) as u16);
            job.stopwatch.lap(Phase::Sense);
            let moves = steer(stage, motion, frozen.offer.step, &batch, &self.walls, &senses, &self.people);
            job.stopwatch.lap(Phase::Steer);
            let position = batch.body.position + moves.velocity * STEP;
            for (lane, &slot) in slots.iter().enumerate() {
                let mut person = Person {
                    position: position.lane(lane),
                    velocity: moves.velocity.lane(lane),
                    facing: moves.facing.lane(lane),
                    density: moves.density[lane],
                    impatience: moves.impatience[lane],
                    ..people[lane]
                };
                navigate(frozen.world, frozen.tables, &mut person);
                if person.is_present() {
                    job.moved.add(stage, tile, slot, person);
                } else {
                    job.left.push((slot, person.crowd()));
                }
            }
            job.stopwatch.lap(Phase::Navigate);
        }
    }
}
