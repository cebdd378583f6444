//! Converts between the scene file's shapes and `geo` polygons, in the user's coordinates.

use geo::{
    BooleanOps, Buffer, Coord, CoordsIter, Geometry, LineString, MultiPolygon, Orient, Polygon, Rect,
    algorithm::buffer::{BufferStyle, LineCap, LineJoin},
    orient::Direction,
};
use wkt::{ToWkt, TryFromWkt};

use super::{Point, Shape, limits};

/// How far the chords of a circle may fall inside it, in metres.
const CHORD_ERROR: f64 = 0.004;

impl Shape {
    /// The polygons as drawn, whose outlines may still cross: see `untangled`. Fails on bad WKT.
    pub fn polygons(&self) -> Result<MultiPolygon, String> {
        Ok(match self {
            Self::Rect { min, max } => Rect::new(*min, *max).to_polygon().into(),
            Self::Circle { center, radius } => circle(*center, *radius).into(),
            Self::Polygon(corners) => Polygon::new(corners.clone().into(), Vec::new()).into(),
            Self::Wall { points, thickness } => wall(points, *thickness),
            Self::Wkt(text) => polygons_of_wkt(text)?,
            Self::Points(_) => MultiPolygon::empty(),
        })
    }

    /// The simplest shape for some polygons, with corners rounded to a millimetre.
    pub fn of_polygons(area: &MultiPolygon) -> Self {
        let area = geo::MapCoords::map_coords(area, |at| Coord { x: to_millimetre(at.x), y: to_millimetre(at.y) });
        let [only] = &area.0[..] else { return Self::Wkt(area.wkt_string()) };
        let corners: Vec<Point> = only.exterior().coords().skip(1).map(Coord::x_y).collect();
        let is_axis_aligned = only.exterior().lines().all(|side| (side.dx() == 0.0) != (side.dy() == 0.0));
        match geo::BoundingRect::bounding_rect(only) {
            _ if !only.interiors().is_empty() => Self::Wkt(only.wkt_string()),
            Some(bounds) if is_axis_aligned && corners.len() == 4 => {
                Self::Rect { min: bounds.min().x_y(), max: bounds.max().x_y() }
            }
            _ => Self::Polygon(corners),
        }
    }
}

/// Rounds to a millimetre. It first rounds to 0.01 mm, so that noise from a change of unit cannot tip a half either
/// way. Adding 0 turns -0 into 0.
pub(crate) fn to_millimetre(metres: f64) -> f64 {
    ((metres * 1e5).round() / 100.0).round() / 1e3 + 0.0
}

/// Repairs polygons whose outlines touch or cross themselves, by the even-odd rule.
pub(crate) fn untangled(parts: &MultiPolygon) -> MultiPolygon {
    union(&parts.iter().map(|part| part.union(&MultiPolygon::empty())).collect::<Vec<_>>())
}

/// In the result, outlines run anticlockwise and holes clockwise, so the inside lies to the left of every edge.
pub(crate) fn union(areas: &[MultiPolygon]) -> MultiPolygon {
    let oriented: Vec<_> = areas.iter().map(|area| area.orient(Direction::Default)).collect();
    geo::unary_union(&oriented).orient(Direction::Default)
}

fn circle((x, y): Point, radius: f64) -> Polygon {
    let sides = (std::f64::consts::PI * (radius / (2.0 * CHORD_ERROR)).sqrt()).max(12.0);
    let sides = (sides as usize).next_multiple_of(4);
    let corner = |side: usize| {
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * side as f64 / sides as f64);
        (x + radius * cos, y + radius * sin)
    };
    Polygon::new((0..sides).map(corner).collect(), Vec::new())
}

/// Thickens a polyline. Corners are mitred and the ends are cut off square at the end points, so the gap between two
/// walls is as wide as their coordinates say.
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

/// Parses WKT into simple geometries: collections, multi-polygons and multi-lines are flattened.
pub(crate) fn read_wkt(text: &str) -> Result<Vec<Geometry>, String> {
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
    if !geometry.coords_iter().all(|at| at.x.abs() <= limits::COORDINATE && at.y.abs() <= limits::COORDINATE) {
        return Err(format!("the WKT's coordinates must be finite and within ±{:e} m", limits::COORDINATE));
    }
    let mut parts = Vec::new();
    let mut pending = vec![geometry];
    while let Some(geometry) = pending.pop() {
        match geometry {
            Geometry::MultiPolygon(many) => parts.extend(many.into_iter().map(Geometry::Polygon)),
            Geometry::MultiLineString(many) => parts.extend(many.into_iter().map(Geometry::LineString)),
            Geometry::GeometryCollection(collection) => pending.extend(collection),
            part => parts.push(part),
        }
    }
    Ok(parts)
}

fn polygons_of_wkt(text: &str) -> Result<MultiPolygon, String> {
    let polygons = read_wkt(text)?.into_iter().map(|part| Polygon::try_from(part).ok());
    let polygons: Option<MultiPolygon> = polygons.collect();
    polygons.ok_or_else(|| "the WKT holds points or lines, which have no area: use polygons, or a `Wall`".into())
}
