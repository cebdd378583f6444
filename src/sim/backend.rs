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
    /// The GPU if it is hardware and the scene fits on it, else the CPU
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

impl Backend {
    /// The GPU to try, if any. `open` is called only if this back end may need it.
    pub(super) fn device(self, world: &World, open: impl FnOnce() -> Result<Gpu, Error>) -> Result<Option<Gpu>, Error> {
        Ok(match self {
            _ if !world.is_centroidal() => None,
            Self::Cpu => None,
            Self::Gpu => Some(open()?),
            // With these the GPU would be read back at every step.
            Self::Auto if world.has_bodies_or_player() => None,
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
