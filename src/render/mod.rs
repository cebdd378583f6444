//! Draws the plan and the crowd from above, into any render pass, straight from the simulation's people buffer.

mod camera;
mod density;
pub(crate) mod palette;
mod plan;
pub(crate) mod shaders;
mod spaces;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::Vec2;
use wgpu::{Buffer, TextureFormat};

pub(crate) use camera::Camera;
use density::Density;
use plan::Plan;
use spaces::Spaces;

use crate::{
    Error,
    gpu::{Drawing, Gpu, Style, resources, shared_struct},
    sim::cpd::gpu::Buffers,
    world::World,
};

/// So many people, at fewer pixels to the metre than this, are drawn as one pixel each.
const MANY: u32 = 30_000;
const FAR_OFF: f32 = 5.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Coloring {
    #[default]
    Crowd,
    Speed,
    Density,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Underlay {
    #[default]
    Nothing,
    Spaces,
    Density,
}

/// What one picture shows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shot {
    pub camera: Camera,
    /// In points.
    pub size: Vec2,
    pub pixels_per_point: f32,
    /// How many seconds before the buffer's state the picture is, up to one step.
    pub lag: f32,
    pub coloring: Coloring,
    pub underlay: Underlay,
}

shared_struct! {
    /// A `Shot`, for the shaders.
    Sight {
        centre: Vec2,
        clip_per_metre: Vec2,
        pixels_per_metre: f32,
        pixels_per_point: f32,
        lag: f32,
        coloring: u32,
        texel: f32,
        padding: u32,
    }
}

/// What every layer draws with.
struct Canvas {
    gpu: Gpu,
    format: TextureFormat,
    buffers: Buffers,
    sight: Buffer,
    /// For each crowd, its colour, with its people's size in the fourth byte.
    colors: Buffer,
}

impl Canvas {
    fn quads(&self) -> Style {
        Style::quads(self.format, Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING))
    }

    fn triangles(&self) -> Style {
        Style { topology: wgpu::PrimitiveTopology::TriangleList, ..self.quads() }
    }
}

pub(crate) struct View {
    world: Arc<World>,
    canvas: Canvas,
    plan: Plan,
    people: Drawing,
    dots: Drawing,
    // These two are made when first shown.
    spaces: Option<Spaces>,
    density: Option<Density>,
}

/// A picture's draw calls, with their vertex and instance counts.
pub(crate) struct Picture(Vec<(Drawing, u32, u32)>);

impl Picture {
    pub fn paint(&self, pass: &mut wgpu::RenderPass) {
        for (drawing, vertices, instances) in &self.0 {
            drawing.draw(pass, *vertices, *instances);
        }
    }
}

impl View {
    pub fn new(gpu: &Gpu, format: TextureFormat, world: &Arc<World>, buffers: Buffers) -> Result<Self, Error> {
        let size = |mass: f32| (128.0 * (mass / crate::scene::adult_mass()).cbrt()) as u8;
        let looks = world
            .crowds
            .iter()
            .zip(&world.tuning.manners)
            .map(|(crowd, manner)| palette::packed(crowd.color, size(manner.mass)));
        let colors = gpu.storage("the crowds' colours", &looks.collect::<Vec<_>>())?;
        let canvas =
            Canvas { gpu: gpu.clone(), format, buffers, sight: gpu.uniform("sight", &Sight::default()), colors };
        let people = shaders::PEOPLE.drawing(
            gpu,
            canvas.quads(),
            resources![canvas.sight, canvas.buffers.people, canvas.colors],
        );
        let points = Style { topology: wgpu::PrimitiveTopology::PointList, ..canvas.quads() };
        let dots = shaders::DOTS.drawing(gpu, points, resources![canvas.sight, canvas.buffers.people, canvas.colors]);
        let view = Self {
            world: world.clone(),
            plan: Plan::new(&canvas, world)?,
            canvas,
            people,
            dots,
            spaces: None,
            density: None,
        };
        gpu.check().map(|()| view)
    }

    #[cfg(test)]
    pub fn buffers(&self) -> &Buffers {
        &self.canvas.buffers
    }

    /// Queues the work that must come before the render pass, and gives what to draw in it.
    pub fn prepare(&mut self, shot: &Shot) -> Result<Picture, Error> {
        let Self { world, canvas, plan, .. } = self;
        let sight = Sight {
            centre: shot.camera.centre,
            clip_per_metre: 2.0 * shot.camera.points_per_metre / shot.size,
            pixels_per_metre: shot.camera.points_per_metre * shot.pixels_per_point,
            pixels_per_point: shot.pixels_per_point,
            lag: shot.lag,
            coloring: shot.coloring as u32,
            texel: world.texel,
            padding: 0,
        };
        canvas.gpu.write(&canvas.sight, &[sight]);
        let underlay = match shot.underlay {
            Underlay::Nothing => None,
            Underlay::Spaces => {
                let spaces = self.spaces.take().map_or_else(|| Spaces::new(canvas, plan), Ok)?;
                canvas.gpu.submit(|encoder| spaces.prepare(canvas, encoder));
                Some(self.spaces.insert(spaces).drawing.clone())
            }
            Underlay::Density => {
                let density = self.density.take().map_or_else(|| Density::new(canvas, plan), Ok)?;
                canvas.gpu.submit(|encoder| density.prepare(canvas, encoder));
                Some(self.density.insert(density).drawing.clone())
            }
        };
        let mut draws = vec![(plan.fill.0.clone(), plan.fill.1, 1)];
        draws.extend(underlay.map(|drawing| (drawing, plan.ground_corners, 1)));
        draws.push((plan.outlines.0.clone(), 4, plan.outlines.1));
        let slots = canvas.buffers.slots;
        let as_dots = slots >= MANY && sight.pixels_per_metre < FAR_OFF;
        draws.push(if as_dots { (self.dots.clone(), slots, 1) } else { (self.people.clone(), 4, slots) });
        Ok(Picture(draws))
    }
}
