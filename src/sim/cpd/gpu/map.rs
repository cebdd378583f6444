//! The personal space map on the GPU: the `outline` and `cones` stages.

use wgpu::{Buffer, CompareFunction, TextureFormat, TextureView};

use super::{Atlas, Buffers, shaders};
use crate::{
    Error,
    gpu::{BoundComputePipeline, BoundRenderPipeline, Gpu, PassStart, RenderState, Timestamps, render_pass, resources},
    sim::cpd::{Phase, Stencil, WINDOW},
};

pub(crate) struct SpaceMap {
    pub layout: Atlas,
    pub atlas: Buffer,
    pub pages: Buffer,
    /// Each texel's owner: a slot counted from 1, or 0 for nobody.
    pub owners: TextureView,
    pub stencils: Buffer,
    /// For each slot, a row of bits for each row of its window.
    pub covers: Buffer,
    depths: TextureView,
    outline: BoundComputePipeline,
    wipe: Option<BoundRenderPipeline>,
    cones: BoundRenderPipeline,
    slots: u32,
}

impl SpaceMap {
    /// The map of whoever is in `people`, which has the slots of `buffers.people`, among `moving_obstacles`.
    pub fn new(gpu: &Gpu, buffers: &Buffers, people: &Buffer, moving_obstacles: &Buffer) -> Result<Self, Error> {
        let Buffers { uniforms, states, pictures, wall_starts, walls, slots, layout, .. } = buffers.clone();
        let stencils = gpu.zeroed::<Stencil>("the footprints", slots as usize)?;
        let covers = gpu.zeroed::<[u32; WINDOW]>("the footprints", slots as usize)?;
        let atlas = gpu.uniform("the personal space map", &layout)?;
        let pages =
            gpu.zeroed::<u32>("the map's pages", 3 + (layout.tiled * layout.page_grid.element_product()) as usize)?;
        let style = |compare| {
            RenderState::quads(TextureFormat::R32Uint, None).with_depth(TextureFormat::Depth16Unorm, compare, true)
        };
        Ok(Self {
            owners: gpu.texture("the personal space map", layout.size, TextureFormat::R32Uint)?,
            depths: gpu.texture("the personal space map", layout.size, TextureFormat::Depth16Unorm)?,
            outline: shaders::OUTLINE.compute_pipeline(
                gpu,
                resources![
                    uniforms,
                    wall_starts,
                    walls,
                    pictures,
                    atlas,
                    states,
                    *people,
                    stencils,
                    covers,
                    pages,
                    *moving_obstacles
                ],
            ),
            wipe: (layout.tiled == 1)
                .then(|| shaders::WIPE.render_pipeline(gpu, style(CompareFunction::Always), resources![atlas, pages])),
            cones: shaders::CONES.render_pipeline(
                gpu,
                style(CompareFunction::Less),
                resources![atlas, pages, stencils, covers],
            ),
            layout,
            atlas,
            pages,
            stencils,
            covers,
            slots,
        })
    }

    pub fn outline(&self, encoder: &mut wgpu::CommandEncoder, timestamps: Option<&Timestamps>) {
        encoder.clear_buffer(&self.pages, 0, None);
        self.outline.run(
            encoder,
            self.slots,
            timestamps.map(|timestamps| timestamps.of_compute(Phase::Outline as u32)),
        );
    }

    /// Follows `outline`.
    pub fn draw_cones(&self, encoder: &mut wgpu::CommandEncoder, timestamps: Option<&Timestamps>) {
        let start = if self.wipe.is_some() { PassStart::Loaded } else { PassStart::Cleared };
        let mut pass = render_pass(
            encoder,
            start,
            &self.owners,
            Some(&self.depths),
            timestamps.map(|timestamps| timestamps.of_render(Phase::Cones as u32)),
        );
        if let Some(wipe) = &self.wipe {
            wipe.draw(&mut pass, 4, 1);
        }
        self.cones.draw(&mut pass, 4, (self.layout.copies * self.slots) << (2 * self.layout.tiled));
    }
}
