//! Where people have walked. Trails are fading ribbons through each person's last few positions. Traces cover the whole
//! run, and accumulate in a texture.

use glam::Vec2;
use wgpu::{Buffer, TextureFormat};

use super::{
    GroundLayer,
    context::{LazyPipelines, PassKind, RenderContext},
    history::{HistoryLayer, SceneTexture},
    shaders,
};
use crate::{
    Error, World,
    gpu::{BoundComputePipeline, BoundRenderPipeline, PassStart, RenderState, render_pass, resources, shared_struct},
};

/// How long a trail takes to fade.
pub(super) const TRAIL_SECONDS: f32 = 6.0;
/// Enough snapshots to cover that time, at their shortest interval.
const TRAIL_POINTS: u32 = 14;

shared_struct! {
    /// Where someone was at a snapshot. The id tells whether the slot has since passed to someone else.
    PathPoint {
        position: Vec2,
        seconds: f32,
        id: u32,
    }
}

/// Each slot's latest path points, the newest first.
struct PathPoints {
    buffer: Buffer,
    /// The simulated time of the points that are added next.
    time: Buffer,
    add: BoundComputePipeline,
}

impl PathPoints {
    fn new(context: &RenderContext, people: &Buffer, points_per_slot: u32) -> Result<Self, Error> {
        let gpu = &context.gpu;
        let time = gpu.uniform("the trails", &0f32)?;
        let buffer =
            gpu.zeroed::<PathPoint>("the trails", (context.buffers.slots.max(1) * points_per_slot) as usize)?;
        Ok(Self {
            add: shaders::PUSH_PATH_POINT.compute_pipeline(gpu, resources![time, *people, buffer]),
            buffer,
            time,
        })
    }

    fn add(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder, start: PassStart) {
        if start == PassStart::Cleared {
            encoder.clear_buffer(&self.buffer, 0, None);
        }
        self.add.run(encoder, context.buffers.slots, None);
    }
}

pub(super) struct Trails {
    points: PathPoints,
    pipelines: LazyPipelines,
}

impl Trails {
    pub fn new(context: &RenderContext, people: &Buffer) -> Result<Self, Error> {
        Ok(Self { points: PathPoints::new(context, people, TRAIL_POINTS)?, pipelines: LazyPipelines::default() })
    }
}

impl HistoryLayer for Trails {
    const MAX_SNAPSHOTS: usize = TRAIL_POINTS as usize;

    fn set_snapshot_time(&mut self, context: &RenderContext, seconds: f32) {
        context.gpu.write(&self.points.time, &[seconds]);
    }

    fn accumulate(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder, start: PassStart) {
        self.points.add(context, encoder, start);
    }
}

impl GroundLayer for Trails {
    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings =
            resources![context.view_uniforms, context.buffers.people, context.appearances, self.points.buffer];
        let pipelines =
            self.pipelines.get(pass_kind, || context.pipeline(&shaders::TRAILS, pass_kind.quads(), bindings));
        pipelines.draw(pass, 2 * (TRAIL_POINTS + 1), context.buffers.slots);
    }
}

pub(super) struct Traces {
    points: PathPoints,
    scene_texture: SceneTexture,
    extend: BoundRenderPipeline,
    pipelines: LazyPipelines,
}

impl Traces {
    pub fn new(context: &RenderContext, world: &World, people: &Buffer) -> Result<Self, Error> {
        let points = PathPoints::new(context, people, 2)?;
        let scene_texture = SceneTexture::new(&context.gpu, world, 0.025, 4096, TextureFormat::Rgba8Unorm)?;
        let style = RenderState::quads(TextureFormat::Rgba8Unorm, Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING));
        let extend = context.pipeline(
            &shaders::TRACES_EXTEND,
            style,
            resources![scene_texture.view_uniforms, *people, context.appearances, points.buffer],
        );
        Ok(Self { points, scene_texture, extend, pipelines: LazyPipelines::default() })
    }
}

impl HistoryLayer for Traces {
    fn accumulate(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder, start: PassStart) {
        self.points.add(context, encoder, start);
        self.extend.draw(
            &mut render_pass(encoder, start, &self.scene_texture.texture, None, None),
            4,
            context.buffers.slots * context.copies_on_map(),
        );
    }
}

impl GroundLayer for Traces {
    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings = resources![
            context.view_uniforms,
            context.ground.buffer,
            self.scene_texture.texture,
            context.linear_sampler,
            self.scene_texture.view_uniforms
        ];
        self.pipelines.draw_on_ground(context, pass_kind, pass, &shaders::TRACES, bindings);
    }
}
