//! How long people would be held up at each portal.

use crate::world::{PortalGraph, reverse};

/// The people that a portal lets through in a second, for each metre of its width.
const SPECIFIC_FLOW: f32 = 1.4;
/// The speed at which waits are turned into metres, in m/s.
const WALKING_SPEED: f32 = 1.3;
/// A hold-up of this many metres is no jam.
const TOLERATED: f32 = 1.5;
/// People are counted by their whole metres from the portal, up to this many.
const FARTHEST: usize = 47;
/// A portal's pace is taken as if so many more walked to it freely, so that a few who dawdle are no jam.
const FREE_WALKERS: f32 = 5.0;
const SLOWEST_PACE: f32 = 0.1;

/// Those who head for one portal.
#[derive(Clone)]
struct Approach {
    /// How many are nearer than each whole number of metres, counted from 1.
    within: [u32; FARTHEST + 1],
    /// The sum of the shares of their free speeds that they lose, and that of their metres from the portal.
    lost: f32,
    distance: f32,
}

pub(super) struct Traffic<'run> {
    graph: &'run PortalGraph,
    /// What a metre of waiting costs.
    weight: f32,
    /// By portal.
    approaches: Vec<Approach>,
}

impl<'run> Traffic<'run> {
    pub fn new(graph: &'run PortalGraph, weight: f32) -> Self {
        let nobody = Approach { within: [0; FARTHEST + 1], lost: 0.0, distance: 0.0 };
        Self { graph, weight, approaches: vec![nobody; graph.portals.len()] }
    }

    /// Counts someone who is so many metres from a portal, and loses this share of their free speed.
    pub fn add(&mut self, portal: usize, distance: f32, lost: f32) {
        let approach = &mut self.approaches[portal];
        approach.within[(distance as usize).min(FARTHEST)..].iter_mut().for_each(|count| *count += 1);
        approach.lost += lost;
        approach.distance += distance;
    }

    /// Takes back what `add` counted.
    pub fn remove(&mut self, portal: usize, distance: f32, lost: f32) {
        let approach = &mut self.approaches[portal];
        approach.within[(distance as usize).min(FARTHEST)..].iter_mut().for_each(|count| *count -= 1);
        approach.lost -= lost;
        approach.distance -= distance;
    }

    /// The metres that could be walked while those who are nearer, on both sides, go through; less the walk there.
    fn queueing(&self, portal: usize, distance: f32) -> f32 {
        let within = |portal: usize| self.approaches[portal].within[(distance as usize).min(FARTHEST)];
        let seconds =
            (within(portal) + within(reverse(portal))) as f32 / (SPECIFIC_FLOW * self.graph.portals[portal].width);
        seconds * WALKING_SPEED - distance
    }

    /// The metres lost on each metre towards a portal. Streams that cross can jam well before it is full.
    fn slowness(&self, portal: usize) -> f32 {
        let Approach { within, lost, .. } = &self.approaches[portal];
        (1.0 - lost / (within[FARTHEST] as f32 + FREE_WALKERS)).max(SLOWEST_PACE).recip() - 1.0
    }

    /// How far from a portal its crowd reaches, in metres.
    fn depth(&self, portal: usize) -> f32 {
        let approach = &self.approaches[portal];
        2.0 * approach.distance / (approach.within[FARTHEST] as f32).max(1.0)
    }

    fn cost(&self, queueing: f32, portal: usize, distance: f32) -> f32 {
        let slowed = self.slowness(portal) * distance.min(self.depth(portal));
        self.weight * (queueing.max(slowed) - TOLERATED).max(0.0)
    }

    /// What a portal costs someone who is so many metres from it in its room, beyond the walk.
    pub fn wait_from(&self, portal: usize, distance: f32) -> f32 {
        self.cost(self.queueing(portal, distance), portal, distance)
    }

    /// What each portal costs someone who comes from another room, and so joins the back of its crowd.
    pub fn waits(&self) -> Vec<f32> {
        let at_back = |portal: usize| {
            let queueing = (0..=FARTHEST).map(|metres| self.queueing(portal, metres as f32 + 0.5)).fold(0.0, f32::max);
            self.cost(queueing, portal, f32::MAX)
        };
        (0..self.approaches.len()).map(at_back).collect()
    }
}
