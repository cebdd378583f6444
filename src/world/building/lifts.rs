//! Lifts in plan: the car, its door, and where people stand in it.
//!
//! The car is a small room on the chart of each level that it serves, open at its door, and a closed one on its own chart.

use geo::{Area, BooleanOps, Buffer, Centroid, Contains, Distance, Euclidean, MultiPolygon};
use glam::Vec2;

use super::{
    Level,
    walkways::{THRESHOLD, strip},
};
use crate::{
    scene::{self, Fault, ScenePath, union},
    world::{
        Segment,
        shapes::{PlanShapes, to_coord, to_vec2},
    },
};

/// The thickness of the shaft's walls, in metres.
const SHAFT_WALL: f64 = 0.02;
/// The least and the most metres of a door. In between it is this share of its side of the car.
const DOOR_WIDTHS: [f32; 2] = [0.8, 1.4];
const DOOR_SHARE: f32 = 0.55;
/// The door may be given this many metres off the car's edge.
const DOOR_TOLERANCE: f32 = 0.15;
/// The least metres across a car, and its most m².
const SMALLEST_CAR: f32 = 0.8;
const LARGEST_CAR: f64 = 100.0;
/// People stand this many metres from its walls, and from each other at most and at least so many.
const WALL_ROOM: f64 = 0.2;
const WIDEST_SPACING: f32 = 0.8;
const CLOSEST_SPACING: f32 = 0.33;

/// All points are in plan.
#[derive(Debug)]
pub(crate) struct Lift {
    /// The indices of the levels that it serves, the lowest first.
    pub stops: Vec<usize>,
    /// The floor of the car, and its middle.
    pub car: MultiPolygon,
    pub centre: Vec2,
    /// The middle of the door, and the unit direction out through it.
    pub door: Vec2,
    pub outwards: Vec2,
    /// In metres, and in m/s.
    pub door_width: f32,
    pub speed: f32,
    /// Room for each of its capacity, from the back of the car.
    pub standing: Vec<Vec2>,
}

impl Lift {
    /// `footprint` is that of the car of `link`, which is a lift.
    pub(super) fn new(
        link: &scene::Link,
        footprint: &MultiPolygon,
        levels: &[Level],
        shapes: &PlanShapes,
        place: &ScenePath,
    ) -> Result<Self, Fault> {
        let &scene::Link::Lift { levels: ref names, door, capacity, speed, .. } = link else {
            unreachable!("only a lift has a car");
        };
        let car = union(&[footprint.buffer(-SHAFT_WALL)]);
        let centre = car.centroid().filter(|centre| car.0.len() == 1 && car.contains(centre));
        let has_room = |centre: &geo::Point| {
            Euclidean.distance(centre, footprint.0[0].exterior()) >= f64::from(SMALLEST_CAR) / 2.0 - 1e-3
        };
        let Some(centre) = centre.filter(has_room).filter(|_| car.unsigned_area() <= LARGEST_CAR) else {
            let cause = format!("a car is one piece, at least {SMALLEST_CAR} m across, and at most {LARGEST_CAR} m²");
            return Err(place.then("car").fault(cause));
        };

        let given = shapes.point(door);
        let distance = |side: &Segment| side.offset_to(given).length();
        let side = Segment::outline(footprint).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default();
        if distance(&side) > DOOR_TOLERANCE {
            let cause = format!("the door is {:.2} m from the car's edge: put it on the edge", distance(&side));
            return Err(place.then("door").fault(cause));
        }
        let (along, length) = (side.end - side.start).normalize_and_length();
        let door_width = (DOOR_SHARE * length).clamp(DOOR_WIDTHS[0], DOOR_WIDTHS[1]);
        // A round car has no side as long as a door.
        let leeway = ((length - door_width) / 2.0 - 2.0 * SHAFT_WALL as f32).max(0.0);
        let middle = side.start.midpoint(side.end);
        let door = middle + along * along.dot(given - middle).clamp(-leeway, leeway);

        let standing = standing_room(&car, along, capacity as usize).map_err(|most| {
            let cause = format!(
                "{capacity} people do not fit in a car of {:.1} m², which holds {most}",
                footprint.unsigned_area()
            );
            place.then("capacity").fault(cause)
        })?;
        let stops = (0..levels.len()).filter(|&level| names.contains(&levels[level].name)).collect();
        Ok(Self { stops, car, centre: to_vec2(centre.0), door, outwards: -along.perp(), door_width, speed, standing })
    }

    /// The car and its threshold, as they lie on the chart of a level.
    pub(super) fn ground_at_stop(&self) -> MultiPolygon {
        /// The metres into the car, which even a round one has begun by.
        const DEPTH: f64 = 0.3;
        let half_width = f64::from(self.door_width) / 2.0 - SHAFT_WALL;
        self.car.union(&strip(self.door.as_dvec2(), self.outwards.as_dvec2(), [-DEPTH, THRESHOLD], half_width))
    }

    /// The metres by which a point lies inside the door, if it is in the car.
    pub fn depth_in_car(&self, point: Vec2) -> Option<f32> {
        let depth = self.outwards.dot(self.door - point);
        (depth > 0.0 && self.car.contains(&to_coord(point))).then_some(depth)
    }
}

/// The widest grid along the door's side that has so many points in the car. Fails with the most that fit.
fn standing_room(car: &MultiPolygon, along: Vec2, people: usize) -> Result<Vec<Vec2>, usize> {
    let free = car.buffer(-WALL_ROOM);
    // With y from the door inwards.
    let turned = Segment::outline(&free).map(|side| Vec2::new(along.dot(side.start), along.perp_dot(side.start)));
    let [low, high] = turned.fold([Vec2::MAX, Vec2::MIN], |[low, high], corner| [low.min(corner), high.max(corner)]);
    let within = free.buffer(1e-2);
    let grid = |spacing: f32| -> Vec<Vec2> {
        let gaps = ((high - low) / spacing).floor();
        let point = |column: u32, row: u32| {
            let share =
                Vec2::select(gaps.cmpgt(Vec2::ZERO), Vec2::new(column as f32, row as f32) / gaps, Vec2::splat(0.5));
            along.rotate(low + (high - low) * share)
        };
        let rows = (0..=gaps.y as u32).rev().flat_map(|row| (0..=gaps.x as u32).map(move |column| (column, row)));
        rows.map(|(column, row)| point(column, row)).filter(|point| within.contains(&to_coord(*point))).collect()
    };
    let spacings = (0..=20u8).map(|step| WIDEST_SPACING + (CLOSEST_SPACING - WIDEST_SPACING) * f32::from(step) / 20.0);
    let mut found =
        spacings.map(grid).find(|points| points.len() >= people).ok_or_else(|| grid(CLOSEST_SPACING).len())?;
    found.truncate(people);
    Ok(found)
}
