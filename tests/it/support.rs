//! Helpers for making scenes, running them, and making claims about the results.

use std::fmt;

use elbowroom::{Backend, Pedestrian, Source};
use glam::DVec2;

use crate::tracks::{Track, Tracks, at, mean};

pub type Point = (f64, f64);
pub const NO_OVERRIDES: &[&str] = &[];
/// A crowd's field that gives everyone the same speed.
pub const FIXED_SPEED: &str = "speed: Normal(mean: 1.33, sd: 0)";

pub fn rect(min: Point, max: Point) -> String {
    format!("Rect(min: {min:?}, max: {max:?})")
}

/// Builds a scene crowd by crowd, each with a goal of its own.
#[derive(Clone, Default)]
pub struct SceneBuilder {
    floor: String,
    obstacles: Vec<String>,
    goals: Vec<String>,
    crowds: Vec<String>,
}

impl SceneBuilder {
    pub fn on(floor: String, obstacles: &[String]) -> Self {
        Self { floor, obstacles: obstacles.to_vec(), ..Self::default() }
    }

    /// A room of 8 × 8 m on each side of a wall 0.3 m thick, whose door lies at (0, 0) and leads north.
    pub fn two_rooms(door: f64) -> Self {
        Self::on(
            rect((-4.0, -8.0), (4.0, 8.3)),
            &[rect((-4.0, 0.0), (-door / 2.0, 0.3)), rect((door / 2.0, 0.0), (4.0, 0.3))],
        )
    }

    /// `two_rooms` with `count` people in the southern one, who leave by the door.
    pub fn door(width: f64, count: u32) -> Self {
        Self::two_rooms(width).crowd(count, rect((-4.0, -8.0), (4.0, -0.5)), rect((-4.0, 3.0), (4.0, 4.0)))
    }

    fn with(mut self, fields: &str, goal: String) -> Self {
        let number = self.goals.len();
        self.goals.push(format!("\"{number}\": Goal(area: {goal})"));
        self.crowds.push(format!("Crowd({fields}, route: [\"{number}\"])"));
        self
    }

    pub fn crowd(self, count: u32, start: String, goal: String) -> Self {
        self.with(&format!("count: {count}, start: {start}"), goal)
    }

    /// Adds people who are alike to the last bit, so that nothing but the model can break a symmetry.
    pub fn identical_people(self, points: &[Point], goal: String) -> Self {
        self.with(&format!("start: Points({points:?}), {FIXED_SPEED}, forces: (spread: 0), space: (spread: 0)"), goal)
    }

    pub fn standing(mut self, count: u32, start: String) -> Self {
        self.crowds.push(format!("Crowd(count: {count}, start: {start}, route: [])"));
        self
    }

    pub fn source(&self) -> Source {
        let [obstacles, goals, crowds] = [&self.obstacles, &self.goals, &self.crowds].map(|items| items.join(", "));
        let text = format!(
            "Scene(version: 1, floor: {}, obstacles: [{obstacles}], goals: {{{goals}}}, crowds: [{crowds}])",
            self.floor
        );
        Source::from_text("plan", text)
    }

    pub fn run(&self, settings: &[&str], seed: u64, seconds: f64) -> Tracks {
        run(self.source(), settings, seed, seconds)
    }

    /// The time it takes everyone to leave, which must be within the limit.
    #[track_caller]
    pub fn clearing_time(&self, seed: u64, limit: f64) -> f64 {
        cleared(&self.run(NO_OVERRIDES, seed, limit))
    }
}

/// Runs a scene on the CPU, with `--set` overrides, until it is empty or the time is up.
pub fn run(source: Source, settings: &[&str], seed: u64, seconds: f64) -> Tracks {
    Tracks::record(source, settings, seed, Backend::Cpu, seconds).unwrap_or_else(|error| panic!("{error}"))
}

/// A scene from its fields, after the version.
pub fn scene(fields: &str) -> Source {
    Source::from_text("test.ron", format!("Scene(version: 1, {fields})"))
}

/// Runs a scene on the CPU and on the GPU.
pub fn on_both_backends(source: &Source, settings: &[&str], seconds: f64) -> [Tracks; 2] {
    [Backend::Cpu, Backend::Gpu].map(|backend| {
        Tracks::record(source.clone(), settings, 1, backend, seconds).unwrap_or_else(|error| panic!("{error}"))
    })
}

/// Each case is an override that spoils the scene, and words that the resulting error must hold.
#[track_caller]
pub fn assert_refused(source: &Source, cases: &[(&str, &str)]) {
    for (setting, message) in cases {
        let error = elbowroom::World::load(&source.clone().set(setting).unwrap()).expect_err(setting).to_string();
        assert!(error.starts_with("--set ") && error.contains(message), "{error}");
    }
}

/// The tracks of one crowd's people.
pub fn tracks_of_crowd(tracks: &Tracks, crowd: usize) -> impl Iterator<Item = &Track> {
    tracks.paths.values().filter(move |Track { path, .. }| path[0].crowd == crowd)
}

pub fn built_in(name: &str, settings: &[&str], seconds: f64) -> Tracks {
    run(Source::open(name).unwrap(), settings, 1, seconds)
}

/// The clearance time in seconds. Panics if anyone is left.
#[track_caller]
pub fn cleared(tracks: &Tracks) -> f64 {
    let Some(time) = tracks.counts.emptied_at else { panic!("still there: {:?}", tracks.counts) };
    time
}

pub fn speed(person: &Pedestrian) -> f64 {
    glam::Vec2::from(person.velocity).length().into()
}

/// People per m² within `radius` of a spot.
pub fn density(people: &[Pedestrian], spot: DVec2, radius: f64) -> f64 {
    people.iter().filter(|person| at(person).distance(spot) < radius).count() as f64
        / (std::f64::consts::PI * radius * radius)
}

/// A figure's mean and extremes over several runs. Claims bound the extremes too, so that the mean hides no bad run.
#[derive(Clone, Copy)]
pub struct SeedSpread {
    pub mean: f64,
    pub least: f64,
    pub most: f64,
}

impl FromIterator<f64> for SeedSpread {
    fn from_iter<Values: IntoIterator<Item = f64>>(values: Values) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        Self { mean: mean(values.iter().copied()), least: values[0], most: values[values.len() - 1] }
    }
}

impl fmt::Display for SeedSpread {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let digits = out.precision().unwrap_or(2);
        write!(out, "{:.digits$} ({:.digits$} to {:.digits$})", self.mean, self.least, self.most)
    }
}

impl fmt::Debug for SeedSpread {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// The spread of each of the figures that a run gives, over the seeds from 1.
pub fn over_seeds<const FIGURES: usize>(seeds: u64, run: impl Fn(u64) -> [f64; FIGURES]) -> [SeedSpread; FIGURES] {
    let runs: Vec<_> = (1..=seeds).map(run).collect();
    std::array::from_fn(|figure| runs.iter().map(|run| run[figure]).collect())
}

/// Asserts a claim about some figures, and prints them either way: `--nocapture` then lists what `docs/validation.md` quotes.
macro_rules! claim {
    ($holds:expr, $($figures:tt)+) => {{
        let figures = format!($($figures)+);
        println!("{figures}");
        assert!($holds, "{figures}");
    }};
}
pub(crate) use claim;
