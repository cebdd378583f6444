//! The personal space map on the GPU: the `outline` and `cones` stages.

use bytemuck::cast_slice;
use glam::UVec2;
use wgpu::{Buffer, BufferUsages, CompareFunction, PrimitiveTopology, TextureFormat, TextureView};

use super::{Atlas, Buffers, shaders};
use crate::{
    Error,
    gpu::{
        Bindable, BoundComputePipeline, BoundRenderPipeline, Gpu, PassStart, RenderState, Timestamps, render_pass,
        resources,
    },
    sim::cpd::{Phase, Stencil, WINDOW},
};

/// The footprints in a row of `SpaceMap::covers`, which is then as wide as wgpu's default limit.
pub(super) const COVERS_ACROSS: u32 = 8192 / WINDOW as u32;
/// An instance of one quad would leave most of the threads that shade its corners idle.
pub(super) const QUADS_IN_AN_INSTANCE: u32 = 128;

pub(crate) struct SpaceMap {
    pub layout: Atlas,
    pub atlas: Buffer,
    pub pages: Buffer,
    /// Each texel's owner: a slot counted from 1, or 0 for nobody.
    pub owners: TextureView,
    pub stencils: Buffer,
    /// For each slot, a row of bits for each row of its window. Every fragment reads one, which a texture suits.
    pub covers: TextureView,
    /// The corners of the triangles in an instance.
    indices: Buffer,
    depths: TextureView,
    outline: BoundComputePipeline,
    wipe: Option<BoundRenderPipeline>,
    cones: BoundRenderPipeline,
    slots: u32,
}

impl SpaceMap {
    /// The map of whoever is in `people`, which has the slots of `buffers.people`, among `moving_obstacles`.
    pub fn new(gpu: &Gpu, buffers: &Buffers, people: &Buffer, moving_obstacles: &impl Bindable) -> Result<Self, Error> {
        let Buffers { uniforms, states, pictures, wall_starts, walls, slots, layout, .. } = buffers.clone();
        let stencils = gpu.zeroed::<Stencil>("the footprints", slots as usize)?;
        let size = UVec2::new(slots.min(COVERS_ACROSS) * WINDOW as u32, slots.div_ceil(COVERS_ACROSS));
        let covers = gpu.storage_texture("the footprints", size, TextureFormat::R32Uint)?;
        let corners = (0..QUADS_IN_AN_INSTANCE as u16).map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner));
        let indices = gpu.buffer_with("the cones", cast_slice(&corners.collect::<Vec<_>>()), BufferUsages::INDEX)?;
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
                RenderState { topology: PrimitiveTopology::TriangleList, ..style(CompareFunction::Less) },
                resources![atlas, pages, stencils, covers],
            ),
            layout,
            atlas,
            pages,
            stencils,
            covers,
            indices,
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
        let quads = (self.layout.copies * self.slots) << (2 * self.layout.tiled);
        self.cones.draw_indexed(&mut pass, &self.indices, quads.div_ceil(QUADS_IN_AN_INSTANCE));
    }
}
