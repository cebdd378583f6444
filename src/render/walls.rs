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
    link_shapes::{Mouth, walls_round},
    meshes::{BySection, SectionedMesh},
    plan::{PlanStroke, obstacles, without_slivers},
    sections::Sections,
    shaders,
    structure::has_railing,
};
use crate::{
    Error,
    gpu::{BoundRenderPipeline, resources},
    scene::union,
    world::{Level, Segment, SpotKind, World, triangles},
};

/// The floor's edge is shown as a wall this thick, in metres, and this share of the height of the others.
const RIM_THICKNESS: f64 = 0.15;
const RIM_HEIGHT: f32 = 0.4;
/// An obstacle with a seat within this many metres of all its outline is a table or the back of a row. It is drawn low,
/// so that it hides nobody who sits.
const FURNITURE_REACH: f32 = 0.9;
/// Its `MeshVertex::material`, after those of `movers.rs`.
pub(super) const FURNITURE_MATERIAL: u32 = 3;
/// In metres.
pub(super) const FURNITURE_HEIGHT: f32 = 0.72;

pub(super) struct Walls {
    faces: SectionedMesh,
    face_pipeline: BoundRenderPipeline,
    /// The foot of each wall.
    feet: SectionedMesh,
    shadow_pipeline: BoundRenderPipeline,
}

impl Walls {
    pub fn new(context: &RenderContext, sections: &Sections) -> Result<Self, Error> {
        let building = sections.building();
        let mut faces = BySection::new(sections);
        let mut feet = BySection::new(sections);
        for (index, level) in building.levels.iter().enumerate() {
            let mouths = Mouth::all_on(sections, index);
            faces.add(index, faces_of(sections, index));
            // Links cast a shade of their own.
            let open = match level.openings.0.is_empty() {
                true => level.ground.clone(),
                false => level.floor.difference(&obstacles(level)).orient(Direction::Default),
            };
            let walls = walls_round(&open, &mouths).into_iter();
            feet.add(index, walls.map(|Segment { start, end }| PlanStroke { start, end, ..PlanStroke::default() }));
        }
        let faces = faces.upload(&context.gpu, "the walls in 3D")?;
        let feet = feet.upload(&context.gpu, "the walls' shade")?;
        let RenderContext { view_uniforms, .. } = context;
        Ok(Self {
            face_pipeline: context.pipeline(
                &shaders::WALLS,
                PassKind::opaque_meshes(),
                resources![*view_uniforms, faces.buffer],
            ),
            shadow_pipeline: context.pipeline(
                &shaders::WALL_SHADOWS,
                PassKind::ThreeD.quads(),
                resources![*view_uniforms, feet.buffer],
            ),
            faces,
            feet,
        })
    }

    pub fn draw_shadows(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        self.feet.draw_quads(&self.shadow_pipeline, pass, &context.shown_sections);
    }

    pub fn draw(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        self.faces.draw_triangles(&self.face_pipeline, pass, &context.shown_sections);
    }
}

/// A level's walls, its furniture and its rim. Heights are shares of the wall height.
pub(super) fn faces_of(sections: &Sections, index: usize) -> Vec<MeshVertex> {
    let building = sections.building();
    let level = &building.levels[index];
    let is_low = |obstacle: &Polygon| is_furniture(&sections.world, obstacle, building.charts[index].shift);
    let (furniture, tall): (Vec<_>, Vec<_>) = obstacles(level).into_iter().partition(is_low);
    let mut faces = extruded(&MultiPolygon(tall), 1.0);
    let furniture = extruded(&MultiPolygon(furniture), 1.0);
    faces.extend(furniture.into_iter().map(|vertex| MeshVertex { material: FURNITURE_MATERIAL, ..vertex }));
    if !has_railing(building, index) {
        faces.extend(extruded(&rim(level, &Mouth::all_on(sections, index)), RIM_HEIGHT));
    }
    faces
}

/// The low wall round a floor, open where links leave it.
fn rim(level: &Level, mouths: &[Mouth]) -> MultiPolygon {
    let grown = level.floor.buffer_with_style(BufferStyle::new(RIM_THICKNESS).line_join(LineJoin::Miter(1.0)));
    let rim = grown.difference(&level.floor);
    if mouths.is_empty() {
        return rim;
    }
    let gaps: Vec<_> = mouths.iter().map(Mouth::area).chain([level.openings.clone()]).collect();
    without_slivers(rim.difference(&union(&gaps)))
}

/// The obstacle is in plan, on a chart with this shift.
fn is_furniture(world: &World, obstacle: &Polygon, shift: Vec2) -> bool {
    let is_by_a_seat = |point: Vec2| {
        let mut seats = world.goals.iter().flat_map(|goal| &goal.spots).filter(|spots| spots.kind == SpotKind::Seats);
        seats.any(|seats| {
            seats.by_position.locate_within_distance(point.into(), FURNITURE_REACH.powi(2)).next().is_some()
        })
    };
    obstacle.exterior().lines().all(|edge| {
        let [start, end] = [edge.start, edge.end].map(|corner| Vec2::new(corner.x as f32, corner.y as f32) + shift);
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
