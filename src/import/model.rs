//! 3D models: whatever stands between the floor and head height is projected onto the floor, as in the CPD paper.

use std::{collections::BTreeMap, ops::Range};

use geo::{Area, MultiPolygon, Polygon, TriangulateEarcut};
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{
    Drawing, ImportOptions, Layer, LayerCategory, Notes, PlanContent, Role,
    building::{Class, Element},
    drawing::{bounds, to_line},
    projection::{MOST_PROJECTED, Triangle, is_level, merged, normal_of, projection, with_solids_filled},
};
use crate::scene::limits;

/// What is lower than this above the floor is stepped onto, in metres.
const STEP_HEIGHT: f64 = 0.25;
/// What is higher than this above the floor is walked under, in metres.
const HEAD_HEIGHT: f64 = 2.0;
/// Ground this many metres below the floor still counts as floor.
const DEEPEST_DIP: f64 = 0.5;
/// The axis of a model that points up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum UpAxis {
    Y,
    Z,
}

impl UpAxis {
    /// Turns a point so that z is up.
    fn upright(self, corner: DVec3) -> DVec3 {
        if self == Self::Y { DVec3::new(corner.x, -corner.z, corner.y) } else { corner }
    }
}

/// A triangle mesh, in the file's own unit and axes.
#[derive(Default)]
pub(crate) struct Mesh {
    /// Each with the index of its layer, which stands for the object that it belongs to.
    triangles: Vec<(Triangle, usize)>,
    /// Those of an IFC file; none in other formats.
    products: Vec<Product>,
    /// The height of a building's ±0.
    pub(super) datum: f64,
    /// The corners of the bounding box.
    low: DVec3,
    high: DVec3,
}

/// What an IFC file says of some of the triangles.
pub(super) struct Product {
    pub class: Class,
    pub name: String,
    pub storey: Option<String>,
    pub triangles: Range<usize>,
}

/// Collects the triangles of a model while it is read.
#[derive(Default)]
pub(super) struct ModelBuilder {
    pub drawing: Drawing,
    triangles: Vec<(Triangle, usize)>,
    products: Vec<Product>,
    pub datum: f64,
    /// The number of triangles announced so far.
    announced: usize,
}

impl ModelBuilder {
    /// Counts triangles against the limit. Call it before reading them.
    pub fn count_triangles(&mut self, triangles: usize) -> Result<(), String> {
        self.announced = self.announced.saturating_add(triangles);
        let refusal =
            || format!("it has more than {} triangles: export only the floor that matters", limits::PLAN_TRIANGLES);
        (self.announced <= limits::PLAN_TRIANGLES).then_some(()).ok_or_else(refusal)
    }

    pub fn add_triangle(&mut self, object: &str, triangle: Triangle) {
        if triangle.iter().all(|corner| corner.abs().cmplt(DVec3::splat(1e13)).all()) {
            let is_skipped =
                || Role::of_name(object) == Role::Skip || LayerCategory::of(object) == LayerCategory::Openings;
            let role = || if is_skipped() { Role::Skip } else { Role::Obstacles };
            self.triangles.push((triangle, self.drawing.layer(object, role)));
        } else {
            self.drawing.notes.skipped("faces whose coordinates are no numbers, or absurdly large", 1);
        }
    }

    /// Adds a product with these triangles, in place of its range of them.
    #[cfg(feature = "ifc")]
    pub fn add_product(&mut self, product: Product, triangles: impl Iterator<Item = Triangle>) {
        let first = self.triangles.len();
        let (layer, role) = product.class.layer();
        self.drawing.layer(layer, || role);
        triangles.for_each(|triangle| self.add_triangle(layer, triangle));
        self.products.push(Product { triangles: first..self.triangles.len(), ..product });
    }

    /// Triangulates a face. It need not be convex: a wall with a doorway is often one face.
    pub fn add_face(&mut self, object: &str, corners: &[DVec3]) -> Result<(), String> {
        self.count_triangles(corners.len().saturating_sub(2))?;
        if let &[a, b, c] = corners {
            self.add_triangle(object, [a, b, c]);
            return Ok(());
        }
        let normal: DVec3 = corners.windows(2).map(|pair| normal_of(&[corners[0], pair[0], pair[1]])).sum();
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

    pub fn finish(self) -> Result<(PlanContent, Drawing), String> {
        let corners = || self.triangles.iter().flat_map(|(triangle, _)| *triangle);
        let (low, high) = corners().reduce(DVec3::min).zip(corners().reduce(DVec3::max)).ok_or("it has no faces")?;
        Ok((
            PlanContent::Mesh(Mesh {
                triangles: self.triangles,
                products: self.products,
                datum: self.datum,
                low,
                high,
            }),
            self.drawing,
        ))
    }
}

impl Mesh {
    /// Whether it knows its walls from its doors, as an IFC file does.
    pub fn is_building(&self) -> bool {
        !self.products.is_empty()
    }

    /// What has not been left out, upright and in metres. A plain mesh is one element.
    pub(super) fn elements(&self, choices: &ImportOptions, scale: f64) -> Vec<Element<'_>> {
        let up = self.up(choices, Some(scale));
        let taken = |range: Range<usize>| {
            let taken = self.triangles[range].iter().filter(|(_, layer)| choices.roles[*layer] != Role::Skip);
            taken.map(|(triangle, _)| triangle.map(|corner| up.upright(corner) * scale)).collect()
        };
        if !self.is_building() {
            return Element::new(Class::Unknown, "", None, taken(0..self.triangles.len())).into_iter().collect();
        }
        let elements = self.products.iter().filter_map(|Product { class, name, storey, triangles }| {
            Element::new(*class, name, storey.as_deref(), taken(triangles.clone()))
        });
        elements.collect()
    }

    /// Guesses that the shorter of y and z is up. If the model could be one storey high along y, then y wins, as it is
    /// the formats' usual axis. `unit` is the file's own, in metres.
    pub(super) fn up(&self, choices: &ImportOptions, unit: Option<f64>) -> UpAxis {
        if self.is_building() {
            return UpAxis::Z;
        }
        let size = self.high - self.low;
        /// In metres.
        const TALLEST_STOREY: f64 = 4.0;
        const NARROWEST_PLAN: f64 = 0.5;
        let is_narrow = choices
            .scale
            .or(unit)
            .is_some_and(|scale| size.y * scale < TALLEST_STOREY && size.z * scale > NARROWEST_PLAN);
        choices.up.unwrap_or(if size.z < size.y && !is_narrow { UpAxis::Z } else { UpAxis::Y })
    }

    pub(super) fn bounds(&self, up: UpAxis) -> [DVec2; 2] {
        bounds([self.low, self.high].into_iter().map(|corner| up.upright(corner).xy()))
    }

    /// The steep faces as seen from above, in the model's own unit, for a preview.
    pub fn sketch(&self, up: UpAxis) -> impl Iterator<Item = Vec<DVec2>> {
        let upright = self.triangles.iter().map(move |(triangle, _)| triangle.map(|corner| up.upright(corner)));
        upright.filter(|triangle| !is_level(triangle)).map(|triangle| triangle.map(Vec3Swizzles::xy).to_vec())
    }

    /// The floor and the obstacles as layers, in the model's own unit. Fills in the choices that it works out.
    pub(super) fn projected(
        &self,
        choices: &mut ImportOptions,
        scale: f64,
        notes: &mut Notes,
    ) -> Result<Vec<Layer>, String> {
        let up = self.up(choices, Some(scale));
        let taken = self.triangles.iter().filter(|(_, layer)| choices.roles[*layer] != Role::Skip);
        let triangles: Vec<Triangle> =
            taken.map(|(triangle, _)| triangle.map(|corner| up.upright(corner) * scale)).collect();
        notes.skipped("faces of objects that are left out", self.triangles.len() - triangles.len());
        let [low, high] = bounds(triangles.iter().flatten().map(|corner| corner.xy()));
        let footprint = (high - low).element_product();
        let level = choices.floor_height.unwrap_or_else(|| floor_level(&triangles, footprint));
        choices.up = Some(up);
        choices.floor_height = Some(level);
        notes.remark(format!(
            "{up:?} is up, and the floor is at {level:.2} m. What is {STEP_HEIGHT} to {HEAD_HEIGHT} m above it is in the way"
        ));

        let in_the_way: Vec<_> = triangles
            .iter()
            .filter_map(|triangle| projection(triangle, level + STEP_HEIGHT, level + HEAD_HEIGHT))
            .collect();
        let underfoot = triangles.iter().filter(|triangle| is_level(triangle));
        let underfoot: Vec<_> =
            underfoot.filter_map(|triangle| projection(triangle, level - DEEPEST_DIP, level + STEP_HEIGHT)).collect();
        if in_the_way.len().max(underfoot.len()) > MOST_PROJECTED {
            return Err(format!(
                "more than {MOST_PROJECTED} faces lie between the floor and head height: leave the furniture out"
            ));
        }
        let obstacles = with_solids_filled(merged(in_the_way), &triangles, level + HEAD_HEIGHT, footprint);
        let floor = merged(underfoot);
        let in_units = |area: &MultiPolygon| geo::MapCoords::map_coords(area, |at| at / scale);
        /// Level ground that covers less of the bounding box than this share is not taken for the floor.
        const LEAST_FLOOR_SHARE: f64 = 0.2;
        let floor = (floor.unsigned_area() > LEAST_FLOOR_SHARE * footprint)
            .then(|| Layer::unnamed(Role::Floor, in_units(&floor)));
        Ok(floor.into_iter().chain([Layer::unnamed(Role::Obstacles, in_units(&obstacles))]).collect())
    }
}

/// Sums over the level faces at about one height.
#[derive(Default)]
struct LevelSums {
    area: f64,
    area_times_height: f64,
    area_facing_up: f64,
}

/// The height of the floor: the top of the lowest large slab with headroom above it, or else the model's lowest point.
/// `footprint` is the area of the model's bounding box. Lengths are in metres.
fn floor_level(triangles: &[Triangle], footprint: f64) -> f64 {
    /// A slab is large if it covers this share of the footprint.
    const LARGE_SHARE: f64 = 0.1;
    const LEAST_HEADROOM: f64 = 1.0;
    const THICKEST_SLAB: f64 = 0.6;
    let heights = || triangles.iter().flatten().map(|corner| corner.z);
    let bottom = heights().fold(f64::MAX, f64::min);
    let top = heights().fold(f64::MIN, f64::max);
    let mut by_decimetre: BTreeMap<i64, LevelSums> = BTreeMap::new();
    for triangle in triangles.iter().filter(|triangle| is_level(triangle)) {
        let height = triangle.iter().sum::<DVec3>().z / 3.0;
        let signed_area = normal_of(triangle).z / 2.0;
        let sums = by_decimetre.entry((height * 10.0).round() as i64).or_default();
        sums.area += signed_area.abs();
        sums.area_times_height += height * signed_area.abs();
        sums.area_facing_up += signed_area.max(0.0);
    }
    let large_levels = |area: fn(&LevelSums) -> f64| {
        let large = by_decimetre.values().filter(move |sums| area(sums) > LARGE_SHARE * footprint);
        large.map(|sums| sums.area_times_height / sums.area)
    };
    // Not every model winds its faces with care, so one that faces down may be the floor too.
    let mut lowest = large_levels(|sums| sums.area_facing_up).take(1).chain(large_levels(|sums| sums.area).take(1));
    match lowest.find(|lowest| top - lowest > LEAST_HEADROOM || top - bottom < LEAST_HEADROOM) {
        Some(lowest) => {
            large_levels(|sums| sums.area).filter(|height| height - lowest < THICKEST_SLAB).fold(lowest, f64::max)
        }
        None => bottom,
    }
}
