//! One person's choice among the portals of their room.

use super::{Aim, Round, Walker, knowledge::Knowledge, traffic::Traffic};
use crate::{
    sim::{Memory, behaviour::detour::BEND_REACH},
    world::{MeshPath, RoomTarget, Routes, reverse},
};

/// Waits that add up to fewer metres than this are no jam.
const NO_JAM: f32 = 1.0;
/// People leave the shortest way to gain this many metres, and a way that they have chosen to gain so many.
const LEAST_GAIN: f32 = 3.0;
const LEAST_SECOND_GAIN: f32 = 8.0;
/// To both is added this share of the walk and the wait in their room, which they cannot judge exactly.
const LEAST_GAIN_SHARE: f32 = 0.1;
/// What it costs to go back through the portal that a detour has just taken them through, in metres.
const TURNING_BACK_COST: f32 = 30.0;
/// The metres that those who prefer the door that they came in by would walk or wait for it.
const ENTRANCE_PREFERENCE: f32 = 100.0;
/// A goal lies in a door if it is within this many metres of walls, and of a portal.
const DOOR_REACH: f32 = 1.0;
/// Those who have reached it keep to that door while they are within this many metres.
const DOOR_HOLD: f32 = 2.5;
/// The bends of a detour reach at least this many metres ahead, and through at most so many portals.
const GUIDED_DISTANCE: f32 = 8.0;
const GUIDED_PORTALS: usize = 8;
/// Someone who is more impatient than this gives up their detour.
const GIVING_UP_IMPATIENCE: f32 = 0.95;
/// A detour across a seam leads this many metres past it.
const PAST_SEAM: f32 = 1.5;

/// The purposes of `Round::is_among`. The number of the step is added to the last.
const IS_STRANGER: u32 = 0x5741_5901;
const PREFERS_ENTRANCE: u32 = 0x5741_5902;
const LOOKS_ROUND: u32 = 0x5741_5903;

pub(super) struct Chooser<'run> {
    pub round: Round<'run>,
    pub traffic: Traffic<'run>,
    /// By portal, as `Traffic::waits` gave them before anyone chose.
    pub waits: Vec<f32>,
    /// Of the people who look round anew.
    pub share: f32,
    pub path: MeshPath,
}

/// What one person's costs depend on.
struct Outlook<'round> {
    knowledge: &'round Knowledge,
    is_stranger: bool,
    /// The portal out through their entrance, if they would rather take it.
    way_out: Option<usize>,
    /// The portal that leads back the way that they came.
    way_back: Option<usize>,
}

impl Chooser<'_> {
    /// `of_group` is where others of their group in the same room head for.
    pub fn choose(
        &mut self,
        walker: &mut Walker,
        of_group: Option<RoomTarget>,
        knowledge: &mut Knowledge,
        memory: &mut Memory,
    ) {
        let Round { context, graph, .. } = self.round;
        let wayfinding = context.tables.wayfinding[context.people[walker.slot].state_row()];
        let prefers_entrance = self.round.is_among(wayfinding.same_door, walker.slot, PREFERS_ENTRANCE);
        let way_out = prefers_entrance.then(|| self.way_out(walker, knowledge, memory)).flatten();
        let choice = &mut memory.way_choice;
        let chosen = choice.target(walker.field);
        let has_moved_on = chosen.is_some_and(|target| target != walker.aim.target);
        if has_moved_on {
            choice.set_last_portal(chosen.and_then(RoomTarget::portal));
        }
        let way_back = choice.last_portal().filter(|&last| graph.portals[last].to == walker.location.room).map(reverse);
        let is_stranger = self.round.is_among(wayfinding.strangers, walker.slot, IS_STRANGER);
        let outlook = Outlook { knowledge, is_stranger, way_out, way_back };

        let is_content = of_group.is_none() && way_out.is_none() && self.is_clear(walker.by_field, &outlook);
        // The line to a bend can lead into a corner, which the floor field never does.
        let gives_up = chosen.is_some() && context.people[walker.slot].impatience() > GIVING_UP_IMPATIENCE;
        if is_content || gives_up || self.is_held_to_door(walker, outlook.knowledge) {
            self.change_aim(walker, walker.by_field);
            return choice.set_target(walker.field, None);
        }
        let looks_round = self.round.is_among(self.share, walker.slot, LOOKS_ROUND.wrapping_add(context.steps));
        let better = match of_group {
            Some(target) if target == walker.aim.target => None,
            Some(target) => self.round.aim_at(walker.location, walker.field, target, &mut self.path),
            None if has_moved_on => self.better_aim(walker, &outlook, None),
            None if !looks_round && way_out.is_none() => None,
            None => {
                self.better_aim(walker, &outlook, Some(if chosen.is_some() { LEAST_SECOND_GAIN } else { LEAST_GAIN }))
            }
        };
        if let Some(aim) = better {
            self.change_aim(walker, aim);
        }
        let is_deliberate = better.is_some() || (chosen.is_some() && !has_moved_on);
        choice.set_target(walker.field, is_deliberate.then_some(walker.aim.target));
        if is_deliberate {
            self.guide(walker, &outlook, memory);
        }
    }

    /// Whether a goal in a door holds them to that door: they neither go round to reach it from behind, nor turn back from it.
    fn is_held_to_door(&self, walker: &Walker, knowledge: &Knowledge) -> bool {
        let context = self.round.context;
        let person = &context.people[walker.slot];
        let route = &context.world.state(person.state_row()).route;
        let door = |leg: Option<u32>| {
            let goal = &context.world.goals[*route.get(leg? as usize)?];
            (goal.passing_distance < DOOR_REACH && goal.area()?.0.len() == 1).then_some(goal.field()?)
        };
        let beyond = walker.by_field.target.portal().and_then(|portal| knowledge.shortest[portal]);
        let is_before =
            door(Some(person.goals_reached())).is_some() && beyond.is_none_or(|onward| onward.cost < DOOR_REACH);
        is_before
            || door(person.goals_reached().checked_sub(1))
                .is_some_and(|field| context.remaining(field, person) < DOOR_HOLD)
    }

    /// The portal out through the one that they came in by, if their goal lies beyond it.
    fn way_out(&self, walker: &Walker, knowledge: &mut Knowledge, memory: &mut Memory) -> Option<usize> {
        let Round { context, graph, .. } = self.round;
        if memory.way_choice.entrance().is_none() {
            let start = graph.locate(memory.spawn_position(&context.tables.uniforms))?;
            let via = |portal: &usize| {
                let middle = graph.portals[*portal].middle;
                middle.distance(start.position) + middle.distance(walker.location.position)
            };
            let exits = graph.exits(start.room).iter().copied().filter(|_| start.room != walker.location.room);
            memory.way_choice.set_entrance(exits.min_by(|a, b| via(a).total_cmp(&via(b))));
        }
        let entrance = memory.way_choice.entrance()?;
        let way_out = reverse(entrance);
        let outside = knowledge.shortest[way_out]?.cost;
        let is_goal_outside = knowledge.shortest[entrance].is_none_or(|inside| outside < inside.cost);
        let is_inside = graph.portals[way_out].to != walker.location.room
            && matches!(walker.by_field.target, RoomTarget::Portal(_));
        if !(is_goal_outside && is_inside) {
            return None;
        }
        knowledge.add_entrance(context, graph, way_out);
        Some(way_out)
    }

    /// The cost of the rest of the way from a portal, and the routes that it follows.
    fn onward<'round>(&self, portal: usize, outlook: &Outlook<'round>) -> Option<(f32, &'round Routes)> {
        let knowledge = outlook.knowledge;
        let usual = (knowledge.belief(portal, outlook.is_stranger)?, knowledge.routes(outlook.is_stranger));
        let by_entrance = outlook.way_out.and_then(|way_out| {
            let routes = knowledge.to_entrance(way_out);
            let there = match portal == way_out {
                true => 0.0,
                false => routes[portal]?.cost + self.waits[way_out] * f32::from(!outlook.is_stranger),
            };
            Some((there + knowledge.shortest[way_out]?.cost - ENTRANCE_PREFERENCE, routes))
        });
        Some(by_entrance.filter(|(cost, _)| *cost < usual.0).unwrap_or(usual))
    }

    /// In metres: that in their room, and that beyond it.
    fn cost(&self, aim: Aim, outlook: &Outlook) -> Option<[f32; 2]> {
        let RoomTarget::Portal(portal) = aim.target else { return Some([aim.distance, 0.0]) };
        let turning_back = TURNING_BACK_COST * f32::from(outlook.way_back == Some(portal));
        Some([
            aim.distance + self.traffic.wait_from(portal, aim.distance),
            self.onward(portal, outlook)?.0 + turning_back,
        ])
    }

    /// Whether they know of no jam along a way. If that is the shortest, no detour is begun or kept up.
    fn is_clear(&self, aim: Aim, outlook: &Outlook) -> bool {
        let beyond = aim.target.portal().and_then(|portal| outlook.knowledge.shortest[portal]);
        let unhindered = aim.distance + beyond.map_or(0.0, |onward| onward.cost);
        self.cost(aim, outlook).is_some_and(|[near, far]| near + far < unhindered + NO_JAM)
    }

    /// The best aim, if it is not the one that they have and gains enough.
    fn better_aim(&mut self, walker: &Walker, outlook: &Outlook, least_gain: Option<f32>) -> Option<Aim> {
        let [near, far] = self.cost(walker.aim, outlook)?;
        let mut best = (near + far - least_gain.map_or(0.0, |gain| gain + LEAST_GAIN_SHARE * near), None);
        for target in self.round.graph.targets(walker.location.room, walker.field) {
            let least = Aim { target, distance: self.round.least_distance(walker.location, target) };
            let total =
                |chooser: &Self, aim: Aim| chooser.cost(aim, outlook).map_or(f32::MAX, |[near, far]| near + far);
            if target != walker.aim.target
                && total(self, least) < best.0
                && let Some(aim) = self.round.aim_at(walker.location, walker.field, target, &mut self.path)
                && total(self, aim) < best.0
            {
                best = (total(self, aim), Some(aim));
            }
        }
        best.1
    }

    fn change_aim(&mut self, walker: &mut Walker, aim: Aim) {
        if let RoomTarget::Portal(portal) = walker.aim.target {
            self.traffic.remove(portal, walker.aim.distance, walker.lost);
        }
        if let RoomTarget::Portal(portal) = aim.target {
            self.traffic.add(portal, aim.distance, walker.lost);
        }
        walker.aim = aim;
    }

    /// Notes the next bends of their way, unless their floor field leads along it.
    fn guide(&mut self, walker: &Walker, outlook: &Outlook, memory: &mut Memory) {
        let Round { context, graph, .. } = self.round;
        let mut targets = vec![walker.aim.target];
        let mut distance = walker.aim.distance;
        let mut is_shortest = walker.aim.target == walker.by_field.target;
        while let Some(&RoomTarget::Portal(portal)) = targets.last()
            && distance < GUIDED_DISTANCE
            && targets.len() < GUIDED_PORTALS
            && graph.portals[portal].seam.is_none()
            && let Some(shortest) = outlook.knowledge.shortest[portal]
        {
            let onward = self.onward(portal, outlook).and_then(|(_, routes)| routes[portal]).unwrap_or(shortest);
            is_shortest &= onward.next == shortest.next;
            distance += onward.length;
            targets.push(onward.next);
        }
        if is_shortest || graph.trace(walker.location, walker.field, &targets, &mut self.path).is_none() {
            return;
        }
        let position = walker.location.position;
        let mut last = position;
        let mut bends = self.path.points().to_vec();
        let last_portal = targets.last().and_then(|target| target.portal()).map(|portal| &graph.portals[portal]);
        // It moves to the next chart with them, and leads on until they next choose.
        bends.extend(last_portal.and_then(|portal| Some(portal.middle + portal.seam?.0 * PAST_SEAM)));
        bends.retain(|&bend| bend.distance(last) > BEND_REACH && std::mem::replace(&mut last, bend) != bend);
        // The mesh does not have the short walls that close gaps too narrow for a body.
        let first =
            bends.first().map(|bend| position + (*bend - position).clamp_length_max(context.world.wall_reach()));
        if first.is_some_and(|first| !context.world.walls.between(position, first)) {
            memory.way_choice.set_bends(&context.tables.uniforms, &bends);
        }
    }
}
