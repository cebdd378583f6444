//! The parts of a scene that can be selected on the plan, and what messages call them.

use super::{GROUND_LEVEL, Goal, LinkKind, Measure, Scene, ScenePath, Shape, StyleLayer, index_of};

/// Where the scene holds a level. Unlike its index in `Scene::all_levels`, this does not depend on elevations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LevelId {
    /// The scene's own `floor` and `obstacles`.
    Ground,
    /// An index into its `levels`.
    Listed(usize),
}

/// A selectable part of a scene, by its index in the scene's list. An item that belongs to another sorts after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item {
    Floor(LevelId),
    Obstacle(LevelId, usize),
    Link(usize),
    Mover(usize),
    Zone(usize),
    Goal(usize),
    Queue(usize),
    /// A block of rows: the index of its goal, and its own.
    Rows(usize, usize),
    /// A single seat, likewise.
    Seat(usize, usize),
    /// The point that the people on a goal's seats look at.
    Focus(usize),
    OneWay(usize),
    /// A crowd's start area.
    Crowd(usize),
    Refill(usize),
    Measure(usize),
    /// A rigid body, at its starting position.
    Body(usize),
}

impl Scene {
    pub fn level_ids(&self) -> impl Iterator<Item = LevelId> + use<> {
        self.floor.as_ref().map(|_| LevelId::Ground).into_iter().chain((0..self.levels.len()).map(LevelId::Listed))
    }

    pub fn level_id(&self, name: &str) -> Option<LevelId> {
        self.level_ids().find(|level| self.level_name(*level) == name)
    }

    /// It is empty if the scene has no such level.
    pub fn level_name(&self, level: LevelId) -> &str {
        let LevelId::Listed(index) = level else { return GROUND_LEVEL };
        self.levels.get(index).map_or("", |(name, _)| name)
    }

    /// In metres.
    pub fn elevation_of(&self, level: LevelId) -> f64 {
        let LevelId::Listed(index) = level else { return 0.0 };
        self.levels.get(index).map_or(0.0, |(_, level)| level.elevation)
    }

    pub fn floor_of(&self, level: LevelId) -> Option<&Shape> {
        let LevelId::Listed(index) = level else { return self.floor.as_ref() };
        self.levels.get(index).map(|(_, level)| &level.floor)
    }

    pub fn obstacles_of(&self, level: LevelId) -> &[Shape] {
        let LevelId::Listed(index) = level else { return &self.obstacles };
        self.levels.get(index).map_or(&[], |(_, level)| &level.obstacles)
    }

    /// All items in sorted order, including those with no shape, such as the queue of a goal that has none.
    pub fn items(&self) -> impl Iterator<Item = Item> + use<> {
        let link: fn(usize) -> Item = Item::Link;
        let lists = [
            (link, self.links.len()),
            (Item::Mover, self.movers.len()),
            (Item::Zone, self.zones.len()),
            (Item::Goal, self.goals.len()),
            (Item::Queue, self.goals.len()),
            (Item::OneWay, self.one_way.len()),
            (Item::Crowd, self.crowds.len()),
            (Item::Refill, self.crowds.len()),
            (Item::Measure, self.measures.len()),
            (Item::Body, self.bodies.len()),
        ];
        let mut items: Vec<Item> = lists.into_iter().flat_map(|(item, count)| (0..count).map(item)).collect();
        items.extend((0..self.goals.len()).flat_map(|goal| self.parts_of_seats(goal)));
        for level in self.level_ids() {
            items.push(Item::Floor(level));
            items.extend((0..self.obstacles_of(level).len()).map(|index| Item::Obstacle(level, index)));
        }
        items.sort();
        items.into_iter()
    }

    /// The blocks, the single seats and the focus of a `Seats` goal. Any other goal has none.
    pub fn parts_of_seats(&self, goal: usize) -> Vec<Item> {
        let Some((_, Goal::Seats { at, rows, look_at, .. })) = self.goals.get(goal) else { return Vec::new() };
        let blocks = (0..rows.len()).map(|index| Item::Rows(goal, index));
        let single = (0..at.len()).map(|index| Item::Seat(goal, index));
        blocks.chain(single).chain(look_at.map(|_| Item::Focus(goal))).collect()
    }

    /// The item that a place in the file belongs to.
    pub fn item_at(&self, place: &ScenePath) -> Option<Item> {
        let list = place.0.first()?.as_str();
        let key = place.0.get(1).map_or("", String::as_str);
        let part = (place.0.get(2).map(String::as_str), place.0.get(3).and_then(|index| index.parse().ok()));
        match list {
            "floor" => Some(Item::Floor(LevelId::Ground)),
            "obstacles" => key.parse().ok().map(|index| Item::Obstacle(LevelId::Ground, index)),
            "levels" => {
                let level = LevelId::Listed(index_of(&self.levels, key)?);
                Some(match part {
                    (Some("obstacles"), Some(index)) => Item::Obstacle(level, index),
                    _ => Item::Floor(level),
                })
            }
            "links" => index_of(&self.links, key).map(Item::Link),
            "crowds" => key.parse().ok().map(Item::Crowd),
            "movers" => index_of(&self.movers, key).map(Item::Mover),
            "zones" => index_of(&self.zones, key).map(Item::Zone),
            "measures" => index_of(&self.measures, key).map(Item::Measure),
            "bodies" => index_of(&self.bodies, key).map(Item::Body),
            "one_way" => index_of(&self.one_way, key).map(Item::OneWay),
            "goals" => {
                let goal = index_of(&self.goals, key)?;
                Some(match part {
                    (Some("rows"), Some(index)) => Item::Rows(goal, index),
                    (Some("at"), Some(index)) => Item::Seat(goal, index),
                    _ => Item::Goal(goal),
                })
            }
            _ => None,
        }
    }

    /// What the user sees the item called. `None` if the scene has no such item.
    pub fn title(&self, item: Item) -> Option<String> {
        let crowd = |index| self.crowds.get(index).map(|_| self.name_of(StyleLayer::Crowd(index)));
        Some(match item {
            Item::Floor(level) => {
                self.floor_of(level)?;
                if self.levels.is_empty() {
                    "Floor".into()
                } else {
                    format!("Floor of “{}”", self.level_name(level))
                }
            }
            Item::Obstacle(level, index) => {
                let what =
                    if let Shape::Wall { .. } = self.obstacles_of(level).get(index)? { "Wall" } else { "Obstacle" };
                if self.levels.is_empty() { what.into() } else { format!("{what} on “{}”", self.level_name(level)) }
            }
            Item::Link(index) => {
                let (name, link) = self.links.get(index)?;
                let what = match link.kind() {
                    LinkKind::Stair => "Stair",
                    LinkKind::Ramp => "Ramp",
                    LinkKind::Escalator => "Escalator",
                    LinkKind::Lift => "Lift",
                };
                format!("{what} “{name}”")
            }
            Item::Mover(index) => format!("Moving obstacle “{}”", self.movers.get(index)?.0),
            Item::Body(index) => format!("Body “{}”", self.bodies.get(index)?.0),
            Item::Zone(index) => format!("Zone “{}”", self.zones.get(index)?.0),
            Item::Goal(index) => match self.goals.get(index)? {
                (name, Goal::Place { .. }) => format!("Place “{name}”"),
                (name, Goal::Seats { .. }) => format!("Seats “{name}”"),
                (name, Goal::Shortest { .. }) => format!("Shortest queue “{name}”"),
                (name, _) => format!("Goal “{name}”"),
            },
            Item::Rows(goal, _) | Item::Seat(goal, _) | Item::Focus(goal) => {
                let (name, Goal::Seats { at, rows, look_at, .. }) = self.goals.get(goal)? else { return None };
                match item {
                    Item::Rows(_, index) => rows.get(index).map(|_| format!("Block {} of “{name}”", index + 1))?,
                    Item::Seat(_, index) => at.get(index).map(|_| format!("Seat {} of “{name}”", index + 1))?,
                    _ => look_at.map(|_| format!("Where “{name}” looks"))?,
                }
            }
            Item::OneWay(index) => format!("One-way line “{}”", self.one_way.get(index)?.0),
            Item::Queue(index) => format!("Queue for “{}”", self.goals.get(index)?.0),
            Item::Measure(index) => match self.measures.get(index)? {
                (name, Measure::Line { .. }) => format!("Line “{name}”"),
                (name, Measure::Area(..)) => format!("Area “{name}”"),
            },
            Item::Crowd(index) => format!("Crowd “{}”", crowd(index)?),
            Item::Refill(index) => format!("Refill of “{}”", crowd(index)?),
        })
    }
}
