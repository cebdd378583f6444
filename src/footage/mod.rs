//! Trajectory files that are read: ours, JuPedSim's, and those of the Jülich archive.

mod header;
mod sqlite;
#[cfg(test)]
mod tests;
mod text;

use std::{
    io::Read,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use glam::DVec2;

use crate::{
    Error, Source,
    scene::{Replay, Scene, Shape, Unit, VERSION, decode, limits, printable},
};

pub(crate) const EXTENSIONS: [&str; 4] = ["txt", "csv", "tsv", "sqlite"];
/// Someone who is out of sight for longer, in seconds and frames, leaves and enters again.
const LONGEST_GAP: (f64, i64) = (2.0, 50);
/// Footage whose first person comes later than this, in seconds, begins with them.
const LATEST_START: f64 = 60.0;

/// What a file may fail to say.
#[derive(Debug, Clone, Copy, Default, PartialEq, clap::Args)]
pub(crate) struct Calibration {
    /// For a trajectory file: the unit of its coordinates [default: what its header says]
    #[arg(long, value_enum)]
    pub unit: Option<Unit>,
    /// For a trajectory file: its frames a second [default: what its header says]
    #[arg(long = "frame-rate", id = "frame-rate", value_name = "FPS")]
    pub fps: Option<f64>,
}

impl Calibration {
    /// What the beginning of a file says. It is not faulted here.
    pub fn stated_in(path: &Path) -> Self {
        match is_database(path) {
            true => Self { unit: Some(Unit::M), fps: sqlite::frame_rate(path) },
            false => text::calibration(&decode(&beginning_of(path))),
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self { unit: self.unit.or(other.unit), fps: self.fps.or(other.fps) }
    }
}

/// In the file's own unit.
struct Row {
    id: i64,
    frame: i64,
    position: DVec2,
}

struct Table {
    rows: Vec<Row>,
    stated: Calibration,
    /// The walkable ground, as WKT.
    ground: Option<String>,
}

/// One person's unbroken track.
#[derive(Debug, PartialEq)]
pub(crate) struct Walk {
    pub id: u32,
    /// Seconds, in order, with positions in metres. There is at least one.
    pub samples: Vec<(f64, DVec2)>,
}

impl Walk {
    pub fn span(&self) -> [f64; 2] {
        [self.samples[0].0, self.samples[self.samples.len() - 1].0]
    }

    pub fn at(&self, seconds: f64) -> DVec2 {
        let next = self.samples.partition_point(|(time, _)| *time < seconds).min(self.samples.len() - 1);
        let ((before, from), (after, to)) = (self.samples[next.saturating_sub(1)], self.samples[next]);
        from.lerp(to, ((seconds - before) / (after - before).max(1e-9)).clamp(0.0, 1.0))
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Footage {
    pub walks: Vec<Walk>,
    /// The south-west and north-east corners.
    pub bounds: [DVec2; 2],
    ground: Option<String>,
}

fn beginning_of(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = path.is_file().then(|| std::fs::File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut bytes)));
    bytes
}

fn is_database(path: &Path) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case("sqlite"))
}

/// Notepad likes to save a scene as `.txt`.
pub(crate) fn is_footage(path: &Path) -> bool {
    let is_named_so =
        path.extension().is_some_and(|end| EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known)));
    is_named_so && (is_database(path) || !decode(&beginning_of(path)).contains("Scene("))
}

/// The scene at a path; for a trajectory file, one that replays it.
pub(crate) fn open(path: &Path, given: Calibration) -> Result<Source, Error> {
    if !is_footage(path) {
        return Source::open(path);
    }
    let Footage { bounds: [low, high], ground, .. } = &*Footage::load(path, given).map_err(Error::Input)?;
    let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let around = Shape::Rect { min: (low.floor() - 1.0).into(), max: (high.ceil() + 1.0).into() };
    let scene = Scene {
        version: VERSION,
        name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
        floor: ground.clone().map_or(around, Shape::Wkt),
        replay: Some(Replay { file, unit: given.unit, fps: given.fps }),
        ..Scene::default()
    };
    Ok(Source::from_text(&format!("the scene for {}", path.display()), scene.to_ron())
        .in_folder(path.parent().unwrap_or(path)))
}

impl Footage {
    /// The latest is kept, since every edit of its scene asks for it again.
    pub fn load(path: &Path, given: Calibration) -> Result<Arc<Self>, String> {
        type Key = (PathBuf, u64, Option<SystemTime>, Calibration);
        static LATEST: Mutex<Option<(Key, Arc<Footage>)>> = Mutex::new(None);
        let refusal = |cause: String| printable(&format!("{}:{cause}", path.display()));
        let found = path.metadata().map_err(|error| refusal(format!(" cannot be read: {error}")))?;
        let key = (path.to_owned(), found.len(), found.modified().ok(), given);
        if let Some((_, known)) = LATEST.lock().ok().and_then(|latest| latest.clone()).filter(|(own, _)| *own == key) {
            return Ok(known);
        }
        let table = match found.is_file() {
            true if is_database(path) => sqlite::read(path),
            true if found.len() <= limits::FOOTAGE_BYTES => std::fs::read(path)
                .map(|bytes| decode(&bytes))
                .map_err(|error| format!(" cannot be read: {error}"))
                .and_then(|text| text::read(&text)),
            _ => Err(format!(" trajectories must be in a file of at most {} MiB", limits::FOOTAGE_BYTES >> 20)),
        };
        let footage = table.and_then(|table| Self::of(table, given).map_err(|cause| format!(" {cause}")));
        let footage = Arc::new(footage.map_err(refusal)?);
        _ = LATEST.lock().map(|mut latest| *latest = Some((key, footage.clone())));
        Ok(footage)
    }

    fn of(Table { mut rows, stated, ground }: Table, given: Calibration) -> Result<Self, String> {
        let first = rows.iter().map(|row| row.frame).min().ok_or("there is nobody in it")?;
        let (unit, fps) = checked(given.or(stated))?;
        let zero = if (0.0..=LATEST_START).contains(&(first as f64 / fps)) { 0 } else { first };
        rows.sort_unstable_by_key(|row| (row.id, row.frame));
        if let Some(twice) = rows.windows(2).find(|two| (two[0].id, two[0].frame) == (two[1].id, two[1].frame)) {
            let Row { id, frame, .. } = twice[0];
            return Err(format!("person {id} is in frame {frame} twice: are two runs joined, or thousands separated?"));
        }
        let keeps_ids = rows.iter().all(|row| (1..=u32::MAX.into()).contains(&row.id));
        let (mut walks, longest_gap) = (Vec::new(), LONGEST_GAP.1.max((LONGEST_GAP.0 * fps) as i64));
        for (person, number) in rows.chunk_by(|a, b| a.id == b.id).zip(1..) {
            walks.extend(
                person.chunk_by(|a, b| b.frame - a.frame <= longest_gap).map(|rows| Walk {
                    id: if keeps_ids { rows[0].id as u32 } else { number },
                    samples: rows
                        .iter()
                        .map(|row| ((row.frame - zero) as f64 / fps, row.position / unit.in_a_metre()))
                        .collect(),
                }),
            );
        }
        if walks.iter().any(|walk| walk.span()[1] > limits::SECONDS) {
            return Err(format!("at {fps} frames a second it lasts more than {} s", limits::SECONDS));
        }
        let spots = walks.iter().flat_map(|walk| &walk.samples);
        let bounds = spots.fold([DVec2::MAX, DVec2::MIN], |[low, high], (_, at)| [low.min(*at), high.max(*at)]);
        Ok(Self { walks, bounds, ground })
    }

    /// In m/s, over everyone's whole track.
    pub fn mean_speed(&self) -> f64 {
        let moves = self.walks.iter().flat_map(|walk| walk.samples.windows(2));
        let sums: DVec2 = moves.map(|two| DVec2::new(two[0].1.distance(two[1].1), two[1].0 - two[0].0)).sum();
        sums.x / sums.y.max(1e-9)
    }
}

fn checked(calibration: Calibration) -> Result<(Unit, f64), String> {
    let lacking = |things: &str, flags: &str, fields: &str| {
        Err(format!("its header does not state {things}: give {flags}, or in a scene's `replay`, {fields}"))
    };
    match (calibration.unit, calibration.fps) {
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

fn room_for_one_more(rows: &[Row]) -> Result<(), String> {
    let refusal = || format!(" it has more than {} rows: export fewer frames a second", limits::FOOTAGE_ROWS);
    (rows.len() < limits::FOOTAGE_ROWS).then_some(()).ok_or_else(refusal)
}
