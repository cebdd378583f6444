//! A building's plan at one elevation: its floor, what stands on it, and its doors. Lengths are in metres.

use geo::{Area, BooleanOps, Contains, ConvexHull, Intersects, MultiPolygon, Polygon, Simplify};
use glam::DVec2;
use rayon::prelude::*;

use super::{Class, Element, STEP_HEIGHT, elements::Rectangle};
use crate::{
    import::{
        drawing::mean_width,
        projection::{
            MOST_PROJECTED, PADDING, corners_between, is_level, merged, padded_hull, projection, with_solids_filled,
        },
        simplify::{mitred_offset, rounded_offset},
    },
    scene::union,
};

/// What is higher than this above the floor is walked under. Lintels are seldom lower.
const HEAD_HEIGHT: f64 = 1.8;
/// Anything less is a hatch.
const LOWEST_DOOR: f64 = 1.5;
const NARROWEST_DOOR: f64 = 0.5;
/// A thicker door has been modelled open, and its rectangle says nothing of the doorway.
const THICKEST_DOOR: f64 = 0.6;
/// A door's frame may overlap the wall by this much at each side, and the wall may be this much thicker on each face.
const DOOR_FRAME: f64 = 0.08;
const WALL_BEYOND_DOOR: f64 = 0.3;
/// A ring of faces is solid if what it encloses is no wider than this on average. Otherwise it is a round room.
const THICKEST_WALL: f64 = 1.0;
/// Narrower gaps in the outer wall do not let the outside in.
const WIDEST_CRACK: f64 = 0.4;

pub(super) struct Section {
    pub name: String,
    pub elevation: f64,
    pub floor: MultiPolygon,
    /// With the doorways cut out.
    pub walls: MultiPolygon,
    /// All else that is in the way.
    pub fittings: MultiPolygon,
    pub doors: Vec<Rectangle>,
    /// What the outer walls enclose.
    pub inside: MultiPolygon,
}

pub(super) fn is_doorway(element: &Element, elevation: f64) -> bool {
    (element.bottom - elevation).abs() <= STEP_HEIGHT && element.top - elevation >= LOWEST_DOOR
}

pub(super) fn filled(area: &MultiPolygon) -> MultiPolygon {
    union(&area.iter().map(|part| Polygon::new(part.exterior().clone(), Vec::new()).into()).collect::<Vec<_>>())
}

/// All of an element, seen from above.
pub(super) fn footprint(element: &Element) -> MultiPolygon {
    let level = element.triangles.iter().filter(|face| is_level(face));
    merged(level.filter_map(|face| projection(face, f64::MIN, f64::MAX)).collect())
}

/// What of an element is in the way of someone at an elevation.
fn obstacle(element: &Element, elevation: f64) -> Result<MultiPolygon, String> {
    let [low, high] = [STEP_HEIGHT, HEAD_HEIGHT].map(|height| elevation + height);
    if element.top <= low || element.bottom >= high {
        return Ok(MultiPolygon::empty());
    }
    if element.class == Class::Column {
        let corners: Vec<DVec2> = element.triangles.iter().flat_map(|face| corners_between(face, low, high)).collect();
        return Ok(padded_hull(&corners).into_iter().collect());
    }
    let faces: Vec<Polygon> = element.triangles.iter().filter_map(|face| projection(face, low, high)).collect();
    if faces.len() > MOST_PROJECTED {
        return Err(format!(
            "more than {MOST_PROJECTED} faces lie between a floor and head height: leave the furniture out"
        ));
    }
    let mut area = merged(faces);
    if element.class == Class::Unknown {
        let footprint = area.convex_hull().unsigned_area();
        return Ok(with_solids_filled(area, &element.triangles, high, footprint));
    }
    let is_room = |hole: &&geo::LineString| mean_width(&Polygon::new((*hole).clone(), Vec::new())) > THICKEST_WALL;
    let is_hollow =
        |hole: &&geo::LineString| !matches!(element.class, Class::Furniture | Class::Proxy) && is_room(hole);
    for part in &mut area {
        *part = Polygon::new(part.exterior().clone(), part.interiors().iter().filter(is_hollow).cloned().collect());
    }
    Ok(area)
}

pub(super) fn obstacles<'model>(
    elements: impl Iterator<Item = &'model Element<'model>>,
    elevation: f64,
) -> Result<MultiPolygon, String> {
    let each: Result<Vec<_>, _> = elements.collect::<Vec<_>>().par_iter().map(|it| obstacle(it, elevation)).collect();
    Ok(merged(each?.into_iter().flatten().collect()).simplify(PADDING / 2.0))
}

impl Section {
    /// A small level between two flights.
    pub fn landing(name: String, elevation: f64, floor: MultiPolygon) -> Self {
        let [walls, fittings] = [(); 2].map(|()| MultiPolygon::empty());
        Self { name, elevation, inside: floor.clone(), floor, walls, fittings, doors: Vec::new() }
    }

    /// Stairs and machines are left out, since they may become links. Also says whether the floor had to be guessed.
    pub fn at(elements: &[Element], name: String, elevation: f64) -> Result<(Self, bool), String> {
        use Class::*;
        let of = |classes: &'static [Class]| elements.iter().filter(|element| classes.contains(&element.class));
        let doorways = |classes| {
            let rectangles = of(classes).filter(|it| is_doorway(it, elevation)).filter_map(Element::rectangle);
            rectangles.filter(|door| 2.0 * door.half.x >= NARROWEST_DOOR).collect::<Vec<_>>()
        };
        let [doors, openings] = [&[Door], &[Opening]].map(|classes| doorways(classes));
        let doors: Vec<Rectangle> = doors.into_iter().map(|door| aligned(door, &openings)).collect();
        let shut = doors.iter().filter(|door| 2.0 * door.half.y <= THICKEST_DOOR);
        // The library does not always cut the openings out, nor does every file have them.
        let cuts = shut.map(|door| door.grown(-DOOR_FRAME, WALL_BEYOND_DOOR));
        let cuts = merged(
            cuts.chain(openings.iter().map(|it| it.grown(-PADDING, 3.0 * PADDING))).map(|it| it.polygon()).collect(),
        );

        let walls = obstacles(of(&[Wall, Unknown]), elevation)?;
        let windows = obstacles(of(&[Window, Column]), elevation)?;
        let inside = enclosed(&union(&[walls.clone(), windows.clone(), cuts.clone()]));
        let slabs = of(&[Slab, Unknown]).flat_map(|slab| &slab.triangles).filter(|face| is_level(face));
        let slabs = merged(
            slabs.filter_map(|face| projection(face, elevation - STEP_HEIGHT, elevation + STEP_HEIGHT)).collect(),
        );
        // A space may well cover a void, so it counts as floor only if it has hardly any.
        let spaces = of(&[Space]).filter(|space| (space.bottom - elevation).abs() <= STEP_HEIGHT).map(footprint);
        let bare: Vec<_> =
            spaces.filter(|space| space.intersection(&slabs).unsigned_area() < 0.1 * space.unsigned_area()).collect();
        let is_guessed = slabs.0.is_empty();
        let floor = union(&[&[if is_guessed { inside.clone() } else { slabs }, cuts.clone()], &bare[..]].concat());
        let fittings = obstacles(of(&[Railing, Overhead, Slab, Furniture, Proxy]), elevation)?;
        let walls = walls.difference(&cuts).union(&windows);
        Ok((Self { name, elevation, floor, walls, fittings, doors, inside }, is_guessed))
    }

    pub fn add_floor(&mut self, more: impl Into<MultiPolygon>) {
        self.floor = union(&[self.floor.clone(), more.into()]);
    }

    /// Leaves out the floor that touches neither the building nor any of `used`, such as a road. Gives the number of its parts.
    pub fn drop_outlying_floor(&mut self, used: &[Polygon]) -> usize {
        let is_outlying = |part: &mut Polygon| {
            !self.inside.0.is_empty() && !self.inside.intersects(part) && !used.iter().any(|area| area.intersects(part))
        };
        self.floor.0.extract_if(.., is_outlying).count()
    }

    pub fn is_inside(&self, point: DVec2) -> bool {
        self.inside.contains(&geo::Point::new(point.x, point.y))
    }

    pub fn has_floor_at(&self, point: DVec2) -> bool {
        self.floor.contains(&geo::Point::new(point.x, point.y))
    }
}

/// A handle can turn a door's rectangle by some degrees, so it takes the direction of the opening that it is in.
fn aligned(door: Rectangle, openings: &[Rectangle]) -> Rectangle {
    let Some(opening) = openings.iter().find(|it| it.grown(DOOR_FRAME, DOOR_FRAME).contains(door.centre)) else {
        return door;
    };
    let is_across = opening.along.dot(door.along).abs() < opening.along.perp_dot(door.along).abs();
    Rectangle { along: if is_across { opening.along.perp() } else { opening.along }, ..door }
}

/// What walls enclose. If they leave a wide gap, as at an arcade, their convex hull has to do.
fn enclosed(walls: &MultiPolygon) -> MultiPolygon {
    /// Of the hull. A building round three sides of a court has more.
    const LEAST_SHARE: f64 = 0.3;
    if walls.0.is_empty() {
        return MultiPolygon::empty();
    }
    let closed = mitred_offset(&filled(&rounded_offset(walls, WIDEST_CRACK / 2.0)), -WIDEST_CRACK / 2.0);
    let hull = walls.convex_hull();
    if closed.unsigned_area() >= LEAST_SHARE * hull.unsigned_area() { closed } else { hull.into() }
}
