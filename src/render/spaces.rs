//! The personal space map under the crowd.
//!
//! The simulation's own stages draw it again from the interpolated positions, so it glides along with the
//! people, and looks the same on either back end.

use super::{Canvas, plan::Plan, shaders};
use crate::{
    Error,
    gpu::{Drawing, Kernel, resources},
    sim::{Person, cpd::gpu::SpaceMap},
};

pub(super) struct Spaces {
    between_steps: Kernel,
    map: SpaceMap,
    pub drawing: Drawing,
}

impl Spaces {
    pub fn new(canvas: &Canvas, plan: &Plan) -> Result<Self, Error> {
        let Canvas { gpu, buffers, sight, colors, .. } = canvas;
        let shown = gpu.zeroed::<Person>("the people", buffers.slots as usize)?;
        let map = SpaceMap::new(gpu, buffers, &shown)?;
        Ok(Self {
            between_steps: shaders::BETWEEN_STEPS.kernel(gpu, resources![*sight, buffers.people, shown]),
            drawing: shaders::SPACES.drawing(
                gpu,
                canvas.triangles(),
                resources![*sight, plan.corners, shown, *colors, map.owners, map.atlas, map.pages],
            ),
            map,
        })
    }

    pub fn prepare(&self, canvas: &Canvas, encoder: &mut wgpu::CommandEncoder) {
        self.between_steps.run(encoder, canvas.buffers.slots, None);
        self.map.draw(encoder, None);
    }
}
