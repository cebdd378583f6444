//! The cheapest route from every portal to one place, by Dijkstra's algorithm.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{Hop, PortalGraph, RoomTarget};
use crate::world::Segment;

/// How to go on from a portal that one has just passed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Onward {
    pub next: RoomTarget,
    /// The metres to `next`.
    pub length: f32,
    /// Of all the rest of the way, in metres.
    pub cost: f32,
}

/// By portal; `None` where no route leads on without turning straight back.
pub(crate) type Routes = Vec<Option<Onward>>;

/// What a route may not pass.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Obstacles<'run> {
    /// The barriers of the gates that are shut.
    pub shut_gates: &'run [Segment],
    /// Whether stairs and escalators count as such.
    pub includes_steps: bool,
}

impl PortalGraph {
    /// To the goal of a floor field, or only to a portal. `waits` are the metres that passing each portal costs, if any.
    pub fn routes(&self, field: u32, to: RoomTarget, obstacles: Obstacles, waits: Option<&[f32]>) -> Routes {
        let mut routes: Routes = vec![None; self.portals.len()];
        // Non-negative floats sort like their bits.
        let mut queue = BinaryHeap::new();
        let mut reached = Some((to, 0.0));
        while let Some((next, cost)) = reached {
            let (hops, wait): (&[Hop], f32) = match next {
                RoomTarget::Goal => (&self.goals[field as usize].hops, 0.0),
                RoomTarget::Portal(portal) => (&self.portals[portal].hops, waits.map_or(0.0, |waits| waits[portal])),
            };
            let is_open = |hop: &&Hop| {
                let is_stepped = self.portals[hop.from].seam.is_some_and(|(_, kind)| kind.has_steps());
                !(obstacles.includes_steps && is_stepped
                    || hop.gates.iter().any(|gate| obstacles.shut_gates.contains(gate)))
            };
            for hop in hops.iter().filter(is_open) {
                let cost = hop.length + wait + cost;
                if RoomTarget::Portal(hop.from) != to && routes[hop.from].is_none_or(|known| cost < known.cost) {
                    routes[hop.from] = Some(Onward { next, length: hop.length, cost });
                    queue.push(Reverse((cost.to_bits(), hop.from)));
                }
            }
            reached = std::iter::from_fn(|| queue.pop())
                .map(|Reverse((bits, portal))| (portal, f32::from_bits(bits)))
                .find(|&(portal, cost)| routes[portal].is_some_and(|best| best.cost == cost))
                .map(|(portal, cost)| (RoomTarget::Portal(portal), cost));
        }
        routes
    }
}
