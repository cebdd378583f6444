//! Takes the place of `sqlite.rs` in a build that has no SQLite, and refuses databases.

use std::path::Path;

use super::{Calibration, RawTrajectories};

pub(super) fn calibration(_: &Path, given: Calibration) -> Calibration {
    given
}

pub(super) fn read(_: &Path, _: Calibration) -> Result<RawTrajectories, String> {
    Err(" SQLite files cannot be read: build elbowroom with its `app` feature".into())
}
