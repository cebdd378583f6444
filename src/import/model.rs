//! 3D models: whatever stands between the floor and head height is projected onto the floor, as in the CPD paper.

use std::collections::BTreeMap;

use geo::{Area, ConvexHull, InteriorPoint, MultiPolygon, Polygon, Simplify, TriangulateEarcut};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{
    Choices, Content, Drawing, Layer, Notes, Role, Subject,
    figures::{bounds, to_line},
};
use crate::scene::{limits, union};

/// In metres above the floor. What is lower is stepped onto, and what is higher is walked under.
const STEP: f64 = 0.25;
const HEAD: f64 = 2.0;
/// Ground this far below the floor still counts as floor.
const DIP: f64 = 0.5;
/// An upright face has no area from above, so everything is widened by this, in metres.
const SKIN: f64 = 0.01;
const MOST_IN_THE_WAY: usize = 300_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Up {
    Y,
    Z,
}

impl Up {
    fn upright(self, corner: DVec3) -> DVec3 {
        if self == Self::Y { DVec3::new(corner.x, -corner.z, corner.y) } else { corner }
    }
}

type Triangle = [DVec3; 3];

/// Each triangle with the index of its layer, which is the object that it belongs to.
#[derive(Default)]
pub(crate) struct Model {
    triangles: Vec<(Triangle, usize)>,
    low: DVec3,
    high: DVec3,
}

/// A model that is being read.
#[derive(Default)]
pub(super) struct Parts {
    pub drawing: Drawing,
    triangles: Vec<(Triangle, usize)>,
    spent: usize,
}

impl Parts {
    /// Called before so many triangles are read.
    pub fn spend(&mut self, triangles: usize) -> Result<(), String> {
        self.spent = self.spent.saturating_add(triangles);
        let refusal =
            || format!("it has more than {} triangles: export only the floor that matters", limits::PLAN_TRIANGLES);
        (self.spent <= limits::PLAN_TRIANGLES).then_some(()).ok_or_else(refusal)
    }

    pub fn add_triangle(&mut self, object: &str, triangle: Triangle) {
        if triangle.iter().all(|corner| corner.abs().cmplt(DVec3::splat(1e13)).all()) {
            let is_skipped = || Role::of_name(object) == Role::Skip || Subject::of(object) == Subject::Openings;
            let role = || if is_skipped() { Role::Skip } else { Role::Obstacles };
            self.triangles.push((triangle, self.drawing.layer(object, role)));
        } else {
            self.drawing.notes.skipped("faces whose coordinates are no numbers, or absurdly large", 1);
        }
    }

    /// It need not be convex: a wall with a doorway is often one face.
    pub fn add_face(&mut self, object: &str, corners: &[DVec3]) -> Result<(), String> {
        self.spend(corners.len().saturating_sub(2))?;
        if let &[a, b, c] = corners {
            self.add_triangle(object, [a, b, c]);
            return Ok(());
        }
        let normal: DVec3 = corners.windows(2).map(|two| normal_of(&[corners[0], two[0], two[1]])).sum();
        let Some((across, along)) = normal.try_normalize().map(|normal| normal.any_orthonormal_pair()) else {
            return Ok(());
        };
        let flat: Vec<DVec2> = corners.iter().map(|corner| DVec2::new(corner.dot(across), corner.dot(along))).collect();
        let indices = Polygon::new(to_line(&flat), Vec::new()).earcut_triangulation().triangle_indices;
        for triangle in indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|index| corners[index % corners.len()]);
            self.add_triangle(object, if normal_of(&[a, b, c]).dot(normal) < 0.0 { [a, c, b] } else { [a, b, c] });
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(Content, Drawing), String> {
        let corners = || self.triangles.iter().flat_map(|(triangle, _)| *triangle);
        let (low, high) = corners().reduce(DVec3::min).zip(corners().reduce(DVec3::max)).ok_or("it has no faces")?;
        Ok((Content::Model(Model { triangles: self.triangles, low, high }), self.drawing))
    }
}

/// Twice as long as the triangle's area.
fn normal_of([a, b, c]: &Triangle) -> DVec3 {
    (*b - *a).cross(*c - *a)
}

fn is_level(triangle: &Triangle) -> bool {
    normal_of(triangle).normalize_or_zero().z.abs() > 0.9
}

impl Model {
    /// `unit` is the file's own. If the model could be a storey high either way, the formats' usual axis wins.
    pub(super) fn up(&self, choices: &Choices, unit: Option<f64>) -> Up {
        let size = self.high - self.low;
        let is_narrow = choices.scale.or(unit).is_some_and(|scale| size.y * scale < 4.0 && size.z * scale > 0.5);
        choices.up.unwrap_or(if size.z < size.y && !is_narrow { Up::Z } else { Up::Y })
    }

    pub(super) fn bounds(&self, up: Up) -> [DVec2; 2] {
        bounds([self.low, self.high].into_iter().map(|corner| up.upright(corner).xy()))
    }

    /// From above, in the model's own unit.
    pub fn sketch(&self, up: Up) -> impl Iterator<Item = Vec<DVec2>> {
        let upright = self.triangles.iter().map(move |(triangle, _)| triangle.map(|corner| up.upright(corner)));
        upright.filter(|triangle| !is_level(triangle)).map(|triangle| triangle.map(Vec3Swizzles::xy).to_vec())
    }

    /// The figures are in the model's own unit.
    pub(super) fn projected(&self, choices: &mut Choices, scale: f64, notes: &mut Notes) -> Result<Vec<Layer>, String> {
        let up = self.up(choices, Some(scale));
        let taken = self.triangles.iter().filter(|(_, layer)| choices.roles[*layer] != Role::Skip);
        let triangles: Vec<Triangle> =
            taken.map(|(triangle, _)| triangle.map(|corner| up.upright(corner) * scale)).collect();
        notes.skipped("faces of objects that are left out", self.triangles.len() - triangles.len());
        let [low, high] = bounds(triangles.iter().flatten().map(|corner| corner.xy()));
        let footprint = (high - low).element_product();
        let level = choices.floor_height.unwrap_or_else(|| floor_level(&triangles, footprint));
        (choices.up, choices.floor_height) = (Some(up), Some(level));
        notes.remark(format!(
            "{up:?} is up, and the floor is at {level:.2} m. What is {STEP} to {HEAD} m above it is in the way"
        ));

        let in_the_way: Vec<_> =
            triangles.iter().filter_map(|triangle| shadow(triangle, level + STEP, level + HEAD)).collect();
        let underfoot = triangles.iter().filter(|triangle| is_level(triangle));
        let underfoot: Vec<_> = underfoot.filter_map(|triangle| shadow(triangle, level - DIP, level + STEP)).collect();
        if in_the_way.len().max(underfoot.len()) > MOST_IN_THE_WAY {
            return Err(format!(
                "more than {MOST_IN_THE_WAY} faces lie between the floor and head height: leave the furniture out"
            ));
        }
        let (obstacles, floor) =
            (with_solids_filled(merged(in_the_way), &triangles, level + HEAD, footprint), merged(underfoot));
        let in_units = |area: &MultiPolygon| geo::MapCoords::map_coords(area, |at| at / scale);
        let floor = (floor.unsigned_area() > 0.2 * footprint).then(|| Layer::unnamed(Role::Floor, in_units(&floor)));
        Ok(floor.into_iter().chain([Layer::unnamed(Role::Obstacles, in_units(&obstacles))]).collect())
    }
}

/// The top of the lowest slab that is large and has room above it, or else the model's lowest point.
fn floor_level(triangles: &[Triangle], footprint: f64) -> f64 {
    let heights = || triangles.iter().flatten().map(|corner| corner.z);
    let (bottom, top) = (heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max));
    // By decimetres: the area, the area times the height, and the area that faces up.
    let mut levels: BTreeMap<i64, DVec3> = BTreeMap::new();
    for triangle in triangles.iter().filter(|triangle| is_level(triangle)) {
        let (height, area) = (triangle.iter().sum::<DVec3>().z / 3.0, normal_of(triangle).z / 2.0);
        *levels.entry((height * 10.0).round() as i64).or_default() +=
            DVec3::new(area.abs(), height * area.abs(), area.max(0.0));
    }
    let large = |area: fn(&DVec3) -> f64| {
        levels.values().filter(move |sums| area(sums) > 0.1 * footprint).map(|sums| sums.y / sums.x)
    };
    // Not every model winds its faces with care, so one that faces down may be the floor too.
    let mut lowest = large(|sums| sums.z).take(1).chain(large(|sums| sums.x).take(1));
    match lowest.find(|lowest| top - lowest > 1.0 || top - bottom < 1.0) {
        Some(lowest) => large(|sums| sums.x).filter(|height| height - lowest < 0.6).fold(lowest, f64::max),
        None => bottom,
    }
}

/// The part of a triangle between two heights, from above and widened.
fn shadow(triangle: &Triangle, low: f64, high: f64) -> Option<Polygon> {
    let mut corners = Vec::new();
    for (start, end) in [(0, 1), (1, 2), (2, 0)].map(|(start, end)| (triangle[start], triangle[end])) {
        corners.extend((low..=high).contains(&start.z).then_some(start.xy()));
        let crossed = [low, high].into_iter().filter(|height| (start.z < *height) != (end.z < *height));
        corners.extend(crossed.map(|height| start.lerp(end, (height - start.z) / (end.z - start.z)).xy()));
    }
    let widened: Vec<DVec2> = (corners.iter())
        .flat_map(|corner| {
            [DVec2::ONE, DVec2::ONE.perp(), DVec2::NEG_ONE, DVec2::NEG_ONE.perp()].map(|way| *corner + way * SKIN)
        })
        .collect();
    (!widened.is_empty()).then(|| to_line(&widened).convex_hull())
}

/// A few neighbours in the list at a time, since all at once could cross each other n² times.
fn merged(shadows: Vec<Polygon>) -> MultiPolygon {
    let mut areas: Vec<MultiPolygon> = shadows.into_iter().map(MultiPolygon::from).collect();
    while areas.len() > 1 {
        areas = areas.par_chunks(16).map(|few| union(few).simplify(SKIN / 10.0)).collect();
    }
    areas.pop().unwrap_or(MultiPolygon::empty())
}

/// A block that is taller than people leaves only its sides. Unlike a room, it has a face above it that looks up.
fn with_solids_filled(
    mut obstacles: MultiPolygon,
    triangles: &[Triangle],
    height: f64,
    footprint: f64,
) -> MultiPolygon {
    let overhead = triangles
        .iter()
        .filter(|triangle| normal_of(triangle).z.abs() > 1e-9 && triangle.iter().any(|corner| corner.z > height));
    let overhead = rstar::RTree::bulk_load(
        (overhead.map(|triangle| {
            let [low, high] = bounds(triangle.iter().map(|corner| corner.xy())).map(<[f64; 2]>::from);
            rstar::primitives::GeomWithData::new(rstar::primitives::Rectangle::from_corners(low, high), triangle)
        }))
        .collect(),
    );
    let is_solid = |hole: Polygon| {
        let spot = DVec2::from(hole.interior_point()?.x_y());
        let above = overhead.locate_all_at_point(spot.into()).filter_map(|found| {
            let (corners, normal) = (found.data, normal_of(found.data));
            let is_over = (0..3).all(|side| {
                (corners[(side + 1) % 3] - corners[side]).xy().perp_dot(spot - corners[side].xy()) * normal.z >= 0.0
            });
            is_over.then(|| (corners[0].z - normal.xy().dot(spot - corners[0].xy()) / normal.z, normal.z))
        });
        let first =
            above.filter(|(level, _)| *level > height).min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)))?;
        Some(first.1 > 0.0 && hole.unsigned_area() < 0.25 * footprint)
    };
    for part in &mut obstacles {
        let holes =
            part.interiors().iter().filter(|hole| is_solid(Polygon::new((*hole).clone(), Vec::new())) != Some(true));
        *part = Polygon::new(part.exterior().clone(), holes.cloned().collect());
    }
    union(&obstacles.into_iter().map(MultiPolygon::from).collect::<Vec<_>>())
}
