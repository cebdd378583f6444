//! The shape in plan of a stair, a ramp or an escalator: sloping flights, and a flat landing at each bend.

use geo::{Area, Polygon};
use glam::DVec2;

use super::{Point, limits, untangled};

/// Rounded coordinates may leave two landings this many metres too near each other.
const TOLERANCE: f64 = 0.015;
/// The least metres from either end to a landing.
const SHORTEST_END_FLIGHT: f64 = 0.2;
/// Of the directions before and after a bend: it turns by at most 135°.
const SHARPEST_BEND_COSINE: f64 = -0.71;

#[derive(Debug, Clone)]
pub(crate) struct LinkPath {
    /// Of the centre line; at least two.
    pub corners: Vec<DVec2>,
    /// In metres.
    pub width: f64,
    /// One for each side of the centre line.
    pub flights: Vec<FlightInPlan>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct FlightInPlan {
    pub start: DVec2,
    /// A unit vector.
    pub along: DVec2,
    /// In metres. It is 0 between two landings that touch.
    pub length: f64,
}

impl LinkPath {
    /// Fails with the reason why it has no such shape.
    pub fn new(points: &[Point], width: f64) -> Result<Self, String> {
        let mut corners: Vec<DVec2> = points.iter().copied().map(DVec2::from).collect();
        corners.dedup_by(|a, b| a.distance(*b) < 1e-3);
        let sides: Vec<(DVec2, f64)> =
            corners.windows(2).map(|ends| (ends[1] - ends[0]).normalize_and_length()).collect();
        let length: f64 = sides.iter().map(|side| side.1).sum();
        if length < limits::SHORTEST_LINK - 1e-6 {
            return Err(format!("it is {length:.2} m long, but must be at least {} m", limits::SHORTEST_LINK));
        }
        // How far each corner's landing reaches along both its sides. At a right angle it is a square.
        let mut reaches = vec![0.0];
        for (pair, corner) in sides.windows(2).zip(&corners[1..]) {
            let cosine = pair[0].0.dot(pair[1].0);
            if cosine < SHARPEST_BEND_COSINE {
                let DVec2 { x, y } = corner;
                return Err(format!(
                    "it turns back at ({x:.2}, {y:.2}): make two bends there, at least its width apart"
                ));
            }
            reaches.push(width / 2.0 * pair[0].0.perp_dot(pair[1].0).abs() / (1.0 + cosine));
        }
        reaches.push(0.0);
        let mut flights = Vec::new();
        for (index, &(along, length)) in sides.iter().enumerate() {
            let landings = reaches[index] + reaches[index + 1];
            let is_at_end = index == 0 || index + 1 == sides.len();
            let needed = landings + if is_at_end { SHORTEST_END_FLIGHT } else { 0.0 };
            if length < needed - TOLERANCE {
                let DVec2 { x, y } = corners[index];
                return Err(format!(
                    "the stretch from ({x:.2}, {y:.2}) is {length:.2} m long, but with landings of this width it needs {needed:.2} m"
                ));
            }
            let start = corners[index] + along * reaches[index];
            flights.push(FlightInPlan { start, along, length: (length - landings).max(0.0) });
        }
        Ok(Self { corners, width, flights })
    }

    /// The stretches over which it rises. With winders they run from corner to corner, and overlap inside each bend.
    pub fn slopes(&self, has_winders: bool) -> impl Iterator<Item = FlightInPlan> {
        self.flights.iter().zip(self.corners.windows(2)).map(move |(flight, ends)| match has_winders {
            true => FlightInPlan { start: ends[0], length: ends[0].distance(ends[1]), ..*flight },
            false => *flight,
        })
    }

    /// The metres in plan over which it rises.
    pub fn run(&self, has_winders: bool) -> f64 {
        self.slopes(has_winders).map(|flight| flight.length).sum()
    }

    /// Of the centre line, in metres.
    pub fn length(&self) -> f64 {
        self.corners.windows(2).map(|ends| ends[0].distance(ends[1])).sum()
    }

    pub fn footprint(&self) -> Polygon {
        self.outline(self.width / 2.0, [0.0; 2])
    }

    /// The corners of the left and of the right side, at so many metres from the centre line.
    pub fn sides(&self, half_width: f64) -> [Vec<DVec2>; 2] {
        let to_left = |index: usize| {
            let [before, after] = [index.saturating_sub(1), index.min(self.flights.len() - 1)];
            let [before, after] = [before, after].map(|flight| self.flights[flight].along);
            (before + after).perp() * (half_width / (1.0 + before.dot(after)))
        };
        [1.0, -1.0].map(|side| self.corners.iter().enumerate().map(|(index, at)| *at + to_left(index) * side).collect())
    }

    /// Anticlockwise, with the first and the last end moved outwards by so many metres.
    pub fn outline(&self, half_width: f64, [before, after]: [f64; 2]) -> Polygon {
        let last = self.flights.len();
        let [left, right] = self.sides(half_width).map(|mut side| {
            side[0] -= self.flights[0].along * before;
            side[last] += self.flights[last - 1].along * after;
            side
        });
        Polygon::new(right.into_iter().chain(left.into_iter().rev()).map(<(f64, f64)>::from).collect(), Vec::new())
    }
}

/// Whether the outline of a link passes over itself.
pub(crate) fn crosses_itself(outline: &Polygon) -> bool {
    (untangled(&outline.clone().into()).unsigned_area() - outline.unsigned_area()).abs() > 1e-3
}
