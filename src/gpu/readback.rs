//! Copies from the GPU that are asked for now and collected later.

use std::sync::{Arc, OnceLock};

use bytemuck::Pod;

use super::Gpu;
use crate::Error;

pub(crate) struct Readback {
    staging: wgpu::Buffer,
    mapped: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
}

/// In texels of four bytes.
fn padded_row(width: u32) -> u32 {
    width.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / 4)
}

impl Readback {
    /// Queues a copy of the buffer as it is after all work submitted so far.
    pub fn of(gpu: &Gpu, buffer: &wgpu::Buffer) -> Self {
        Self::filled_by(gpu, buffer.size(), |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, None)
        })
    }

    /// For a texture of four bytes a texel.
    pub fn of_texture(gpu: &Gpu, view: &wgpu::TextureView) -> Self {
        let (texture, row) = (view.texture(), padded_row(view.texture().width()));
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * row), ..Default::default() };
        Self::filled_by(gpu, 4 * u64::from(row) * u64::from(texture.height()), |encoder, buffer| {
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer, layout },
                texture.size(),
            );
        })
    }

    /// Row by row from the top.
    pub fn wait_for_texels<Texel: Pod>(self, gpu: &Gpu, size: glam::UVec2) -> Result<Vec<Texel>, Error> {
        let padded: Vec<Texel> = self.wait(gpu)?;
        Ok(padded.chunks(padded_row(size.x) as usize).map(|row| &row[..size.x as usize]).collect::<Vec<_>>().concat())
    }

    fn filled_by(gpu: &Gpu, bytes: u64, copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer)) -> Self {
        let staging = gpu.buffer("read-back", bytes, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        gpu.submit(|encoder| copy(encoder, &staging));
        let mapped = Arc::new(OnceLock::new());
        let report = mapped.clone();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| _ = report.set(outcome));
        Self { staging, mapped }
    }

    pub fn is_ready(&self, gpu: &Gpu) -> bool {
        // A failed poll shows again in `wait`, and in the device's own error.
        gpu.device.poll(wgpu::PollType::Poll).is_err() || self.mapped.get().is_some()
    }

    pub fn wait<Item: Pod>(self, gpu: &Gpu) -> Result<Vec<Item>, Error> {
        let failed = |cause: &dyn std::fmt::Display| Error::Machine(format!("reading from the GPU failed: {cause}"));
        // Another thread that polls the device may be the one that runs the callback.
        while self.mapped.get().is_none() {
            gpu.device.poll(wgpu::PollType::wait_indefinitely()).map_err(|error| failed(&error))?;
            gpu.check()?;
        }
        gpu.check()?;
        let bytes = self.staging.get_mapped_range(..).map_err(|error| failed(&error))?;
        Ok(bytemuck::pod_collect_to_vec(&bytes))
    }
}
