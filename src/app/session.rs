//! One run of one scene in the window.

use std::{path::PathBuf, sync::Arc};

use super::playback::Playback;
use crate::{Backend, Error, Simulation, Source, World, gpu::Gpu, render::View, sim::cpd::gpu::Buffers, world::Tuning};

/// Of a larger crowd on the CPU only a sample is drawn, since copying it to the GPU would hold up the frames.
const MOST_UPLOADED: u32 = 1 << 20;

/// Where a scene comes from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Origin {
    /// A file, or the name of a built-in scene.
    pub path: PathBuf,
    /// From `--set`.
    pub settings: Vec<String>,
}

impl Origin {
    pub fn plain(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), settings: Vec::new() }
    }

    pub fn load(&self) -> Result<Arc<World>, Error> {
        World::load(&Source::open(&self.path)?.with_settings(&self.settings)?)
    }
}

/// What all the sessions of a window share.
#[derive(Debug, Clone)]
pub(super) struct Venue {
    pub gpu: Gpu,
    pub format: wgpu::TextureFormat,
    pub backend: Backend,
}

pub(super) struct Session {
    pub origin: Origin,
    pub world: Arc<World>,
    /// As the sliders have it.
    pub tuning: Tuning,
    pub engine: String,
    /// The adapter, if it is not also the engine.
    pub drawn_by: Option<String>,
    pub view: View,
    pub playback: Playback,
}

impl Session {
    /// Submits nothing to the GPU, so it may run on any thread while the window resizes.
    pub fn start(venue: &Venue, origin: Origin, world: Arc<World>, seed: u64) -> Result<Self, Error> {
        let Venue { gpu, format, backend } = venue;
        let simulation = Simulation::with_device(&world, seed, *backend, || Ok(gpu.clone()))?;
        let stride = if simulation.on_gpu().is_some() {
            1
        } else {
            (simulation.tables().slots() as u32).div_ceil(MOST_UPLOADED).max(1)
        };
        let buffers = match simulation.on_gpu() {
            Some(crowd) => crowd.buffers.clone(),
            None => Buffers::new(gpu, &world, simulation.tables(), &simulation.to_upload(stride))?,
        };
        Ok(Self {
            origin,
            tuning: world.tuning.clone(),
            engine: simulation.engine_name(),
            drawn_by: simulation.on_gpu().is_none().then(|| gpu.adapter.name.clone()),
            view: View::new(gpu, *format, &world, buffers.clone())?,
            playback: Playback::new(gpu, simulation, world.tuning.clone(), buffers, stride),
            world,
        })
    }
}
