//! Runs that nobody watches, and their reports. A sweep runs scenes over a grid of values and seeds, and keeps each
//! run's outcome in a file of its own.

mod design;
pub(crate) mod fit;
mod folder;
mod outcome;
mod report;
mod statistics;
mod table;
#[cfg(test)]
mod tests;
pub(crate) mod verdict;

use std::{hash::Hasher, path::PathBuf};

pub(crate) use design::{CENSUS_INTERVAL, Design, RunProgress, RunResults};
pub(crate) use folder::StudyFolder;
pub(crate) use outcome::Outcome;
pub(crate) use report::design::html as design_report;
use serde::{Deserialize, Serialize};
pub(crate) use table::ResultsTable;

use crate::{Error, Source, scene::Scene};

pub(crate) const MOST_CASES: usize = 1000;
pub(crate) const MOST_RUNS: usize = 100_000;
/// The version of the format of the folder's files.
const FORMAT: u32 = 1;

/// A path for `--set`, and the values that it takes.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub path: String,
    pub values: Vec<String>,
}

/// One scene with one value of each axis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Case {
    scene: String,
    values: Vec<String>,
    /// A hash of the scene and the files that it refers to. Comments and layout do not change it.
    fingerprint: String,
}

/// What a sweep runs. It is saved as `study.json`, so the field names must stay.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Study {
    format: u32,
    /// The version of elbowroom.
    program: String,
    /// The limit on each run's simulated time.
    pub seconds: Option<f64>,
    pub on_gpu: bool,
    /// Each case is run with the seeds from 1 to this.
    pub seeds: u32,
    /// The `--set` paths, in the order of each case's values.
    axes: Vec<String>,
    pub cases: Vec<Case>,
}

/// One case, by its index, with one seed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Run {
    pub case: usize,
    pub seed: u32,
}

fn hashed(parts: impl IntoIterator<Item = Vec<u8>>) -> String {
    let mut hasher = fnv::FnvHasher::default();
    parts.into_iter().for_each(|part| hasher.write(&part));
    format!("{:016x}", hasher.finish())
}

fn fingerprint(source: &Source) -> Result<String, Error> {
    let mut scene = Scene { underlay: None, cameras: Vec::new(), shots: Vec::new(), ..Scene::read(source)? };
    let files: Vec<PathBuf> = scene.paths_mut().map(|path| source.folder().join(std::mem::take(path))).collect();
    let is_readable = |path: &&PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.len() <= 4 * crate::scene::limits::TRAJECTORY_BYTES)
    };
    let contents = files.iter().filter(is_readable).map(|path| std::fs::read(path).unwrap_or_default());
    Ok(hashed(std::iter::once(scene.compact().into_bytes()).chain(contents)))
}

impl Study {
    /// Every scene with every combination of the axes' values. `scenes` come with their names. Also returns each case's
    /// source.
    pub fn of(
        scenes: &[(String, Source)],
        axes: &[Axis],
        seeds: u32,
        seconds: Option<f64>,
        on_gpu: bool,
    ) -> Result<(Self, Vec<Source>), Error> {
        let count = axes.iter().fold(scenes.len(), |count, axis| count.saturating_mul(axis.values.len()));
        if count > MOST_CASES || count * seeds as usize > MOST_RUNS {
            return Err(Error::Input(format!(
                "that makes {count} cases of {seeds} seeds; the limits are {MOST_CASES} cases and {MOST_RUNS} runs"
            )));
        }
        let grid = axes.iter().fold(vec![Vec::new()], |grid: Vec<Vec<String>>, axis| {
            grid.iter()
                .flat_map(|before| axis.values.iter().map(|value| [&before[..], std::slice::from_ref(value)].concat()))
                .collect()
        });
        let mut cases = Vec::new();
        let mut sources = Vec::new();
        for ((name, source), values) in scenes.iter().flat_map(|scene| grid.iter().map(move |values| (scene, values))) {
            let settings: Vec<String> =
                axes.iter().zip(values).map(|(axis, value)| format!("{}={value}", axis.path)).collect();
            let source = source.clone().with_settings(&settings)?;
            cases.push(Case { scene: name.clone(), values: values.clone(), fingerprint: fingerprint(&source)? });
            sources.push(source);
        }
        let program = env!("CARGO_PKG_VERSION").into();
        let axes = axes.iter().map(|axis| axis.path.clone()).collect();
        Ok((Self { format: FORMAT, program, seconds, on_gpu, seeds, axes, cases }, sources))
    }

    /// All runs, seed by seed. So a sweep that is cut short has some of every case, and more seeds change no run's
    /// shard.
    pub fn runs(&self) -> impl Iterator<Item = Run> + use<> {
        let cases = self.cases.len();
        (1..=self.seeds).flat_map(move |seed| (0..cases).map(move |case| Run { case, seed }))
    }

    /// A hash that is equal for studies whose runs may be mixed. The number of seeds does not count.
    fn stamp(&self) -> String {
        hashed(serde_json::to_vec(&Self { seeds: 0, ..self.clone() }))
    }

    /// Why the runs of another study may not be mixed with these, if so.
    fn conflict_with(&self, other: &Self) -> Option<String> {
        let pairs = || self.cases.iter().zip(&other.cases);
        let is_same_grid = (&self.axes, self.cases.len()) == (&other.axes, other.cases.len())
            && pairs().all(|(own, other)| (&own.scene, &own.values) == (&other.scene, &other.values));
        match pairs().find(|(own, other)| own != other) {
            _ if (self.format, &self.program) != (other.format, &other.program) => {
                Some("they were made by another version of elbowroom".into())
            }
            _ if !is_same_grid => Some("they are of other scenes or other values".into()),
            _ if (self.seconds, self.on_gpu) != (other.seconds, other.on_gpu) => {
                Some("they had another --seconds or --backend".into())
            }
            changed => changed.map(|(case, _)| format!("the scene “{}” has changed since they were made", case.scene)),
        }
    }

    /// A name for a case, made of whatever sets it apart from the others.
    fn label(&self, case: usize) -> String {
        let own = &self.cases[case];
        let varies =
            |of: &dyn Fn(&Case) -> Option<&String>| self.cases.iter().any(|other| of(other) != of(&self.cases[0]));
        let values =
            self.axes.iter().zip(&own.values).enumerate().filter(|(axis, _)| varies(&|case| case.values.get(*axis)));
        let mut parts: Vec<String> = values.map(|(_, (path, value))| format!("{path} = {value}")).collect();
        if parts.is_empty() || varies(&|case| Some(&case.scene)) {
            parts.insert(0, own.scene.clone());
        }
        parts.join(", ")
    }
}
