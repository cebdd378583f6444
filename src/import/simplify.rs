//! Coarsens a plan that has more detail in one place than a scene may have: stipple, lettering, hatching, or a scan.

use geo::{
    BooleanOps, BoundingRect, MapCoords, MultiPolygon, Orient, Polygon, Simplify,
    algorithm::buffer::{Buffer, BufferStyle, LineJoin},
    orient::Direction,
};
use glam::DVec2;

use super::{
    Notes,
    drawing::{mean_width, to_points},
    segment_index::{SegmentIndex, farthest_pair},
};
use crate::{
    scene::{Scene, Shape, limits, union, untangled},
    world::{WALL_CELL, Walls},
};

/// How coarse to make a plan, in metres.
#[derive(Clone, Copy)]
struct Coarseness {
    /// Narrower gaps are filled. Nobody fits through even the widest of these.
    gap: f64,
    /// How far an outline may stray.
    tolerance: f64,
}

/// Tried in order, until the plan is within the limit.
const COARSENESS_LEVELS: [Coarseness; 3] = [
    Coarseness { gap: 0.1, tolerance: 0.01 },
    Coarseness { gap: 0.24, tolerance: 0.015 },
    Coarseness { gap: 0.28, tolerance: 0.04 },
];
/// A dot or a letter is no larger than this, in metres.
const MARK_SIZE: f64 = 0.35;
/// Its mean width is no more than this.
const MARK_WIDTH: f64 = 0.07;
/// Unlike a post, it has other marks this near.
const MARK_SPACING: f64 = 0.3;

/// Grows an area by `distance`, or shrinks it if that is negative.
fn offset(area: &MultiPolygon, distance: f64, corners: LineJoin<f64>) -> MultiPolygon {
    let style = BufferStyle::new(distance).line_join(corners);
    area.orient(Direction::Default).buffer_with_style(style).orient(Direction::Default)
}

/// An offset with round corners, so that every point of the new outline is `distance` from the old one.
pub(super) fn rounded_offset(area: &MultiPolygon, distance: f64) -> MultiPolygon {
    const STEP: f64 = 0.3; // radians
    offset(area, distance, LineJoin::Round(STEP))
}

/// Undoes a rounded offset, with its corners sharp again.
pub(super) fn mitred_offset(area: &MultiPolygon, distance: f64) -> MultiPolygon {
    const SHARPEST: f64 = 1.0; // radians
    offset(area, distance, LineJoin::Miter(SHARPEST))
}

/// A morphological closing: the area grows by half the gap and shrinks back, by a little less so that no thin wall is
/// lost. With `side` -1, the same is done to what lies round the area.
fn coarsened(area: &MultiPolygon, Coarseness { gap, tolerance }: Coarseness, side: f64) -> MultiPolygon {
    let smooth = untangled(&rounded_offset(area, side * gap / 2.0).simplify(tolerance));
    // Shrinking leaves corners in a row.
    untangled(&mitred_offset(&smooth, side * (tolerance - gap / 2.0)).simplify(tolerance / 10.0))
}

/// Whether `World` would refuse this ground for having too many wall segments in one place.
fn is_too_detailed(ground: &MultiPolygon, floor: &MultiPolygon) -> bool {
    // The world's margin at the default texel, so that the cells fall as its own do, and a little more than its reach.
    const MARGIN: f64 = 2.0 * WALL_CELL as f64;
    const REACH: f32 = 1.1 * WALL_CELL;
    let Some(frame) = floor.bounding_rect().filter(|frame| frame.width().max(frame.height()) <= limits::EXTENT) else {
        return false;
    };
    let local = ground.map_coords(|at| at - frame.min() + (MARGIN, MARGIN).into()).orient(Direction::Default);
    Walls::new(&local, (DVec2::new(frame.width(), frame.height()) + 2.0 * MARGIN).as_vec2(), REACH).is_err()
}

/// Drops stipple and lettering, but keeps posts that stand alone.
fn without_marks(obstacles: MultiPolygon, notes: &mut Notes) -> MultiPolygon {
    let corners = |part: &Polygon| to_points(part.exterior());
    let (marks, mut kept): (Vec<Polygon>, Vec<Polygon>) = obstacles.into_iter().partition(|part| {
        let [first, last] = farthest_pair(&corners(part));
        first.distance(last) < MARK_SIZE && mean_width(part) < MARK_WIDTH
    });
    let edges = SegmentIndex::of(marks.iter().map(corners).enumerate());
    let stands_alone = |(own, mark): &(usize, &Polygon)| {
        edges.along(farthest_pair(&corners(mark)), MARK_SPACING).all(|edge| edge.owner == *own)
    };
    let posts: Vec<Polygon> = marks.iter().enumerate().filter(stands_alone).map(|(_, mark)| mark.clone()).collect();
    notes.skipped("dots and letters", marks.len() - posts.len());
    kept.extend(posts);
    MultiPolygon(kept)
}

/// Coarsens the scene until it is within the limit on wall segments, if need be. Returns its floor and its walkable
/// ground.
pub(super) fn fit(scene: &mut Scene, notes: &mut Notes) -> Result<[MultiPolygon; 2], String> {
    let area = |shape: &Shape| shape.polygons().map(|area| untangled(&area));
    let covered =
        |scene: &Scene| scene.obstacles.iter().map(area).collect::<Result<Vec<_>, _>>().map(|all| union(&all));
    let floor = area(&scene.floor.clone().unwrap_or_default())?;
    let obstacles = covered(scene)?;
    let mut ground = floor.difference(&obstacles);
    if !is_too_detailed(&ground, &floor) {
        return Ok([floor, ground]);
    }
    let obstacles = without_marks(obstacles, notes);
    let is_floor_too_detailed = is_too_detailed(&floor, &floor);
    let mut coarse_floor = floor.clone();
    for (step, coarseness) in COARSENESS_LEVELS.into_iter().enumerate() {
        if is_floor_too_detailed || step + 1 == COARSENESS_LEVELS.len() {
            coarse_floor = area(scene.floor.insert(Shape::of_polygons(&coarsened(&floor, coarseness, -1.0))))?;
        }
        let shapes = coarsened(&obstacles, coarseness, 1.0).into_iter().map(|part| Shape::of_polygons(&part.into()));
        scene.obstacles = shapes.filter(super::convert::has_area).collect();
        ground = coarse_floor.difference(&covered(scene)?);
        if !is_too_detailed(&ground, &coarse_floor) {
            notes.remark(format!(
                "The plan had more than {} wall segments in one place, so it was simplified: gaps under {:.0} cm are \
                 filled, and walls may be {:.0} cm thicker",
                limits::NEARBY_WALLS,
                coarseness.gap * 100.0,
                2.0 * coarseness.tolerance * 100.0
            ));
            break;
        }
    }
    Ok([coarse_floor, ground])
}
