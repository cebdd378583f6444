//! Writes trajectory files as the run goes. Only whole frames are written, so a file that is cut off can be read.

mod decimal;
mod sqlite;
mod text;

use std::{
    collections::BTreeMap,
    fs::File,
    io,
    path::PathBuf,
    time::{Duration, Instant},
};

use glam::{DVec2, Vec2};

use crate::{
    Error, Pedestrian, Simulation, World,
    sim::{seconds, steps_to_reach},
    world::Surface,
};

pub(crate) const FRAME_RATES: std::ops::RangeInclusive<f64> = 0.01..=100.0;
/// The most wall time whose frames a crash can lose.
const BETWEEN_COMMITS: Duration = Duration::from_millis(500);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum TrajectoryFormat {
    /// The text format that PedPy reads with no further arguments.
    Text,
    #[default]
    Csv,
    /// JuPedSim's database, version 2.
    Sqlite,
}

impl TrajectoryFormat {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Text => "txt",
            Self::Csv => "csv",
            Self::Sqlite => "sqlite",
        }
    }
}

/// A file in one of the formats.
pub(crate) trait FrameWriter: Send {
    /// Notes what moves besides people, at a simulated time within the last step. It comes before `add`.
    fn add_surroundings(&mut self, _: &Simulation, _seconds: f64) {}
    fn add(&mut self, frame: u64, people: &[Pedestrian]) -> io::Result<()>;
    /// Puts the frames added so far on the disk.
    fn commit(&mut self) -> io::Result<()>;
    /// Completes the file, and gives anything that the user should know of it. A second call does nothing.
    fn finish(&mut self) -> io::Result<Option<String>> {
        self.commit().map(|()| None)
    }
}

/// The name of each level and link, as `write` gives it; `None` in a scene with one floor.
fn surface_names(world: &World, write: impl Fn(&str) -> String) -> Option<BTreeMap<Surface, String>> {
    let building = &world.building;
    let surfaces = (0..building.charts.len()).map(|chart| building.surface_of(chart));
    building.has_levels().then(|| surfaces.map(|surface| (surface, write(building.name_of(surface)))).collect())
}

/// A trajectory file that is being written. Dropping it finishes the file.
pub(crate) struct TrajectoryExport {
    pub path: PathBuf,
    /// The number written so far.
    pub frames: u64,
    writer: Box<dyn FrameWriter>,
    fps: f64,
    /// The simulated time of frame 0.
    began: f64,
    /// When the last commit was.
    committed: Option<Instant>,
}

impl TrajectoryExport {
    /// Begins to write into an empty file, from the simulation's present moment on.
    pub fn begin(
        (path, file): (PathBuf, File),
        format: TrajectoryFormat,
        fps: f64,
        simulation: &Simulation,
    ) -> Result<Self, Error> {
        let writer: io::Result<Box<dyn FrameWriter>> = match format {
            TrajectoryFormat::Sqlite => {
                drop(file);
                sqlite::SqliteWriter::create(&path, fps, simulation.world()).map(|database| Box::new(database) as _)
            }
            _ => Ok(Box::new(text::TextWriter::new(file, format, fps, simulation.world()))),
        };
        let writer = writer.map_err(|error| Error::cannot_write(&path, &error))?;
        Ok(Self::with_writer(path, writer, fps, simulation))
    }

    pub fn with_writer(path: PathBuf, writer: Box<dyn FrameWriter>, fps: f64, simulation: &Simulation) -> Self {
        Self { path, frames: 0, writer, fps, began: simulation.seconds(), committed: None }
    }

    fn next_time(&self) -> f64 {
        self.began + self.frames as f64 / self.fps
    }

    /// The step that the simulation must not go past before `write_due_frames` is called.
    pub fn next_step(&self) -> u32 {
        steps_to_reach(self.next_time())
    }

    /// Writes the frames that fall within the last step, moving people back along their velocity to each frame's time.
    pub fn write_due_frames(&mut self, simulation: &Simulation) -> Result<(), Error> {
        while self.next_step() <= simulation.steps() {
            let lag = (seconds(simulation.steps()) - self.next_time()).max(0.0);
            let mut people = simulation.people_swaying(lag as f32)?;
            for person in &mut people {
                let head = DVec2::from(person.position) + Vec2::from(person.sway).as_dvec2();
                person.position = (head - Vec2::from(person.velocity).as_dvec2() * lag).into();
                person.elevation -= f64::from(person.climb) * lag;
            }
            self.writer.add_surroundings(simulation, self.next_time());
            self.writer.add(self.frames, &people).map_err(|error| Error::cannot_write(&self.path, &error))?;
            self.frames += 1;
            if !people.is_empty() && self.committed.is_none_or(|at| at.elapsed() > BETWEEN_COMMITS) {
                self.commit()?;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<Option<String>, Error> {
        self.writer.finish().map_err(|error| Error::cannot_write(&self.path, &error))
    }

    fn commit(&mut self) -> Result<(), Error> {
        self.committed = Some(Instant::now());
        self.writer.commit().map_err(|error| Error::cannot_write(&self.path, &error))
    }
}

impl Drop for TrajectoryExport {
    fn drop(&mut self) {
        _ = self.finish();
    }
}
