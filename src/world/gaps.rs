//! Closes the gaps that no body fits through, so that no route leads into one.

use geo::MultiPolygon;
use glam::Vec2;

use super::{Segment, Walls, shapes::to_vec2};

/// In metres; a hair under 0.4, so that a gap drawn 0.4 m wide stays open.
pub(super) const NARROWEST_GAP: f32 = 0.398;

/// Two-sided walls across every narrow gap.
///
/// A gap is narrowest at a corner that juts into the ground, so it is enough to look outwards from those corners.
pub(super) fn closures(ground: &MultiPolygon, walls: &Walls) -> Vec<Segment> {
    let mut closures = Vec::new();
    for ring in ground.iter().flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors())) {
        let mut corners: Vec<Vec2> = ring.coords().copied().map(to_vec2).collect();
        corners.dedup();
        corners.pop();
        for (index, &corner) in corners.iter().enumerate() {
            let arriving = (corner - corners[(index + corners.len() - 1) % corners.len()]).normalize_or_zero();
            let leaving = (corners[(index + 1) % corners.len()] - corner).normalize_or_zero();
            if arriving.perp_dot(leaving) >= 0.0 {
                continue;
            }
            const SLACK: f32 = 0.02;
            let outwards = |way: Vec2| {
                let way = way.normalize();
                way.dot(arriving) >= -SLACK && way.dot(leaving) <= SLACK && way.dot(arriving.perp() + leaving.perp()) > 0.0
            };
            let mut ways: Vec<Vec2> = (walls.near(corner).iter())
                .map(|wall| -wall.offset_to(corner))
                .filter(|way| (1e-3..NARROWEST_GAP).contains(&way.length()) && outwards(*way))
                .collect();
            ways.sort_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
            // A finely curved wall opposite offers many ways that close the same gap.
            let mut closed: Vec<Vec2> = Vec::new();
            for way in ways {
                if closed.iter().all(|other| other.dot(way.normalize()) < 0.7) {
                    closed.push(way.normalize());
                    // Overlapping both sides a little leaves no crack for rounding to open.
                    let (start, end) = (corner - way.normalize() * 5e-4, corner + way + way.normalize() * 5e-4);
                    closures.extend([Segment { start, end }, Segment { start: end, end: start }]);
                }
            }
        }
    }
    closures
}
