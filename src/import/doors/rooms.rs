//! Removes the outlines of rooms, which follow the walls of other layers but run straight across their doorways.

use std::ops::RangeInclusive;

use geo::{Area, Euclidean, Length, Polygon, Simplify};
use glam::DVec2;

use super::OutOfBudget;
use crate::import::{
    Layer, LayerCategory, Notes, Primitive, Role,
    drawing::{mean_width, to_line},
    segment_index::SegmentIndex,
};

/// The least area of a room, in m².
const SMALLEST_ROOM: f64 = 1.5;
/// The least mean width of a room.
const NARROWEST_ROOM: f64 = 0.6;
const MOST_CORNERS: usize = 2000;
/// An outline follows a wall that is this near, since it may run along the wall's middle or step into a doorway.
const WALL_DISTANCE: f64 = 0.3;
/// The widths that a doorway may have.
const DOORWAY_WIDTHS: RangeInclusive<f64> = 0.5..=4.0;
/// An outline is tested for a wall beside it at this interval, or at a longer one that keeps to `MOST_SAMPLES`.
const SAMPLE_SPACING: f64 = 0.1;
const MOST_SAMPLES: f64 = 2000.0;
/// The share of a room's outline that must follow walls, if some layers are named as walls.
const ALONG_NAMED_WALLS: f64 = 0.6;
/// The same if none are, so that any line may be a wall.
const ALONG_OTHER_LINES: f64 = 0.8;

/// How closely an outline follows the walls.
struct WallAlignment {
    share_along_walls: f64,
    crosses_doorway: bool,
}

/// The primitive's outline without its small steps, if it is closed and has the size of a room.
fn outline_of(primitive: &Primitive) -> Option<Polygon> {
    let ring = primitive
        .paths()
        .into_iter()
        .next()
        .filter(|ring| ring.len() <= MOST_CORNERS && ring.first() == ring.last())?;
    let outline = Polygon::new(to_line(&ring), Vec::new());
    let width = if let Primitive::Area(area) | Primitive::Hatch(area) = primitive {
        mean_width(area.0.first()?)
    } else {
        mean_width(&outline)
    };
    (outline.unsigned_area() > SMALLEST_ROOM && width > NARROWEST_ROOM).then(|| outline.simplify(WALL_DISTANCE / 2.0))
}

/// Compares an outline on `layer` with the walls of the other layers.
fn wall_alignment(outline: &Polygon, layer: usize, walls: &SegmentIndex) -> WallAlignment {
    let has_wall = |line: [DVec2; 2], reach: f64| walls.along(line, reach).any(|edge| edge.owner != layer);
    let whole = Euclidean.length(outline.exterior());
    let mut alignment = WallAlignment { share_along_walls: 0.0, crosses_doorway: false };
    for side in outline.exterior().lines() {
        let [start, end] = [side.start, side.end].map(|end| DVec2::from(end.x_y()));
        let count = (start.distance(end) / SAMPLE_SPACING.max(whole / MOST_SAMPLES)).ceil();
        let spacing = start.distance(end) / count;
        let across = (end - start).perp().normalize_or_zero() * WALL_DISTANCE;
        let samples = (0..count as usize).map(|sample| start.lerp(end, (sample as f64 + 0.5) / count));
        let follows: Vec<bool> = samples.map(|at| has_wall([at - across, at + across], 0.0)).collect();
        let runs: Vec<&[bool]> = follows.chunk_by(|a, b| a == b).collect();
        for (index, run) in runs.iter().enumerate() {
            let length = run.len() as f64 * spacing;
            // A door in a corner has the next wall for its jamb.
            let has_jambs = runs.len() > 1
                && (index > 0 || has_wall([start; 2], WALL_DISTANCE))
                && (index + 1 < runs.len() || has_wall([end; 2], WALL_DISTANCE));
            alignment.share_along_walls += if run[0] { length / whole } else { 0.0 };
            alignment.crosses_doorway |= !run[0] && has_jambs && DOORWAY_WIDTHS.contains(&length);
        }
    }
    alignment
}

pub(super) fn remove(layers: &mut [Layer], notes: &mut Notes) -> Result<(), OutOfBudget> {
    let (walls, are_named) = SegmentIndex::of_walls(layers);
    let least_share = if are_named { ALONG_NAMED_WALLS } else { ALONG_OTHER_LINES };
    let may_hold_rooms = |layer: &Layer| {
        layer.role == Role::Walls && matches!(layer.category, LayerCategory::Unknown | LayerCategory::Outlines)
    };
    for (own, layer) in layers.iter_mut().enumerate().filter(|(_, layer)| may_hold_rooms(layer)) {
        let alignments: Vec<Option<WallAlignment>> = layer
            .primitives
            .iter()
            .map(|primitive| Some(wall_alignment(&outline_of(primitive)?, own, &walls)))
            .collect();
        if walls.is_out_of_budget() {
            return Err(OutOfBudget);
        }
        let is_room =
            |alignment: &WallAlignment| alignment.crosses_doorway && alignment.share_along_walls > least_share;
        // If most outlines on the layer are rooms, the others are too, even those that are open on a whole side.
        let outlines = || alignments.iter().flatten();
        let are_all_rooms = 2 * outlines().filter(|alignment| is_room(alignment)).count() > outlines().count();
        let mut is_dropped =
            alignments.iter().map(|alignment| alignment.as_ref().is_some_and(|own| are_all_rooms || is_room(own)));
        layer.primitives.retain(|_| is_dropped.next() != Some(true));
        let things = format!("outlines of rooms that cross doorways, on layer “{}”", layer.name);
        notes.skipped(&things, alignments.len() - layer.primitives.len());
    }
    Ok(())
}
