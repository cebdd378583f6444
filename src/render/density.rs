//! The density field under the crowd: each person's density, blurred by a Gaussian; now, or at its highest so far.

use glam::UVec2;
use wgpu::{BlendFactor, BlendOperation, Buffer, TextureFormat, TextureView};

use super::{
    Layer,
    canvas::{ByMode, Canvas, Mode},
    past::{Recalling, Sheet},
    shaders,
};
use crate::{
    Error, World,
    gpu::{BoundRenderPipeline, RenderState, Start, render_pass, resources},
};

/// The side of the texture that spans the view. So the cost of the density now does not depend on the size of the scene.
pub(super) const TEXELS: u32 = 512;
const SUMS: TextureFormat = TextureFormat::Rg16Float;

fn combining(operation: BlendOperation) -> RenderState {
    let component = wgpu::BlendComponent { src_factor: BlendFactor::One, dst_factor: BlendFactor::One, operation };
    RenderState::quads(SUMS, Some(wgpu::BlendState { color: component, alpha: component }))
}

/// Sums of weight × density, and of weight.
struct Sums {
    texture: TextureView,
    splats: BoundRenderPipeline,
}

impl Sums {
    fn new(canvas: &Canvas, size: UVec2, sight: &Buffer, people: &Buffer) -> Result<Self, Error> {
        let splats = shaders::DENSITY_SPLATS.render_pipeline(
            &canvas.gpu,
            combining(BlendOperation::Add),
            resources![*sight, *people],
        );
        Ok(Self { texture: canvas.gpu.texture("the density field", size, SUMS)?, splats })
    }

    fn add_up(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder) {
        self.splats.draw(&mut render_pass(encoder, Start::Cleared, &self.texture, None, None), 4, canvas.buffers.slots);
    }
}

pub(super) struct Density {
    sums: Sums,
    drawing: ByMode,
}

impl Density {
    pub fn new(canvas: &Canvas) -> Result<Self, Error> {
        Ok(Self {
            sums: Sums::new(canvas, UVec2::splat(TEXELS), &canvas.sight, &canvas.buffers.people)?,
            drawing: ByMode::default(),
        })
    }
}

impl Layer for Density {
    fn prepare(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder) {
        self.sums.add_up(canvas, encoder);
    }

    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let bound = resources![canvas.sight, canvas.corners, self.sums.texture, canvas.smooth];
        self.drawing.cover_ground(canvas, mode, pass, &shaders::DENSITY, bound);
    }
}

pub(super) struct Peak {
    sheet: Sheet,
    sums: Sums,
    raise: BoundRenderPipeline,
    drawing: ByMode,
}

impl Peak {
    pub fn new(canvas: &Canvas, world: &World, people: &Buffer) -> Result<Self, Error> {
        let sheet = Sheet::new(&canvas.gpu, world, 0.15, 1536, SUMS)?;
        let sums = Sums::new(canvas, sheet.size, &sheet.sight, people)?;
        let raise =
            shaders::PEAK_RAISE.render_pipeline(&canvas.gpu, combining(BlendOperation::Max), resources![sums.texture]);
        Ok(Self { sheet, sums, raise, drawing: ByMode::default() })
    }
}

impl Recalling for Peak {
    fn take_in(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder, start: Start) {
        self.sums.add_up(canvas, encoder);
        self.raise.draw(&mut render_pass(encoder, start, &self.sheet.texture, None, None), 4, 1);
    }
}

impl Layer for Peak {
    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let bound = resources![canvas.sight, canvas.corners, self.sheet.texture, canvas.smooth, self.sheet.sight];
        self.drawing.cover_ground(canvas, mode, pass, &shaders::PEAK, bound);
    }
}
