//! Where people wait for a lift: near its door and in sight of it, but out of the way of those who get out.

use glam::Vec2;

use super::{Building, Lift, Walls};

/// Spots lie so many metres apart, and this many of them to each side of the door and out from it.
const SPACING: f32 = 0.65;
const ASIDE: i8 = 6;
const OUTWARDS: i8 = 9;
/// The least metres from a spot to a wall.
const WALL_ROOM: f32 = 0.3;
/// The way out of a door stays free for so many metres, and this many beyond its width on each side.
const FREE_DEPTH: f32 = 2.5;
const FREE_MARGIN: f32 = 0.45;

impl Lift {
    /// In plan, a step outside the door.
    pub fn doorstep(&self) -> Vec2 {
        self.door + self.outwards * 0.6
    }

    fn is_in_way_out(&self, in_plan: Vec2) -> bool {
        let offset = in_plan - self.door;
        let is_beside = self.outwards.perp_dot(offset).abs() > self.door_width / 2.0 + FREE_MARGIN;
        !is_beside && self.outwards.dot(offset) < FREE_DEPTH
    }
}

/// By link and then by stop, on the map, the nearest to the door first. A link that is no lift has no stops.
pub(super) fn waiting_spots(building: &Building, walls: &Walls) -> Vec<Vec<Vec<Vec2>>> {
    let mut all = vec![Vec::new(); building.links.len()];
    for (link, lift) in building.lifts() {
        let rows =
            (1..=OUTWARDS).flat_map(|row| (-ASIDE..=ASIDE).map(move |column| Vec2::new(row.into(), column.into())));
        let mut in_plan: Vec<Vec2> = rows.map(|at| lift.door + lift.outwards.rotate(at * SPACING)).collect();
        in_plan.sort_by(|a, b| a.distance_squared(lift.doorstep()).total_cmp(&b.distance_squared(lift.doorstep())));
        let near: Vec<&Lift> =
            building.lifts().map(|(_, other)| other).filter(|other| other.door.distance(lift.door) < 10.0).collect();
        let at_stop = |level: &usize| {
            let shift = building.charts[*level].shift;
            let is_free =
                |spot: &&Vec2| !near.iter().any(|other| other.stops.contains(level) && other.is_in_way_out(**spot));
            let is_open =
                |spot: &Vec2| walls.is_in_sight(lift.doorstep() + shift, *spot) && walls.clearance(*spot) >= WALL_ROOM;
            in_plan.iter().filter(is_free).map(|spot| *spot + shift).filter(is_open).collect()
        };
        all[link] = lift.stops.iter().map(at_stop).collect();
    }
    all
}
