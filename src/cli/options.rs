//! The flags that the commands share.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{output::with_spinner, print_message};
use crate::{Backend, Error, World, app::SceneOrigin, scene::Model, trajectories::ReadOptions};

#[derive(Debug, clap::Args)]
pub(super) struct Options {
    /// The same scene, seed and back end give the same run
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Where the steps are computed
    #[arg(long, value_enum, default_value_t)]
    pub backend: Backend,
    /// The model of local motion [default: the scene's]
    #[arg(long, value_enum)]
    model: Option<Model>,
    /// CPU threads [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Override a value of the scene, such as forces.alpha=0.9 or crowds.guests.count=50; repeatable
    #[arg(long = "set", value_name = "PATH=VALUE")]
    settings: Vec<String>,
    #[command(flatten)]
    pub read_options: ReadOptions,
}

/// A second run beside the first.
#[derive(Debug, clap::Args)]
pub(super) struct Versus {
    /// Show this scene or trajectory file as B, beside SCENE as A
    #[arg(long, value_name = "OTHER")]
    versus: Option<PathBuf>,
    /// Like --set, for B alone. Without --versus, B is SCENE with these on top; repeatable
    #[arg(long, value_name = "PATH=VALUE")]
    versus_set: Vec<String>,
}

impl Versus {
    /// Returns the main run and, in a comparison, the reference. The main run is then B, and the reference A.
    pub fn origins(&self, first: SceneOrigin) -> (SceneOrigin, Option<SceneOrigin>) {
        let second = match &self.versus {
            None if self.versus_set.is_empty() => return (first, None),
            None => SceneOrigin { settings: [&first.settings[..], &self.versus_set].concat(), ..first.clone() },
            Some(path) => {
                SceneOrigin { path: path.clone(), settings: self.versus_set.clone(), read_options: first.read_options }
            }
        };
        (second, Some(first))
    }
}

pub(super) fn duration(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..=1e8).contains(seconds))
        .ok_or("give a number of seconds from 0 to 100000000")
}

impl Options {
    pub fn start_threads(&self) -> Result<(), Error> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        pool.build_global().map_err(|error| Error::Machine(format!("cannot start threads: {error}")))
    }

    /// A scene's path with the overrides from the flags.
    pub fn origin(&self, scene: &Path) -> SceneOrigin {
        let model = self.model.map(|model| format!("model={model:?}").to_lowercase());
        SceneOrigin {
            path: scene.to_owned(),
            settings: model.into_iter().chain(self.settings.clone()).collect(),
            read_options: self.read_options,
        }
    }
}

pub(super) fn load(origin: &SceneOrigin) -> Result<Arc<World>, Error> {
    let world = with_spinner("Preparing the scene", || World::load(&origin.source()?))?;
    for warning in &world.warnings {
        print_message(format_args!("warning: {}", world.source.describe(warning)));
    }
    Ok(world)
}

/// Loads A of a comparison. If it has no counting lines or areas, it takes those of B that fit it.
pub(super) fn load_reference(origin: &SceneOrigin, beside: &World) -> Result<Arc<World>, Error> {
    let world = load(origin)?;
    Ok(if world.measures.is_empty() { world.measured_like(&beside.scene) } else { world })
}
