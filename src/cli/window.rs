//! `elbowroom [SCENE]`.

use std::path::PathBuf;

use super::options::Options;
use crate::{
    Error, app,
    import::{self, Plan},
    scene::DEFAULT_SCENE,
};

#[derive(clap::Args)]
pub(super) struct Window {
    /// A scene file or the name of a built-in scene to open in the window, or a floor plan to import there
    #[arg(default_value = DEFAULT_SCENE)]
    scene: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Window {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        // A bad scene is reported here, with its exit code, before a window opens.
        let plan = import::is_plan(&self.scene).then(|| Plan::read(&self.scene)).transpose()?;
        let path = if plan.is_some() { DEFAULT_SCENE.into() } else { self.scene };
        let world = self.options.load(&path)?;
        let Options { seed, backend, settings, .. } = self.options;
        app::open(app::Origin { path, settings }, &world, plan, seed, backend)
    }
}
