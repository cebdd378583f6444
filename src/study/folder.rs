//! A study's folder. Every file is written in one step and each run has its own, so shards can share a folder.

use std::path::{Path, PathBuf};

use serde::{Serialize, de::DeserializeOwned};

use super::{FORMAT, MOST_CASES, MOST_RUNS, Outcome, Run, Study, report, table::ResultsTable};
use crate::{Error, scene::write_file};

const STUDY: &str = "study.json";
const TABLE: &str = "results.csv";
const REPORT: &str = "report.html";
/// How many other names are tried for a file that cannot be written.
const FALLBACK_NAMES: u32 = 9;

/// The folder of a sweep on disk, with the results that have been read from it.
pub(crate) struct StudyFolder {
    path: PathBuf,
    pub study: Study,
    /// See `Study::stamp`.
    stamp: String,
    /// The metrics of the runs that have been read so far.
    table: ResultsTable,
}

/// `None` if there is no such file.
fn read<Value: DeserializeOwned>(path: &Path) -> Result<Option<Value>, Error> {
    let unreadable =
        |error: &dyn std::fmt::Display| Error::Input(format!("{}: cannot be read: {error}", path.display()));
    let text = path.is_file().then(|| std::fs::read(path)).transpose().map_err(|error| unreadable(&error))?;
    text.map(|text| {
        serde_json::from_slice(&text).map_err(|error| unreadable(&format!("{error}. Remove it to have it made again")))
    })
    .transpose()
}

fn to_json(value: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(|error| Error::Machine(error.to_string()))
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::Input(crate::scene::printable(&format!(
        "{} holds results that cannot be mixed with these: {cause}. Choose another folder",
        path.display()
    )))
}

impl StudyFolder {
    pub fn existing(path: &Path) -> Result<Self, Error> {
        let study: Option<Study> = read(&path.join(STUDY))?;
        let study = study
            .ok_or_else(|| Error::Input(format!("{} is no folder of a sweep: it has no {STUDY}", path.display())))?;
        if study.format > FORMAT
            || !(1..=MOST_CASES).contains(&study.cases.len())
            || study.cases.len() * study.seeds as usize > MOST_RUNS
        {
            return Err(Error::Input(format!(
                "{}: it is damaged, or was made by a later elbowroom",
                path.join(STUDY).display()
            )));
        }
        Ok(Self {
            path: path.to_owned(),
            stamp: study.stamp(),
            table: ResultsTable::with_cases(study.cases.len()),
            study,
        })
    }

    /// Creates the folder, or resumes what an earlier sweep of the same study has left there.
    pub fn for_study(path: &Path, study: &Study) -> Result<Self, Error> {
        let failed = |error: std::io::Error| Error::cannot_write(path, &error);
        if path.is_file() {
            return Err(Error::Input(format!("{} is a file: a sweep needs a folder", path.display())));
        }
        if let Some(taken) =
            [TABLE, REPORT].into_iter().find(|name| path.join(name).exists() && !path.join(STUDY).exists())
        {
            return Err(refusal(path, &format!("its {taken} is of no sweep")));
        }
        std::fs::create_dir_all(path.join("runs")).map_err(failed)?;
        if !path.join(STUDY).exists() {
            write_file(&path.join(STUDY), &to_json(study)?)?;
        }
        let found = Self::existing(path)?;
        found.agrees_with(study)?;
        if study.seeds <= found.study.seeds {
            return Ok(found);
        }
        write_file(&path.join(STUDY), &to_json(study)?).and_then(|()| Self::existing(path))
    }

    pub fn agrees_with(&self, study: &Study) -> Result<(), Error> {
        study.conflict_with(&self.study).map_or(Ok(()), |cause| Err(refusal(&self.path, &cause)))
    }

    fn file_of(&self, run: Run) -> PathBuf {
        self.path.join("runs").join(format!("case-{}-seed-{}.json", run.case + 1, run.seed))
    }

    pub(super) fn outcome(&self, run: Run) -> Result<Option<Outcome>, Error> {
        match read::<Outcome>(&self.file_of(run))? {
            Some(outcome) if outcome.stamp != self.stamp => {
                Err(refusal(&self.path, &format!("{} is of another study", self.file_of(run).display())))
            }
            outcome => Ok(outcome),
        }
    }

    /// Whether the run has been made. If so, it is read into the table.
    pub fn has(&mut self, run: Run) -> Result<bool, Error> {
        Ok(self.table.has(run) || self.outcome(run)?.map(|outcome| self.table.add(run, &outcome.figures)).is_some())
    }

    /// Saves a run's outcome, and adds it to the table.
    pub fn keep(&mut self, run: Run, outcome: &Outcome) -> Result<(), Error> {
        write_file(&self.file_of(run), &to_json(outcome)?).map(|()| self.table.add(run, &outcome.figures))
    }

    /// Copies the runs that only the other folder has.
    pub fn take_from(&mut self, other: &Self) -> Result<(), Error> {
        for run in other.study.runs() {
            if !self.has(run)? {
                other.outcome(run)?.map_or(Ok(()), |outcome| self.keep(run, &outcome))?;
            }
        }
        Ok(())
    }

    pub fn write_table(&self) -> Result<(), Error> {
        write_file(&self.path.join(TABLE), &self.table.to_csv(&self.study))
    }

    /// Writes the table and the report. Returns the runs that are missing, and the findings in a few lines.
    pub fn write_results(&mut self) -> Result<(Vec<Run>, Vec<String>), Error> {
        let mut missing = Vec::new();
        for run in self.study.runs() {
            if !self.has(run)? {
                missing.push(run);
            }
        }
        let mut lines = report::sweep::findings(&self.study, &self.table);
        let table = self.write_or_write_beside(TABLE, &self.table.to_csv(&self.study), &mut lines)?;
        let report =
            self.write_or_write_beside(REPORT, &report::sweep::html(self, &self.table, missing.len())?, &mut lines)?;
        lines.push(format!("Wrote {} and {}", table.display(), report.display()));
        Ok((missing, lines))
    }

    /// Writes a file, and returns where it went. If it is locked, as Excel does while it has it open, the text goes
    /// beside it with a warning.
    fn write_or_write_beside(&self, name: &str, text: &str, warnings: &mut Vec<String>) -> Result<PathBuf, Error> {
        let path = self.path.join(name);
        let mut fallbacks =
            (1..=FALLBACK_NAMES).map(|number| self.path.join(name.replace('.', &format!(".new-{number}."))));
        let Err(error) = write_file(&path, text) else {
            fallbacks.for_each(|outdated| _ = std::fs::remove_file(outdated));
            return Ok(path);
        };
        let fallback = fallbacks.find(|fallback| write_file(fallback, text).is_ok()).ok_or(error.clone())?;
        warnings.push(format!(
            "warning: {error}. It is out of date: if another program has it open, close it and give the same command again"
        ));
        Ok(fallback)
    }
}
