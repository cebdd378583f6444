//! Draws cones into one tile of the personal space map. Twin of `cones.wgsl`.

use glam::IVec2;

use crate::sim::cpd::{SUBTEXELS, Stencil, WINDOW};

/// The side of the square that a tile moves the people of, in texels.
pub(super) const TILE: i32 = 256;
/// People this many texels outside a tile can still cover what its own people look at.
pub(super) const OVERLAP: i32 = WINDOW as i32;
const BORDER: i32 = OVERLAP + WINDOW as i32 / 2;
const SIDE: usize = (TILE + 2 * BORDER) as usize;

/// Depths and owners in planes of 16 bits, so that a window's row of either is one 512-bit vector.
pub(super) struct TileMap {
    /// The texel of the whole map at index 0.
    origin: IVec2,
    depths: Vec<u16>,
    /// Counted from 1 in the order drawn; 0 is nobody.
    owners: Vec<u16>,
    /// The corners of the windows drawn since the last clearing.
    drawn: Vec<usize>,
}

impl Default for TileMap {
    fn default() -> Self {
        Self { origin: IVec2::ZERO, depths: vec![u16::MAX; SIDE * SIDE], owners: vec![0; SIDE * SIDE], drawn: Vec::new() }
    }
}

impl TileMap {
    /// Empties the map and moves it to a tile. A nearly empty one is wiped window by window.
    pub fn begin(&mut self, tile: IVec2) {
        self.origin = tile * TILE - BORDER;
        if self.drawn.len() * WINDOW * WINDOW > SIDE * SIDE / 2 {
            self.depths.fill(u16::MAX);
            self.owners.fill(0);
        } else {
            for start in self.drawn.iter().flat_map(|corner| (0..WINDOW).map(move |row| corner + row * SIDE)) {
                self.depths[start..start + WINDOW].fill(u16::MAX);
                self.owners[start..start + WINDOW].fill(0);
            }
        }
        self.drawn.clear();
    }

    #[inline(always)]
    fn index(&self, texel: IVec2) -> usize {
        let local = texel - self.origin;
        local.y as usize * SIDE + local.x as usize
    }

    /// The depth is the squared distance, which orders texels as a cone does and needs no root. Of equals, the first drawn wins.
    #[inline(always)]
    pub fn draw(&mut self, stencil: &Stencil, depth_offset: u32, owner: u16) {
        let (corner, apex) = (self.index(stencil.corner()), stencil.apex_in_window());
        self.drawn.push(corner);
        let squared = |texel: usize, apex: u32| ((texel as u32 * SUBTEXELS) as u16).wrapping_sub(apex as u16).wrapping_pow(2);
        let columns: [u16; WINDOW] = std::array::from_fn(|column| squared(column, apex.x).wrapping_add(depth_offset as u16));
        for (row, &cover) in stencil.cover.iter().enumerate().filter(|(_, cover)| **cover != 0) {
            let (start, rise) = (corner + row * SIDE, squared(row, apex.y));
            let (depths, owners) = (&mut self.depths[start..start + WINDOW], &mut self.owners[start..start + WINDOW]);
            for column in 0..WINDOW {
                let depth = columns[column].wrapping_add(rise);
                let wins = (cover >> column & 1 != 0) & (depth < depths[column]);
                depths[column] = if wins { depth } else { depths[column] };
                owners[column] = if wins { owner } else { owners[column] };
            }
        }
    }

    #[inline(always)]
    pub fn owner_at(&self, texel: IVec2) -> u16 {
        self.owners[self.index(texel)]
    }

    /// The texels of the window that `owner` kept.
    #[inline(always)]
    pub fn owned(&self, stencil: &Stencil, owner: u16) -> [u32; WINDOW] {
        let corner = self.index(stencil.corner());
        std::array::from_fn(|row| {
            let owners = &self.owners[corner + row * SIDE..][..WINDOW];
            (0..WINDOW).fold(0, |bits, column| bits | u32::from(owners[column] == owner) << column)
        })
    }
}
