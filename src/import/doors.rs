//! Finds doors that are drawn as a leaf and its swing, which would otherwise close every room.

use glam::DVec2;
use rstar::RTree;

use super::{Figure, Notes};

/// In metres.
const LEAVES: std::ops::RangeInclusive<f64> = 0.5..=1.6;
const NEAR: f64 = 0.12;

/// The hinge, if the points lie on about a quarter of a circle as wide as a door.
fn hinge(points: &[DVec2]) -> Option<DVec2> {
    let (&first, &last, middle) =
        (points.first().filter(|_| points.len() > 4)?, points.last()?, points[points.len() / 2]);
    let (to_middle, to_last) = (middle - first, last - first);
    let hinge = first
        + (to_last * to_middle.length_squared() - to_middle * to_last.length_squared()).perp()
            / (2.0 * to_last.perp_dot(to_middle));
    let radius = hinge.distance(first);
    let is_round = points.iter().all(|point| (point.distance(hinge) / radius - 1.0).abs() < 0.03);
    let degrees = (first - hinge).angle_to(last - hinge).abs().to_degrees();
    let is_short_way = (first.midpoint(last) - hinge).dot(middle - hinge) > 0.0;
    (is_round && is_short_way && LEAVES.contains(&radius) && (70.0..110.0).contains(&degrees)).then_some(hinge)
}

/// A rounded corner is told from a swing by having no other line at its centre. Lengths are in metres.
pub(super) fn remove(figures: &mut Vec<Figure>, notes: &mut Notes) {
    let line_of = |figure: &Figure| if let Figure::Line { points, .. } = figure { points.clone() } else { Vec::new() };
    let lines: Vec<Vec<DVec2>> = figures.iter().map(line_of).collect();
    let swings: Vec<(usize, DVec2)> =
        lines.iter().enumerate().filter_map(|(index, line)| Some((index, hinge(line)?))).collect();
    if swings.is_empty() {
        return;
    }
    let corners = lines.iter().enumerate().flat_map(|(index, line)| line.iter().map(move |corner| (index, *corner)));
    let corners = RTree::bulk_load(
        corners.map(|(index, corner)| rstar::primitives::GeomWithData::new(corner.to_array(), index)).collect(),
    );
    let mut is_door = vec![false; figures.len()];
    for (swing, hinge) in swings {
        let tips = [lines[swing][0], lines[swing][lines[swing].len() - 1]];
        // A leaf lies all along the way from the hinge to one end of the swing.
        let is_leaf = |line: &[DVec2], tip: &DVec2| {
            let near = |corner: &DVec2, end: DVec2| corner.distance(end) < NEAR;
            line.iter().all(|corner| near(corner, hinge) || near(corner, *tip))
                && line.iter().any(|corner| near(corner, *tip))
        };
        for found in corners.locate_within_distance(hinge.to_array(), NEAR * NEAR).take(64) {
            is_door[swing] = true;
            is_door[found.data] |= tips.iter().any(|tip| is_leaf(&lines[found.data], tip));
        }
        notes.skipped("doors, drawn as a swing", is_door[swing].into());
    }
    let mut is_door = is_door.into_iter();
    figures.retain(|_| is_door.next() != Some(true));
}
