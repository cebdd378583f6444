//! Reads trajectory files: elbowroom's own, other simulators', and those of experiments.

mod column_order;
mod columns;
mod header;
#[cfg_attr(not(feature = "app"), path = "without_sqlite.rs")]
mod sqlite;
#[cfg(test)]
mod tests;
mod text;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

pub(crate) use columns::{Columns, TimeUnit};
use glam::DVec2;

use crate::{
    Error, Source,
    scene::{Replay, Scene, Shape, Unit, VERSION, decode, limits, printable, read_prefix, unsupported_format},
};

pub(crate) const EXTENSIONS: [&str; 6] = ["txt", "csv", "tsv", "traj", "trajectories", "sqlite"];
/// A gap in a person's rows splits their trajectory if it is longer than all three of these: in seconds, in frames, and
/// in multiples of the file's median interval. They then leave the scene and enter again.
const GAP_SECONDS: f64 = 2.0;
const GAP_FRAMES: f64 = 50.0;
const GAP_INTERVALS: f64 = 5.0;
/// If the first row is later than this many seconds, the replay's clock starts at that row and not at 0.
const LATEST_START: f64 = 60.0;

/// How to read a trajectory file. The user gives whatever its header does not state.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "app", derive(clap::Args))]
pub(crate) struct ReadOptions {
    /// For a trajectory file: the unit of its coordinates [default: what its header says]
    #[cfg_attr(feature = "app", arg(long, value_enum))]
    pub unit: Option<Unit>,
    /// For a trajectory file: its frames a second [default: what its header says]
    #[cfg_attr(feature = "app", arg(long = "frame-rate", id = "frame-rate", value_name = "FPS"))]
    pub fps: Option<f64>,
    /// For a trajectory file: its columns in order, such as frame,id,x,y. The others are time (in seconds), ms, and _
    /// for one that is not needed [default: what its header or its numbers tell]
    #[cfg_attr(feature = "app", arg(long, value_name = "NAMES"))]
    pub columns: Option<Columns>,
}

impl ReadOptions {
    /// Fills what is missing from `other`.
    pub fn or(self, other: Self) -> Self {
        Self { unit: self.unit.or(other.unit), fps: self.fps.or(other.fps), columns: self.columns.or(other.columns) }
    }

    /// Whether the rows are known to be numbered by frame, so that a frame rate is needed.
    pub fn counts_frames(self) -> bool {
        self.columns.is_some_and(|columns| columns.clock == TimeUnit::Frames)
    }

    pub fn is_complete(self) -> bool {
        self.unit.is_some() && self.columns.is_some() && (self.fps.is_some() || !self.counts_frames())
    }
}

/// What the beginning of a trajectory file reveals, for the window to ask the user about the rest.
#[derive(Debug, Default)]
pub(crate) struct FilePreview {
    /// What the user gave, completed by what the file states.
    pub known: ReadOptions,
    /// The first few rows, cell by cell. Empty for a database.
    pub first_rows: Vec<Vec<String>>,
}

impl FilePreview {
    /// `None` if the file could not be read whatever the user answered.
    pub fn of(path: &Path, given: ReadOptions) -> Option<Self> {
        // Enough for a header and the sample, in UTF-16.
        const BYTES: u64 = 3 * text::SAMPLE_BYTES as u64;
        match is_database(path) {
            _ if !path.is_file() || unsupported_format(path).is_some() => None,
            true => Some(Self { known: sqlite::read_options(path, given), first_rows: Vec::new() }),
            false => text::preview(&decode(&read_prefix(path, BYTES)), given),
        }
    }
}

/// One position of one person, in the file's own units.
struct Row {
    id: i64,
    /// The frame or the time.
    moment: f64,
    position: DVec2,
    z: Option<f32>,
}

/// The contents of a trajectory file, before they are sorted and converted to metres and seconds.
struct RawTrajectories {
    rows: Vec<Row>,
    /// What the user gave, completed by what the file states.
    known: ReadOptions,
    /// Whether the rows are the starts and ends of footsteps. People may stand between two for any length of time.
    are_footsteps: bool,
    /// The walkable ground, as WKT.
    ground: Option<String>,
}

/// One person's trajectory, with no long gap in it.
#[derive(Debug, PartialEq)]
pub(crate) struct Trajectory {
    pub id: u32,
    /// Times in seconds, in order, each with a position in metres. There is at least one.
    pub samples: Vec<(f64, DVec2)>,
    /// The z of each, in metres; or none, unless the file has it throughout.
    pub elevations: Vec<f32>,
}

impl Trajectory {
    /// The first and the last time, in seconds.
    pub fn span(&self) -> [f64; 2] {
        [self.samples[0].0, self.samples[self.samples.len() - 1].0]
    }

    /// The position at a time: interpolated linearly, and clamped at the ends.
    pub fn at(&self, seconds: f64) -> DVec2 {
        let ([before, after], share) = self.samples_round(seconds);
        self.samples[before].1.lerp(self.samples[after].1, share)
    }

    /// The same for z.
    pub fn elevation_at(&self, seconds: f64) -> Option<f32> {
        let ([before, after], share) = self.samples_round(seconds);
        let from = *self.elevations.get(before)?;
        Some(from + (self.elevations[after] - from) * share as f32)
    }

    /// The indices of the samples before and after a time, and the share of the way from one to the other.
    fn samples_round(&self, seconds: f64) -> ([usize; 2], f64) {
        let next = self.samples.partition_point(|(time, _)| *time < seconds).min(self.samples.len() - 1);
        let indices = [next.saturating_sub(1), next];
        let [before, after] = indices.map(|index| self.samples[index].0);
        (indices, ((seconds - before) / (after - before).max(1e-9)).clamp(0.0, 1.0))
    }
}

/// All the trajectories of a file, in metres and seconds.
#[derive(Debug, PartialEq)]
pub(crate) struct Trajectories {
    pub tracks: Vec<Trajectory>,
    /// The south-west and north-east corners.
    pub bounds: [DVec2; 2],
    /// The walkable ground as WKT, if the file has it.
    ground: Option<String>,
}

fn is_database(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("sqlite"))
}

/// Whether a file holds trajectories. The extension is not enough, since Notepad likes to save a scene as `.txt`.
pub(crate) fn is_trajectory_file(path: &Path) -> bool {
    let has_extension =
        path.extension().is_some_and(|end| EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known)));
    has_extension && (is_database(path) || !decode(&read_prefix(path, 1 << 16)).contains("Scene("))
}

/// Opens the scene at a path. For a trajectory file, makes up a scene that replays it.
pub(crate) fn open(path: &Path, given: ReadOptions) -> Result<Source, Error> {
    if !is_trajectory_file(path) {
        return Source::open(path);
    }
    let Trajectories { bounds: [low, high], ground, .. } = &*Trajectories::load(path, given).map_err(Error::Input)?;
    let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let around = Shape::Rect { min: (low.floor() - 1.0).into(), max: (high.ceil() + 1.0).into() };
    let scene = Scene {
        version: VERSION,
        name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
        floor: Some(ground.clone().map_or(around, Shape::Wkt)),
        replay: Some(Replay {
            file,
            unit: given.unit,
            fps: given.fps,
            columns: given.columns.map(|columns| columns.to_string()),
        }),
        ..Scene::default()
    };
    Ok(Source::from_text(&format!("the scene for {}", path.display()), scene.to_ron())
        .in_folder(path.parent().unwrap_or(path)))
}

impl Trajectories {
    /// The latest file is cached, since every edit of its scene loads it again.
    pub fn load(path: &Path, given: ReadOptions) -> Result<Arc<Self>, String> {
        type Key = (PathBuf, u64, Option<SystemTime>, ReadOptions);
        static LATEST: Mutex<Option<(Key, Arc<Trajectories>)>> = Mutex::new(None);
        let refusal = |cause: String| printable(&format!("{}:{cause}", path.display()));
        let found = path.metadata().map_err(|error| refusal(format!(" cannot be read: {error}")))?;
        let key = (path.to_owned(), found.len(), found.modified().ok(), given);
        if let Some((_, known)) = LATEST.lock().ok().and_then(|latest| latest.clone()).filter(|(own, _)| *own == key) {
            return Ok(known);
        }
        if let Some(cause) = unsupported_format(path) {
            return Err(refusal(format!(" {cause}")));
        }
        let table = match found.is_file() {
            true if is_database(path) => sqlite::read(path, given),
            true if found.len() <= limits::TRAJECTORY_BYTES => std::fs::read(path)
                .map(|bytes| decode(text::without_torn_row(&bytes)))
                .map_err(|error| format!(" cannot be read: {error}"))
                .and_then(|text| text::read(&text, given)),
            _ => Err(format!(" trajectories must be in a file of at most {} MiB", limits::TRAJECTORY_BYTES >> 20)),
        };
        let trajectories = table.and_then(|table| Self::of(table).map_err(|cause| format!(" {cause}")));
        let trajectories = Arc::new(trajectories.map_err(refusal)?);
        _ = LATEST.lock().map(|mut latest| *latest = Some((key, trajectories.clone())));
        Ok(trajectories)
    }

    fn of(RawTrajectories { mut rows, known, are_footsteps, ground }: RawTrajectories) -> Result<Self, String> {
        let first = rows.iter().map(|row| row.moment).reduce(f64::min).ok_or("there is nobody in it")?;
        let (unit, rate) = unit_and_rate(known)?;
        let zero = if (0.0..=LATEST_START).contains(&(first / rate)) { 0.0 } else { first };
        rows.sort_unstable_by(|a, b| a.id.cmp(&b.id).then(a.moment.total_cmp(&b.moment)));
        let is_same_moment = |a: &Row, b: &Row| a.id == b.id && a.moment == b.moment;
        // Footsteps share their ends, and a time that is rounded may come twice.
        rows.dedup_by(|a, b| {
            is_same_moment(a, b) && (are_footsteps || (!known.counts_frames() && a.position == b.position))
        });
        if let Some([Row { id, moment, .. }, _]) = rows.windows(2).find(|pair| is_same_moment(&pair[0], &pair[1])) {
            let when = if known.counts_frames() { "in frame" } else { "at time" };
            return Err(format!(
                "person {id} is {when} {moment} twice: are two runs joined, thousands separated, or the --columns others?"
            ));
        }
        let longest_gap = match (are_footsteps, known.counts_frames()) {
            (true, _) => f64::INFINITY,
            (_, true) => (GAP_SECONDS * rate).max(GAP_INTERVALS * median_interval(&rows)).max(GAP_FRAMES),
            (_, false) => (GAP_SECONDS * rate).max(GAP_INTERVALS * median_interval(&rows)),
        };
        let keeps_ids = rows.iter().all(|row| (1..=u32::MAX.into()).contains(&row.id));
        let mut tracks = Vec::new();
        for (person, number) in rows.chunk_by(|a, b| a.id == b.id).zip(1..) {
            tracks.extend(person.chunk_by(|a, b| b.moment - a.moment <= longest_gap).map(|rows| {
                Trajectory {
                    id: if keeps_ids { rows[0].id as u32 } else { number },
                    samples: rows
                        .iter()
                        .map(|row| ((row.moment - zero) / rate, row.position / unit.per_metre()))
                        .collect(),
                    elevations: rows
                        .iter()
                        .map(|row| Some(row.z? / unit.per_metre() as f32))
                        .collect::<Option<_>>()
                        .unwrap_or_default(),
                }
            }));
        }
        if tracks.iter().any(|walk| walk.span()[1] > limits::SECONDS) {
            let pace = if known.counts_frames() { format!("at {rate} frames a second ") } else { String::new() };
            return Err(format!("{pace}it lasts more than {} s", limits::SECONDS));
        }
        let spots = tracks.iter().flat_map(|walk| &walk.samples);
        let bounds = spots.fold([DVec2::MAX, DVec2::MIN], |[low, high], (_, at)| [low.min(*at), high.max(*at)]);
        Ok(Self { tracks, bounds, ground })
    }

    /// The mean speed over all trajectories, in m/s.
    pub fn mean_speed(&self) -> f64 {
        let moves = self.tracks.iter().flat_map(|walk| walk.samples.windows(2));
        let sums: DVec2 = moves.map(|pair| DVec2::new(pair[0].1.distance(pair[1].1), pair[1].0 - pair[0].0)).sum();
        sums.x / sums.y.max(1e-9)
    }
}

/// The median interval between a person's successive rows, from a sample at the start. The rows must be sorted.
fn median_interval(rows: &[Row]) -> f64 {
    const SAMPLED: usize = 10_000;
    let moves = rows.windows(2).filter(|pair| pair[0].id == pair[1].id).take(SAMPLED);
    let mut intervals: Vec<f64> = moves.map(|pair| pair[1].moment - pair[0].moment).collect();
    intervals.sort_by(f64::total_cmp);
    intervals.get(intervals.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

/// The unit, and how many of the file's frames or units of time make a second.
fn unit_and_rate(read_options: ReadOptions) -> Result<(Unit, f64), String> {
    let lacking = |things: &str, flags: &str, fields: &str| {
        Err(format!("its header does not state {things}: give {flags}, or in a scene's `replay`, {fields}"))
    };
    let own_rate = read_options.columns.and_then(|columns| columns.clock.rate());
    match (read_options.unit, own_rate.or(read_options.fps)) {
        (None, None) => lacking("the unit or the frame rate", "--unit cm --frame-rate 25", "`unit: cm, fps: 25`"),
        (None, _) => lacking("the unit", "--unit m or --unit cm", "`unit: cm`"),
        (_, None) => lacking("the frame rate", "--frame-rate 25", "`fps: 25`"),
        (Some(unit), Some(fps)) if limits::FRAME_RATES.contains(&fps) => Ok((unit, fps)),
        (_, Some(fps)) => Err(format!(
            "the frame rate is {fps}, but must be from {} to {}",
            limits::FRAME_RATES.start(),
            limits::FRAME_RATES.end()
        )),
    }
}

fn check_row_limit(rows: &[Row]) -> Result<(), String> {
    let refusal = || format!(" it has more than {} rows: export fewer frames a second", limits::TRAJECTORY_ROWS);
    (rows.len() < limits::TRAJECTORY_ROWS).then_some(()).ok_or_else(refusal)
}
