//! How long passes take on the GPU, where the adapter can tell.

use std::time::Duration;

use super::{Gpu, Readback};
use crate::Error;

/// A pair of timestamp queries, for the beginning and the end, for each of a number of passes.
pub(crate) struct Timestamps(wgpu::QuerySet);

impl Timestamps {
    /// `None` if the adapter has no timestamp queries.
    pub fn new(gpu: &Gpu, passes: u32) -> Result<Option<Self>, Error> {
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 * passes };
        let is_offered = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        gpu.attempt("timestamps", || Ok(is_offered.then(|| Self(gpu.device.create_query_set(&descriptor)))))
    }

    pub fn of_compute(&self, pass: u32) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.0,
            beginning_of_pass_write_index: Some(2 * pass),
            end_of_pass_write_index: Some(2 * pass + 1),
        }
    }

    pub fn of_render(&self, pass: u32) -> wgpu::RenderPassTimestampWrites<'_> {
        wgpu::RenderPassTimestampWrites {
            query_set: &self.0,
            beginning_of_pass_write_index: Some(2 * pass),
            end_of_pass_write_index: Some(2 * pass + 1),
        }
    }

    /// Waits for the passes, every one of which must have been submitted.
    pub fn durations(&self, gpu: &Gpu) -> Result<Vec<Duration>, Error> {
        let bytes = u64::from(self.0.count() * wgpu::QUERY_SIZE);
        let resolved =
            gpu.buffer("timestamps", bytes, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC)?;
        gpu.submit(|encoder| encoder.resolve_query_set(&self.0, 0..self.0.count(), &resolved, 0))?;
        let seconds_per_tick = f64::from(gpu.queue.get_timestamp_period()) * 1e-9;
        let ticks = Readback::of(gpu, &[&resolved])?.wait::<[u64; 2]>()?;
        Ok(ticks
            .iter()
            .map(|[begin, end]| Duration::from_secs_f64(end.saturating_sub(*begin) as f64 * seconds_per_tick))
            .collect())
    }
}
