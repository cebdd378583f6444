//! Carries a running crowd over into an edited scene.
//!
//! A crowd whose people would be others now starts afresh. The rest keep their places, ids and errands, as far as those
//! still exist.

use std::{collections::HashMap, sync::Arc};

use geo::{Contains, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;
use rstar::RTree;

use super::{
    CrowdCounters, Engine, GLOW, HostCrowd, NEXT_LEG, Person, SceneTables, Simulation, Start, cpd::cpu::navigate,
    seconds, spawner,
};
use crate::{
    Backend, Error,
    gpu::Gpu,
    random::Rng,
    scene::{Crowd, index_of},
    world::{CompiledState, PointGrid, Segment, Tuning, WALL_GAP, World},
};

fn has_same_people(old: &Crowd, new: &Crowd) -> bool {
    let is_placed_alike = old.rate.is_some() || old.refill.is_some() || old.start == new.start;
    (old.count, old.groups, &old.mix, old.speed) == (new.count, new.groups, &new.mix, new.speed)
        && (old.rate.is_some(), old.refill.is_some(), old.headcount())
            == (new.rate.is_some(), new.refill.is_some(), new.headcount())
        && is_placed_alike
}

/// For each crowd of `new`, the one of `old` that goes on as it.
fn forerunners(old: &World, new: &World) -> Vec<Option<usize>> {
    let (mut free, is_as_long) = (vec![true; old.scene.crowds.len()], old.crowds.len() == new.crowds.len());
    let forerunner = |(index, crowd): (usize, &Crowd)| {
        let is_named_alike =
            |other: &usize| if is_as_long { *other == index } else { old.scene.crowds[*other].name == crowd.name };
        let found = (0..free.len())
            .filter(is_named_alike)
            .find(|&other| free[other] && has_same_people(&old.scene.crowds[other], crowd))?;
        free[found] = false;
        Some(found)
    };
    new.scene.crowds.iter().enumerate().map(forerunner).collect()
}

/// The state and the leg in `new` that come nearest to those of someone of this crowd.
fn role_in(new: &World, crowd: usize, old: &World, (row, leg): (usize, u32)) -> u32 {
    let was = old.state(row);
    // A goal that is only renamed keeps its index.
    let is_same_goal = |before: &usize, now: &usize| match index_of(&new.scene.goals, &old.goals[*before].name) {
        Some(named) => named == *now,
        None => before == now && old.goals.len() == new.goals.len(),
    };
    let is_part =
        |state: &CompiledState, crowd| state.crowd == crowd && state.kind == was.kind && state.name == was.name;
    let parts: Vec<usize> = (0..new.states.len()).filter(|&index| is_part(&new.states[index], crowd)).collect();
    let number = old.states[..row % old.states.len()].iter().filter(|state| is_part(state, was.crowd)).count();
    let is_unchanged = |part: &&usize| {
        let now = &new.states[**part];
        (now.is_rooted, now.queue.map(|queue| queue.1), now.route.len())
            == (was.is_rooted, was.queue.map(|queue| queue.1), was.route.len())
            && was.route.iter().zip(&now.route).all(|(before, now)| is_same_goal(before, now))
    };
    let heading_there = |goal: &usize| {
        parts.iter().find_map(|&part| {
            Some((part, new.states[part].route.iter().position(|now| is_same_goal(goal, now))? as u32))
        })
    };
    let afresh =
        parts.iter().copied().find(|&part| !new.states[part].is_rooted).unwrap_or(new.crowds[crowd].entries[0].state);
    let (state, leg) = (parts.get(number).filter(is_unchanged).map(|part| (*part, leg)))
        .or_else(|| was.route.get(leg as usize).or(was.queue.as_ref().map(|queue| &queue.0)).and_then(heading_there))
        .unwrap_or((afresh, 0));
    state as u32 + leg * NEXT_LEG
}

/// Moves whoever is off the ground to free ground nearby. Gives everyone's spots.
fn step_out_of_walls(world: &World, people: &mut [Person]) -> PointGrid {
    const ROOM: f32 = 0.3;
    let inside = IntervalTreeMultiPolygon::new(&world.ground);
    let is_on_ground = |spot: Vec2, gap| {
        inside.contains(&geo::Coord { x: spot.x.into(), y: spot.y.into() }) && world.walls.clearance(spot) >= gap
    };
    let (mut taken, mut buried) = (PointGrid::new(world.size), Vec::new());
    for person in people.iter_mut().filter(|person| person.is_present()) {
        if is_on_ground(person.position, 0.01) { taken.add(person.position) } else { buried.push(person) }
    }
    let edges =
        RTree::bulk_load(if buried.is_empty() { Vec::new() } else { Segment::outline(&world.ground).collect() });
    for person in buried {
        let Some(edge) = edges.nearest_neighbor(person.position.into()) else { continue };
        let nearest = person.position - edge.offset_to(person.position)
            + (edge.end - edge.start).perp().normalize() * (WALL_GAP + 0.01);
        let (goals, mut rng) = (&world.crowds[world.state(person.row()).crowd].goals, Rng::new(0, person.id.into()));
        let spots = (0..600u16)
            .map(|turn| nearest + rng.direction() * (f32::from(turn).powi(2) * 1e-4 + f32::from(turn) * 0.01));
        let mut spots = spots.filter(|spot| is_on_ground(*spot, WALL_GAP));
        let any = spots.next().unwrap_or(nearest);
        let is_good = |spot: &Vec2| !taken.any_within(ROOM, *spot) && world.start_problem(goals, *spot).is_none();
        (person.position, person.velocity) =
            (std::iter::once(any).chain(spots).find(is_good).unwrap_or(any), Vec2::ZERO);
        taken.add(person.position);
    }
    taken
}

impl Simulation {
    /// The same moment in another world.
    pub(crate) fn carried_into(&self, world: &Arc<World>, backend: Backend, gpu: &Gpu) -> Result<Self, Error> {
        let mut carried =
            Self::beginning_with(world, self.seed, backend, || Ok(gpu.clone()), |tables| self.start_in(world, tables))?;
        carried.retune(&self.tuning_in(world));
        if let (Engine::Cpu(HostCrowd::Velocity(new)), Engine::Cpu(HostCrowd::Velocity(old))) =
            (&mut carried.engine, &self.engine)
            && world.scene.bodies == self.world.scene.bodies
        {
            new.state.take_over_bodies(&old.state, (self.world.origin - world.origin).as_vec2());
        }
        Ok(carried)
    }

    fn tuning_in(&self, world: &World) -> Tuning {
        let (old, mut tuning, now) = (&self.world.scene, world.tuning.clone(), self.seconds());
        for ((name, _), time) in world.scene.events.iter().zip(&mut tuning.events) {
            *time = index_of(&old.events, name)
                .and_then(|index| self.tuning.events[index])
                .filter(|time| *time <= now)
                .or(*time);
        }
        for ((name, _), drive) in world.scene.movers.iter().zip(&mut tuning.drives) {
            if let Some(index) = index_of(&old.movers, name) {
                *drive = self.tuning.drives[index].at_rate(drive.rate, now);
            }
        }
        tuning
    }

    fn start_in(&self, world: &World, tables: &SceneTables) -> Result<Start, Error> {
        let (before, counters, forerunners) = (self.slots()?, self.counters()?, forerunners(&self.world, world));
        let mut start = Start::empty(world, tables, self.steps);
        for (crowd, forerunner) in forerunners.iter().enumerate() {
            let rate_of = |world: &World, crowd: usize| world.scene.crowds[crowd].rate.unwrap_or(0.0);
            let so_far = forerunner
                .map_or(0.0, |old| rate_of(&self.world, old) * self.seconds() + self.spawner.head_starts[old]);
            start.head_starts[crowd] = so_far - rate_of(world, crowd) * seconds(self.steps);
            if let Some(old) = *forerunner {
                let lost = self.carry_crowd(&before, old, (world, tables, crowd), &mut start.people);
                start.counters[crowd] = CrowdCounters { cursor: 0, left: counters[old].left + lost, ..counters[old] };
            }
        }
        let taken = step_out_of_walls(world, &mut start.people);
        start
            .people
            .iter_mut()
            .filter(|person| person.is_present())
            .for_each(|person| navigate::set_out(world, tables, person));
        start.place(world, tables, self.seed, taken, |crowd| forerunners.get(crowd) == Some(&None)).map_err(
            |fault| {
                let title = world.scene.item_at(&fault.place).and_then(|item| world.scene.title(item));
                Error::Input(format!("{}: {}", title.unwrap_or_default(), fault.cause))
            },
        )?;
        Ok(start)
    }

    /// Gives the number for whom the crowd has no slots left, since its stream or the floor has shrunk.
    fn carry_crowd(
        &self,
        before: &[Person],
        old: usize,
        (world, tables, crowd): (&World, &SceneTables, usize),
        people: &mut [Person],
    ) -> u32 {
        let (was, now, shift) =
            (self.tables.crowd_slots[old], tables.crowd_slots[crowd], (self.world.origin - world.origin).as_vec2());
        let (mut roles, mut homeless) = (HashMap::new(), Vec::new());
        let mut carried = |person: &Person| {
            let errand = (person.row(), person.leg());
            let role = *roles.entry(errand).or_insert_with(|| role_in(world, crowd, &self.world, errand));
            Person {
                id: now.first_id + (person.id - was.first_id) / was.id_stride * now.id_stride,
                role: role + person.role / GLOW * GLOW,
                position: person.position + shift,
                origin: spawner::origin_at(&tables.uniforms, person.origin(&self.tables.uniforms) + shift),
                ..*person
            }
        };
        for (number, person) in before[was.first_slot as usize..][..was.slots as usize]
            .iter()
            .enumerate()
            .filter(|(_, person)| person.is_present())
        {
            match number < now.slots as usize {
                true => people[now.first_slot as usize + number] = carried(person),
                false => homeless.push(carried(person)),
            }
        }
        let empty =
            people[now.first_slot as usize..][..now.slots as usize].iter_mut().filter(|slot| !slot.is_present());
        let housed = empty.zip(&homeless).map(|(slot, person)| *slot = *person).count();
        (homeless.len() - housed) as u32
    }
}
