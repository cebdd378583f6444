//! Where people have walked: fading trails as lines through their last few positions, and traces of the whole run on a sheet.

use glam::Vec2;
use wgpu::{Buffer, TextureFormat};

use super::{
    Layer,
    canvas::{ByMode, Canvas, Mode},
    past::{Recalling, Sheet},
    shaders,
};
use crate::{
    Error, World,
    gpu::{BoundComputePipeline, BoundRenderPipeline, RenderState, Start, render_pass, resources, shared_struct},
};

/// How long a trail takes to fade.
pub(super) const TRAIL_SECONDS: f32 = 6.0;
/// Enough snapshots for that, at their shortest interval.
const TRAIL_MARKS: u32 = 14;

shared_struct! {
    /// Where someone was.
    Mark {
        position: Vec2,
        seconds: f32,
        id: u32,
    }
}

/// Each slot's latest marks, the newest first.
struct Marks {
    buffer: Buffer,
    time: Buffer,
    add: BoundComputePipeline,
}

impl Marks {
    fn new(canvas: &Canvas, people: &Buffer, each: u32) -> Result<Self, Error> {
        let gpu = &canvas.gpu;
        let time = gpu.uniform("the trails", &0f32)?;
        let buffer = gpu.zeroed::<Mark>("the trails", (canvas.buffers.slots.max(1) * each) as usize)?;
        Ok(Self { add: shaders::MARK.compute_pipeline(gpu, resources![time, *people, buffer]), buffer, time })
    }

    fn add(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder, start: Start) {
        if start == Start::Cleared {
            encoder.clear_buffer(&self.buffer, 0, None);
        }
        self.add.run(encoder, canvas.buffers.slots, None);
    }
}

pub(super) struct Trails {
    marks: Marks,
    drawing: ByMode,
}

impl Trails {
    pub fn new(canvas: &Canvas, people: &Buffer) -> Result<Self, Error> {
        Ok(Self { marks: Marks::new(canvas, people, TRAIL_MARKS)?, drawing: ByMode::default() })
    }
}

impl Recalling for Trails {
    const DEPTH: usize = TRAIL_MARKS as usize;

    fn note_time(&mut self, canvas: &Canvas, seconds: f32) {
        canvas.gpu.write(&self.marks.time, &[seconds]);
    }

    fn take_in(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder, start: Start) {
        self.marks.add(canvas, encoder, start);
    }
}

impl Layer for Trails {
    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let bound = resources![canvas.sight, canvas.buffers.people, canvas.looks, self.marks.buffer];
        let drawing = self.drawing.get(mode, || shaders::TRAILS.render_pipeline(&canvas.gpu, mode.quads(), bound));
        drawing.draw(pass, 2 * (TRAIL_MARKS + 1), canvas.buffers.slots);
    }
}

pub(super) struct Traces {
    marks: Marks,
    sheet: Sheet,
    extend: BoundRenderPipeline,
    drawing: ByMode,
}

impl Traces {
    pub fn new(canvas: &Canvas, world: &World, people: &Buffer) -> Result<Self, Error> {
        let (marks, sheet) =
            (Marks::new(canvas, people, 2)?, Sheet::new(&canvas.gpu, world, 0.025, 4096, TextureFormat::Rgba8Unorm)?);
        let style = RenderState::quads(TextureFormat::Rgba8Unorm, Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING));
        let extend = shaders::TRACES_EXTEND.render_pipeline(
            &canvas.gpu,
            style,
            resources![sheet.sight, *people, canvas.looks, marks.buffer],
        );
        Ok(Self { marks, sheet, extend, drawing: ByMode::default() })
    }
}

impl Recalling for Traces {
    fn take_in(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder, start: Start) {
        self.marks.add(canvas, encoder, start);
        self.extend.draw(&mut render_pass(encoder, start, &self.sheet.texture, None, None), 4, canvas.buffers.slots);
    }
}

impl Layer for Traces {
    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let bound = resources![canvas.sight, canvas.corners, self.sheet.texture, canvas.smooth, self.sheet.sight];
        self.drawing.cover_ground(canvas, mode, pass, &shaders::TRACES, bound);
    }
}
