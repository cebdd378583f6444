//! Adding, copying, changing and removing levels, and updating whatever refers to them.

use glam::DVec2;

use super::{ItemOutline, corners::to_point, items::unused_name};
use crate::scene::{GROUND_LEVEL, Item, Level, LevelId, Link, Scene, index_of, limits, to_millimetre};

/// From floor to floor, in metres.
const USUAL_STOREY: f64 = 3.0;
/// Levels that are nearer or farther apart, such as a landing or a roof, say nothing about the next storey.
const STOREYS: std::ops::RangeInclusive<f64> = 2.2..=8.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Down,
}

impl Direction {
    pub fn sign(self) -> f64 {
        if self == Self::Up { 1.0 } else { -1.0 }
    }
}

impl Scene {
    /// All levels, in the order in which someone passes them who goes this way.
    pub fn levels_going(&self, direction: Direction) -> Vec<LevelId> {
        let mut levels: Vec<LevelId> = self.level_ids().collect();
        levels.sort_by(|a, b| self.elevation_of(*a).total_cmp(&self.elevation_of(*b)));
        if direction == Direction::Down {
            levels.reverse();
        }
        levels
    }

    /// The first level that lies beyond an elevation.
    pub fn level_beyond(&self, elevation: f64, direction: Direction) -> Option<LevelId> {
        let is_beyond = |level: &LevelId| (self.elevation_of(*level) - elevation) * direction.sign() > 0.0;
        self.levels_going(direction).into_iter().find(is_beyond)
    }

    pub fn next_level(&self, level: LevelId, direction: Direction) -> Option<LevelId> {
        self.level_beyond(self.elevation_of(level), direction)
    }

    /// That of one more storey on top of the building, or under it.
    pub fn new_elevation(&self, direction: Direction) -> f64 {
        let elevations: Vec<f64> = self.levels_going(direction).into_iter().map(|it| self.elevation_of(it)).collect();
        let storey = match elevations[..] {
            [.., before, last] if STOREYS.contains(&(last - before).abs()) => (last - before).abs(),
            _ => USUAL_STOREY,
        };
        to_millimetre(elevations.last().unwrap_or(&0.0) + direction.sign() * storey)
    }

    pub fn has_room_for_level(&self) -> bool {
        self.levels.len() < limits::LEVELS
    }

    /// Levels and links share their names.
    pub(super) fn is_name_taken(&self, name: &str) -> bool {
        self.level_id(name).is_some() || index_of(&self.links, name).is_some()
    }

    /// It counts on from the next level towards the ground, if that has a number: "floor 4" follows "floor 3".
    fn new_level_name(&self, elevation: f64) -> String {
        let (stem, back) = if elevation < 0.0 { ("basement", Direction::Up) } else { ("level", Direction::Down) };
        let is_on_same_side = |level: &LevelId| self.elevation_of(*level) * elevation > 0.0;
        let before = self.level_beyond(elevation, back).filter(is_on_same_side).map_or("", |it| self.level_name(it));
        let prefix = before.trim_end_matches(|character: char| character.is_ascii_digit());
        let (prefix, last) = match before[prefix.len()..].parse::<u32>() {
            Ok(number) => (prefix.to_owned(), u64::from(number)),
            Err(_) => (format!("{stem} "), self.level_ids().filter(is_on_same_side).count() as u64),
        };
        (last + 1..)
            .map(|number| format!("{prefix}{number}"))
            .find(|name| !self.is_name_taken(name))
            .unwrap_or_default()
    }

    fn push_level(&mut self, level: Level) -> LevelId {
        self.levels.push((self.new_level_name(level.elevation), level));
        LevelId::Listed(self.levels.len() - 1)
    }

    /// A level's own fields, or the scene's for the ground.
    fn plan_of(&self, level: LevelId) -> Level {
        match level {
            LevelId::Listed(index) => self.levels[index].1.clone(),
            LevelId::Ground => Level {
                elevation: 0.0,
                floor: self.floor.clone().unwrap_or_default(),
                obstacles: self.obstacles.clone(),
                underlay: self.underlay.clone(),
            },
        }
    }

    /// Adds an empty storey on top of the building or under it, with the outline of another.
    pub fn add_level(&mut self, like: LevelId, direction: Direction) -> LevelId {
        let floor = self.floor_of(like).cloned().unwrap_or_default();
        self.push_level(Level {
            elevation: self.new_elevation(direction),
            floor,
            obstacles: Vec::new(),
            underlay: None,
        })
    }

    /// Copies a level's floor, obstacles, doors and picture, and those other items on it that are `wanted`.
    pub(super) fn copy_level_to(&mut self, level: LevelId, elevation: f64, wanted: impl Fn(Item) -> bool) -> LevelId {
        // The seats of a goal are copied with it.
        let is_whole =
            |item: &Item| !matches!(item, Item::Floor(_) | Item::Obstacle(..) | Item::Rows(..) | Item::Seat(..));
        let items = self.items_on(self.level_name(level));
        // Doors belong to its walls.
        let items = items.into_iter().filter(is_whole).filter(|item| matches!(item, Item::Door(_)) || wanted(*item));
        let copies: Vec<Item> = items.filter_map(|item| self.duplicate(item)).collect();
        let copy = self.push_level(Level { elevation, ..self.plan_of(level) });
        let name = self.level_name(copy).to_owned();
        copies
            .into_iter()
            .for_each(|item| self.level_name_mut(item).into_iter().for_each(|own| own.0.clone_from(&name)));
        copy
    }

    /// Copies a level to the top of the building, with all on it but its measures. Crowds keep their routes.
    pub fn copy_level(&mut self, level: LevelId) -> LevelId {
        self.copy_level_to(level, self.new_elevation(Direction::Up), |item| !matches!(item, Item::Measure(_)))
    }

    /// Adds an imported plan, with its goals and crowds, on top of the building. It keeps its coordinates, unless it
    /// would then lie wholly beside the level below: it is centred on that.
    pub fn add_imported_level(&mut self, mut plan: Scene) -> LevelId {
        let bounds = |scene: &Scene, level| Some(ItemOutline::of(scene.floor_of(level)?).bounds);
        let below = self.levels_going(Direction::Up).pop().and_then(|top| bounds(self, top));
        if let Some(([low, high], [own_low, own_high])) = below.zip(bounds(&plan, LevelId::Ground))
            && (own_low.cmpge(high).any() || own_high.cmple(low).any())
        {
            plan.move_level(LevelId::Ground, low.midpoint(high) - own_low.midpoint(own_high));
        }
        for index in 0..plan.goals.len() {
            let name = plan.goals[index].0.clone();
            if index_of(&self.goals, &name).is_some() {
                let new = unused_name(&name, self.goals.iter().chain(&plan.goals).map(|(name, _)| name));
                plan.replace_goal(&name, Some(&new));
            }
        }
        let level =
            self.push_level(Level { elevation: self.new_elevation(Direction::Up), ..plan.plan_of(LevelId::Ground) });
        plan.replace_level_name(GROUND_LEVEL, self.level_name(level));
        self.goals.append(&mut plan.goals);
        plan.crowds.into_iter().for_each(|crowd| _ = self.add_crowd(crowd));
        level
    }

    /// A level's entry in `levels`. The ground is given one, since the scene's own `floor` has no name or elevation.
    fn listed(&mut self, level: LevelId) -> &mut (String, Level) {
        let LevelId::Listed(index) = level else {
            self.levels.insert(0, (GROUND_LEVEL.into(), self.plan_of(level)));
            self.clear_ground();
            return &mut self.levels[0];
        };
        &mut self.levels[index]
    }

    fn clear_ground(&mut self) {
        self.floor = None;
        self.obstacles.clear();
        self.underlay = None;
    }

    /// In metres. Like `rename_level`, it may change the ids of levels.
    pub fn set_elevation(&mut self, level: LevelId, elevation: f64) {
        self.listed(level).1.elevation = elevation;
    }

    /// Fails with a message for the user.
    pub fn rename_level(&mut self, level: LevelId, new: &str) -> Result<(), String> {
        if self.is_name_taken(new) {
            return Err(format!("“{new}” is taken"));
        }
        let old = std::mem::replace(&mut self.listed(level).0, new.to_owned());
        self.replace_level_name(&old, new);
        Ok(())
    }

    /// Changes every reference to a level or a link.
    pub(super) fn replace_level_name(&mut self, old: &str, new: &str) {
        for item in self.items_on(old) {
            self.level_name_mut(item).into_iter().for_each(|name| name.0 = new.to_owned());
        }
        let of_links = self.links.iter_mut().flat_map(|(_, link)| link.levels_mut());
        let of_cameras = self.cameras.iter_mut().filter_map(|camera| Some(&mut camera.level.as_mut()?.0));
        of_links.chain(of_cameras).filter(|name| *name == old).for_each(|name| *name = new.to_owned());
    }

    /// Removes a level with all that is on it and the links to it, unless it is the only one. Lifts only lose a stop,
    /// while they have two more.
    pub fn remove_level(&mut self, level: LevelId) {
        if self.level_ids().count() < 2 {
            return;
        }
        let name = self.level_name(level).to_owned();
        let mut items = self.items_on(&name);
        items.retain(|item| !matches!(item, Item::Obstacle(..)));
        for (index, (_, link)) in self.links.iter_mut().enumerate() {
            match link {
                Link::Lift { levels, .. } if levels.len() > 2 => levels.retain(|stop| *stop != name),
                _ => items.extend(link.levels().contains(&name.as_str()).then_some(Item::Link(index))),
            }
        }
        self.remove(&items);
        self.cameras.iter_mut().for_each(|camera| _ = camera.level.take_if(|own| own.0 == name));
        match level {
            LevelId::Ground => self.clear_ground(),
            LevelId::Listed(index) => _ = self.levels.remove(index),
        }
    }

    /// Moves a level in plan, with all that is on it. Links stay where they are.
    pub fn move_level(&mut self, level: LevelId, by: DVec2) {
        let name = self.level_name(level).to_owned();
        self.move_items(&self.items_on(&name), by);
        let underlay = match level {
            LevelId::Ground => self.underlay.as_mut(),
            LevelId::Listed(index) => self.levels[index].1.underlay.as_mut(),
        };
        let corners = underlay.into_iter().flat_map(|underlay| [&mut underlay.min, &mut underlay.max]);
        let cameras = self.cameras.iter_mut().filter(|camera| camera.level.as_deref() == Some(&name));
        for point in corners.chain(cameras.map(|camera| &mut camera.center)) {
            *point = to_point(DVec2::from(*point) + by);
        }
    }
}
