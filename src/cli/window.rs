//! `elbowroom [SCENE]`.

use std::path::PathBuf;

use super::options::Options;
use crate::{Error, app, scene::DEFAULT_SCENE};

#[derive(clap::Args)]
pub(super) struct Window {
    /// A scene file, or the name of a built-in scene, to open in the window
    #[arg(default_value = DEFAULT_SCENE)]
    scene: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Window {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        // A bad scene is reported here, with its exit code, before a window opens.
        let world = self.options.load(&self.scene)?;
        let Options { seed, backend, settings, .. } = self.options;
        app::open(app::Origin { path: self.scene, settings }, &world, seed, backend)
    }
}
