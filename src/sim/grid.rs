//! A uniform grid for neighbour searches: points sorted into squares of a metre, so that those near a spot lie in a few runs.

use std::ops::Range;

use glam::{UVec2, Vec2};

/// On a large, empty site several rows share a row of the table. No search spans this many.
const FEWEST_ROWS: u32 = 64;
/// So many points can be loaded at once from anywhere in the list.
const PADDING: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Grid {
    /// The last square of the scene.
    last: UVec2,
    /// The rows of the table: a power of two.
    rows: u32,
    /// For each square of the table, and one past the last, where its people begin.
    starts: Vec<u32>,
    /// The index that each had in the list that was sorted.
    pub order: Vec<u32>,
    /// The sorted list, and then `PADDING` numbers that mean nothing.
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
}

impl Grid {
    #[inline]
    fn square(&self, point: Vec2) -> UVec2 {
        point.as_uvec2().min(self.last)
    }

    #[inline]
    fn index(&self, column: u32, row: u32) -> usize {
        ((row & (self.rows - 1)) * (self.last.x + 1) + column) as usize
    }

    /// A counting sort of points that lie between (0, 0) and `size`.
    pub fn sort(&mut self, size: Vec2, positions: impl DoubleEndedIterator<Item = Vec2> + ExactSizeIterator + Clone) {
        let count = positions.len();
        let last = size.as_uvec2();
        self.last = last;
        self.rows = (4 * count as u32 / (last.x + 1)).max(FEWEST_ROWS).min(last.y + 1).next_power_of_two();
        self.starts.clear();
        self.starts.resize((self.rows * (last.x + 1)) as usize + 1, 0);
        for UVec2 { x, y } in positions.clone().map(|position| position.as_uvec2().min(last)) {
            let index = self.index(x, y);
            self.starts[index] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.order.resize(count, 0);
        self.xs.resize(count + PADDING, 0.0);
        self.ys.resize(count + PADDING, 0.0);
        for (number, position) in positions.enumerate().rev() {
            let index = self.index(self.square(position).x, self.square(position).y);
            self.starts[index] -= 1;
            let place = self.starts[index] as usize;
            self.order[place] = number as u32;
            [self.xs[place], self.ys[place]] = position.to_array();
        }
    }

    /// By its index in the sorted list.
    #[inline]
    pub fn position(&self, index: usize) -> Vec2 {
        Vec2::new(self.xs[index], self.ys[index])
    }

    /// Runs of the sorted list that hold everyone within `reach` of a spot, and some others.
    #[inline]
    pub fn runs_near(&self, spot: Vec2, reach: f32) -> impl Iterator<Item = Range<usize>> {
        let low = self.square(spot - reach);
        let high = self.square(spot + reach);
        (low.y..high.y + 1).map(move |row| {
            self.starts[self.index(low.x, row)] as usize..self.starts[self.index(high.x, row) + 1] as usize
        })
    }

    /// The indices in the sorted list of all points within `reach` metres of a spot.
    #[inline]
    pub fn within(&self, spot: Vec2, reach: f32) -> impl Iterator<Item = usize> {
        self.runs_near(spot, reach)
            .flatten()
            .filter(move |place| self.position(*place).distance_squared(spot) < reach * reach)
    }
}
