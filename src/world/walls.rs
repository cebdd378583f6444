//! The walls near any point, as exact segments: no wall is too thin, and no door falls between texels.

use geo::MultiPolygon;
use glam::{UVec2, Vec2};

use super::{Segment, gaps};
use crate::scene::limits;

/// The side of a cell of the index, in metres.
pub(crate) const WALL_CELL: f32 = 1.6;
/// How near a person's centre comes to a wall, in metres. It exceeds the diagonal of a floor field's finest
/// cell, so the corners of the cell that someone stands in are all on their side of every wall.
pub(crate) const WALL_GAP: f32 = 0.15;

/// How near to a wall people aim to come, in metres. It is less than a body's radius, so that every gap that routes use is passable.
pub(crate) const BODY_CLEARANCE: f32 = WALL_GAP + 0.02;

/// Bounds the index's memory to 1 GiB.
const MOST_LISTED: usize = 1 << 26;

#[derive(Debug)]
pub(crate) struct Walls {
    pub grid: UVec2,
    /// For each cell, and one past the last, where its walls begin in `listed`.
    pub starts: Vec<u32>,
    pub listed: Vec<Segment>,
    /// Every wall once, with those that close gaps too narrow for a body.
    pub all: Vec<Segment>,
}

impl Walls {
    /// Lists for each cell the walls within `reach` of it. Fails with a spot where there are too many.
    pub fn new(ground: &MultiPolygon, size: Vec2, reach: f32) -> Result<Self, Vec2> {
        let grid = (size / WALL_CELL).ceil().as_uvec2();
        // The first index proves that the search for gaps is bounded.
        let walls = Self::index(Segment::outline(ground).collect(), grid, reach)?;
        let closures = gaps::closures(ground, &walls);
        if closures.is_empty() { Ok(walls) } else { Self::index([walls.all, closures].concat(), grid, reach) }
    }

    fn index(all: Vec<Segment>, grid: UVec2, reach: f32) -> Result<Self, Vec2> {
        let listings =
            || all.iter().flat_map(|wall| wall.cells_near(grid, WALL_CELL, reach).map(move |cell| (cell, wall)));
        let mut starts = vec![0u32; grid.element_product() as usize + 1];
        for (so_far, (cell, _)) in listings().enumerate() {
            starts[cell] += 1;
            if starts[cell] as usize > limits::NEARBY_WALLS || so_far > MOST_LISTED {
                return Err((UVec2::new(cell as u32 % grid.x, cell as u32 / grid.x).as_vec2() + 0.5) * WALL_CELL);
            }
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut listed = vec![Segment::default(); total as usize];
        for (cell, wall) in listings() {
            starts[cell] -= 1;
            listed[starts[cell] as usize] = *wall;
        }
        Ok(Self { grid, starts, listed, all })
    }

    /// Of the ground that the index spans from (0, 0), in metres.
    pub fn size(&self) -> Vec2 {
        self.grid.as_vec2() * WALL_CELL
    }

    pub fn covers(&self, point: Vec2) -> bool {
        point.min_element() > 0.0 && point.cmplt(self.size()).all()
    }

    /// Every wall within reach of `point`, and a few farther off.
    #[inline]
    pub fn near(&self, point: Vec2) -> &[Segment] {
        let cell = (point * (1.0 / WALL_CELL)).as_uvec2().min(self.grid - 1);
        self.in_cell((cell.y * self.grid.x + cell.x) as usize)
    }

    #[inline]
    pub fn in_cell(&self, index: usize) -> &[Segment] {
        &self.listed[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Whether `near` would give a wall for any point within so many metres of this one, along both axes.
    #[inline]
    pub fn are_any_near(&self, point: Vec2, reach: f32) -> bool {
        let [low, high] =
            [point - reach, point + reach].map(|at| (at * (1.0 / WALL_CELL)).as_uvec2().min(self.grid - 1));
        let start = |column: u32, row: u32| self.starts[(row * self.grid.x + column) as usize];
        (low.y..high.y + 1).any(|row| start(low.x, row) < start(high.x + 1, row))
    }

    /// The shortest way from a wall to `point`, if one is within reach.
    pub fn offset_to(&self, point: Vec2) -> Option<Vec2> {
        self.near(point)
            .iter()
            .map(|wall| wall.offset_to(point))
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
    }

    /// The distance to the nearest wall. Beyond the index's reach it may come out too large.
    pub fn clearance(&self, point: Vec2) -> f32 {
        self.offset_to(point).map_or(f32::INFINITY, Vec2::length)
    }

    /// Likewise, to the nearest corner. A wall as short as the face of a post counts as a corner all along.
    pub fn distance_to_corner(&self, point: Vec2) -> f32 {
        const SHORT: f32 = 1.0; // metres
        let distance = |wall: &Segment| match wall.start.distance(wall.end) < SHORT {
            true => wall.offset_to(point).length(),
            false => wall.start.distance(point),
        };
        self.near(point).iter().map(distance).fold(f32::INFINITY, f32::min)
    }

    /// Whether a wall lies between two points that are within reach of each other.
    pub fn between(&self, from: Vec2, to: Vec2) -> bool {
        self.near(from).iter().any(|wall| wall.blocks(from, to))
    }

    /// Whether no wall lies between two points, however far apart.
    pub fn is_in_sight(&self, from: Vec2, to: Vec2) -> bool {
        let pieces = (from.distance(to) / WALL_CELL).ceil().max(1.0);
        let point = |piece: u32| from.lerp(to, piece as f32 / pieces);
        (0..pieces as u32).all(|piece| !self.between(point(piece), point(piece + 1)))
    }

    /// The point, moved off the walls until it is `gap` from them. Twin of `clear_of_walls` in `fields.wgsl`.
    #[inline]
    pub fn clear_of(&self, mut point: Vec2, gap: f32) -> Vec2 {
        let walls = self.near(point);
        for wall in walls.iter().chain(walls) {
            let offset = wall.offset_to(point);
            if offset.length_squared() < gap * gap && (wall.end - wall.start).perp_dot(offset) > 0.0 {
                point += offset.normalize_or_zero() * gap - offset;
            }
        }
        point
    }
}
