//! Draws cones into one tile of the personal space map. Twin of `cones.wgsl`.
//!
//! While they are drawn, a texel is one word with the depth above the owner, so the depth test is a minimum. Of equal
//! depths the lowest owner wins, in whatever order they come. The owners are then copied out, so that a window's row of
//! them is one 512-bit vector.

use fearless_simd::{mask8x32, mask16x32, prelude::*, u16x16, u16x32, u32x8};
use glam::IVec2;

use super::{outline::Stencils, rows::Rows, tiles::TILE};
use crate::sim::{
    cpd::{MIDDLE, SUBTEXELS, WINDOW},
    lanes::{LANES, Words, lanes_of},
};

/// The map holds the windows of the tile's own people. Other cones are clipped to it.
const BORDER: i32 = WINDOW as i32 / 2;
pub(super) const SIDE: usize = (TILE + 2 * BORDER) as usize;
/// The texels in a `Strip`, and the strips in a row of the map.
const STRIP: usize = 8;
const STRIPS: usize = SIDE / STRIP;
/// The map is wiped in squares of this many texels a side.
const SQUARE: usize = 2 * STRIP;
const SQUARES: usize = SIDE / SQUARE;

const OWNER_BITS: u32 = 16;
const LAST_OWNER: u32 = (1 << OWNER_BITS) - 1;
/// A texel on the far plane, whose owner is 0.
const NOBODY: u32 = !LAST_OWNER;

/// Cones are drawn in aligned vectors, since a load stalls if it only partly overlaps a recent store.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Strip([u32; STRIP]);

pub(super) struct TileMap {
    /// The texel of the whole map at index 0.
    origin: IVec2,
    /// Row by row. Between tiles, nothing is drawn on them.
    strips: Vec<Strip>,
    /// 0 is nobody.
    owners: Vec<u16>,
    /// For each row of squares, a bit for each that may have been drawn on; and the same for the tile before.
    drawn: [u32; SQUARES],
    drawn_before: [u32; SQUARES],
    /// Whether `draw` keeps `drawn` up to date. Otherwise all squares count as drawn on.
    notes_squares: bool,
}

impl Default for TileMap {
    fn default() -> Self {
        Self {
            origin: IVec2::ZERO,
            strips: vec![Strip([NOBODY; STRIP]); STRIPS * SIDE],
            owners: vec![0; SIDE * SIDE],
            drawn: [0; SQUARES],
            drawn_before: [0; SQUARES],
            notes_squares: false,
        }
    }
}

/// A cone in each lane, clipped to the map.
struct Cones<S: Simd> {
    /// The index of the first strip; and that strip's first column in the window, plus `STRIP`.
    first_strip: Words<S>,
    first_column: Words<S>,
    /// The first row in the window, and one past the last.
    rows: [Words<S>; 2],
    /// The width in strips.
    strips: Words<S>,
    /// The texel that it has at its tip.
    tip: Words<S>,
}

impl TileMap {
    /// Moves the map to a tile that has so many cones.
    #[inline(always)]
    pub fn begin(&mut self, tile: IVec2, cones: usize) {
        /// With more cones, it is quicker to wipe all than to note where they fall.
        const FEW: usize = 1000;
        self.origin = tile * TILE - BORDER;
        self.notes_squares = cones <= FEW;
        self.drawn_before = self.drawn;
        self.drawn.fill(if self.notes_squares { 0 } else { (1 << SQUARES) - 1 });
    }

    /// Copies the owners out once all cones are drawn, and wipes the depths for the next tile.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S) {
        let rows = self.strips.chunks_exact_mut(STRIPS).zip(self.owners.chunks_exact_mut(SIDE));
        for (row, (strips, owners)) in rows.enumerate() {
            let (strips, owners) = (strips.as_chunks_mut().0, owners.as_chunks_mut::<SQUARE>().0);
            for square in lanes_of((self.drawn[row / SQUARE] | self.drawn_before[row / SQUARE]).into()) {
                let [Strip(west), Strip(east)] = std::mem::replace(&mut strips[square], [Strip([NOBODY; STRIP]); 2]);
                u32x8::load_array(simd, west).narrow(u32x8::load_array(simd, east)).store_array(&mut owners[square]);
            }
        }
    }

    /// For a texel of the tile or its border.
    #[inline(always)]
    pub fn index(&self, texel: IVec2) -> usize {
        let local = texel - self.origin;
        local.y as usize * SIDE + local.x as usize
    }

    /// The column and the row of the south-west corner of each lane's window. They wrap if that is off the map.
    #[inline(always)]
    pub fn corners<S: Simd>(&self, stencils: &Stencils<S>) -> [Words<S>; 2] {
        let [x, y] = stencils.apex;
        let first = (self.origin + MIDDLE as i32).as_uvec2();
        [(x >> SUBTEXELS.ilog2()) - first.x, (y >> SUBTEXELS.ilog2()) - first.y]
    }

    #[inline(always)]
    pub fn owner_at(&self, index: usize) -> u32 {
        self.owners[index].into()
    }

    #[inline(always)]
    pub fn owners_at<S: Simd>(&self, indices: Words<S>) -> [u32; LANES] {
        let plane = &self.owners[..SIDE * SIDE];
        let mut owners = indices.to_array();
        for owner in &mut owners {
            *owner = plane[*owner as usize].into();
        }
        owners
    }

    /// The depth is the squared distance, which orders texels as a cone does and needs no root.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, stencils: &Stencils<S>, depth_offsets: Words<S>) {
        let [x, y] = self.corners(stencils);
        let (west, south) = (on_map(x + stencils.low[0]), on_map(y + stencils.low[1]));
        let (east, north) = (on_map(x + stencils.high[0]), on_map(y + stencils.high[1]));
        // Only people without bodies can crowd a tile past the last owner; the rest then cast no cone.
        let is_drawn = west.simd_lt(east) & south.simd_lt(north) & stencils.owners.simd_le(LAST_OWNER);
        let first = west >> STRIP.ilog2();
        let cones = Cones {
            first_strip: south * STRIPS as u32 + first,
            first_column: ((first + 1) << STRIP.ilog2()) - x,
            rows: [south - y, north - y],
            strips: ((east - 1) >> STRIP.ilog2()) - first + 1,
            tip: depth_offsets << OWNER_BITS | stencils.owners,
        };
        let lanes = is_drawn.to_bitmask() & ((1 << stencils.lanes) - 1);
        for lane in lanes_of(if self.notes_squares { lanes } else { 0 }) {
            let square = |texel: u32| texel as usize / SQUARE;
            for squares in &mut self.drawn[square(south[lane])..=square(north[lane] - 1)] {
                *squares |= (2 << square(east[lane] - 1)) - (1 << square(west[lane]));
            }
        }
        // Taking those of one width together keeps the branches predictable.
        self.draw_cones::<S, 1>(stencils, &cones, lanes);
        self.draw_cones::<S, 2>(stencils, &cones, lanes);
        self.draw_cones::<S, 3>(stencils, &cones, lanes);
        self.draw_cones::<S, 4>(stencils, &cones, lanes);
        self.draw_cones::<S, { WINDOW / STRIP + 1 }>(stencils, &cones, lanes);
    }

    /// Draws those of some lanes that are so many strips wide.
    #[inline(always)]
    fn draw_cones<S: Simd, const WIDTH: usize>(&mut self, stencils: &Stencils<S>, cones: &Cones<S>, lanes: u64) {
        let simd = stencils.owners.simd;
        for lane in lanes_of(lanes & cones.strips.simd_eq(WIDTH as u32).to_bitmask()) {
            let depths_along = |axis: usize| &DEPTHS[(stencils.apex[axis][lane] % SUBTEXELS) as usize];
            let depths = &depths_along(0)[cones.first_column[lane] as usize..][..WIDTH * STRIP];
            let bits = &COLUMN_BITS[cones.first_column[lane] as usize..][..WIDTH * STRIP];
            let mut columns = [(u32x8::splat(simd, 0), u32x8::splat(simd, 0)); WIDTH];
            for (strip, column) in columns.iter_mut().enumerate() {
                let across = u32x8::from_slice(simd, &depths[strip * STRIP..][..STRIP]) + cones.tip[lane];
                *column = (across, u32x8::from_slice(simd, &bits[strip * STRIP..][..STRIP]));
            }
            let in_window = cones.rows[0][lane] as usize..cones.rows[1][lane] as usize;
            let rises = &depths_along(1)[STRIP..][in_window.clone()];
            let rows = self.strips[cones.first_strip[lane] as usize..].chunks_exact_mut(STRIPS);
            for ((row, &rise), cover) in rows.zip(rises).zip(&stencils.cover[in_window]) {
                let (rise, cover) = (u32x8::splat(simd, rise), u32x8::splat(simd, cover[lane]));
                for (Strip(texels), (across, bits)) in row.iter_mut().zip(columns) {
                    // In halves, or the compiler would see a choice, and make it a masked store: very slow on AMD.
                    let outside: u16x16<S> = (cover & bits).simd_eq(0).to_vector().bitcast();
                    let cone: u32x8<S> = outside.max((across + rise).bitcast::<u16x16<S>>()).bitcast();
                    cone.min(u32x8::load_array_ref(simd, texels)).store_array(texels);
                }
            }
        }
    }

    /// The texels that each lane kept. All must be people of the tile itself.
    #[inline(always)]
    pub fn owned<S: Simd>(&self, stencils: &Stencils<S>) -> Rows<S> {
        let simd = stencils.owners.simd;
        let mut owned = [Words::splat(simd, 0); WINDOW];
        let [x, y] = self.corners(stencils);
        let corners = y * SIDE as u32 + x;
        for lane in (0..stencils.lanes.min(LANES)).filter(|&lane| stencils.owners[lane] <= LAST_OWNER) {
            let window = &self.owners[corners[lane] as usize..][..(WINDOW - 1) * SIDE + WINDOW];
            let owner = u16x32::splat(simd, stencils.owners[lane] as u16);
            for row in stencils.rows.start..stencils.rows.end.min(WINDOW) {
                owned[row][lane] = bits_of(u16x32::from_slice(simd, &window[row * SIDE..][..WINDOW]).simd_eq(owner));
            }
        }
        owned
    }
}

/// `to_bitmask` would use `pext` with AVX2, which takes longer, and on older AMD processors far longer.
#[inline(always)]
fn bits_of<S: Simd>(texels: mask16x32<S>) -> u32 {
    if S::u16s::LEN == WINDOW {
        return texels.to_bitmask() as u32;
    }
    let (west, east) = texels.to_vector().split();
    mask8x32::from_vector(west.relaxed_narrow(east)).to_bitmask() as u32
}

/// A column or a row, moved onto the map or to just past its end.
#[inline(always)]
fn on_map<S: Simd>(texel: Words<S>) -> Words<S> {
    texel.cast_signed().max(0).min(SIDE as i32).cast_unsigned()
}

/// The tables below have the window's columns or rows, with a strip before and after.
const PADDED: usize = WINDOW + 2 * STRIP;

/// What each column, or each row, adds to a texel of a cone; by the subtexel of its tip.
static DEPTHS: [[u32; PADDED]; SUBTEXELS as usize] = {
    let mut depths = [[0; PADDED]; SUBTEXELS as usize];
    let mut index = 0;
    while index < PADDED * SUBTEXELS as usize {
        let (subtexel, column) = (index / PADDED, index % PADDED);
        let apex = (STRIP as u32 + MIDDLE) * SUBTEXELS + subtexel as u32 - SUBTEXELS / 2;
        depths[subtexel][column] = (column as u32 * SUBTEXELS).abs_diff(apex).pow(2) << OWNER_BITS;
        index += 1;
    }
    depths
};

static COLUMN_BITS: [u32; PADDED] = {
    let mut bits = [0; PADDED];
    let mut column = 0;
    while column < WINDOW {
        bits[STRIP + column] = 1 << column;
        column += 1;
    }
    bits
};
