//! The step on the GPU. People move, leave and enter in one buffer, which the view draws from.

pub(super) mod atlas;
mod buffers;
mod input;
mod map;
pub(crate) mod shaders;

use std::cell::{LazyCell, OnceCell};

use bytemuck::{Pod, cast_slice};
use wgpu::{Buffer, TextureFormat};

use super::{Phase, Sensed, WINDOW, bodies::BodyEdges};
use crate::{
    Error,
    gpu::{BoundComputePipeline, CommandBatch, Gpu, Readback, Timestamps, WORKGROUP, resources},
    scene::LinkKind,
    sim::{
        CrowdCounters, Memory, Person, Population, SceneTables, StepInput,
        behaviour::{
            movers::ObstacleEdge,
            queue::{QueueState, Queues},
            spawn::SpawnCapacity,
        },
    },
    world::{Fields, World},
};
pub(crate) use atlas::Atlas;
pub(crate) use buffers::Buffers;
use input::{InputBuffer, InputPart};
pub(crate) use map::SpaceMap;

/// So many texels of the map count as one unit of a `CommandBatch`'s work.
const TEXELS_IN_A_UNIT: u64 = 64;
/// The number of buffers in `GpuCrowd::state`.
pub(in crate::sim) const STATE_BUFFERS: usize = 5;

/// A pipeline that is compiled when it is first needed.
type LazyPipeline = LazyCell<BoundComputePipeline, Box<dyn FnOnce() -> BoundComputePipeline + Send>>;

pub(crate) struct GpuCrowd {
    pub gpu: Gpu,
    pub buffers: Buffers,
    pub(super) map: SpaceMap,
    #[cfg(test)]
    pub(super) sensed: Buffer,
    /// The people as they were when the step began.
    before: Buffer,
    memories: Buffer,
    pub counters: Buffer,
    pub queue_states: Buffer,
    queue_places: Buffer,
    fields: Buffer,
    body_edges: Buffer,
    input: InputBuffer,
    /// Not for a crowd that is too small to be gathered by texel.
    scatter: Option<BoundComputePipeline>,
    sense: BoundComputePipeline,
    steer: BoundComputePipeline,
    /// Only in a scene with links, and with lifts.
    links: Option<BoundComputePipeline>,
    lifts: Option<BoundComputePipeline>,
    decide: LazyPipeline,
    /// See `SceneTables::decides`.
    decides: bool,
    /// Without detours, and with them.
    navigate: [LazyPipeline; 2],
    /// See `SceneTables::has_detours`.
    has_detours: bool,
    /// Only in a scene with queues.
    queue_and_call: Option<[BoundComputePipeline; 2]>,
    admit: BoundComputePipeline,
    /// Counters on their way to the host, with the number of steps that they stand for.
    requested: Option<(u32, Readback)>,
    /// The first error of any work for this crowd.
    failure: OnceCell<Error>,
}

impl Population {
    /// From a read-back that begins with the buffers of `GpuCrowd::state`.
    pub(in crate::sim) fn from_readback(
        readback: &Readback,
        world: &World,
        tables: &SceneTables,
    ) -> Result<Self, Error> {
        /// A buffer has one item even where a list has none.
        fn part<Item: Pod>(readback: &Readback, index: usize, items: usize) -> Result<Vec<Item>, Error> {
            let mut part = readback.part(index)?;
            part.truncate(items);
            Ok(part)
        }
        let Queues { states, places } = Queues::empty(world);
        Ok(Self {
            people: part(readback, 0, tables.slots())?,
            memories: part(readback, 1, tables.slots())?,
            counters: part(readback, 2, world.crowds.len())?,
            queues: Queues { states: part(readback, 3, states.len())?, places: part(readback, 4, places.len())? },
        })
    }
}

impl GpuCrowd {
    /// Fails if the largest of the buffers that grow with the crowd would not fit.
    pub fn check_room(gpu: &Gpu, slots: usize) -> Result<(), Error> {
        gpu.storage_usage(&format!("the footprints of {slots} people"), slots * size_of::<[u32; WINDOW]>()).map(drop)
    }

    /// `buffers` already hold the population's people.
    pub fn new(
        gpu: Gpu,
        buffers: Buffers,
        world: &World,
        tables: &SceneTables,
        population: &Population,
        capacity: SpawnCapacity,
    ) -> Result<Self, Error> {
        gpu.clone().attempt("the crowd", || Self::assemble(gpu, buffers, world, tables, population, capacity))
    }

    fn assemble(
        gpu: Gpu,
        buffers: Buffers,
        world: &World,
        tables: &SceneTables,
        population: &Population,
        capacity: SpawnCapacity,
    ) -> Result<Self, Error> {
        let Buffers {
            people,
            slots,
            uniforms,
            motion,
            states,
            pictures,
            rules,
            legs,
            wall_starts,
            walls,
            chart_cells,
            flights,
            ..
        } = buffers.clone();
        let lattice = &world.fields.lattice;
        let input = InputBuffer::new(&gpu, tables, capacity)?;
        let [step, obstacles, requests, candidates] =
            [InputPart::StepNumber, InputPart::MovingObstacles, InputPart::SpawnRequests, InputPart::Candidates]
                .map(|part| input.binding(part));
        let map = SpaceMap::new(&gpu, &buffers, &people, &obstacles)?;
        let memories = gpu.storage("the people", &population.memories)?;
        let counters = gpu.storage("the counters", &population.counters)?;
        let queue_states = gpu.storage("the queues", &population.queues.states)?;
        let queue_places = gpu.storage("the queues", &population.queues.places)?;
        let scattered = gpu.zeroed::<[u32; WINDOW]>("the footprints", slots as usize)?;
        let sensed = gpu.zeroed::<Sensed>("what people sense", slots as usize)?;
        let before = gpu.zeroed::<Person>("the people", slots as usize)?;
        let edges = if world.bodies.pieces.is_empty() { 0 } else { 2 * slots as usize };
        let body_edges = gpu.zeroed::<ObstacleEdge>("the bodies near people", edges)?;
        let blocks = cast_slice(&lattice.blocks);
        let blocks = gpu.texture_with("the index of floor fields", lattice.grid, TextureFormat::Rg32Uint, blocks)?;
        let fields = gpu.storage("the floor fields", &tables.fields.values)?;

        let SpaceMap { atlas, pages, owners, stencils, covers, .. } = &map;
        let scatter = map.layout.may_gather_by_texel(slots).then(|| {
            shaders::SCATTER.compute_pipeline(&gpu, resources![*atlas, *pages, *owners, *stencils, scattered])
        });
        let bound = resources![
            *atlas, *pages, *owners, uniforms, motion, states, people, *stencils, *covers, scattered, sensed, pictures
        ];
        let sense = shaders::SENSE.compute_pipeline(&gpu, bound);
        let bound = resources![
            uniforms,
            wall_starts,
            walls,
            motion,
            step,
            states,
            sensed,
            before,
            people,
            memories,
            obstacles,
            chart_cells,
            body_edges
        ];
        let steer = shaders::STEER.compute_pipeline(&gpu, bound);
        let seams = gpu.storage("the seams", &world.building.index.seams)?;
        let links = (!world.building.links.is_empty()).then(|| {
            shaders::LINKS
                .compute_pipeline(&gpu, resources![uniforms, chart_cells, flights, seams, states, people, memories])
        });
        let lifts = world.building.has(LinkKind::Lift).then(|| {
            shaders::LIFTS
                .compute_pipeline(&gpu, resources![uniforms, wall_starts, walls, chart_cells, people, memories])
        });
        let spots = gpu.storage("the seats and standing spots", &world.spots.all)?;
        let navigate = [false, true].map(|has_detours| {
            let (gpu, input, textures) = (gpu.clone(), input.clone(), [wall_starts.clone(), blocks.clone()]);
            let buffers =
                [&uniforms, &walls, &fields, &legs, &states, &people, &memories, &counters, &spots].map(Buffer::clone);
            let switches = [("HAS_SPOTS", !world.spots.all.is_empty()), ("HAS_DETOURS", has_detours)];
            LazyPipeline::new(Box::new(move || {
                let [uniforms, walls, fields, legs, states, people, memories, counters, spots] = buffers;
                let ([wall_starts, blocks], step) = (textures, input.binding(InputPart::StepNumber));
                let bound = resources![
                    uniforms,
                    wall_starts,
                    walls,
                    blocks,
                    fields,
                    step,
                    legs,
                    states,
                    people,
                    memories,
                    counters,
                    spots
                ];
                shaders::NAVIGATE.compute_pipeline_with(&gpu, &switches, bound)
            }))
        });
        let one_ways = gpu.storage("the one-way lines", &world.one_way_barriers)?;
        let queue_and_call = (!population.queues.places.is_empty()).then(|| {
            let bound = resources![
                uniforms,
                wall_starts,
                walls,
                blocks,
                fields,
                step,
                states,
                people,
                queue_places,
                queue_states,
                memories
            ];
            let call = shaders::CALL.compute_pipeline(&gpu, resources![queue_places, queue_states]);
            [shaders::QUEUE.compute_pipeline(&gpu, bound), call]
        });
        let bound =
            resources![*atlas, *pages, *owners, uniforms, before, requests, candidates, people, memories, counters];
        let admit = shaders::ADMIT.compute_pipeline(&gpu, bound);
        let decide = {
            let gpu = gpu.clone();
            let (input, [fields, memories]) = (input.clone(), [&fields, &memories].map(Buffer::clone));
            LazyPipeline::new(Box::new(move || {
                let step = input.binding(InputPart::StepNumber);
                let bound = resources![
                    uniforms,
                    wall_starts,
                    walls,
                    blocks,
                    fields,
                    step,
                    rules,
                    states,
                    people,
                    memories,
                    one_ways
                ];
                shaders::DECIDE.compute_pipeline(&gpu, bound)
            }))
        };
        if tables.decides {
            LazyCell::force(&decide);
        }
        LazyCell::force(&navigate[usize::from(tables.has_detours)]);
        Ok(Self {
            gpu,
            buffers,
            map,
            #[cfg(test)]
            sensed,
            before,
            memories,
            counters,
            queue_states,
            queue_places,
            fields,
            body_edges,
            input,
            scatter,
            sense,
            steer,
            links,
            lifts,
            decide,
            decides: tables.decides,
            navigate,
            has_detours: tables.has_detours,
            queue_and_call,
            admit,
            requested: None,
            failure: OnceCell::new(),
        })
    }

    pub fn retune(&mut self, tables: &SceneTables) {
        self.buffers.retune(&self.gpu, tables);
        self.decides = tables.decides;
        self.has_detours = tables.has_detours;
    }

    pub fn reroute(&self, fields: &Fields) {
        self.gpu.write(&self.fields, &fields.values);
    }

    /// Fails once any work for this crowd has, since its state is then not to be trusted.
    pub fn check(&self) -> Result<(), Error> {
        self.failure.get().cloned().map_or_else(|| self.gpu.check(), Err)
    }

    /// Keeps the first error for `check`, and gives it in place of any later one.
    pub fn noting_failure<Made>(&self, outcome: Result<Made, Error>) -> Result<Made, Error> {
        outcome.map_err(|error| self.failure.get_or_init(|| error).clone())
    }

    /// Queues a step for each input, with what `then` encodes after each. A failure shows at the next reading.
    pub fn step(&mut self, inputs: &[StepInput], then: impl Fn(&mut CommandBatch)) {
        _ = self.noting_failure(self.submit(inputs, None, then));
    }

    /// Queues work that sees this step's number, without making it.
    pub fn after_step(&self, step: u32, work: impl FnOnce(&mut CommandBatch)) {
        self.gpu.write(&self.input.buffer, &[step]);
        _ = self.noting_failure(self.gpu.submit_batch(work));
    }

    pub fn step_number(&self) -> wgpu::BufferBinding<'_> {
        self.input.binding(InputPart::StepNumber)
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
        then: impl Fn(&mut CommandBatch),
    ) -> Result<(), Error> {
        self.check()?;
        let contents: Vec<Vec<u8>> = inputs.iter().map(|input| self.input.bytes_of(input)).collect();
        let staging = self.gpu.buffer_with("the newcomers", &contents.concat(), wgpu::BufferUsages::COPY_SRC)?;
        self.gpu.submit_batch(|batch| {
            let mut read = 0;
            for (input, content) in inputs.iter().zip(&contents) {
                batch.encoder(0).copy_buffer_to_buffer(&staging, read, &self.input.buffer, 0, content.len() as u64);
                read += content.len() as u64;
                self.encode_step(batch, input.spawn_requests.len() as u32, timestamps);
                then(batch);
            }
        })
    }

    fn encode_step(&self, batch: &mut CommandBatch, streams: u32, timestamps: Option<&Timestamps>) {
        let slots = self.buffers.slots;
        let size = self.map.layout.size;
        let people_work = u64::from(slots);
        let map_work = size.as_u64vec2().element_product() / TEXELS_IN_A_UNIT;
        batch.encoder(0).copy_buffer_to_buffer(&self.buffers.people, 0, &self.before, 0, None);
        self.map.outline(batch.encoder(people_work), timestamps);
        self.map.draw_cones(batch.encoder(people_work), timestamps);
        let navigate = &*self.navigate[usize::from(self.has_detours)];
        let phases = [
            (Phase::Gather, [None, self.scatter.as_ref()], size.x / atlas::STRIP * size.y, map_work),
            (Phase::Sense, [None, Some(&self.sense)], slots, people_work),
            (Phase::Steer, [Some(&self.steer), self.links.as_ref()], slots, people_work),
            (Phase::Navigate, [self.decides.then(|| &*self.decide), Some(navigate)], slots, people_work),
        ];
        for (phase, pipelines, threads, work) in phases {
            let pipelines = pipelines.into_iter().flatten();
            let Some(timestamps) = timestamps else {
                pipelines.for_each(|pipeline| batch.dispatch(pipeline, threads, work));
                continue;
            };
            // Only whole passes can be timed everywhere.
            let timestamp_writes = Some(timestamps.of_compute(phase as u32));
            let descriptor = wgpu::ComputePassDescriptor { label: None, timestamp_writes };
            let mut pass = batch.encoder(work).begin_compute_pass(&descriptor);
            pipelines.for_each(|pipeline| pipeline.dispatch(&mut pass, threads));
        }
        if let Some([queue, call]) = &self.queue_and_call {
            let queues = self.queue_states.size() / size_of::<QueueState>() as u64;
            batch.dispatch(queue, slots, people_work);
            batch.dispatch(call, queues as u32 * WORKGROUP, queues);
        }
        if let Some(lifts) = &self.lifts {
            batch.dispatch(lifts, slots, people_work);
        }
        if streams > 0 {
            batch.dispatch(&self.admit, streams * WORKGROUP, streams.into());
        }
    }

    /// All that it carries from one step to the next. Rewinds and checkpoints copy these, so a new buffer of state belongs here.
    pub fn state(&self) -> [&Buffer; STATE_BUFFERS] {
        [&self.buffers.people, &self.memories, &self.counters, &self.queue_states, &self.queue_places]
    }

    /// For when the state has been replaced.
    pub fn forget_requested_counters(&mut self) {
        self.requested = None;
    }

    /// Queues a copy of buffers that its steps write.
    pub fn read(&self, buffers: &[&Buffer]) -> Result<Readback, Error> {
        self.check()?;
        self.noting_failure(Readback::of(&self.gpu, buffers))
    }

    /// Queues a copy of the people, and of their memories.
    pub fn read_people_and_memories(&self) -> Result<Readback, Error> {
        self.read(&[&self.buffers.people, &self.memories, &self.counters])
    }

    pub fn write_memories(&self, memories: &[Memory]) {
        self.gpu.write(&self.memories, memories);
    }

    /// Takes what `meet_bodies` made of the people.
    pub(in crate::sim) fn meet_bodies(&self, people: &[Person], edges: &[BodyEdges]) {
        self.gpu.write(&self.buffers.people, people);
        self.gpu.write(&self.body_edges, edges);
    }

    pub fn people(&self) -> Result<Vec<Person>, Error> {
        self.noting_failure(self.read(&[&self.buffers.people])?.wait())
    }

    pub fn counters(&self) -> Result<Vec<CrowdCounters>, Error> {
        self.noting_failure(self.read(&[&self.counters])?.wait())
    }

    /// Collects the counters that an earlier call asked for, if they have arrived, and otherwise sees that some are asked for.
    pub fn poll_counters(&mut self, steps: u32) -> Result<Option<(u32, Vec<CrowdCounters>)>, Error> {
        let arrived = self.requested.take_if(|(_, readback)| readback.is_ready());
        let arrived = arrived.map(|(steps, readback)| Ok((steps, readback.wait()?))).transpose();
        if self.requested.is_none() {
            self.requested = Some((steps, self.read(&[&self.counters])?));
        }
        self.noting_failure(arrived)
    }
}
