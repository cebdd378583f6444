//! The meter on the GPU. Only its sums come back, and nothing waits for them unless asked to.

use std::collections::VecDeque;

use wgpu::Buffer;

use super::{Cell, Survey, Track};
use crate::{
    Error, World,
    gpu::{Gpu, Kernel, Readback, resources},
    sim::{
        Tally,
        cpd::gpu::{GpuCrowd, shaders},
    },
};

/// Steps, sums and tallies.
type Reading = (u32, Vec<u64>, Vec<Tally>);

pub(super) struct GpuMeter {
    gpu: Gpu,
    slots: u32,
    /// The tracks, the sums and the cells.
    state: [Buffer; 3],
    census: Buffer,
    tallies: Buffer,
    kernels: [Kernel; 2],
    /// Sums and tallies on their way to the host, each with its number of steps.
    samples: VecDeque<(u32, [Readback; 2])>,
    cells: Option<(u32, Readback)>,
}

impl GpuMeter {
    pub fn new(crowd: &GpuCrowd, world: &World, survey: &Survey) -> Result<Self, Error> {
        let (gpu, slots, (gauges, edges)) = (&crowd.gpu, crowd.buffers.slots, super::gauges(world));
        let tracks = gpu.zeroed::<Track>("the measured tracks", slots as usize)?;
        let sums = gpu.zeroed::<u64>("the measured sums", survey.words())?;
        let cells = gpu.zeroed::<Cell>("the measured map", survey.cells.element_product() as usize)?;
        let census = gpu.zeroed::<u32>("the people in each square metre", survey.squares.element_product() as usize)?;
        let ground = gpu.storage("the ground in each square metre", &world.squares().ground)?;
        let (gauges, edges) = (gpu.storage("the measures", &gauges)?, gpu.storage("the measures", &edges)?);
        let (survey, step, people) = (gpu.uniform("survey", survey), crowd.step_number(), &crowd.buffers.people);
        let kernels = [
            shaders::TAKE_CENSUS.kernel(gpu, resources![survey, tracks, census]),
            shaders::MEASURE
                .kernel(gpu, resources![survey, *step, *people, census, ground, gauges, edges, tracks, sums, cells]),
        ];
        let (state, tallies) = ([tracks, sums, cells], crowd.tallies.clone());
        gpu.check().map(|()| Self {
            gpu: gpu.clone(),
            slots,
            state,
            census,
            tallies,
            kernels,
            samples: VecDeque::new(),
            cells: None,
        })
    }

    pub fn encode(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(&self.census, 0, None);
        let mut pass = encoder.begin_compute_pass(&Default::default());
        self.kernels.iter().for_each(|kernel| kernel.dispatch(&mut pass, self.slots));
    }

    pub fn save(&self) -> [Buffer; 3] {
        self.gpu.copies_of(self.state.each_ref())
    }

    pub fn restore(&mut self, saved: &[Buffer; 3]) {
        self.gpu.copy(saved.each_ref(), self.state.each_ref());
        self.cells = None;
    }

    pub fn request(&mut self, steps: u32) {
        self.samples.push_back((steps, [&self.state[1], &self.tallies].map(|buffer| Readback::of(&self.gpu, buffer))));
    }

    pub fn is_busy(&self) -> bool {
        !self.samples.is_empty()
    }

    pub fn next_sample(&mut self, waits: bool) -> Result<Option<Reading>, Error> {
        let arrived = self.samples.pop_front_if(|(_, both)| waits || both.iter().all(|each| each.is_ready(&self.gpu)));
        arrived.map(|(steps, [sums, tallies])| Ok((steps, sums.wait(&self.gpu)?, tallies.wait(&self.gpu)?))).transpose()
    }

    pub fn cells(&mut self, steps: u32, waits: bool) -> Result<Option<(u32, Vec<Cell>)>, Error> {
        self.cells.take_if(|(asked, _)| waits && *asked != steps);
        self.cells.get_or_insert_with(|| (steps, Readback::of(&self.gpu, &self.state[2])));
        let arrived = self.cells.take_if(|(_, cells)| waits || cells.is_ready(&self.gpu));
        arrived.map(|(steps, cells)| Ok((steps, cells.wait(&self.gpu)?))).transpose()
    }
}
