//! A kernel's picture as bitmaps, which the CPU can hold in vector registers.

use super::PictureCells;

/// The binary digits of a weight.
pub(crate) const WEIGHT_DIGITS: usize = 4;

/// A bit for each cell, row by row, in two halves.
type Bitmap = [[u8; 64]; 2];

#[derive(Debug, Clone)]
pub(crate) struct PictureBits {
    /// The cells of the footprint.
    pub inside: Bitmap,
    /// Each binary digit of the weights, and whether any cell has it.
    pub digits: [Bitmap; WEIGHT_DIGITS],
    pub has_digit: [bool; WEIGHT_DIGITS],
}

impl PictureBits {
    pub fn of(cells: &PictureCells) -> Self {
        let bitmap = |is_set: &dyn Fn(u8) -> bool| {
            let mut bitmap = [[0; 64]; 2];
            for (index, cell) in cells.iter().enumerate() {
                bitmap.as_flattened_mut()[index / 8] |= u8::from(is_set(*cell)) << (index % 8);
            }
            bitmap
        };
        let digits = std::array::from_fn(|digit| bitmap(&|cell| cell.saturating_sub(1) >> digit & 1 == 1));
        Self { inside: bitmap(&|cell| cell > 0), has_digit: digits.map(|bitmap| bitmap != [[0; 64]; 2]), digits }
    }
}
