//! Editing a shape by its corners, which the editor shows as handles.

use geo::{BooleanOps, LineString, MultiPolygon, Polygon};
use glam::DVec2;

use crate::scene::{Point, Shape, to_millimetre};

/// The index of a ring or a line, and that of a corner in it.
pub(crate) type Corner = (usize, usize);

/// The handles of a shape.
pub(crate) struct Corners {
    /// A closed path does not repeat its first corner. A circle has one handle, on its east.
    pub paths: Vec<Vec<DVec2>>,
    pub are_closed: bool,
    /// The fewest corners that a path may have. `None` if corners cannot be added or removed.
    pub fewest: Option<usize>,
}

/// The ways in which a shape can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ShapeKind {
    Rect,
    Circle,
    Polygon,
    Wall,
    /// It may have holes and several parts.
    Wkt,
    Points,
}

pub(super) fn to_point(at: DVec2) -> Point {
    at.map(to_millimetre).into()
}

impl Shape {
    /// The rectangle with these opposite corners. `None` if it would have no area.
    pub fn spanning(a: DVec2, b: DVec2) -> Option<Self> {
        let min = to_point(a.min(b));
        let max = to_point(a.max(b));
        (min.0 < max.0 && min.1 < max.1).then_some(Self::Rect { min, max })
    }

    /// The circle through `rim`, with its radius rounded to a centimetre. `None` if that is 0.
    pub fn round(centre: DVec2, rim: DVec2) -> Option<Self> {
        let radius = (centre.distance(rim) * 100.0).round() / 100.0;
        (radius > 0.0).then_some(Self::Circle { center: to_point(centre), radius })
    }

    pub fn kind(&self) -> ShapeKind {
        match self {
            Self::Rect { .. } => ShapeKind::Rect,
            Self::Circle { .. } => ShapeKind::Circle,
            Self::Polygon(_) => ShapeKind::Polygon,
            Self::Wall { .. } => ShapeKind::Wall,
            Self::Wkt(_) => ShapeKind::Wkt,
            Self::Points(_) => ShapeKind::Points,
        }
    }

    /// A shape of another kind in the same place: with the same corners if it can have them, else within the same bounds.
    pub fn converted_to(&self, kind: ShapeKind) -> Self {
        const USUAL_THICKNESS: f64 = 0.2; // metres
        let [low, high] = super::ItemOutline::of(self).bounds;
        let half = ((high - low) / 2.0).max(DVec2::splat(0.25));
        let middle = low.midpoint(high);
        let bounds = Self::Rect { min: to_point(middle - half), max: to_point(middle + half) };
        let outline = |shape: &Self| shape.corners().paths.into_iter().next().filter(|corners| corners.len() > 2);
        let corners = outline(self).or_else(|| outline(&bounds)).unwrap_or_default();
        let corners: Vec<Point> = corners.into_iter().map(to_point).collect();
        match kind {
            _ if kind == self.kind() => self.clone(),
            ShapeKind::Rect => bounds,
            ShapeKind::Circle => Self::Circle { center: to_point(middle), radius: to_millimetre(half.min_element()) },
            ShapeKind::Polygon => Self::Polygon(corners),
            ShapeKind::Wall => Self::Wall { points: [&corners, &corners[..1]].concat(), thickness: USUAL_THICKNESS },
            ShapeKind::Wkt => Self::Wkt(wkt::ToWkt::wkt_string(&Polygon::new(corners.into(), Vec::new()))),
            ShapeKind::Points => Self::Points(vec![to_point(middle)]),
        }
    }

    pub fn corners(&self) -> Corners {
        let listed = |points: &[Point]| points.iter().copied().map(DVec2::from).collect::<Vec<_>>();
        let unrepeated = |points: &[Point]| {
            listed(&points[..points.len() - usize::from(points.len() > 2 && points.first() == points.last())])
        };
        let (paths, are_closed, fewest) = match self {
            &Self::Rect { min, max } => (vec![listed(&[min, (max.0, min.1), max, (min.0, max.1)])], true, None),
            Self::Circle { center, radius } => (vec![listed(&[(center.0 + radius, center.1)])], false, None),
            Self::Polygon(points) => (vec![unrepeated(points)], true, Some(3)),
            Self::Wall { points, .. } => {
                let is_closed = unrepeated(points).len() < points.len();
                (vec![unrepeated(points)], is_closed, Some(2 + usize::from(is_closed)))
            }
            Self::Points(points) => (vec![listed(points)], false, None),
            Self::Wkt(_) => {
                let area = self.polygons().unwrap_or(MultiPolygon::empty());
                let ring = |ring: &LineString| unrepeated(&ring.coords().map(geo::Coord::x_y).collect::<Vec<_>>());
                (area.rings().map(ring).collect(), true, Some(3))
            }
        };
        Corners { paths, are_closed, fewest }
    }

    /// The shape after a change to its corners. A rectangle or a circle is returned as it is.
    fn with_corners(&self, change: impl FnOnce(&mut Vec<Vec<DVec2>>)) -> Self {
        let Corners { mut paths, are_closed, .. } = self.corners();
        change(&mut paths);
        let mut paths = paths.into_iter().map(|path| path.into_iter().map(to_point).collect::<Vec<_>>());
        let mut next = || paths.next().unwrap_or_default();
        match self {
            Self::Rect { .. } | Self::Circle { .. } => self.clone(),
            Self::Polygon(_) => Self::Polygon(next()),
            Self::Points(_) => Self::Points(next()),
            Self::Wall { thickness, .. } => {
                let mut points = next();
                points.extend(points.first().copied().filter(|_| are_closed));
                Self::Wall { points, thickness: *thickness }
            }
            Self::Wkt(_) => self.polygons().map_or(self.clone(), |area| {
                let like = |part: &Polygon| {
                    Polygon::new(next().into(), part.interiors().iter().map(|_| next().into()).collect())
                };
                Self::of_polygons(&area.iter().map(like).collect())
            }),
        }
    }

    pub fn moved(&self, by: DVec2) -> Self {
        let moved = |point: &Point| to_point(DVec2::from(*point) + by);
        match self {
            Self::Rect { min, max } => Self::Rect { min: moved(min), max: moved(max) },
            Self::Circle { center, radius } => Self::Circle { center: moved(center), radius: *radius },
            _ => self.with_corners(|paths| paths.iter_mut().flatten().for_each(|corner| *corner += by)),
        }
    }

    pub fn with_corner_at(&self, (path, index): Corner, to: DVec2) -> Self {
        match self {
            Self::Rect { .. } => Self::spanning(self.corners().paths[0][(index + 2) % 4], to).unwrap_or(self.clone()),
            Self::Circle { center, .. } => Self::round((*center).into(), to).unwrap_or(self.clone()),
            _ => self.with_corners(|paths| paths[path][index] = to),
        }
    }

    /// Inserts a corner at this index.
    pub fn with_new_corner(&self, (path, index): Corner, at: DVec2) -> Self {
        self.with_corners(|paths| paths[path].insert(index, at))
    }

    /// The shape without a corner, unless it needs all that it has.
    pub fn without_corner(&self, (path, index): Corner) -> Self {
        let Corners { paths, fewest, .. } = self.corners();
        match fewest.is_some_and(|fewest| paths[path].len() > fewest) {
            true => self.with_corners(|paths| _ = paths[path].remove(index)),
            false => self.clone(),
        }
    }
}
