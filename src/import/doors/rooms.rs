//! The outlines of rooms: they follow the walls of other layers, and run straight on where those have a door.

use std::ops::RangeInclusive;

use geo::{Area, Euclidean, Length, Polygon, Simplify};
use glam::DVec2;

use super::GaveUp;
use crate::import::{
    Figure, Layer, Notes, Role, Subject,
    edges::Edges,
    figures::{mean_width, to_line},
};

/// In m², and on average in metres. What is less is no room.
const SMALLEST_ROOM: f64 = 1.5;
const NARROWEST_ROOM: f64 = 0.6;
const MOST_CORNERS: usize = 2000;
/// An outline follows a wall that is this near, since it may run along the wall's middle or step into a doorway.
const BESIDE: f64 = 0.3;
const DOORWAYS: RangeInclusive<f64> = 0.5..=4.0;
const SAMPLE_SPACING: f64 = 0.1;
const MOST_SAMPLES: f64 = 2000.0;
/// The share of its length that follows walls: those that are named so, and those that only may be walls.
const ALONG_NAMED_WALLS: f64 = 0.6;
const ALONG_OTHER_LINES: f64 = 0.8;

/// How an outline lies to the walls.
struct Course {
    share_along_walls: f64,
    crosses_doorway: bool,
}

/// Without its small steps, if the figure is closed and has the size of a room.
fn outline_of(figure: &Figure) -> Option<Polygon> {
    let ring =
        figure.paths().into_iter().next().filter(|ring| ring.len() <= MOST_CORNERS && ring.first() == ring.last())?;
    let outline = Polygon::new(to_line(&ring), Vec::new());
    let width = if let Figure::Area(area) | Figure::Hatch(area) = figure {
        mean_width(area.0.first()?)
    } else {
        mean_width(&outline)
    };
    (outline.unsigned_area() > SMALLEST_ROOM && width > NARROWEST_ROOM).then(|| outline.simplify(BESIDE / 2.0))
}

fn course(outline: &Polygon, layer: usize, walls: &Edges) -> Course {
    let has_wall = |line: [DVec2; 2], reach: f64| walls.along(line, reach).any(|edge| edge.owner != layer);
    let whole = Euclidean.length(outline.exterior());
    let mut course = Course { share_along_walls: 0.0, crosses_doorway: false };
    for side in outline.exterior().lines() {
        let [start, end] = [side.start, side.end].map(|end| DVec2::from(end.x_y()));
        let count = (start.distance(end) / SAMPLE_SPACING.max(whole / MOST_SAMPLES)).ceil();
        let spacing = start.distance(end) / count;
        let across = (end - start).perp().normalize_or_zero() * BESIDE;
        let samples = (0..count as usize).map(|sample| start.lerp(end, (sample as f64 + 0.5) / count));
        let follows: Vec<bool> = samples.map(|at| has_wall([at - across, at + across], 0.0)).collect();
        let runs: Vec<&[bool]> = follows.chunk_by(|a, b| a == b).collect();
        for (index, run) in runs.iter().enumerate() {
            let length = run.len() as f64 * spacing;
            // A door in a corner has the next wall for its jamb.
            let has_jambs = runs.len() > 1
                && (index > 0 || has_wall([start; 2], BESIDE))
                && (index + 1 < runs.len() || has_wall([end; 2], BESIDE));
            course.share_along_walls += if run[0] { length / whole } else { 0.0 };
            course.crosses_doorway |= !run[0] && has_jambs && DOORWAYS.contains(&length);
        }
    }
    course
}

pub(super) fn remove(layers: &mut [Layer], notes: &mut Notes) -> Result<(), GaveUp> {
    let (walls, are_named) = Edges::of_walls(layers);
    let least_share = if are_named { ALONG_NAMED_WALLS } else { ALONG_OTHER_LINES };
    let may_hold_rooms =
        |layer: &Layer| layer.role == Role::Walls && matches!(layer.subject, Subject::Unknown | Subject::Outlines);
    for (own, layer) in layers.iter_mut().enumerate().filter(|(_, layer)| may_hold_rooms(layer)) {
        let courses: Vec<Option<Course>> =
            layer.figures.iter().map(|figure| Some(course(&outline_of(figure)?, own, &walls))).collect();
        if walls.gave_up() {
            return Err(GaveUp);
        }
        let is_room = |course: &Course| course.crosses_doorway && course.share_along_walls > least_share;
        // Among rooms, one that is open on a whole side is a room too.
        let outlines = || courses.iter().flatten();
        let are_all_rooms = 2 * outlines().filter(|course| is_room(course)).count() > outlines().count();
        let mut is_dropped =
            courses.iter().map(|course| course.as_ref().is_some_and(|own| are_all_rooms || is_room(own)));
        layer.figures.retain(|_| is_dropped.next() != Some(true));
        let things = format!("outlines of rooms that cross doorways, on layer “{}”", layer.name);
        notes.skipped(&things, courses.len() - layer.figures.len());
    }
    Ok(())
}
