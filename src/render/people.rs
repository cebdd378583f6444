//! The crowd, straight from the simulation's people buffer.
//!
//! From the top a person is one quad, or in a huge crowd one pixel. In 3D a kernel advances each walk cycle and
//! sorts those in sight by their size on screen into three levels of detail, each drawn with one indirect call.

use glam::Vec2;
use wgpu::{Buffer, BufferUsages};

use super::{
    canvas::{Canvas, Mode, Sight},
    figure, shaders,
};
use crate::{
    Error,
    gpu::{BoundComputePipeline, BoundRenderPipeline, RenderState, resources, shared_struct},
};

/// So many people, at fewer pixels to the metre than this, are drawn as one pixel each.
const MANY: u32 = 30_000;
const FAR_OFF: f32 = 5.0;

pub(super) struct Flat {
    bodies: BoundRenderPipeline,
    dots: BoundRenderPipeline,
}

impl Flat {
    pub fn new(Canvas { gpu, sight, buffers, looks, .. }: &Canvas) -> Self {
        let points = RenderState { topology: wgpu::PrimitiveTopology::PointList, ..Mode::Flat.quads() };
        Self {
            bodies: shaders::PEOPLE.render_pipeline(
                gpu,
                Mode::Flat.quads(),
                resources![*sight, buffers.people, *looks],
            ),
            dots: shaders::DOTS.render_pipeline(gpu, points, resources![*sight, buffers.people, *looks]),
        }
    }

    pub fn draw(&self, canvas: &Canvas, sight: &Sight, pass: &mut wgpu::RenderPass) {
        match canvas.buffers.slots {
            slots @ MANY.. if sight.pixels_per_metre < FAR_OFF => self.dots.draw(pass, slots, 1),
            slots => self.bodies.draw(pass, 4, slots),
        }
    }
}

shared_struct! {
    /// What a figure carries from one picture to the next.
    Gait {
        /// Eased between the steps.
        facing: Vec2,
        /// In strides of two paces, from 0 to 1.
        phase: f32,
        speed: f32,
        id: u32,
        padding: u32,
    }
}

pub(super) struct Solid {
    pose: BoundComputePipeline,
    /// The arguments of the three draws, and what they are before anyone is counted.
    draws: Buffer,
    no_draws: Vec<[u32; 4]>,
    levels: Vec<BoundRenderPipeline>,
    shadows: BoundRenderPipeline,
}

impl Solid {
    pub fn new(Canvas { gpu, sight, buffers, looks, .. }: &Canvas) -> Result<Self, Error> {
        let gaits = gpu.zeroed::<Gait>("the walk cycles", buffers.slots as usize)?;
        let (mut levels, mut lists, mut no_draws) = (Vec::new(), Vec::new(), Vec::new());
        for mesh in figure::levels() {
            let (vertices, list) =
                (gpu.storage("the figure", &mesh)?, gpu.zeroed::<u32>("the people in sight", buffers.slots as usize)?);
            levels.push(shaders::FIGURES.render_pipeline(
                gpu,
                Mode::solids(),
                resources![*sight, buffers.people, *looks, gaits, list, vertices],
            ));
            lists.push(list);
            no_draws.push([mesh.len() as u32, 0, 0, 0]);
        }
        let usage = BufferUsages::INDIRECT | BufferUsages::STORAGE | BufferUsages::COPY_DST;
        let draws = gpu.buffer("the figures' draws", size_of_val(no_draws.as_slice()) as u64, usage)?;
        Ok(Self {
            pose: shaders::POSE
                .compute_pipeline(gpu, resources![*sight, buffers.people, gaits, draws, lists[0], lists[1], lists[2]]),
            shadows: shaders::SHADOWS.render_pipeline(
                gpu,
                Mode::Solid.quads(),
                resources![*sight, buffers.people, *looks],
            ),
            draws,
            no_draws,
            levels,
        })
    }

    pub fn prepare(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder) {
        canvas.gpu.write(&self.draws, &self.no_draws);
        self.pose.run(encoder, canvas.buffers.slots, None);
    }

    pub fn shade(&self, canvas: &Canvas, pass: &mut wgpu::RenderPass) {
        self.shadows.draw(pass, 4, canvas.buffers.slots);
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for (level, offset) in self.levels.iter().zip((0..).step_by(size_of::<[u32; 4]>())) {
            level.draw_indirect(pass, &self.draws, offset);
        }
    }
}
