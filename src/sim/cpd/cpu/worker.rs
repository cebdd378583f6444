//! Takes one tile through all the stages of a step.

use fearless_simd::prelude::*;
use glam::{IVec2, UVec2};

use super::{
    batch::{Batch, Wall},
    cones::TileMap,
    decide::decide,
    lanes::LANES,
    mates::Mate,
    navigate::{follow_fields, navigate},
    outline::{Stencils, apex, outline},
    queue::{QueueReport, Queues, queue},
    sense::sense,
    steer::steer,
    stopwatch::Stopwatch,
    sway::sway,
    tiles::{Found, Residents, TILE, Tiles, texel_of},
};
use crate::{
    sim::{
        COUNTED, ENTRY_ROOM, GLOW, Person, SceneTables, StepInput,
        cpd::{Explanation, MIDDLE, Phase, SUBTEXELS},
    },
    world::World,
};

/// What is the same for every tile in a step.
#[derive(Clone, Copy)]
pub(super) struct StepContext<'step> {
    pub world: &'step World,
    pub tables: &'step SceneTables,
    pub input: &'step StepInput,
    pub tiles: &'step Tiles,
    /// By slot; empty in a scene without groups.
    pub mates: &'step [Mate],
    pub queues: &'step Queues,
    pub timing: bool,
    pub watched: u32,
}

/// One tile's work in a step, and what came of it.
#[derive(Default)]
pub(super) struct Job {
    pub tile: usize,
    pub moved: Residents,
    /// The slot and the crowd of each who left the scene.
    pub left: Vec<(u32, usize)>,
    /// The crowd of each who counts for a near-collision.
    pub brushed: Vec<usize>,
    pub words: Vec<QueueReport>,
    /// The index of each candidate in the tile, and whether someone stands too near.
    pub candidates: Vec<(usize, bool)>,
    pub stopwatch: Stopwatch,
    pub explanation: Option<Box<Explanation>>,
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
    pub fn run(&mut self, context: StepContext, job: &mut Job) {
        let tile = context.tiles.at(job.tile);
        job.stopwatch = Stopwatch::start(context.timing);
        self.load(context, job.tile);
        job.stopwatch.lap(Phase::Gather);
        if self.slots.is_empty() && job.candidates.is_empty() {
            return;
        }
        self.draw(context, tile, &mut job.stopwatch);
        job.moved.reserve(self.slots.len());
        self.move_people(context, tile, job);
        for (candidate, crowded) in &mut job.candidates {
            let spot = context.input.candidates[*candidate].position;
            // The owner of a spot is the person nearest to it.
            let owner = self.map.owner_at(self.map.index(texel_of(&context.tables.uniforms, spot)));
            *crowded = owner > 0 && self.people[usize::from(owner) - 1].position.distance(spot) < ENTRY_ROOM;
        }
    }

    #[inline(always)]
    pub fn load(&mut self, context: StepContext, tile: usize) {
        context.tiles.gather(tile, &mut self.unsorted, &mut self.found);
        let inside = self.found.iter().filter(|found| found.is_inside()).count();
        let first_guest = inside.next_multiple_of(LANES);
        // With no branch in this loop, many reads from far memory are under way at once.
        let mut next = [first_guest, 0];
        self.people.resize((first_guest + self.found.len() - inside).next_multiple_of(LANES), Person::default());
        self.slots.resize(self.people.len(), 0);
        self.order.resize(self.found.len(), 0);
        for (found, index) in self.found.iter().zip(&mut self.order) {
            let next = &mut next[usize::from(found.is_inside())];
            (*index, self.slots[*next], self.people[*next]) = (*next as u32, found.slot, *context.tiles.person(found));
            *next += 1;
        }
        self.slots.truncate(inside);
        for end in next.into_iter().filter(|end| !end.is_multiple_of(LANES)) {
            let filler = self.people[end - 1];
            self.people[end..end.next_multiple_of(LANES)].fill(filler);
        }
    }

    #[inline(always)]
    pub fn draw(&mut self, context: StepContext, tile: IVec2, stopwatch: &mut Stopwatch) {
        let states = &context.tables.states;
        self.stencils.clear();
        for people in self.people.as_chunks().0 {
            let batch = Batch::load(self.simd, people, states);
            Wall::near(&context.world.walls, batch.body.position, context.world.wall_reach(), &mut self.walls);
            Wall::of_moving_obstacles(
                &context.input.moving_obstacles,
                batch.body.position,
                context.world.wall_reach(),
                &mut self.walls,
            );
            self.stencils.push(outline(context.tables, &batch, &self.walls));
        }
        stopwatch.lap(Phase::Outline);
        self.map.begin(tile);
        for index in self.order.iter().map(|&index| index as usize) {
            // Only people without bodies can crowd a tile past what 16 bits count; the rest then cast no cone.
            if let Ok(owner) = u16::try_from(index + 1) {
                let depth_offset = states[self.people[index].row()].depth_offset;
                self.map.draw(self.simd, &self.stencils[index / LANES], index % LANES, depth_offset, owner);
            }
        }
        stopwatch.lap(Phase::Cones);
    }

    #[inline(always)]
    fn move_people(&mut self, context: StepContext, tile: IVec2, job: &mut Job) {
        let SceneTables { uniforms, motion, states, .. } = context.tables;
        let is_swayed = !(context.mates.is_empty() && context.input.moving_obstacles.is_empty());
        for (number, (people, slots)) in self.people.as_chunks().0.iter().zip(self.slots.chunks(LANES)).enumerate() {
            let (mut batch, stencils) = (Batch::load(self.simd, people, states), &self.stencils[number]);
            self.walls.clear();
            if stencils.near_walls {
                Wall::near(&context.world.walls, batch.body.position, context.world.wall_reach(), &mut self.walls);
            }
            let senses = sense(uniforms, motion, &batch, stencils, &self.map, (number * LANES + 1) as u16);
            job.stopwatch.lap(Phase::Sense);
            let mut swayed = None;
            if is_swayed {
                swayed = Some(sway(
                    context.tables,
                    &mut batch,
                    (people, slots),
                    context.mates,
                    &context.input.moving_obstacles,
                ));
            }
            let forces = steer(
                context.tables,
                context.input.step,
                &mut batch,
                &self.walls,
                swayed.as_ref(),
                &senses,
                &self.people,
            );
            job.stopwatch.lap(Phase::Steer);
            let watched = batch.id.simd_eq(context.watched).to_bitmask();
            if let lane @ ..LANES = watched.trailing_zeros() as usize {
                job.explanation = Some(Box::new(Explanation {
                    person: people[lane],
                    corner: texel_of(uniforms, people[lane].position) - MIDDLE as i32,
                    cover: stencils.cover.map(|row| row[lane]),
                    owned: self.map.owned(self.simd, stencils, (number * LANES + 1) as u16).map(|row| row[lane]),
                    shift: senses.shift.lane(lane),
                    forces: forces.map(|force| force.lane(lane)),
                }));
            }

            let on_their_way = follow_fields(context.tables, &mut batch, &self.walls).to_bitmask();
            let ([x, y], mut moved) = (apex(uniforms, batch.body.position), batch.store());
            for (lane, (person, &slot)) in moved.iter_mut().zip(slots).enumerate() {
                if context.tables.decides || on_their_way >> lane & 1 == 0 || person.role / GLOW == COUNTED {
                    make_up_mind(context, slot, person, on_their_way >> lane & 1 == 1, job);
                }
                if person.is_present() {
                    job.moved.add(slot, (UVec2::new(x[lane], y[lane]) / SUBTEXELS).as_ivec2() - tile * TILE, person);
                } else {
                    job.left.push((slot, states[person.row()].crowd as usize));
                }
            }
            job.stopwatch.lap(Phase::Navigate);
        }
    }
}

/// The stages that take one person at a time. `has_way` says whether `follow_fields` has seen to their desired direction.
fn make_up_mind(context: StepContext, slot: u32, person: &mut Person, has_way: bool, job: &mut Job) {
    let StepContext { world, tables, input, queues, .. } = context;
    if (tables.decides && decide(world, tables, input.step, slot, person, &[])) || !has_way {
        navigate(world, tables, person);
    }
    let state = &tables.states[person.row()];
    job.brushed.extend((person.role / GLOW == COUNTED).then_some(state.crowd as usize));
    if state.line.part > 0 {
        job.words.extend(queue(world, tables, queues, input.step, slot, person));
    }
}
