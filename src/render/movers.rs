//! Moving obstacles and rigid bodies. Their meshes are rebuilt for each frame, and drawn with the shaders of the plan
//! and the walls.

use std::f32::consts::{PI, TAU};

use geo::{MultiPolygon, Polygon};
use glam::Vec2;
use wgpu::Buffer;

use super::{
    context::{PassKind, RenderContext},
    figure::MeshVertex,
    plan::{MOVER, PlanStroke, PlanVertex, filled, outlined, theme_color},
    shaders,
    walls::extruded,
};
use crate::{
    Error,
    gpu::{BoundRenderPipeline, Gpu, Shader, resources},
    scene::limits::BODY_CORNERS,
    world::{MovingObstacle, Piece, Pose},
};

/// Upper bounds for one obstacle or body: its sides, the vertices of its top, and the vertices of its 3D mesh.
const MAX_SIDES: u32 = BODY_CORNERS as u32;
const MAX_TOP_VERTICES: u32 = 3 * MAX_SIDES;
const MAX_MESH_VERTICES: u32 = 6 * MERIDIANS * BANDS;
/// The tessellation of a ball, which has the largest mesh.
const MERIDIANS: u32 = 10;
const BANDS: u32 = 5;
const _: () = assert!(MAX_MESH_VERTICES >= 9 * MAX_SIDES);

/// Values of `MeshVertex::material` that `walls.wgsl` tells apart. Walls have 0.
pub(super) const MOVER_MATERIAL: u32 = 1;
pub(super) const BALL_MATERIAL: u32 = 2;

enum Solid3d {
    /// `height` is a share of the walls' height.
    Prism {
        height: f32,
    },
    Ball {
        centre: Vec2,
        radius: f32,
    },
}

/// A ball that rests on the floor. Unlike those of walls, its heights are in metres.
fn sphere(centre: Vec2, radius: f32) -> impl Iterator<Item = MeshVertex> {
    let quads = (0..MERIDIANS).flat_map(|meridian| (0..BANDS).map(move |band| (meridian, band)));
    let corners = quads.flat_map(|(x, y)| [(x, y), (x + 1, y), (x + 1, y + 1), (x, y), (x + 1, y + 1), (x, y + 1)]);
    corners.map(move |(meridian, band)| {
        let (out, down) = (PI * band as f32 / BANDS as f32).sin_cos();
        let normal = (Vec2::from_angle(TAU * meridian as f32 / MERIDIANS as f32) * out).extend(-down);
        MeshVertex {
            position: centre.extend(radius) + normal * radius,
            normal,
            material: BALL_MATERIAL,
            ..MeshVertex::default()
        }
    })
}

/// A pipeline with the buffer that it draws, of which the first `count` elements are in use.
struct DynamicMesh {
    pipeline: BoundRenderPipeline,
    buffer: Buffer,
    count: u32,
}

impl DynamicMesh {
    fn upload<Element: bytemuck::Pod>(&mut self, gpu: &Gpu, elements: &[Element]) {
        gpu.write(&self.buffer, elements);
        self.count = elements.len() as u32;
    }
}

pub(super) struct Movers {
    /// From the top.
    fill: DynamicMesh,
    outline: DynamicMesh,
    /// In 3D.
    faces: DynamicMesh,
}

impl Movers {
    pub fn new(RenderContext { gpu, view_uniforms, .. }: &RenderContext, count: usize) -> Result<Self, Error> {
        let label = "the moving obstacles";
        let capacity = |each: u32| count * each as usize;
        let top_vertices = gpu.zeroed::<PlanVertex>(label, capacity(MAX_TOP_VERTICES))?;
        let strokes = gpu.zeroed::<PlanStroke>(label, capacity(MAX_SIDES))?;
        let vertices = gpu.zeroed::<MeshVertex>(label, capacity(MAX_MESH_VERTICES))?;
        let mesh = |shader: &Shader, state, buffer: Buffer| DynamicMesh {
            pipeline: shader.render_pipeline(gpu, state, resources![*view_uniforms, buffer]),
            buffer,
            count: 0,
        };
        Ok(Self {
            fill: mesh(&shaders::FILL, PassKind::TopDown.triangles(), top_vertices),
            outline: mesh(&shaders::STROKES, PassKind::TopDown.quads(), strokes),
            faces: mesh(&shaders::WALLS, PassKind::opaque_meshes(), vertices),
        })
    }

    /// Bodies are drawn where they were `lag` seconds before their poses, like the people.
    pub fn update_meshes<'world>(
        &mut self,
        context: &RenderContext,
        moving_obstacles: &[MovingObstacle],
        bodies: impl Iterator<Item = (&'world Piece, &'world Pose)>,
        lag: f32,
    ) {
        let moving_obstacles = moving_obstacles
            .iter()
            .filter(|obstacle| obstacle.is_present())
            .map(|obstacle| (obstacle.sides().map(|side| side.start).to_vec(), Solid3d::Prism { height: 1.05 }));
        let bodies = bodies.map(|(piece, pose)| {
            let shown = Pose {
                centre: pose.centre - pose.velocity * lag,
                axis: Vec2::from_angle(-pose.spin * lag).rotate(pose.axis),
                ..*pose
            };
            (
                piece.outline(&shown),
                if piece.is_ball {
                    Solid3d::Ball { centre: shown.centre, radius: piece.radius }
                } else {
                    Solid3d::Prism { height: 0.6 }
                },
            )
        });
        let mut top_vertices = Vec::new();
        let mut strokes = Vec::new();
        let mut vertices = Vec::new();
        for (outline, solid) in moving_obstacles.chain(bodies) {
            let area = MultiPolygon::from(Polygon::new(
                outline.iter().map(|corner| <(f64, f64)>::from(corner.as_dvec2())).collect(),
                Vec::new(),
            ));
            top_vertices.extend(filled(&area, theme_color(MOVER, 200)));
            strokes.extend(outlined(&area, theme_color(MOVER, 255), 1.5));
            match solid {
                Solid3d::Prism { height } => vertices.extend(
                    extruded(&area, height).into_iter().map(|face| MeshVertex { material: MOVER_MATERIAL, ..face }),
                ),
                Solid3d::Ball { centre, radius } => vertices.extend(sphere(centre, radius)),
            }
        }
        self.fill.upload(&context.gpu, &top_vertices);
        self.outline.upload(&context.gpu, &strokes);
        self.faces.upload(&context.gpu, &vertices);
    }

    pub fn draw(&self, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        if pass_kind == PassKind::ThreeD {
            return self.faces.pipeline.draw(pass, self.faces.count, 1);
        }
        self.fill.pipeline.draw(pass, self.fill.count, 1);
        self.outline.pipeline.draw(pass, 4, self.outline.count);
    }
}
