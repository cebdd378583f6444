//! The personal space map under the crowd.
//!
//! The simulation's own stages draw it again from the interpolated positions, so it glides along with the
//! people, and looks the same on either back end.

use super::{
    Layer,
    canvas::{ByMode, Canvas, Mode},
    shaders,
};
use crate::{
    Error,
    gpu::{BoundComputePipeline, resources},
    sim::{Person, cpd::gpu::SpaceMap},
};

pub(super) struct Spaces {
    shown: wgpu::Buffer,
    between_steps: BoundComputePipeline,
    map: SpaceMap,
    drawing: ByMode,
}

impl Spaces {
    pub fn new(Canvas { gpu, buffers, sight, moving_obstacles, .. }: &Canvas) -> Result<Self, Error> {
        let shown = gpu.zeroed::<Person>("the people", buffers.slots as usize)?;
        let between_steps = shaders::BETWEEN_STEPS.compute_pipeline(gpu, resources![*sight, buffers.people, shown]);
        Ok(Self {
            between_steps,
            map: SpaceMap::new(gpu, buffers, &shown, moving_obstacles)?,
            shown,
            drawing: ByMode::default(),
        })
    }
}

impl Layer for Spaces {
    fn prepare(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder) {
        self.between_steps.run(encoder, canvas.buffers.slots, None);
        self.map.outline(encoder, None);
        self.map.draw_cones(encoder, None);
    }

    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let Self { shown, map, .. } = self;
        let bound = resources![canvas.sight, canvas.corners, *shown, canvas.looks, map.owners, map.atlas, map.pages];
        self.drawing.cover_ground(canvas, mode, pass, &shaders::SPACES, bound);
    }
}
