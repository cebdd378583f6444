//! Doors that are drawn as a leaf and its swing, which is an arc or a straight chord.

use std::{collections::BTreeSet, ops::RangeInclusive};

use glam::DVec2;

use super::GaveUp;
use crate::import::{
    Figure, Layer, Notes, Role,
    edges::{Edges, distance, extremes},
    figures::bounds,
    outlines,
};

const LEAVES: RangeInclusive<f64> = 0.5..=1.6;
/// A double door drawn in one go is no larger.
const LARGEST_SYMBOL: f64 = 3.6;
const NEAR: f64 = 0.12;
const TOUCHING: f64 = 0.03;
const THICKEST_LEAF: f64 = 0.08;
/// A threshold lies no farther behind the hinge.
const THICKEST_WALL: f64 = 0.5;
/// An arc that was exploded has no longer pieces, and no sharper bends between them, in degrees.
const ARC_PIECE: f64 = 0.45;
const ARC_BEND: f64 = 35.0;
/// How far a door is drawn open, in degrees.
const SWINGS: RangeInclusive<f64> = 15.0..=185.0;
const QUARTER_TURNS: RangeInclusive<f64> = 70.0..=110.0;
/// With a chord, 60° is left out: that is as likely a pointed niche.
const CHORD_SWINGS: [RangeInclusive<f64>; 2] = [25.0..=55.0, 65.0..=100.0];
/// Bounds the work where very many lines meet.
const MOST_NEARBY: usize = 256;

/// A path of a figure; or a part of one between sharp bends, if it may be a whole door.
struct Stroke {
    /// The indices of its layer and its figure.
    figure: [usize; 2],
    points: Vec<DVec2>,
    width: f64,
    is_part: bool,
    /// Whether it is small and fine enough to belong to a door, and all that its figure has or a part of it.
    is_slight: bool,
}

impl Stroke {
    /// Its ends, if it is straight or a thin outline.
    fn axis(&self) -> Option<[DVec2; 2]> {
        Some(extremes(&self.points)).filter(|axis| self.is_slight && self.lies_along(*axis, THICKEST_LEAF))
    }

    fn lies_along(&self, line: [DVec2; 2], reach: f64) -> bool {
        self.is_slight && self.points.iter().all(|point| distance([*point; 2], line) < reach)
    }

    fn has_corner_at(&self, point: DVec2) -> bool {
        self.points.iter().any(|corner| corner.distance(point) < NEAR)
    }
}

struct Door {
    hinge: DVec2,
    /// Where the leaf ends when it is open and when it is shut, if that can be told.
    tip_and_jamb: Option<[DVec2; 2]>,
    strokes: Vec<usize>,
}

/// The centre of an arc as wide as a door, and the degrees that it sweeps.
fn arc_of(points: &[DVec2]) -> Option<(DVec2, f64)> {
    let [first, middle, last] =
        [*points.first().filter(|_| points.len() > 3)?, points[points.len() / 2], *points.last()?];
    let [to_middle, to_last] = [middle - first, last - first];
    let centre = first
        + (to_last * to_middle.length_squared() - to_middle * to_last.length_squared()).perp()
            / (2.0 * to_last.perp_dot(to_middle));
    let radius = centre.distance(first);
    let is_round = points.iter().all(|point| (point.distance(centre) / radius - 1.0).abs() < 0.03);
    let turns = points.windows(2).map(|two| (two[0] - centre).angle_to(two[1] - centre).to_degrees());
    let is_smooth = turns.clone().all(|turn| turn.abs() < ARC_BEND);
    let degrees = turns.sum::<f64>().abs();
    (is_round && is_smooth && LEAVES.contains(&radius) && SWINGS.contains(&degrees)).then_some((centre, degrees))
}

fn between_bends(points: &[DVec2]) -> Vec<Vec<DVec2>> {
    let mut parts = vec![points[..2].to_vec()];
    for three in points.windows(3) {
        match parts.last_mut() {
            Some(part) if (three[1] - three[0]).angle_to(three[2] - three[1]).abs() < ARC_BEND.to_radians() => {
                part.push(three[2])
            }
            _ => parts.push(three[1..].to_vec()),
        }
    }
    parts
}

fn strokes_of(figure: &Figure, indices: [usize; 2]) -> Vec<Stroke> {
    /// A leaf and a chord, twice.
    const MOST_STRAIGHT_PARTS: usize = 4;
    let paths: Vec<Vec<DVec2>> = figure.paths().into_iter().filter(|path| path.len() > 1).collect();
    let line_width = if let Figure::Line { width, .. } = figure { Some(*width) } else { None };
    let width = line_width.unwrap_or(0.0);
    let is_small = |[first, last]: [DVec2; 2]| first.distance(last) < LARGEST_SYMBOL;
    let is_slight = paths.len() == 1 && is_small(extremes(&paths[0])) && width <= NEAR;
    let parts = if is_slight && line_width.is_some() { between_bends(&paths[0]) } else { Vec::new() };
    let is_quadrangle = parts.len() == MOST_STRAIGHT_PARTS && paths[0].first() == paths[0].last();
    let is_part = parts.len() > 1
        && ((parts.len() <= MOST_STRAIGHT_PARTS && !is_quadrangle) || parts.iter().any(|part| arc_of(part).is_some()));
    let stroke = |points| Stroke { figure: indices, points, width, is_part, is_slight };
    if is_part { parts } else { paths }.into_iter().map(stroke).collect()
}

struct Finder {
    strokes: Vec<Stroke>,
    edges: Edges,
}

impl Finder {
    fn near(&self, point: DVec2, reach: f64) -> impl Iterator<Item = (usize, &Stroke)> {
        let found: BTreeSet<usize> = self.edges.near(point, reach).take(MOST_NEARBY).map(|edge| edge.owner).collect();
        found.into_iter().map(|index| (index, &self.strokes[index]))
    }

    fn has_other_near(&self, point: DVec2, reach: f64, own: &[usize]) -> bool {
        self.near(point, reach).any(|(index, _)| !own.contains(&index))
    }

    /// The strokes of a leaf, with the short ones that close its tip; none unless one runs the whole way.
    fn leaf(&self, hinge: DVec2, tip: DVec2) -> Vec<usize> {
        let runs_through = |stroke: &Stroke| stroke.has_corner_at(hinge) && stroke.has_corner_at(tip);
        let is_cap = |stroke: &Stroke| stroke.lies_along([tip; 2], THICKEST_LEAF);
        let along = self.near(tip, NEAR).filter(|(_, stroke)| stroke.lies_along([hinge, tip], NEAR));
        let found: Vec<_> = along.filter(|(_, stroke)| runs_through(stroke) || is_cap(stroke)).collect();
        let is_there = found.iter().any(|(_, stroke)| runs_through(stroke));
        found.into_iter().filter(|_| is_there).map(|(index, _)| index).collect()
    }

    /// A rounded corner is told from a swing by having no other line at its centre.
    fn with_arc(&self, index: usize) -> Option<Door> {
        let swing = Some(&self.strokes[index]).filter(|swing| swing.is_slight)?;
        let (hinge, degrees) = arc_of(&swing.points)?;
        let ends = [swing.points[0], swing.points[swing.points.len() - 1]];
        let leaves = ends.map(|end| self.leaf(hinge, end));
        let strokes = [&[index][..], &leaves[0], &leaves[1]].concat();
        let is_tip = match leaves.each_ref().map(|leaf| !leaf.is_empty()) {
            [false, false] => {
                let is_plain = !swing.is_part && swing.points.len() > 4 && QUARTER_TURNS.contains(&degrees);
                let is_hung = self.near(hinge, NEAR).any(|(_, stroke)| stroke.has_corner_at(hinge));
                return (is_plain && is_hung).then_some(Door { hinge, tip_and_jamb: None, strokes });
            }
            // A half round with its straight side is a table or a pilaster.
            [true, true] if degrees > *QUARTER_TURNS.end() => return None,
            // The other is the threshold, which ends at the wall.
            [true, true] => ends.map(|end| !self.has_other_near(end, NEAR, &strokes)),
            has_leaf => has_leaf,
        };
        let tip_and_jamb = match is_tip {
            [true, false] => Some(ends),
            [false, true] => Some([ends[1], ends[0]]),
            _ => None,
        };
        Some(Door { hinge, tip_and_jamb, strokes })
    }

    /// A leaf and a chord meet at a sharp tip that touches nothing else, before a gap as wide as the leaf.
    fn with_chord(&self, index: usize) -> Option<Door> {
        let chord = &self.strokes[index];
        let [first, last] = chord.axis().filter(|[first, last]| first.distance(*last) > 2.0 * NEAR)?;
        let from_tip = |[tip, jamb]: [DVec2; 2]| {
            let leaves = self.near(tip, NEAR).filter(|(_, leaf)| leaf.width <= THICKEST_LEAF);
            let mut hinges = leaves.filter_map(|(_, leaf)| leaf.axis()).flatten();
            hinges.find_map(|hinge| self.hung_at(hinge, tip, jamb, chord))
        };
        [[first, last], [last, first]].into_iter().filter(|_| chord.width <= THICKEST_LEAF).find_map(from_tip)
    }

    /// Whether a leaf is drawn with both its faces, which lie closer than those of a wall.
    fn has_thickness(&self, leaf: &[usize], hinge: DVec2, tip: DVec2) -> bool {
        const THICKNESSES: RangeInclusive<f64> = 0.02..=0.06;
        let points = leaf.iter().flat_map(|stroke| &self.strokes[*stroke].points);
        let offsets = points.map(|point| (tip - hinge).normalize().perp_dot(*point - hinge).abs());
        THICKNESSES.contains(&offsets.fold(0.0, f64::max))
    }

    fn hung_at(&self, hinge: DVec2, tip: DVec2, jamb: DVec2, chord: &Stroke) -> Option<Door> {
        const WIDTH_TOLERANCE: f64 = 0.15;
        /// In degrees. The corner of a room is no tip.
        const BLUNTEST_TIP: f64 = 80.0;
        let width = hinge.distance(tip);
        let degrees = (tip - hinge).angle_to(jamb - hinge).abs().to_degrees();
        let has_the_shape = LEAVES.contains(&width)
            && (hinge.distance(jamb) / width - 1.0).abs() < WIDTH_TOLERANCE
            && (hinge - tip).angle_to(jamb - tip).abs() < BLUNTEST_TIP.to_radians()
            && CHORD_SWINGS.iter().any(|swings| swings.contains(&degrees));
        let mut strokes = has_the_shape.then(|| self.leaf(hinge, tip)).filter(|leaf| !leaf.is_empty())?;
        let is_surely_a_leaf = self.has_thickness(&strokes, hinge, tip);
        strokes.extend(self.leaf(jamb, tip));
        // A closed triangle brings its own threshold.
        let threshold = self.leaf(hinge, jamb).into_iter();
        strokes.extend(threshold.filter(|other| self.strokes[*other].figure == chord.figure));
        let is_near_other = |point: DVec2, reach: f64| self.has_other_near(point, reach, &strokes);
        let is_gap = || [0.35, 0.5, 0.65].into_iter().all(|share| !is_near_other(hinge.lerp(jamb, share), NEAR));
        let is_door = !is_near_other(tip, TOUCHING)
            && (is_surely_a_leaf || is_gap())
            && [hinge, jamb].into_iter().all(|end| is_near_other(end, NEAR));
        is_door.then_some(Door { hinge, tip_and_jamb: Some([tip, jamb]), strokes })
    }

    /// Lines that span the doorway and no more: sills, and the outlines of lintels.
    fn thresholds(&self, door: &Door, of_doors: &[bool]) -> Vec<usize> {
        const LEAST_SPAN: f64 = 0.7;
        let Some([tip, jamb]) = door.tip_and_jamb else { return Vec::new() };
        let is_double = self.near(jamb, NEAR).any(|(other, _)| of_doors[other] && !door.strokes.contains(&other));
        let width = door.hinge.distance(jamb) * if is_double { 2.0 } else { 1.0 };
        let along = (jamb - door.hinge).normalize();
        let behind = along.perp() * -along.perp_dot(tip - door.hinge).signum();
        let spans = |stroke: &Stroke| {
            let offsets = stroke.points.iter().map(|point| *point - door.hinge);
            let [low, high] = bounds(offsets.map(|way| DVec2::new(way.dot(along), way.dot(behind))));
            low.min_element() > -NEAR
                && high.x < width + NEAR
                && high.y < THICKEST_WALL
                && high.x - low.x > LEAST_SPAN * width
        };
        let middle = door.hinge.midpoint(jamb) + behind * THICKEST_WALL / 2.0;
        let found = self.near(middle, THICKEST_WALL / 2.0 + NEAR);
        found.filter(|(_, stroke)| stroke.is_slight && spans(stroke)).map(|(index, _)| index).collect()
    }
}

pub(super) fn remove(layers: &mut [Layer], notes: &mut Notes) -> Result<(), GaveUp> {
    let mut strokes = Vec::new();
    for (own, layer) in layers.iter_mut().enumerate().filter(|(_, layer)| layer.role == Role::Walls) {
        let is_piece = |figure: &mut Figure| matches!(figure, Figure::Line { points, .. } if points.len() == 2 && points[0].distance(points[1]) < ARC_PIECE);
        let pieces = layer.figures.extract_if(.., is_piece).collect();
        layer.figures.extend(outlines::joined(pieces, notes));
        strokes.extend(layer.figures.iter().enumerate().flat_map(|(index, figure)| strokes_of(figure, [own, index])));
    }
    let finder = Finder { edges: Edges::of(strokes.iter().map(|stroke| &stroke.points).enumerate()), strokes };
    let mut of_doors = vec![false; finder.strokes.len()];
    let mut doors = Vec::new();
    for index in 0..of_doors.len() {
        let found = (!of_doors[index]).then(|| finder.with_arc(index).or_else(|| finder.with_chord(index)));
        if let Some(door) = found.flatten() {
            door.strokes.iter().for_each(|stroke| of_doors[*stroke] = true);
            doors.push(door);
        }
    }
    let thresholds: Vec<usize> = doors.iter().flat_map(|door| finder.thresholds(door, &of_doors)).collect();
    thresholds.into_iter().for_each(|stroke| of_doors[stroke] = true);
    if finder.edges.gave_up() {
        return Err(GaveUp);
    }
    notes.skipped("doors, drawn as a swing", doors.len());

    let strokes = || finder.strokes.iter().zip(&of_doors);
    let broken: BTreeSet<[usize; 2]> = strokes().filter(|(_, is_door)| **is_door).map(|(own, _)| own.figure).collect();
    for (own, layer) in layers.iter_mut().enumerate() {
        let mut indices = 0..;
        layer.figures.retain(|_| indices.next().is_some_and(|index| !broken.contains(&[own, index])));
    }
    for (rest, _) in strokes().filter(|(stroke, is_door)| !**is_door && broken.contains(&stroke.figure)) {
        layers[rest.figure[0]].figures.push(Figure::Line { points: rest.points.clone(), width: rest.width });
    }
    Ok(())
}
