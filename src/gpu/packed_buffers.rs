//! Copies of several GPU buffers, packed end to end in one, as snapshots keep them.

use wgpu::{Buffer, BufferUsages};

use super::Gpu;
use crate::Error;

/// DirectX 12 rounds every buffer up to a multiple of this many bytes.
const ALLOCATION_STEP: u64 = 64 << 10;

pub(crate) struct PackedBuffers(Buffer);

/// Each buffer with its byte offset when they are laid end to end.
pub(super) fn end_to_end<'parts>(parts: &[&'parts Buffer]) -> impl Iterator<Item = (&'parts Buffer, u64)> {
    parts.iter().scan(0, |end, &part| Some((part, std::mem::replace(end, *end + part.size()))))
}

impl PackedBuffers {
    /// The memory that a copy of these parts takes. It is rounded alike on every system, so that all keep the same
    /// snapshots.
    pub fn bytes(parts: &[&Buffer]) -> u64 {
        parts.iter().map(|part| part.size()).sum::<u64>().next_multiple_of(ALLOCATION_STEP)
    }

    pub fn of(gpu: &Gpu, label: &str, parts: &[&Buffer]) -> Result<Self, Error> {
        let whole = gpu.buffer(label, Self::bytes(parts), BufferUsages::COPY_SRC | BufferUsages::COPY_DST)?;
        gpu.submit(|encoder| {
            for (part, offset) in end_to_end(parts) {
                encoder.copy_buffer_to_buffer(part, 0, &whole, offset, part.size());
            }
        })?;
        Ok(Self(whole))
    }

    /// Copies the contents back into buffers of the original sizes, or into the first few of those.
    pub fn unpack(&self, gpu: &Gpu, parts: &[&Buffer]) -> Result<(), Error> {
        gpu.submit(|encoder| {
            for (part, offset) in end_to_end(parts) {
                encoder.copy_buffer_to_buffer(&self.0, offset, part, 0, part.size());
            }
        })
    }
}
