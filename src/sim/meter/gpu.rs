//! The meter on the GPU. Only its sums come back, and nothing waits for them unless asked to.

use std::collections::VecDeque;

use wgpu::Buffer;

use super::{Cell, MeterUniforms, Track};
use crate::{
    Error, World,
    gpu::{BoundComputePipeline, CommandBatch, Readback, resources},
    sim::{
        CrowdCounters,
        behaviour::queue::QueueState,
        cpd::gpu::{GpuCrowd, shaders},
    },
};

/// What is read back for a `Sample`.
pub(super) struct RawSample {
    pub steps: u32,
    pub sums: Vec<u64>,
    pub counters: Vec<CrowdCounters>,
    pub queues: Vec<QueueState>,
}

pub(super) struct GpuMeter {
    slots: u32,
    /// The tracks, the sums and the cells.
    pub state: [Buffer; 3],
    occupancy: Buffer,
    pipelines: [BoundComputePipeline; 2],
    /// Sums and counters on their way to the host, each with its number of steps.
    samples: VecDeque<(u32, Readback)>,
    cells: Option<(u32, Readback)>,
}

impl GpuMeter {
    pub fn new(crowd: &GpuCrowd, world: &World, uniforms: &MeterUniforms) -> Result<Self, Error> {
        let gpu = &crowd.gpu;
        let slots = crowd.buffers.slots;
        let (measures, edges) = super::measures(world);
        let tracks = gpu.zeroed::<Track>("the measured tracks", slots as usize)?;
        let sums = gpu.zeroed::<u64>("the measured sums", uniforms.words())?;
        let cells = gpu.zeroed::<Cell>("the measured map", uniforms.cells.element_product() as usize)?;
        let occupancy =
            gpu.zeroed::<u32>("the people in each square metre", uniforms.squares.element_product() as usize)?;
        let ground = gpu.texture_with(
            "the ground in each square metre",
            uniforms.squares,
            wgpu::TextureFormat::R8Uint,
            &world.squares().ground,
        )?;
        let (size, near_doors) = match &world.squares().near_doors[..] {
            [] => (glam::UVec2::ONE, &[0][..]),
            near_doors => (uniforms.squares, near_doors),
        };
        let near_doors = gpu.texture_with("the doorways", size, wgpu::TextureFormat::R8Uint, near_doors)?;
        let measures = gpu.storage("the measures", &measures)?;
        let edges = gpu.storage("the measures", &edges)?;
        let uniforms = gpu.uniform("the measures", uniforms)?;
        let step = crowd.step_number();
        let people = &crowd.buffers.people;
        let pipelines = [
            shaders::OCCUPANCY.compute_pipeline(gpu, resources![uniforms, tracks, occupancy]),
            shaders::MEASURE.compute_pipeline(
                gpu,
                resources![
                    uniforms,
                    step,
                    *people,
                    occupancy,
                    ground,
                    measures,
                    edges,
                    tracks,
                    sums,
                    cells,
                    crowd.buffers.chart_cells,
                    crowd.buffers.flights,
                    near_doors
                ],
            ),
        ];
        Ok(Self { slots, state: [tracks, sums, cells], occupancy, pipelines, samples: VecDeque::new(), cells: None })
    }

    pub fn encode(&self, batch: &mut CommandBatch) {
        self.pipelines.iter().for_each(|pipeline| batch.dispatch(pipeline, self.slots, self.slots.into()));
        // Afterwards, so that the dispatches go on in the step's compute pass.
        batch.encoder(0).clear_buffer(&self.occupancy, 0, None);
    }

    /// For when the state has been replaced.
    pub fn forget_requested_cells(&mut self) {
        self.cells = None;
    }

    /// A failure shows at the crowd's next reading.
    pub fn request(&mut self, crowd: &GpuCrowd, steps: u32) {
        self.samples.extend(
            crowd.read(&[&self.state[1], &crowd.counters, &crowd.queue_states]).map(|readback| (steps, readback)),
        );
    }

    pub fn is_busy(&self) -> bool {
        !self.samples.is_empty()
    }

    pub fn next_sample(&mut self, waits: bool) -> Result<Option<RawSample>, Error> {
        let arrived = self.samples.pop_front_if(|(_, readback)| waits || readback.is_ready());
        arrived
            .map(|(steps, readback)| {
                Ok(RawSample { steps, sums: readback.part(0)?, counters: readback.part(1)?, queues: readback.part(2)? })
            })
            .transpose()
    }

    pub fn cells(&mut self, crowd: &GpuCrowd, steps: u32, waits: bool) -> Result<Option<(u32, Vec<Cell>)>, Error> {
        if self.cells.as_ref().is_none_or(|(asked, _)| waits && *asked != steps) {
            self.cells = Some((steps, crowd.read(&[&self.state[2]])?));
        }
        let arrived = self.cells.take_if(|(_, cells)| waits || cells.is_ready());
        crowd.noting_failure(arrived.map(|(steps, cells)| Ok((steps, cells.wait()?))).transpose())
    }
}
