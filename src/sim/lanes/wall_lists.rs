//! Looks sixteen points up in the index of walls.

use bytemuck::cast_ref;
use fearless_simd::prelude::*;

use super::{LANES, Vectors, Words, columns_of_four, to_words};
use crate::world::{Segment, WALL_CELL, Walls};

/// The row-major indices of the cells that hold some points, given in cells, and where in them the points lie.
#[inline(always)]
pub(in crate::sim) fn cell_indices<S: Simd>(points: Vectors<S>, grid: glam::UVec2) -> (Words<S>, Vectors<S>) {
    let cells = Vectors::new(points.x.floor().min(grid.x as f32 - 1.0), points.y.floor().min(grid.y as f32 - 1.0));
    (to_words(cells.y) * grid.x + to_words(cells.x), points - cells)
}

/// `Walls::near`, in lanes.
pub(in crate::sim) struct WallLists<'world> {
    lists: [&'world [Segment]; LANES],
    pub longest: usize,
}

impl<'world> WallLists<'world> {
    #[inline(always)]
    pub fn at<S: Simd>(walls: &'world Walls, points: Vectors<S>) -> Self {
        let mut lists = [&[] as &[Segment]; LANES];
        let mut longest = 0;
        let cells = cell_indices(points * (1.0 / WALL_CELL), walls.grid).0;
        for (lane, list) in lists.iter_mut().enumerate() {
            *list = walls.in_cell(cells[lane] as usize);
            longest = list.len().max(longest);
        }
        Self { lists, longest }
    }

    #[inline(always)]
    pub fn of(&self, lane: usize) -> &'world [Segment] {
        self.lists[lane]
    }

    /// The start and the end of one wall of each list. Lanes that have run out get a wall far away.
    #[inline(always)]
    pub fn ends<S: Simd>(&self, simd: S, index: usize) -> [Vectors<S>; 2] {
        const FAR: Segment = Segment { start: glam::Vec2::new(-100.0, -100.0), end: glam::Vec2::new(-100.0, -99.0) };
        let mut records: [&[f32; 4]; LANES] = [cast_ref(&FAR); LANES];
        for (record, list) in records.iter_mut().zip(self.lists) {
            *record = cast_ref(list.get(index).unwrap_or(&FAR));
        }
        let [start_x, start_y, end_x, end_y] = columns_of_four(simd, records);
        [Vectors::new(start_x, start_y), Vectors::new(end_x, end_y)]
    }
}
