//! One goal's floor field under the crowd, as colour and contour lines. People walk across the lines.

use std::sync::Arc;

use glam::UVec2;
use wgpu::Buffer;

use super::{
    GroundLayer,
    context::{LazyPipelines, PassKind, RenderContext},
    shaders,
};
use crate::{
    Error,
    gpu::{resources, shared_struct},
    world::{Fields, UNREACHABLE},
};

shared_struct! {
    /// How a floor field is laid out and coloured.
    FieldScale {
        /// The number of the field's blocks along x and y.
        grid: UVec2,
        /// The distance from the goal at the far end of the colour map, in metres.
        farthest: f32,
        /// Metres between two contour lines.
        interval: f32,
    }
}

pub(super) struct FloorFieldOverlay {
    pub number: u32,
    /// The fields that this one was copied from. Gates and congestion replace them during a run.
    pub source: Arc<Fields>,
    pub scale: FieldScale,
    scale_uniform: Buffer,
    blocks: Buffer,
    values: Buffer,
    pipelines: LazyPipelines,
}

impl FloorFieldOverlay {
    /// `number` must be the index of one of the world's fields.
    pub fn new(RenderContext { gpu, .. }: &RenderContext, fields: &Arc<Fields>, number: u32) -> Result<Self, Error> {
        let lattice = &fields.lattice;
        let values = &fields.values[number as usize * lattice.nodes..][..lattice.nodes];
        let farthest = values.iter().copied().filter(|value| *value < UNREACHABLE).fold(1.0, f32::max);
        let scale =
            FieldScale { grid: lattice.grid, farthest, interval: super::annotations::round_length(farthest / 18.0) };
        Ok(Self {
            number,
            source: fields.clone(),
            scale,
            scale_uniform: gpu.uniform("the floor field", &scale)?,
            blocks: gpu.storage("the field's index", &lattice.blocks)?,
            values: gpu.storage("the floor field", values)?,
            pipelines: LazyPipelines::default(),
        })
    }
}

impl GroundLayer for FloorFieldOverlay {
    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings =
            resources![context.view_uniforms, context.ground.buffer, self.scale_uniform, self.blocks, self.values];
        self.pipelines.draw_on_ground(context, pass_kind, pass, &shaders::FIELD, bindings);
    }
}
