//! XCLIP: an insert shows only what lies inside a boundary, which its dictionary leads to.

use std::collections::HashMap;

use geo::{BooleanOps, Contains, Intersects, MultiLineString, MultiPolygon, Polygon, Rect};
use glam::{DAffine2, DVec2};

use super::records::Pairs;
use crate::import::{
    Figure,
    figures::{bounds, to_line, to_points},
};

/// Handles are in upper case.
#[derive(Default)]
pub(super) struct Clips {
    /// From a dictionary to the next on the way, or to the boundary.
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
        /// Two matrices of three rows of four end the record. The first leads into the block.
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

    /// For the insert that has this dictionary.
    pub fn boundary(&self, dictionary: &str) -> Option<&[DVec2]> {
        let filters = self.links.get(&dictionary.to_uppercase())?;
        self.boundaries.get(self.links.get(filters)?).map(Vec::as_slice)
    }
}

/// What lies inside the boundary.
pub(super) fn clipped(figure: Figure, boundary: &Polygon) -> Vec<Figure> {
    let [low, high] = bounds(figure.corners());
    // The drawing refuses it, and says so.
    if !figure.is_sound() {
        return vec![figure];
    }
    let frame = Rect::new(<(f64, f64)>::from(low), high.into());
    if !boundary.exterior().intersects(&frame) {
        return Vec::from_iter(boundary.contains(&frame.center()).then_some(figure));
    }
    let inside = |area: MultiPolygon| Some(area.intersection(boundary)).filter(|area| !area.0.is_empty());
    let width = match figure {
        Figure::Area(area) => return Vec::from_iter(inside(area).map(Figure::Area)),
        Figure::Hatch(area) => return Vec::from_iter(inside(area).map(Figure::Hatch)),
        Figure::Line { width, .. } => width,
        Figure::Circle { .. } => 0.0,
    };
    let lines = MultiLineString(figure.paths().iter().map(|path| to_line(path)).collect());
    boundary.clip(&lines, false).iter().map(|line| Figure::Line { points: to_points(line), width }).collect()
}
