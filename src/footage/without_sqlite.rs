//! Takes the place of `sqlite.rs` in a build that has no SQLite, and refuses databases.

use std::path::Path;

use super::{Calibration, Table};

pub(super) fn calibration(_: &Path, given: Calibration) -> Calibration {
    given
}

pub(super) fn read(_: &Path, _: Calibration) -> Result<Table, String> {
    Err(" SQLite files cannot be read: build elbowroom with its `app` feature".into())
}
