//! Changing a goal's kind, and uniting queues.

use super::{ItemOutline, seats::seat_bounds};
use crate::scene::{Goal, Item, Rows, Scene, Shape, limits};

/// The kinds of goal that take up ground, and so can be turned into each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum GoalKind {
    Plain,
    Place,
    Seats,
}

impl Goal {
    pub fn kind(&self) -> Option<GoalKind> {
        match self {
            Self::Area { .. } => Some(GoalKind::Plain),
            Self::Place { .. } => Some(GoalKind::Place),
            Self::Seats { .. } => Some(GoalKind::Seats),
            _ => None,
        }
    }

    /// Keeps its ground, its wait and whether people stay. Seats fill the area's bounds, and give theirs back.
    pub fn set_kind(&mut self, kind: GoalKind) {
        let area = match &*self {
            _ if self.kind() == Some(kind) => return,
            Self::Area { area, .. } | Self::Place { area, .. } => area.clone(),
            Self::Seats { at, rows, .. } => {
                let [low, high] = seat_bounds(at, rows);
                Shape::spanning(low, high).unwrap_or_default()
            }
            _ => return,
        };
        let stay = self.stay();
        let wait = self.wait();
        let level = self.level().cloned().unwrap_or_default();
        *self = match kind {
            GoalKind::Plain => {
                Self::Area { level, area, stay, wait, serves_every: None, desks: None, queue: Vec::new(), kick: None }
            }
            GoalKind::Place => Self::Place { level, area, stay, wait },
            GoalKind::Seats => {
                let [low, high] = ItemOutline::of(&area).bounds;
                Self::Seats { level, at: Vec::new(), rows: vec![Rows::filling(high, low)], look_at: None, stay, wait }
            }
        };
    }
}

impl Scene {
    /// The indices of the goals that have a queue.
    pub fn queues(&self) -> impl Iterator<Item = usize> {
        (0..self.goals.len()).filter(|&goal| self.goals[goal].1.serves_every().is_some())
    }

    /// Adds a `Shortest` of these goals, or of as many as it may have. Crowds that headed for one now choose among all.
    pub fn add_shortest(&mut self, queues: &[usize]) -> Item {
        let of: Vec<String> = queues.iter().take(limits::CHOICES).map(|&goal| self.goals[goal].0.clone()).collect();
        let index = self.add_goal("queues", Goal::Shortest { of: of.clone() });
        for crowd in &mut self.crowds {
            // A route through several of them means them as stages, such as a ticket desk and then a gate.
            if let [only] = &mut crowd.route.iter_mut().filter(|name| of.contains(name)).collect::<Vec<_>>()[..] {
                only.clone_from(&self.goals[index].0);
            }
        }
        Item::Goal(index)
    }
}
