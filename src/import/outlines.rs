//! Brings figures to metres, and joins loose lines into walls and outlines.

use std::collections::{HashMap, HashSet};

use geo::{MapCoords, Simplify};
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
    match figure {
        Figure::Line { points, width } => {
            let mut points: Vec<DVec2> = points.into_iter().map(|point| point.map(length)).collect();
            points.dedup();
            Figure::Line { points, width: length(width) }
        }
        Figure::Circle { centre, radius } => Figure::Circle { centre: centre.map(length), radius: length(radius) },
        Figure::Area(area) => Figure::Area(area.map_coords(|at| (length(at.x), length(at.y)).into())),
    }
}

/// Millimetres.
type Key = [i64; 2];

fn key(point: &DVec2) -> Key {
    (*point * 1e3).round().as_i64vec2().into()
}

/// Drops lines that have no length or repeat another, joins those of one width whose ends meet in twos, and simplifies.
pub(super) fn joined(figures: Vec<Figure>, notes: &mut Notes) -> Vec<Figure> {
    let (mut whole, mut loose, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for figure in figures {
        let Figure::Line { points, width } = figure else {
            whole.push(figure);
            continue;
        };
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
