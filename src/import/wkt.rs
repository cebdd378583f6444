//! Reads well-known text: polygons are the floor, and lines are walls.

use geo::Geometry;

use super::{
    Drawing, Primitive, Role,
    drawing::{DrawingUnit, to_points},
};
use crate::scene::read_wkt;

pub(super) fn read(text: &str) -> Result<Drawing, String> {
    let mut drawing = Drawing::default();
    drawing.unit = Some(DrawingUnit { metres: 1.0, name: "metres, which JuPedSim uses for WKT," });
    // PostGIS puts the coordinate system first, and a spreadsheet puts quotes round a cell.
    let text = text.trim().trim_matches('"');
    let text = text.split_once(';').filter(|(system, _)| system.starts_with("SRID=")).map_or(text, |(_, rest)| rest);
    for part in geometries(text).map(read_wkt).collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
        match part {
            Geometry::Polygon(area) => drawing.add("polygons", || Role::Floor, Primitive::Area(area.into()))?,
            Geometry::LineString(line) => {
                drawing.add("lines", || Role::Walls, Primitive::Line { points: to_points(&line), width: 0.0 })?
            }
            _ => drawing.notes.skipped("points", 1),
        }
    }
    Ok(drawing)
}

/// Splits a text that holds several geometries, one after the other.
fn geometries(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0isize;
    let ends = move |character: char| {
        depth += isize::from(character == '(') - isize::from(character == ')');
        character == ')' && depth == 0
    };
    let parts = text
        .split_inclusive(ends)
        .map(|part| part.trim_start_matches(|character: char| character.is_whitespace() || ",;\"".contains(character)));
    parts.filter(|part| !part.is_empty())
}
