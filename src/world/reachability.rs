//! Whether someone could stand on a spot, and reach their goals from there.

use geo::{Contains, MultiPolygon};
use glam::Vec2;

use super::{Destination, Fields, Goal, UNREACHABLE, WALL_GAP, Walls, World, shapes::to_coord};

/// Why nobody can start on a spot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum StartProblem {
    TooNearWall,
    /// The index in the route of a goal that cannot be reached.
    NoWay(usize),
}

/// A goal that someone may head for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Objective {
    /// An index into the world's goals.
    pub goal: usize,
    /// Whether they keep to ramps and lifts.
    pub is_step_free: bool,
}

/// The parts of a world that decide it. They are ready before the crowds are.
#[derive(Clone, Copy)]
pub(super) struct Reachability<'world> {
    pub ground: &'world MultiPolygon,
    pub walls: &'world Walls,
    pub goals: &'world [Goal],
    pub fields: &'world Fields,
}

impl Reachability<'_> {
    pub fn start_problem(&self, route: &[Objective], spot: Vec2) -> Option<StartProblem> {
        if self.walls.clearance(spot) < WALL_GAP {
            return Some(StartProblem::TooNearWall);
        }
        self.first_unreachable(route, spot).map(StartProblem::NoWay)
    }

    /// The index in the route of the first goal to which no way leads from a spot.
    pub fn first_unreachable(&self, route: &[Objective], spot: Vec2) -> Option<usize> {
        route.iter().position(|&Objective { goal, is_step_free }| match self.goals[goal].destination {
            Destination::Area { field, .. } | Destination::Shortest { field, .. } => {
                let field = field.map(|field| self.fields.variant(field, is_step_free));
                field.is_none_or(|field| self.fields.way(self.walls, field, spot).remaining >= UNREACHABLE)
            }
            Destination::Share | Destination::Around { .. } => false,
            Destination::Opposite { center, .. } => {
                let both = [spot, 2.0 * center - spot].map(to_coord);
                !self.ground.iter().any(|part| both.iter().all(|end| part.contains(end)))
            }
        })
    }
}

impl World {
    /// Whether someone can stand on a spot of the ground, and reach all of these goals from it.
    pub(crate) fn can_start_at(&self, goals: &[Objective], spot: Vec2) -> bool {
        self.reachability().start_problem(goals, spot).is_none()
    }

    /// Whether a way leads from a spot to each of these goals.
    pub(crate) fn has_way_from(&self, goals: &[Objective], spot: Vec2) -> bool {
        self.reachability().first_unreachable(goals, spot).is_none()
    }

    fn reachability(&self) -> Reachability<'_> {
        Reachability { ground: &self.ground, walls: &self.walls, goals: &self.goals, fields: &self.fields }
    }
}
