//! Chooses where the steps are computed, and sets the crowd up there.

use super::{
    Population, SceneTables,
    behaviour::spawn::SpawnCapacity,
    cpd::gpu::{Buffers, GpuCrowd},
    cpu_engine::CpuEngine,
};
use crate::{Error, gpu::Gpu, world::World};

/// Where the steps are computed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Backend {
    /// The GPU if it is hardware, and the crowd is large and fits on it, else the CPU
    #[default]
    Auto,
    /// The GPU, even one emulated in software. Only CPD runs there
    Gpu,
    /// The CPU, which needs no graphics driver
    Cpu,
}

/// What holds the people and moves them.
pub(super) enum Engine {
    Cpu(CpuEngine),
    Gpu(Box<GpuCrowd>),
}

pub(super) fn advising_cpu(error: Error) -> Error {
    Error::Machine(format!("{error}; try `--backend cpu`"))
}

/// For a smaller crowd, a GPU's cost for each pass is likely to outweigh its speed. `ELBOWROOM_GPU_FROM` can give another number of people.
fn fewest_for_gpu() -> usize {
    /// One thread takes about a millisecond for so many. The unit tests have only small crowds to try `Auto` with.
    const USUALLY: usize = if cfg!(test) { 0 } else { 4000 };
    std::env::var("ELBOWROOM_GPU_FROM").ok().and_then(|people| people.parse().ok()).unwrap_or(USUALLY)
}

impl Backend {
    /// The GPU to try for up to `slots` people at a time, if any. `open` is called only if this back end may need it.
    pub(super) fn device(
        self,
        world: &World,
        slots: usize,
        open: impl FnOnce() -> Result<Gpu, Error>,
    ) -> Result<Option<Gpu>, Error> {
        Ok(match self {
            _ if !world.is_centroidal() => None,
            Self::Cpu => None,
            Self::Gpu => Some(open()?),
            // With these the GPU would be read back at every step.
            Self::Auto if world.has_bodies_or_player() => None,
            Self::Auto if slots < fewest_for_gpu() => None,
            Self::Auto => open().ok().filter(Gpu::is_hardware),
        })
    }

    /// A GPU that falls short is an error if the user asked for it. Otherwise it leaves a notice, and gives `None`.
    pub(super) fn tolerate<Made>(
        self,
        attempt: Option<Result<Made, Error>>,
        notice: &mut Option<String>,
    ) -> Result<Option<Made>, Error> {
        attempt.transpose().or_else(|error| {
            if self == Self::Gpu {
                return Err(advising_cpu(error));
            }
            *notice = Some(format!("{error}, so this runs on the CPU"));
            Ok(None)
        })
    }
}

impl Engine {
    pub fn on_gpu(
        gpu: Gpu,
        world: &World,
        tables: &SceneTables,
        population: &Population,
        capacity: SpawnCapacity,
    ) -> Result<Self, Error> {
        let buffers = Buffers::new(&gpu, world, tables, &population.people)?;
        Ok(Self::Gpu(Box::new(GpuCrowd::new(gpu, buffers, world, tables, population, capacity)?)))
    }
}
