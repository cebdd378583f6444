//! Random floor plans from a seed: rooms joined by doors and rows of gates, with posts in them, at any angle.

use std::ops::Range;

use fastrand::Rng;
use geo::{
    BooleanOps, Coord, Distance, Euclidean, Line, LineString, MultiPolygon, Point, Polygon, Rect, Rotate, Translate,
};

/// In metres: a little more than the narrowest gap that routes use.
const NARROWEST_GAP: f64 = 0.41;

pub struct GeneratedPlan {
    /// Connected, with a way wide enough for a body between any two rooms.
    pub ground: MultiPolygon,
    /// A strip along a wall of the first room, and one along a wall of the last.
    pub exits: [Polygon; 2],
}

impl GeneratedPlan {
    pub fn new(number: u64) -> Self {
        let random = &mut Rng::with_seed(number);
        let columns = spans(random.usize(2..=3), random);
        let rows = spans(random.usize(1..=2), random);
        let rooms: Vec<Rect> = rows.iter().flat_map(|y| columns.iter().map(|x| rect(x, y))).collect();
        let doorways = doorways(&columns, &rows, random);
        let posts: Vec<Polygon> = rooms.iter().flat_map(|room| posts(room, &doorways, random)).collect();
        let floor: Vec<Polygon> = rooms.iter().chain(&doorways).map(|part| part.to_polygon()).collect();
        let ground = geo::unary_union(&floor).difference(&geo::unary_union(&posts));

        let depth = between(0.05..0.4, random);
        let first = rooms[0];
        let last = rooms[rooms.len() - 1];
        let west = Rect::new(first.min(), (first.min().x + depth, first.max().y).into());
        let east = Rect::new((last.max().x - depth, last.min().y).into(), last.max());

        // Upright plans put walls along the rows of the floor field, which makes for exact ties.
        let degrees = if random.u8(..4) == 0 { 0.0 } else { between(0.0..360.0, random) };
        let pivot = Point::new(0.0, 0.0);
        Self {
            ground: ground.rotate_around_point(degrees, pivot),
            exits: [west, east].map(|exit| exit.to_polygon().rotate_around_point(degrees, pivot)),
        }
    }
}

fn between(range: Range<f64>, random: &mut Rng) -> f64 {
    range.start + random.f64() * (range.end - range.start)
}

fn rect(x: &Range<f64>, y: &Range<f64>) -> Rect {
    Rect::new((x.start, y.start), (x.end, y.end))
}

/// The extents of rooms along one axis, with a wall between each two: a screen, a partition, or the length of a ticket gate.
fn spans(count: usize, random: &mut Rng) -> Vec<Range<f64>> {
    let mut start = 0.0;
    let span = |_| {
        let room = start..start + between(3.5..7.0, random);
        let thickness = [0.01..0.06, 0.1..0.4, 0.8..1.6][random.usize(..3)].clone();
        start = room.end + between(thickness, random);
        room
    };
    (0..count).map(span).collect()
}

/// Rooms that are side by side are always joined, and rows by at least one wall.
fn doorways(columns: &[Range<f64>], rows: &[Range<f64>], random: &mut Rng) -> Vec<Rect> {
    const OVERLAP: f64 = 0.005;
    let wall_between = |rooms: &[Range<f64>]| rooms[0].end - OVERLAP..rooms[1].start + OVERLAP;
    let mut doorways = Vec::new();
    for x in columns.windows(2).map(wall_between) {
        for row in rows {
            doorways.extend(openings(row, random).iter().map(|y| rect(&x, y)));
        }
    }
    for y in rows.windows(2).map(wall_between) {
        let always_open = random.usize(..columns.len());
        for (index, column) in columns.iter().enumerate() {
            if index == always_open || random.bool() {
                doorways.extend(openings(column, random).iter().map(|x| rect(x, &y)));
            }
        }
    }
    doorways
}

/// A row of gates, or one door, which may be flush with a corner of the room.
fn openings(wall: &Range<f64>, random: &mut Rng) -> Vec<Range<f64>> {
    if random.u8(..3) == 0 {
        let width = between(0.45..0.8, random);
        let pitch = width + between(0.05..0.8, random);
        let starts = (0..).map(|gate| wall.start + 0.3 + f64::from(gate) * pitch);
        return starts.map(|start| start..start + width).take_while(|gate| gate.end < wall.end).collect();
    }
    let width = between(if random.bool() { NARROWEST_GAP..0.7 } else { 0.7..1.6 }, random);
    let start = between(wall.start - 0.5..wall.end - width + 0.5, random).clamp(wall.start, wall.end - width);
    std::iter::once(start..start + width).collect()
}

/// Each post comes too close to at most one wall or earlier post, so that together they close nothing off.
fn posts(room: &Rect, doorways: &[Rect], random: &mut Rng) -> Vec<Polygon> {
    let mut posts: Vec<Polygon> = Vec::new();
    for _ in 0..random.usize(..7) {
        let x = between(room.min().x..room.max().x, random);
        let y = between(room.min().y..room.max().y, random);
        let post = post(random).translate(x, y);
        let is_near = |other: &Polygon| Euclidean.distance(&post, other) < NARROWEST_GAP;
        let is_near_wall = |wall: &Line| Euclidean.distance(wall, &post) < NARROWEST_GAP;
        let near_walls = room.to_lines().into_iter().filter(is_near_wall).count();
        let near_posts = posts.iter().filter(|other| is_near(other)).count();
        if near_walls + near_posts <= 1 && !doorways.iter().any(|doorway| is_near(&doorway.to_polygon())) {
            posts.push(post);
        }
    }
    posts
}

/// A round pillar, a square one, or a short screen, about the origin.
fn post(random: &mut Rng) -> Polygon {
    let half_length = between(0.04..0.6, random);
    let half_width = match random.u8(..3) {
        0 => {
            let rim = (0..16).map(|corner| (f64::from(corner) * std::f64::consts::TAU / 16.0).sin_cos());
            let rim: LineString = rim.map(|(y, x)| Coord { x, y } * half_length).collect();
            return Polygon::new(rim, Vec::new());
        }
        1 => half_length,
        _ => 0.02,
    };
    let degrees = if random.bool() { 0.0 } else { between(0.0..180.0, random) };
    Rect::new((-half_length, -half_width), (half_length, half_width)).to_polygon().rotate_around_center(degrees)
}
