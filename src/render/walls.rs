//! Walls and obstacles in 3D: the plan's outlines extruded, with a soft shadow on the ground at their feet.

use geo::{
    BooleanOps, Buffer, MultiPolygon, Orient, Polygon,
    algorithm::buffer::{BufferStyle, LineJoin},
    orient::Direction,
};
use glam::{Vec2, Vec3};

use super::{
    context::{PassKind, RenderContext},
    figure::MeshVertex,
    shaders,
};
use crate::{
    Error,
    gpu::{BoundRenderPipeline, resources},
    world::{Segment, SpotKind, World, triangles},
};

/// The floor's edge is shown as a wall this thick, in metres, and this share of the height of the others.
const RIM_THICKNESS: f64 = 0.15;
const RIM_HEIGHT: f32 = 0.4;
/// An obstacle with a seat within this many metres of all its outline is a table or the back of a row. It is drawn low,
/// so that it hides nobody who sits.
const FURNITURE_REACH: f32 = 0.9;
/// Its `MeshVertex::material`, after those of `movers.rs`.
pub(super) const FURNITURE_MATERIAL: u32 = 3;

pub(super) struct Walls {
    faces: BoundRenderPipeline,
    vertex_count: u32,
    shadows: BoundRenderPipeline,
    segment_count: u32,
}

impl Walls {
    pub fn new(context: &RenderContext, world: &World) -> Result<Self, Error> {
        let grown = world.floor.buffer_with_style(BufferStyle::new(RIM_THICKNESS).line_join(LineJoin::Miter(1.0)));
        let (furniture, obstacles): (Vec<_>, Vec<_>) =
            world.floor.difference(&world.ground).into_iter().partition(|obstacle| is_furniture(world, obstacle));
        let mut vertices = extruded(&MultiPolygon(obstacles), 1.0);
        let furniture = extruded(&MultiPolygon(furniture), 1.0);
        vertices.extend(furniture.into_iter().map(|vertex| MeshVertex { material: FURNITURE_MATERIAL, ..vertex }));
        vertices.extend(extruded(&grown.difference(&world.floor), RIM_HEIGHT));
        let segments: Vec<Segment> = Segment::outline(&world.ground).collect();
        let gpu = &context.gpu;
        let vertex_buffer = gpu.storage("the walls in 3D", &vertices)?;
        let segment_buffer = gpu.storage("the walls' shade", &segments)?;
        Ok(Self {
            faces: shaders::WALLS.render_pipeline(
                gpu,
                PassKind::opaque_meshes(),
                resources![context.view_uniforms, vertex_buffer],
            ),
            vertex_count: vertices.len() as u32,
            shadows: shaders::WALL_SHADOWS.render_pipeline(
                gpu,
                PassKind::ThreeD.quads(),
                resources![context.view_uniforms, segment_buffer],
            ),
            segment_count: segments.len() as u32,
        })
    }

    pub fn draw_shadows(&self, pass: &mut wgpu::RenderPass) {
        self.shadows.draw(pass, 4, self.segment_count);
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        self.faces.draw(pass, self.vertex_count, 1);
    }
}

fn is_furniture(world: &World, obstacle: &Polygon) -> bool {
    let is_by_a_seat = |point: Vec2| {
        let mut seats = world.goals.iter().flat_map(|goal| &goal.spots).filter(|spots| spots.kind == SpotKind::Seats);
        seats.any(|seats| {
            seats.by_position.locate_within_distance(point.into(), FURNITURE_REACH.powi(2)).next().is_some()
        })
    };
    obstacle.exterior().lines().all(|edge| {
        let [start, end] = [edge.start, edge.end].map(|corner| Vec2::new(corner.x as f32, corner.y as f32));
        let points = (start.distance(end) / FURNITURE_REACH).ceil().max(1.0);
        (0..points as u32).all(|point| is_by_a_seat(start.lerp(end, point as f32 / points)))
    })
}

/// Triangles that run anticlockwise seen from outside. Heights are shares of the wall height.
pub(super) fn extruded(area: &MultiPolygon, height: f32) -> Vec<MeshVertex> {
    let vertex =
        |at: Vec2, z: f32, normal: Vec3| MeshVertex { position: at.extend(z), normal, ..MeshVertex::default() };
    let tops =
        triangles(area).flat_map(|([a, b, c], _)| if (b - a).perp_dot(c - a) > 0.0 { [a, b, c] } else { [a, c, b] });
    let oriented = area.orient(Direction::Default);
    let sides = Segment::outline(&oriented).flat_map(|Segment { start, end }| {
        let outwards = -(end - start).perp().normalize().extend(0.0);
        [(start, 0.0), (end, 0.0), (end, height), (start, 0.0), (end, height), (start, height)]
            .map(|(at, z)| vertex(at, z, outwards))
    });
    tops.map(|at| vertex(at, height, Vec3::Z)).chain(sides).collect()
}
