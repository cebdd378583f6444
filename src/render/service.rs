//! Fruin's level of service under the crowd, from the meter's map.

use std::sync::Arc;

use wgpu::Buffer;

use super::{
    Layer,
    canvas::{ByMode, Canvas, Mode},
    shaders,
};
use crate::{Error, gpu::resources, measure::experienced_density, sim::meter::Map};

pub(super) struct Service {
    shown: Option<Arc<Map>>,
    meter_uniforms: Buffer,
    densities: Buffer,
    drawing: ByMode,
}

impl Service {
    pub fn new(Canvas { gpu, .. }: &Canvas, map: &Map) -> Result<Self, Error> {
        let densities = gpu.zeroed::<f32>("the levels of service", map.cells.len())?;
        Ok(Self {
            shown: None,
            meter_uniforms: gpu.uniform("the levels of service", &map.meter_uniforms)?,
            densities,
            drawing: ByMode::default(),
        })
    }

    /// The map must be of the same run as the first.
    pub fn show(&mut self, canvas: &Canvas, map: &Arc<Map>) {
        if self.shown.replace(map.clone()).is_none_or(|shown| !Arc::ptr_eq(&shown, map)) {
            canvas.gpu.write(&self.densities, &map.cells.iter().map(experienced_density).collect::<Vec<_>>());
        }
    }
}

impl Layer for Service {
    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass) {
        let bound = resources![canvas.sight, canvas.corners, self.meter_uniforms, self.densities];
        self.drawing.cover_ground(canvas, mode, pass, &shaders::SERVICE, bound);
    }
}
