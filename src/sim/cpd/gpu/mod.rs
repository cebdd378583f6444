//! The step on the GPU. People move, leave and enter in one buffer, which the view draws from; nothing is read back.

pub(super) mod atlas;
mod map;
pub(crate) mod shaders;

use std::cell::{LazyCell, OnceCell};

use bytemuck::{bytes_of, cast_slice};
use glam::UVec2;
use wgpu::Buffer;

use super::{Phase, Sensed, WINDOW};
use crate::{
    Error,
    gpu::{Batch, BoundComputePipeline, Gpu, Readback, Timestamps, resources},
    scene::{BUILT_IN_KERNELS, PICTURE_SIDE, limits},
    sim::{CrowdCounters, Person, QueueState, SceneTables, SpawnRequest, StepInput},
    world::{Fields, MovingObstacle, World},
};
pub(crate) use atlas::Atlas;
pub(crate) use map::SpaceMap;

/// So many texels of the map count as one unit of a `Batch`'s work.
const TEXELS_IN_A_UNIT: u64 = 64;

/// What both stepping and drawing need on the GPU.
#[derive(Clone)]
pub(crate) struct Buffers {
    pub people: Buffer,
    pub slots: u32,
    pub layout: Atlas,
    uniforms: Buffer,
    motion: Buffer,
    states: Buffer,
    /// One below the other.
    pictures: wgpu::TextureView,
    rules: Buffer,
    wall_starts: Buffer,
    walls: Buffer,
}

impl Buffers {
    pub fn new(gpu: &Gpu, world: &World, tables: &SceneTables, people: &[Person]) -> Result<Self, Error> {
        // With room for kernels that are painted later.
        let pictures = UVec2::new(1, 2 * (limits::KERNELS + BUILT_IN_KERNELS.len()) as u32) * PICTURE_SIDE as u32;
        Ok(Self {
            pictures: gpu.bytes_texture(
                "the kernels",
                pictures,
                wgpu::TextureFormat::R8Uint,
                tables.pictures.as_flattened(),
            )?,
            people: gpu.storage("the people", people)?,
            slots: people.len() as u32,
            layout: Atlas::choose(world, people.len() as u32, gpu.device.limits().max_texture_dimension_2d),
            uniforms: gpu.uniform("the parameters", &tables.uniforms)?,
            motion: gpu.uniform("the parameters", &tables.motion)?,
            states: gpu.storage("the states", &tables.states)?,
            rules: gpu.storage("the transitions", &tables.rules)?,
            wall_starts: gpu.storage("the index of walls", &world.walls.starts)?,
            walls: gpu.storage("the walls", &world.walls.listed)?,
        })
    }

    pub fn retune(&self, gpu: &Gpu, tables: &SceneTables) {
        gpu.write(&self.motion, &[tables.motion]);
        gpu.write(&self.states, &tables.states);
        gpu.write_rows(&self.pictures, tables.pictures.as_flattened());
        gpu.write(&self.rules, &tables.rules);
    }
}

pub(crate) struct GpuCrowd {
    pub gpu: Gpu,
    pub buffers: Buffers,
    pub(super) map: SpaceMap,
    #[cfg(test)]
    pub(super) sensed: Buffer,
    /// The people as they were when the step began.
    before: Buffer,
    pub counters: Buffer,
    desks: Buffer,
    places: Buffer,
    fields: Buffer,
    /// The step's number, its intakes, its candidates and its moving obstacles.
    input: [Buffer; 4],
    scatter: BoundComputePipeline,
    /// `sense`, `steer` and `navigate`.
    moving: [BoundComputePipeline; 3],
    /// It is compiled when there is first something to decide.
    decide: LazyCell<BoundComputePipeline, Box<dyn FnOnce() -> BoundComputePipeline + Send>>,
    decides: bool,
    /// `queue` and `call`, in a scene with queues.
    serving: Option<[BoundComputePipeline; 2]>,
    admit: BoundComputePipeline,
    /// Counters on their way to the host, with the number of steps that they stand for.
    requested: Option<(u32, Readback)>,
    failure: OnceCell<Error>,
}

impl GpuCrowd {
    /// Fails if the largest of the buffers that grow with the crowd would not fit.
    pub fn check_room(gpu: &Gpu, slots: usize) -> Result<(), Error> {
        gpu.storage_usage(&format!("the footprints of {slots} people"), slots * size_of::<[u32; WINDOW]>()).map(drop)
    }

    /// `offer_size` is the most intakes and candidates in an offer.
    pub fn new(
        gpu: Gpu,
        buffers: Buffers,
        world: &World,
        tables: &SceneTables,
        counters: &[CrowdCounters],
        offer_size: (usize, usize),
    ) -> Result<Self, Error> {
        gpu.clone().attempt("the crowd", || Self::assemble(gpu, buffers, world, tables, counters, offer_size))
    }

    fn assemble(
        gpu: Gpu,
        buffers: Buffers,
        world: &World,
        tables: &SceneTables,
        counters: &[CrowdCounters],
        offer_size: (usize, usize),
    ) -> Result<Self, Error> {
        let Buffers { people, slots, uniforms, motion, states, pictures, rules, wall_starts, walls, .. } =
            buffers.clone();
        let moving_obstacles =
            gpu.zeroed::<MovingObstacle>("the moving obstacles", tables.uniforms.moving_obstacles as usize)?;
        let map = SpaceMap::new(&gpu, &buffers, &people, &moving_obstacles)?;
        let desks = gpu.storage("the queues", &tables.desks)?;
        let places = gpu.storage("the queues", &tables.places)?;
        let scattered = gpu.zeroed::<[u32; WINDOW]>("the footprints", slots as usize)?;
        let sensed = gpu.zeroed::<Sensed>("what people sense", slots as usize)?;
        let before = gpu.zeroed::<Person>("the people", slots as usize)?;
        let counters = gpu.storage("the counters", counters)?;
        let step = gpu.uniform("the parameters", &0u32)?;
        let spawn_requests = gpu.zeroed::<SpawnRequest>("the streams", offer_size.0)?;
        let candidates = gpu.zeroed::<Person>("the newcomers", offer_size.1)?;
        let legs = gpu.storage("the routes", &tables.legs)?;
        let blocks = gpu.storage("the index of floor fields", &world.fields.lattice.blocks)?;
        let fields = gpu.storage("the floor fields", &tables.fields.values)?;
        let SpaceMap { atlas, pages, owners, stencils, covers, .. } = &map;
        let scatter =
            shaders::SCATTER.compute_pipeline(&gpu, resources![*atlas, *pages, *owners, *stencils, scattered]);
        let moving = [
            shaders::SENSE.compute_pipeline(
                &gpu,
                resources![
                    *atlas, *pages, *owners, uniforms, motion, states, people, *stencils, *covers, scattered, sensed,
                    pictures
                ],
            ),
            shaders::STEER.compute_pipeline(
                &gpu,
                resources![
                    uniforms,
                    wall_starts,
                    walls,
                    motion,
                    step,
                    states,
                    sensed,
                    before,
                    people,
                    moving_obstacles
                ],
            ),
            shaders::NAVIGATE.compute_pipeline(
                &gpu,
                resources![uniforms, wall_starts, walls, blocks, fields, step, legs, states, people, counters],
            ),
        ];
        let serving = (!tables.places.is_empty()).then(|| {
            let bound = resources![uniforms, wall_starts, walls, blocks, fields, step, states, people, places, desks];
            [
                shaders::QUEUE.compute_pipeline(&gpu, bound),
                shaders::CALL.compute_pipeline(&gpu, resources![places, desks]),
            ]
        });
        let admit = shaders::ADMIT.compute_pipeline(
            &gpu,
            resources![*atlas, *pages, *owners, uniforms, spawn_requests, candidates, before, people, counters],
        );
        let (device, bound) =
            (gpu.clone(), [uniforms, wall_starts, walls, blocks, fields.clone(), step.clone(), rules, states, people]);
        let decide =
            move || shaders::DECIDE.compute_pipeline(&device, &bound.each_ref().map(Buffer::as_entire_binding));
        let decide = LazyCell::new(Box::new(decide) as Box<dyn FnOnce() -> BoundComputePipeline + Send>);
        if tables.decides {
            LazyCell::force(&decide);
        }
        Ok(Self {
            gpu,
            buffers,
            map,
            #[cfg(test)]
            sensed,
            before,
            counters,
            desks,
            places,
            fields,
            input: [step, spawn_requests, candidates, moving_obstacles],
            scatter,
            moving,
            decide,
            decides: tables.decides,
            serving,
            admit,
            requested: None,
            failure: OnceCell::new(),
        })
    }

    pub fn retune(&mut self, tables: &SceneTables) {
        self.buffers.retune(&self.gpu, tables);
        self.decides = tables.decides;
    }

    pub fn reroute(&self, fields: &Fields) {
        self.gpu.write(&self.fields, &fields.values);
    }

    /// Fails once any work for this crowd has, since its state is then not to be trusted.
    pub fn check(&self) -> Result<(), Error> {
        self.failure.get().cloned().map_or_else(|| self.gpu.check(), Err)
    }

    /// An error is replaced by the first, which is what `check` gives.
    pub fn noting_failure<Made>(&self, outcome: Result<Made, Error>) -> Result<Made, Error> {
        outcome.map_err(|error| self.failure.get_or_init(|| error).clone())
    }

    /// Queues a step for each offer, with what `then` encodes after each. A failure shows at the next reading.
    pub fn step(&mut self, inputs: &[StepInput], then: impl Fn(&mut Batch)) {
        _ = self.noting_failure(self.submit(inputs, None, then));
    }

    /// Queues work that sees this step's number, without making it.
    pub fn after_step(&self, step: u32, work: impl FnOnce(&mut Batch)) {
        self.gpu.write(self.step_number(), &[step]);
        _ = self.noting_failure(self.gpu.submit_batch(work));
    }

    pub fn step_number(&self) -> &Buffer {
        &self.input[0]
    }

    /// Makes one step and waits for it. Gives no times if the adapter has no timestamps.
    pub fn timed_step(&mut self, input: &StepInput) -> Result<Vec<std::time::Duration>, Error> {
        let timestamps = Timestamps::new(&self.gpu, Phase::NAMES.len() as u32)?;
        self.submit(std::slice::from_ref(input), timestamps.as_ref(), |_| {})?;
        timestamps.map_or(Ok(Vec::new()), |timestamps| timestamps.durations(&self.gpu))
    }

    fn submit(
        &self,
        inputs: &[StepInput],
        timestamps: Option<&Timestamps>,
        then: impl Fn(&mut Batch),
    ) -> Result<(), Error> {
        self.check()?;
        let parts = |input: &'_ StepInput| {
            [
                bytes_of(&input.step).to_vec(),
                cast_slice(&input.spawn_requests).to_vec(),
                cast_slice(&input.candidates).to_vec(),
                cast_slice(&input.moving_obstacles).to_vec(),
            ]
        };
        let parts: Vec<[Vec<u8>; 4]> = inputs.iter().map(parts).collect();
        let staging = self.gpu.filled("the newcomers", &parts.as_flattened().concat(), wgpu::BufferUsages::COPY_SRC)?;
        self.gpu.submit_batch(|batch| {
            let mut read = 0;
            for (input, parts) in inputs.iter().zip(&parts) {
                for (part, buffer) in parts.iter().zip(&self.input).filter(|(part, _)| !part.is_empty()) {
                    batch.encoder(0).copy_buffer_to_buffer(&staging, read, buffer, 0, part.len() as u64);
                    read += part.len() as u64;
                }
                self.encode_step(batch, input.spawn_requests.len() as u32, timestamps);
                then(batch);
            }
        })
    }

    fn encode_step(&self, batch: &mut Batch, streams: u32, timestamps: Option<&Timestamps>) {
        let slots = self.buffers.slots;
        let size = self.map.layout.size;
        let people_work = u64::from(slots);
        let map_work = size.as_u64vec2().element_product() / TEXELS_IN_A_UNIT;
        batch.encoder(0).copy_buffer_to_buffer(&self.buffers.people, 0, &self.before, 0, None);
        self.map.outline(batch.encoder(people_work), timestamps);
        self.map.draw_cones(batch.encoder(people_work), timestamps);
        let [sense, steer, navigate] = &self.moving;
        let phases = [
            (Phase::Gather, [None, Some(&self.scatter)], size.x / atlas::STRIP * size.y, map_work),
            (Phase::Sense, [None, Some(sense)], slots, people_work),
            (Phase::Steer, [None, Some(steer)], slots, people_work),
            (Phase::Navigate, [self.decides.then(|| &*self.decide), Some(navigate)], slots, people_work),
        ];
        for (phase, kernels, threads, work) in phases {
            let kernels = kernels.into_iter().flatten();
            let Some(timestamps) = timestamps else {
                kernels.for_each(|kernel| batch.dispatch(kernel, threads, work));
                continue;
            };
            // Only whole passes can be timed everywhere.
            let timestamp_writes = Some(timestamps.of_compute(phase as u32));
            let descriptor = wgpu::ComputePassDescriptor { label: None, timestamp_writes };
            let mut pass = batch.encoder(work).begin_compute_pass(&descriptor);
            kernels.for_each(|kernel| kernel.dispatch(&mut pass, threads));
        }
        if let Some([queue, call]) = &self.serving {
            let desks = self.desks.size() / size_of::<QueueState>() as u64;
            batch.dispatch(queue, slots, people_work);
            batch.dispatch(call, desks as u32, desks);
        }
        batch.dispatch(&self.admit, streams, streams.into());
    }

    /// All that it carries from one step to the next.
    pub fn state(&self) -> [&Buffer; 4] {
        [&self.buffers.people, &self.counters, &self.desks, &self.places]
    }

    /// For when the state has been replaced.
    pub fn forget_requested_tallies(&mut self) {
        self.requested = None;
    }

    /// Queues a copy of buffers that its steps write.
    pub fn read(&self, buffers: &[&Buffer]) -> Result<Readback, Error> {
        self.check()?;
        self.noting_failure(Readback::of(&self.gpu, buffers))
    }

    pub fn people(&self) -> Result<Vec<Person>, Error> {
        self.noting_failure(self.read(&[&self.buffers.people])?.wait())
    }

    pub fn counters(&self) -> Result<Vec<CrowdCounters>, Error> {
        self.noting_failure(self.read(&[&self.counters])?.wait())
    }

    /// Collects the counters that an earlier call asked for, if they have arrived, and otherwise sees that some are asked for.
    pub fn poll_tallies(&mut self, steps: u32) -> Result<Option<(u32, Vec<CrowdCounters>)>, Error> {
        let arrived = self.requested.take_if(|(_, readback)| readback.is_ready());
        let arrived = arrived.map(|(steps, readback)| Ok((steps, readback.wait()?))).transpose();
        if self.requested.is_none() {
            self.requested = Some((steps, self.read(&[&self.counters])?));
        }
        self.noting_failure(arrived)
    }
}
