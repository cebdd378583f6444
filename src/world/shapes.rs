//! Turns the file's shapes into polygons about the scene's own origin.

use geo::{BoundingRect, Coord, CoordsIter, MapCoords, MultiPolygon};
use glam::{DVec2, Vec2};

use crate::scene::{Crossings, Fault, Point, ScenePath, Shape, limits, untangled};

pub(super) fn to_vec2(coord: Coord) -> Vec2 {
    Vec2::new(coord.x as f32, coord.y as f32)
}

pub(super) fn to_coord(point: Vec2) -> Coord {
    Coord { x: point.x.into(), y: point.y.into() }
}

/// Converts shapes, and counts their corners and crossings against the limits.
pub(super) struct Shapes {
    /// The user's coordinates of the local (0, 0).
    pub origin: DVec2,
    corners: usize,
    pub crossings: Crossings,
}

impl Shapes {
    /// Puts the origin `margin` metres south-west of the floor, and hands back the floor.
    pub fn about_floor(floor: &Shape, margin: f64) -> Result<(Self, MultiPolygon), Fault> {
        let place = ScenePath::of("floor");
        let mut crossings = Crossings::default();
        let parts = raw_parts(floor, &mut crossings).map_err(|cause| place.fault(cause))?;
        let bounds = parts.bounding_rect().ok_or_else(|| place.fault("the floor is empty"))?;
        if bounds.width().max(bounds.height()) > limits::EXTENT {
            return Err(place.fault(format!(
                "the floor is {:.0} × {:.0} m; the limit is {} m a side. Are its lengths in metres?",
                bounds.width(),
                bounds.height(),
                limits::EXTENT
            )));
        }
        let mut shapes = Self { origin: DVec2::new(bounds.min().x, bounds.min().y) - margin, corners: 0, crossings };
        let floor = shapes.localise(&parts, &place)?;
        Ok((shapes, floor))
    }

    pub fn point(&self, point: Point) -> Vec2 {
        (DVec2::from(point) - self.origin).as_vec2()
    }

    pub fn area(&mut self, shape: &Shape, place: &ScenePath) -> Result<MultiPolygon, Fault> {
        let parts = raw_parts(shape, &mut self.crossings).map_err(|cause| place.fault(cause))?;
        self.localise(&parts, place)
    }

    fn localise(&mut self, parts: &MultiPolygon, place: &ScenePath) -> Result<MultiPolygon, Fault> {
        self.corners += parts.coords_count();
        if self.corners > limits::CORNERS {
            return Err(place.fault(format!("with this shape the scene has more than {} corners", limits::CORNERS)));
        }
        // Rounding to a micrometre takes off the noise of map coordinates, so a scene runs the same wherever it lies.
        let local = |value: f64, origin: f64| ((value - origin) * 1e6).round() / 1e6;
        let parts = parts.map_coords(|at| Coord { x: local(at.x, self.origin.x), y: local(at.y, self.origin.y) });
        // Clipping snaps to a grid that spans all its input, so a stray far corner would blur the whole plan.
        if parts.coords_iter().any(|at| at.x.abs().max(at.y.abs()) > 4.0 * limits::EXTENT) {
            return Err(place.fault(format!("this shape reaches more than {} m from the floor", 4.0 * limits::EXTENT)));
        }
        self.crossings.count_in([&parts]).map_err(|cause| place.fault(cause))?;
        let area = untangled(&parts);
        if area.0.is_empty() { Err(place.fault("this shape encloses no area")) } else { Ok(area) }
    }
}

fn raw_parts(shape: &Shape, crossings: &mut Crossings) -> Result<MultiPolygon, String> {
    if let Shape::Wall { points, .. } = shape {
        crossings.count(points.windows(2).map(|ends| geo::Line::new(ends[0], ends[1])))?;
    }
    shape.polygons()
}
