//! Scales primitives to metres, and joins loose lines into polylines.

use std::collections::{HashMap, HashSet};

use geo::{MapCoords, MultiPolygon, Simplify};
use glam::DVec2;

use super::{
    Notes, Primitive,
    drawing::{to_line, to_points},
};
use crate::scene::to_millimetre;

/// How far a simplified line may stray, in metres.
const TOLERANCE: f64 = 0.004;

/// Scales a primitive, and rounds it to millimetres.
pub(super) fn in_metres(primitive: Primitive, scale: f64) -> Primitive {
    let length = |units: f64| to_millimetre(units * scale);
    let scaled = |area: MultiPolygon| area.map_coords(|at| (length(at.x), length(at.y)).into());
    match primitive {
        Primitive::Line { points, width } => {
            let mut points: Vec<DVec2> = points.into_iter().map(|point| point.map(length)).collect();
            points.dedup();
            Primitive::Line { points, width: length(width) }
        }
        Primitive::Circle { centre, radius } => {
            Primitive::Circle { centre: centre.map(length), radius: length(radius) }
        }
        Primitive::Area(area) => Primitive::Area(scaled(area)),
        Primitive::Hatch(area) => Primitive::Hatch(scaled(area)),
    }
}

/// A point in whole millimetres, for hashing.
type GridPoint = [i64; 2];

fn key(point: &DVec2) -> GridPoint {
    (*point * 1e3).round().as_i64vec2().into()
}

/// Snaps both ends of a line to known ends nearby. Ends that should meet may have been rounded to different
/// millimetres.
fn weld(points: &mut Vec<DVec2>, ends: &mut HashMap<GridPoint, DVec2>) {
    for index in [0, points.len().saturating_sub(1)] {
        let Some(end) = points.get_mut(index) else { return };
        let [x, y] = key(end);
        let mut around = [0, -1, 1].into_iter().flat_map(|east| [0, -1, 1].map(|north| [x + east, y + north]));
        *end = around.find_map(|key| ends.get(&key).copied()).unwrap_or(*end);
        ends.insert(key(end), *end);
    }
    points.dedup();
}

/// Joins lines of one width wherever exactly two ends meet, and simplifies them. Lines that have no length or repeat
/// another are dropped.
pub(super) fn joined(primitives: Vec<Primitive>, notes: &mut Notes) -> Vec<Primitive> {
    let mut whole = Vec::new();
    let mut loose = Vec::new();
    let mut seen = HashSet::new();
    let mut ends = HashMap::new();
    for primitive in primitives {
        let Primitive::Line { mut points, width } = primitive else {
            whole.push(primitive);
            continue;
        };
        weld(&mut points, &mut ends);
        let keys: Vec<GridPoint> = points.iter().map(key).collect();
        if points.len() < 2 {
            notes.skipped("lines with no length", 1);
        } else if !seen.insert(keys.iter().rev().copied().collect::<Vec<_>>().min(keys)) {
            notes.skipped("lines that are drawn twice", 1);
        } else {
            loose.push(LooseLine { points, width });
        }
    }
    let mut meeting: HashMap<GridPoint, Vec<usize>> = HashMap::new();
    for (index, LooseLine { points, .. }) in loose.iter().enumerate() {
        if points.first() != points.last() {
            for end in [&points[0], &points[points.len() - 1]] {
                meeting.entry(key(end)).or_default().push(index);
            }
        }
    }
    for index in 0..loose.len() {
        let mut points = std::mem::take(&mut loose[index].points);
        if points.is_empty() {
            continue;
        }
        let width = loose[index].width;
        for _end in 0..2 {
            extend_at_end(&mut points, width, &mut loose, &meeting);
            points.reverse();
        }
        whole.push(Primitive::Line { points: simplified(&points), width });
    }
    whole
}

struct LooseLine {
    /// Empty once the line has been joined to another.
    points: Vec<DVec2>,
    width: f64,
}

/// Appends the loose lines that continue a polyline, until it closes, branches or ends. `meeting` has the indices of
/// the lines that end at each point.
fn extend_at_end(
    points: &mut Vec<DVec2>,
    width: f64,
    loose: &mut [LooseLine],
    meeting: &HashMap<GridPoint, Vec<usize>>,
) {
    while points.first() != points.last()
        && let Some(&[a, b]) = meeting.get(&key(&points[points.len() - 1])).map(Vec::as_slice)
        && let Some(next) =
            [a, b].into_iter().find(|&next| !loose[next].points.is_empty() && loose[next].width == width)
    {
        let mut next = std::mem::take(&mut loose[next].points);
        if next.first() != points.last() {
            next.reverse();
        }
        points.extend(&next[1..]);
    }
}

/// Douglas-Peucker, applied in stretches to bound its worst case and its recursion.
fn simplified(points: &[DVec2]) -> Vec<DVec2> {
    const STRETCH: usize = 500;
    let mut simple = vec![points[0]];
    for start in (0..points.len() - 1).step_by(STRETCH) {
        let stretch = &points[start..points.len().min(start + STRETCH + 1)];
        simple.extend(&to_points(&to_line(stretch).simplify(TOLERANCE))[1..]);
    }
    simple
}
