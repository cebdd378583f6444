//! Lets each queue grow on past the end of its line, clear of walls, of other lines and of where people come and go.

use std::f32::consts::FRAC_PI_2;

use geo::{Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;
use rstar::{RTree, primitives::GeomWithData};

use super::{
    BODY_CLEARANCE, Segment, Walls,
    queues::{QUEUE_SPACING, Queue},
    shapes::to_coord,
};
use crate::{scene::limits, trigonometry};

/// The metres that a line keeps from walls, which also keeps it out of doors, and from other lines and its own earlier
/// bends. One that is laid out nearer than that may stay as near.
const WALL_DISTANCE: f32 = 0.6;
const LINE_DISTANCE: f32 = 1.4;
const LEAST_LINE_DISTANCE: f32 = 0.5;
/// A line does not avoid this many of its own latest places.
const RECENT_PLACES: usize = 12;
/// It turns once something lies within this many places ahead. If no way is free so far, it makes do with fewer.
const LOOKAHEADS: [u8; 3] = [8, 4, 1];
/// The directions that are tried to each side, up to a right angle.
const TURNS: u8 = 6;

/// A place, with the index of its line and its index along that.
type LinePoint = GeomWithData<[f32; 2], (usize, usize)>;

/// What lines keep out of.
pub(super) struct Obstructions<'world> {
    pub walls: &'world Walls,
    pub one_ways: &'world [Segment],
    /// Start areas and goals.
    pub areas: &'world [&'world MultiPolygon],
}

/// The end of a line that can still grow.
struct Tail {
    line: usize,
    heading: Vec2,
    wall_distance: f32,
    line_distance: f32,
    /// The indices of the areas that it already lies in, and so cannot avoid.
    within: Vec<usize>,
}

struct Layout<'world> {
    obstructions: Obstructions<'world>,
    areas: Vec<IntervalTreeMultiPolygon<f64>>,
    points: RTree<LinePoint>,
}

impl Layout<'_> {
    fn areas_at(&self, spot: Vec2) -> impl Iterator<Item = usize> {
        (0..self.areas.len()).filter(move |&area| self.areas[area].contains(&to_coord(spot)))
    }

    fn tail(&self, line: usize, places: &[Vec2]) -> Option<Tail> {
        let end = *places.last()?;
        let walls = self.obstructions.walls;
        let backwards = match places {
            [.., before, _] => end - *before,
            _ => walls.offset_to(end).unwrap_or(Vec2::X),
        };
        let others = self.points.locate_within_distance(end.into(), 4.0 * LINE_DISTANCE * LINE_DISTANCE);
        let others = others.filter(|point| point.data.0 != line);
        let to_others = others.map(|point| end.distance((*point.geom()).into())).fold(f32::MAX, f32::min);
        Some(Tail {
            line,
            heading: backwards.normalize_or(Vec2::X),
            wall_distance: (0.95 * walls.clearance(end)).clamp(BODY_CLEARANCE, WALL_DISTANCE),
            line_distance: (0.9 * to_others).clamp(LEAST_LINE_DISTANCE, LINE_DISTANCE),
            within: self.areas_at(end).collect(),
        })
    }

    /// Whether a line with so many places may run from one spot to the next.
    fn is_free(&self, tail: &Tail, places: usize, from: Vec2, to: Vec2) -> bool {
        let Obstructions { walls, one_ways, .. } = self.obstructions;
        let is_recent = |point: &LinePoint| point.data.0 == tail.line && point.data.1 + RECENT_PLACES >= places;
        walls.clearance(to) >= tail.wall_distance
            && !walls.between(from, to)
            && self.points.locate_within_distance(to.into(), tail.line_distance.powi(2)).all(is_recent)
            && !one_ways.iter().any(|line| line.blocks(from, to))
    }

    /// The least turn from the tail's heading that leaves its way free.
    fn next_heading(&self, tail: &Tail, places: &[Vec2]) -> Option<Vec2> {
        let end = *places.last()?;
        let turns = (0..=TURNS).map(|turn| FRAC_PI_2 * f32::from(turn) / f32::from(TURNS));
        let headings =
            turns.flat_map(|angle| [angle, -angle]).map(|angle| tail.heading.rotate(trigonometry::direction(angle)));
        LOOKAHEADS.into_iter().find_map(|lookahead| {
            headings.clone().find(|heading| {
                let ahead = |place: u8| end + *heading * (QUEUE_SPACING * f32::from(place));
                (0..lookahead).all(|place| self.is_free(tail, places.len(), ahead(place), ahead(place + 1)))
                    && self.areas_at(ahead(lookahead)).all(|area| tail.within.contains(&area))
            })
        })
    }
}

/// Adds places to each queue, until it is as long as the limit or hemmed in. The lines take turns, so that they share the room.
pub(super) fn extend(queues: &mut [&mut Queue], obstructions: Obstructions) {
    let most_places = (limits::QUEUE / QUEUE_SPACING) as usize;
    let points = queues.iter().enumerate().flat_map(|(line, queue)| {
        queue.places.iter().enumerate().map(move |(index, place)| LinePoint::new((*place).into(), (line, index)))
    });
    let mut layout = Layout {
        areas: obstructions.areas.iter().map(|area| IntervalTreeMultiPolygon::new(area)).collect(),
        obstructions,
        points: RTree::bulk_load(points.collect()),
    };
    let mut tails: Vec<Tail> =
        queues.iter().enumerate().filter_map(|(line, queue)| layout.tail(line, &queue.places)).collect();
    while !tails.is_empty() {
        tails.retain_mut(|tail| {
            let places = &mut queues[tail.line].places;
            let Some(heading) = layout.next_heading(tail, places).filter(|_| places.len() < most_places) else {
                return false;
            };
            let next = places[places.len() - 1] + heading * QUEUE_SPACING;
            tail.heading = heading.normalize();
            layout.points.insert(LinePoint::new(next.into(), (tail.line, places.len())));
            places.push(next);
            true
        });
    }
}
