//! One goal's floor field under the crowd, as colour and contour lines. People walk across the lines.

use std::sync::Arc;

use glam::UVec2;
use wgpu::Buffer;

use super::{
    Layer,
    canvas::{ByMode, Canvas, Mode},
    shaders,
};
use crate::{
    Error,
    gpu::{resources, shared_struct},
    world::{Fields, UNREACHABLE},
};

shared_struct! {
    FieldScale {
        grid: UVec2,
        /// Metres from the goal at the far end of the colours, and between two lines.
        farthest: f32,
        interval: f32,
    }
}

pub(super) struct Field {
    pub number: u32,
    pub source: Arc<Fields>,
    pub scale: FieldScale,
    buffers: [Buffer; 3],
    drawing: ByMode,
}

impl Field {
    /// `number` must be one of the world's fields.
    pub fn new(Canvas { gpu, .. }: &Canvas, fields: &Arc<Fields>, number: u32) -> Result<Self, Error> {
        let lattice = &fields.lattice;
        let values = &fields.values[number as usize * lattice.nodes..][..lattice.nodes];
        let farthest = values.iter().copied().filter(|value| *value < UNREACHABLE).fold(1.0, f32::max);
        let scale =
            FieldScale { grid: lattice.grid, farthest, interval: super::annotations::round_length(farthest / 18.0) };
        let buffers = [
            gpu.uniform("the floor field", &scale)?,
            gpu.storage("the field's index", &lattice.blocks)?,
            gpu.storage("the floor field", values)?,
        ];
        Ok(Self { number, source: fields.clone(), scale, buffers, drawing: ByMode::default() })
    }
}

impl Layer for Field {
    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let bound = resources![canvas.sight, canvas.corners, self.buffers[0], self.buffers[1], self.buffers[2]];
        self.drawing.cover_ground(canvas, mode, pass, &shaders::FIELD, bound);
    }
}
