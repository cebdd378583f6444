//! Putting doors into walls, whatever those are made of: a line, two lines, a polygon, or missing floor.

use glam::DVec2;

use super::{Item, ItemOutline, ItemOutlines, corners::to_point, items::add_named};
use crate::scene::{Door, Goal, Scene, Shape, limits, to_millimetre};

/// A wall is searched this far for its other side, in metres.
const THICKEST_WALL: f64 = 1.5;
/// The depth of the recess that is cut into a thicker wall or the floor's edge, in metres.
const RECESS: f64 = 1.0;
/// Lines with less than this between them are the faces of one wall, in metres.
const WIDEST_CAVITY: f64 = 0.45;
/// How far the gap reaches beyond each face of the wall, in metres.
const OVERCUT: f64 = 0.02;

impl Door {
    /// A door on the level "ground", in the wall that comes within `reach` of a point, if there is one. It leads outwards.
    pub fn at(item_outlines: &ItemOutlines, point: DVec2, reach: f64, width: f64) -> Option<Self> {
        let near: Vec<_> = item_outlines
            .near(point, reach + THICKEST_WALL)
            .filter(|(item, _)| matches!(item, Item::Floor(_) | Item::Obstacle(..)))
            .collect();
        let is_solid = |at: DVec2| near.iter().any(|(item, item_outline)| item_outline.holds(at) != item.is_floor());
        let wall: &ItemOutline = near
            .iter()
            .map(|(_, item_outline)| item_outline)
            .min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))?;
        let (on_wall, along) = wall
            .nearest(point)
            .filter(|_| wall.distance(point) <= reach || (is_solid(point) && wall.distance(point) < THICKEST_WALL))?;
        // Step through the wall centimetre by centimetre, to find its face on each side.
        let thicknesses = [-1.0, 1.0].map(|side| {
            let mut depth = 0.0;
            for step in (1..=(THICKEST_WALL * 100.0) as u32).map(|centimetres| f64::from(centimetres) / 100.0) {
                if step - depth < WIDEST_CAVITY && is_solid(on_wall + along.perp() * (side * step)) {
                    depth = step;
                }
            }
            depth
        });
        let [right, left] = thicknesses.map(|depth| if depth >= THICKEST_WALL { RECESS } else { depth + OVERCUT });
        let is_outside_on_left = match thicknesses.map(|depth| depth >= THICKEST_WALL) {
            [right, left] if right != left => left,
            _ => item_outlines.all.first().is_some_and(|(_, floor)| along.perp_dot(on_wall - floor.middle()) > 0.0),
        };
        let middle = on_wall + along.perp() * (left - right) / 2.0;
        let door = Self {
            level: Default::default(),
            from: (0.0, 0.0),
            to: (0.0, 0.0),
            depth: to_millimetre(left + right),
            one_way: false,
            shut: false,
            switches: Vec::new(),
        };
        Some(door.spanning(middle, if is_outside_on_left { -along } else { along }, width))
    }

    /// The same door elsewhere. `along` is a unit vector.
    pub fn spanning(self, middle: DVec2, along: DVec2, width: f64) -> Self {
        let [from, to] = [-0.5, 0.5].map(|end| to_point(middle + along * (end * width)));
        Self { from, to, ..self }
    }

    /// The door with its first or its second end moved along its wall, as near to a point as its width allows.
    pub fn with_end_towards(&self, end: usize, point: DVec2) -> Self {
        let (fixed, outwards) = if end == 0 { (self.to, -self.along()) } else { (self.from, self.along()) };
        let width = (point - DVec2::from(fixed)).dot(outwards);
        let width = width.clamp(limits::DOOR_WIDTH.start() + 0.002, limits::DOOR_WIDTH.end() - 0.002);
        self.clone().spanning(DVec2::from(fixed) + outwards * width / 2.0, self.along(), width)
    }

    /// Where people leave the scene who have passed it: at the end of its recess, or else a step beyond it.
    pub fn exit_area(&self) -> Shape {
        /// In metres.
        const STRIP: f64 = 0.2;
        let far = (self.depth / 2.0).max(0.5);
        Shape::Polygon(self.strip([far - STRIP, far]).map(to_point).into())
    }
}

impl Scene {
    pub fn add_door(&mut self, door: Door) -> Item {
        Item::Door(add_named(&mut self.doors, "door", door))
    }

    /// The index of the goal that lies in a door's `exit_area`. It goes wherever the door goes.
    pub fn exit_of_door(&self, door: usize) -> Option<usize> {
        /// In metres. Corners are rounded whenever they move.
        const TOLERANCE: f64 = 0.02;
        let door = &self.doors.get(door)?.1;
        let wanted = door.exit_area().corners().paths.concat();
        self.goals.iter().position(|(_, goal)| {
            matches!(goal, Goal::Area { level, area: Shape::Polygon(corners), .. } if *level == door.level
                && corners.len() == wanted.len()
                && corners.iter().zip(&wanted).all(|(own, wanted)| wanted.distance((*own).into()) < TOLERANCE))
        })
    }

    /// Replaces a door, and keeps its exit with it.
    pub fn set_door(&mut self, index: usize, door: Door) {
        let has_moved = door.corners() != self.doors[index].1.corners();
        if let Some(exit) = self.exit_of_door(index).filter(|_| has_moved) {
            self.set_shape(Item::Goal(exit), door.exit_area());
        }
        self.doors[index].1 = door;
    }

    /// The doors in the obstacles among some items, and the exits of those and of the doors among them.
    pub(super) fn doors_and_exits_of(&self, items: &[Item]) -> Vec<Item> {
        let mut found = Vec::new();
        for &item in items.iter().filter(|item| matches!(item, Item::Obstacle(..)) && !self.doors.is_empty()) {
            let Some(wall) = ItemOutline::of_item(self, item) else { continue };
            let is_in_it = |door: &Door| Some(&*door.level) == self.level_of(item) && wall.holds(door.middle());
            found.extend((0..self.doors.len()).filter(|door| is_in_it(&self.doors[*door].1)).map(Item::Door));
        }
        let exit = |item: &Item| if let Item::Door(door) = item { self.exit_of_door(*door) } else { None };
        let exits: Vec<Item> = items.iter().chain(&found).filter_map(exit).map(Item::Goal).collect();
        [found, exits].concat()
    }
}
