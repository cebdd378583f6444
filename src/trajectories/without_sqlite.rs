//! Takes the place of `sqlite.rs` in a build that has no SQLite, and refuses databases.

use std::path::Path;

use super::{RawTrajectories, ReadOptions};

pub(super) fn read_options(_: &Path, given: ReadOptions) -> ReadOptions {
    given
}

pub(super) fn read(_: &Path, _: ReadOptions) -> Result<RawTrajectories, String> {
    Err(" SQLite files cannot be read: build elbowroom with its `app` feature".into())
}
