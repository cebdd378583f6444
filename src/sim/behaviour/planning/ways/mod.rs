//! Lets people weigh the wait at a door or an aisle against the walk round it.
//!
//! Everyone follows their floor field, which is the shortest way, unless another portal of their room is clearly quicker.
//! They are then given the next bends of that way, which `detour` follows. One person chooses after another, and each
//! counts at their new portal at once, so that a crowd does not swing from one door to the other together.

mod choice;
mod knowledge;
mod traffic;

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::PlanningContext;
use crate::{
    random::hash,
    scene::LinkKind,
    sim::{Memory, NONE, Person, WayChoice, behaviour::navigate::current_leg},
    world::{Location, MeshPath, PortalGraph, RoomTarget},
};
use choice::Chooser;
use knowledge::Knowledge;
use traffic::Traffic;

/// To tell which portal a floor field leads to, one that lies behind someone counts as this many metres farther.
const MISALIGNMENT_COST: f32 = 40.0;

/// Someone who walks by a floor field, in a room that has portals.
struct Walker {
    slot: usize,
    field: u32,
    is_step_free: bool,
    location: Location,
    /// Where their floor field leads.
    by_field: Aim,
    /// Where they head for.
    aim: Aim,
    /// The share of their free speed that they lose.
    lost: f32,
}

#[derive(Debug, Clone, Copy)]
struct Aim {
    target: RoomTarget,
    /// In metres of open ground, along the way there.
    distance: f32,
}

/// What all of a round's choices have in common.
#[derive(Clone, Copy)]
struct Round<'run> {
    context: PlanningContext<'run>,
    graph: &'run PortalGraph,
    /// The graph leaves them out.
    has_lifts: bool,
}

impl Round<'_> {
    /// The floor field that someone follows, unless a seat, a spot or a queue steers them, or it may lead through a lift.
    fn field_of(self, person: &Person, memory: &Memory) -> Option<u32> {
        let field = current_leg(self.context.tables, person)?.field;
        let may_take_lift = self.has_lifts && (person.is_step_free() || memory.link_use.phase().is_some());
        (field != NONE && person.is_walking() && memory.claimed_spot().is_none() && !may_take_lift).then_some(field)
    }

    /// Leaves the way in `path`.
    fn aim_at(self, from: Location, field: u32, target: RoomTarget, path: &mut MeshPath) -> Option<Aim> {
        self.graph.trace(from, field, &[target], path)?;
        (!self.graph.is_barred(path.points(), self.context.shut_gates))
            .then(|| Aim { target, distance: path.length() * self.graph.cost_in(from.room) })
    }

    /// No way to the target is shorter.
    fn least_distance(self, from: Location, target: RoomTarget) -> f32 {
        if let RoomTarget::Portal(portal) = target {
            self.graph.portals[portal].middle.distance(from.position)
        } else {
            0.0
        }
    }

    /// The target on the shortest way. Of several that are nearly as short, it is the one that the floor field points to.
    fn aim_by_field(self, from: Location, field: u32, knowledge: &Knowledge, path: &mut MeshPath) -> Option<Aim> {
        let fields = &self.context.tables.fields;
        let direction = fields
            .way(&self.context.world.walls, fields.variant(field, knowledge.is_step_free), from.position)
            .direction;
        let onward = |target: RoomTarget| match target {
            RoomTarget::Portal(portal) => knowledge.shortest[portal].map(|onward| onward.cost),
            RoomTarget::Goal => Some(0.0),
        };
        let options = || {
            let targets = self.graph.targets(from.room, field);
            targets.filter_map(|target| Some((target, self.least_distance(from, target), onward(target)?)))
        };
        // With the likeliest first, most others need no path.
        let likeliest = options().min_by(|a, b| (a.1 + a.2).total_cmp(&(b.1 + b.2)))?;
        let mut best = (f32::MAX, None);
        for (target, least, onward) in [likeliest].into_iter().chain(options().filter(|other| other.0 != likeliest.0)) {
            if least + onward < best.0
                && let Some(aim) = self.aim_at(from, field, target, path)
            {
                // Right at a portal, its middle may lie in any direction.
                let weight = (aim.distance / 4.0).min(1.0) * MISALIGNMENT_COST / 2.0;
                let cost = aim.distance + onward + weight * (1.0 - path.first_direction().dot(direction));
                best = if cost < best.0 { (cost, Some(aim)) } else { best };
            }
        }
        best.1
    }

    fn walker(
        self,
        slot: usize,
        memory: &Memory,
        known: &BTreeMap<(u32, bool), Knowledge>,
        path: &mut MeshPath,
    ) -> Option<Walker> {
        let person = Some(&self.context.people[slot]).filter(|person| person.is_present())?;
        let field = self.field_of(person, memory)?;
        let is_step_free = person.is_step_free();
        let knowledge = &known[&(field, is_step_free)];
        let location = self.graph.locate(person.position).filter(|at| !self.graph.exits(at.room).is_empty())?;
        let by_field = self.aim_by_field(location, field, knowledge, path)?;
        let is_open =
            |portal: usize| self.graph.portals[portal].from == location.room && knowledge.shortest[portal].is_some();
        let chosen = memory.way_choice.target(field);
        let chosen = chosen.filter(|&target| target != by_field.target && target.portal().is_none_or(is_open));
        let aim = chosen.and_then(|target| self.aim_at(location, field, target, path)).unwrap_or(by_field);
        let free_speed = self.context.tables.free_speed(person);
        // Those who have just set out are slow, but not held up.
        let is_under_way = memory.steps_in_state(self.context.steps) >= 10;
        let lost = (1.0 - person.velocity.dot(person.desired_direction) / free_speed.max(0.01)).clamp(0.0, 1.0);
        Some(Walker { slot, field, is_step_free, location, by_field, aim, lost: lost * f32::from(is_under_way) })
    }

    /// Whether a draw puts someone among a share of people. It is the same for one purpose throughout a run, and a group draws as one.
    fn is_among(self, share: f32, slot: usize, purpose: u32) -> bool {
        if share == 0.0 {
            return false;
        }
        let person = &self.context.people[slot];
        let slots = self.context.tables.states[person.state_row()].crowd_slots;
        let first_id = person.id.wrapping_sub((slot as u32 - slots.group_of(slot as u32).start) * slots.id_stride);
        (hash(hash(self.context.tables.uniforms.seed, first_id), purpose) >> 8) as f32 / ((1 << 24) as f32) < share
    }
}

/// `weight` is what a second of waiting counts beside one of walking, and `share` of the people look round anew.
pub(in crate::sim) fn choose_ways(context: PlanningContext, weight: f32, share: f32, memories: &mut [Memory]) {
    let Some(graph) = context.world.portals() else { return };
    let round = Round { context, graph, has_lifts: context.world.building.has(LinkKind::Lift) };
    let mut known = BTreeMap::new();
    for (slot, person) in context.everyone() {
        if let Some(field) = round.field_of(person, &memories[slot]) {
            let is_step_free = person.is_step_free();
            known.entry((field, is_step_free)).or_insert_with(|| Knowledge::new(context, graph, field, is_step_free));
        }
    }
    let walker = |path: &mut MeshPath, (slot, memory): (usize, &Memory)| round.walker(slot, memory, &known, path);
    let slots = memories[..context.people.len().min(memories.len())].par_iter().enumerate().with_min_len(256);
    let mut walkers: Vec<Walker> = slots.map_init(MeshPath::default, walker).flatten_iter().collect();

    let mut traffic = Traffic::new(graph, weight);
    for walker in &walkers {
        if let RoomTarget::Portal(portal) = walker.aim.target {
            traffic.add(portal, walker.aim.distance, walker.lost);
        }
    }
    let waits = traffic.waits();
    known.par_iter_mut().for_each(|(&(field, _), knowledge)| knowledge.learn_of(context, graph, field, &waits));

    memories.iter_mut().for_each(|memory| memory.way_choice.bends = WayChoice::default().bends);
    let mut chooser = Chooser { round, traffic, waits, share, path: MeshPath::default() };
    for index in 0..walkers.len() {
        // A group's slots are together, so those who have chosen for it are just before.
        let (earlier, [walker, ..]) = walkers.split_at_mut(index) else { break };
        let first_in_group = context.group_of(walker.slot).next().unwrap_or(walker.slot);
        let group = earlier.iter().rev().take_while(|other| other.slot >= first_in_group);
        let mut beside = group.filter(|other| {
            (other.field, other.is_step_free, other.location.room)
                == (walker.field, walker.is_step_free, walker.location.room)
        });
        let of_group = beside.next().map(|other| other.aim.target);
        if let Some(knowledge) = known.get_mut(&(walker.field, walker.is_step_free)) {
            chooser.choose(walker, of_group, knowledge, &mut memories[walker.slot]);
        }
    }
}
