//! Reads painted kernels into footprints. Twin of `painted_cell` in `footprint.wgsl`.
//!
//! It takes one person at a time, and two rows of their window at once, with a texel in each byte of a vector.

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
        PictureBits, WEIGHT_DIGITS,
        cpd::{CELL_FRACTION_BITS, WINDOW},
    },
};

/// Each texel's weight, one binary digit to a plane.
pub(super) struct Planes<S: Simd> {
    pub digits: [Rows<S>; WEIGHT_DIGITS],
    /// Whether each has any bit. Most pictures have few weights.
    pub is_used: [bool; WEIGHT_DIGITS],
}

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

    /// The cells of one lane's texels in a row and the next. Only those in the footprint are right, since the sums wrap.
    #[inline(always)]
    fn cells(&self, lane: usize, row: usize) -> u8x64<S> {
        let simd = self.first.simd;
        let (per_column, per_row) = (self.per_column[lane] as u16, self.per_row[lane] as u16);
        let first = (self.first[lane] as u16).wrapping_add(u16::from(MARGIN) << CELL_FRACTION_BITS);
        let even = u16x32::load_array(simd, EVEN_COLUMNS) * per_column
            + u16x32::load_array(simd, SECOND_ROW) * per_row
            + first.wrapping_add(per_row.wrapping_mul(row as u16));
        let odd = even + per_column;
        let cells: u8x64<S> = ((even >> CELL_FRACTION_BITS) | (odd >> CELL_FRACTION_BITS) << 8).bitcast();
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

/// Looks texels up in a bitmap, by their bytes and by their bits in those. Gives the two rows.
#[inline(always)]
fn look_up<S: Simd>(bitmap: &[[u8; 64]; 2], byte: u8x64<S>, bit: u8x64<S>) -> [u32; 2] {
    let front = u8x64::load_array(byte.simd, bitmap[0]).swizzle_dyn_precise(byte);
    let back = u8x64::load_array(byte.simd, bitmap[1]).swizzle_dyn_precise(byte - 64);
    let found = ((front | back) & bit).simd_eq(bit).to_bitmask();
    [found as u32, (found >> 32) as u32]
}

/// Cuts the footprints to their pictures, which are stretched over ellipses of this half length and half width, in texels.
#[inline(always)]
pub(super) fn paint<S: Simd>(
    pictures: &[PictureBits],
    batch: &Batch<S>,
    length: Floats<S>,
    radius: Floats<S>,
    stencils: &mut Stencils<S>,
) -> Box<Planes<S>> {
    let simd = batch.simd;
    let is_painted = batch.picture_cells.simd_gt(0.0);
    // With nowhere to go, nobody has a front: uneven weights would walk them backwards.
    let is_weighed = is_painted & batch.body.is_walking();
    let nothing = [Words::splat(simd, 0); WINDOW];
    let mut planes = Box::new(Planes { digits: [nothing; WEIGHT_DIGITS], is_used: [true, false, false, false] });
    planes.digits[0] = [(!is_weighed).to_vector().cast_unsigned(); WINDOW];
    let mut inside = [(!is_painted).to_vector().cast_unsigned(); WINDOW];
    let rightwards = Axis::new(-batch.facing.perp() * (batch.picture_cells / radius), stencils.middle);
    let backwards = Axis::new(-batch.facing * (batch.picture_cells / length), stencils.middle);
    let (is_painted, is_weighed) = (is_painted.to_bitmask(), is_weighed.to_bitmask());
    for lane in (0..LANES).filter(|lane| is_painted >> lane & 1 == 1) {
        let picture = &pictures[batch.picture[lane] as usize];
        let has_digit = picture.has_digit.map(|has| has && is_weighed >> lane & 1 == 1);
        planes.is_used = std::array::from_fn(|digit| planes.is_used[digit] | has_digit[digit]);
        for row in (stencils.rows.start & !1..stencils.rows.end.min(WINDOW - 1)).step_by(2) {
            let (x, y) = (rightwards.cells(lane, row), backwards.cells(lane, row));
            let byte = (y << 2) | (x >> 3);
            let bit = u8x64::from_slice(simd, POWERS_OF_TWO.as_flattened()).swizzle_dyn_within_blocks(x & 7);
            [inside[row][lane], inside[row + 1][lane]] = look_up(&picture.inside, byte, bit);
            for (digit, plane) in planes.digits.iter_mut().enumerate() {
                if has_digit[digit] {
                    [plane[row][lane], plane[row + 1][lane]] = look_up(&picture.digits[digit], byte, bit);
                }
            }
        }
    }
    for row in stencils.rows.clone() {
        stencils.cover[row] &= inside[row];
    }
    planes
}
