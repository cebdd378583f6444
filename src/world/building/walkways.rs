//! Stairs, ramps and escalators: their flights, how their ends meet the levels, and where their seams lie.

use geo::{Area, BooleanOps, Contains, Intersects, MultiPolygon, Polygon};
use glam::DVec2;

use super::{Flight, Level, Walkway, pace};
use crate::{
    scene::{self, Fault, LinkPath, ScenePath, WalkwayRef, crosses_itself},
    world::{gaps::NARROWEST_GAP, shapes::PlanShapes},
};

/// A link's sides are walls this many metres thick, inside its footprint. So two flights may touch.
pub(super) const SIDE_WALL: f64 = 0.01;
/// A link's ground reaches this many metres out of its end, which bridges a crack between it and the level.
pub(super) const THRESHOLD: f64 = 0.06;
/// A seam lies up to this many metres into a link, where little of the level can be felt.
const SEAM_INSET: f64 = 0.8;
/// The metres of ground that a chart has past a seam, if there is room.
const SEAM_DEPTH: f64 = 1.6;
/// With fewer metres than this, nobody could get across.
const LEAST_SEAM_DEPTH: f64 = 0.2;
/// A straight link of under so many metres has one seam, in its middle, and no ground on a chart of its own.
const SHORT_LINK: f64 = 3.0;

/// A rectangle from the middle of one side, so many metres along a unit direction.
pub(super) fn strip(from: DVec2, along: DVec2, [near, far]: [f64; 2], half_width: f64) -> Polygon {
    let corners = [(near, -half_width), (far, -half_width), (far, half_width), (near, half_width)];
    Polygon::new(
        corners.map(|corner| <(f64, f64)>::from(from + along.rotate(corner.into()))).into_iter().collect(),
        Vec::new(),
    )
}

/// One end of a walkway, and the piece of it that lies on the chart of the level there.
#[derive(Debug, Clone)]
pub(super) struct End {
    pub link: usize,
    pub level: usize,
    /// In plan: the middle of the end, and the unit direction into the link.
    pub middle: DVec2,
    pub inwards: DVec2,
    /// Of the ground, in metres.
    pub half_width: f64,
    /// The metres into the link that the level's chart has ground for, and at which the seam lies.
    pub reach: f64,
    pub seam: f64,
}

impl End {
    /// The ground from the level to so many metres into the link.
    pub fn ground(&self, metres: f64) -> Polygon {
        strip(self.middle, self.inwards, [-THRESHOLD, metres], self.half_width)
    }

    /// What lies past the end, with the walls round it, if it reaches so far.
    fn walled(&self, reach: f64) -> Polygon {
        strip(self.middle, self.inwards, [SIDE_WALL, reach + SIDE_WALL], self.half_width + SIDE_WALL / 4.0)
    }
}

impl Walkway {
    /// `index` is that of `link` in the scene.
    pub(super) fn new(
        index: usize,
        link: &scene::Link,
        drawn: WalkwayRef,
        levels: &[Level],
        shapes: &PlanShapes,
        place: &ScenePath,
    ) -> Result<Self, Fault> {
        let corners: Vec<scene::Point> = drawn.path.iter().map(|&corner| shapes.exact_point(corner).into()).collect();
        let path = LinkPath::new(&corners, drawn.width).map_err(|cause| place.then("path").fault(cause))?;
        let ground = path.outline(drawn.width / 2.0 - SIDE_WALL, [0.0; 2]);
        if crosses_itself(&ground) {
            let cause = "it passes over itself: end it on a small level, and go on from there with another link";
            return Err(place.then("path").fault(cause));
        }
        let ends = [drawn.from, drawn.to].map(|name| levels.iter().position(|level| level.name == name).unwrap_or(0));
        let [from, to] = ends.map(|level| levels[level].elevation);
        let has_winders = link.has_winders();
        let gradient = (to - from) / path.run(has_winders) as f32;
        let [up, down] = pace::paces(link, gradient.abs());
        let (belt_speed, walkers) = match *link {
            scene::Link::Escalator { speed, walkers, .. } => (speed / (1.0 + gradient * gradient).sqrt(), walkers),
            _ => (0.0, 0.0),
        };
        let mut run = 0.0;
        let flights = path.slopes(has_winders).map(|flight| {
            let elevation = from + gradient * run as f32;
            run += flight.length;
            Flight {
                start: flight.start.as_vec2(),
                along: flight.along.as_vec2(),
                length: flight.length as f32,
                half_width: (drawn.width / 2.0) as f32,
                elevation,
                gradient,
                pace_along: if gradient >= 0.0 { up } else { down },
                pace_against: if gradient >= 0.0 { down } else { up },
                belt_speed,
                walkers,
                link: index as u32,
                has_steps: link.kind().has_steps().into(),
            }
        });
        Ok(Self { levels: ends, flights: flights.collect(), path, has_winders, cost: pace::cost(link, [up, down]) })
    }

    /// Each reaches as far as it would with no other link near. `levels` have their openings.
    pub(super) fn ends(&self, link: usize, levels: &[Level]) -> [End; 2] {
        let LinkPath { corners, flights, width } = &self.path;
        let length = self.path.length();
        [(0, 0, 1.0), (corners.len() - 1, flights.len() - 1, -1.0)].map(|(corner, flight, sign)| {
            let level = self.levels[corner.min(1)];
            let half_width = width / 2.0 - SIDE_WALL;
            let inwards = flights[flight].along * sign;
            let mut end = End { link, level, middle: corners[corner], inwards, half_width, reach: 0.0, seam: 0.0 };
            let straight = corners[flight].distance(corners[flight + 1]).min(flights[flight].length + width);
            end.reach =
                (straight - 2.0 * SIDE_WALL).min(if flights.len() == 1 { length / 2.0 + SEAM_DEPTH } else { f64::MAX });
            if !self.is_short() {
                end.reach = end.reach.min(SEAM_INSET + SEAM_DEPTH);
            } else if let beyond = length / 2.0 + SEAM_DEPTH
                && !strip(end.middle, inwards, [length - SIDE_WALL, beyond + SIDE_WALL], width / 2.0 - SIDE_WALL / 2.0)
                    .intersects(&levels[level].ground)
            {
                end.reach = beyond;
            }
            end
        })
    }

    fn is_short(&self) -> bool {
        self.flights.len() == 1 && self.path.length() < SHORT_LINK
    }

    /// Sets where the seams lie, once the ends reach no farther than they may. Says whether the two are one.
    pub(super) fn place_seams(&self, ends: &mut [End]) -> bool {
        let half = self.path.length() / 2.0;
        let has_one_seam = self.is_short() && ends.iter().all(|end| end.reach >= half + LEAST_SEAM_DEPTH);
        for (end, flight) in ends.iter_mut().zip([0, self.flights.len() - 1]) {
            let inset = (end.reach / 3.0).min(SEAM_INSET).min(self.path.flights[flight].length / 2.0);
            end.seam = if has_one_seam { half } else { inset };
        }
        has_one_seam
    }

    /// The ground on its own chart: between the seams, and with what lies past them. Also the metres of that at each end.
    pub(super) fn own_ground(&self, ends: &[End]) -> (Polygon, Polygon, [f64; 2]) {
        let outline =
            |depths: [f64; 2]| self.path.outline(ends[0].half_width, [0, 1].map(|end| depths[end] - ends[end].seam));
        let mut depths = [SEAM_DEPTH; 2];
        // Where it ends facing itself, as round a square well, the ground stops at its ends.
        let with_walls = depths.map(|depth| depth + SIDE_WALL);
        if crosses_itself(&outline(with_walls)) {
            depths = [0, 1].map(|end| ends[end].seam.max(LEAST_SEAM_DEPTH));
        }
        (outline([0.0; 2]), outline(depths), depths)
    }
}

/// Fails unless a body can step from the level onto an opening whose middle, direction into the link and width are given.
pub(super) fn check_meets(level: &Level, middle: DVec2, inwards: DVec2, width: f64) -> Result<(), &'static str> {
    /// The metres out from the threshold that must be ground.
    const DEPTH: f64 = 0.1;
    let before = strip(middle, inwards, [-THRESHOLD - DEPTH, -THRESHOLD], width / 2.0);
    let open = MultiPolygon::from(before).intersection(&level.ground);
    if open.iter().any(|part| part.unsigned_area() >= f64::from(NARROWEST_GAP) * DEPTH) {
        return Ok(());
    }
    let outside = geo::Coord::from(<(f64, f64)>::from(middle - inwards * (THRESHOLD + DEPTH / 2.0)));
    Err(match (level.openings.contains(&outside), level.floor.contains(&outside)) {
        (true, _) => "runs into another link: leave a landing between them",
        (false, true) => "is blocked by a wall: move it, or cut a door there",
        (false, false) => "is in the air: move it to the edge of the floor, or enlarge the floor",
    })
}

/// Shortens the ends that would overlap on one level's chart, as those of short stairs in a stack do.
pub(super) fn part_ends(ends: &mut [End], of_level: &[usize], cars: &MultiPolygon) {
    const STEP: f64 = 0.1;
    const LEAST_REACH: f64 = 2.0 * LEAST_SEAM_DEPTH;
    let shorten = |end: &mut End| {
        let before = end.reach;
        end.reach = (before - STEP).max(LEAST_REACH).min(before);
        end.reach < before
    };
    for (number, &first) in of_level.iter().enumerate() {
        while ends[first].walled(ends[first].reach).intersects(cars) && shorten(&mut ends[first]) {}
        for &second in &of_level[..number] {
            let Ok([a, b]) = ends.get_disjoint_mut([first, second]) else { continue };
            let farthest = a.reach + b.reach + a.half_width + b.half_width;
            while a.middle.distance(b.middle) < farthest
                && a.walled(a.reach).intersects(&b.walled(b.reach))
                && (shorten(a) | shorten(b))
            {}
        }
    }
}
