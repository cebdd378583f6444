//! A kernel's picture as run-length bitmaps, which the CPU can look up in vector registers.

use super::PictureCells;
use crate::scene::{MOST_WEIGHT, PICTURE_SIDE};

/// The binary digits of a weight.
pub(crate) const WEIGHT_DIGITS: usize = 4;
/// A row of `Edges` is counted from the middle of the picture, in so many parts to a cell.
pub(crate) const ROW_PARTS: i8 = 4;

/// For each column, a row past which a bitmap's bit flips. `i8::MIN` lies before all rows, and `i8::MAX` after them.
pub(crate) type Edges = [i8; PICTURE_SIDE];

/// A cell's bit is set if it lies past an odd number of edges. Most pictures need one or two.
pub(crate) type Bitmap = Vec<Edges>;

#[derive(Debug, Clone)]
pub(crate) struct PictureBits {
    /// The cells of the footprint, unless that is the plain disc.
    pub inside: Option<Bitmap>,
    /// Each binary digit of the weights. They hold only within the footprint.
    pub digits: [Bitmap; WEIGHT_DIGITS],
}

/// With the weights divided by their greatest common divisor. Only their ratios count, and each binary digit takes time.
pub(super) fn in_lowest_terms(cells: &PictureCells) -> PictureCells {
    let divides = |divisor: &u8| cells.iter().all(|cell| cell.saturating_sub(1).is_multiple_of(*divisor));
    let divisor = (1..=MOST_WEIGHT).rfind(divides).unwrap_or(1);
    cells.map(|cell| cell.checked_sub(1).map_or(0, |weight| weight / divisor + 1))
}

/// `bit_of` gives `None` for a cell whose bit does not matter.
fn bitmap(cells: &PictureCells, bit_of: impl Fn(u8) -> Option<bool>) -> Bitmap {
    let mut bitmap = Bitmap::new();
    for column in 0..PICTURE_SIDE {
        let mut flips = 0;
        let mut edge = i8::MIN;
        for (&cell, row) in cells[column..].iter().step_by(PICTURE_SIDE).zip(-(PICTURE_SIDE as i8) / 2..) {
            let Some(bit) = bit_of(cell) else { continue };
            if bit != (flips % 2 == 1) {
                bitmap.resize(bitmap.len().max(flips + 1), [i8::MAX; PICTURE_SIDE]);
                bitmap[flips][column] = edge;
                flips += 1;
            }
            edge = (row + 1) * ROW_PARTS - 1;
        }
    }
    bitmap
}

impl PictureBits {
    pub fn of(cells: &PictureCells, is_round: bool) -> Self {
        Self {
            inside: (!is_round).then(|| bitmap(cells, |cell| Some(cell > 0))),
            digits: std::array::from_fn(|digit| bitmap(cells, |cell| Some(cell.checked_sub(1)? >> digit & 1 == 1))),
        }
    }
}

#[test]
fn any_picture_can_be_read_back_from_its_edges() {
    let mut random = fastrand::Rng::with_seed(1);
    let cells: PictureCells = std::array::from_fn(|_| random.u8(..=MOST_WEIGHT + 1));
    let PictureBits { inside, digits } = PictureBits::of(&cells, false);
    let inside = inside.unwrap();
    for (index, cell) in cells.into_iter().enumerate() {
        let row = ((index / PICTURE_SIDE) as i8 - PICTURE_SIDE as i8 / 2) * ROW_PARTS + random.i8(0..ROW_PARTS);
        let bit = |bitmap: &Bitmap| bitmap.iter().filter(|edges| row > edges[index % PICTURE_SIDE]).count() as u8 % 2;
        let weight = digits.iter().rev().fold(0, |weight, digit| 2 * weight + bit(digit));
        assert_eq!(bit(&inside) * (weight + 1), cell);
    }
}
