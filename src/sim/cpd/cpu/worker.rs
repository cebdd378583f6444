//! Takes one tile through all the stages of a step.

use std::ops::Range;

use fearless_simd::prelude::*;
use glam::{IVec2, UVec2};

use super::{
    batch::{Batch, Wall},
    cones::TileMap,
    follow_fields::follow_fields,
    influences::Influences,
    lanes::LANES,
    outline::{Stencils, apex, outline},
    sense::sense,
    steer::steer,
    stopwatch::Stopwatch,
    tiles::{GHOST, Residents, TILE, TileEntry, Tiles, texel_of},
};
use crate::sim::{
    Person, StepInput,
    behaviour::{self, BehaviourContext, BehaviourEvents, admit::ENTRY_ROOM, groups::GroupMembers, links},
    cpd::{Explanation, MIDDLE, Phase, SUBTEXELS, bodies::BodyEdges},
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

/// One thread's memory, kept from step to step.
pub(super) struct Worker<S: Simd> {
    pub simd: S,
    pub map: TileMap,
    unsorted: Vec<TileEntry>,
    /// Everyone in the tile or its overlap, in the order of drawing.
    pub entries: Vec<TileEntry>,
    /// For each of `entries`, its index in `people`.
    pub order: Vec<u32>,
    /// Those in the tile and then those in its overlap, each padded to whole batches. An owner on the map is an index plus one.
    pub people: Vec<Person>,
    /// The slots of those in the tile.
    pub slots: Vec<u32>,
    /// One for each batch of `people`.
    pub stencils: Vec<Stencils<S>>,
    /// Those near each batch in turn, and where each batch's begin and end.
    walls: Vec<Wall<S>>,
    wall_ranges: Vec<Range<usize>>,
    casters: Vec<Wall<S>>,
}

impl<S: Simd> Worker<S> {
    pub fn new(simd: S) -> Self {
        Self {
            simd,
            map: TileMap::default(),
            unsorted: Vec::new(),
            entries: Vec::new(),
            order: Vec::new(),
            people: Vec::new(),
            slots: Vec::new(),
            stencils: Vec::new(),
            walls: Vec::new(),
            wall_ranges: Vec::new(),
            casters: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn step_tile(&mut self, context: StepContext, job: &mut TileJob) {
        let tile = context.tiles.at(job.tile);
        job.stopwatch = Stopwatch::start(context.is_timing);
        self.load(context.tiles, job.tile, !job.candidates.is_empty());
        job.stopwatch.lap(Phase::Gather);
        if self.slots.is_empty() && job.candidates.is_empty() {
            return;
        }
        self.draw(context, tile, &mut job.stopwatch);
        job.moved.reserve(self.slots.len());
        self.move_people(context, tile, job);
        for (candidate, is_crowded) in &mut job.candidates {
            let spot = context.input.candidates[*candidate].person.position;
            // The owner of a spot is the person nearest to it.
            let owner = self.map.owner_at(self.map.index(texel_of(&context.behaviour.tables.uniforms, spot)));
            *is_crowded = owner > 0 && self.people[usize::from(owner) - 1].position.distance(spot) < ENTRY_ROOM;
        }
    }

    /// Copies in the people of a tile and its overlap.
    #[inline(always)]
    pub fn load(&mut self, tiles: &Tiles, tile: usize, needs_whole_map: bool) {
        tiles.gather(tile, needs_whole_map, &mut self.unsorted, &mut self.entries);
        let inside = self.entries.iter().filter(|entry| entry.is_inside()).count();
        let first_outside = inside.next_multiple_of(LANES);
        let padded = (first_outside + self.entries.len() - inside).next_multiple_of(LANES);
        self.people.resize(padded, Person::default());
        self.slots.resize(padded, 0);
        self.order.resize(self.entries.len(), 0);
        // The next index for someone outside and inside. With no branch in the loop, many reads from far memory overlap.
        let mut next = [first_outside, 0];
        for (entry, index) in self.entries.iter().zip(&mut self.order) {
            let next = &mut next[usize::from(entry.is_inside())];
            *index = *next as u32;
            self.slots[*next] = entry.slot;
            self.people[*next] = *tiles.person(entry);
            *next += 1;
        }
        self.slots.truncate(inside);
        for end in next.into_iter().filter(|end| !end.is_multiple_of(LANES)) {
            let padding = self.people[end - 1];
            self.people[end..end.next_multiple_of(LANES)].fill(padding);
        }
    }

    /// The stages `outline` and `cones`.
    #[inline(always)]
    pub fn draw(&mut self, context: StepContext, tile: IVec2, stopwatch: &mut Stopwatch) {
        let BehaviourContext { world, tables, .. } = context.behaviour;
        self.stencils.clear();
        self.walls.clear();
        self.wall_ranges.clear();
        for people in self.people.as_chunks().0 {
            let batch = Batch::load(self.simd, people, &tables.states);
            let position = batch.body.position;
            let first = self.walls.len();
            Wall::near(&world.walls, position, world.wall_reach(), &mut self.walls);
            let fixed = first..self.walls.len();
            Wall::of_moving_obstacles(&context.input.moving_obstacles, position, world.wall_reach(), &mut self.walls);
            self.stencils.push(outline(tables, &batch, &self.walls[first..], &mut self.casters));
            self.walls.truncate(fixed.end);
            self.wall_ranges.push(fixed);
        }
        stopwatch.lap(Phase::Outline);
        self.map.begin(self.simd, tile);
        for index in self.order.iter().map(|&index| index as usize) {
            // Only people without bodies can crowd a tile past what 16 bits count; the rest then cast no cone.
            if let Ok(owner) = u16::try_from(index + 1) {
                let person = &self.people[index];
                let state = &tables.states[person.state_row()];
                self.map.draw(self.simd, &self.stencils[index / LANES], index % LANES, state.depth_offset, owner);
            }
        }
        stopwatch.lap(Phase::Cones);
    }

    /// The stages `sense` and `steer`, and then behaviour.
    #[inline(always)]
    fn move_people(&mut self, context: StepContext, tile: IVec2, job: &mut TileJob) {
        let BehaviourContext { world, tables, step, .. } = context.behaviour;
        let has_influences = !context.group_members.is_empty() || context.has_obstacles();
        let has_links = !world.building.links.is_empty();
        for (number, (people, slots)) in self.people.as_chunks().0.iter().zip(self.slots.chunks(LANES)).enumerate() {
            let mut batch = Batch::load(self.simd, people, &tables.states);
            let stencils = &self.stencils[number];
            let first_owner = (number * LANES + 1) as u16;
            let walls = &self.walls[self.wall_ranges[number].clone()];
            let mut senses = sense(&tables.uniforms, &tables.motion, &batch, stencils, &self.map, first_owner);
            if tables.uniforms.has_seats == 1 {
                senses.ignore_seated(&tables.states, people, &self.people);
            }
            job.stopwatch.lap(Phase::Sense);

            let mut influences = None;
            if has_influences {
                influences = Some(Influences::gather(context, &mut batch, people, slots));
            }
            let forces = steer(tables, step, &mut batch, walls, influences.as_ref(), &senses, &self.people);
            job.stopwatch.lap(Phase::Steer);
            if let lane @ ..LANES = batch.id.simd_eq(context.explained_id).to_bitmask().trailing_zeros() as usize {
                job.explanation = Some(Box::new(Explanation {
                    person: people[lane],
                    corner: texel_of(&tables.uniforms, people[lane].position) - MIDDLE as i32,
                    cover: stencils.cover.map(|row| row[lane]),
                    owned: self.map.owned(self.simd, stencils, first_owner).map(|row| row[lane]),
                    shift: senses.shift.lane(lane),
                    forces: forces.map(|force| force.lane(lane)),
                }));
            }

            let with_direction = follow_fields(tables, &mut batch, people, walls).to_bitmask();
            let [x, y] = apex(&tables.uniforms, batch.body.position);
            for (lane, (person, &slot)) in batch.store().iter_mut().zip(slots).enumerate() {
                let has_direction = with_direction >> lane & 1 == 1;
                let mut texel = (UVec2::new(x[lane], y[lane]) / SUBTEXELS).as_ivec2();
                // For most people in most steps, `update` would have nothing to do.
                let is_on_detour = tables.has_detours && context.behaviour.memory(slot).way_choice.is_on_detour();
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
