//! Reads painted kernels into footprints. Twin of `painted_cell` in `footprint.wgsl`.
//!
//! It takes one person at a time, and two rows of their window at once, with a texel in each byte of a vector.

use std::ops::Range;

use fearless_simd::{i8x16, i8x64, i32x16, prelude::*, u8x64, u16x32};

use super::{outline::Stencils, rows::Rows};
use crate::{
    scene::PICTURE_SIDE,
    sim::{
        Bitmap, PictureBits, ROW_PARTS, WEIGHT_DIGITS,
        cpd::{CELL_FRACTION_BITS, WINDOW},
        lanes::{Batch, Floats, Vectors, Words, lanes_of},
    },
};

/// Each texel's weight, one binary digit to a plane. Those that would be empty are left out, as most are.
pub(super) struct Planes<S: Simd> {
    /// Kept from step to step, once needed.
    memory: Vec<Rows<S>>,
    /// A bit for each plane in use; none if no lane has a painted kernel.
    digits: u64,
}

impl<S: Simd> Planes<S> {
    pub const NONE: Self = Self { memory: Vec::new(), digits: 0 };

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.digits == 0
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.digits = 0;
    }

    /// Each with its digit.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (u32, &Rows<S>)> {
        lanes_of(self.digits).map(|digit| (digit as u32, &self.memory[digit]))
    }

    /// The plane of a digit. It is first filled with `row`, unless it is in use.
    #[inline(always)]
    fn begin(&mut self, digit: usize, row: Words<S>) -> &mut Rows<S> {
        if self.digits >> digit & 1 == 0 {
            self.memory.resize_with(WEIGHT_DIGITS, || [row; WINDOW]);
            self.memory[digit].fill(row);
            self.digits |= 1 << digit;
        }
        &mut self.memory[digit]
    }
}

/// Half of a picture's columns fill a block of a vector.
const HALF: usize = PICTURE_SIDE / 2;
const _: () = assert!(1 << (CELL_FRACTION_BITS - u8::BITS) == ROW_PARTS, "a coordinate's high byte counts row parts");

/// One coordinate from the middle of the picture, in fixed point: that of the window's first texel, and what each column
/// and each row add.
struct Axis<S: Simd> {
    first: i32x16<S>,
    per_column: i32x16<S>,
    per_row: i32x16<S>,
}

impl<S: Simd> Axis<S> {
    /// `cells` is what a step in the window does to it.
    #[inline(always)]
    fn new(cells: Vectors<S>, middle: Vectors<S>) -> Self {
        let one = (1 << CELL_FRACTION_BITS) as f32;
        let step = Vectors::new((cells.x * one).round_ties_even(), (cells.y * one).round_ties_even());
        let from_corner: i32x16<S> = (-middle.dot(step) + one * HALF as f32).round_ties_even().to_int();
        let first = from_corner - ((HALF as i32) << CELL_FRACTION_BITS);
        Self { first, per_column: step.x.to_int(), per_row: step.y.to_int() }
    }

    /// At a row of one lane's window.
    #[inline(always)]
    fn scan(&self, lane: usize, row: usize) -> Scan<S> {
        let simd = self.first.simd;
        let (per_column, per_row) = (self.per_column[lane] as u16, self.per_row[lane] as u16);
        let even = u16x32::load_array(simd, EVEN_COLUMNS) * per_column
            + u16x32::load_array(simd, SECOND_ROW) * per_row
            + (self.first[lane] as u16).wrapping_add(per_row.wrapping_mul(row as u16));
        Scan { even, per_column, per_pair: per_row.wrapping_mul(2) }
    }
}

/// One person's `Axis`, at the even columns of two rows of their window.
#[derive(Clone, Copy)]
struct Scan<S: Simd> {
    even: u16x32<S>,
    per_column: u16,
    per_pair: u16,
}

impl<S: Simd> Scan<S> {
    /// Gives the texels' coordinates in `ROW_PARTS`, and moves on by two rows. Only those in the footprint are right,
    /// since the sums wrap.
    #[inline(always)]
    fn next(&mut self) -> i8x64<S> {
        let parts = self.even >> 8 | ((self.even + self.per_column) & 0xff00);
        self.even += self.per_pair;
        parts.bitcast()
    }
}

/// For each pair of texels in two rows: the column of the first, and whether it is in the second row.
const EVEN_COLUMNS: [u16; WINDOW] = [
    0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28,
    30,
];
const SECOND_ROW: [u16; WINDOW] =
    [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1];

/// Hands `found` each row of a window with the bits that a bitmap has for its texels, and perhaps one row more.
#[inline(always)]
fn look_up<S: Simd>(
    bitmap: &Bitmap,
    [mut across, mut along]: [Scan<S>; 2],
    rows: Range<usize>,
    mut found: impl FnMut(usize, u32),
) {
    const SIDE: i8 = HALF as i8 * ROW_PARTS;
    let simd = across.even.simd;
    for first in (rows.start..rows.end.min(WINDOW - 1)).step_by(2) {
        let (column, row) = (across.next().max(-SIDE).min(SIDE - 1), along.next());
        let in_half = (column.bitcast::<u16x32<S>>() >> ROW_PARTS.ilog2()).bitcast::<u8x64<S>>() & (HALF as u8 - 1);
        let mut bits = 0;
        for edges in bitmap {
            let left = i8x64::block_splat(i8x16::from_slice(simd, &edges[..HALF])).swizzle_dyn_within_blocks(in_half);
            let right = i8x64::block_splat(i8x16::from_slice(simd, &edges[HALF..])).swizzle_dyn_within_blocks(in_half);
            bits ^= row.simd_gt(column.simd_lt(0).select(left, right)).to_bitmask();
        }
        found(first, bits as u32);
        found(first + 1, (bits >> 32) as u32);
    }
}

/// Cuts the footprints to their pictures, which are stretched over ellipses of this half length and half width, in texels.
/// If `is_sensed`, it also fills in the weights.
#[inline(always)]
pub(super) fn paint<S: Simd>(
    pictures: &[PictureBits],
    batch: &Batch<S>,
    [length, radius]: [Floats<S>; 2],
    is_sensed: bool,
    stencils: &mut Stencils<S>,
) {
    let is_painted = batch.picture_cells.simd_gt(0.0);
    // With nowhere to go, nobody has a front: uneven weights would walk them backwards.
    let is_weighed = is_painted & batch.body.is_walking();
    if is_sensed {
        stencils.planes.begin(0, (!is_weighed).to_vector().cast_unsigned());
    }
    let rightwards = Axis::new(-batch.facing.perp() * (batch.picture_cells / radius), stencils.middle);
    let backwards = Axis::new(-batch.facing * (batch.picture_cells / length), stencils.middle);
    let weighed = if is_sensed { is_weighed.to_bitmask() } else { 0 };
    for lane in lanes_of(is_painted.to_bitmask()) {
        let picture = &pictures[batch.picture[lane] as usize];
        // From where a whole number of pairs of rows fits.
        let rows = stencils.rows_of(lane);
        let rows = rows.start.min(WINDOW - rows.len().next_multiple_of(2))..rows.end;
        let scans = [rightwards.scan(lane, rows.start), backwards.scan(lane, rows.start)];
        if let Some(inside) = &picture.inside {
            look_up(inside, scans, rows.clone(), |row, bits| stencils.cover[row][lane] &= bits);
        }
        for (digit, bitmap) in picture.digits.iter().enumerate() {
            if weighed >> lane & 1 == 1 && !bitmap.is_empty() {
                let plane = stencils.planes.begin(digit, Words::splat(batch.simd, 0));
                look_up(bitmap, scans, rows.clone(), |row, bits| plane[row][lane] = bits);
            }
        }
    }
}
