//! Where people start or enter, ready to draw spots from.

use geo::{Area, Contains, MultiPolygon, TriangulateEarcut};
use glam::Vec2;

use super::shapes::{to_coord, to_vec2};
use crate::random::Rng;

#[derive(Debug)]
pub(crate) enum Region {
    Points(Vec<Vec2>),
    Area {
        /// Each triangle, with the area of it and all before it.
        triangles: Vec<([Vec2; 3], f64)>,
        /// The m² on which the crowd can stand and reach its goals.
        usable: f64,
        outline: MultiPolygon,
    },
}

pub(crate) fn triangles(area: &MultiPolygon) -> impl Iterator<Item = ([Vec2; 3], f64)> {
    area.iter()
        .flat_map(|part| part.earcut_triangles())
        .map(|triangle| (triangle.to_array().map(to_vec2), triangle.unsigned_area()))
}

impl Region {
    /// `None` if the area is empty.
    pub(super) fn covering(area: &MultiPolygon) -> Option<Self> {
        let mut usable = 0.0;
        let running_total = |(corners, area)| {
            usable += area;
            (corners, usable)
        };
        let triangles = triangles(area).map(running_total).collect();
        (usable > 0.0).then_some(Self::Area { triangles, usable, outline: area.clone() })
    }

    pub fn contains(&self, spot: Vec2) -> bool {
        matches!(self, Self::Area { outline, .. } if outline.contains(&to_coord(spot)))
    }

    /// A spot drawn evenly from the whole region, usable or not.
    pub fn spot(&self, rng: &mut Rng) -> Vec2 {
        match self {
            Self::Points(points) => points[(rng.unit() * points.len() as f64) as usize],
            Self::Area { triangles, .. } => {
                let drawn = rng.unit() * triangles.last().map_or(0.0, |last| last.1);
                let ([a, b, c], _) = triangles[triangles.partition_point(|(_, so_far)| *so_far < drawn)];
                let u = rng.unit() as f32;
                let v = rng.unit() as f32;
                let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
                a + (b - a) * u + (c - a) * v
            }
        }
    }
}
