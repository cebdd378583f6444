//! The density field under the crowd: each person's density, blurred by a Gaussian; now, or at its highest so far.

use glam::UVec2;
use wgpu::{BlendFactor, BlendOperation, Buffer, TextureFormat, TextureView};

use super::{
    GroundLayer,
    context::{LazyPipelines, PassKind, RenderContext, ViewUniforms},
    history::{HistoryLayer, SceneTexture},
    shaders,
};
use crate::{
    Error, World,
    gpu::{BoundRenderPipeline, PassStart, RenderState, render_pass, resources},
};

/// The side of the texture of current density. It spans the viewport, so its cost does not grow with the scene.
pub(super) const TEXELS: u32 = 512;
/// Of a texture of the whole map: the least metres of a texel, and the most texels a side.
const MAP_TEXEL: f32 = 0.15;
const MAP_TEXELS: u32 = 1536;
const SUMS_FORMAT: TextureFormat = TextureFormat::Rg16Float;

fn blended_with(operation: BlendOperation) -> RenderState {
    let component = wgpu::BlendComponent { src_factor: BlendFactor::One, dst_factor: BlendFactor::One, operation };
    RenderState::quads(SUMS_FORMAT, Some(wgpu::BlendState { color: component, alpha: component }))
}

/// A texture of Gaussian splats: the sum of weight × density in red, and of weight in green.
struct WeightedSums {
    texture: TextureView,
    splats: BoundRenderPipeline,
}

impl WeightedSums {
    fn new(context: &RenderContext, size: UVec2, view_uniforms: &Buffer, people: &Buffer) -> Result<Self, Error> {
        let splats = shaders::DENSITY_SPLATS.render_pipeline(
            &context.gpu,
            blended_with(BlendOperation::Add),
            resources![*view_uniforms, *people],
        );
        Ok(Self { texture: context.gpu.texture("the density field", size, SUMS_FORMAT)?, splats })
    }

    fn add_up(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder) {
        self.splats.draw(
            &mut render_pass(encoder, PassStart::Cleared, &self.texture, None, None),
            4,
            context.buffers.slots * context.copies_on_map(),
        );
    }
}

pub(super) struct DensityOverlay {
    sums: WeightedSums,
    /// What the sums are drawn with.
    view_uniforms: Buffer,
    /// With levels, the uniforms for a texture of the whole map. In the picture one floor would lie over another.
    of_map: Option<ViewUniforms>,
    pipelines: LazyPipelines,
}

impl DensityOverlay {
    pub fn new(context: &RenderContext, world: &World) -> Result<Self, Error> {
        let size =
            if context.has_levels() { SceneTexture::size(world, MAP_TEXEL, MAP_TEXELS) } else { UVec2::splat(TEXELS) };
        let of_map = context.has_levels().then(|| ViewUniforms::for_scene_texture(world, size));
        let view_uniforms = match &of_map {
            Some(uniforms) => context.gpu.uniform("the density field", uniforms)?,
            None => context.view_uniforms.clone(),
        };
        Ok(Self {
            sums: WeightedSums::new(context, size, &view_uniforms, &context.buffers.people)?,
            view_uniforms,
            of_map,
            pipelines: LazyPipelines::default(),
        })
    }

    /// See `FrameParams::lag`.
    pub fn set_lag(&self, context: &RenderContext, lag: f32) {
        self.of_map.inspect(|uniforms| context.gpu.write(&self.view_uniforms, &[ViewUniforms { lag, ..*uniforms }]));
    }
}

impl GroundLayer for DensityOverlay {
    fn prepare(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder) {
        self.sums.add_up(context, encoder);
    }

    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings = resources![
            context.view_uniforms,
            context.ground.buffer,
            self.sums.texture,
            context.linear_sampler,
            self.view_uniforms
        ];
        self.pipelines.draw_on_ground(context, pass_kind, pass, &shaders::DENSITY, bindings);
    }
}

/// The highest density that each spot has had so far.
pub(super) struct PeakDensityOverlay {
    scene_texture: SceneTexture,
    sums: WeightedSums,
    raise: BoundRenderPipeline,
    pipelines: LazyPipelines,
}

impl PeakDensityOverlay {
    pub fn new(context: &RenderContext, world: &World, people: &Buffer) -> Result<Self, Error> {
        let scene_texture = SceneTexture::new(&context.gpu, world, MAP_TEXEL, MAP_TEXELS, SUMS_FORMAT)?;
        let sums = WeightedSums::new(context, scene_texture.size, &scene_texture.view_uniforms, people)?;
        let raise = shaders::PEAK_RAISE.render_pipeline(
            &context.gpu,
            blended_with(BlendOperation::Max),
            resources![sums.texture],
        );
        Ok(Self { scene_texture, sums, raise, pipelines: LazyPipelines::default() })
    }
}

impl HistoryLayer for PeakDensityOverlay {
    fn accumulate(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder, start: PassStart) {
        self.sums.add_up(context, encoder);
        self.raise.draw(&mut render_pass(encoder, start, &self.scene_texture.texture, None, None), 4, 1);
    }
}

impl GroundLayer for PeakDensityOverlay {
    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings = resources![
            context.view_uniforms,
            context.ground.buffer,
            self.scene_texture.texture,
            context.linear_sampler,
            self.scene_texture.view_uniforms
        ];
        self.pipelines.draw_on_ground(context, pass_kind, pass, &shaders::PEAK, bindings);
    }
}
