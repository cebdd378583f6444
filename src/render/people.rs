//! The crowd, straight from the simulation's people buffer.
//!
//! From the top a person is one quad, or in a huge crowd one pixel. In 3D a compute pass advances each walk cycle and
//! sorts the visible people by their size on screen into three levels of detail, each drawn with one indirect call.
//! Wheelchairs take a fourth.

use glam::{Vec2, Vec3};
use wgpu::{Buffer, BufferUsages};

use super::{
    context::{PassKind, RenderContext, ViewUniforms},
    figure, shaders, wheelchair,
};
use crate::{
    Error,
    gpu::{BoundComputePipeline, BoundRenderPipeline, RenderState, resources, shared_struct},
    world::{CompiledState, Posture, World},
};

/// A crowd of at least this many slots, seen at fewer than this many pixels to the metre, is drawn as one pixel each.
const DOTS_MIN_PEOPLE: u32 = 30_000;
const DOTS_MAX_PIXELS_PER_METRE: f32 = 5.0;

pub(super) struct TopDownPeople {
    bodies: BoundRenderPipeline,
    dots: BoundRenderPipeline,
}

impl TopDownPeople {
    pub fn new(context: &RenderContext) -> Self {
        let points = RenderState { topology: wgpu::PrimitiveTopology::PointList, ..PassKind::TopDown.quads() };
        let bindings = resources![context.view_uniforms, context.buffers.people, context.appearances];
        Self {
            bodies: context.pipeline(&shaders::PEOPLE, PassKind::TopDown.quads(), bindings),
            dots: context.pipeline(&shaders::DOTS, points, bindings),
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
        /// Where their feet are shown.
        position: Vec3,
        /// From 0 on the flat to 1 on steps. It is smoothed over time.
        climbing: f32,
        /// Smoothed over time, like `speed`.
        facing: Vec2,
        /// In strides of two paces, from 0 to 1.
        phase: f32,
        speed: f32,
        /// Whose it is. The cycle starts again when someone else takes the slot.
        id: u32,
        /// From 0 for upright to 1 for seated. It is smoothed too, so that people are seen to sit down and get up.
        sitting: f32,
        /// That of their state: see `pose_of`.
        pose: u32,
        padding: u32,
    }
}

/// How someone's figure is posed.
pub(super) const UPRIGHT: u32 = 0;
const SEATED: u32 = 1;
pub(super) const IN_WHEELCHAIR: u32 = 2;

/// The lists of people to draw: one for each level of detail, and then one for wheelchairs.
pub(super) const LISTS: u32 = 4;

fn pose_of(state: &CompiledState) -> u32 {
    match state.posture {
        _ if state.is_in_wheelchair() => IN_WHEELCHAIR,
        Posture::Seated => SEATED,
        Posture::Walking | Posture::Standing => UPRIGHT,
    }
}

/// Whether people in this state are drawn sitting.
pub(crate) fn is_sitting(state: &CompiledState) -> bool {
    pose_of(state) != UPRIGHT
}

pub(super) struct Figures3d {
    pose: BoundComputePipeline,
    /// The arguments of the indirect draws, whose instance counts `pose` fills in.
    draw_args: Buffer,
    /// The same with no instances, to reset them for each frame.
    empty_draw_args: Vec<[u32; 4]>,
    /// One for each list.
    meshes: Vec<BoundRenderPipeline>,
    shadows: BoundRenderPipeline,
}

impl Figures3d {
    pub fn new(context: &RenderContext, world: &World) -> Result<Self, Error> {
        let RenderContext { gpu, view_uniforms, buffers, appearances, .. } = context;
        let poses = gpu.storage("the postures", &world.states.iter().map(pose_of).collect::<Vec<_>>())?;
        let gaits = gpu.zeroed::<Gait>("the walk cycles", buffers.slots as usize)?;
        // A binding starts at a multiple of 256 bytes.
        let list_length = buffers.slots.max(1).next_multiple_of(64);
        let lists = gpu.zeroed::<u32>("the people in sight", (LISTS * list_length) as usize)?;
        let list = |index: usize| {
            let offset = (index * list_length as usize * size_of::<u32>()) as u64;
            wgpu::BufferBinding { buffer: &lists, offset, size: None }
        };
        let mut meshes = Vec::new();
        let mut empty_draw_args = Vec::new();
        for mesh in figure::levels() {
            let vertices = gpu.storage("the figure", &mesh)?;
            meshes.push(shaders::FIGURES.render_pipeline(
                gpu,
                PassKind::opaque_meshes(),
                resources![*view_uniforms, buffers.people, *appearances, gaits, list(meshes.len()), vertices],
            ));
            empty_draw_args.push([mesh.len() as u32, 0, 0, 0]);
        }
        if world.states.iter().any(|state| pose_of(state) == IN_WHEELCHAIR) {
            let mesh = wheelchair::mesh();
            let vertices = gpu.storage("the wheelchair", &mesh)?;
            meshes.push(shaders::WHEELCHAIRS.render_pipeline(
                gpu,
                PassKind::opaque_meshes(),
                resources![*view_uniforms, gaits, list(meshes.len()), vertices],
            ));
            empty_draw_args.push([mesh.len() as u32, 0, 0, 0]);
        }
        let usage = BufferUsages::INDIRECT | BufferUsages::STORAGE | BufferUsages::COPY_DST;
        let draw_args = gpu.buffer("the figures' draws", size_of_val(empty_draw_args.as_slice()) as u64, usage)?;
        Ok(Self {
            pose: context.compute_pipeline(
                &shaders::POSE,
                resources![*view_uniforms, buffers.people, gaits, draw_args, lists, poses],
            ),
            shadows: context.pipeline(
                &shaders::SHADOWS,
                PassKind::ThreeD.quads(),
                resources![*view_uniforms, buffers.people, *appearances, gaits],
            ),
            draw_args,
            empty_draw_args,
            meshes,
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
        for (mesh, offset) in self.meshes.iter().zip((0..).step_by(size_of::<[u32; 4]>())) {
            mesh.draw_indirect(pass, &self.draw_args, offset);
        }
    }
}
