//! Projects the triangles of a 3D model onto the plan. Lengths are in metres, and z is up.

use geo::{Area, ConvexHull, InteriorPoint, MultiPolygon, Polygon, Simplify};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use rstar::{
    RTree,
    primitives::{GeomWithData, Rectangle},
};

use super::drawing::{bounds, to_line};
use crate::scene::union;

/// An upright face has no area from above, so everything is widened by this.
pub(super) const PADDING: f64 = 0.01;
/// The most faces that are projected, for the obstacles and for the floor of one level.
pub(super) const MOST_PROJECTED: usize = 300_000;

pub(super) const THICKEST_SLAB: f64 = 0.6;

pub(super) type Triangle = [DVec3; 3];

/// The normal, with a length of twice the triangle's area.
pub(super) fn normal_of([a, b, c]: &Triangle) -> DVec3 {
    (*b - *a).cross(*c - *a)
}

/// Whether a triangle slopes by less than about 26°.
pub(super) fn is_level(triangle: &Triangle) -> bool {
    normal_of(triangle).normalize_or_zero().z.abs() > 0.9
}

/// Finds the faces above and below a point in plan.
pub(super) struct SurfaceIndex<'model>(RTree<GeomWithData<Rectangle<[f64; 2]>, &'model Triangle>>);

impl<'model> SurfaceIndex<'model> {
    pub fn of(triangles: impl Iterator<Item = &'model Triangle>) -> Self {
        let entries = triangles.filter(|triangle| normal_of(triangle).z.abs() > 1e-9).map(|triangle| {
            let [low, high] = bounds(triangle.iter().map(|corner| corner.xy())).map(<[f64; 2]>::from);
            GeomWithData::new(Rectangle::from_corners(low, high), triangle)
        });
        Self(RTree::bulk_load(entries.collect()))
    }

    /// The height of each face there, and the z of its normal.
    pub fn at(&self, spot: DVec2) -> impl Iterator<Item = (f64, f64)> {
        self.0.locate_all_at_point(spot.into()).filter_map(move |found| {
            let corners = found.data;
            let normal = normal_of(corners);
            let is_over = (0..3).all(|side| {
                (corners[(side + 1) % 3] - corners[side]).xy().perp_dot(spot - corners[side].xy()) * normal.z >= 0.0
            });
            is_over.then(|| (corners[0].z - normal.xy().dot(spot - corners[0].xy()) / normal.z, normal.z))
        })
    }

    /// Whether a point has a face within `depth` above it, as an underside does. How faces are wound cannot be trusted to tell.
    pub fn covers(&self, point: DVec3, depth: f64) -> bool {
        self.at(point.xy()).any(|(height, _)| (0.005..depth).contains(&(height - point.z)))
    }
}

/// The part of a triangle between two heights, projected onto the floor and widened by `PADDING`.
pub(super) fn projection(triangle: &Triangle, low: f64, high: f64) -> Option<Polygon> {
    padded_hull(&corners_between(triangle, low, high))
}

/// The corners in plan of the part of a triangle between two heights.
pub(super) fn corners_between(triangle: &Triangle, low: f64, high: f64) -> Vec<DVec2> {
    let mut corners = Vec::new();
    for (start, end) in [(0, 1), (1, 2), (2, 0)].map(|(start, end)| (triangle[start], triangle[end])) {
        corners.extend((low..=high).contains(&start.z).then_some(start.xy()));
        let crossed = [low, high].into_iter().filter(|height| (start.z < *height) != (end.z < *height));
        corners.extend(crossed.map(|height| start.lerp(end, (height - start.z) / (end.z - start.z)).xy()));
    }
    corners
}

/// The convex hull, widened by `PADDING`.
pub(super) fn padded_hull(corners: &[DVec2]) -> Option<Polygon> {
    let widened: Vec<DVec2> = (corners.iter())
        .flat_map(|corner| {
            [DVec2::ONE, DVec2::ONE.perp(), DVec2::NEG_ONE, DVec2::NEG_ONE.perp()].map(|way| *corner + way * PADDING)
        })
        .collect();
    (!widened.is_empty()).then(|| to_line(&widened).convex_hull())
}

/// The union of the polygons. It is built a few at a time, since all at once could cross each other n² times.
pub(super) fn merged(projections: Vec<Polygon>) -> MultiPolygon {
    let mut areas: Vec<MultiPolygon> = projections.into_iter().map(MultiPolygon::from).collect();
    while areas.len() > 1 {
        areas = areas.par_chunks(16).map(|few| union(few).simplify(PADDING / 10.0)).collect();
    }
    areas.pop().unwrap_or(MultiPolygon::empty())
}

/// Fills the holes that are the inside of a solid. A block that is taller than `height` projects only its sides, like a
/// room. But the first face above it looks up, where a room's ceiling looks down.
pub(super) fn with_solids_filled(
    mut obstacles: MultiPolygon,
    triangles: &[Triangle],
    height: f64,
    footprint: f64,
) -> MultiPolygon {
    /// A hole that takes more of the footprint than this share is a room, whatever is above it.
    const LARGEST_SOLID_SHARE: f64 = 0.25;
    let overhead =
        SurfaceIndex::of(triangles.iter().filter(|triangle| triangle.iter().any(|corner| corner.z > height)));
    let is_solid = |hole: Polygon| {
        let above = overhead.at(DVec2::from(hole.interior_point()?.x_y())).filter(|(level, _)| *level > height);
        let (_, upwards) = above.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)))?;
        Some(upwards > 0.0 && hole.unsigned_area() < LARGEST_SOLID_SHARE * footprint)
    };
    for part in &mut obstacles {
        let holes =
            part.interiors().iter().filter(|hole| is_solid(Polygon::new((*hole).clone(), Vec::new())) != Some(true));
        *part = Polygon::new(part.exterior().clone(), holes.cloned().collect());
    }
    union(&obstacles.into_iter().map(MultiPolygon::from).collect::<Vec<_>>())
}
