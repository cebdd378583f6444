//! Removes door symbols: a leaf with its swing, which is drawn as an arc or as a straight chord. Lengths are in metres.

use std::{collections::BTreeSet, ops::RangeInclusive};

use glam::DVec2;

use super::OutOfBudget;
use crate::import::{
    Layer, Notes, Primitive, Role,
    drawing::bounds,
    polylines,
    segment_index::{SegmentIndex, distance, farthest_pair},
};

/// The widths that a door's leaf may have.
const LEAF_WIDTHS: RangeInclusive<f64> = 0.5..=1.6;
/// The size of a double door that is drawn as one path.
const LARGEST_SYMBOL: f64 = 3.6;
/// Parts of a symbol that should meet may be this far apart.
const NEAR: f64 = 0.12;
const TOUCHING: f64 = 0.03;
const THICKEST_LEAF: f64 = 0.08;
/// A threshold lies no farther behind the hinge.
const THICKEST_WALL: f64 = 0.5;
/// The longest segment of an arc that was exploded into lines.
const LONGEST_ARC_SEGMENT: f64 = 0.45;
/// The sharpest bend between two such segments, in degrees.
const SHARPEST_ARC_BEND: f64 = 35.0;
/// How far a door is drawn open, in degrees.
const SWINGS: RangeInclusive<f64> = 15.0..=185.0;
const QUARTER_TURNS: RangeInclusive<f64> = 70.0..=110.0;
/// The same for a swing that is drawn as a chord. 60° is left out, since that is as likely a pointed niche.
const CHORD_SWINGS: [RangeInclusive<f64>; 2] = [25.0..=55.0, 65.0..=100.0];
/// Bounds the work where very many lines meet.
const MOST_NEARBY: usize = 256;

/// A polyline that may be part of a door symbol. A path that may be a whole symbol is split at its sharp bends.
struct Stroke {
    source: PrimitiveIndex,
    points: Vec<DVec2>,
    width: f64,
    /// Whether it is one piece of a path that was split.
    is_part: bool,
    /// Whether it could belong to a door: its primitive is a single path that is small and finely drawn.
    may_be_door: bool,
}

/// Where a primitive is in the drawing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PrimitiveIndex {
    layer: usize,
    index: usize,
}

impl Stroke {
    /// Its ends, if it is straight or a thin outline.
    fn axis(&self) -> Option<[DVec2; 2]> {
        Some(farthest_pair(&self.points)).filter(|axis| self.may_be_door && self.lies_along(*axis, THICKEST_LEAF))
    }

    fn lies_along(&self, line: [DVec2; 2], reach: f64) -> bool {
        self.may_be_door && self.points.iter().all(|point| distance([*point; 2], line) < reach)
    }

    fn has_corner_at(&self, point: DVec2) -> bool {
        self.points.iter().any(|corner| corner.distance(point) < NEAR)
    }
}

/// A door symbol that was found.
struct DoorSymbol {
    hinge: DVec2,
    /// Where the leaf ends when it is open and when it is shut, if that can be told.
    tip_and_jamb: Option<[DVec2; 2]>,
    /// The indices of the strokes that draw it.
    strokes: Vec<usize>,
}

/// If the points lie on an arc that could be a door's swing: its centre, and the degrees that it sweeps.
fn arc_of(points: &[DVec2]) -> Option<(DVec2, f64)> {
    /// How far a point may lie off the circle, as a share of the radius.
    const ROUNDNESS: f64 = 0.03;
    let first = *points.first().filter(|_| points.len() > 3)?;
    let middle = points[points.len() / 2];
    let last = *points.last()?;
    let to_middle = middle - first;
    let to_last = last - first;
    // The circumcentre of those three.
    let centre = first
        + (to_last * to_middle.length_squared() - to_middle * to_last.length_squared()).perp()
            / (2.0 * to_last.perp_dot(to_middle));
    let radius = centre.distance(first);
    let is_round = points.iter().all(|point| (point.distance(centre) / radius - 1.0).abs() < ROUNDNESS);
    let turns = points.windows(2).map(|pair| (pair[0] - centre).angle_to(pair[1] - centre).to_degrees());
    let is_smooth = turns.clone().all(|turn| turn.abs() < SHARPEST_ARC_BEND);
    let degrees = turns.sum::<f64>().abs();
    (is_round && is_smooth && LEAF_WIDTHS.contains(&radius) && SWINGS.contains(&degrees)).then_some((centre, degrees))
}

fn split_at_bends(points: &[DVec2]) -> Vec<Vec<DVec2>> {
    let mut parts = vec![points[..2].to_vec()];
    for three in points.windows(3) {
        match parts.last_mut() {
            Some(part)
                if (three[1] - three[0]).angle_to(three[2] - three[1]).abs() < SHARPEST_ARC_BEND.to_radians() =>
            {
                part.push(three[2])
            }
            _ => parts.push(three[1..].to_vec()),
        }
    }
    parts
}

fn strokes_of(primitive: &Primitive, source: PrimitiveIndex) -> Vec<Stroke> {
    /// A double door has two leaves and two chords.
    const MOST_STRAIGHT_PARTS: usize = 4;
    let paths: Vec<Vec<DVec2>> = primitive.paths().into_iter().filter(|path| path.len() > 1).collect();
    let line_width = if let Primitive::Line { width, .. } = primitive { Some(*width) } else { None };
    let width = line_width.unwrap_or(0.0);
    let is_small = |[first, last]: [DVec2; 2]| first.distance(last) < LARGEST_SYMBOL;
    let may_be_door = paths.len() == 1 && is_small(farthest_pair(&paths[0])) && width <= NEAR;
    let parts = if may_be_door && line_width.is_some() { split_at_bends(&paths[0]) } else { Vec::new() };
    let is_quadrangle = parts.len() == MOST_STRAIGHT_PARTS && paths[0].first() == paths[0].last();
    let is_part = parts.len() > 1
        && ((parts.len() <= MOST_STRAIGHT_PARTS && !is_quadrangle) || parts.iter().any(|part| arc_of(part).is_some()));
    let stroke = |points| Stroke { source, points, width, is_part, may_be_door };
    if is_part { parts } else { paths }.into_iter().map(stroke).collect()
}

struct DoorFinder {
    strokes: Vec<Stroke>,
    edges: SegmentIndex,
}

impl DoorFinder {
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

    /// The door whose swing is this stroke, if that is an arc. Unlike a rounded corner, a swing has a line at its
    /// centre.
    fn door_with_arc(&self, index: usize) -> Option<DoorSymbol> {
        let swing = Some(&self.strokes[index]).filter(|swing| swing.may_be_door)?;
        let (hinge, degrees) = arc_of(&swing.points)?;
        let ends = [swing.points[0], swing.points[swing.points.len() - 1]];
        let leaves = ends.map(|end| self.leaf(hinge, end));
        let strokes = [&[index][..], &leaves[0], &leaves[1]].concat();
        let is_tip = match leaves.each_ref().map(|leaf| !leaf.is_empty()) {
            [false, false] => {
                let is_plain = !swing.is_part && swing.points.len() > 4 && QUARTER_TURNS.contains(&degrees);
                let is_hung = self.near(hinge, NEAR).any(|(_, stroke)| stroke.has_corner_at(hinge));
                return (is_plain && is_hung).then_some(DoorSymbol { hinge, tip_and_jamb: None, strokes });
            }
            // A half round with its straight side is a table or a pilaster.
            [true, true] if degrees > *QUARTER_TURNS.end() => return None,
            // Both ends have a line to the hinge. The one that ends at the wall is the threshold.
            [true, true] => ends.map(|end| !self.has_other_near(end, NEAR, &strokes)),
            has_leaf => has_leaf,
        };
        let tip_and_jamb = match is_tip {
            [true, false] => Some(ends),
            [false, true] => Some([ends[1], ends[0]]),
            _ => None,
        };
        Some(DoorSymbol { hinge, tip_and_jamb, strokes })
    }

    /// The door whose swing is this stroke, if that is a chord: it meets a leaf at a sharp tip that touches nothing
    /// else, in front of a gap as wide as the leaf.
    fn door_with_chord(&self, index: usize) -> Option<DoorSymbol> {
        let chord = &self.strokes[index];
        let [first, last] = chord.axis().filter(|[first, last]| first.distance(*last) > 2.0 * NEAR)?;
        let from_tip = |[tip, jamb]: [DVec2; 2]| {
            let leaves = self.near(tip, NEAR).filter(|(_, leaf)| leaf.width <= THICKEST_LEAF);
            let mut hinges = leaves.filter_map(|(_, leaf)| leaf.axis()).flatten();
            hinges.find_map(|hinge| self.door_hinged_at(hinge, tip, jamb, chord))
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

    /// The door with this hinge, tip and jamb, if they have the shape and the surroundings of one.
    fn door_hinged_at(&self, hinge: DVec2, tip: DVec2, jamb: DVec2, chord: &Stroke) -> Option<DoorSymbol> {
        const WIDTH_TOLERANCE: f64 = 0.15;
        /// In degrees. The corner of a room is no tip.
        const BLUNTEST_TIP: f64 = 80.0;
        let width = hinge.distance(tip);
        let degrees = (tip - hinge).angle_to(jamb - hinge).abs().to_degrees();
        let has_the_shape = LEAF_WIDTHS.contains(&width)
            && (hinge.distance(jamb) / width - 1.0).abs() < WIDTH_TOLERANCE
            && (hinge - tip).angle_to(jamb - tip).abs() < BLUNTEST_TIP.to_radians()
            && CHORD_SWINGS.iter().any(|swings| swings.contains(&degrees));
        let mut strokes = has_the_shape.then(|| self.leaf(hinge, tip)).filter(|leaf| !leaf.is_empty())?;
        let is_surely_a_leaf = self.has_thickness(&strokes, hinge, tip);
        strokes.extend(self.leaf(jamb, tip));
        // A closed triangle brings its own threshold.
        let threshold = self.leaf(hinge, jamb).into_iter();
        strokes.extend(threshold.filter(|other| self.strokes[*other].source == chord.source));
        let is_near_other = |point: DVec2, reach: f64| self.has_other_near(point, reach, &strokes);
        let is_gap = || [0.35, 0.5, 0.65].into_iter().all(|share| !is_near_other(hinge.lerp(jamb, share), NEAR));
        let is_door = !is_near_other(tip, TOUCHING)
            && (is_surely_a_leaf || is_gap())
            && [hinge, jamb].into_iter().all(|end| is_near_other(end, NEAR));
        is_door.then_some(DoorSymbol { hinge, tip_and_jamb: Some([tip, jamb]), strokes })
    }

    /// The strokes that span the doorway and no more: sills, and the outlines of lintels.
    fn thresholds(&self, door: &DoorSymbol, is_door_stroke: &[bool]) -> Vec<usize> {
        /// As a share of the doorway's width.
        const LEAST_SPAN: f64 = 0.7;
        let Some([tip, jamb]) = door.tip_and_jamb else { return Vec::new() };
        let is_double = self.near(jamb, NEAR).any(|(other, _)| is_door_stroke[other] && !door.strokes.contains(&other));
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
        found.filter(|(_, stroke)| stroke.may_be_door && spans(stroke)).map(|(index, _)| index).collect()
    }
}

pub(super) fn remove(layers: &mut [Layer], notes: &mut Notes) -> Result<(), OutOfBudget> {
    let mut strokes = Vec::new();
    for (own, layer) in layers.iter_mut().enumerate().filter(|(_, layer)| layer.role == Role::Walls) {
        let is_piece = |primitive: &mut Primitive| match primitive {
            Primitive::Line { points, .. } => points.len() == 2 && points[0].distance(points[1]) < LONGEST_ARC_SEGMENT,
            _ => false,
        };
        let pieces = layer.primitives.extract_if(.., is_piece).collect();
        layer.primitives.extend(polylines::joined(pieces, notes));
        for (index, primitive) in layer.primitives.iter().enumerate() {
            strokes.extend(strokes_of(primitive, PrimitiveIndex { layer: own, index }));
        }
    }
    let finder =
        DoorFinder { edges: SegmentIndex::of(strokes.iter().map(|stroke| &stroke.points).enumerate()), strokes };
    let mut is_door_stroke = vec![false; finder.strokes.len()];
    let mut doors = Vec::new();
    for index in 0..is_door_stroke.len() {
        let found =
            (!is_door_stroke[index]).then(|| finder.door_with_arc(index).or_else(|| finder.door_with_chord(index)));
        if let Some(door) = found.flatten() {
            door.strokes.iter().for_each(|stroke| is_door_stroke[*stroke] = true);
            doors.push(door);
        }
    }
    let thresholds: Vec<usize> = doors.iter().flat_map(|door| finder.thresholds(door, &is_door_stroke)).collect();
    thresholds.into_iter().for_each(|stroke| is_door_stroke[stroke] = true);
    if finder.edges.is_out_of_budget() {
        return Err(OutOfBudget);
    }
    notes.skipped("doors, drawn as a swing", doors.len());

    // Remove each primitive that has a stroke in a door, and put its other strokes back as lines.
    let strokes = || finder.strokes.iter().zip(&is_door_stroke);
    let broken: BTreeSet<PrimitiveIndex> =
        strokes().filter(|(_, is_door)| **is_door).map(|(own, _)| own.source).collect();
    for (own, layer) in layers.iter_mut().enumerate() {
        let mut indices = 0..;
        layer
            .primitives
            .retain(|_| indices.next().is_some_and(|index| !broken.contains(&PrimitiveIndex { layer: own, index })));
    }
    for (rest, _) in strokes().filter(|(stroke, is_door)| !**is_door && broken.contains(&stroke.source)) {
        layers[rest.source.layer].primitives.push(Primitive::Line { points: rest.points.clone(), width: rest.width });
    }
    Ok(())
}
