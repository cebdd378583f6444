//! Moving obstacles and rigid bodies. Their meshes are rebuilt for each frame, and drawn with the shaders of the plan
//! and the walls.

use std::f32::consts::{PI, TAU};

use glam::Vec2;

use super::{
    context::{PassKind, RenderContext},
    figure::MeshVertex,
    layout::{Layout, ViewPass},
    link_shapes::polygon,
    meshes::{DynamicMesh, InSection},
    plan::{MOVER, filled, outlined, theme_color},
    shaders,
    walls::extruded,
};
use crate::{
    Error,
    world::{MovingObstacle, Piece, Pose},
};

/// The tessellation of a ball.
const MERIDIANS: u32 = 10;
const BANDS: u32 = 5;

/// Values of `MeshVertex::material` that `walls.wgsl` tells apart. Walls have 0.
pub(super) const MOVER_MATERIAL: u32 = 1;
pub(super) const BALL_MATERIAL: u32 = 2;

/// The heights of moving obstacles and of rigid bodies, as shares of the wall height.
pub(super) const MOVER_HEIGHT: f32 = 1.05;
pub(super) const BODY_HEIGHT: f32 = 0.6;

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
pub(super) fn sphere(centre: Vec2, radius: f32) -> impl Iterator<Item = MeshVertex> {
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

pub(super) struct Movers {
    /// From the top.
    fill: DynamicMesh,
    outline: DynamicMesh,
    /// In 3D.
    faces: DynamicMesh,
}

impl Movers {
    pub fn new() -> Self {
        Self {
            fill: DynamicMesh::new(&shaders::FILL, PassKind::TopDown.triangles()),
            outline: DynamicMesh::new(&shaders::STROKES, PassKind::TopDown.quads()),
            faces: DynamicMesh::new(&shaders::WALLS, PassKind::opaque_meshes()),
        }
    }

    /// Bodies are drawn where they were `lag` seconds before their poses, like the people.
    pub fn update_meshes<'world>(
        &mut self,
        context: &RenderContext,
        layout: &Layout,
        view_pass: &ViewPass,
        moving_obstacles: &[MovingObstacle],
        bodies: impl Iterator<Item = (&'world Piece, &'world Pose)>,
        lag: f32,
    ) -> Result<(), Error> {
        let moving_obstacles = moving_obstacles.iter().filter(|obstacle| obstacle.is_present()).map(|obstacle| {
            (obstacle.sides().map(|side| side.start).to_vec(), Solid3d::Prism { height: MOVER_HEIGHT })
        });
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
                    Solid3d::Prism { height: BODY_HEIGHT }
                },
            )
        });
        let mut top_vertices = Vec::new();
        let mut strokes = Vec::new();
        let mut vertices = Vec::new();
        for (outline, solid) in moving_obstacles.chain(bodies) {
            let middle = outline.iter().sum::<Vec2>() / outline.len() as f32;
            let footing = layout.footing_at(middle);
            if !view_pass.placements[footing.section].is_shown() {
                continue;
            }
            let section = footing.section as u32;
            let to_plan = footing.in_plan - middle;
            let area = polygon(outline.iter().map(|corner| *corner + to_plan));
            top_vertices.extend(filled(&area, theme_color(MOVER, 200)).map(|vertex| vertex.in_section(section)));
            strokes.extend(outlined(&area, theme_color(MOVER, 255), 1.5).map(|stroke| stroke.in_section(section)));
            match solid {
                Solid3d::Prism { height } => vertices.extend(
                    extruded(&area, height)
                        .into_iter()
                        .map(|face| MeshVertex { material: MOVER_MATERIAL, ..face.in_section(section) }),
                ),
                Solid3d::Ball { centre, radius } => {
                    vertices.extend(sphere(centre + to_plan, radius).map(|face| face.in_section(section)))
                }
            }
        }
        self.fill.upload(context, &top_vertices)?;
        self.outline.upload(context, &strokes)?;
        self.faces.upload(context, &vertices)
    }

    pub fn draw(&self, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        if pass_kind == PassKind::ThreeD {
            return self.faces.draw(pass);
        }
        self.fill.draw(pass);
        self.outline.draw(pass);
    }
}
