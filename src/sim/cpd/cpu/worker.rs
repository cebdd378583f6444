//! Takes one tile through all the stages of a step.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use glam::{IVec2, UVec2};

use super::{
    cones::TileMap,
    influences::Influences,
    outline::{Stencils, apex, outline},
    sense::sense,
    steer::steer,
    stopwatch::Stopwatch,
    tiles::{GHOST, Residents, TILE, TileEntry, Tiles, people_of, texel_of},
    walls::Wall,
};
use crate::sim::{
    Person, StepInput,
    behaviour::{
        self, BehaviourContext, BehaviourEvents, admit::ENTRY_ROOM, follow_fields::follow_fields, groups::GroupMembers,
        links,
    },
    cpd::{Explanation, MIDDLE, Phase, SUBTEXELS, bodies::BodyEdges},
    lanes::{Batch, LANES, Words},
    near_collision,
};

/// What is the same for every tile in a step.
#[derive(Clone, Copy)]
pub(super) struct StepContext<'step> {
    pub behaviour: BehaviourContext<'step>,
    pub input: &'step StepInput,
    /// Everyone as the step begins.
    pub tiles: &'step Tiles,
    pub group_members: &'step GroupMembers,
    /// By slot; none in a scene without rigid bodies.
    pub body_edges: &'step [BodyEdges],
    pub is_timing: bool,
    /// The id of someone whose step is to be explained, or 0.
    pub explained_id: u32,
}

impl StepContext<'_> {
    #[inline(always)]
    pub fn has_obstacles(&self) -> bool {
        !(self.input.moving_obstacles.is_empty() && self.body_edges.is_empty())
    }
}

/// One tile's work in a step, and what came of it.
#[derive(Default)]
pub(super) struct TileJob {
    pub tile: usize,
    /// The tile's people after the step.
    pub moved: Residents,
    /// Those whom a link has taken out of the tile, and the ghosts of those near a seam; each with their slot and texel.
    pub elsewhere: Vec<(u32, IVec2, Person)>,
    pub events: BehaviourEvents,
    /// The index of each spawn candidate in the tile, and whether someone stands too near.
    pub candidates: Vec<(usize, bool)>,
    pub stopwatch: Stopwatch,
    pub explanation: Option<Box<Explanation>>,
}

/// A `Worker` for any instruction set. The whole of `step_tile` is compiled once for each.
pub(super) trait AnyWorker: Send {
    fn run(&mut self, context: StepContext, job: &mut TileJob);
}

impl<S: Simd> AnyWorker for Worker<S> {
    fn run(&mut self, context: StepContext, job: &mut TileJob) {
        self.simd.vectorize(
            #[inline(always)]
            || self.step_tile(context, job),
        );
    }
}

pub(super) fn new_worker(level: Level) -> Box<dyn AnyWorker> {
    dispatch!(level, simd => Box::new(Worker::new(simd)) as Box<dyn AnyWorker>)
}

/// One thread's memory, kept from step to step.
pub(super) struct Worker<S: Simd> {
    simd: S,
    pub map: TileMap,
    /// The owners of those in the tile, and of those in its overlap.
    owners: [Vec<u32>; 2],
    /// The first so many are those of the batches in the tile.
    stencils: Vec<Stencils<S>>,
    batches: usize,
    /// Those near each of these batches in turn, and where each batch's begin and end.
    walls: Vec<Wall<S>>,
    wall_ranges: Vec<Range<usize>>,
    casters: Vec<Wall<S>>,
}

impl<S: Simd> Worker<S> {
    pub fn new(simd: S) -> Self {
        Self {
            simd,
            map: TileMap::default(),
            owners: Default::default(),
            stencils: Vec::new(),
            batches: 0,
            walls: Vec::new(),
            wall_ranges: Vec::new(),
            casters: Vec::new(),
        }
    }

    #[inline(always)]
    fn step_tile(&mut self, context: StepContext, job: &mut TileJob) {
        let tile = context.tiles.at(job.tile);
        job.stopwatch = Stopwatch::start(context.is_timing);
        let entries = context.tiles.gather(job.tile, !job.candidates.is_empty());
        if entries.len() <= 1 {
            return;
        }
        self.draw(context, tile, &entries, &mut job.stopwatch);
        job.moved.reserve(self.owners[0].len());
        self.move_people(context, tile, &entries, job);
        for (candidate, is_crowded) in &mut job.candidates {
            let spot = context.input.candidates[*candidate].person.position;
            // The owner of a spot is the person nearest to it.
            let owner = self.map.owner_at(self.map.index(texel_of(&context.behaviour.tables.uniforms, spot)));
            *is_crowded = owner > 0 && entries[owner as usize].person.position.distance(spot) < ENTRY_ROOM;
        }
    }

    /// One for each batch of the people in the tile, once they are drawn.
    #[inline(always)]
    pub fn stencils(&self) -> &[Stencils<S>] {
        &self.stencils[..self.batches]
    }

    /// Tells those in the tile from those in its overlap, with no branch on it.
    #[inline(always)]
    fn split(&mut self, entries: &[TileEntry]) {
        let [inside, outside] = &mut self.owners;
        inside.resize(entries.len(), 0);
        outside.resize(entries.len(), 0);
        let mut count = 0;
        for (earlier, entry) in entries.iter().skip(1).enumerate() {
            inside[count] = earlier as u32 + 1;
            outside[earlier - count] = earlier as u32 + 1;
            count += usize::from(entry.is_inside);
        }
        inside.truncate(count);
        outside.truncate(entries.len().saturating_sub(count + 1));
        self.batches = count.div_ceil(LANES);
    }

    /// The stages `outline` and `cones`.
    #[inline(always)]
    pub fn draw(&mut self, context: StepContext, tile: IVec2, entries: &[TileEntry], stopwatch: &mut Stopwatch) {
        let BehaviourContext { world, tables, .. } = context.behaviour;
        self.split(entries);
        self.map.begin(tile, entries.len());
        stopwatch.lap(Phase::Gather);
        self.walls.clear();
        self.wall_ranges.clear();
        // Those in the overlap are only drawn, so they take turns with one more.
        self.stencils.resize_with(self.stencils.len().max(self.batches + 1), || Stencils::new(self.simd));
        for (number, owners) in self.owners[0].chunks(LANES).chain(self.owners[1].chunks(LANES)).enumerate() {
            let is_inside = number < self.batches;
            let stencils = &mut self.stencils[number.min(self.batches)];
            let padded =
                owners.try_into().unwrap_or_else(|_| std::array::from_fn(|lane| owners[lane.min(owners.len() - 1)]));
            (stencils.owners, stencils.lanes) = (Words::load_array(self.simd, padded), owners.len());
            let batch = Batch::load(self.simd, people_of(entries, padded), &tables.states);
            let position = batch.body.position;
            let first = self.walls.len();
            Wall::near(&world.walls, position, world.wall_reach(), &mut self.walls);
            let fixed = first..if is_inside { self.walls.len() } else { first };
            Wall::of_moving_obstacles(&context.input.moving_obstacles, position, world.wall_reach(), &mut self.walls);
            outline(tables, &batch, &self.walls[first..], is_inside, &mut self.casters, stencils);
            self.walls.truncate(fixed.end);
            self.wall_ranges.push(fixed);
            stopwatch.lap(Phase::Outline);
            self.map.draw(stencils, batch.depth_offset);
            stopwatch.lap(Phase::Cones);
        }
        self.map.finish(self.simd);
        stopwatch.lap(Phase::Cones);
    }

    /// The stages `sense` and `steer`, and then behaviour.
    #[inline(always)]
    fn move_people(&self, context: StepContext, tile: IVec2, entries: &[TileEntry], job: &mut TileJob) {
        let BehaviourContext { world, tables, step, .. } = context.behaviour;
        let has_influences = !context.group_members.is_empty() || context.has_obstacles();
        let has_links = !world.building.links.is_empty();
        for (stencils, walls) in self.stencils().iter().zip(&self.wall_ranges) {
            let people = people_of(entries, stencils.owners.to_array());
            let mut slots = [0; LANES];
            for (slot, owner) in slots.iter_mut().zip(stencils.owners.to_array()) {
                *slot = entries[owner as usize].slot;
            }
            let slots = &slots[..stencils.lanes];
            let mut batch = Batch::load(self.simd, people, &tables.states);
            let walls = &self.walls[walls.clone()];
            let mut senses = sense(&tables.uniforms, &tables.motion, &batch, stencils, &self.map);
            if tables.uniforms.has_seats == 1 {
                senses.ignore_seated(&tables.states, people, entries);
            }
            job.stopwatch.lap(Phase::Sense);

            let mut influences = None;
            if has_influences {
                influences = Some(Influences::gather(context, &mut batch, people, slots));
            }
            let forces = steer(tables, step, &mut batch, walls, influences.as_ref(), &senses, entries);
            job.stopwatch.lap(Phase::Steer);
            if let lane @ ..LANES = batch.id.simd_eq(context.explained_id).to_bitmask().trailing_zeros() as usize {
                job.explanation = Some(Box::new(Explanation {
                    person: *people[lane],
                    corner: texel_of(&tables.uniforms, people[lane].position) - MIDDLE as i32,
                    cover: stencils.in_lane(&stencils.cover, lane),
                    owned: stencils.in_lane(&self.map.owned(stencils), lane),
                    shift: senses.shift.lane(lane),
                    forces: forces.map(|force| force.lane(lane)),
                }));
            }

            let with_direction = follow_fields(&world.walls, tables, &mut batch, people).to_bitmask();
            let [x, y] = apex(&tables.uniforms, batch.body.position);
            for (lane, (person, &slot)) in batch.store().iter_mut().zip(slots).enumerate() {
                let has_direction = with_direction >> lane & 1 == 1;
                let mut texel = (UVec2::new(x[lane], y[lane]) / SUBTEXELS).as_ivec2();
                // For most people in most steps, `update` would have nothing to do.
                let is_on_detour = context.behaviour.is_on_detour(slot);
                let is_at_link = has_links && links::is_concerned(world, person, context.behaviour.memory(slot));
                if tables.decides || !has_direction || is_on_detour || is_at_link || near_collision::is_counted(person)
                {
                    behaviour::update(context.behaviour, slot, person, has_direction, &mut job.events);
                    // A seat, a one-way line or a link may have changed their step.
                    texel = texel_of(&tables.uniforms, person.position);
                    if is_at_link && person.is_present() {
                        if let Some(ghost) = person.ghost(&tables.uniforms) {
                            job.elsewhere.push((GHOST, texel_of(&tables.uniforms, ghost.position), ghost));
                        }
                        if (texel - tile * TILE).as_uvec2().max_element() >= TILE as u32 {
                            job.elsewhere.push((slot, texel, *person));
                            continue;
                        }
                    }
                }
                if person.is_present() {
                    job.moved.add(slot, texel - tile * TILE, person);
                }
            }
            job.stopwatch.lap(Phase::Navigate);
        }
    }
}
