//! Brings figures to metres, and joins loose lines into walls and outlines.

use std::collections::{HashMap, HashSet};

use geo::{MapCoords, MultiPolygon, Simplify};
use glam::DVec2;

use super::{
    Figure, Notes,
    figures::{to_line, to_points},
};
use crate::scene::to_millimetre;

/// How far a simplified line may stray, in metres.
const TOLERANCE: f64 = 0.004;

pub(super) fn in_metres(figure: Figure, scale: f64) -> Figure {
    let length = |units: f64| to_millimetre(units * scale);
    let scaled = |area: MultiPolygon| area.map_coords(|at| (length(at.x), length(at.y)).into());
    match figure {
        Figure::Line { points, width } => {
            let mut points: Vec<DVec2> = points.into_iter().map(|point| point.map(length)).collect();
            points.dedup();
            Figure::Line { points, width: length(width) }
        }
        Figure::Circle { centre, radius } => Figure::Circle { centre: centre.map(length), radius: length(radius) },
        Figure::Area(area) => Figure::Area(scaled(area)),
        Figure::Hatch(area) => Figure::Hatch(scaled(area)),
    }
}

/// Millimetres.
type Key = [i64; 2];

fn key(point: &DVec2) -> Key {
    (*point * 1e3).round().as_i64vec2().into()
}

/// Ends that should meet may have been rounded to neighbouring millimetres. Each moves to one that is known already.
fn weld(points: &mut Vec<DVec2>, ends: &mut HashMap<Key, DVec2>) {
    for index in [0, points.len().saturating_sub(1)] {
        let Some(end) = points.get_mut(index) else { return };
        let [x, y] = key(end);
        let mut around = [0, -1, 1].into_iter().flat_map(|east| [0, -1, 1].map(|north| [x + east, y + north]));
        *end = around.find_map(|key| ends.get(&key).copied()).unwrap_or(*end);
        ends.insert(key(end), *end);
    }
    points.dedup();
}

/// Drops lines that have no length or repeat another, joins those of one width whose ends meet in twos, and simplifies.
pub(super) fn joined(figures: Vec<Figure>, notes: &mut Notes) -> Vec<Figure> {
    let (mut whole, mut loose, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    let mut ends = HashMap::new();
    for figure in figures {
        let Figure::Line { mut points, width } = figure else {
            whole.push(figure);
            continue;
        };
        weld(&mut points, &mut ends);
        let keys: Vec<Key> = points.iter().map(key).collect();
        if points.len() < 2 {
            notes.skipped("lines with no length", 1);
        } else if !seen.insert(keys.iter().rev().copied().collect::<Vec<_>>().min(keys)) {
            notes.skipped("lines that are drawn twice", 1);
        } else {
            loose.push((points, width));
        }
    }
    let mut meeting: HashMap<Key, Vec<usize>> = HashMap::new();
    for (index, (points, _)) in loose.iter().enumerate().filter(|(_, (points, _))| points.first() != points.last()) {
        [&points[0], &points[points.len() - 1]]
            .into_iter()
            .for_each(|end| meeting.entry(key(end)).or_default().push(index));
    }
    for index in 0..loose.len() {
        let (mut points, width) = (std::mem::take(&mut loose[index].0), loose[index].1);
        for _end in 0..if points.is_empty() { 0 } else { 2 } {
            while let Some(&[a, b]) = meeting.get(&key(&points[points.len() - 1])).map(Vec::as_slice) {
                let Some(next) = [a, b].into_iter().find(|&next| !loose[next].0.is_empty() && loose[next].1 == width)
                else {
                    break;
                };
                if points.first() == points.last() {
                    break;
                }
                let mut next = std::mem::take(&mut loose[next].0);
                if next.first() != points.last() {
                    next.reverse();
                }
                points.extend(&next[1..]);
            }
            points.reverse();
        }
        whole.extend((!points.is_empty()).then(|| Figure::Line { points: simplified(&points), width }));
    }
    whole
}

/// In stretches, which bounds the algorithm's worst case and its recursion.
fn simplified(points: &[DVec2]) -> Vec<DVec2> {
    const STRETCH: usize = 500;
    let mut simple = vec![points[0]];
    for start in (0..points.len() - 1).step_by(STRETCH) {
        let stretch = &points[start..points.len().min(start + STRETCH + 1)];
        simple.extend(&to_points(&to_line(stretch).simplify(TOLERANCE))[1..]);
    }
    simple
}
