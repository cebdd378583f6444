//! What all parts of the renderer share: the view uniforms, the common buffers, and the two kinds of render pass.

use std::ops::Range;

use glam::{Mat4, UVec2, UVec4, Vec2, Vec4};
use wgpu::{BindingResource, Buffer, CompareFunction, LoadOp, Operations, StoreOp, TextureFormat, TextureView};

use super::{
    FrameParams,
    display::DensityScale,
    meshes::SectionedMesh,
    palette::{Palette, Rgb, Theme, packed},
    shaders::{Lookup, PlacedShader},
};
use crate::{
    Error, World,
    gpu::{Bindable, BoundComputePipeline, BoundRenderPipeline, Gpu, RenderState, shared_struct},
    scene::Perspective,
    sim::cpd::gpu::Buffers,
};

pub(crate) const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// Multisampling in 3D. From the top there is none, because every shader anti-aliases its own edges.
const SAMPLES: u32 = 4;

shared_struct! {
    /// The `FrameParams` as the shaders read it.
    ViewUniforms {
        /// From metres relative to `centre` and `height` to clip space.
        matrix: Mat4,
        /// In xyz, the camera's position relative to `centre`; in w, the focal length in pixels.
        eye: Vec4,
        /// The packed colours of ground, obstacles, walls, goals, movers, zones, one-way lines and links.
        theme_colors: [UVec4; 2],
        centre: Vec2,
        /// At `centre`.
        pixels_per_metre: f32,
        pixels_per_point: f32,
        /// The simulated time shown.
        seconds: f32,
        /// Simulated seconds by which the people buffer is ahead of that.
        lag: f32,
        /// Simulated seconds since the previous frame.
        elapsed: f32,
        /// The side of a texel of the personal space map, in metres.
        texel: f32,
        /// A `Coloring`.
        coloring: u32,
        /// 1 if density is coloured in FEMA's bands, else 0.
        uses_fema_bands: u32,
        /// 1 in the light theme, else 0.
        is_light_theme: u32,
        /// The id of the person whose eyes the camera looks through, or 0.
        hidden_person: u32,
        /// In metres.
        wall_height: f32,
        /// The smallest standard deviation of a Gaussian, in metres, that the density texture resolves.
        min_blur: f32,
        /// The number of states. The state table repeats in blocks of this many rows.
        states: u32,
        /// The side of a cell of the index of charts, in metres.
        chart_cell: f32,
        /// The number of levels.
        levels: u32,
        /// The packed colour of what lies outside the floor.
        backdrop: u32,
        /// Of the point that the camera looks at, in metres.
        height: f32,
        padding: u32,
    }
}

impl ViewUniforms {
    pub(super) fn of(frame: &FrameParams, pixels: UVec2, world: &World, elapsed: f32) -> Self {
        let camera = frame.camera;
        let size = pixels.as_vec2();
        let Palette { backdrop, ground, obstacle, wall, goal, mover, zone, one_way, link, .. } =
            frame.display.theme.palette();
        Self {
            matrix: camera.matrix(size),
            eye: camera.eye().extend(camera.focal_length() * size.y),
            theme_colors: [[ground, obstacle, wall, goal], [mover, zone, one_way, link]]
                .map(|colors| colors.map(|color| packed(color, 255)).into()),
            centre: camera.centre,
            pixels_per_metre: size.y / camera.span,
            pixels_per_point: frame.pixels_per_point,
            seconds: frame.seconds as f32,
            lag: frame.lag,
            elapsed,
            texel: world.texel,
            coloring: frame.display.coloring as u32,
            uses_fema_bands: (frame.display.density_scale == DensityScale::Fema).into(),
            is_light_theme: (frame.display.theme == Theme::Light).into(),
            hidden_person: frame.hidden_person,
            wall_height: frame.display.wall_height,
            min_blur: camera.span * size.max_element() / size.y / super::density::TEXELS as f32,
            states: world.states.len() as u32,
            height: camera.height,
            chart_cell: world.building.index.cell,
            levels: world.building.levels.len() as u32,
            backdrop: packed(backdrop, 255),
            padding: 0,
        }
    }

    /// For drawing straight down into a `SceneTexture` of so many texels.
    pub(super) fn for_scene_texture(world: &World, texels: UVec2) -> Self {
        let scene = world.size;
        let pixels_per_metre = texels.x as f32 / scene.x;
        let matrix = Mat4::from_scale((2.0 / scene).extend(0.0));
        Self {
            matrix,
            centre: scene / 2.0,
            pixels_per_metre,
            pixels_per_point: 1.0,
            min_blur: 0.7 / pixels_per_metre,
            chart_cell: world.building.index.cell,
            levels: world.building.levels.len() as u32,
            ..Self::default()
        }
    }
}

/// The device and the buffers that several of the renderer's pipelines bind.
pub(super) struct RenderContext {
    pub gpu: Gpu,
    pub buffers: Buffers,
    pub view_uniforms: Buffer,
    /// For each row of the state table, its packed colour, with the size of its people in the fourth byte.
    pub appearances: Buffer,
    /// Where they are at the simulated time shown.
    pub moving_obstacles: Buffer,
    /// The triangles of the walkable ground, for overlays.
    pub ground: SectionedMesh,
    pub linear_sampler: wgpu::Sampler,
    /// Those of the view pass that is being drawn. `None` in a scene with one floor.
    pub placements: Option<Buffer>,
    /// The sections that it shows.
    pub shown_sections: Vec<Range<usize>>,
}

impl RenderContext {
    pub fn has_levels(&self) -> bool {
        self.placements.is_some()
    }

    /// The bindings of `levels.wgsl` that a shader reads. `None` in a scene with one floor.
    fn level_bindings(&self, shader: &PlacedShader) -> Option<Vec<BindingResource<'_>>> {
        let placements = self.placements.as_ref()?.resource();
        Some(match shader.lookup {
            Lookup::Sections => vec![placements],
            Lookup::Map => vec![placements, self.buffers.chart_cells.resource(), self.buffers.flights.resource()],
        })
    }

    pub fn pipeline(
        &self,
        shader: &PlacedShader,
        mut state: RenderState,
        bindings: &[BindingResource],
    ) -> BoundRenderPipeline {
        let Some(level_bindings) = self.level_bindings(shader) else {
            return shader.one_floor.render_pipeline(&self.gpu, state, bindings);
        };
        // With levels, a floor may hide what is painted on the ground.
        state.depth.iter_mut().for_each(|depth| depth.depth_compare = Some(CompareFunction::Greater));
        shader.levels.render_pipeline(&self.gpu, state, bindings).with_group(&self.gpu, &level_bindings)
    }

    pub fn compute_pipeline(&self, shader: &PlacedShader, bindings: &[BindingResource]) -> BoundComputePipeline {
        let Some(level_bindings) = self.level_bindings(shader) else {
            return shader.one_floor.compute_pipeline(&self.gpu, bindings);
        };
        shader.levels.compute_pipeline(&self.gpu, bindings).with_group(&self.gpu, &level_bindings)
    }

    /// How often each person is drawn into a texture of the map: with levels, also on the far side of a seam.
    pub fn copies_on_map(&self) -> u32 {
        1 + u32::from(self.has_levels())
    }
}

/// The two kinds of render pass. 3D has multisampling and a depth buffer, so it needs pipelines of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum PassKind {
    TopDown,
    ThreeD,
}

impl PassKind {
    pub fn of(perspective: Perspective) -> Self {
        if perspective == Perspective::Top { Self::TopDown } else { Self::ThreeD }
    }

    /// For quads on the ground, which are painted in order before anything that stands on it.
    pub fn quads(self) -> RenderState {
        let style = RenderState::quads(COLOR_FORMAT, Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING));
        match self {
            Self::TopDown => style,
            Self::ThreeD => {
                RenderState { samples: SAMPLES, ..style.with_depth(DEPTH_FORMAT, CompareFunction::Always, false) }
            }
        }
    }

    pub fn triangles(self) -> RenderState {
        RenderState { topology: wgpu::PrimitiveTopology::TriangleList, ..self.quads() }
    }

    /// For opaque, depth-tested meshes that stand on the ground.
    pub fn opaque_meshes() -> RenderState {
        RenderState {
            blend: None,
            culls_backs: true,
            ..Self::ThreeD.triangles().with_depth(DEPTH_FORMAT, CompareFunction::Greater, true)
        }
    }
}

/// The texture that a frame is drawn into.
pub(crate) struct RenderTarget {
    pub size: UVec2,
    pub color: TextureView,
    /// Created when 3D is first drawn.
    multisampled: Option<MultisampledAttachments>,
}

struct MultisampledAttachments {
    color: TextureView,
    depth: TextureView,
}

impl RenderTarget {
    pub fn new(gpu: &Gpu, size: UVec2) -> Result<Self, Error> {
        Ok(Self { size, color: gpu.texture("the picture", size, COLOR_FORMAT)?, multisampled: None })
    }

    /// Creates the attachments that this kind of pass needs. Call it before `begin_pass`.
    pub(super) fn prepare(&mut self, gpu: &Gpu, pass_kind: PassKind) -> Result<(), Error> {
        if pass_kind == PassKind::ThreeD && self.multisampled.is_none() {
            self.multisampled = Some(MultisampledAttachments {
                color: gpu.multisampled_texture(self.size, COLOR_FORMAT, SAMPLES)?,
                depth: gpu.multisampled_texture(self.size, DEPTH_FORMAT, SAMPLES)?,
            });
        }
        Ok(())
    }

    /// Without a backdrop it draws over the last pass, which only works from the top.
    pub(super) fn begin_pass<'encoder>(
        &self,
        encoder: &'encoder mut wgpu::CommandEncoder,
        pass_kind: PassKind,
        backdrop: Option<Rgb>,
    ) -> wgpu::RenderPass<'encoder> {
        let load = backdrop.map_or(LoadOp::Load, |backdrop| {
            let [r, g, b] = backdrop.map(|channel| f64::from(channel) / 255.0);
            LoadOp::Clear(wgpu::Color { r, g, b, a: 1.0 })
        });
        let (view, resolve_target, depth) = match (pass_kind, &self.multisampled) {
            (PassKind::ThreeD, Some(MultisampledAttachments { color, depth })) => {
                (color, Some(&self.color), Some(depth))
            }
            _ => (&self.color, None, None),
        };
        let ops =
            Operations { load, store: if pass_kind == PassKind::TopDown { StoreOp::Store } else { StoreOp::Discard } };
        let depth_ops = Some(Operations { load: LoadOp::Clear(0.0), store: StoreOp::Discard });
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target,
                ops,
            })],
            depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}

/// A pipeline for each kind of pass, created when it is first needed.
#[derive(Default)]
pub(super) struct LazyPipelines([std::cell::OnceCell<BoundRenderPipeline>; 2]);

impl LazyPipelines {
    pub fn get(&self, pass_kind: PassKind, make: impl FnOnce() -> BoundRenderPipeline) -> &BoundRenderPipeline {
        self.0[pass_kind as usize].get_or_init(make)
    }

    /// Runs a fragment shader over the walkable ground's triangles.
    pub fn draw_on_ground(
        &self,
        context: &RenderContext,
        pass_kind: PassKind,
        pass: &mut wgpu::RenderPass,
        shader: &PlacedShader,
        bindings: &[BindingResource],
    ) {
        let pipeline = self.get(pass_kind, || context.pipeline(shader, pass_kind.triangles(), bindings));
        context.ground.draw_triangles(pipeline, pass, &context.shown_sections);
    }
}
