//! Reads painted kernels into footprints. Twin of `painted_cell` in `footprint.wgsl`.
//!
//! It takes one person at a time, and two rows of their window at once, with a texel in each byte of a vector.

use std::ops::Range;

use fearless_simd::{i32x16, prelude::*, u8x64, u16x32};

use super::{
    batch::Batch,
    lanes::{Floats, LANES, Vectors, Words},
    outline::Stencils,
    rows::Rows,
};
use crate::{
    scene::PICTURE_SIDE,
    sim::{
        Bitmap, PictureBits, WEIGHT_DIGITS,
        cpd::{CELL_FRACTION_BITS, WINDOW},
    },
};

/// Each texel's weight, one binary digit to a plane. Those that would be empty are left out, as most are.
pub(super) type Planes<S> = [Option<Box<Rows<S>>>; WEIGHT_DIGITS];

/// So many cells are added to a coordinate, so that none in a footprint is negative.
const MARGIN: u8 = PICTURE_SIDE as u8 / 2;

/// One coordinate in the picture, in fixed point: that of the window's first texel, and what each column and each row add.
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
        let first = (-middle.dot(step) + one * (PICTURE_SIDE / 2) as f32).round_ties_even();
        Self { first: first.to_int(), per_column: step.x.to_int(), per_row: step.y.to_int() }
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> LaneAxis<S> {
        let simd = self.first.simd;
        let (per_column, per_row) = (self.per_column[lane] as u16, self.per_row[lane] as u16);
        let first = (self.first[lane] as u16).wrapping_add(u16::from(MARGIN) << CELL_FRACTION_BITS);
        let even = u16x32::load_array(simd, EVEN_COLUMNS) * per_column
            + u16x32::load_array(simd, SECOND_ROW) * per_row
            + first;
        LaneAxis { even, odd: even + per_column, per_row }
    }
}

/// One person's `Axis`, at the even and the odd columns of their window's first two rows.
#[derive(Clone, Copy)]
struct LaneAxis<S: Simd> {
    even: u16x32<S>,
    odd: u16x32<S>,
    per_row: u16,
}

impl<S: Simd> LaneAxis<S> {
    /// The cells of the texels in a row and the next. Only those in the footprint are right, since the sums wrap.
    #[inline(always)]
    fn cells(&self, row: usize) -> u8x64<S> {
        let rise = self.per_row.wrapping_mul(row as u16);
        let (even, odd) = ((self.even + rise) >> CELL_FRACTION_BITS, (self.odd + rise) >> CELL_FRACTION_BITS);
        let cells: u8x64<S> = (even | odd << 8).bitcast();
        cells.max(MARGIN).min(MARGIN + PICTURE_SIDE as u8 - 1) - MARGIN
    }
}

/// For each pair of texels in two rows: the column of the first, and whether it is in the second row.
const EVEN_COLUMNS: [u16; WINDOW] = [
    0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28,
    30,
];
const SECOND_ROW: [u16; WINDOW] =
    [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1];
const POWERS_OF_TWO: [[u8; 8]; 8] = [[1, 2, 4, 8, 16, 32, 64, 128]; 8];

/// Fills some rows of one lane, from an even one on, with the bits that a bitmap has for their texels.
#[inline(always)]
fn look_up<S: Simd>(bitmap: &Bitmap, [x, y]: [LaneAxis<S>; 2], rows: Range<usize>, lane: usize, found: &mut Rows<S>) {
    let simd = x.even.simd;
    let (front, back) = (u8x64::load_array(simd, bitmap[0]), u8x64::load_array(simd, bitmap[1]));
    let powers = u8x64::from_slice(simd, POWERS_OF_TWO.as_flattened());
    for row in (rows.start..rows.end.min(WINDOW - 1)).step_by(2) {
        let (x, y) = (x.cells(row), y.cells(row));
        let (byte, bit) = ((y << 2) | (x >> 3), powers.swizzle_dyn_within_blocks(x & 7));
        let bytes = front.swizzle_dyn_precise(byte) | back.swizzle_dyn_precise(byte - 64);
        let bits = (bytes & bit).simd_eq(bit).to_bitmask();
        [found[row][lane], found[row + 1][lane]] = [bits as u32, (bits >> 32) as u32];
    }
}

/// Cuts the footprints to their pictures, which are stretched over ellipses of this half length and half width, in texels.
#[inline(always)]
pub(super) fn paint<S: Simd>(
    pictures: &[PictureBits],
    batch: &Batch<S>,
    length: Floats<S>,
    radius: Floats<S>,
    stencils: &mut Stencils<S>,
) -> Planes<S> {
    let simd = batch.simd;
    let is_painted = batch.picture_cells.simd_gt(0.0);
    // With nowhere to go, nobody has a front: uneven weights would walk them backwards.
    let is_weighed = is_painted & batch.body.is_walking();
    let mut planes: Planes<S> = Default::default();
    planes[0] = Some(Box::new([(!is_weighed).to_vector().cast_unsigned(); WINDOW]));
    let mut inside = [(!is_painted).to_vector().cast_unsigned(); WINDOW];
    let rightwards = Axis::new(-batch.facing.perp() * (batch.picture_cells / radius), stencils.middle);
    let backwards = Axis::new(-batch.facing * (batch.picture_cells / length), stencils.middle);
    let (is_painted, is_weighed) = (is_painted.to_bitmask(), is_weighed.to_bitmask());
    for lane in (0..LANES).filter(|lane| is_painted >> lane & 1 == 1) {
        let picture = &pictures[batch.picture[lane] as usize];
        let rows = stencils.rows.start & !1..stencils.rows.end;
        let axes = [rightwards.lane(lane), backwards.lane(lane)];
        look_up(&picture.inside, axes, rows.clone(), lane, &mut inside);
        for (bitmap, plane) in picture.digits.iter().zip(&mut planes) {
            if let Some(bitmap) = bitmap
                && is_weighed >> lane & 1 == 1
            {
                let plane = plane.get_or_insert_with(|| Box::new([Words::splat(simd, 0); WINDOW]));
                look_up(bitmap, axes, rows.clone(), lane, plane);
            }
        }
    }
    for row in stencils.rows.clone() {
        stencils.cover[row] &= inside[row];
    }
    planes
}
