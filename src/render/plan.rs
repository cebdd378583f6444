//! The ground, obstacles, doors, zones, goals and one-way lines: flat triangles, with smooth outlines over their hard edges.

use std::ops::Range;

use geo::{Area, BooleanOps, Euclidean, Length, MultiPolygon};
use glam::Vec2;

use super::{
    context::{LazyPipelines, PassKind, RenderContext},
    facets::{Facet, Facets},
    link_shapes::{Mouth, walls_round},
    link_symbols,
    meshes::{BySection, InSection, SectionedMesh},
    one_way,
    sections::Sections,
    shaders,
};
use crate::{
    Error,
    gpu::{Gpu, resources, shared_struct},
    world::{Goal, Level, PLACES_PER_PERSON, Segment, SpotKind, Surface, triangles},
};

/// Packs an index into `ViewUniforms::theme_colors` with an opacity, so that a change of theme needs no new mesh.
pub(super) fn theme_color(index: u8, opacity: u8) -> u32 {
    u32::from_le_bytes([index, 0, 0, opacity])
}
pub(super) const GROUND: u8 = 0;
pub(super) const OBSTACLE: u8 = 1;
pub(super) const WALL: u8 = 2;
pub(super) const GOAL: u8 = 3;
pub(super) const MOVER: u8 = 4;
const ZONE: u8 = 5;
pub(super) const ONE_WAY: u8 = 6;
pub(super) const LINK: u8 = 7;

/// The outline of a place to wait, in metres.
const DASH_LENGTH: f32 = 0.35;
const DASH_PERIOD: f32 = 0.6;

shared_struct! {
    PlanVertex {
        /// In plan, as are the ends of a stroke.
        x: f32,
        y: f32,
        elevation: f32,
        /// See `theme_color`.
        color: u32,
        section: u32,
    }
}

shared_struct! {
    PlanStroke {
        start: Vec2,
        end: Vec2,
        /// Of the start and the end.
        elevations: Vec2,
        color: u32,
        /// In points.
        width: f32,
        section: u32,
        padding: u32,
    }
}

shared_struct! {
    /// A corner of the walkable ground, which overlays are drawn on.
    GroundVertex {
        in_plan: Vec2,
        on_map: Vec2,
        elevation: f32,
        section: u32,
        /// 1 on a stair or an escalator, else 0.
        has_steps: u32,
        padding: u32,
    }
}

impl InSection for PlanVertex {
    fn in_section(self, section: u32) -> Self {
        Self { section, ..self }
    }
}

impl InSection for PlanStroke {
    fn in_section(self, section: u32) -> Self {
        Self { section, ..self }
    }
}

impl InSection for GroundVertex {
    fn in_section(self, section: u32) -> Self {
        Self { section, ..self }
    }
}

impl PlanStroke {
    pub fn new(start: Vec2, end: Vec2, color: u32, width: f32) -> Self {
        Self { start, end, color, width, ..Self::default() }
    }
}

/// Triangles or strokes, with their pipelines.
struct PlanBatch {
    mesh: SectionedMesh,
    pipelines: LazyPipelines,
}

impl PlanBatch {
    fn new(gpu: &Gpu, elements: BySection<impl InSection>) -> Result<Self, Error> {
        Ok(Self { mesh: elements.upload(gpu, "the plan")?, pipelines: LazyPipelines::default() })
    }

    fn fill(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings = resources![context.view_uniforms, self.mesh.buffer];
        let make = || context.pipeline(&shaders::FILL, pass_kind.triangles(), bindings);
        self.mesh.draw_triangles(self.pipelines.get(pass_kind, make), pass, &context.shown_sections);
    }

    fn stroke(
        &self,
        context: &RenderContext,
        pass_kind: PassKind,
        pass: &mut wgpu::RenderPass,
        sections: &[Range<usize>],
    ) {
        let bindings = resources![context.view_uniforms, self.mesh.buffer];
        let make = || context.pipeline(&shaders::STROKES, pass_kind.quads(), bindings);
        self.mesh.draw_quads(self.pipelines.get(pass_kind, make), pass, sections);
    }
}

pub(super) struct PlanMesh {
    /// The ground and the obstacles. A building in 3D has slabs and steps instead.
    floors: PlanBatch,
    /// The gaps of doors, which hide the walls in an underlay.
    doorways: PlanBatch,
    /// Zones and goals.
    areas: PlanBatch,
    /// The outlines of goals, zones, one-way lines and queues.
    markings: PlanBatch,
    /// The outlines of walls, and the symbols of links. 3D has meshes instead.
    walls: PlanBatch,
}

impl PlanMesh {
    pub fn new(gpu: &Gpu, sections: &Sections, facets: &Facets) -> Result<Self, Error> {
        let mut floors = BySection::new(sections);
        let mut walls = BySection::new(sections);
        for (index, level) in sections.building().levels.iter().enumerate() {
            floors.add(index, filled(&level.ground, theme_color(GROUND, 255)));
            floors.add(index, filled(&obstacles(level), theme_color(OBSTACLE, 255)));
            let mouths = Mouth::all_on(sections, index);
            for (area, color) in [(&level.floor, OBSTACLE), (&level.ground, WALL)] {
                let stroke = |Segment { start, end }| PlanStroke::new(start, end, theme_color(color, 255), 1.5);
                walls.add(index, walls_round(area, &mouths).into_iter().map(stroke));
            }
        }
        link_symbols::add_all(sections, &mut floors, &mut walls);
        let (areas, mut markings) = goals_and_zones(sections, facets);
        add_lines(sections, &mut markings);
        let doorways = doorways(sections, &mut markings);
        Ok(Self {
            floors: PlanBatch::new(gpu, floors)?,
            doorways: PlanBatch::new(gpu, doorways)?,
            areas: PlanBatch::new(gpu, areas)?,
            markings: PlanBatch::new(gpu, markings)?,
            walls: PlanBatch::new(gpu, walls)?,
        })
    }

    pub fn fill(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        if pass_kind == PassKind::TopDown || !context.has_levels() {
            self.floors.fill(context, pass_kind, pass);
        }
    }

    /// What lies on the floors, and over an underlay.
    pub fn fill_areas(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        self.doorways.fill(context, pass_kind, pass);
        self.areas.fill(context, pass_kind, pass);
    }

    pub fn outline(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        self.markings.stroke(context, pass_kind, pass, &context.shown_sections);
    }

    /// From the top.
    pub fn outline_walls(&self, context: &RenderContext, pass: &mut wgpu::RenderPass, sections: &[Range<usize>]) {
        self.walls.stroke(context, PassKind::TopDown, pass, sections);
    }
}

/// The triangles for `RenderContext::ground`.
pub(super) fn ground(gpu: &Gpu, sections: &Sections, facets: &Facets) -> Result<SectionedMesh, Error> {
    let mut vertices = BySection::new(sections);
    for facet in &facets.all {
        let vertex = |in_plan: Vec2| GroundVertex {
            in_plan,
            on_map: in_plan + facet.shift,
            elevation: facet.plane.elevation_at(in_plan),
            has_steps: facet.has_steps.into(),
            ..GroundVertex::default()
        };
        vertices.add(facet.section, triangles(&facet.area).flat_map(|(corners, _)| corners).map(vertex));
    }
    vertices.upload(gpu, "the ground")
}

/// In plan, what is neither ground nor a link.
pub(super) fn obstacles(level: &Level) -> MultiPolygon {
    let taken = level.floor.difference(&level.ground);
    if level.openings.0.is_empty() { taken } else { without_slivers(taken.difference(&level.openings)) }
}

/// Rounding leaves them where two outlines run together.
pub(super) fn without_slivers(mut area: MultiPolygon) -> MultiPolygon {
    area.0.retain(|part| part.unsigned_area() > 5e-4 * Euclidean.length(part.exterior()));
    area
}

/// Their areas and their outlines.
fn goals_and_zones(sections: &Sections, facets: &Facets) -> (BySection<PlanVertex>, BySection<PlanStroke>) {
    let world = &sections.world;
    let goals = |are_places: bool| {
        let is_place = |goal: &Goal| goal.spots.as_ref().is_some_and(|spots| spots.kind == SpotKind::Place);
        let areas = world.goals.iter().filter(|goal| is_place(goal) == are_places).filter_map(Goal::area);
        areas.flat_map(|area| facets.drape(area)).collect::<Vec<_>>()
    };
    let plain_goals = goals(false);
    let waiting_places = goals(true);
    let zones: Vec<_> = world.zones.iter().flat_map(|area| facets.drape(area)).collect();

    let mut vertices = BySection::new(sections);
    let tints = [(&zones, ZONE, 34), (&waiting_places, GOAL, 20), (&plain_goals, GOAL, 56)];
    for (parts, color, opacity) in tints {
        for (facet, area) in parts {
            let raised = |flat: PlanVertex| PlanVertex {
                elevation: facet.plane.elevation_at(Vec2::new(flat.x, flat.y)),
                ..flat
            };
            vertices.add(facet.section, filled(area, theme_color(color, opacity)).map(raised));
        }
    }
    let mut strokes = BySection::new(sections);
    let mut add = |facet: &Facet, outline: Vec<PlanStroke>| {
        let elevations = |flat: &PlanStroke| [flat.start, flat.end].map(|end| facet.plane.elevation_at(end)).into();
        strokes.add(facet.section, outline.iter().map(|flat| PlanStroke { elevations: elevations(flat), ..*flat }));
    };
    plain_goals.iter().for_each(|(facet, area)| add(facet, outlined(area, theme_color(GOAL, 150), 1.0).collect()));
    waiting_places.iter().for_each(|(facet, area)| add(facet, dashed(area, theme_color(GOAL, 190), 1.3)));
    zones.iter().for_each(|(facet, area)| add(facet, outlined(area, theme_color(ZONE, 110), 1.0).collect()));
    (vertices, strokes)
}

/// Their fills. Each door's threshold and jambs are added to `strokes`.
fn doorways(sections: &Sections, strokes: &mut BySection<PlanStroke>) -> BySection<PlanVertex> {
    let mut vertices = BySection::new(sections);
    for door in &sections.world.doors {
        let elevation = sections.building().levels[door.level].elevation;
        let [a, b, c, d] = door.corners;
        for color in [theme_color(GROUND, 255), theme_color(LINK, 46)] {
            let vertex = |Vec2 { x, y }| PlanVertex { x, y, elevation, color, ..PlanVertex::default() };
            vertices.add(door.level, [a, b, c, a, c, d].map(vertex));
        }
        let lines =
            [(a.midpoint(d), b.midpoint(c), 1.2), (a, d, 3.0), (b, c, 3.0)].map(|(start, end, width)| PlanStroke {
                elevations: Vec2::splat(elevation),
                ..PlanStroke::new(start, end, theme_color(LINK, 230), width)
            });
        strokes.add(door.level, lines);
    }
    vertices
}

/// One-way lines, and the places in queues.
fn add_lines(sections: &Sections, strokes: &mut BySection<PlanStroke>) {
    let world = &sections.world;
    let queues = world.goals.iter().flat_map(|goal| &goal.queue);
    let places = queues.flat_map(|queue| queue.places[..queue.laid_out].iter().step_by(PLACES_PER_PERSON as usize));
    let dots = places.map(|&place| PlanStroke::new(place, place, theme_color(GOAL, 130), 3.0));
    for on_map in world.one_ways.iter().flat_map(|one_way| one_way::strokes(one_way, &world.ground)).chain(dots) {
        let middle = on_map.start.midpoint(on_map.end);
        let found = world.building.locate(middle);
        let section = match found.surface {
            Surface::Level(level) => level,
            Surface::Link(link) => sections.half_at(link, found.elevation),
        };
        let [start, end] = [on_map.start, on_map.end].map(|end| end + (found.in_plan - middle));
        strokes.add(section, [PlanStroke { start, end, elevations: Vec2::splat(found.elevation), ..on_map }]);
    }
}

pub(super) fn filled(area: &MultiPolygon, color: u32) -> impl Iterator<Item = PlanVertex> {
    let corners = triangles(area).flat_map(|(vertices, _)| vertices);
    corners.map(move |Vec2 { x, y }| PlanVertex { x, y, color, ..PlanVertex::default() })
}

pub(super) fn outlined(area: &MultiPolygon, color: u32, width: f32) -> impl Iterator<Item = PlanStroke> {
    Segment::outline(area).map(move |Segment { start, end }| PlanStroke::new(start, end, color, width))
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
            strokes.push(PlanStroke::new(from, to, color, width));
            if dash_start + DASH_LENGTH > length {
                break;
            }
            dash_start += DASH_PERIOD;
        }
        dash_start -= length;
    }
    strokes
}
