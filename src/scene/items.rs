//! The parts of a scene that can be selected, and what messages call them.

use super::{
    Body, GROUND_LEVEL, Goal, JourneyPart, LinkKind, Measure, Mover, Scene, ScenePath, Shape, StateId, StyleLayer,
    index_of,
};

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
    Door(usize),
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
    // The rest have no place on the plan.
    Event(usize),
    Kind(usize),
    Kernel(usize),
    Camera(usize),
    Shot(usize),
    Journey(StateId, JourneyPart),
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

    /// All items in sorted order, but for the parts of journeys. Some have no shape, such as the queue of a goal that has none.
    pub fn items(&self) -> impl Iterator<Item = Item> + use<> {
        let link: fn(usize) -> Item = Item::Link;
        let lists = [
            (link, self.links.len()),
            (Item::Door, self.doors.len()),
            (Item::Mover, self.movers.len()),
            (Item::Zone, self.zones.len()),
            (Item::Goal, self.goals.len()),
            (Item::Queue, self.goals.len()),
            (Item::OneWay, self.one_way.len()),
            (Item::Crowd, self.crowds.len()),
            (Item::Refill, self.crowds.len()),
            (Item::Measure, self.measures.len()),
            (Item::Body, self.bodies.len()),
            (Item::Event, self.events.len()),
            (Item::Kind, self.kinds.len()),
            (Item::Kernel, self.kernels.len()),
            (Item::Camera, self.cameras.len()),
            (Item::Shot, self.shots.len()),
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
        if let Some((state, part)) = self.journey_part_at(place) {
            return Some(Item::Journey(state, part));
        }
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
            "doors" => index_of(&self.doors, key).map(Item::Door),
            "events" => index_of(&self.events, key).map(Item::Event),
            "kinds" => index_of(&self.kinds, key).map(Item::Kind),
            "kernels" => index_of(&self.kernels, key).map(Item::Kernel),
            "cameras" => key.parse().ok().map(Item::Camera),
            "shots" => index_of(&self.shots, key).map(Item::Shot),
            "movers" => index_of(&self.movers, key).map(Item::Mover),
            "zones" => index_of(&self.zones, key).map(Item::Zone),
            "measures" => index_of(&self.measures, key).map(Item::Measure),
            "bodies" => index_of(&self.bodies, key).map(Item::Body),
            "one_way" => index_of(&self.one_way, key).map(Item::OneWay),
            "goals" => {
                let goal = index_of(&self.goals, key)?;
                Some(match part {
                    (Some("rows"), Some(index)) => Item::Rows(goal, index),
                    (Some("queue"), _) => Item::Queue(goal),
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
            Item::Door(index) => format!("Door “{}”", self.doors.get(index)?.0),
            Item::Mover(index) => match self.movers.get(index)? {
                (name, Mover::RevolvingDoor { .. }) => format!("Revolving door “{name}”"),
                (name, Mover::Gate { .. }) => format!("Gate “{name}”"),
                (name, Mover::Vehicle { .. }) => format!("Vehicle “{name}”"),
            },
            Item::Body(index) => match self.bodies.get(index)? {
                (name, Body::Solid { .. }) => format!("Loose object “{name}”"),
                (name, Body::Ball { .. }) => format!("Ball “{name}”"),
                (name, Body::Blocks { .. }) => format!("Blocks “{name}”"),
            },
            Item::Zone(index) => match self.zones.get(index)? {
                (name, zone) if zone.pace.is_some_and(|pace| pace < 1.0) => format!("Slow area “{name}”"),
                (name, _) => format!("Special area “{name}”"),
            },
            Item::Goal(index) => {
                let (name, goal) = self.goals.get(index)?;
                let what = match goal {
                    Goal::Area { serves_every: Some(_), .. } => "Desk",
                    Goal::Area { .. } if self.exits().contains(&index) => "Exit",
                    Goal::Area { .. } => "Destination",
                    Goal::Place { .. } => "Waiting place",
                    Goal::Seats { .. } => "Seats",
                    Goal::Shortest { .. } => "Shortest queue",
                    Goal::Nearest { .. } => "Nearest of several",
                    Goal::Share { .. } => "Choice by shares",
                    Goal::Around { .. } => "Walk round",
                    Goal::Opposite { .. } => "Opposite side",
                };
                format!("{what} “{name}”")
            }
            Item::Event(index) => format!("Event “{}”", self.events.get(index)?.0),
            Item::Kind(index) => format!("Kind of person “{}”", self.kinds.get(index)?.0),
            Item::Kernel(index) => format!("Shape of space “{}”", self.kernels.get(index)?.0),
            Item::Camera(index) => format!("Camera “{}”", self.cameras.get(index)?.name),
            Item::Shot(index) => format!("Shot “{}”", self.shots.get(index)?.0),
            Item::Journey(id, part) => {
                let state = self.state(id)?;
                let whose = self.name_of(id.layer());
                match part {
                    JourneyPart::Whole => format!("Stage “{}”", state.name),
                    JourneyPart::Step(step) => {
                        state.route.get(step).map(|_| format!("Step {} of “{whose}”", step + 1))?
                    }
                    JourneyPart::Transition(index) => {
                        format!("Change from “{whose}” to “{}”", state.next.get(index)?.to)
                    }
                }
            }
            Item::Rows(goal, _) | Item::Seat(goal, _) | Item::Focus(goal) => {
                let (name, Goal::Seats { at, rows, look_at, .. }) = self.goals.get(goal)? else { return None };
                match item {
                    Item::Rows(_, index) => rows.get(index).map(|_| format!("Block {} of “{name}”", index + 1))?,
                    Item::Seat(_, index) => at.get(index).map(|_| format!("Seat {} of “{name}”", index + 1))?,
                    _ => look_at.map(|_| format!("Where “{name}” looks"))?,
                }
            }
            Item::OneWay(index) => format!("One-way line “{}”", self.one_way.get(index)?.0),
            Item::Queue(index) => format!("Line of the queue for “{}”", self.goals.get(index)?.0),
            Item::Measure(index) => match self.measures.get(index)? {
                (name, Measure::Line { .. }) => format!("Counter “{name}”"),
                (name, Measure::Area(..)) => format!("Density area “{name}”"),
            },
            Item::Crowd(index) => format!("Crowd “{}”", crowd(index)?),
            Item::Refill(index) => format!("Replacements for “{}”", crowd(index)?),
        })
    }
}
