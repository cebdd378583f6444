//! The ground, obstacles and goals: flat triangles, with smooth outlines drawn over their hard edges.

use geo::{BooleanOps, MultiPolygon};
use glam::Vec2;
use wgpu::Buffer;

use super::{
    Canvas,
    palette::{self, packed},
    shaders,
};
use crate::{
    Error,
    gpu::{Drawing, resources, shared_struct},
    world::{Segment, Target, World, triangles},
};

shared_struct! {
    Corner {
        x: f32,
        y: f32,
        color: u32,
    }
}

shared_struct! {
    Stroke {
        start: Vec2,
        end: Vec2,
        color: u32,
        /// In points.
        width: f32,
    }
}

pub(super) struct Plan {
    /// Three for each triangle, the ground's first.
    pub corners: Buffer,
    pub ground_corners: u32,
    pub fill: (Drawing, u32),
    pub outlines: (Drawing, u32),
}

impl Plan {
    pub fn new(canvas: &Canvas, world: &World) -> Result<Self, Error> {
        let goals = || {
            world
                .goals
                .iter()
                .filter_map(|goal| if let Target::Area { area, .. } = &goal.target { Some(area) } else { None })
        };
        let mut corners: Vec<Corner> = filled(&world.ground, packed(palette::GROUND, 255)).collect();
        let ground_corners = corners.len() as u32;
        corners.extend(filled(&world.floor.difference(&world.ground), packed(palette::OBSTACLE, 255)));
        corners.extend(goals().flat_map(|area| filled(area, packed(palette::GOAL, 56))));

        let strokes: Vec<Stroke> = (goals().flat_map(|area| outlined(area, packed(palette::GOAL, 150), 1.0)))
            .chain(outlined(&world.floor, packed(palette::OBSTACLE, 255), 1.5))
            .chain(outlined(&world.ground, packed(palette::WALL, 255), 1.5))
            .collect();
        let (gpu, counts) = (&canvas.gpu, (corners.len() as u32, strokes.len() as u32));
        let (corners, strokes) = (gpu.storage("the plan", &corners)?, gpu.storage("the plan's outlines", &strokes)?);
        Ok(Self {
            fill: (shaders::FILL.drawing(gpu, canvas.triangles(), resources![canvas.sight, corners]), counts.0),
            outlines: (shaders::STROKES.drawing(gpu, canvas.quads(), resources![canvas.sight, strokes]), counts.1),
            corners,
            ground_corners,
        })
    }
}

fn filled(area: &MultiPolygon, color: u32) -> impl Iterator<Item = Corner> {
    triangles(area).flat_map(|(corners, _)| corners).map(move |Vec2 { x, y }| Corner { x, y, color })
}

fn outlined(area: &MultiPolygon, color: u32, width: f32) -> impl Iterator<Item = Stroke> {
    Segment::outline(area).map(move |Segment { start, end }| Stroke { start, end, color, width })
}
