//! Which level or link each item is on, and putting it on another.

use std::collections::BTreeSet;

use crate::scene::{Body, Goal, Item, LevelId, LevelName, Measure, Mover, Scene, Shape, index_of};

impl Item {
    pub fn is_floor(self) -> bool {
        matches!(self, Self::Floor(_))
    }

    /// Whether it may be on a stair, a ramp or an escalator, and not only on a level.
    pub fn may_be_on_link(self) -> bool {
        matches!(self, Self::Zone(_) | Self::Measure(_))
    }

    /// Whether it is a part of the building, and not of what happens in it.
    pub fn is_built(self) -> bool {
        matches!(self, Self::Floor(_) | Self::Obstacle(..) | Self::Link(_) | Self::Door(_))
    }
}

impl Scene {
    /// The name of the level or the link that an item is on. A link has none, nor has whatever has no place.
    pub fn level_of(&self, item: Item) -> Option<&str> {
        Some(match item {
            Item::Floor(level) | Item::Obstacle(level, _) => self.level_name(level),
            Item::Link(_)
            | Item::Event(_)
            | Item::Kind(_)
            | Item::Kernel(_)
            | Item::Camera(_)
            | Item::Shot(_)
            | Item::Journey(..) => {
                return None;
            }
            Item::Door(index) => &self.doors.get(index)?.1.level,
            Item::Mover(index) => self.movers.get(index)?.1.level(),
            Item::Zone(index) => &self.zones.get(index)?.1.level,
            Item::Goal(goal) | Item::Queue(goal) | Item::Rows(goal, _) | Item::Seat(goal, _) | Item::Focus(goal) => {
                self.goals.get(goal)?.1.level()?
            }
            Item::OneWay(index) => &self.one_way.get(index)?.1.level,
            Item::Crowd(index) | Item::Refill(index) => &self.crowds.get(index)?.level,
            Item::Measure(index) => self.measures.get(index)?.1.level(),
            Item::Body(index) => self.bodies.get(index)?.1.level(),
        })
    }

    /// The field that `level_of` reads. Floors and obstacles have none.
    pub(super) fn level_name_mut(&mut self, item: Item) -> Option<&mut LevelName> {
        match item {
            Item::Floor(_) | Item::Obstacle(..) | Item::Link(_) => None,
            Item::Event(_) | Item::Kind(_) | Item::Kernel(_) | Item::Camera(_) | Item::Shot(_) | Item::Journey(..) => {
                None
            }
            Item::Door(index) => Some(&mut self.doors[index].1.level),
            Item::Mover(index) => {
                let (Mover::RevolvingDoor { level, .. } | Mover::Gate { level, .. } | Mover::Vehicle { level, .. }) =
                    &mut self.movers[index].1;
                Some(level)
            }
            Item::Zone(index) => Some(&mut self.zones[index].1.level),
            Item::Goal(goal) | Item::Queue(goal) | Item::Rows(goal, _) | Item::Seat(goal, _) | Item::Focus(goal) => {
                match &mut self.goals[goal].1 {
                    Goal::Area { level, .. }
                    | Goal::Place { level, .. }
                    | Goal::Seats { level, .. }
                    | Goal::Around { level, .. }
                    | Goal::Opposite { level, .. } => Some(level),
                    Goal::Shortest { .. } | Goal::Nearest { .. } | Goal::Share { .. } => None,
                }
            }
            Item::OneWay(index) => Some(&mut self.one_way[index].1.level),
            Item::Crowd(index) | Item::Refill(index) => Some(&mut self.crowds[index].level),
            Item::Measure(index) => {
                let (Measure::Line { level, .. } | Measure::Area(_, level)) = &mut self.measures[index].1;
                Some(level)
            }
            Item::Body(index) => {
                let (Body::Solid { level, .. } | Body::Ball { level, .. } | Body::Blocks { level, .. }) =
                    &mut self.bodies[index].1;
                Some(level)
            }
        }
    }

    /// The items on the level or the link with this name.
    pub(super) fn items_on(&self, name: &str) -> Vec<Item> {
        self.items().filter(|item| self.level_of(*item) == Some(name)).collect()
    }

    /// Whether an item is seen on a level. A link is seen on all that it joins, with what is on it. Whatever has no
    /// level, or names one that does not exist, is seen on all, so that it can be mended.
    pub fn is_seen_on(&self, item: Item, level: LevelId) -> bool {
        let shown = self.level_name(level);
        let is_here = |name: &str| name == shown || self.level_id(name).is_none();
        let link = match (item, self.level_of(item)) {
            (Item::Floor(own) | Item::Obstacle(own, _), _) => return own == level,
            (Item::Link(index), _) => Some(index),
            (_, name) => name.and_then(|name| index_of(&self.links, name)),
        };
        match link.and_then(|index| self.links.get(index)) {
            Some((_, link)) => link.levels().into_iter().any(is_here),
            None => self.level_of(item).is_none_or(is_here),
        }
    }

    pub(super) fn obstacles_mut(&mut self, level: LevelId) -> &mut Vec<Shape> {
        match level {
            LevelId::Ground => &mut self.obstacles,
            LevelId::Listed(index) => &mut self.levels[index].1.obstacles,
        }
    }

    /// Puts items on the level or the link with this name, and returns what they are now. Floors and links stay, as
    /// does whatever cannot be on a link.
    pub fn put_on(&mut self, items: &[Item], name: &str) -> Vec<Item> {
        let target = self.level_id(name);
        let mut placed = Vec::new();
        for follower in self.doors_and_exits_of(items).into_iter().filter(|_| target.is_some()) {
            self.level_name_mut(follower).into_iter().for_each(|level| level.0 = name.to_owned());
        }
        // From the back, so that the other indices stay valid.
        for &item in items.iter().collect::<BTreeSet<_>>().into_iter().rev() {
            placed.push(match (item, target) {
                (Item::Obstacle(level, index), Some(target)) if level != target => {
                    let obstacle = self.obstacles_mut(level).remove(index);
                    self.obstacles_mut(target).push(obstacle);
                    Item::Obstacle(target, self.obstacles_of(target).len() - 1)
                }
                _ => item,
            });
            if let Some(level) = self.level_name_mut(item).filter(|_| target.is_some() || item.may_be_on_link()) {
                level.0 = name.to_owned();
            }
        }
        placed
    }
}
