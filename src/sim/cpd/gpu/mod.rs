//! The step on the GPU. People move, leave and enter in one buffer, which the view draws from; nothing is read back.

mod map;
pub(crate) mod shaders;

use wgpu::Buffer;

use super::Sensed;
use crate::{
    Error,
    gpu::{Gpu, Kernel, Readback, resources},
    sim::{Intake, Offer, Person, Tables, Tally},
    world::World,
};
pub(crate) use map::SpaceMap;

/// What both stepping and drawing need on the GPU.
#[derive(Clone)]
pub(crate) struct Buffers {
    pub people: Buffer,
    pub slots: u32,
    stage: Buffer,
    motion: Buffer,
    crowds: Buffer,
    wall_starts: Buffer,
    walls: Buffer,
}

impl Buffers {
    pub fn new(gpu: &Gpu, world: &World, tables: &Tables, people: &[Person]) -> Result<Self, Error> {
        Ok(Self {
            people: gpu.storage("the people", people)?,
            slots: people.len() as u32,
            stage: gpu.uniform("stage", &tables.stage),
            motion: gpu.uniform("motion", &tables.motion),
            crowds: gpu.storage("the crowds", &tables.crowds)?,
            wall_starts: gpu.storage("the index of walls", &world.walls.starts)?,
            walls: gpu.storage("the walls", &world.walls.listed)?,
        })
    }

    pub fn retune(&self, gpu: &Gpu, tables: &Tables) {
        gpu.write(&self.motion, &[tables.motion]);
        gpu.write(&self.crowds, &tables.crowds);
    }
}

pub(crate) struct GpuCrowd {
    pub gpu: Gpu,
    pub buffers: Buffers,
    pub(super) map: SpaceMap,
    #[cfg(test)]
    pub(super) sensed: Buffer,
    next: Buffer,
    tallies: Buffer,
    step: Buffer,
    intakes: Buffer,
    candidates: Buffer,
    sense: Kernel,
    steer: Kernel,
    navigate: Kernel,
    admit: Kernel,
    /// Tallies on their way to the host, with the number of steps that they stand for.
    requested: Option<(u32, Readback)>,
}

impl GpuCrowd {
    /// `offer_size` is the most intakes and candidates in an offer.
    pub fn new(
        gpu: Gpu,
        world: &World,
        tables: &Tables,
        people: &[Person],
        tallies: &[Tally],
        offer_size: (usize, usize),
    ) -> Result<Self, Error> {
        let buffers = Buffers::new(&gpu, world, tables, people)?;
        let map = SpaceMap::new(&gpu, world, &buffers, &buffers.people)?;
        let sensed = gpu.zeroed::<Sensed>("what people sense", people.len())?;
        let next = gpu.zeroed::<Person>("the people", people.len())?;
        let tallies = gpu.storage("the counters", tallies)?;
        let step = gpu.uniform("step", &0u32);
        let intakes = gpu.zeroed::<Intake>("the streams", offer_size.0)?;
        let candidates = gpu.zeroed::<Person>("the newcomers", offer_size.1)?;
        let legs = gpu.storage("the routes", &tables.legs)?;
        let blocks = gpu.storage("the index of floor fields", &world.fields.lattice.blocks)?;
        let fields = gpu.storage("the floor fields", &world.fields.values)?;
        let Buffers { people, stage, motion, crowds, wall_starts, walls, .. } = buffers.clone();
        let crowd = Self {
            sense: shaders::SENSE.kernel(&gpu, resources![stage, motion, crowds, people, map.stencils, map.owners, sensed]),
            steer: shaders::STEER.kernel(&gpu, resources![stage, wall_starts, walls, motion, step, crowds, people, sensed, next]),
            navigate: shaders::NAVIGATE.kernel(&gpu, resources![stage, wall_starts, walls, step, crowds, legs, blocks, fields, next, tallies]),
            admit: shaders::ADMIT.kernel(&gpu, resources![stage, crowds, intakes, candidates, map.owners, next, tallies]),
            gpu,
            buffers,
            map,
            #[cfg(test)]
            sensed,
            next,
            tallies,
            step,
            intakes,
            candidates,
            requested: None,
        };
        crowd.gpu.check().map(|()| crowd)
    }

    pub fn step(&mut self, offer: &Offer) {
        self.gpu.write(&self.step, &[offer.step]);
        self.gpu.write(&self.intakes, &offer.intakes);
        self.gpu.write(&self.candidates, &offer.candidates);
        self.gpu.submit(|encoder| {
            self.map.draw(encoder);
            let mut pass = encoder.begin_compute_pass(&Default::default());
            for kernel in [&self.sense, &self.steer, &self.navigate] {
                kernel.dispatch(&mut pass, self.buffers.slots);
            }
            self.admit.dispatch(&mut pass, offer.intakes.len() as u32);
            drop(pass);
            encoder.copy_buffer_to_buffer(&self.next, 0, &self.buffers.people, 0, None);
        });
    }

    pub fn people(&self) -> Result<Vec<Person>, Error> {
        Readback::of(&self.gpu, &self.buffers.people).wait(&self.gpu)
    }

    pub fn tallies(&self) -> Result<Vec<Tally>, Error> {
        Readback::of(&self.gpu, &self.tallies).wait(&self.gpu)
    }

    /// Collects the tallies that an earlier call asked for, if they have arrived, and otherwise sees that some are asked for.
    pub fn poll_tallies(&mut self, steps: u32) -> Result<Option<(u32, Vec<Tally>)>, Error> {
        let arrived = self.requested.take_if(|(_, readback)| readback.is_ready(&self.gpu));
        let arrived = arrived.map(|(steps, readback)| Ok((steps, readback.wait(&self.gpu)?))).transpose()?;
        self.requested.get_or_insert_with(|| (steps, Readback::of(&self.gpu, &self.tallies)));
        Ok(arrived)
    }
}
