//! The smoothed density field under the crowd: each person's density, blurred by a Gaussian.
//!
//! The splats go into a texture that spans the view, so the cost does not depend on the size of the scene.

use glam::UVec2;
use wgpu::{BindingResource, BlendComponent, BlendFactor, BlendOperation, FilterMode, TextureFormat};

use super::{Canvas, plan::Plan, shaders};
use crate::{
    Error,
    gpu::{Bindable, Drawing, Start, Style, render_pass, resources},
};

pub(super) const TEXELS: u32 = 384;

pub(super) struct Density {
    /// Sums of weight × density, and of weight.
    sums: wgpu::TextureView,
    splats: Drawing,
    pub drawing: Drawing,
}

impl Density {
    pub fn new(canvas: &Canvas, plan: &Plan) -> Result<Self, Error> {
        let Canvas { gpu, buffers, sight, .. } = canvas;
        let sums = gpu.texture("the density field", UVec2::splat(TEXELS), TextureFormat::Rg16Float)?;
        let add = BlendComponent {
            src_factor: BlendFactor::One,
            dst_factor: BlendFactor::One,
            operation: BlendOperation::Add,
        };
        let adding = Style::quads(TextureFormat::Rg16Float, Some(wgpu::BlendState { color: add, alpha: add }));
        let smooth = wgpu::SamplerDescriptor {
            mag_filter: FilterMode::Linear,
            min_filter: FilterMode::Linear,
            ..Default::default()
        };
        let smooth = gpu.device.create_sampler(&smooth);
        let bound = [sight.resource(), plan.corners.resource(), sums.resource(), BindingResource::Sampler(&smooth)];
        Ok(Self {
            splats: shaders::DENSITY_SPLATS.drawing(gpu, adding, resources![*sight, buffers.people]),
            drawing: shaders::DENSITY.drawing(gpu, canvas.triangles(), &bound),
            sums,
        })
    }

    pub fn prepare(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder) {
        self.splats.draw(&mut render_pass(encoder, Start::Cleared, &self.sums, None, None), 4, canvas.buffers.slots);
    }
}
