//! Carries a running crowd over into an edited scene.
//!
//! A crowd whose number, mix, speed or start has changed is placed afresh. The people of the others keep their
//! positions, ids, states and goals, as far as those still exist.

use std::{collections::HashMap, sync::Arc};

use geo::{Contains, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;
use rstar::RTree;

use super::{
    Backend, CrowdCounters, InitialState, Person, Population, SceneTables, Simulation, behaviour::navigate,
    relocation::Relocation, seconds,
};
use crate::{
    Error,
    gpu::Gpu,
    random::Rng,
    scene::{Crowd, Fault, index_of},
    world::{self, CompiledState, PointGrid, Posture, Segment, Tuning, WALL_GAP, World},
};

/// How far someone has got: a `Person::state_row` and their `Person::goals_reached`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress {
    state_row: usize,
    goals_reached: u32,
}

/// One crowd of a world, with that world's tables.
#[derive(Clone, Copy)]
struct CrowdIn<'world> {
    world: &'world World,
    tables: &'world SceneTables,
    index: usize,
}

fn has_same_people(old: &Crowd, new: &Crowd) -> bool {
    if old.is_scheduled() && new.is_scheduled() {
        return (old.groups, &old.mix, old.speed) == (new.groups, &new.mix, new.speed);
    }
    let is_placed_alike = old.rate.is_some() || old.refill.is_some() || old.start == new.start;
    (old.count, old.groups, &old.mix, old.speed) == (new.count, new.groups, &new.mix, new.speed)
        && (old.rate.is_some(), old.refill.is_some(), old.headcount())
            == (new.rate.is_some(), new.refill.is_some(), new.headcount())
        && old.is_scheduled() == new.is_scheduled()
        && is_placed_alike
}

/// Whether everyone who has entered `old` could have entered `new`. Their waves may differ.
fn has_ids_for(old: &world::Crowd, new: &world::Crowd) -> bool {
    old.is_endless() == new.is_endless() && old.total() <= new.total()
}

/// The index in `new` of a spot of `old` that is still where it was.
fn same_spot(old: &World, spot: u32, new: &World, relocation: &Relocation) -> Option<u32> {
    /// In metres.
    const TOLERANCE: f32 = 0.05;
    let has_it =
        |goal: &&world::Goal| goal.spots.as_ref().is_some_and(|spots| spots.indices.contains(&(spot as usize)));
    let goal = &new.goals[index_of(&new.scene.goals, &old.goals.iter().find(has_it)?.name)?];
    let position = relocation.point(old.spots.all[spot as usize].position);
    let mut near = goal.spots.as_ref()?.by_position.locate_within_distance(position.into(), TOLERANCE * TOLERANCE);
    near.next().map(|point| point.data as u32)
}

/// For each crowd of `new`, the crowd of `old` whose people it takes over: by index if there are as many, else by name.
fn predecessors(old: &World, new: &World) -> Vec<Option<usize>> {
    let mut is_free = vec![true; old.scene.crowds.len()];
    let are_as_many = old.crowds.len() == new.crowds.len();
    let predecessor = |(index, crowd): (usize, &Crowd)| {
        let corresponds =
            |other: &usize| if are_as_many { *other == index } else { old.scene.crowds[*other].name == crowd.name };
        let found = (0..is_free.len())
            .filter(corresponds)
            .filter(|&other| has_ids_for(&old.crowds[other], &new.crowds[index]))
            .find(|&other| is_free[other] && has_same_people(&old.scene.crowds[other], crowd))?;
        is_free[found] = false;
        Some(found)
    };
    new.scene.crowds.iter().enumerate().map(predecessor).collect()
}

/// What in a crowd of `new` comes nearest to someone's progress in `old`: the same part of the same state if its route
/// is unchanged, else a part that heads for the same goal, else the state's beginning.
fn progress_in(new: &World, crowd: usize, old: &World, progress: Progress) -> Progress {
    let was = old.state(progress.state_row);
    // A goal that is only renamed keeps its index.
    let is_same_goal = |before: &usize, now: &usize| match index_of(&new.scene.goals, &old.goals[*before].name) {
        Some(named) => named == *now,
        None => before == now && old.goals.len() == new.goals.len(),
    };
    let is_part =
        |state: &CompiledState, crowd| state.crowd == crowd && state.kind == was.kind && state.name == was.name;
    let parts: Vec<usize> = (0..new.states.len()).filter(|&index| is_part(&new.states[index], crowd)).collect();

    let earlier = &old.states[..progress.state_row % old.states.len()];
    let part_number = earlier.iter().filter(|state| is_part(state, was.crowd)).count();
    let is_unchanged = |now: &CompiledState| {
        let phase = |state: &CompiledState| state.queue.map(|(_, phase)| phase);
        now.holds_place == was.holds_place
            && now.posture == was.posture
            && phase(now) == phase(was)
            && now.route.len() == was.route.len()
            && was.route.iter().zip(&now.route).all(|(before, now)| is_same_goal(before, now))
    };
    if let Some(&state_row) = parts.get(part_number).filter(|part| is_unchanged(&new.states[**part])) {
        return Progress { state_row, ..progress };
    }

    let goal = was.route.get(progress.goals_reached as usize).copied().or(was.queue.map(|(goal, _)| goal));
    let mut walking = parts.iter().filter(|&&part| new.states[part].posture == Posture::Walking);
    let heading_there = walking.find_map(|&state_row| {
        let goal = goal?;
        let leg = new.states[state_row].route.iter().position(|now| is_same_goal(&goal, now))?;
        Some(Progress { state_row, goals_reached: leg as u32 })
    });
    heading_there.unwrap_or_else(|| {
        let beginning = parts.iter().copied().find(|&part| !new.states[part].holds_place);
        Progress { state_row: beginning.unwrap_or(new.crowds[crowd].kinds[0].first_state), goals_reached: 0 }
    })
}

/// Copies one crowd's people. Gives the number for whom no slot is left, since its stream or the floor has shrunk.
fn carry_crowd(
    old: CrowdIn,
    before: &Population,
    new: CrowdIn,
    after: &mut Population,
    relocation: &Relocation,
) -> u32 {
    let old_slots = old.tables.crowd_slots[old.index];
    let new_slots = new.tables.crowd_slots[new.index];
    let mut known = HashMap::new();
    let mut copy = |from: usize, to: usize, after: &mut Population| {
        let mut person = before.people[from];
        let progress = Progress { state_row: person.state_row(), goals_reached: person.goals_reached() };
        let progress = *known.entry(progress).or_insert_with(|| progress_in(new.world, new.index, old.world, progress));
        person.set_state_row(progress.state_row);
        person.set_goals_reached(progress.goals_reached);
        person.id = new_slots.first_id + (person.id - old_slots.first_id) / old_slots.id_stride * new_slots.id_stride;
        person.position = relocation.point(person.position);
        // The new model may have none.
        person.clear_contact_force();
        let mut memory = before.memories[from];
        memory.set_spawn_position(&new.tables.uniforms, relocation.point(memory.spawn_position(&old.tables.uniforms)));
        let same_spot = |spot| same_spot(old.world, spot, new.world, relocation);
        memory.set_claimed_spot(memory.claimed_spot().and_then(same_spot));
        memory.set_kept_seat(memory.kept_seat().and_then(same_spot));
        memory.set_chosen_way(None);
        memory.way_choice = Default::default();
        memory.link_use = relocation.link_use(memory.link_use, [&old.tables.uniforms, &new.tables.uniforms]);
        after.people[to] = person;
        after.memories[to] = memory;
    };
    // People keep their place among the crowd's slots where they can, and with it their group.
    let mut displaced = Vec::new();
    for (number, from) in old_slots.range().enumerate().filter(|(_, from)| before.people[*from].is_present()) {
        match new_slots.range().nth(number) {
            Some(to) => copy(from, to, after),
            None => displaced.push(from),
        }
    }
    let empty = new_slots.range().filter(|slot| !after.people[*slot].is_present());
    let empty: Vec<usize> = empty.take(displaced.len()).collect();
    for (&from, &to) in displaced.iter().zip(&empty) {
        copy(from, to, after);
    }
    (displaced.len() - empty.len()) as u32
}

/// Moves whoever is off the ground, or wedged in a gap that leads nowhere, to free ground nearby. Gives everyone's positions.
fn step_out_of_walls(world: &World, people: &mut [Person]) -> PointGrid {
    /// The metres that someone who is moved keeps from others, if they can.
    const ROOM: f32 = 0.3;
    const ATTEMPTS: u16 = 600;
    let inside = IntervalTreeMultiPolygon::new(&world.ground);
    let is_on_ground = |spot: Vec2, gap| {
        inside.contains(&geo::Coord { x: spot.x.into(), y: spot.y.into() }) && world.walls.clearance(spot) >= gap
    };
    let goals_of = |person: &Person| &world.crowds[world.state(person.state_row()).crowd].goals;
    let is_wedged = |person: &Person| {
        world.walls.clearance(person.position) < WALL_GAP && !world.has_way_from(goals_of(person), person.position)
    };
    let mut taken = PointGrid::new(world.size);
    let mut buried = Vec::new();
    for person in people.iter_mut().filter(|person| person.is_present()) {
        if is_on_ground(person.position, 0.01) && !is_wedged(person) {
            taken.add(person.position)
        } else {
            buried.push(person)
        }
    }
    if buried.is_empty() {
        return taken;
    }
    let edges = RTree::bulk_load(Segment::outline(&world.ground).collect());
    for person in buried {
        let chart_at = |point: Vec2| world.building.index.cell_at(point).chart();
        let chart = chart_at(person.position);
        let mut near = edges.nearest_neighbor_iter(person.position.into());
        let Some(edge) =
            near.find(|edge| chart_at(edge.start) == chart).or(edges.nearest_neighbor(person.position.into()))
        else {
            continue;
        };
        let inwards = (edge.end - edge.start).perp().normalize();
        let nearest = person.position - edge.offset_to(person.position) + inwards * (WALL_GAP + 0.01);
        let goals = goals_of(person);
        let mut rng = Rng::new(0, person.id.into());
        // The search widens slowly at first, and reaches about 40 m in the end.
        let radii = (0..ATTEMPTS).map(f32::from).map(|attempt| attempt.powi(2) * 1e-4 + attempt * 0.01);
        let mut spots = radii
            .map(|radius| nearest + rng.direction() * radius)
            .filter(|spot| chart_at(*spot) == chart_at(nearest) && is_on_ground(*spot, WALL_GAP));
        let first = spots.next().unwrap_or(nearest);
        let is_good = |spot: &Vec2| !taken.any_within(ROOM, *spot) && world.can_start_at(goals, *spot);
        person.position = std::iter::once(first).chain(spots).find(is_good).unwrap_or(first);
        person.velocity = Vec2::ZERO;
        taken.add(person.position);
    }
    taken
}

/// An edited scene has no lines to point at, so the error names the thing on the plan.
fn naming_item(world: &World, fault: &Fault) -> Error {
    let title = world.scene.item_at(&fault.place).and_then(|item| world.scene.title(item));
    Error::Input(format!("{}: {}", title.unwrap_or_default(), fault.cause))
}

impl Simulation {
    /// The same moment in another world.
    pub(crate) fn carried_into(&self, world: &Arc<World>, backend: Backend, gpu: &Gpu) -> Result<Self, Error> {
        let initial_state = |tables: &SceneTables| self.initial_state_in(world, tables);
        let mut carried = Self::beginning_with(world, self.seed, backend, || Ok(gpu.clone()), initial_state)?;
        carried.retune(&self.tuning_in(world));
        if let (Some(new), Some(old)) = (&mut carried.bodies, &self.bodies)
            && world.scene.bodies == self.world.scene.bodies
            && world.building.charts.iter().map(|chart| chart.shift).eq(self
                .world
                .building
                .charts
                .iter()
                .map(|chart| chart.shift))
        {
            new.take_over(old, (self.world.origin - world.origin).as_vec2());
        }
        Ok(carried)
    }

    /// The new world's tuning, with the events that have happened and the movers where they have got to.
    fn tuning_in(&self, world: &World) -> Tuning {
        let old = &self.world.scene;
        let now = self.seconds();
        let mut tuning = world.tuning.clone();
        for ((name, event), time) in world.scene.events.iter().zip(&mut tuning.events) {
            let unchanged = index_of(&old.events, name).filter(|index| old.events[*index].1 == *event);
            let old_time = unchanged.and_then(|index| self.tuning.events[index]);
            *time = old_time.filter(|time| *time <= now).or(*time);
        }
        for (mover, control) in world.scene.all_movers().zip(&mut tuning.mover_controls) {
            if let Some(index) = old.all_movers().position(|before| before.place == mover.place) {
                *control = self.tuning.mover_controls[index].at_rate(control.rate, now);
            }
        }
        tuning
    }

    fn initial_state_in(&self, world: &World, tables: &SceneTables) -> Result<InitialState, Error> {
        let before = self.population()?;
        let predecessors = predecessors(&self.world, world);
        let mut initial = InitialState::empty(world, tables, self.steps);
        let relocation = Relocation::new(&self.world, world, &self.lift_cars, self.seconds());
        initial.lift_cars = relocation.cars();
        let population = &mut initial.population;
        let due_by_rate =
            |world: &World, crowd: usize| world.scene.crowds[crowd].rate.unwrap_or(0.0) * seconds(self.steps);
        for (index, predecessor) in predecessors.iter().enumerate() {
            let due = predecessor.map_or(0.0, |old| due_by_rate(&self.world, old) + self.spawner.head_starts[old]);
            initial.head_starts[index] = due - due_by_rate(world, index);
            if let Some(old) = *predecessor {
                let from = CrowdIn { world: &self.world, tables: &self.tables, index: old };
                let lost = carry_crowd(from, &before, CrowdIn { world, tables, index }, population, &relocation);
                let counters = before.counters[old];
                population.counters[index] = CrowdCounters { cursor: 0, left: counters.left + lost, ..counters };
            }
        }
        let taken = step_out_of_walls(world, &mut population.people);
        for (person, memory) in population.people.iter_mut().zip(&population.memories) {
            if person.is_present() {
                navigate::point_at_goal(world, tables, person, memory);
            }
        }
        let is_new = |crowd| predecessors.get(crowd) == Some(&None);
        let placed = population.place(world, tables, self.seed, self.steps, taken, is_new);
        placed.map_err(|fault| naming_item(world, &fault))?;
        Ok(initial)
    }
}
