//! Saves reports and tables of figures, beside the recordings.

use std::{io::Write, path::Path};

use super::{
    notices::Notices,
    whole_runs::{SeedComparison, WholeRuns},
};
use crate::{Error, record::next_free_file, study::design_report};

/// Writes a new file that is named after `name`, and says where it is.
pub(super) fn save(folder: &Path, name: &str, extension: &str, text: &str, notices: &mut Notices) {
    let saved = next_free_file(folder, name, extension).and_then(|(path, mut file)| {
        file.write_all(text.as_bytes()).map_err(|error| Error::cannot_write(&path, &error))?;
        Ok(path)
    });
    match saved {
        Ok(path) => notices.inform(format!("Saved {}", path.display())),
        Err(error) => notices.warn(&error),
    }
}

/// A report that has been asked for, until its runs are done.
#[derive(Default)]
pub(super) struct PendingReport {
    pub is_wanted: bool,
}

impl PendingReport {
    /// It waits for a comparison over seeds too, if one is under way.
    pub fn poll(&mut self, whole_runs: &WholeRuns, folder: &Path, name: &str, notices: &mut Notices) {
        let seeds = match whole_runs.seed_comparison() {
            SeedComparison::Running(_) => return,
            SeedComparison::Done(table) => Some(table),
            _ => None,
        };
        match whole_runs.results().filter(|_| self.is_wanted) {
            Some(Ok(runs)) => save(folder, &format!("{name} report"), "html", &design_report(&runs, seeds), notices),
            Some(Err(error)) => notices.warn(error),
            None => return,
        }
        self.is_wanted = false;
    }
}
