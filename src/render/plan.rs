//! The ground, obstacles, zones, goals and one-way lines: flat triangles, with smooth outlines over their hard edges.

use geo::{BooleanOps, MultiPolygon};
use glam::Vec2;

use super::{
    context::{LazyPipelines, PassKind, RenderContext},
    one_way, shaders,
};
use crate::{
    Error,
    gpu::{Gpu, resources, shared_struct},
    world::{Goal, PLACES_PER_PERSON, Segment, SpotKind, World, triangles},
};

/// Packs an index into `ViewUniforms::theme_colors` with an opacity, so that a change of theme needs no new mesh.
pub(super) fn theme_color(index: u8, opacity: u8) -> u32 {
    u32::from_le_bytes([index, 0, 0, opacity])
}
const GROUND: u8 = 0;
pub(super) const OBSTACLE: u8 = 1;
const WALL: u8 = 2;
pub(super) const GOAL: u8 = 3;
pub(super) const MOVER: u8 = 4;
const ZONE: u8 = 5;
pub(super) const ONE_WAY: u8 = 6;

/// The outline of a place to wait, in metres.
const DASH_LENGTH: f32 = 0.35;
const DASH_PERIOD: f32 = 0.6;

shared_struct! {
    PlanVertex {
        x: f32,
        y: f32,
        /// See `theme_color`.
        color: u32,
    }
}

shared_struct! {
    PlanStroke {
        start: Vec2,
        end: Vec2,
        color: u32,
        /// In points.
        width: f32,
    }
}

pub(super) struct PlanMesh {
    /// The triangles. The first `ground_vertex_count` vertices are those of the walkable ground.
    pub vertices: wgpu::Buffer,
    pub ground_vertex_count: u32,
    vertex_count: u32,
    /// The outlines of goals, zones, one-way lines and queues, and then those of the walls.
    strokes: wgpu::Buffer,
    stroke_count: u32,
    /// 3D draws only this many strokes, because its walls are meshes.
    stroke_count_without_walls: u32,
    fill: LazyPipelines,
    outlines: LazyPipelines,
}

impl PlanMesh {
    pub fn new(gpu: &Gpu, world: &World) -> Result<Self, Error> {
        let areas = |are_places: bool| {
            let is_place = |goal: &Goal| goal.spots.as_ref().is_some_and(|spots| spots.kind == SpotKind::Place);
            world.goals.iter().filter(move |goal| is_place(goal) == are_places).filter_map(Goal::area)
        };
        let plain_goals = || areas(false);
        let waiting_places = || areas(true);
        let mut vertices: Vec<PlanVertex> = filled(&world.ground, theme_color(GROUND, 255)).collect();
        let ground_vertex_count = vertices.len() as u32;
        vertices.extend(filled(&world.floor.difference(&world.ground), theme_color(OBSTACLE, 255)));
        vertices.extend(world.zones.iter().flat_map(|area| filled(area, theme_color(ZONE, 34))));
        vertices.extend(waiting_places().flat_map(|area| filled(area, theme_color(GOAL, 20))));
        vertices.extend(plain_goals().flat_map(|area| filled(area, theme_color(GOAL, 56))));

        let mut strokes: Vec<PlanStroke> =
            plain_goals().flat_map(|area| outlined(area, theme_color(GOAL, 150), 1.0)).collect();
        strokes.extend(waiting_places().flat_map(|area| dashed(area, theme_color(GOAL, 190), 1.3)));
        strokes.extend(world.zones.iter().flat_map(|area| outlined(area, theme_color(ZONE, 110), 1.0)));
        strokes.extend(world.one_ways.iter().flat_map(|one_way| one_way::strokes(one_way, &world.ground)));
        let places = world
            .goals
            .iter()
            .flat_map(|goal| &goal.queue)
            .flat_map(|queue| queue.places[..queue.laid_out].iter().step_by(PLACES_PER_PERSON as usize));
        strokes.extend(places.map(|&place| PlanStroke {
            start: place,
            end: place,
            color: theme_color(GOAL, 130),
            width: 3.0,
        }));
        let stroke_count_without_walls = strokes.len() as u32;
        strokes.extend(outlined(&world.floor, theme_color(OBSTACLE, 255), 1.5));
        strokes.extend(outlined(&world.ground, theme_color(WALL, 255), 1.5));
        Ok(Self {
            strokes: gpu.storage("the plan's outlines", &strokes)?,
            stroke_count: strokes.len() as u32,
            stroke_count_without_walls,
            vertices: gpu.storage("the plan", &vertices)?,
            vertex_count: vertices.len() as u32,
            ground_vertex_count,
            fill: LazyPipelines::default(),
            outlines: LazyPipelines::default(),
        })
    }

    pub fn fill(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let make = || {
            shaders::FILL.render_pipeline(
                &context.gpu,
                pass_kind.triangles(),
                resources![context.view_uniforms, context.plan_vertices],
            )
        };
        self.fill.get(pass_kind, make).draw(pass, self.vertex_count, 1);
    }

    pub fn outline(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let make = || {
            shaders::STROKES.render_pipeline(
                &context.gpu,
                pass_kind.quads(),
                resources![context.view_uniforms, self.strokes],
            )
        };
        let count = if pass_kind == PassKind::TopDown { self.stroke_count } else { self.stroke_count_without_walls };
        self.outlines.get(pass_kind, make).draw(pass, 4, count);
    }
}

pub(super) fn filled(area: &MultiPolygon, color: u32) -> impl Iterator<Item = PlanVertex> {
    triangles(area).flat_map(|(vertices, _)| vertices).map(move |Vec2 { x, y }| PlanVertex { x, y, color })
}

pub(super) fn outlined(area: &MultiPolygon, color: u32, width: f32) -> impl Iterator<Item = PlanStroke> {
    Segment::outline(area).map(move |Segment { start, end }| PlanStroke { start, end, color, width })
}

/// The dashes run on round corners, so that the short edges of a curve are dashed too.
fn dashed(area: &MultiPolygon, color: u32, width: f32) -> Vec<PlanStroke> {
    let mut strokes = Vec::new();
    // The metres along the next edge at which a dash begins; negative if it began on an earlier one.
    let mut dash_start = 0.0f32;
    for Segment { start, end } in Segment::outline(area) {
        let (along, length) = (end - start).normalize_and_length();
        while dash_start < length {
            let [from, to] = [dash_start, dash_start + DASH_LENGTH].map(|at| start + along * at.clamp(0.0, length));
            strokes.push(PlanStroke { start: from, end: to, color, width });
            if dash_start + DASH_LENGTH > length {
                break;
            }
            dash_start += DASH_PERIOD;
        }
        dash_start -= length;
    }
    strokes
}
