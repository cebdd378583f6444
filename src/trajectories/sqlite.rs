//! Reads JuPedSim's SQLite database.
//!
//! Errors follow "file:" in a message. They have no line number, so they begin with a space.

use std::path::Path;

use glam::DVec2;
use rusqlite::{Connection, OpenFlags};

use super::{Columns, RawTrajectories, ReadOptions, Row, check_row_limit};
use crate::scene::{Unit, limits};

/// Opens for writing too, so that SQLite can roll back what an interrupted export left unfinished.
fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let database = Connection::open_with_flags(Path::new(".").join(path), OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // A recursive view could give rows for ever.
    database.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    Ok(database)
}

fn frame_rate(path: &Path) -> Option<f64> {
    connect(path)
        .ok()?
        .query_row("SELECT CAST(value AS REAL) FROM metadata WHERE key = 'fps'", [], |row| row.get(0))
        .ok()
}

/// What the user gave, completed by what the database states.
pub(super) fn read_options(path: &Path, given: ReadOptions) -> ReadOptions {
    let stated = ReadOptions { unit: Some(Unit::M), fps: frame_rate(path), columns: None };
    ReadOptions { columns: Some(Columns::USUAL), ..given.or(stated) }
}

pub(super) fn read(path: &Path, given: ReadOptions) -> Result<RawTrajectories, String> {
    let unreadable = |error: rusqlite::Error| format!(" it is no sound JuPedSim database: {error}");
    let database = connect(path).map_err(unreadable)?;
    let mut rows = Vec::new();
    // Only elbowroom's own files of scenes with levels have a z.
    let select = |z: &str| database.prepare(&format!("SELECT id, frame, pos_x, pos_y, {z} FROM trajectory_data"));
    let mut query = select("pos_z").or_else(|_| select("NULL")).map_err(unreadable)?;
    let read_row = |row: &rusqlite::Row| {
        Ok(Row {
            id: row.get(0)?,
            moment: row.get::<_, i32>(1)?.into(),
            position: DVec2::new(row.get(2)?, row.get(3)?),
            z: row.get(4).ok(),
        })
    };
    for row in query.query_map([], read_row).map_err(unreadable)? {
        let row = check_row_limit(&rows).and(row.map_err(unreadable))?;
        if !row.position.abs().cmple(DVec2::splat(limits::COORDINATE)).all() {
            return Err(format!(" person {} has no sound position in frame {}", row.id, row.moment));
        }
        rows.push(row);
    }
    let ground = database.query_row("SELECT wkt FROM geometry", [], |row| row.get(0)).ok();
    Ok(RawTrajectories { rows, known: read_options(path, given), are_footsteps: false, ground })
}
