//! Walls and obstacles in 3D: the plan's outlines pulled up, with a soft shade on the ground at their feet.

use geo::{
    BooleanOps, Buffer, MultiPolygon, Orient,
    algorithm::buffer::{BufferStyle, LineJoin},
    orient::Direction,
};
use glam::{Vec2, Vec3};

use super::{
    canvas::{Canvas, Mode},
    figure::Vertex,
    shaders,
};
use crate::{
    Error,
    gpu::{BoundRenderPipeline, resources},
    world::{Segment, World, triangles},
};

/// The floor's edge is shown as a wall this thick, in metres, and this share of the height of the others.
const RIM: f64 = 0.15;
const RIM_HEIGHT: f32 = 0.4;

pub(super) struct Walls {
    faces: (BoundRenderPipeline, u32),
    shade: (BoundRenderPipeline, u32),
}

impl Walls {
    pub fn new(canvas: &Canvas, world: &World) -> Result<Self, Error> {
        let grown = world.floor.buffer_with_style(BufferStyle::new(RIM).line_join(LineJoin::Miter(1.0)));
        let mut vertices = extruded(&world.floor.difference(&world.ground), 1.0);
        vertices.extend(extruded(&grown.difference(&world.floor), RIM_HEIGHT));
        let feet: Vec<Segment> = Segment::outline(&world.ground).collect();
        let (gpu, counts) = (&canvas.gpu, (vertices.len() as u32, feet.len() as u32));
        let (vertices, feet) = (gpu.storage("the walls in 3D", &vertices)?, gpu.storage("the walls' shade", &feet)?);
        Ok(Self {
            faces: (shaders::WALLS.render_pipeline(gpu, Mode::solids(), resources![canvas.sight, vertices]), counts.0),
            shade: (
                shaders::WALL_SHADE.render_pipeline(gpu, Mode::Solid.quads(), resources![canvas.sight, feet]),
                counts.1,
            ),
        })
    }

    pub fn shade(&self, pass: &mut wgpu::RenderPass) {
        self.shade.0.draw(pass, 4, self.shade.1);
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        self.faces.0.draw(pass, self.faces.1, 1);
    }
}

/// Triangles that run anticlockwise seen from outside. Heights are shares of the wall height.
pub(super) fn extruded(area: &MultiPolygon, height: f32) -> Vec<Vertex> {
    let vertex = |at: Vec2, z: f32, normal: Vec3| Vertex { position: at.extend(z), normal, ..Vertex::default() };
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
