//! Moving obstacles, shaped anew for each picture and drawn with the shaders of the plan and the walls.

use geo::{MultiPolygon, Polygon};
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
    gpu::{Drawing, resources},
    world::Slab,
};

/// For one slab: the corners of its top's triangles, its sides, and the vertices of all its faces.
const CORNERS: u32 = 6;
const SIDES: u32 = 4;
const VERTICES: u32 = 30;

pub(super) struct Movers {
    buffers: [Buffer; 3],
    fill: Drawing,
    outline: Drawing,
    faces: Drawing,
    counts: [u32; 3],
}

impl Movers {
    pub fn new(Canvas { gpu, sight, .. }: &Canvas, slabs: usize) -> Result<Self, Error> {
        let (label, room) = ("the moving obstacles", |each: u32| slabs * each as usize);
        let (corners, strokes) =
            (gpu.zeroed::<Corner>(label, room(CORNERS))?, gpu.zeroed::<Stroke>(label, room(SIDES))?);
        let vertices = gpu.zeroed::<Vertex>(label, room(VERTICES))?;
        Ok(Self {
            fill: shaders::FILL.drawing(gpu, Mode::Flat.triangles(), resources![*sight, corners]),
            outline: shaders::STROKES.drawing(gpu, Mode::Flat.quads(), resources![*sight, strokes]),
            faces: shaders::WALLS.drawing(gpu, Mode::solids(), resources![*sight, vertices]),
            buffers: [corners, strokes, vertices],
            counts: [0; 3],
        })
    }

    pub fn shape(&mut self, canvas: &Canvas, slabs: &[Slab]) {
        let outline =
            |slab: &Slab| slab.sides().map(|side| <(f64, f64)>::from(side.start.as_dvec2())).into_iter().collect();
        let area: MultiPolygon =
            slabs.iter().filter(|slab| slab.is_present()).map(|slab| Polygon::new(outline(slab), Vec::new())).collect();
        let corners: Vec<_> = filled(&area, ink(MOVER, 200)).collect();
        let strokes: Vec<_> = outlined(&area, ink(MOVER, 255), 1.5).collect();
        let vertices: Vec<_> = extruded(&area, 1.05).into_iter().map(|face| Vertex { material: 1, ..face }).collect();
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
