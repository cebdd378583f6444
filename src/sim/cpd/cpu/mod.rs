//! The step on the CPU. The map is cut into overlapping tiles, and one thread takes a tile through all the stages.

mod admit;
mod cones;
pub(in crate::sim) mod navigate;
mod outline;
mod rows;
mod sense;
mod steer;

use std::cell::RefCell;

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::{SUBTEXELS, Sensed, Stencil};
use crate::{
    sim::{Offer, Person, Stage, Tables, Tally},
    world::World,
};
use cones::{OVERLAP, TILE, TileMap};

pub(crate) struct CpuCrowd {
    pub people: Vec<Person>,
    pub tallies: Vec<Tally>,
    grid: IVec2,
    tiles: Vec<Tile>,
}

#[derive(Default)]
struct Tile {
    at: IVec2,
    /// The slots of everyone in the tile or its overlap, in order.
    slots: Vec<u32>,
    /// Each candidate in the tile, and the slot of the owner of their spot.
    candidates: Vec<(usize, Option<u32>)>,
    moved: Vec<(u32, Person)>,
}

#[derive(Default)]
struct Scratch {
    map: TileMap,
    stencils: Vec<Stencil>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

fn texel_of(stage: &Stage, position: Vec2) -> IVec2 {
    (position * stage.subtexels_per_metre).map(f32::round_ties_even).as_ivec2() / SUBTEXELS as i32
}

impl CpuCrowd {
    pub fn new(world: &World, people: Vec<Person>, tallies: Vec<Tally>) -> Self {
        let grid = ((world.size / world.texel).as_ivec2() + OVERLAP) / TILE + 1;
        let tiles = (0..grid.element_product()).map(|index| Tile { at: IVec2::new(index % grid.x, index / grid.x), ..Tile::default() });
        Self { people, tallies, grid, tiles: tiles.collect() }
    }

    pub fn step(&mut self, world: &World, tables: &Tables, offer: &Offer) {
        self.sort_into_tiles(&tables.stage, offer);
        let people = &self.people;
        self.tiles.par_iter_mut().filter(|tile| !tile.slots.is_empty()).for_each(|tile| {
            SCRATCH.with_borrow_mut(|scratch| advance(tile, scratch, world, tables, offer, people));
        });
        for (slot, person) in self.tiles.iter_mut().flat_map(|tile| tile.moved.drain(..)) {
            self.people[slot as usize] = person;
            if !person.is_present() {
                self.tallies[person.crowd()].left += 1;
                self.tallies[person.crowd()].last_exit = offer.step;
            }
        }
        let mut nearest = vec![Person::default(); offer.candidates.len()];
        for &(candidate, owner) in self.tiles.iter().flat_map(|tile| &tile.candidates) {
            nearest[candidate] = owner.map(|slot| self.people[slot as usize]).unwrap_or_default();
        }
        for intake in &offer.intakes {
            let crowd = intake.crowd as usize;
            admit::admit(intake, &tables.crowds[crowd], &offer.candidates, &nearest, &mut self.people, &mut self.tallies[crowd]);
        }
    }

    fn sort_into_tiles(&mut self, stage: &Stage, offer: &Offer) {
        for tile in &mut self.tiles {
            tile.slots.clear();
            tile.candidates.clear();
        }
        for (slot, person) in self.people.iter().enumerate().filter(|(_, person)| person.is_present()) {
            let texel = texel_of(stage, person.position);
            let (low, high) = ((texel - OVERLAP) / TILE, (texel + OVERLAP) / TILE);
            for y in low.y..=high.y {
                for x in low.x..=high.x {
                    self.tiles[(y * self.grid.x + x) as usize].slots.push(slot as u32);
                }
            }
        }
        for (index, candidate) in offer.candidates.iter().enumerate() {
            let tile = texel_of(stage, candidate.position) / TILE;
            self.tiles[(tile.y * self.grid.x + tile.x) as usize].candidates.push((index, None));
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512dq+avx512vpopcntdq+bmi2", "x86_64+avx2+bmi2+popcnt"))]
fn advance(tile: &mut Tile, scratch: &mut Scratch, world: &World, tables: &Tables, offer: &Offer, people: &[Person]) {
    let Tables { stage, motion, crowds, .. } = tables;
    scratch.map.begin(tile.at);
    scratch.stencils.clear();
    for (index, &slot) in tile.slots.iter().enumerate() {
        let person = &people[slot as usize];
        let crowd = &crowds[person.crowd()];
        let stencil = outline::outline(stage, motion, crowd, world.walls.near(person.position), person);
        if let Ok(owner) = u16::try_from(index + 1) {
            scratch.map.draw(&stencil, crowd.depth_offset, owner);
        }
        scratch.stencils.push(stencil);
    }
    for (index, (&slot, stencil)) in tile.slots.iter().zip(&scratch.stencils).enumerate() {
        let person = &people[slot as usize];
        if texel_of(stage, person.position) / TILE != tile.at {
            continue;
        }
        let crowd = &crowds[person.crowd()];
        let sensed: Sensed = sense::sense(stage, motion, crowd, person, stencil, &scratch.map, (index + 1) as u16);
        let others = sensed.neighbours.iter().take_while(|&&owner| owner != 0).map(|&owner| &people[tile.slots[owner as usize - 1] as usize]);
        let mut moved = steer::steer(stage, motion, crowd, world.walls.near(person.position), offer.step, person, &sensed, others);
        navigate::navigate(world, tables, &mut moved);
        tile.moved.push((slot, moved));
    }
    for (candidate, nearest) in &mut tile.candidates {
        let owner = scratch.map.owner_at(texel_of(stage, offer.candidates[*candidate].position));
        *nearest = owner.checked_sub(1).map(|index| tile.slots[index as usize]);
    }
}
