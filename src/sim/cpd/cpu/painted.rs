//! Reads painted kernels into footprints. Twin of `painted_cell` in `footprint.wgsl`.

use fearless_simd::{prelude::*, u16x32};

use super::{
    batch::Batch,
    lanes::{Floats, LANES, Words, to_words},
    outline::Stencils,
    rows::Rows,
};
use crate::{
    scene::PICTURE_SIDE,
    sim::{PictureCells, cpd::WINDOW},
};

/// Each texel's weight, one binary digit to a plane.
pub(super) type Planes<S> = [Rows<S>; 4];

/// Cuts the footprints to their pictures, which are stretched over ellipses of this half length and half width, in texels.
#[inline(always)]
pub(super) fn paint<S: Simd>(
    pictures: &[PictureCells],
    batch: &Batch<S>,
    length: Floats<S>,
    radius: Floats<S>,
    stencils: &mut Stencils<S>,
) -> Box<Planes<S>> {
    let simd = batch.simd;
    let half_side = PICTURE_SIDE as f32 / 2.0;
    let mut planes = Box::new([[Words::splat(simd, 0); WINDOW]; 4]);
    planes[0] = [Words::splat(simd, u32::MAX); WINDOW];
    let rightwards = -batch.facing.perp() * (batch.picture_cells / radius);
    let backwards = -batch.facing * (batch.picture_cells / length);
    let is_walking = batch.body.is_walking().to_bitmask();
    let counting = Floats::load_array(simd, std::array::from_fn(|lane| lane as f32));
    for lane in (0..LANES).filter(|&lane| batch.picture_cells[lane] > 0.0) {
        let picture = &pictures[batch.picture[lane] as usize];
        let right = rightwards.lane(lane);
        let back = backwards.lane(lane);
        let middle = stencils.middle.lane(lane);
        for row in stencils.rows.clone() {
            let cover = stencils.cover[row][lane];
            let rise = row as f32 - middle.y;
            let mut indices = [[0; LANES]; WINDOW / LANES];
            for (half, indices) in indices.iter_mut().enumerate() {
                let across = counting + (half * LANES) as f32 - middle.x;
                let x = (across * right.x + right.y * rise + half_side).max(0.0).min(PICTURE_SIDE as f32 - 1.0);
                let y = (across * back.x + back.y * rise + half_side).max(0.0).min(PICTURE_SIDE as f32 - 1.0);
                (to_words(y) * PICTURE_SIDE as u32 + to_words(x)).store_array(indices);
            }
            let mut cells = [0u16; WINDOW];
            for (cell, index) in cells.iter_mut().zip(indices.as_flattened()) {
                *cell = picture[*index as usize % picture.len()].into();
            }
            let cells = u16x32::load_array(simd, cells);
            stencils.cover[row][lane] = cover & cells.simd_gt(0).to_bitmask() as u32;
            // With nowhere to go, nobody has a front: uneven weights would walk them backwards.
            for (digit, plane) in planes.iter_mut().enumerate().filter(|_| is_walking >> lane & 1 == 1) {
                plane[row][lane] = ((cells - 1) & (1 << digit)).simd_gt(0).to_bitmask() as u32;
            }
        }
    }
    planes
}
