//! How the personal space map is laid out in a texture. `atlas.wgsl` explains the two layouts.

use glam::UVec2;

use crate::{
    gpu::shared_struct,
    sim::cpd::REACH,
    world::{FIELD_BLOCK, World},
};

/// The side of a page, in texels. A window touches at most two pages each way.
pub(crate) const PAGE: u32 = 64;
/// The table's entry for a page in the first place; 0 is unclaimed, and 1 is being claimed.
pub(super) const FIRST_PLACE: u32 = 2;
/// One slot in so many is counted when judging how crowded the map is.
pub(super) const SAMPLING_STRIDE: u32 = 16;
/// The texels that one thread of `scatter.wgsl` walks.
pub(super) const STRIP: u32 = 16;

shared_struct! {
    /// The layout of the map in its texture.
    Atlas {
        /// Of the texture, in texels: whole pages.
        size: UVec2,
        /// Pages across the map.
        page_grid: UVec2,
        /// 1 if pages get their places step by step, 0 if the texture is the map.
        tiled: u32,
        /// Gathering is done by texel once the footprints add up to this many times the texels in use.
        crowding: f32,
        /// 2 in a scene with seams, where each person may have a ghost; else 1.
        copies: u32,
        /// The side of a cell of the `ChartIndex`, in texels.
        chart_cell_texels: f32,
    }
}

impl Atlas {
    /// The layout that suits so many people, on a device whose textures have at most `limit` texels a side.
    pub fn choose(world: &World, slots: u32, limit: u32) -> Self {
        // One texture draws each cone once, but all of it is cleared in every step.
        const TEXELS_WORTH_CLEARING: u64 = 1 << 19;
        const MORE_FOR_EACH_PERSON: u64 = 400;
        let whole = Self::whole(world);
        let affordable = whole.size.as_u64vec2().element_product()
            <= TEXELS_WORTH_CLEARING + MORE_FOR_EACH_PERSON * u64::from(slots);
        if affordable && whole.size.max_element() <= limit { whole } else { Self::tiled(world, slots) }
    }

    /// Whether the footprints of so many people could add up to what `gathers_by_texel` asks for.
    pub fn may_gather_by_texel(&self, slots: u32) -> bool {
        let most = slots.next_multiple_of(SAMPLING_STRIDE) as f32 * std::f32::consts::PI * REACH * REACH;
        self.tiled == 1 || most >= self.crowding * self.size.as_vec2().element_product()
    }

    pub fn whole(world: &World) -> Self {
        let page_grid = (world.size / world.texel / PAGE as f32).ceil().as_uvec2();
        let copies = if world.building.seams.is_empty() { 1 } else { 2 };
        let chart_cell_texels = world.building.index.cell / world.texel;
        // The threshold is the paper's.
        Self { size: page_grid * PAGE, page_grid, tiled: 0, crowding: 1.2, copies, chart_cell_texels }
    }

    /// With places for all the pages that these people could ever touch, so that they cannot run out.
    pub fn tiled(world: &World, slots: u32) -> Self {
        let whole = Self::whole(world);
        let pages = pages_near_ground(world, whole.page_grid).min(4 * whole.copies * slots).max(1);
        let across = (pages as f64).sqrt().ceil() as u32;
        Self { size: UVec2::new(across, pages.div_ceil(across)) * PAGE, tiled: 1, ..whole }
    }
}

fn pages_near_ground(world: &World, grid: UVec2) -> u32 {
    let lattice = &world.fields.lattice;
    let page = PAGE as f32 * world.texel;
    let mut near = vec![false; grid.element_product() as usize];
    for block in (0..lattice.blocks.len()).filter(|&block| lattice.blocks[block].cells > 0) {
        let reach = FIELD_BLOCK / 2.0 + world.wall_reach();
        let low = ((lattice.centre(block) - reach) / page).as_uvec2();
        let high = ((lattice.centre(block) + reach) / page).as_uvec2().min(grid - 1);
        for y in low.y..=high.y {
            near[(y * grid.x + low.x) as usize..(y * grid.x + high.x + 1) as usize].fill(true);
        }
    }
    near.into_iter().map(u32::from).sum()
}
