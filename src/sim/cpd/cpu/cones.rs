//! Draws cones into one tile of the personal space map. Twin of `cones.wgsl`.

use fearless_simd::{mask16x32, prelude::*, u16x32};
use glam::IVec2;

use super::{
    lanes::{LANES, Words},
    outline::Stencils,
    rows::Rows,
    tiles::{OVERLAP, TILE},
};
use crate::sim::cpd::{MIDDLE, SUBTEXELS, WINDOW};

const BORDER: i32 = OVERLAP + WINDOW as i32 / 2;
pub(super) const SIDE: usize = (TILE + 2 * BORDER) as usize;
/// The map is wiped in squares of this many texels a side.
const SQUARE: usize = 16;
const SQUARES: usize = SIDE.div_ceil(SQUARE);

/// Depths and owners in planes of 16 bits, so that a window's row of either is one 512-bit vector.
pub(super) struct TileMap {
    /// The texel of the whole map at index 0.
    origin: IVec2,
    depths: Vec<u16>,
    /// 0 is nobody.
    owners: Vec<u16>,
    /// For each row of squares, a bit for each in which a window that has been drawn since the last clearing has its corner.
    drawn: [u32; SQUARES],
}

impl Default for TileMap {
    fn default() -> Self {
        Self {
            origin: IVec2::ZERO,
            depths: vec![u16::MAX; SIDE * SIDE],
            owners: vec![0; SIDE * SIDE],
            drawn: [0; SQUARES],
        }
    }
}

impl TileMap {
    /// Empties the map and moves it to a tile. Only the squares that were drawn on are wiped.
    #[inline(always)]
    pub fn begin<S: Simd>(&mut self, simd: S, tile: IVec2) {
        self.origin = tile * TILE - BORDER;
        let drawn = std::mem::take(&mut self.drawn);
        for band in 0..SQUARES {
            // A window reaches two squares north and east of that of its corner.
            let corners = drawn[band.saturating_sub(2)..=band].iter().fold(0, |all, row| all | row);
            let mut squares = corners | corners << 1 | corners << 2;
            while squares != 0 {
                // One vector wipes two squares' part of a row.
                let first = squares.trailing_zeros() as usize;
                squares &= !(0b11 << first);
                for row in band * SQUARE..((band + 1) * SQUARE).min(SIDE) {
                    let start = row * SIDE + (first * SQUARE).min(SIDE - WINDOW);
                    u16x32::splat(simd, u16::MAX).store_slice(&mut self.depths[start..][..WINDOW]);
                    u16x32::splat(simd, 0).store_slice(&mut self.owners[start..][..WINDOW]);
                }
            }
        }
    }

    #[inline(always)]
    pub fn index(&self, texel: IVec2) -> usize {
        let local = texel - self.origin;
        local.y as usize * SIDE + local.x as usize
    }

    /// The index of the south-west corner of one lane's window.
    #[inline(always)]
    pub fn corner<S: Simd>(&self, stencils: &Stencils<S>, lane: usize) -> usize {
        let apex = glam::UVec2::new(stencils.apex[0][lane], stencils.apex[1][lane]);
        self.index((apex / SUBTEXELS).as_ivec2() - MIDDLE as i32)
    }

    #[inline(always)]
    pub fn owner_at(&self, index: usize) -> u16 {
        self.owners[index]
    }

    /// The depth is the squared distance, which orders texels as a cone does and needs no root. Of equals, the first drawn wins.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, stencils: &Stencils<S>, lane: usize, depth_offset: u32, owner: u16) {
        let corner = self.corner(stencils, lane);
        self.drawn[corner / SIDE / SQUARE] |= 1 << (corner % SIDE / SQUARE);
        let [apex_x, apex_y] = [stencils.apex[0][lane], stencils.apex[1][lane]];
        let [apex_x, apex_y] = [apex_in_window(apex_x), apex_in_window(apex_y)];
        let across = u16x32::load_array(simd, COLUMN_CENTRES) - apex_x;
        let across = across * across + depth_offset as u16;
        let owner = u16x32::splat(simd, owner);
        let rows = stencils.rows.clone();
        let span = corner..corner + (WINDOW - 1) * SIDE + WINDOW;
        let depths = &mut self.depths[span.clone()];
        let owners = &mut self.owners[span];
        for row in rows.start..rows.end.min(WINDOW) {
            let depths = &mut depths[row * SIDE..][..WINDOW];
            let owners = &mut owners[row * SIDE..][..WINDOW];
            let rise = COLUMN_CENTRES[row].wrapping_sub(apex_y);
            let depth = across + rise.wrapping_mul(rise);
            let before = u16x32::from_slice(simd, depths);
            let wins = mask16x32::from_bitmask(simd, stencils.cover[row][lane].into()) & depth.simd_lt(before);
            wins.select(depth, before).store_slice(depths);
            wins.select(owner, u16x32::from_slice(simd, owners)).store_slice(owners);
        }
    }

    /// The texels that each lane kept. The lanes' owners count up from `first_owner`.
    #[inline(always)]
    pub fn owned<S: Simd>(&self, simd: S, stencils: &Stencils<S>, first_owner: u16) -> Rows<S> {
        let mut owned = [Words::splat(simd, 0); WINDOW];
        #[expect(clippy::needless_range_loop, reason = "the lane is the inner index")]
        for lane in 0..LANES {
            let owners = &self.owners[self.corner(stencils, lane)..][..(WINDOW - 1) * SIDE + WINDOW];
            let owner = u16x32::splat(simd, first_owner.wrapping_add(lane as u16));
            for row in stencils.rows.start..stencils.rows.end.min(WINDOW) {
                owned[row][lane] =
                    u16x32::from_slice(simd, &owners[row * SIDE..][..WINDOW]).simd_eq(owner).to_bitmask() as u32;
            }
        }
        owned
    }
}

/// In subtexels from the centre of the window's first texel.
#[inline(always)]
fn apex_in_window(apex: u32) -> u16 {
    (apex % SUBTEXELS + MIDDLE * SUBTEXELS - SUBTEXELS / 2) as u16
}

const COLUMN_CENTRES: [u16; WINDOW] = {
    let mut centres = [0; WINDOW];
    let mut column = 0;
    while column < WINDOW {
        centres[column] = column as u16 * SUBTEXELS as u16;
        column += 1;
    }
    centres
};
