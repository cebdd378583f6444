//! A kernel's picture as bitmaps, which the CPU can hold in vector registers.

use super::PictureCells;
use crate::scene::MOST_WEIGHT;

/// The binary digits of a weight.
pub(crate) const WEIGHT_DIGITS: usize = 4;

/// A bit for each cell, row by row, in two halves.
pub(crate) type Bitmap = [[u8; 64]; 2];

#[derive(Debug, Clone)]
pub(crate) struct PictureBits {
    /// The cells of the footprint.
    pub inside: Bitmap,
    /// Each binary digit of the weights, if any cell has it.
    pub digits: [Option<Bitmap>; WEIGHT_DIGITS],
}

/// With the weights divided by their greatest common divisor. Only their ratios count, and each binary digit takes time.
pub(super) fn in_lowest_terms(cells: &PictureCells) -> PictureCells {
    let divides = |divisor: &u8| cells.iter().all(|cell| cell.saturating_sub(1).is_multiple_of(*divisor));
    let divisor = (1..=MOST_WEIGHT).rfind(divides).unwrap_or(1);
    cells.map(|cell| cell.checked_sub(1).map_or(0, |weight| weight / divisor + 1))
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
        Self {
            inside: bitmap(&|cell| cell > 0),
            digits: digits.map(|bitmap| Some(bitmap).filter(|it| *it != [[0; 64]; 2])),
        }
    }
}
