//! The ground, obstacles, zones and goals: flat triangles, with smooth outlines drawn over their hard edges.

use geo::{BooleanOps, MultiPolygon};
use glam::Vec2;

use super::{
    canvas::{ByMode, Canvas, Mode},
    shaders,
};
use crate::{
    Error,
    gpu::{Gpu, resources, shared_struct},
    world::{PLACES_EACH, Segment, World, triangles},
};

/// An index into `Sight::inks`, with an opacity.
pub(super) fn ink(index: u8, opacity: u8) -> u32 {
    u32::from_le_bytes([index, 0, 0, opacity])
}
const GROUND: u8 = 0;
pub(super) const OBSTACLE: u8 = 1;
const WALL: u8 = 2;
const GOAL: u8 = 3;
pub(super) const MOVER: u8 = 4;
const ZONE: u8 = 5;

shared_struct! {
    Corner {
        x: f32,
        y: f32,
        ink: u32,
    }
}

shared_struct! {
    Stroke {
        start: Vec2,
        end: Vec2,
        ink: u32,
        /// In points.
        width: f32,
    }
}

pub(super) struct Plan {
    corners: u32,
    strokes: wgpu::Buffer,
    /// Goals, zones and queues alone, and then walls too, which 3D shows otherwise.
    stroke_counts: [u32; 2],
    fill: ByMode,
    outlines: ByMode,
}

impl Plan {
    /// With the buffer of its triangles' corners, and how many of those are the ground's.
    pub fn new(gpu: &Gpu, world: &World) -> Result<(Self, wgpu::Buffer, u32), Error> {
        let goals = || world.goals.iter().filter_map(|goal| goal.area());
        let mut corners: Vec<Corner> = filled(&world.ground, ink(GROUND, 255)).collect();
        let ground_corners = corners.len() as u32;
        corners.extend(filled(&world.floor.difference(&world.ground), ink(OBSTACLE, 255)));
        corners.extend(world.zones.iter().flat_map(|area| filled(area, ink(ZONE, 34))));
        corners.extend(goals().flat_map(|area| filled(area, ink(GOAL, 56))));

        let mut strokes: Vec<Stroke> = goals().flat_map(|area| outlined(area, ink(GOAL, 150), 1.0)).collect();
        strokes.extend(world.zones.iter().flat_map(|area| outlined(area, ink(ZONE, 110), 1.0)));
        let places = world
            .goals
            .iter()
            .flat_map(|goal| &goal.queue)
            .flat_map(|queue| queue.places.iter().step_by(PLACES_EACH as usize));
        strokes.extend(places.map(|&place| Stroke { start: place, end: place, ink: ink(GOAL, 130), width: 3.0 }));
        let goal_strokes = strokes.len() as u32;
        strokes.extend(outlined(&world.floor, ink(OBSTACLE, 255), 1.5).chain(outlined(
            &world.ground,
            ink(WALL, 255),
            1.5,
        )));
        let plan = Self {
            corners: corners.len() as u32,
            strokes: gpu.storage("the plan's outlines", &strokes)?,
            stroke_counts: [goal_strokes, strokes.len() as u32],
            fill: ByMode::default(),
            outlines: ByMode::default(),
        };
        Ok((plan, gpu.storage("the plan", &corners)?, ground_corners))
    }

    pub fn fill(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let make =
            || shaders::FILL.render_pipeline(&canvas.gpu, mode.triangles(), resources![canvas.sight, canvas.corners]);
        self.fill.get(mode, make).draw(pass, self.corners, 1);
    }

    pub fn outline(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let make =
            || shaders::STROKES.render_pipeline(&canvas.gpu, mode.quads(), resources![canvas.sight, self.strokes]);
        self.outlines.get(mode, make).draw(pass, 4, self.stroke_counts[usize::from(mode == Mode::Flat)]);
    }
}

pub(super) fn filled(area: &MultiPolygon, ink: u32) -> impl Iterator<Item = Corner> {
    triangles(area).flat_map(|(corners, _)| corners).map(move |Vec2 { x, y }| Corner { x, y, ink })
}

pub(super) fn outlined(area: &MultiPolygon, ink: u32, width: f32) -> impl Iterator<Item = Stroke> {
    Segment::outline(area).map(move |Segment { start, end }| Stroke { start, end, ink, width })
}
