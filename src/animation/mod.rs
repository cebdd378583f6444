//! Exports a run for animators, as USD or glTF: the building, all that moves, the cameras and the people.
//!
//! Both formats list each thing's whole motion together. So people go to a `Spool` on disk as the run goes, and the file
//! is written at its end. Lengths are in metres, and z is up until a writer says otherwise.

mod gait;
mod gltf;
mod looks;
mod props;
mod skeleton;
mod spool;
#[cfg(test)]
mod tests;
mod usd;

use std::{
    collections::HashMap,
    fs::File,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

use glam::DVec2;
use props::Props;
use spool::{Sample, Spool};

use crate::{
    Error, Pedestrian, Simulation, World,
    measure::export::{FrameWriter, TrajectoryExport, TrajectoryFormat},
    scene::Scene,
};

/// Up to so many people in a whole run are skinned unless the user says otherwise, and at most so many if they do.
const USUALLY_SKINNED: usize = 300;
const MOST_SKINNED: usize = 3000;
/// Up to so many metres from zero, single precision resolves a quarter of a millimetre.
const FARTHEST_COORDINATE: f64 = 4000.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ExportFormat {
    Trajectories(TrajectoryFormat),
    Usd,
    Gltf,
}

impl ExportFormat {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Trajectories(format) => format.extension(),
            Self::Usd => "usda",
            Self::Gltf => "glb",
        }
    }

    pub fn of(path: &Path) -> Option<Self> {
        let trajectories =
            [TrajectoryFormat::Text, TrajectoryFormat::Csv, TrajectoryFormat::Sqlite].map(Self::Trajectories);
        let is_own = |format: &Self| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(format.extension()));
        trajectories.into_iter().chain([Self::Usd, Self::Gltf]).find(is_own)
    }
}

/// How an animation holds the people.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Figures {
    /// Skinned for up to 300 people, and else points
    #[default]
    Auto,
    /// Each has a mesh and a skeleton
    Skinned,
    /// Instances of a few figures
    Points,
}

impl Figures {
    fn skins(self, people: usize) -> bool {
        self == Self::Skinned || (self == Self::Auto && people <= USUALLY_SKINNED)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct ExportSettings {
    pub format: ExportFormat,
    pub fps: f64,
    pub figures: Figures,
}

impl ExportSettings {
    /// Begins to write into an empty file. An animation takes its cameras and shots from `views`.
    pub fn begin(
        self,
        (path, file): (PathBuf, File),
        simulation: &Simulation,
        views: &Scene,
        wall_height: f32,
    ) -> Result<TrajectoryExport, Error> {
        if let ExportFormat::Trajectories(format) = self.format {
            return TrajectoryExport::begin((path, file), format, self.fps, simulation);
        }
        let world = simulation.world().clone();
        let [low, high] = world.bounds();
        let is_far = low.abs().max(high.abs()).max_element() > FARTHEST_COORDINATE;
        let origin = if is_far { (low.midpoint(high) / 100.0).round() * 100.0 } else { DVec2::ZERO };
        let folder = path.parent().unwrap_or(&path).to_owned();
        let animation = Animation {
            props: Props::new(&world, origin, views, wall_height),
            people: Spool::new(scratch_file(&folder).map_err(|error| Error::cannot_write(&path, &error))?),
            settings: self,
            world,
            origin,
            folder,
        };
        let writer = AnimationWriter { animation, latest: HashMap::new(), seconds: 0.0, file: Some(file) };
        Ok(TrajectoryExport::with_writer(path, Box::new(writer), self.fps, simulation))
    }
}

/// Beside the export if it can be, since the system's folder for such files may be held in memory.
fn scratch_file(folder: &Path) -> io::Result<File> {
    tempfile::tempfile_in(Path::new(".").join(folder)).or_else(|_| tempfile::tempfile())
}

/// All that a file is made of.
struct Animation {
    world: Arc<World>,
    settings: ExportSettings,
    /// The point of the scene that is zero in the file.
    origin: DVec2,
    props: Props,
    people: Spool,
    folder: PathBuf,
}

impl Animation {
    fn is_skinned(&self) -> bool {
        self.settings.figures.skins(self.people.lives.len())
    }

    /// What the numbers of a person's `state` stand for.
    fn state_names(&self) -> Vec<String> {
        let name = |state: &crate::world::CompiledState| {
            let parts = [&self.world.crowds[state.crowd].name, &state.kind, &state.name];
            parts.into_iter().filter(|part| !part.is_empty()).cloned().collect::<Vec<_>>().join(" / ")
        };
        self.world.states.iter().map(name).collect()
    }
}

struct AnimationWriter {
    animation: Animation,
    /// Everyone in the last frame, by id; and the simulated time of the next.
    latest: HashMap<u32, Sample>,
    seconds: f64,
    /// `None` once it has been written.
    file: Option<File>,
}

impl FrameWriter for AnimationWriter {
    fn add_surroundings(&mut self, simulation: &Simulation, seconds: f64) {
        self.seconds = seconds;
        self.animation.props.add_moving_things(self.animation.people.frames(), simulation, seconds);
    }

    fn add(&mut self, _: u64, people: &[Pedestrian]) -> io::Result<()> {
        let Animation { world, settings, origin, props, people: spool, .. } = &mut self.animation;
        let sample = |person: &Pedestrian| {
            gait::sample(world, *origin, person, self.latest.get(&person.id), settings.fps.recip() as f32)
        };
        let samples: Vec<Sample> = people.iter().map(sample).collect();
        let newcomers = samples.iter().filter(|sample| !spool.lives.contains_key(&sample.id)).count();
        if settings.figures == Figures::Skinned && spool.lives.len() + newcomers > MOST_SKINNED {
            return Err(io::Error::other(format!(
                "at most {MOST_SKINNED} people can be skinned: export them as points"
            )));
        }
        if settings.format == ExportFormat::Gltf {
            gltf::check_size(spool.samples() + samples.len() as u64, settings.figures.skins(spool.lives.len()))?;
        }
        self.latest = samples.iter().map(|sample| (sample.id, *sample)).collect();
        props.add_cameras(spool.frames(), self.seconds, &self.latest);
        spool.add(&samples)
    }

    fn commit(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> io::Result<Option<String>> {
        let Some(file) = self.file.take() else { return Ok(None) };
        let mut out = BufWriter::with_capacity(1 << 20, file);
        self.animation.people.flush()?;
        match self.animation.settings.format {
            ExportFormat::Gltf => gltf::write(&self.animation, &mut out)?,
            _ => usd::write(&self.animation, &mut out)?,
        }
        out.flush()?;
        let DVec2 { x, y } = self.animation.origin;
        Ok((self.animation.origin != DVec2::ZERO)
            .then(|| format!("its zero is the scene's ({x}, {y}), so that nothing trembles")))
    }
}
