//! Asynchronous copies from the GPU: requested now and collected later.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use bytemuck::Pod;
use wgpu::{Buffer, BufferUsages, PollType};

use super::{Gpu, packed_buffers::end_to_end};
use crate::Error;

pub(crate) struct Readback {
    gpu: Gpu,
    staging: Buffer,
    /// The range of `staging` that each source buffer was copied to.
    parts: Vec<Range<u64>>,
    mapped: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
}

const PURPOSE: &str = "reading results back";

/// The width of a row once it is padded as wgpu requires, in texels of four bytes.
fn padded_row(width: u32) -> u32 {
    width.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT / 4)
}

impl Readback {
    /// Queues a copy of the buffers as they are after all work submitted so far.
    pub fn of(gpu: &Gpu, buffers: &[&Buffer]) -> Result<Self, Error> {
        let parts = end_to_end(buffers).map(|(buffer, offset)| offset..offset + buffer.size()).collect();
        Self::copied_by(gpu, parts, |encoder, staging| {
            for (buffer, offset) in end_to_end(buffers) {
                encoder.copy_buffer_to_buffer(buffer, 0, staging, offset, buffer.size());
            }
        })
    }

    /// Queues a copy of a texture that has four bytes per texel.
    pub fn of_texture(gpu: &Gpu, view: &wgpu::TextureView) -> Result<Self, Error> {
        let texture = view.texture();
        let row_bytes = 4 * padded_row(texture.width());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
        let whole = 0..u64::from(row_bytes) * u64::from(texture.height());
        Self::copied_by(gpu, vec![whole], |encoder, buffer| {
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer, layout },
                texture.size(),
            );
        })
    }

    fn copied_by(
        gpu: &Gpu,
        parts: Vec<Range<u64>>,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &Buffer),
    ) -> Result<Self, Error> {
        let bytes = parts.last().map_or(0, |last| last.end);
        let staging = gpu.buffer(PURPOSE, bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
        gpu.submit(|encoder| copy(encoder, &staging))?;
        let mapped = Arc::new(OnceLock::new());
        let report = mapped.clone();
        gpu.attempt(PURPOSE, || {
            staging.map_async(wgpu::MapMode::Read, .., move |outcome| _ = report.set(outcome));
            Ok(())
        })?;
        Ok(Self { gpu: gpu.clone(), staging, parts, mapped })
    }

    /// Whether `part` would return without waiting, if only with an error.
    pub fn is_ready(&self) -> bool {
        self.gpu.poll(PollType::Poll).is_err() || self.mapped.get().is_some()
    }

    /// Waits for the copy of the buffer with this index.
    pub fn part<Item: Pod>(&self, index: usize) -> Result<Vec<Item>, Error> {
        // Another thread that polls the device may be the one that runs the callback.
        while self.mapped.get().is_none() {
            self.gpu.poll(PollType::wait_indefinitely())?;
        }
        let Range { start, end } = self.parts[index];
        self.gpu.attempt(PURPOSE, || match self.staging.get_mapped_range(..) {
            Ok(bytes) => Ok(bytemuck::pod_collect_to_vec(&bytes[start as usize..end as usize])),
            Err(error) => Err(Error::Machine(format!("reading from the GPU failed ({error})"))),
        })
    }

    /// Waits for the copy of the only buffer.
    pub fn wait<Item: Pod>(self) -> Result<Vec<Item>, Error> {
        self.part(0)
    }

    /// Waits for the copy of a texture. Returns its texels row by row from the top, without the padding.
    pub fn wait_for_texels<Texel: Pod>(self, size: glam::UVec2) -> Result<Vec<Texel>, Error> {
        let padded: Vec<Texel> = self.wait()?;
        Ok(padded.chunks(padded_row(size.x) as usize).map(|row| &row[..size.x as usize]).collect::<Vec<_>>().concat())
    }
}
