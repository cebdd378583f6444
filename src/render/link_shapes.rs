//! The geometry of links that several views share: landings, steps, sides, and the openings onto levels.

use geo::{MultiPolygon, Polygon};
use glam::{Vec2, Vec3};

use super::sections::Sections;
use crate::world::{Flight, Lift, LinkForm, Segment, Walkway};

/// The height of a stair's step is about this, in metres.
const RISER: f32 = 0.17;
/// How far a stair's nosings stand above its slope, in metres. What lies on a stair is drawn this much higher.
pub(super) const NOSING_HEIGHT: f32 = 0.11;
/// The metres in plan of an escalator's step.
const ESCALATOR_TREAD: f32 = 0.36;
/// Shorter flights, in metres, are only the joint between two landings.
const SHORTEST_FLIGHT: f32 = 1e-3;

pub(super) fn polygon(corners: impl IntoIterator<Item = Vec2>) -> MultiPolygon {
    Polygon::new(corners.into_iter().map(|corner| <(f64, f64)>::from(corner.as_dvec2())).collect(), Vec::new()).into()
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Plane {
    /// A point of it: in plan, and its elevation.
    point: Vec3,
    /// The metres gained with each metre east and north.
    gradient: Vec2,
}

impl Plane {
    pub fn elevation_at(&self, in_plan: Vec2) -> f32 {
        self.point.z + self.gradient.dot(in_plan - self.point.truncate())
    }
}

/// A landing, or as much of a flight as lies in one section.
pub(super) struct Piece {
    pub section: usize,
    /// In plan.
    pub area: MultiPolygon,
    /// Over the nosings, if it has steps.
    pub plane: Plane,
}

/// In plan and with its elevation, the point of a flight's slope so many metres along it and to its left.
pub(super) fn on_flight(flight: &Flight, along: f32, left: f32) -> Vec3 {
    (flight.start + flight.along.rotate(Vec2::new(along, left))).extend(flight.elevation + along * flight.gradient)
}

/// Those that have a length.
pub(super) fn flights(walkway: &Walkway) -> impl Iterator<Item = &Flight> {
    walkway.flights.iter().filter(|flight| flight.length > SHORTEST_FLIGHT)
}

/// The left and the right side from end to end, so many metres from the centre line, with the elevation of each corner.
pub(super) fn sides(walkway: &Walkway, half_width: f32) -> [Vec<Vec3>; 2] {
    let [left, right] = walkway.path.sides(half_width.into());
    [(left, half_width), (right, -half_width)].map(|(bends, aside)| {
        if walkway.has_winders {
            let top = walkway.flights.last().map(|last| on_flight(last, last.length, 0.0).z);
            let elevations = walkway.flights.iter().map(|flight| flight.elevation).chain(top);
            let mut corners: Vec<Vec3> =
                bends.iter().zip(elevations).map(|(bend, z)| bend.as_vec2().extend(z)).collect();
            corners.dedup_by(|a, b| a.truncate().distance(b.truncate()) < 0.02);
            return corners;
        }
        let of_flight = |(flight, bend): (&Flight, glam::DVec2)| {
            let ends = [0.0, flight.length].map(|along| on_flight(flight, along, aside));
            [bend.as_vec2().extend(flight.elevation), ends[0], ends[1]]
        };
        let mut corners: Vec<Vec3> = walkway.flights.iter().zip(bends).flat_map(of_flight).collect();
        corners.dedup_by(|a, b| a.distance(*b) < 0.02);
        corners
    })
}

/// The area in plan and the elevation of each.
pub(super) fn landings(walkway: &Walkway) -> impl Iterator<Item = (MultiPolygon, f32)> {
    let [left, right] = walkway.path.sides(walkway.path.width / 2.0);
    walkway.flights.windows(2).zip(1..).filter_map(move |(pair, bend)| {
        let [before, after] = [&pair[0], &pair[1]];
        let turn = before.along.perp_dot(after.along);
        let [inner, outer] = if turn > 0.0 { [left[bend], right[bend]] } else { [right[bend], left[bend]] };
        let outwards = -before.half_width.copysign(turn);
        let [entry, exit] = [on_flight(before, before.length, outwards), on_flight(after, 0.0, outwards)];
        let corners = [inner.as_vec2(), entry.truncate(), outer.as_vec2(), exit.truncate()];
        (turn.abs() > 1e-3).then(|| (polygon(corners), after.elevation))
    })
}

/// All the ground of a walkway, which has this index among the links.
pub(super) fn pieces(sections: &Sections, link: usize, walkway: &Walkway) -> Vec<Piece> {
    let raise = f32::from(sections.building().links[link].kind.has_steps()) * NOSING_HEIGHT;
    let landing = |(area, elevation): (MultiPolygon, f32)| {
        let plane = Plane { point: Vec3::Z * elevation, gradient: Vec2::ZERO };
        Piece { section: sections.half_at(link, elevation), area, plane }
    };
    let mut pieces: Vec<Piece> = landings(walkway).map(landing).collect();
    for flight in flights(walkway) {
        let plane =
            Plane { point: flight.start.extend(flight.elevation + raise), gradient: flight.along * flight.gradient };
        let centre_line = [0.0, flight.length].map(|along| on_flight(flight, along, 0.0));
        for (section, [near, far]) in halved(sections, link, centre_line) {
            let aside = flight.along.perp() * flight.half_width;
            let [near, far] = [near, far].map(Vec3::truncate);
            pieces.push(Piece {
                section,
                area: polygon([near - aside, far - aside, far + aside, near + aside]),
                plane,
            });
        }
    }
    pieces
}

/// A line on a walkway, cut where it passes from one section to the other.
pub(super) fn halved(sections: &Sections, link: usize, [start, end]: [Vec3; 2]) -> Vec<(usize, [Vec3; 2])> {
    let [first, last] = [start, end].map(|point| sections.half_at(link, point.z));
    if first == last {
        return vec![(first, [start, end])];
    }
    let cut = start.lerp(end, (sections.links[link].split - start.z) / (end.z - start.z));
    vec![(first, [start, cut]), (last, [cut, end])]
}

/// One step of a flight.
pub(super) struct Tread {
    /// The metres along the flight of its two edges.
    pub edges: [f32; 2],
    pub elevation: f32,
    /// The metres down to the next.
    pub riser: f32,
}

/// The slope runs through their middles, so the first and the last are half as deep, and level with the flight's ends.
/// An escalator's have moved on for so many seconds.
pub(super) fn treads(flight: &Flight, seconds: f64) -> impl Iterator<Item = Tread> {
    let steps = (flight.length * flight.gradient.abs() / RISER).round().max(1.0);
    let depth = if flight.belt_speed > 0.0 { ESCALATOR_TREAD } else { flight.length / steps };
    let moved = (f64::from(flight.belt_speed) * seconds).rem_euclid(depth.into()) as f32;
    let on_it = |along: f32| along.clamp(0.0, flight.length);
    let treads = (-1..=(flight.length / depth).ceil() as i32).map(move |number| {
        let middle = number as f32 * depth + moved;
        Tread {
            edges: [middle - depth / 2.0, middle + depth / 2.0].map(on_it),
            elevation: flight.elevation + on_it(middle) * flight.gradient,
            riser: depth * flight.gradient.abs(),
        }
    });
    treads.filter(|tread| tread.edges[1] > tread.edges[0])
}

/// Where a link opens onto a level: the end of a walkway, or a lift's door. In plan.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mouth {
    pub middle: Vec2,
    /// A unit vector through it.
    pub through: Vec2,
    half_width: f32,
}

impl Mouth {
    /// What lies within so many metres before and behind it is part of it.
    const DEPTH: f32 = 0.2;

    pub fn of_lift(lift: &Lift) -> Self {
        Self { middle: lift.door, through: lift.outwards, half_width: lift.door_width / 2.0 }
    }

    /// In the order of the level's links.
    pub fn all_on(sections: &Sections, level: usize) -> Vec<Self> {
        let mouth = |&link: &usize| match &sections.building().links[link].form {
            LinkForm::Lift(lift) => Self::of_lift(lift),
            LinkForm::Walkway(walkway) => {
                let is_first = walkway.levels[0] == level;
                let flight = &walkway.flights[if is_first { 0 } else { walkway.flights.len() - 1 }];
                let middle = on_flight(flight, if is_first { 0.0 } else { flight.length }, 0.0).truncate();
                Self { middle, through: flight.along, half_width: flight.half_width }
            }
        };
        sections.levels[level].links.iter().map(mouth).collect()
    }

    pub fn area(&self) -> MultiPolygon {
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(Vec2::from);
        polygon(
            corners.map(|corner| self.middle + self.through.rotate(corner * Vec2::new(Self::DEPTH, self.half_width))),
        )
    }

    /// What is left of a wall on either side of it.
    fn cut(&self, wall: Segment) -> Vec<Segment> {
        let local = |point: Vec2| Vec2::new(self.through.dot(point), self.through.perp_dot(point));
        // A little narrower, to spare the walls along the link's sides.
        let half_size = Vec2::new(Self::DEPTH, self.half_width - 0.01);
        let [start, way] = [wall.start - self.middle, wall.end - wall.start].map(local);
        let [near, far] = [-half_size, half_size].map(|edge| (edge - start) / way);
        let enters = near.min(far).max_element().max(0.0);
        let leaves = near.max(far).min_element().min(1.0);
        if enters >= leaves {
            return vec![wall];
        }
        let [entry, exit] = [enters, leaves].map(|share| wall.start.lerp(wall.end, share));
        let rest = [Segment { end: entry, ..wall }, Segment { start: exit, ..wall }];
        rest.into_iter().filter(|part| part.start.distance(part.end) > 0.02).collect()
    }
}

/// The outline of an area of a level, open where links meet it.
pub(super) fn walls_round(area: &MultiPolygon, mouths: &[Mouth]) -> Vec<Segment> {
    let open = |walls: Vec<Segment>, mouth: &Mouth| walls.into_iter().flat_map(|wall| mouth.cut(wall)).collect();
    mouths.iter().fold(Segment::outline(area).collect(), open)
}
