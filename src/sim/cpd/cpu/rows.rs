//! Sets of a window's texels as rows of bits. Twin of `rows.wgsl`.

use std::ops::Range;

use fearless_simd::{i32x16, prelude::*, u8x16, u8x64, u16x32};

use super::painted::Planes;
use crate::sim::{
    cpd::WINDOW,
    lanes::{Batch, Floats, Vectors, Words, to_floats},
};

pub(super) type Rows<S> = [Words<S>; WINDOW];

/// The bits of the columns from `column` eastwards, which must be within ±2³¹.
#[inline(always)]
pub(super) fn from_column<S: Simd>(column: Floats<S>) -> Words<S> {
    let first: i32x16<S> = column.ceil().to_int();
    Words::splat(column.simd, u32::MAX) << first.max(0).min(WINDOW as i32 - 1).cast_unsigned()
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

impl<S: Simd> Moments<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let first = Vectors::zero(simd);
        Self { first, weight: first.x, room: first.x, area: first.x }
    }
}

/// Counts and sums of rows and columns; whole numbers, so that equal sets give equal moments.
#[derive(Clone, Copy)]
struct Sums<S: Simd> {
    count: Words<S>,
    columns: Words<S>,
    rows: Words<S>,
}

/// For the low four bits of each byte: how many are set, and the sum of their numbers.
#[inline(always)]
fn nibble_sums<S: Simd>(bits: Words<S>) -> (u8x64<S>, u8x64<S>) {
    const COUNTS: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
    const COLUMNS: [u8; 16] = [0, 0, 1, 1, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6];
    // SSE2 cannot look bytes up.
    #[cfg(target_arch = "x86_64")]
    if let fearless_simd::Level::Sse2(_) = bits.simd.level() {
        const ONES: u32 = 0x0101_0101;
        let [a, b, c, d] = [bits & ONES, bits >> 1 & ONES, bits >> 2 & ONES, bits >> 3 & ONES];
        return ((a + b + c + d).bitcast(), (b + d + ((c + d) << 1)).bitcast());
    }
    let nibbles: u8x64<S> = (bits & 0x0f0f_0f0f).bitcast();
    let counts = u8x64::block_splat(u8x16::load_array(bits.simd, COUNTS));
    let columns = u8x64::block_splat(u8x16::load_array(bits.simd, COLUMNS));
    (counts.swizzle_dyn_within_blocks(nibbles), columns.swizzle_dyn_within_blocks(nibbles))
}

impl<S: Simd> Sums<S> {
    /// Of the texels of a set, or those of it that are in a mask. Each byte of a row has sums of its own, which the window
    /// is too low to overflow. They are added up only at the end.
    #[inline(always)]
    fn of(set: &Rows<S>, mask: Option<&Rows<S>>, rows: Range<usize>) -> Self {
        let simd = set[0].simd;
        let [mut counts, mut high_counts, mut low_columns, mut high_columns] = [u8x64::splat(simd, 0); 4];
        // Adding the counts so far in each row, from the top, counts a texel once for its own row and each below it.
        // The first has the even bytes' sums, and the odd ones' in its high bytes.
        let [mut heights, mut odd_heights] = [u16x32::splat(simd, 0); 2];
        for row in (rows.start..rows.end.min(WINDOW)).rev() {
            let bits = if let Some(mask) = mask { set[row] & mask[row] } else { set[row] };
            let (low, high) = (nibble_sums(bits), nibble_sums(bits >> 4));
            counts += low.0 + high.0;
            high_counts += high.0;
            low_columns += low.1;
            high_columns += high.1;
            let pairs: u16x32<S> = counts.bitcast();
            heights += pairs;
            odd_heights += pairs >> 8;
        }
        let heights: Words<S> = (heights - (odd_heights << 8) + odd_heights).bitcast();
        let by_byte: Words<S> = counts.bitcast();
        let byte_columns = (by_byte >> 8 & 0xff) + (by_byte >> 16 & 0xff) * 2 + (by_byte >> 24) * 3;
        let count = sum_of_bytes(counts);
        Self {
            count,
            columns: byte_columns * 8
                + sum_of_bytes(high_counts) * 4
                + sum_of_bytes(low_columns)
                + sum_of_bytes(high_columns),
            rows: (heights & 0xffff) + (heights >> 16) + count * rows.start as u32 - count,
        }
    }
}

#[inline(always)]
fn sum_of_bytes<S: Simd>(bytes: u8x64<S>) -> Words<S> {
    let words: Words<S> = bytes.bitcast();
    let pairs = (words & 0x00ff_00ff) + (words >> 8 & 0x00ff_00ff);
    (pairs & 0xffff) + (pairs >> 16)
}

/// The number of texels in a set.
#[inline(always)]
fn area_of<S: Simd>(set: &Rows<S>, rows: Range<usize>) -> Words<S> {
    let mut counts = u8x64::splat(set[0].simd, 0);
    for bits in &set[rows] {
        counts += bits.bitcast::<u8x64<S>>().count_ones();
    }
    sum_of_bytes(counts)
}

/// Weighs sets of texels by each person's kernel; without `planes` all weigh alike. `centre` is where they stand in the window.
#[inline(always)]
pub(super) fn weigh<S: Simd, const SETS: usize>(
    batch: &Batch<S>,
    planes: &Planes<S>,
    centre: Vectors<S>,
    rows: Range<usize>,
    sets: [&Rows<S>; SETS],
) -> [Moments<S>; SETS] {
    let ahead = HalfPlane::new(centre, batch.facing);
    let mut in_front = [u8x64::splat(batch.simd, 0); SETS];
    for row in rows.start..rows.end.min(WINDOW) {
        let ahead = ahead.row(row);
        for (in_front, set) in in_front.iter_mut().zip(sets) {
            *in_front += (set[row] & ahead).bitcast::<u8x64<S>>().count_ones();
        }
    }
    let zero = Words::splat(batch.simd, 0);
    let mut moments = [Moments::zero(batch.simd); SETS];
    for set in 0..SETS {
        let mut weighed = Sums { count: zero, columns: zero, rows: zero };
        let area = if planes.is_empty() {
            weighed = Sums::of(sets[set], None, rows.clone());
            weighed.count
        } else {
            area_of(sets[set], rows.clone())
        };
        for (digit, plane) in planes.iter() {
            let sums = Sums::of(sets[set], Some(plane), rows.clone());
            weighed.count += sums.count << digit;
            weighed.columns += sums.columns << digit;
            weighed.rows += sums.rows << digit;
        }
        moments[set] = Moments {
            first: Vectors::new(to_floats(weighed.columns), to_floats(weighed.rows)),
            weight: to_floats(weighed.count),
            room: to_floats(batch.body.is_walking().select(sum_of_bytes(in_front[set]) << 1, area)),
            area: to_floats(area),
        };
    }
    moments
}
