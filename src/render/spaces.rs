//! The personal space map under the crowd.
//!
//! The simulation's own stages draw it again from the interpolated positions, so it glides along with the
//! people, and looks the same on either back end.

use super::{
    GroundLayer,
    context::{LazyPipelines, PassKind, RenderContext},
    shaders,
};
use crate::{
    Error,
    gpu::{BoundComputePipeline, resources},
    sim::{Person, cpd::gpu::SpaceMap},
};

pub(super) struct PersonalSpaceOverlay {
    /// The people at their interpolated positions.
    interpolated_people: wgpu::Buffer,
    between_steps: BoundComputePipeline,
    map: SpaceMap,
    pipelines: LazyPipelines,
}

impl PersonalSpaceOverlay {
    pub fn new(
        RenderContext { gpu, buffers, view_uniforms, moving_obstacles, .. }: &RenderContext,
    ) -> Result<Self, Error> {
        let interpolated_people = gpu.zeroed::<Person>("the people", buffers.slots as usize)?;
        let between_steps = shaders::BETWEEN_STEPS
            .compute_pipeline(gpu, resources![*view_uniforms, buffers.people, interpolated_people]);
        Ok(Self {
            between_steps,
            map: SpaceMap::new(gpu, buffers, &interpolated_people, moving_obstacles)?,
            interpolated_people,
            pipelines: LazyPipelines::default(),
        })
    }
}

impl GroundLayer for PersonalSpaceOverlay {
    fn prepare(&self, context: &RenderContext, encoder: &mut wgpu::CommandEncoder) {
        self.between_steps.run(encoder, context.buffers.slots, None);
        self.map.outline(encoder, None);
        self.map.draw_cones(encoder, None);
    }

    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let Self { interpolated_people, map, .. } = self;
        let bindings = resources![
            context.view_uniforms,
            context.ground.buffer,
            *interpolated_people,
            context.appearances,
            map.owners,
            map.atlas,
            map.pages
        ];
        self.pipelines.draw_on_ground(context, pass_kind, pass, &shaders::SPACES, bindings);
    }
}
