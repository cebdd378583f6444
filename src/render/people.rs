//! The crowd, straight from the simulation's people buffer.
//!
//! From the top a person is one quad, or in a huge crowd one pixel. In 3D a compute pass advances each walk cycle and
//! sorts the visible people by their size on screen into three levels of detail, each drawn with one indirect call.

use glam::Vec2;
use wgpu::{Buffer, BufferUsages};

use super::{
    context::{PassKind, RenderContext, ViewUniforms},
    figure, shaders,
};
use crate::{
    Error,
    gpu::{BoundComputePipeline, BoundRenderPipeline, RenderState, resources, shared_struct},
    world::{Posture, World},
};

/// A crowd of at least this many slots, seen at fewer than this many pixels to the metre, is drawn as one pixel each.
const DOTS_MIN_PEOPLE: u32 = 30_000;
const DOTS_MAX_PIXELS_PER_METRE: f32 = 5.0;

pub(super) struct TopDownPeople {
    bodies: BoundRenderPipeline,
    dots: BoundRenderPipeline,
}

impl TopDownPeople {
    pub fn new(RenderContext { gpu, view_uniforms, buffers, appearances, .. }: &RenderContext) -> Self {
        let points = RenderState { topology: wgpu::PrimitiveTopology::PointList, ..PassKind::TopDown.quads() };
        Self {
            bodies: shaders::PEOPLE.render_pipeline(
                gpu,
                PassKind::TopDown.quads(),
                resources![*view_uniforms, buffers.people, *appearances],
            ),
            dots: shaders::DOTS.render_pipeline(gpu, points, resources![*view_uniforms, buffers.people, *appearances]),
        }
    }

    pub fn draw(&self, context: &RenderContext, view_uniforms: &ViewUniforms, pass: &mut wgpu::RenderPass) {
        match context.buffers.slots {
            slots @ DOTS_MIN_PEOPLE.. if view_uniforms.pixels_per_metre < DOTS_MAX_PIXELS_PER_METRE => {
                self.dots.draw(pass, slots, 1)
            }
            slots => self.bodies.draw(pass, 4, slots),
        }
    }
}

shared_struct! {
    /// The state of a figure's walk cycle, which lasts from one frame to the next.
    Gait {
        /// Smoothed over time, like `speed`.
        facing: Vec2,
        /// In strides of two paces, from 0 to 1.
        phase: f32,
        speed: f32,
        /// Whose it is. The cycle starts again when someone else takes the slot.
        id: u32,
        /// From 0 for upright to 1 for seated. It is smoothed too, so that people are seen to sit down and get up.
        sitting: f32,
    }
}

pub(super) struct Figures3d {
    pose: BoundComputePipeline,
    /// The arguments of the three indirect draws, whose instance counts `pose` fills in.
    draw_args: Buffer,
    /// The same with no instances, to reset them for each frame.
    empty_draw_args: Vec<[u32; 4]>,
    levels: Vec<BoundRenderPipeline>,
    shadows: BoundRenderPipeline,
}

impl Figures3d {
    pub fn new(context: &RenderContext, world: &World) -> Result<Self, Error> {
        let RenderContext { gpu, view_uniforms, buffers, appearances, .. } = context;
        let sitting: Vec<f32> = world.states.iter().map(|state| f32::from(state.posture == Posture::Seated)).collect();
        let sitting = gpu.storage("the postures", &sitting)?;
        let gaits = gpu.zeroed::<Gait>("the walk cycles", buffers.slots as usize)?;
        let mut levels = Vec::new();
        let mut lists = Vec::new();
        let mut empty_draw_args = Vec::new();
        for mesh in figure::levels() {
            let vertices = gpu.storage("the figure", &mesh)?;
            let list = gpu.zeroed::<u32>("the people in sight", buffers.slots as usize)?;
            levels.push(shaders::FIGURES.render_pipeline(
                gpu,
                PassKind::opaque_meshes(),
                resources![*view_uniforms, buffers.people, *appearances, gaits, list, vertices],
            ));
            lists.push(list);
            empty_draw_args.push([mesh.len() as u32, 0, 0, 0]);
        }
        let usage = BufferUsages::INDIRECT | BufferUsages::STORAGE | BufferUsages::COPY_DST;
        let draw_args = gpu.buffer("the figures' draws", size_of_val(empty_draw_args.as_slice()) as u64, usage)?;
        Ok(Self {
            pose: shaders::POSE.compute_pipeline(
                gpu,
                resources![*view_uniforms, buffers.people, gaits, draw_args, lists[0], lists[1], lists[2], sitting],
            ),
            shadows: shaders::SHADOWS.render_pipeline(
                gpu,
                PassKind::ThreeD.quads(),
                resources![*view_uniforms, buffers.people, *appearances, gaits],
            ),
            draw_args,
            empty_draw_args,
            levels,
        })
    }

    pub fn prepare(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder) {
        context.gpu.write(&self.draw_args, &self.empty_draw_args);
        self.pose.run(encoder, context.buffers.slots, None);
    }

    pub fn draw_shadows(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        self.shadows.draw(pass, 4, context.buffers.slots);
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for (level, offset) in self.levels.iter().zip((0..).step_by(size_of::<[u32; 4]>())) {
            level.draw_indirect(pass, &self.draw_args, offset);
        }
    }
}
