//! Fits the path of a link to the treads of a straight, turning or spiral stair. Lengths are in metres.

use geo::{Centroid, Simplify};
use glam::DVec2;

use super::treads::Tread;
use crate::{
    import::{
        drawing::{to_line, to_points},
        projection::PADDING,
    },
    scene::{LinkPath, Point, crosses_itself, limits, to_millimetre},
};

/// Of the directions of two flights: above the first they run straight on, and below the second they turn back.
const STRAIGHT_ON_COSINE: f64 = 0.95;
const TURNING_BACK_COSINE: f64 = -0.7;
/// A link that turns by more radians than this would end over its own beginning.
const MOST_TURN: f64 = 4.4;
/// Tried in turn, until the path has room for its bends: shares of the width, and how far it may stray as a share of that.
const WIDTH_SHARES: [f64; 4] = [1.0, 0.9, 0.8, 0.7];
const TOLERANCES: [f64; 4] = [0.06, 0.12, 0.25, 0.4];

/// The treads between two landings.
struct Flight {
    /// From its lower edge through the middle of each tread to its upper edge.
    points: Vec<DVec2>,
    /// The unit directions at its two ends.
    directions: [DVec2; 2],
    width: f64,
    /// How far the landing after it reaches beyond its upper edge.
    landing_depth: f64,
}

impl Flight {
    fn of(treads: &[Tread], landing: &[Tread]) -> Option<Self> {
        let centroids = treads.iter().map(|tread| Some(DVec2::from(tread.outline.centroid()?.x_y())));
        let centroids: Vec<DVec2> = centroids.collect::<Option<_>>()?;
        let last = treads.len().checked_sub(1)?;
        let direction =
            |index: usize| (centroids[(index + 1).min(last)] - centroids[index.saturating_sub(1)]).try_normalize();
        // How far a tread reaches from its centroid, against and along a direction.
        let extent = |index: usize, way: DVec2| {
            let reaches = treads[index].corners().into_iter().map(|corner| (corner - centroids[index]).dot(way));
            let [least, most] = reaches.fold([0.0f64; 2], |[least, most], reach| [least.min(reach), most.max(reach)]);
            [least + PADDING, most - PADDING]
        };
        let mut points = Vec::new();
        let mut widths = Vec::new();
        for (index, centroid) in centroids.iter().enumerate() {
            let left = direction(index)?.perp();
            let [right_edge, left_edge] = extent(index, left);
            points.push(*centroid + left * right_edge.midpoint(left_edge));
            widths.push(left_edge - right_edge);
        }
        widths.sort_by(f64::total_cmp);
        let directions = [direction(0)?, direction(last)?];
        points.push(points[last] + directions[1] * extent(last, directions[1])[1]);
        points.insert(0, points[0] + directions[0] * extent(0, directions[0])[0]);
        let beyond =
            landing.iter().flat_map(Tread::corners).map(|at| directions[1].dot(at - points[last + 2]) - PADDING);
        let landing_depth = beyond.fold(0.0, f64::max);
        Some(Self { points, directions, width: widths[last / 2], landing_depth })
    }

    /// The corners on the landing from this flight to the next.
    fn corners_to(&self, next: &Self, width: f64) -> Vec<DVec2> {
        let (from, out) = (self.points[self.points.len() - 1], self.directions[1]);
        let (to, onwards) = (next.points[0], next.directions[0]);
        let (ahead, aside) = (out.dot(to - from), out.perp_dot(to - from));
        if out.dot(onwards) > STRAIGHT_ON_COSINE {
            if aside.abs() < width {
                vec![from, to]
            } else {
                vec![from + out * ahead / 2.0, to - onwards * ahead / 2.0]
            }
        } else if out.dot(onwards) < TURNING_BACK_COSINE {
            // A landing that is shallower than the stair is wide takes the rest from the flights, and not from the wall.
            let depth = (ahead.max(0.0) + width).min(self.landing_depth) - width / 2.0;
            vec![from + out * depth, to - onwards * (depth - ahead)]
        } else {
            vec![from + out * (to - from).perp_dot(onwards) / out.perp_dot(onwards)]
        }
    }
}

fn path_through(flights: &[Flight], width: f64, tolerance: f64) -> Vec<Point> {
    let mut points = Vec::new();
    for (index, flight) in flights.iter().enumerate() {
        let simple = to_points(&to_line(&flight.points).simplify(tolerance));
        let next = flights.get(index + 1);
        points.extend(&simple[usize::from(index > 0)..simple.len() - usize::from(next.is_some())]);
        points.extend(next.into_iter().flat_map(|next| flight.corners_to(next, width)));
    }
    to_points(&to_line(&points).simplify(tolerance)).into_iter().map(|point| point.map(to_millimetre).into()).collect()
}

fn is_sound(path: &LinkPath) -> bool {
    let turn: f64 = path.flights.windows(2).map(|two| two[0].along.angle_to(two[1].along)).sum();
    let ground = path.outline(path.width / 2.0 - PADDING, [0.0; 2]);
    path.corners.len() <= limits::LINK_CORNERS && turn.abs() < MOST_TURN && !crosses_itself(&ground)
}

/// `None` if no one link can follow them. The first and the last tread must be no landings.
pub(super) fn centre_line(treads: &[Tread]) -> Option<LinkPath> {
    let parts: Vec<&[Tread]> = treads.chunk_by(|a, b| a.is_landing() == b.is_landing()).collect();
    let flight = |pair: &[&[Tread]]| Flight::of(pair[0], pair.get(1).unwrap_or(&&[][..]));
    let flights: Vec<Flight> = parts.chunks(2).filter_map(flight).collect();
    let mut widest = flights.iter().map(|flight| flight.width).reduce(f64::min)?;
    for two in flights.windows(2).filter(|two| two[0].directions[1].dot(two[1].directions[0]) < TURNING_BACK_COSINE) {
        widest =
            widest.min(two[0].directions[1].perp_dot(two[1].points[0] - two[0].points[two[0].points.len() - 1]).abs());
    }
    let widths = WIDTH_SHARES.into_iter().map(|share| (widest * share * 100.0 + 0.1).floor() / 100.0);
    let attempts = widths
        .filter(|width| limits::LINK_WIDTH.contains(width))
        .flat_map(|width| TOLERANCES.map(|share| (width, share)));
    attempts
        .filter_map(|(width, share)| LinkPath::new(&path_through(&flights, width, share * width.min(2.0)), width).ok())
        .find(is_sound)
}
