//! A `StepInput` on the GPU. Its parts share one buffer, so that a step begins with one copy.

use std::num::NonZeroU64;

use bytemuck::{bytes_of, cast_slice};
use wgpu::{Buffer, BufferBinding, BufferUsages};

use crate::{
    Error,
    gpu::Gpu,
    sim::{
        SceneTables, StepInput,
        behaviour::spawn::{SpawnCandidate, SpawnCapacity, SpawnRequest},
    },
    world::MovingObstacle,
};

/// wgpu's default alignment of a binding, in bytes.
const ALIGNMENT: u64 = 256;

#[derive(Clone, Copy)]
pub(crate) enum InputPart {
    StepNumber,
    MovingObstacles,
    SpawnRequests,
    /// The last, since a step seldom fills it.
    Candidates,
}

#[derive(Clone)]
pub(crate) struct InputBuffer {
    pub(super) buffer: Buffer,
    /// The offset and the size of each `InputPart`, in bytes.
    parts: [(u64, u64); 4],
}

impl InputBuffer {
    pub(super) fn new(gpu: &Gpu, tables: &SceneTables, capacity: SpawnCapacity) -> Result<Self, Error> {
        // A binding cannot be empty.
        let sizes = [
            size_of::<u32>(),
            size_of::<MovingObstacle>() * tables.uniforms.moving_obstacles.max(1) as usize,
            size_of::<SpawnRequest>() * capacity.requests.max(1),
            size_of::<SpawnCandidate>() * capacity.candidates.max(1),
        ];
        let mut end = 0u64;
        let parts = sizes.map(|size| {
            let offset = end.next_multiple_of(ALIGNMENT);
            end = offset + size as u64;
            (offset, size as u64)
        });
        let usage = gpu.storage_usage("the newcomers", end as usize)? | BufferUsages::UNIFORM;
        Ok(Self { buffer: gpu.buffer("the newcomers", end, usage)?, parts })
    }

    pub fn binding(&self, part: InputPart) -> BufferBinding<'_> {
        let (offset, size) = self.parts[part as usize];
        BufferBinding { buffer: &self.buffer, offset, size: NonZeroU64::new(size) }
    }

    /// What the buffer is to begin with in a step.
    pub(super) fn bytes_of(&self, input: &StepInput) -> Vec<u8> {
        let contents: [&[u8]; 4] = [
            bytes_of(&input.step),
            cast_slice(&input.moving_obstacles),
            cast_slice(&input.spawn_requests),
            cast_slice(&input.candidates),
        ];
        let mut bytes = Vec::new();
        for (content, (offset, _)) in contents.into_iter().zip(self.parts).filter(|(content, _)| !content.is_empty()) {
            bytes.resize(offset as usize, 0);
            bytes.extend_from_slice(content);
        }
        bytes
    }
}
