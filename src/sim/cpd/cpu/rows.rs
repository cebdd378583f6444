//! Sets of a window's texels as rows of bits. Twin of `rows.wgsl`.

use glam::Vec2;

use crate::{
    scene::Motion,
    sim::{
        CrowdRow, Person, Stage,
        cpd::{Moments, SUBTEXELS, Stencil, WINDOW},
    },
};

pub(super) type Rows = [u32; WINDOW];

/// The bits of the columns from `column` eastwards.
#[inline(always)]
pub(super) fn from_column(column: f32) -> u32 {
    u32::MAX.checked_shl(column.ceil().clamp(0.0, WINDOW as f32) as u32).unwrap_or(0)
}

/// The texels that lie on the side of a line through `point` that `normal` points to.
#[inline(always)]
pub(super) fn half_plane(point: Vec2, normal: Vec2) -> Rows {
    let westward = normal.x < 0.0;
    let slope = -normal.y / if westward { normal.x.min(-1e-6) } else { normal.x.max(1e-6) };
    let flip = if westward { u32::MAX } else { 0 };
    std::array::from_fn(|row| from_column(point.x + (row as f32 - point.y) * slope) ^ flip)
}

/// The owner's position in texels from the centre of the window's first texel.
#[inline(always)]
pub(super) fn centre(stencil: &Stencil) -> Vec2 {
    stencil.apex_in_window().as_vec2() / SUBTEXELS as f32
}

/// What each texel of a person's window is worth to them.
pub(super) struct Weights {
    front: Rows,
    ahead: Rows,
    rear_weight: f32,
    look_ahead: f32,
}

impl Weights {
    #[inline(always)]
    pub fn new(stage: &Stage, motion: &Motion, crowd: &CrowdRow, person: &Person, stencil: &Stencil) -> Self {
        // With nowhere to go, nobody has a front: a split kernel would walk them backwards.
        let walking = person.wish != Vec2::ZERO;
        Self {
            front: half_plane(centre(stencil) - person.facing * (motion.shoulder / stage.texel), person.facing),
            ahead: half_plane(centre(stencil), person.facing),
            rear_weight: if walking { crowd.rear_weight } else { 1.0 },
            look_ahead: if walking { motion.look_ahead } else { 0.0 },
        }
    }

    #[inline(always)]
    pub fn moments(&self, set: &Rows) -> Moments {
        let (mut all, mut front, mut ahead) = ([0; 3], [0; 3], 0);
        for (row, &bits) in set.iter().enumerate() {
            add_row(&mut all, bits, row as u32);
            add_row(&mut front, bits & self.front[row], row as u32);
            ahead += (bits & self.ahead[row]).count_ones();
        }
        let [weight, x, y] = std::array::from_fn(|sum| front[sum] as f32 + self.rear_weight * (all[sum] - front[sum]) as f32);
        Moments { first: Vec2::new(x, y), weight, room: all[0] as f32 + self.look_ahead * (2.0 * ahead as f32 - all[0] as f32) }
    }
}

/// Adds a row to the count, the sum of columns and the sum of rows. The columns are summed one binary digit at a time.
#[inline(always)]
fn add_row(sums: &mut [u32; 3], bits: u32, row: u32) {
    sums[0] += bits.count_ones();
    sums[1] += (bits & 0xaaaa_aaaa).count_ones()
        + 2 * (bits & 0xcccc_cccc).count_ones()
        + 4 * (bits & 0xf0f0_f0f0).count_ones()
        + 8 * (bits & 0xff00_ff00).count_ones()
        + 16 * (bits & 0xffff_0000).count_ones();
    sums[2] += bits.count_ones() * row;
}
