//! The parts of a scene that can be selected on the plan, and what messages call them.

use super::{Measure, Scene, ScenePath, Shape, StyleLayer, index_of};

/// A selectable part of a scene, by its index in the scene's list. An item that belongs to another sorts after it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item {
    Floor,
    Obstacle(usize),
    Mover(usize),
    Zone(usize),
    Goal(usize),
    Queue(usize),
    /// A crowd's start area.
    Crowd(usize),
    Refill(usize),
    Measure(usize),
    /// A rigid body, at its starting position.
    Body(usize),
}

impl Scene {
    /// All items in sorted order, including those with no shape, such as the queue of a goal that has none.
    pub fn items(&self) -> impl Iterator<Item = Item> + use<> {
        let floor: fn(usize) -> Item = |_| Item::Floor;
        let lists = [
            (floor, 1),
            (Item::Obstacle, self.obstacles.len()),
            (Item::Mover, self.movers.len()),
            (Item::Zone, self.zones.len()),
            (Item::Goal, self.goals.len()),
            (Item::Queue, self.goals.len()),
            (Item::Crowd, self.crowds.len()),
            (Item::Refill, self.crowds.len()),
            (Item::Measure, self.measures.len()),
            (Item::Body, self.bodies.len()),
        ];
        lists.into_iter().flat_map(|(item, count)| (0..count).map(item))
    }

    /// The item that a place in the file belongs to.
    pub fn item_at(&self, place: &ScenePath) -> Option<Item> {
        let list = place.0.first()?.as_str();
        let key = place.0.get(1).map_or("", String::as_str);
        match list {
            "floor" => Some(Item::Floor),
            "obstacles" => key.parse().ok().map(Item::Obstacle),
            "crowds" => key.parse().ok().map(Item::Crowd),
            "movers" => index_of(&self.movers, key).map(Item::Mover),
            "zones" => index_of(&self.zones, key).map(Item::Zone),
            "measures" => index_of(&self.measures, key).map(Item::Measure),
            "bodies" => index_of(&self.bodies, key).map(Item::Body),
            "goals" => index_of(&self.goals, key).map(Item::Goal),
            _ => None,
        }
    }

    /// What the user sees the item called. `None` if the scene has no such item.
    pub fn title(&self, item: Item) -> Option<String> {
        let crowd = |index| self.crowds.get(index).map(|_| self.name_of(StyleLayer::Crowd(index)));
        Some(match item {
            Item::Floor => "Floor".into(),
            Item::Obstacle(index) => {
                if matches!(self.obstacles.get(index)?, Shape::Wall { .. }) { "Wall" } else { "Obstacle" }.into()
            }
            Item::Mover(index) => format!("Moving obstacle “{}”", self.movers.get(index)?.0),
            Item::Body(index) => format!("Body “{}”", self.bodies.get(index)?.0),
            Item::Zone(index) => format!("Zone “{}”", self.zones.get(index)?.0),
            Item::Goal(index) => format!("Goal “{}”", self.goals.get(index)?.0),
            Item::Queue(index) => format!("Queue for “{}”", self.goals.get(index)?.0),
            Item::Measure(index) => match self.measures.get(index)? {
                (name, Measure::Line { .. }) => format!("Line “{name}”"),
                (name, Measure::Area(_)) => format!("Area “{name}”"),
            },
            Item::Crowd(index) => format!("Crowd “{}”", crowd(index)?),
            Item::Refill(index) => format!("Refill of “{}”", crowd(index)?),
        })
    }
}
