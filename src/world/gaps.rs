//! Finds where the ground is narrow, and closes the gaps that no body fits through, so that no route leads into one.

use geo::MultiPolygon;
use glam::Vec2;

use super::{Segment, Walls, shapes::to_vec2};

/// In metres; a hair under 0.4, so that a gap drawn 0.4 m wide stays open.
pub(super) const NARROWEST_GAP: f32 = 0.398;
/// A gap of fewer metres has no clear direction, and gets no closure.
pub(super) const HAIRLINE: f32 = 1e-3;

/// Two-sided walls across every gap that is too narrow.
pub(super) fn closures(ground: &MultiPolygon, walls: &Walls) -> Vec<Segment> {
    let close = |gap: Segment| {
        // Overlapping both sides a little leaves no crack for rounding to open.
        let overlap = (gap.end - gap.start).normalize() * 5e-4;
        let start = gap.start - overlap;
        let end = gap.end + overlap;
        [Segment { start, end }, Segment { start: end, end: start }]
    };
    pinches(ground, walls, NARROWEST_GAP).into_iter().flat_map(close).collect()
}

/// Lines across the ground wherever it is less than `width` wide: at pinches, and every so often along passages.
pub(super) fn narrows(ground: &MultiPolygon, walls: &Walls, width: f32) -> impl Iterator<Item = Segment> {
    let from_walls = Segment::outline(ground).flat_map(move |wall| {
        let along = wall.end - wall.start;
        let samples = (wall.start.distance(wall.end) / width).ceil();
        let outwards = along.perp().normalize();
        (0..samples as u32).map(move |sample| {
            let start = wall.start + along * ((sample as f32 + 0.5) / samples) + outwards * 0.01;
            Segment { start, end: start + outwards * width }
        })
    });
    from_walls.filter(|line| walls.between(line.start, line.end)).chain(pinches(ground, walls, width))
}

/// The shortest lines across the gaps that are less than `width` wide.
///
/// A gap is narrowest at a corner that juts into the ground, so it is enough to look outwards from those corners.
fn pinches(ground: &MultiPolygon, walls: &Walls, width: f32) -> Vec<Segment> {
    let mut pinches = Vec::new();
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
                way.dot(arriving) >= -SLACK
                    && way.dot(leaving) <= SLACK
                    && way.dot(arriving.perp() + leaving.perp()) > 0.0
            };
            let mut ways: Vec<Vec2> = (walls.near(corner).iter())
                .map(|wall| -wall.offset_to(corner))
                .filter(|way| (HAIRLINE..width).contains(&way.length()) && outwards(*way))
                .collect();
            ways.sort_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
            // A finely curved wall opposite offers many ways that close the same gap.
            let mut closed: Vec<Vec2> = Vec::new();
            for way in ways {
                if closed.iter().all(|other| other.dot(way.normalize()) < 0.7) {
                    closed.push(way.normalize());
                    pinches.push(Segment { start: corner, end: corner + way });
                }
            }
        }
    }
    pinches
}
