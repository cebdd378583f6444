//! Fruin's level of service under the crowd, from the meter's map.

use std::sync::Arc;

use wgpu::Buffer;

use super::{
    GroundLayer,
    context::{LazyPipelines, PassKind, RenderContext},
    shaders,
};
use crate::{Error, gpu::resources, measure::experienced_density, sim::meter::Map};

pub(super) struct ServiceLevelOverlay {
    /// The map that `densities` was computed from.
    shown: Option<Arc<Map>>,
    meter_uniforms: Buffer,
    densities: Buffer,
    pipelines: LazyPipelines,
}

impl ServiceLevelOverlay {
    pub fn new(RenderContext { gpu, .. }: &RenderContext, map: &Map) -> Result<Self, Error> {
        let densities = gpu.zeroed::<f32>("the levels of service", map.cells.len())?;
        Ok(Self {
            shown: None,
            meter_uniforms: gpu.uniform("the levels of service", &map.meter_uniforms)?,
            densities,
            pipelines: LazyPipelines::default(),
        })
    }

    /// Uploads the map if it is a new one. It must be of the same run as the first.
    pub fn set_map(&mut self, context: &RenderContext, map: &Arc<Map>) {
        if self.shown.replace(map.clone()).is_none_or(|shown| !Arc::ptr_eq(&shown, map)) {
            context.gpu.write(&self.densities, &map.cells.iter().map(experienced_density).collect::<Vec<_>>());
        }
    }
}

impl GroundLayer for ServiceLevelOverlay {
    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let bindings = resources![context.view_uniforms, context.ground.buffer, self.meter_uniforms, self.densities];
        self.pipelines.draw_on_ground(context, pass_kind, pass, &shaders::SERVICE, bindings);
    }
}
