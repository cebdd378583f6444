//! Makes a scene of figures, by the roles of their layers.

use geo::{Area, BooleanOps, BoundingRect, Contains, Euclidean, Intersects, Length, MultiPolygon, Polygon};
use glam::DVec2;

use super::{
    Choices, Figure, Layer, Notes, Role, SealedRoom, Subject, doors,
    figures::{bounds, mean_width, to_line, to_points},
    journeys::Journeys,
    outlines, sealed, simplify,
};
use crate::scene::{Crossings, Scene, Shape, VERSION, to_millimetre, union, untangled};

/// The thickness of a hairline wall, in metres.
const HAIRLINE: f64 = 0.05;
/// Among walls, an outline is solid if it is smaller than this, in m², or on average narrower than this, in metres.
const PILLAR: f64 = 4.0;
const SLAB: f64 = 0.6;
/// A hatch is a wall if it is on average narrower than this, in metres: on a layer named for walls, and on any other.
const HATCHED_CORE: f64 = 1.5;
const HATCHED_WALL: f64 = 0.45;
/// The ground round a plan that has no floor and no closed outer wall, in metres.
const MARGIN: f64 = 2.0;

struct Converter<'notes> {
    notes: &'notes mut Notes,
    crossings: Crossings,
    floors: Vec<MultiPolygon>,
    obstacles: Vec<Shape>,
    journeys: Journeys,
    /// Whether the floor reaches round the drawing.
    has_margin: bool,
}

/// `scale` is in metres to a unit of the figures.
pub(super) fn scene(
    mut layers: Vec<Layer>,
    scale: f64,
    choices: &Choices,
    notes: &mut Notes,
) -> Result<(Scene, Vec<SealedRoom>), String> {
    for layer in &mut layers {
        layer.figures = layer.figures.drain(..).map(|figure| outlines::in_metres(figure, scale)).collect();
        sort_out_hatches(layer, notes);
    }
    if !choices.keep_doors {
        doors::open(&mut layers, notes);
    }
    let (crossings, floors, obstacles, journeys) = Default::default();
    let mut converter = Converter { notes, crossings, floors, obstacles, journeys, has_margin: false };
    for role in <Role as clap::ValueEnum>::value_variants() {
        let figures =
            layers.iter().filter(|layer| layer.role == *role).flat_map(|layer| layer.figures.clone()).collect();
        // Two journeys may well end in one point.
        let figures = if *role == Role::Journeys { figures } else { outlines::joined(figures, converter.notes) };
        figures.into_iter().try_for_each(|figure| converter.add(*role, figure))?;
    }
    let floor = converter.floor()?;
    let mut scene = Scene { version: VERSION, floor, obstacles: converter.obstacles, ..Scene::default() };
    converter.journeys.add_to(&mut scene, converter.notes)?;
    let [floor, ground] = simplify::fit(&mut scene, converter.notes)?;
    Ok((scene, sealed::rooms(&floor, &ground, converter.has_margin, &layers)))
}

/// Drops those that are the finish of a floor, or that only colour an outline.
fn sort_out_hatches(layer: &mut Layer, notes: &mut Notes) {
    let widest = match (layer.role, layer.subject) {
        (Role::Walls | Role::Obstacles, Subject::Walls) => HATCHED_CORE,
        (Role::Obstacles, _) if Role::of_name(&layer.name) == Role::Obstacles => f64::INFINITY,
        (Role::Walls | Role::Obstacles, _) => HATCHED_WALL,
        _ if layer.figures.iter().all(|figure| matches!(figure, Figure::Hatch(_))) => f64::INFINITY,
        _ => 0.0,
    };
    layer.figures.retain_mut(|figure| {
        let Figure::Hatch(area) = figure else { return true };
        let dropped = area.0.extract_if(.., |part| mean_width(part) > widest).count();
        notes.skipped("hatches that are no walls", dropped);
        !area.0.is_empty()
    });
}

/// Rounding can flatten a sliver.
pub(super) fn has_area(shape: &Shape) -> bool {
    shape.polygons().is_ok_and(|area| untangled(&area).unsigned_area() > 1e-4)
}

fn filled(ring: &geo::LineString) -> Polygon {
    Polygon::new(ring.clone(), Vec::new())
}

impl Converter<'_> {
    fn add(&mut self, role: Role, figure: Figure) -> Result<(), String> {
        let shapes = match (role, figure) {
            (Role::Journeys, figure) => {
                self.journeys.lines.extend(figure.paths());
                return Ok(());
            }
            (_, Figure::Circle { radius: ..0.005, .. }) => self.nothing("outlines with no area"),
            (Role::Walls, figure @ Figure::Circle { radius, .. })
                if std::f64::consts::PI * radius * radius > PILLAR =>
            {
                let points = figure.paths().concat().into_iter().map(|point| point.map(to_millimetre)).collect();
                let ring = outlines::joined(vec![Figure::Line { points, width: 0.0 }], self.notes);
                return ring.into_iter().try_for_each(|ring| self.add(role, ring));
            }
            (_, Figure::Circle { centre, radius }) => vec![Shape::Circle { center: centre.into(), radius }],
            (_, Figure::Area(area) | Figure::Hatch(area)) => self.parts(&area)?,
            (_, Figure::Line { points, width }) => self.line(role, points, width)?,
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

    fn nothing(&mut self, things: &str) -> Vec<Shape> {
        self.notes.skipped(things, 1);
        Vec::new()
    }

    fn line(&mut self, role: Role, mut points: Vec<DVec2>, width: f64) -> Result<Vec<Shape>, String> {
        let (gap, length) = (points[0].distance(points[points.len() - 1]), Euclidean.length(&to_line(&points)));
        let wall = |points: &[DVec2]| {
            vec![Shape::Wall {
                points: points.iter().map(|point| (*point).into()).collect(),
                thickness: width.max(HAIRLINE),
            }]
        };
        let is_in_the_way = matches!(role, Role::Walls | Role::Obstacles);
        // Among walls, a gap as wide as a door is one.
        let closes = points.len() > 2 && (!is_in_the_way || gap < (0.05 * length).min(0.1));
        if length < 0.005 {
            return Ok(self.nothing("lines with no length"));
        } else if !closes {
            return Ok(if is_in_the_way {
                wall(&points)
            } else {
                self.nothing("loose lines where an outline is needed")
            });
        } else if gap > 0.0 {
            self.notes.repaired("unclosed outlines");
            points.push(points[0]);
        }
        let outline = filled(&to_line(&points));
        let area = outline.unsigned_area();
        let is_room = role == Role::Walls && area > PILLAR && 2.0 * area / length > SLAB;
        match is_room || (role == Role::Walls && (width > HAIRLINE || area == 0.0)) {
            true if is_room => Ok(wall(&points)),
            // A bold outline of something small is solid out to the edge of its stroke.
            true => self.parts(&wall(&points)[0].polygons()?.iter().map(|part| filled(part.exterior())).collect()),
            false => self.parts(&outline.into()),
        }
    }

    /// One shape for each.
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

    fn floor(&mut self) -> Result<Shape, String> {
        let obstacles: Vec<MultiPolygon> = self.obstacles.iter().map(Shape::polygons).collect::<Result<_, _>>()?;
        self.crossings.count_in(obstacles.iter().chain(&self.floors))?;
        if self.floors.is_empty() {
            return self.floor_round(&obstacles);
        }
        let floor = with_holes(&self.floors);
        let (reach, before) = (floor.bounding_rect().ok_or("its floor has no area")?, self.obstacles.len());
        let mut is_near =
            obstacles.iter().map(|obstacle| obstacle.bounding_rect().is_some_and(|own| own.intersects(&reach)));
        self.obstacles.retain(|_| is_near.next() == Some(true));
        self.notes.skipped("obstacles off the floor", before - self.obstacles.len());
        // As obstacles, holes can be moved one by one.
        let [only] = &floor.0[..] else { return Ok(Shape::of_polygons(&floor)) };
        for hole in only.interiors() {
            let shapes = self.parts(&filled(hole).into())?;
            self.obstacles.extend(shapes);
        }
        Ok(Shape::of_polygons(&filled(only.exterior()).into()))
    }

    /// What the outer wall encloses, if there is one.
    fn floor_round(&mut self, obstacles: &[MultiPolygon]) -> Result<Shape, String> {
        let all = union(obstacles);
        let outer = all
            .iter()
            .max_by(|a, b| filled(a.exterior()).unsigned_area().total_cmp(&filled(b.exterior()).unsigned_area()));
        let outer = outer.ok_or("nothing in it is a wall or a floor: take more layers, or try another threshold")?;
        let (whole, [low, high]) =
            (filled(outer.exterior()), bounds(all.iter().flat_map(|part| to_points(part.exterior()))));
        let holds = |part: &Polygon| {
            std::ptr::eq(part, outer) || part.exterior().0.first().is_some_and(|corner| whole.contains(corner))
        };
        if outer.unsigned_area() > 0.6 * whole.unsigned_area() || !all.iter().all(holds) {
            self.notes
                .remark(format!("No closed wall runs round everything, so the floor reaches {MARGIN} m beyond it"));
            self.has_margin = true;
            let [min, max] = [low - MARGIN, high + MARGIN].map(|corner| corner.map(to_millimetre).into());
            return Ok(Shape::Rect { min, max });
        }
        // A hairline is the floor's own edge, and takes none of its area.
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

/// Their union, except that one which lies wholly inside a larger is a hole in it.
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
