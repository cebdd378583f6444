//! A straight piece of wall or outline.

use geo::{LinesIter, MultiPolygon};
use glam::{UVec2, Vec2};

use super::shapes::to_vec2;
use crate::gpu::shared_struct;

shared_struct! {
    /// Open ground lies to the left, going from `start` to `end`.
    Segment {
        start: Vec2,
        end: Vec2,
    }
}

impl Segment {
    pub fn outline(area: &MultiPolygon) -> impl Iterator<Item = Self> {
        area.lines_iter()
            .map(|line| Self { start: to_vec2(line.start), end: to_vec2(line.end) })
            .filter(|it| it.start != it.end)
    }

    /// The shortest way from the segment to `point`.
    #[inline]
    pub fn offset_to(&self, point: Vec2) -> Vec2 {
        let along = self.end - self.start;
        let from_start = point - self.start;
        from_start - along * (from_start.dot(along) / along.length_squared()).clamp(0.0, 1.0)
    }

    /// Whether the way between two points crosses or touches the segment.
    #[inline]
    pub fn blocks(&self, from: Vec2, to: Vec2) -> bool {
        let way = to - from;
        let along = self.end - self.start;
        let sides = Vec2::new(way.perp_dot(self.start - from), way.perp_dot(self.end - from));
        let ends = Vec2::new(along.perp_dot(from - self.start), along.perp_dot(to - self.start));
        sides.x * sides.y <= 0.0 && ends.x * ends.y <= 0.0 && sides != Vec2::ZERO
    }

    /// The indices of the cells of a row-major grid that come within `margin` of the segment, along either axis.
    pub fn cells_near(self, grid: UVec2, cell: f32, margin: f32) -> impl Iterator<Item = usize> {
        let span = move |low: f32, high: f32, count: u32| {
            ((low - margin) / cell) as u32..(((high + margin) / cell + 1.0) as u32).min(count)
        };
        let (low, high) = if self.start.y <= self.end.y { (self.start, self.end) } else { (self.end, self.start) };
        span(low.y, high.y, grid.y).flat_map(move |row| {
            let x_at = |y: f32| low.x + (high.x - low.x) * ((y - low.y) / (high.y - low.y)).clamp(0.0, 1.0);
            let (a, b) = match high.y > low.y {
                true => (x_at(row as f32 * cell - margin), x_at((row + 1) as f32 * cell + margin)),
                false => (low.x, high.x),
            };
            span(a.min(b), a.max(b), grid.x).map(move |column| (row * grid.x + column) as usize)
        })
    }
}

impl rstar::RTreeObject for Segment {
    type Envelope = rstar::AABB<[f32; 2]>;

    fn envelope(&self) -> Self::Envelope {
        rstar::AABB::from_corners(self.start.into(), self.end.into())
    }
}

impl rstar::PointDistance for Segment {
    fn distance_2(&self, point: &[f32; 2]) -> f32 {
        self.offset_to((*point).into()).length_squared()
    }
}
