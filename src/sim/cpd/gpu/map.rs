//! The personal space map on the GPU: the `outline` and `cones` stages.

use wgpu::{Buffer, TextureFormat, TextureView};

use super::{Buffers, shaders};
use crate::{
    Error,
    gpu::{Drawing, Gpu, Kernel, Style, clearing_pass, resources},
    sim::cpd::Stencil,
    world::World,
};

pub(crate) struct SpaceMap {
    pub stencils: Buffer,
    /// Each texel's owner: a slot counted from 1, or 0 for nobody.
    pub owners: TextureView,
    depths: TextureView,
    outline: Kernel,
    cones: Drawing,
    slots: u32,
}

impl SpaceMap {
    /// The map of whoever is in `people`, which has the slots of `buffers.people`.
    pub fn new(gpu: &Gpu, world: &World, buffers: &Buffers, people: &Buffer) -> Result<Self, Error> {
        let Buffers { stage, motion, crowds, wall_starts, walls, slots, .. } = buffers;
        let stencils = gpu.zeroed::<Stencil>("the footprints", *slots as usize)?;
        let size = (world.size / world.texel).ceil().as_uvec2();
        let depth = wgpu::DepthStencilState {
            format: TextureFormat::Depth32Float,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        };
        let style = Style { depth: Some(depth), ..Style::quads(TextureFormat::R32Uint, None) };
        let size_uniform = gpu.uniform("map size", &size.as_vec2());
        Ok(Self {
            owners: gpu.texture("the personal space map", size, TextureFormat::R32Uint)?,
            depths: gpu.texture("the personal space map", size, TextureFormat::Depth32Float)?,
            outline: shaders::OUTLINE.kernel(gpu, resources![*stage, *wall_starts, *walls, *motion, *crowds, *people, stencils]),
            cones: shaders::CONES.drawing(gpu, style, resources![size_uniform, *crowds, *people, stencils]),
            stencils,
            slots: *slots,
        })
    }

    pub fn draw(&self, encoder: &mut wgpu::CommandEncoder) {
        self.outline.dispatch(&mut encoder.begin_compute_pass(&Default::default()), self.slots);
        self.cones.draw(&mut clearing_pass(encoder, &self.owners, Some(&self.depths)), 4, self.slots);
    }
}
