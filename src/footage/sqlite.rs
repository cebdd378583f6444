//! JuPedSim's database. Causes begin with a space, since they have no line to follow the file's name.

use std::path::Path;

use glam::DVec2;
use rusqlite::{Connection, OpenFlags};

use super::{Calibration, Columns, Row, Table, room_for_one_more};
use crate::scene::{Unit, limits};

/// Writing is allowed so that SQLite can roll back what an interrupted export left unfinished.
fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let database = Connection::open_with_flags(Path::new(".").join(path), OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // A view may never end.
    database.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    Ok(database)
}

fn frame_rate(path: &Path) -> Option<f64> {
    connect(path)
        .ok()?
        .query_row("SELECT CAST(value AS REAL) FROM metadata WHERE key = 'fps'", [], |row| row.get(0))
        .ok()
}

/// What was given, and else what the database says.
pub(super) fn calibration(path: &Path, given: Calibration) -> Calibration {
    let stated = Calibration { unit: Some(Unit::M), fps: frame_rate(path), columns: None };
    Calibration { columns: Some(Columns::USUAL), ..given.or(stated) }
}

pub(super) fn read(path: &Path, given: Calibration) -> Result<Table, String> {
    let unreadable = |error: rusqlite::Error| format!(" it is no sound JuPedSim database: {error}");
    let (database, mut rows) = (connect(path).map_err(unreadable)?, Vec::new());
    let mut query = database.prepare("SELECT id, frame, pos_x, pos_y FROM trajectory_data").map_err(unreadable)?;
    let read_row = |row: &rusqlite::Row| {
        Ok(Row {
            id: row.get(0)?,
            moment: row.get::<_, i32>(1)?.into(),
            position: DVec2::new(row.get(2)?, row.get(3)?),
        })
    };
    for row in query.query_map([], read_row).map_err(unreadable)? {
        let row = room_for_one_more(&rows).and(row.map_err(unreadable))?;
        if !row.position.abs().cmple(DVec2::splat(limits::COORDINATE)).all() {
            return Err(format!(" person {} has no sound position in frame {}", row.id, row.moment));
        }
        rows.push(row);
    }
    let ground = database.query_row("SELECT wkt FROM geometry", [], |row| row.get(0)).ok();
    Ok(Table { rows, known: calibration(path, given), are_footsteps: false, ground })
}
