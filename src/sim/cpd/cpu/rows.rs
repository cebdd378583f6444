//! Sets of a window's texels as rows of bits. Twin of `rows.wgsl`.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{
    batch::Batch,
    lanes::{Floats, Vectors, Words, to_floats, to_words},
    painted::Planes,
};
use crate::sim::cpd::WINDOW;

pub(super) type Rows<S> = [Words<S>; WINDOW];

/// The bits of the columns from `column` eastwards.
#[inline(always)]
pub(super) fn from_column<S: Simd>(column: Floats<S>) -> Words<S> {
    Words::splat(column.simd, u32::MAX) << to_words(column.ceil().max(0.0).min(WINDOW as f32 - 1.0))
}

/// The texels on the side of a line that its normal points to.
#[derive(Clone, Copy)]
pub(super) struct HalfPlane<S: Simd> {
    point: Vectors<S>,
    slope: Floats<S>,
    flip: Words<S>,
}

impl<S: Simd> HalfPlane<S> {
    #[inline(always)]
    pub fn new(point: Vectors<S>, normal: Vectors<S>) -> Self {
        let westward = normal.x.simd_lt(0.0);
        let slope = -normal.y / westward.select(normal.x.min(-1e-6), normal.x.max(1e-6));
        Self { point, slope, flip: westward.to_vector().cast_unsigned() }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Words<S> {
        from_column(self.point.x - (self.point.y - row as f32) * self.slope) ^ self.flip
    }
}

/// A `cpd::Moments` in each lane.
#[derive(Clone, Copy)]
pub(super) struct Moments<S: Simd> {
    pub first: Vectors<S>,
    pub weight: Floats<S>,
    pub room: Floats<S>,
    pub area: Floats<S>,
}

/// Counts and sums of rows and columns; whole numbers, so that equal sets give equal moments.
#[derive(Clone, Copy)]
struct Sums<S: Simd> {
    count: Words<S>,
    columns: Words<S>,
    rows: Words<S>,
}

impl<S: Simd> Sums<S> {
    /// The columns are summed one binary digit at a time.
    #[inline(always)]
    fn add(&mut self, bits: Words<S>, row: usize) {
        self.count += bits.count_ones();
        self.rows += bits.count_ones() * row as u32;
        self.columns += (bits & 0xaaaa_aaaa).count_ones()
            + ((bits & 0xcccc_cccc).count_ones() << 1)
            + ((bits & 0xf0f0_f0f0).count_ones() << 2)
            + ((bits & 0xff00_ff00).count_ones() << 3)
            + ((bits & 0xffff_0000).count_ones() << 4);
    }
}

/// Weighs sets of texels by each person's kernel; without `planes` all weigh alike. `centre` is where they stand in the window.
#[inline(always)]
pub(super) fn weigh<S: Simd, const SETS: usize>(
    batch: &Batch<S>,
    planes: Option<&Planes<S>>,
    centre: Vectors<S>,
    rows: Range<usize>,
    sets: [&Rows<S>; SETS],
) -> [Moments<S>; SETS] {
    let ahead = HalfPlane::new(centre, batch.facing);
    let zero = Words::splat(batch.simd, 0);
    let nothing = Sums { count: zero, columns: zero, rows: zero };
    let mut plain = [nothing; SETS];
    let mut in_front = [zero; SETS];
    for row in rows.clone() {
        let ahead = ahead.row(row);
        for set in 0..SETS {
            plain[set].add(sets[set][row], row);
            in_front[set] += (sets[set][row] & ahead).count_ones();
        }
    }
    let mut moments = [Moments { first: centre, weight: centre.x, room: centre.x, area: centre.x }; SETS];
    for set in 0..SETS {
        let mut weighed = plain[set];
        if let Some(planes) = planes {
            weighed = nothing;
            for plane in planes.iter().rev() {
                weighed = Sums { count: weighed.count << 1, columns: weighed.columns << 1, rows: weighed.rows << 1 };
                if let Some(plane) = plane {
                    for row in rows.clone() {
                        weighed.add(sets[set][row] & plane[row], row);
                    }
                }
            }
        }
        moments[set] = Moments {
            first: Vectors::new(to_floats(weighed.columns), to_floats(weighed.rows)),
            weight: to_floats(weighed.count),
            room: to_floats(batch.body.is_walking().select(in_front[set] << 1, plain[set].count)),
            area: to_floats(plain[set].count),
        };
    }
    moments
}
