//! What people believe the way beyond their room to cost.

use std::collections::BTreeMap;

use super::PlanningContext;
use crate::world::{Obstacles, PortalGraph, RoomTarget, Routes};

/// Regulars know of the jams that are up to this many metres nearer to their goal than their room is.
const KNOWN_DISTANCE: f32 = 60.0;
/// The share of a wait in another room that counts, since it may be over by the time that they get there.
const DISTANT_WEIGHT: f32 = 0.7;

/// The routes to the goal of one floor field.
pub(super) struct Knowledge {
    pub is_step_free: bool,
    /// With nobody in the way.
    pub shortest: Routes,
    /// With all the waits of the moment.
    quickest: Routes,
    /// By portal, the metres that the rest of the way costs from there: in a regular's mind, and in a stranger's.
    beliefs: Vec<Option<[f32; 2]>>,
    /// To each portal that someone came in by.
    to_entrances: BTreeMap<usize, Routes>,
}

fn obstacles(context: PlanningContext<'_>, is_step_free: bool) -> Obstacles<'_> {
    Obstacles { shut_gates: context.shut_gates, includes_steps: is_step_free }
}

impl Knowledge {
    pub fn new(context: PlanningContext, graph: &PortalGraph, field: u32, is_step_free: bool) -> Self {
        let shortest = graph.routes(field, RoomTarget::Goal, obstacles(context, is_step_free), None);
        Self { is_step_free, shortest, quickest: Vec::new(), beliefs: Vec::new(), to_entrances: BTreeMap::new() }
    }

    /// `waits` are by portal.
    pub fn learn_of(&mut self, context: PlanningContext, graph: &PortalGraph, field: u32, waits: &[f32]) {
        let waits: Vec<f32> = waits.iter().map(|wait| DISTANT_WEIGHT * wait).collect();
        self.quickest = graph.routes(field, RoomTarget::Goal, obstacles(context, self.is_step_free), Some(&waits));
        let belief = |first: usize| {
            let room = graph.portals[first].from;
            // The same jams are known whichever way they take. Otherwise a longer way would hide some, and look better.
            let onward = graph.exits(room).iter().filter_map(|&exit| self.shortest[exit]);
            let horizon = onward.map(|onward| onward.cost).fold(f32::MAX, f32::min) - KNOWN_DISTANCE;
            // A way that comes back into their room meets the jams that they can see.
            let seen = |portal: usize| (graph.portals[portal].from == room).then(|| waits[portal] / DISTANT_WEIGHT);
            let known = |portal: usize| seen(portal).unwrap_or(waits[portal]);
            let cost = |routes, wait_at: &dyn Fn(usize) -> f32| self.cost(routes, first, horizon, wait_at);
            let regular = cost(&self.quickest, &known)?.min(cost(&self.shortest, &known)?);
            Some([regular, cost(&self.shortest, &|portal| seen(portal).unwrap_or(0.0))?])
        };
        self.beliefs = (0..waits.len()).map(belief).collect();
    }

    /// Of following routes from a portal until the goal is within `horizon` metres, and the shortest way from there.
    fn cost(&self, routes: &Routes, mut portal: usize, horizon: f32, wait_at: &dyn Fn(usize) -> f32) -> Option<f32> {
        let mut so_far = 0.0;
        loop {
            let onward = routes[portal]?;
            so_far += onward.length;
            let RoomTarget::Portal(next) = onward.next else { return Some(so_far) };
            let rest = self.shortest[next]?.cost;
            if rest < horizon {
                return Some(so_far + rest);
            }
            so_far += wait_at(next);
            portal = next;
        }
    }

    /// The metres that the rest of the way costs from a portal.
    pub fn belief(&self, portal: usize, is_stranger: bool) -> Option<f32> {
        self.beliefs[portal].map(|costs| costs[usize::from(is_stranger)])
    }

    /// The routes that someone follows.
    pub fn routes(&self, is_stranger: bool) -> &Routes {
        if is_stranger { &self.shortest } else { &self.quickest }
    }

    /// Makes `to_entrance` ready.
    pub fn add_entrance(&mut self, context: PlanningContext, graph: &PortalGraph, way_out: usize) {
        let routes = || graph.routes(0, RoomTarget::Portal(way_out), obstacles(context, self.is_step_free), None);
        self.to_entrances.entry(way_out).or_insert_with(routes);
    }

    pub fn to_entrance(&self, way_out: usize) -> &Routes {
        &self.to_entrances[&way_out]
    }
}
