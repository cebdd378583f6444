//! `elbowroom [SCENE]`.

use std::path::PathBuf;

use super::{
    options::{Options, Versus, load, load_reference},
    print_message,
};
use crate::{
    Error, World, app,
    import::{self, FloorPlan},
    scene::DEFAULT_SCENE,
};

#[derive(clap::Args)]
pub(super) struct Window {
    /// A scene file or the name of a built-in scene to open in the window, trajectories to replay, or a floor plan to import
    #[arg(default_value = DEFAULT_SCENE)]
    scene: PathBuf,
    #[command(flatten)]
    versus: Versus,
    #[command(flatten)]
    options: Options,
}

impl Window {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        // A file that cannot be read is reported here, with its exit code, before a window opens.
        let plan = import::is_plan(&self.scene)
            .then(|| FloorPlan::read(&self.scene, &import::Progress::default()))
            .transpose()?;
        let origin = self.options.origin(&self.scene);
        let needing_read_options = origin.lacks_read_options().then(|| origin.clone());
        // A plan or uncalibrated trajectories need answers first. Until then the default scene is open behind them.
        let needs_answers = plan.is_some() || needing_read_options.is_some();
        let (origin, reference) =
            if needs_answers { (app::SceneOrigin::plain(DEFAULT_SCENE), None) } else { self.versus.origins(origin) };
        let (world, fault) = match load(&origin) {
            Err(error @ Error::Input(_)) if app::has_display() => {
                let sound_part = World::load_as_far_as_sound(&origin.source()?)?;
                print_message(format_args!("{error}\nThe window opens on it, so that it can be mended."));
                sound_part
            }
            loaded => (loaded?, None),
        };
        let reference = reference.map(|reference| load_reference(&reference, &world)).transpose()?;
        app::open(
            app::Launch { origin, world, fault, reference, plan, needing_read_options },
            self.options.seed,
            self.options.backend,
        )
    }
}
