//! XCLIP: an insert shows only what lies inside a boundary, which is found through its extension dictionary.

use std::collections::HashMap;

use geo::{BooleanOps, Contains, Intersects, MultiLineString, MultiPolygon, Polygon, Rect};
use glam::{DAffine2, DVec2};

use super::records::Pairs;
use crate::import::{
    Primitive,
    drawing::{bounds, to_line, to_points},
};

/// The clipping boundaries of a file. The keys are handles in upper case.
#[derive(Default)]
pub(super) struct Clips {
    /// From a dictionary's handle to that of the next dictionary on the way, or of the boundary.
    links: HashMap<String, String>,
    /// In the coordinates of the block.
    boundaries: HashMap<String, Vec<DVec2>>,
}

fn handle(record: Pairs) -> String {
    record.text(5).unwrap_or_default().to_uppercase()
}

impl Clips {
    pub fn add_dictionary(&mut self, record: Pairs) {
        let entry = record.parts(3).find(|entry| ["ACAD_FILTER", "SPATIAL"].contains(&entry.0[0].value));
        if let Some(next) = entry.and_then(|entry| entry.text(360).or(entry.text(350))) {
            self.links.insert(handle(record), next.to_uppercase());
        }
    }

    pub fn add_boundary(&mut self, record: Pairs) {
        /// The record ends with two matrices of three rows of four. The first transforms into the block's coordinates.
        const MATRIX_NUMBERS: usize = 24;
        let numbers: Vec<f64> = record.numbers(40).collect();
        let into_block = numbers.last_chunk::<MATRIX_NUMBERS>().map_or(DAffine2::IDENTITY, |rows| {
            DAffine2::from_cols_array(&[rows[0], rows[4], rows[1], rows[5], rows[3], rows[7]])
        });
        let mut corners: Vec<DVec2> = record.points(10).collect();
        if let [first, opposite] = corners[..] {
            corners = vec![first, first.with_x(opposite.x), opposite, first.with_y(opposite.y)];
        }
        let is_on = record.number(71) != Some(0.0);
        if is_on && corners.len() > 2 {
            self.boundaries
                .insert(handle(record), corners.into_iter().map(|at| into_block.transform_point2(at)).collect());
        }
    }

    /// The boundary of the insert whose extension dictionary has this handle.
    pub fn boundary(&self, dictionary: &str) -> Option<&[DVec2]> {
        let filters = self.links.get(&dictionary.to_uppercase())?;
        self.boundaries.get(self.links.get(filters)?).map(Vec::as_slice)
    }
}

/// The parts of a primitive that lie inside the boundary.
pub(super) fn clipped(primitive: Primitive, boundary: &Polygon) -> Vec<Primitive> {
    let [low, high] = bounds(primitive.corners());
    // Left for `Drawing::add`, which drops it with a note.
    if !primitive.is_valid() {
        return vec![primitive];
    }
    let frame = Rect::new(<(f64, f64)>::from(low), high.into());
    if !boundary.exterior().intersects(&frame) {
        return Vec::from_iter(boundary.contains(&frame.center()).then_some(primitive));
    }
    let inside = |area: MultiPolygon| Some(area.intersection(boundary)).filter(|area| !area.0.is_empty());
    let width = match primitive {
        Primitive::Area(area) => return Vec::from_iter(inside(area).map(Primitive::Area)),
        Primitive::Hatch(area) => return Vec::from_iter(inside(area).map(Primitive::Hatch)),
        Primitive::Line { width, .. } => width,
        Primitive::Circle { .. } => 0.0,
    };
    let lines = MultiLineString(primitive.paths().iter().map(|path| to_line(path)).collect());
    boundary.clip(&lines, false).iter().map(|line| Primitive::Line { points: to_points(line), width }).collect()
}
