//! Turns the file's shapes into polygons about the scene's own origin: in plan, and on the map.

use std::cell::RefCell;

use geo::{BooleanOps, BoundingRect, Coord, CoordsIter, MapCoords, MultiPolygon, Translate};
use glam::{DVec2, Vec2};

use super::building::{Building, Surface};
use crate::scene::{Crossings, Fault, LevelRef, Link, Point, Scene, ScenePath, Shape, limits, untangled};

pub(super) fn to_vec2(coord: Coord) -> Vec2 {
    Vec2::new(coord.x as f32, coord.y as f32)
}

pub(super) fn to_coord(point: Vec2) -> Coord {
    Coord { x: point.x.into(), y: point.y.into() }
}

/// Converts shapes, and counts their corners and crossings against the limits.
pub(super) struct PlanShapes {
    /// The user's coordinates of the local (0, 0).
    pub origin: DVec2,
    corners: usize,
    pub crossings: Crossings,
}

impl PlanShapes {
    /// Puts the origin `margin` metres south-west of all floors, links and doors, and hands back the floor of each level.
    pub fn about_floors(scene: &Scene, levels: &[LevelRef], margin: f64) -> Result<(Self, Vec<MultiPolygon>), Fault> {
        let mut crossings = Crossings::default();
        let mut extent = Extent([DVec2::MAX, DVec2::MIN]);
        let mut floors = Vec::new();
        for level in levels {
            let place = level.place.then("floor");
            let parts = raw_parts(level.floor, &mut crossings).map_err(|cause| place.fault(cause))?;
            let bounds = parts.bounding_rect().ok_or_else(|| place.fault("the floor is empty"))?;
            let what = if levels.len() == 1 { "the floor" } else { "with this floor the building" };
            extent.add([bounds.min().x_y(), bounds.max().x_y()], what, &place)?;
            floors.push((parts, place));
        }
        for (name, link) in &scene.links {
            let corners: Vec<Point> = match (link, link.walkway()) {
                (Link::Lift { car, .. }, _) => {
                    car.polygons().iter().flat_map(CoordsIter::coords_iter).map(|at| at.x_y()).collect()
                }
                (_, walkway) => walkway.map(|walkway| walkway.path.to_vec()).unwrap_or_default(),
            };
            extent.add(corners, "with this link the building", &ScenePath::of("links").then(name))?;
        }
        for (name, door) in &scene.doors {
            let place = ScenePath::of("doors").then(name);
            extent.add(door.corners().map(Point::from), "with this door the building", &place)?;
        }
        let mut shapes = Self { origin: extent.0[0] - margin, corners: 0, crossings };
        let floors = floors.iter().map(|(parts, place)| shapes.localise(parts, place)).collect::<Result<_, _>>()?;
        Ok((shapes, floors))
    }

    pub fn point(&self, point: Point) -> Vec2 {
        (DVec2::from(point) - self.origin).as_vec2()
    }

    /// Rounding to a micrometre takes off the noise of map coordinates, so a scene runs the same wherever it lies.
    pub fn exact_point(&self, point: Point) -> DVec2 {
        ((DVec2::from(point) - self.origin) * 1e6).round() / 1e6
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
        let parts = parts.map_coords(|at| <(f64, f64)>::from(self.exact_point(at.x_y())).into());
        // Clipping snaps to a grid that spans all its input, so a stray far corner would blur the whole plan.
        if parts.coords_iter().any(|at| at.x.abs().max(at.y.abs()) > 4.0 * limits::EXTENT) {
            return Err(place.fault(format!("this shape reaches more than {} m from the floor", 4.0 * limits::EXTENT)));
        }
        self.crossings.count_in([&parts]).map_err(|cause| place.fault(cause))?;
        let area = untangled(&parts);
        if area.0.is_empty() { Err(place.fault("this shape encloses no area")) } else { Ok(area) }
    }
}

/// The south-west and north-east corners of what has been added, in the user's coordinates.
struct Extent([DVec2; 2]);

impl Extent {
    fn add(&mut self, corners: impl IntoIterator<Item = Point>, what: &str, place: &ScenePath) -> Result<(), Fault> {
        self.0 = corners.into_iter().fold(self.0, |[low, high], at| [low.min(at.into()), high.max(at.into())]);
        let DVec2 { x, y } = self.0[1] - self.0[0];
        if x.max(y) > limits::EXTENT {
            let most = limits::EXTENT;
            return Err(place.fault(format!(
                "{what} is {x:.0} × {y:.0} m; the limit is {most} m a side. Are its lengths in metres?"
            )));
        }
        Ok(())
    }
}

fn raw_parts(shape: &Shape, crossings: &mut Crossings) -> Result<MultiPolygon, String> {
    if let Shape::Wall { points, .. } = shape {
        crossings.count(points.windows(2).map(|ends| geo::Line::new(ends[0], ends[1])))?;
    }
    shape.polygons()
}

/// Puts shapes on the map, by the name of their level or link. The checks have made sure that the names are there.
pub(super) struct Shapes<'world> {
    /// Only its counts change.
    pub in_plan: RefCell<PlanShapes>,
    pub building: &'world Building,
}

impl Shapes<'_> {
    fn surface(&self, level: &str) -> Surface {
        self.building.surface_named(level).unwrap_or(Surface::Level(0))
    }

    /// One that lies off its level's chart is put off the map, so that it cannot land on another level.
    pub fn point(&self, level: &str, point: Point) -> Vec2 {
        const OFF_THE_MAP: Vec2 = Vec2::splat(-1e3);
        let on_map = self.points(level, &[point])[0];
        match self.surface(level) {
            Surface::Level(level) if self.building.has_levels() => {
                let [low, high] = self.building.charts[level].bounds;
                if on_map.clamp(low, high) == on_map { on_map } else { OFF_THE_MAP }
            }
            _ => on_map,
        }
    }

    /// The corners of a line, all on the chart that has its middle.
    pub fn points(&self, level: &str, points: &[Point]) -> Vec<Vec2> {
        let in_plan: Vec<Vec2> = points.iter().map(|&point| self.in_plan.borrow().point(point)).collect();
        let middle = in_plan.iter().sum::<Vec2>() / in_plan.len().max(1) as f32;
        let shift = self.building.charts[self.building.chart_at(self.surface(level), middle)].shift;
        in_plan.into_iter().map(|point| point + shift).collect()
    }

    /// On a level, it leaves out the links. It may be empty.
    pub fn area(&self, level: &str, shape: &Shape, place: &ScenePath) -> Result<MultiPolygon, Fault> {
        let area = self.in_plan.borrow_mut().area(shape, place)?;
        let building = self.building;
        let on_chart = |area: MultiPolygon, chart: usize| {
            let shift = building.charts[chart].shift.as_dvec2();
            area.translate(shift.x, shift.y)
        };
        Ok(match self.surface(level) {
            _ if !building.has_levels() => area,
            Surface::Level(level) => {
                let [low, high] = building.charts[level].bounds.map(to_coord);
                let off_links = on_chart(area.difference(&building.levels[level].openings), level);
                off_links.intersection(&geo::Rect::new(low, high).to_polygon())
            }
            Surface::Link(link) => {
                let link = &building.links[link];
                let area = area.intersection(&link.footprint);
                link.parts.iter().flat_map(|part| on_chart(area.intersection(&part.ground), part.chart)).collect()
            }
        })
    }

    /// Of a point of the map, in the user's coordinates.
    pub fn to_user(&self, point: Vec2) -> DVec2 {
        self.in_plan.borrow().origin + self.building.to_plan(point).as_dvec2()
    }
}
