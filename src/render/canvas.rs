//! What every layer draws with, and what it draws into.

use glam::{Mat4, UVec2, UVec4, Vec2, Vec4};
use wgpu::{Buffer, CompareFunction, LoadOp, Operations, StoreOp, TextureFormat, TextureView};

use super::{
    Shot,
    look::DensityScale,
    palette::{Palette, Rgb, Theme, packed},
};
use crate::{
    Error, World,
    gpu::{BoundRenderPipeline, Gpu, RenderState, Shader, shared_struct},
    scene::Perspective,
    sim::cpd::gpu::Buffers,
};

pub(crate) const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// In 3D. From the top, every layer smooths its own edges.
const SAMPLES: u32 = 4;

shared_struct! {
    /// A `Shot`, for the shaders.
    Sight {
        /// From metres about `centre` to clip space.
        matrix: Mat4,
        /// From `centre`; then the pixels that a metre covers at a metre's distance.
        eye: Vec4,
        /// The packed colours of ground, obstacles, walls, goals, movers and zones.
        inks: [UVec4; 2],
        centre: Vec2,
        /// At `centre`.
        pixels_per_metre: f32,
        pixels_per_point: f32,
        /// Simulated seconds: of the moment shown, from it to the buffer's state, and since the last picture.
        seconds: f32,
        lag: f32,
        elapsed: f32,
        texel: f32,
        coloring: u32,
        /// These two are 1 or 0.
        fema: u32,
        light: u32,
        /// The id of the person whose eyes these are, or 0.
        unseen: u32,
        wall_height: f32,
        /// The least blur, in metres, that a texture of sums resolves.
        finest_blur: f32,
        /// As the stage has it.
        states: u32,
        /// 1 if people's `impatience` holds the kilonewtons that press on them, else 0.
        has_contact: f32,
    }
}

impl Sight {
    pub(super) fn of(shot: &Shot, pixels: UVec2, world: &World, elapsed: f32) -> Self {
        let (camera, size) = (shot.camera, pixels.as_vec2());
        let Palette { ground, obstacle, wall, goal, mover, zone, .. } = shot.look.theme.palette();
        Self {
            matrix: camera.matrix(size),
            eye: camera.eye().extend(camera.focal_length() * size.y),
            inks: [[ground, obstacle, wall, goal], [mover, zone, zone, zone]]
                .map(|inks| inks.map(|ink| packed(ink, 255)).into()),
            centre: camera.centre,
            pixels_per_metre: size.y / camera.span,
            pixels_per_point: shot.pixels_per_point,
            seconds: shot.seconds as f32,
            lag: shot.lag,
            elapsed,
            texel: world.texel,
            coloring: shot.look.coloring as u32,
            fema: (shot.look.density_scale == DensityScale::Fema).into(),
            light: (shot.look.theme == Theme::Light).into(),
            unseen: shot.unseen,
            wall_height: shot.look.wall_height,
            finest_blur: camera.span * size.max_element() / size.y / super::density::TEXELS as f32,
            states: world.states.len() as u32,
            has_contact: (!world.is_centroidal()).into(),
        }
    }

    /// Straight down on a texture that spans the whole scene.
    pub(super) fn of_sheet(scene: Vec2, texels: UVec2) -> Self {
        let pixels_per_metre = texels.x as f32 / scene.x;
        let matrix = Mat4::from_scale((2.0 / scene).extend(0.0));
        Self {
            matrix,
            centre: scene / 2.0,
            pixels_per_metre,
            pixels_per_point: 1.0,
            finest_blur: 0.7 / pixels_per_metre,
            ..Self::default()
        }
    }
}

pub(super) struct Canvas {
    pub gpu: Gpu,
    pub buffers: Buffers,
    pub sight: Buffer,
    /// For each row of the tables, its colour, with its people's size in the fourth byte.
    pub looks: Buffer,
    /// At the moment shown.
    pub moving_obstacles: Buffer,
    /// The plan's triangles, the ground's first.
    pub corners: Buffer,
    pub ground_corners: u32,
    pub smooth: wgpu::Sampler,
}

/// The two kinds of render pass, which need pipelines of their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Flat,
    Solid,
}

impl Mode {
    pub fn of(perspective: Perspective) -> Self {
        if perspective == Perspective::Top { Self::Flat } else { Self::Solid }
    }

    /// For quads on the ground, which are painted in order before anything that stands on it.
    pub fn quads(self) -> RenderState {
        let style = RenderState::quads(FORMAT, Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING));
        match self {
            Self::Flat => style,
            Self::Solid => RenderState { samples: SAMPLES, ..style.with_depth(DEPTH, CompareFunction::Always, false) },
        }
    }

    pub fn triangles(self) -> RenderState {
        RenderState { topology: wgpu::PrimitiveTopology::TriangleList, ..self.quads() }
    }

    /// For the faces of things that stand on the ground.
    pub fn solids() -> RenderState {
        RenderState {
            blend: None,
            culls_backs: true,
            ..Self::Solid.triangles().with_depth(DEPTH, CompareFunction::Greater, true)
        }
    }
}

/// A picture's texture.
pub(crate) struct Target {
    pub size: UVec2,
    pub color: TextureView,
    /// Multisampled colour and depth, made when 3D is first drawn.
    solid: Option<[TextureView; 2]>,
}

impl Target {
    pub fn new(gpu: &Gpu, size: UVec2) -> Result<Self, Error> {
        Ok(Self { size, color: gpu.texture("the picture", size, FORMAT)?, solid: None })
    }

    /// Comes before `pass`.
    pub(super) fn prepare(&mut self, gpu: &Gpu, mode: Mode) -> Result<(), Error> {
        if mode == Mode::Solid && self.solid.is_none() {
            self.solid = Some([gpu.samples(self.size, FORMAT, SAMPLES)?, gpu.samples(self.size, DEPTH, SAMPLES)?]);
        }
        Ok(())
    }

    pub(super) fn pass<'encoder>(
        &self,
        encoder: &'encoder mut wgpu::CommandEncoder,
        mode: Mode,
        backdrop: Rgb,
    ) -> wgpu::RenderPass<'encoder> {
        let [r, g, b] = backdrop.map(|channel| f64::from(channel) / 255.0);
        let load = LoadOp::Clear(wgpu::Color { r, g, b, a: 1.0 });
        let (view, resolve_target, depth) = match (mode, &self.solid) {
            (Mode::Solid, Some([color, depth])) => (color, Some(&self.color), Some(depth)),
            _ => (&self.color, None, None),
        };
        let ops = Operations { load, store: if mode == Mode::Flat { StoreOp::Store } else { StoreOp::Discard } };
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

/// A pipeline for each mode, made when first needed.
#[derive(Default)]
pub(super) struct ByMode([std::cell::OnceCell<BoundRenderPipeline>; 2]);

impl ByMode {
    pub fn get(&self, mode: Mode, make: impl FnOnce() -> BoundRenderPipeline) -> &BoundRenderPipeline {
        self.0[mode as usize].get_or_init(make)
    }

    /// Draws an underlay on the ground's triangles.
    pub fn cover_ground(
        &self,
        canvas: &Canvas,
        mode: Mode,
        pass: &mut wgpu::RenderPass,
        shader: &Shader,
        bound: &[wgpu::BindingResource],
    ) {
        self.get(mode, || shader.render_pipeline(&canvas.gpu, mode.triangles(), bound)).draw(
            pass,
            canvas.ground_corners,
            1,
        );
    }
}
