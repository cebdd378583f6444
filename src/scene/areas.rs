//! The file's shapes as polygons, in the user's coordinates, and back.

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
    /// As drawn: outlines may still cross.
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
        let is_upright = only.exterior().lines().all(|side| (side.dx() == 0.0) != (side.dy() == 0.0));
        match geo::BoundingRect::bounding_rect(only) {
            _ if !only.interiors().is_empty() => Self::Wkt(only.wkt_string()),
            Some(bounds) if is_upright && corners.len() == 4 => {
                Self::Rect { min: bounds.min().x_y(), max: bounds.max().x_y() }
            }
            _ => Self::Polygon(corners),
        }
    }
}

/// Rounding twice takes off the noise of a change of unit, which would tip halves either way.
pub(crate) fn to_millimetre(metres: f64) -> f64 {
    ((metres * 1e5).round() / 100.0).round() / 1e3 + 0.0
}

/// What an outline that touches or crosses itself encloses, by the even-odd rule.
pub(crate) fn untangled(parts: &MultiPolygon) -> MultiPolygon {
    union(&parts.iter().map(|part| part.union(&MultiPolygon::empty())).collect::<Vec<_>>())
}

/// Outlines run anticlockwise and holes clockwise, so the inside lies to the left of every edge.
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

/// Without its collections, which are taken apart.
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
    let (mut parts, mut pending) = (Vec::new(), vec![geometry]);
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
