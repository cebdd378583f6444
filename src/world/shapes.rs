//! Turns the file's shapes into polygons about the scene's own origin.

use geo::{
    BooleanOps, BoundingRect, Buffer, Coord, CoordsIter, Geometry, LineString, MapCoords, MultiPolygon, Orient,
    Polygon, Rect,
    algorithm::buffer::{BufferStyle, LineCap, LineJoin},
    orient::Direction,
};
use glam::{DVec2, Vec2};
use wkt::TryFromWkt;

use super::crossings::Crossings;
use crate::scene::{Fault, Place, Point, Shape, limits};

/// How far the chords of a circle may fall inside it, in metres.
const CHORD_ERROR: f64 = 0.004;

pub(super) fn to_vec2(coord: Coord) -> Vec2 {
    Vec2::new(coord.x as f32, coord.y as f32)
}

pub(super) fn to_coord(point: Vec2) -> Coord {
    Coord { x: point.x.into(), y: point.y.into() }
}

pub(super) struct Shapes {
    /// The user's coordinates of the local (0, 0).
    pub origin: DVec2,
    corners: usize,
    pub crossings: Crossings,
}

impl Shapes {
    /// Puts the origin `margin` metres south-west of the floor, and hands back the floor.
    pub fn about_floor(floor: &Shape, margin: f64) -> Result<(Self, MultiPolygon), Fault> {
        let place = Place::of("floor");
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

    pub fn area(&mut self, shape: &Shape, place: &Place) -> Result<MultiPolygon, Fault> {
        let parts = raw_parts(shape, &mut self.crossings).map_err(|cause| place.fault(cause))?;
        self.localise(&parts, place)
    }

    fn localise(&mut self, parts: &MultiPolygon, place: &Place) -> Result<MultiPolygon, Fault> {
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
        // A union with nothing untangles an outline that touches or crosses itself.
        let untangled: Vec<_> = parts.iter().map(|part| part.union(&MultiPolygon::empty())).collect();
        let area = union(&untangled);
        if area.0.is_empty() { Err(place.fault("this shape encloses no area")) } else { Ok(area) }
    }
}

/// Outlines run anticlockwise and holes clockwise, so the inside lies to the left of every edge.
pub(super) fn union(areas: &[MultiPolygon]) -> MultiPolygon {
    let oriented: Vec<_> = areas.iter().map(|area| area.orient(Direction::Default)).collect();
    geo::unary_union(&oriented).orient(Direction::Default)
}

fn raw_parts(shape: &Shape, crossings: &mut Crossings) -> Result<MultiPolygon, String> {
    Ok(match shape {
        Shape::Rect { min, max } => Rect::new(*min, *max).to_polygon().into(),
        Shape::Circle { center, radius } => circle(*center, *radius).into(),
        Shape::Polygon(corners) => Polygon::new(corners.clone().into(), Vec::new()).into(),
        Shape::Wall { points, thickness } => {
            crossings.count(points.windows(2).map(|ends| geo::Line::new(ends[0], ends[1])))?;
            wall(points, *thickness)
        }
        Shape::Wkt(text) => from_wkt(text)?,
        Shape::Points(_) => MultiPolygon::empty(),
    })
}

fn circle((x, y): Point, radius: f64) -> Polygon {
    let sides = (std::f64::consts::PI * (radius / (2.0 * CHORD_ERROR)).sqrt()).max(12.0);
    let sides = (sides as usize).next_multiple_of(4);
    let corner = |side: usize| {
        let (sin, cos) = (std::f64::consts::TAU * side as f64 / sides as f64).sin_cos();
        (x + radius * cos, y + radius * sin)
    };
    Polygon::new((0..sides).map(corner).collect(), Vec::new())
}

/// Square corners, and ends cut off at the end points, so that the gap between two walls is as wide as it reads.
fn wall(points: &[Point], thickness: f64) -> MultiPolygon {
    const SHARPEST_MITRE: f64 = 1.0; // radians
    let mut line = points.to_vec();
    line.dedup();
    if line.len() < 2 {
        return MultiPolygon::empty();
    }
    if line.first() == line.last() {
        // Going round to the second point again gives the closing corner a joint.
        line.push(line[1]);
    }
    let style = BufferStyle::new(thickness / 2.0).line_cap(LineCap::Butt).line_join(LineJoin::Miter(SHARPEST_MITRE));
    LineString::from(line).buffer_with_style(style)
}

fn from_wkt(text: &str) -> Result<MultiPolygon, String> {
    let depths = text.bytes().scan(0isize, |depth, byte| {
        *depth += isize::from(byte == b'(') - isize::from(byte == b')');
        Some(*depth)
    });
    if depths.max().unwrap_or(0) > limits::NESTING as isize {
        return Err(format!("the WKT nests brackets more than {} deep", limits::NESTING));
    }
    if text.bytes().filter(|&byte| byte == b',').count() > limits::CORNERS {
        return Err(format!("the WKT has more than {} corners", limits::CORNERS));
    }
    let geometry = Geometry::<f64>::try_from_wkt_str(text).map_err(|error| {
        format!("the WKT cannot be read ({error}); it should look like POLYGON ((0 0, 4 0, 4 3, 0 0))")
    })?;
    let (mut polygons, mut pending) = (Vec::new(), vec![geometry]);
    while let Some(geometry) = pending.pop() {
        match geometry {
            Geometry::Polygon(polygon) => polygons.push(polygon),
            Geometry::MultiPolygon(many) => polygons.extend(many),
            Geometry::GeometryCollection(collection) => pending.extend(collection),
            _ => return Err("the WKT holds points or lines, which have no area: use polygons, or a `Wall`".into()),
        }
    }
    let polygons = MultiPolygon(polygons);
    if !polygons.coords_iter().all(|at| at.x.abs() <= limits::COORDINATE && at.y.abs() <= limits::COORDINATE) {
        return Err(format!("the WKT's coordinates must be finite and within ±{:e} m", limits::COORDINATE));
    }
    Ok(polygons)
}
