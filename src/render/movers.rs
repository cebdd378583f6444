//! Moving obstacles and rigid bodies, shaped anew for each picture and drawn with the shaders of the plan and the walls.

use std::f32::consts::{PI, TAU};

use geo::{MultiPolygon, Polygon};
use glam::Vec2;
use wgpu::Buffer;

use super::{
    canvas::{Canvas, Mode},
    figure::Vertex,
    plan::{Corner, MOVER, Stroke, filled, ink, outlined},
    shaders,
    walls::extruded,
};
use crate::{
    Error,
    gpu::{BoundRenderPipeline, resources},
    scene::limits::BODY_CORNERS,
    world::{MovingObstacle, Piece, Pose},
};

/// For one of them, at most: its sides, the corners of its top's triangles, and the vertices of all its faces.
const SIDES: u32 = BODY_CORNERS as u32;
const CORNERS: u32 = 3 * SIDES;
const VERTICES: u32 = 6 * MERIDIANS * BANDS;
/// Of a ball, which has the most.
const MERIDIANS: u32 = 10;
const BANDS: u32 = 5;
const _: () = assert!(VERTICES >= 9 * SIDES);

enum Form {
    /// With its height, as a share of a wall's.
    Prism(f32),
    /// With its centre and radius.
    Ball(Vec2, f32),
}

/// On the floor. Unlike those of walls, its heights are in metres.
fn sphere(centre: Vec2, radius: f32) -> impl Iterator<Item = Vertex> {
    let quads = (0..MERIDIANS).flat_map(|meridian| (0..BANDS).map(move |band| (meridian, band)));
    let corners = quads.flat_map(|(x, y)| [(x, y), (x + 1, y), (x + 1, y + 1), (x, y), (x + 1, y + 1), (x, y + 1)]);
    corners.map(move |(meridian, band)| {
        let (out, down) = (PI * band as f32 / BANDS as f32).sin_cos();
        let normal = (Vec2::from_angle(TAU * meridian as f32 / MERIDIANS as f32) * out).extend(-down);
        Vertex { position: centre.extend(radius) + normal * radius, normal, material: 2, ..Vertex::default() }
    })
}

pub(super) struct Movers {
    buffers: [Buffer; 3],
    fill: BoundRenderPipeline,
    outline: BoundRenderPipeline,
    faces: BoundRenderPipeline,
    counts: [u32; 3],
}

impl Movers {
    pub fn new(Canvas { gpu, sight, .. }: &Canvas, count: usize) -> Result<Self, Error> {
        let (label, room) = ("the moving obstacles", |each: u32| count * each as usize);
        let (corners, strokes) =
            (gpu.zeroed::<Corner>(label, room(CORNERS))?, gpu.zeroed::<Stroke>(label, room(SIDES))?);
        let vertices = gpu.zeroed::<Vertex>(label, room(VERTICES))?;
        Ok(Self {
            fill: shaders::FILL.render_pipeline(gpu, Mode::Flat.triangles(), resources![*sight, corners]),
            outline: shaders::STROKES.render_pipeline(gpu, Mode::Flat.quads(), resources![*sight, strokes]),
            faces: shaders::WALLS.render_pipeline(gpu, Mode::solids(), resources![*sight, vertices]),
            buffers: [corners, strokes, vertices],
            counts: [0; 3],
        })
    }

    /// Bodies are shown as they were `lag` seconds before their poses.
    pub fn shape<'world>(
        &mut self,
        canvas: &Canvas,
        moving_obstacles: &[MovingObstacle],
        bodies: impl Iterator<Item = (&'world Piece, &'world Pose)>,
        lag: f32,
    ) {
        let moving_obstacles = moving_obstacles
            .iter()
            .filter(|obstacle| obstacle.is_present())
            .map(|obstacle| (obstacle.sides().map(|side| side.start).to_vec(), Form::Prism(1.05)));
        let bodies = bodies.map(|(piece, pose)| {
            let shown = Pose {
                centre: pose.centre - pose.velocity * lag,
                axis: Vec2::from_angle(-pose.spin * lag).rotate(pose.axis),
                ..*pose
            };
            (
                piece.outline(&shown),
                if piece.is_ball { Form::Ball(shown.centre, piece.radius) } else { Form::Prism(0.6) },
            )
        });
        let (mut corners, mut strokes, mut vertices) = (Vec::new(), Vec::new(), Vec::new());
        for (outline, form) in moving_obstacles.chain(bodies) {
            let area = MultiPolygon::from(Polygon::new(
                outline.iter().map(|corner| <(f64, f64)>::from(corner.as_dvec2())).collect(),
                Vec::new(),
            ));
            corners.extend(filled(&area, ink(MOVER, 200)));
            strokes.extend(outlined(&area, ink(MOVER, 255), 1.5));
            match form {
                Form::Prism(height) => {
                    vertices.extend(extruded(&area, height).into_iter().map(|face| Vertex { material: 1, ..face }))
                }
                Form::Ball(centre, radius) => vertices.extend(sphere(centre, radius)),
            }
        }
        canvas.gpu.write(&self.buffers[0], &corners);
        canvas.gpu.write(&self.buffers[1], &strokes);
        canvas.gpu.write(&self.buffers[2], &vertices);
        self.counts = [corners.len(), strokes.len(), vertices.len()].map(|count| count as u32);
    }

    pub fn draw(&self, mode: Mode, pass: &mut wgpu::RenderPass) {
        if mode == Mode::Solid {
            return self.faces.draw(pass, self.counts[2], 1);
        }
        self.fill.draw(pass, self.counts[0], 1);
        self.outline.draw(pass, 4, self.counts[1]);
    }
}
