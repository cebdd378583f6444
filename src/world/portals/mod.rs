//! A coarse map of the plan for choosing a way: rooms, and the portals between them.
//!
//! A portal is any place that is narrower than the ground on both sides, such as a door, an aisle or a ticket gate.
//! A room is what lies between portals. Dead ends are left out, since nobody has a choice in them.

mod build;
mod funnel;
mod navmesh;
mod routes;
#[cfg(test)]
mod tests;
mod watershed;

use std::collections::BTreeMap;

use glam::Vec2;
use rstar::{AABB, RTree};

use super::Segment;
use crate::scene::LinkKind;
pub(crate) use funnel::MeshPath;
use navmesh::{Edge, NavMesh};
pub(crate) use routes::{Obstacles, Routes};

/// Where someone heads for within a room.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RoomTarget {
    Portal(usize),
    /// That of the floor field in question.
    Goal,
}

impl RoomTarget {
    pub fn portal(self) -> Option<usize> {
        if let Self::Portal(portal) = self { Some(portal) } else { None }
    }
}

/// One direction of a narrow place.
#[derive(Debug)]
pub(crate) struct Portal {
    /// The rooms that it leads from and to. They are the same if a wide way leads round it.
    pub from: usize,
    pub to: usize,
    pub middle: Vec2,
    /// In metres. On a link, it is the width of level ground that lets as many through.
    pub width: f32,
    /// If it is a seam: the unit direction across it, and the kind of its link.
    pub seam: Option<(Vec2, LinkKind)>,
    edge: Edge,
    tree: PathTree,
    /// Those that end here.
    hops: Vec<Hop>,
}

/// The index of the same narrow place in the other direction.
pub(crate) fn reverse(portal: usize) -> usize {
    portal ^ 1
}

/// The way across a room, from a portal that leads into it.
#[derive(Debug)]
struct Hop {
    from: usize,
    /// In metres of open ground.
    length: f32,
    /// The barriers of the gates that it crosses.
    gates: Vec<Segment>,
}

/// The shortest ways from all over a room to one target.
#[derive(Debug, Default)]
struct PathTree {
    /// The side by which to leave each of the room's triangles.
    sides: Vec<Option<u8>>,
    /// The triangles in which ways end, with the point.
    ends: BTreeMap<usize, Vec2>,
}

/// How one floor field's goal is reached.
#[derive(Debug, Default)]
struct GoalPaths {
    /// By the rooms that it lies in.
    trees: BTreeMap<usize, PathTree>,
    hops: Vec<Hop>,
}

/// A point on the ground, with where it lies on the map.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Location {
    pub position: Vec2,
    pub room: usize,
    triangle: usize,
}

/// Where a triangle belongs.
#[derive(Debug, Clone, Copy)]
struct Membership {
    room: usize,
    /// Among the room's triangles.
    index: usize,
}

#[derive(Debug)]
pub(crate) struct PortalGraph {
    pub portals: Vec<Portal>,
    /// By room, the portals that lead out of it.
    exits: Vec<Vec<usize>>,
    /// By room, what a metre costs, in metres of open ground.
    costs: Vec<f32>,
    /// By floor field, for those of the goals.
    goals: Vec<GoalPaths>,
    mesh: NavMesh,
    /// By triangle.
    members: Vec<Membership>,
    one_ways: RTree<Segment>,
    gates: RTree<Segment>,
}

/// The lines that a path crosses, each with whether it does so from their right to their left.
fn crossed<'lines>(lines: &'lines RTree<Segment>, points: &[Vec2]) -> impl Iterator<Item = (&'lines Segment, bool)> {
    let legs = points.windows(2).filter(|_| lines.size() > 0).map(|pair| (pair[0], pair[1]));
    legs.flat_map(|(from, to)| {
        let near = lines.locate_in_envelope_intersecting(AABB::from_corners(from.into(), to.into()));
        near.filter(move |line| line.blocks(from, to))
            .map(move |line| (line, (line.end - line.start).perp_dot(to - from) > 0.0))
    })
}

impl PortalGraph {
    pub fn locate(&self, position: Vec2) -> Option<Location> {
        let triangle = self.mesh.locate(position)?;
        Some(Location { position, room: self.members[triangle].room, triangle })
    }

    /// The portals that lead out of a room.
    pub fn exits(&self, room: usize) -> &[usize] {
        &self.exits[room]
    }

    /// What a metre in a room costs, in metres of open ground.
    pub fn cost_in(&self, room: usize) -> f32 {
        self.costs[room]
    }

    /// All that someone in a room could head for, on their way to the goal of a floor field.
    pub fn targets(&self, room: usize, field: u32) -> impl Iterator<Item = RoomTarget> {
        let has_goal = self.goals[field as usize].trees.contains_key(&room);
        has_goal.then_some(RoomTarget::Goal).into_iter().chain(self.exits[room].iter().copied().map(RoomTarget::Portal))
    }

    /// Sets `path` to the shortest way from a location to each of the targets in turn, unless there is none.
    /// Only the last may be a seam.
    pub fn trace(&self, from: Location, field: u32, targets: &[RoomTarget], path: &mut MeshPath) -> Option<()> {
        path.begin(from.position);
        let mut triangle = from.triangle;
        let mut end = from.position;
        for (number, target) in targets.iter().enumerate() {
            let tree = match *target {
                RoomTarget::Portal(portal) => &self.portals[portal].tree,
                RoomTarget::Goal => self.goals[field as usize].trees.get(&self.members[triangle].room)?,
            };
            while let Some(side) = tree.sides[self.members[triangle].index] {
                let edge = Edge::new(triangle, side.into());
                path.cross(self.mesh.line(edge));
                triangle = self.mesh.twin(edge)?.triangle();
            }
            end = *tree.ends.get(&triangle)?;
            if let (RoomTarget::Portal(portal), true) = (*target, number + 1 < targets.len()) {
                path.cross(self.mesh.line(self.portals[portal].edge));
                triangle = self.mesh.twin(self.portals[portal].edge)?.triangle();
            }
        }
        path.pull_taut(end);
        Some(())
    }

    /// Whether a path crosses a shut gate, or a one-way line backwards.
    pub fn is_barred(&self, points: &[Vec2], shut_gates: &[Segment]) -> bool {
        crossed(&self.one_ways, points).any(|(_, is_backwards)| is_backwards)
            || (!shut_gates.is_empty() && crossed(&self.gates, points).any(|(gate, _)| shut_gates.contains(gate)))
    }
}
