//! `elbowroom check`: loads a scene and places its people, without running it.

use std::path::PathBuf;

use geo::Area;

use super::{options::Options, output::Output, print_message};
use crate::{Backend, Error, Simulation, world::Level};

#[derive(clap::Args)]
pub(super) struct Check {
    /// A scene file, or the name of a built-in scene
    scene: PathBuf,
    /// Write the walkable area, the bounds, the levels and the counts as JSON
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Check {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        let world = super::options::load(&self.options.origin(&self.scene))?;
        // `auto` falls back to the CPU, so only `gpu` can fail for want of an adapter.
        let backend = if self.options.backend == Backend::Gpu { Backend::Gpu } else { Backend::Cpu };
        let counts = Simulation::new(&world, self.options.seed, backend)?.counts()?;
        let people = counts.present + counts.waiting;
        let area = world.walkable_area();
        if let Some(path) = &self.summary {
            let rounded = |value: f64| (value * 1e4).round() / 1e4;
            let [low, high] = world.bounds();
            let level = |level: &Level| {
                let area = rounded(level.ground.unsigned_area());
                serde_json::json!({"name": level.name, "elevation": rounded(level.elevation.into()), "walkable_area": area})
            };
            Output::reserve(path, &[Some(&self.scene)])?.write_json(&serde_json::json!({
                "name": world.name,
                "walkable_area": rounded(area),
                "bounds": ([low.x, low.y, high.x, high.y].map(rounded)),
                "people": people,
                "crowds": world.crowds.len(),
                "goals": world.goals.len(),
                "levels": world.building.levels.iter().map(level).collect::<Vec<_>>(),
            }))?;
        }
        let endless = if world.crowds.iter().any(|crowd| crowd.is_endless()) { ", and more without end," } else { "" };
        print_message(format_args!("{} is sound: {people} people{endless} on {area:.1} m²", self.scene.display()));
        Ok(())
    }
}
