//! Makes a scene from a drawing's primitives, according to the role of each layer.

use geo::{Area, BooleanOps, BoundingRect, Contains, Euclidean, Intersects, Length, MultiPolygon, Polygon};
use glam::DVec2;

use super::{
    ImportOptions, Layer, LayerCategory, Notes, Primitive, Role, SealedRoom, doors,
    drawing::{bounds, mean_width, to_line, to_points},
    journeys::Journeys,
    polylines, sealed, simplify,
};
use crate::scene::{Crossings, Scene, Shape, VERSION, to_millimetre, union, untangled};

/// The thickness of a hairline wall, in metres.
const HAIRLINE: f64 = 0.05;
/// On a layer of walls, a closed outline is solid if its area is at most this, in m². Otherwise it is a room.
const LARGEST_PILLAR: f64 = 4.0;
/// Such an outline is solid too if its mean width is at most this, in metres.
const THICKEST_SOLID: f64 = 0.6;
/// On a layer that is named for walls, a hatch is a wall up to this mean width, in metres.
const THICKEST_NAMED_HATCH: f64 = 1.5;
/// The same on any other layer.
const THICKEST_OTHER_HATCH: f64 = 0.45;
/// How far the floor reaches beyond a plan that has no floor and no closed outer wall, in metres.
const MARGIN: f64 = 2.0;
/// A shorter line, or a circle with a smaller radius, is dropped. In metres.
const SMALLEST_LENGTH: f64 = 0.005;
/// An outline of a wall or an obstacle is closed if its gap is under this share of its length, and under
/// `WIDEST_CLOSED_GAP` metres. A wider gap may be a door.
const CLOSED_GAP_SHARE: f64 = 0.05;
const WIDEST_CLOSED_GAP: f64 = 0.1;
/// An outline that is solid over more than this share of what it encloses is a block, not an outer wall.
const MOST_SOLID_SHARE: f64 = 0.6;

/// Collects the parts of a scene, one primitive at a time.
struct Converter<'notes> {
    notes: &'notes mut Notes,
    crossings: Crossings,
    floors: Vec<MultiPolygon>,
    obstacles: Vec<Shape>,
    journeys: Journeys,
    /// Whether the floor was made by adding `MARGIN` round the drawing.
    has_margin: bool,
}

/// `scale` is in metres per unit of the drawing. Also returns the rooms that nobody can walk into.
pub(super) fn scene(
    mut layers: Vec<Layer>,
    scale: f64,
    choices: &ImportOptions,
    notes: &mut Notes,
) -> Result<(Scene, Vec<SealedRoom>), String> {
    for layer in &mut layers {
        layer.primitives = layer.primitives.drain(..).map(|primitive| polylines::in_metres(primitive, scale)).collect();
        drop_wide_hatches(layer, notes);
    }
    if !choices.keep_doors {
        doors::open(&mut layers, notes);
    }
    let mut converter = Converter {
        notes,
        crossings: Crossings::default(),
        floors: Vec::new(),
        obstacles: Vec::new(),
        journeys: Journeys::default(),
        has_margin: false,
    };
    for role in <Role as clap::ValueEnum>::value_variants() {
        let primitives =
            layers.iter().filter(|layer| layer.role == *role).flat_map(|layer| layer.primitives.clone()).collect();
        // Journeys are not joined, since two may well end in one point.
        let primitives =
            if *role == Role::Journeys { primitives } else { polylines::joined(primitives, converter.notes) };
        primitives.into_iter().try_for_each(|primitive| converter.add(*role, primitive))?;
    }
    let floor = converter.floor()?;
    let mut scene = Scene { version: VERSION, floor: Some(floor), obstacles: converter.obstacles, ..Scene::default() };
    converter.journeys.add_to(&mut scene, converter.notes)?;
    let [floor, ground] = simplify::fit(&mut scene, converter.notes)?;
    Ok((scene, sealed::rooms(&floor, &ground, converter.has_margin, &layers)))
}

/// Drops the hatches that are too wide to be walls: floor finishes, and fills that only colour an outline.
fn drop_wide_hatches(layer: &mut Layer, notes: &mut Notes) {
    let widest = match (layer.role, layer.category) {
        (Role::Walls | Role::Obstacles, LayerCategory::Walls) => THICKEST_NAMED_HATCH,
        (Role::Obstacles, _) if Role::of_name(&layer.name) == Role::Obstacles => f64::INFINITY,
        (Role::Walls | Role::Obstacles, _) => THICKEST_OTHER_HATCH,
        _ if layer.primitives.iter().all(|primitive| matches!(primitive, Primitive::Hatch(_))) => f64::INFINITY,
        _ => 0.0,
    };
    layer.primitives.retain_mut(|primitive| {
        let Primitive::Hatch(area) = primitive else { return true };
        let dropped = area.0.extract_if(.., |part| mean_width(part) > widest).count();
        notes.skipped("hatches that are no walls", dropped);
        !area.0.is_empty()
    });
}

/// Whether a shape still covers a square centimetre. Rounding can flatten a sliver.
pub(super) fn has_area(shape: &Shape) -> bool {
    shape.polygons().is_ok_and(|area| untangled(&area).unsigned_area() > 1e-4)
}

fn filled(ring: &geo::LineString) -> Polygon {
    Polygon::new(ring.clone(), Vec::new())
}

impl Converter<'_> {
    fn add(&mut self, role: Role, primitive: Primitive) -> Result<(), String> {
        let shapes = match (role, primitive) {
            (Role::Journeys, primitive) => {
                self.journeys.lines.extend(primitive.paths());
                return Ok(());
            }
            (_, Primitive::Circle { radius: ..SMALLEST_LENGTH, .. }) => self.skip("outlines with no area"),
            (Role::Walls, primitive @ Primitive::Circle { radius, .. })
                if std::f64::consts::PI * radius * radius > LARGEST_PILLAR =>
            {
                let points = primitive.paths().concat().into_iter().map(|point| point.map(to_millimetre)).collect();
                let ring = polylines::joined(vec![Primitive::Line { points, width: 0.0 }], self.notes);
                return ring.into_iter().try_for_each(|ring| self.add(role, ring));
            }
            (_, Primitive::Circle { centre, radius }) => vec![Shape::Circle { center: centre.into(), radius }],
            (_, Primitive::Area(area) | Primitive::Hatch(area)) => self.parts(&area)?,
            (_, Primitive::Line { points, width }) => self.line(role, points, width)?,
        };
        match role {
            Role::Floor => self.floors.extend(shapes.iter().filter_map(|shape| shape.polygons().ok())),
            Role::Goals => self.journeys.exits.extend(shapes),
            Role::Starts => self.journeys.starts.extend(shapes),
            Role::Waypoints => self.journeys.waypoints.extend(shapes),
            _ => self.obstacles.extend(shapes),
        }
        Ok(())
    }

    /// Notes that a primitive was skipped, and returns no shapes.
    fn skip(&mut self, things: &str) -> Vec<Shape> {
        self.notes.skipped(things, 1);
        Vec::new()
    }

    /// Makes a wall of an open polyline or a room's outline, and a solid of any other closed one.
    fn line(&mut self, role: Role, mut points: Vec<DVec2>, width: f64) -> Result<Vec<Shape>, String> {
        let gap = points[0].distance(points[points.len() - 1]);
        let length = Euclidean.length(&to_line(&points));
        let wall = |points: &[DVec2]| {
            vec![Shape::Wall {
                points: points.iter().map(|point| (*point).into()).collect(),
                thickness: width.max(HAIRLINE),
            }]
        };
        let is_in_the_way = matches!(role, Role::Walls | Role::Obstacles);
        let closes = points.len() > 2 && (!is_in_the_way || gap < (CLOSED_GAP_SHARE * length).min(WIDEST_CLOSED_GAP));
        if length < SMALLEST_LENGTH {
            return Ok(self.skip("lines with no length"));
        } else if !closes {
            return Ok(if is_in_the_way { wall(&points) } else { self.skip("loose lines where an outline is needed") });
        } else if gap > 0.0 {
            self.notes.repaired("unclosed outlines");
            points.push(points[0]);
        }
        let outline = filled(&to_line(&points));
        let area = outline.unsigned_area();
        let is_room = role == Role::Walls && area > LARGEST_PILLAR && 2.0 * area / length > THICKEST_SOLID;
        if is_room {
            Ok(wall(&points))
        } else if role == Role::Walls && (width > HAIRLINE || area == 0.0) {
            // A bold outline of something small is solid out to the edge of its stroke.
            let stroke = wall(&points)[0].polygons()?;
            self.parts(&stroke.iter().map(|part| filled(part.exterior())).collect())
        } else {
            self.parts(&outline.into())
        }
    }

    /// Repairs an area, and returns one shape for each of its polygons.
    fn parts(&mut self, drawn: &MultiPolygon) -> Result<Vec<Shape>, String> {
        self.crossings.count_in([drawn])?;
        let area = untangled(drawn);
        let rings = |area: &MultiPolygon| area.rings().count();
        if area.0.is_empty() {
            self.notes.skipped("outlines with no area", drawn.0.len());
        } else if rings(&area) > rings(drawn)
            || (area.unsigned_area() - drawn.unsigned_area()).abs() > 1e-3 * area.unsigned_area()
        {
            self.notes.repaired("outlines that touch or cross themselves");
        }
        let shapes = area.into_iter().map(|part| Shape::of_polygons(&part.into()));
        Ok(shapes.filter(has_area).collect())
    }

    /// The scene's floor. Obstacles that lie off it are dropped.
    fn floor(&mut self) -> Result<Shape, String> {
        let obstacles: Vec<MultiPolygon> = self.obstacles.iter().map(Shape::polygons).collect::<Result<_, _>>()?;
        self.crossings.count_in(obstacles.iter().chain(&self.floors))?;
        if self.floors.is_empty() {
            return self.enclosing_floor(&obstacles);
        }
        let floor = with_holes(&self.floors);
        let reach = floor.bounding_rect().ok_or("its floor has no area")?;
        let before = self.obstacles.len();
        let mut is_near =
            obstacles.iter().map(|obstacle| obstacle.bounding_rect().is_some_and(|own| own.intersects(&reach)));
        self.obstacles.retain(|_| is_near.next() == Some(true));
        self.notes.skipped("obstacles off the floor", before - self.obstacles.len());
        // Holes become obstacles, which the editor can move one by one.
        let [only] = &floor.0[..] else { return Ok(Shape::of_polygons(&floor)) };
        for hole in only.interiors() {
            let shapes = self.parts(&filled(hole).into())?;
            self.obstacles.extend(shapes);
        }
        Ok(Shape::of_polygons(&filled(only.exterior()).into()))
    }

    /// The floor of a plan that draws none: what its outer wall encloses, or else a rectangle round everything.
    fn enclosing_floor(&mut self, obstacles: &[MultiPolygon]) -> Result<Shape, String> {
        let all = union(obstacles);
        let outer = all
            .iter()
            .max_by(|a, b| filled(a.exterior()).unsigned_area().total_cmp(&filled(b.exterior()).unsigned_area()));
        let outer = outer.ok_or("nothing in it is a wall or a floor: take more layers, or try another threshold")?;
        let whole = filled(outer.exterior());
        let [low, high] = bounds(all.iter().flat_map(|part| to_points(part.exterior())));
        let holds = |part: &Polygon| {
            std::ptr::eq(part, outer) || part.exterior().0.first().is_some_and(|corner| whole.contains(corner))
        };
        if outer.unsigned_area() > MOST_SOLID_SHARE * whole.unsigned_area() || !all.iter().all(holds) {
            self.notes
                .remark(format!("No closed wall runs round everything, so the floor reaches {MARGIN} m beyond it"));
            self.has_margin = true;
            let [min, max] = [low - MARGIN, high + MARGIN].map(|corner| corner.map(to_millimetre).into());
            return Ok(Shape::Rect { min, max });
        }
        // An outer wall that is a hairline is just the floor's edge, and should take none of its area.
        let is_edge = |shape: &Shape| match shape {
            Shape::Wall { points, thickness: HAIRLINE } if points.first() == points.last() => {
                let inside = filled(&points.clone().into());
                let rim = HAIRLINE * Euclidean.length(inside.exterior());
                (whole.unsigned_area() - inside.unsigned_area() < rim).then_some(inside)
            }
            _ => None,
        };
        let edge = self.obstacles.iter().enumerate().find_map(|(index, shape)| Some((index, is_edge(shape)?)));
        let floor = edge.map_or(whole, |(index, inside)| {
            self.obstacles.remove(index);
            inside
        });
        Ok(Shape::of_polygons(&floor.into()))
    }
}

/// The union of the floors, except that one which lies wholly inside a larger one is a hole in it.
fn with_holes(floors: &[MultiPolygon]) -> MultiPolygon {
    const MOST_COMPARED: usize = 2000;
    let mut by_size: Vec<&MultiPolygon> = floors.iter().collect();
    by_size.sort_by(|a, b| b.unsigned_area().total_cmp(&a.unsigned_area()));
    if by_size.len() > MOST_COMPARED {
        return union(floors);
    }
    by_size.into_iter().fold(MultiPolygon::empty(), |floor, next| {
        let is_inside = next.rings().flat_map(|ring| ring.coords()).all(|corner| floor.contains(corner));
        if is_inside { floor.difference(next) } else { floor.union(next) }
    })
}
