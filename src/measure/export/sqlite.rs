//! Writes JuPedSim's database, in version 2: released readers reject version 3.

use std::{hash::Hasher, io, path::Path};

use rusqlite::{Connection, params};
use wkt::ToWkt;

use super::FrameWriter;
use crate::{Pedestrian, World};

const TABLES: &str = "
    CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL,
        pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
    CREATE INDEX trajectory_by_frame ON trajectory_data (frame, id);
    CREATE TABLE metadata (key TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE geometry (hash INTEGER NOT NULL UNIQUE, wkt TEXT NOT NULL);
    CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);";

pub(super) struct SqliteWriter {
    connection: Connection,
    /// The hash of the ground, by which each frame refers to it.
    geometry: i64,
}

fn ground_as_wkt(world: &World) -> String {
    let placed = |local: f64, origin: f64| ((local + origin) * 1e5).round() / 1e5;
    let ground = geo::MapCoords::map_coords(&world.ground, |at| geo::Coord {
        x: placed(at.x, world.origin.x),
        y: placed(at.y, world.origin.y),
    });
    if let [only] = &ground.0[..] { only.wkt_string() } else { ground.wkt_string() }
}

impl SqliteWriter {
    pub fn create(path: &Path, fps: f64, world: &World) -> io::Result<Self> {
        let wkt = ground_as_wkt(world);
        let [low, high] = world.bounds();
        let mut hash = fnv::FnvHasher::default();
        hash.write(wkt.as_bytes());
        let create = || {
            // With `./` before it, SQLite cannot take the name for a URI.
            let database =
                Self { connection: Connection::open(Path::new(".").join(path))?, geometry: hash.finish() as i64 };
            database.connection.execute_batch(&format!("BEGIN; {TABLES}"))?;
            database.connection.execute("INSERT INTO geometry VALUES (?, ?)", params![database.geometry, wkt])?;
            for (key, value) in
                [("version", 2.0), ("fps", fps), ("xmin", low.x), ("xmax", high.x), ("ymin", low.y), ("ymax", high.y)]
            {
                database
                    .connection
                    .execute("INSERT INTO metadata VALUES (?, ?)", [key, &((value * 1e6).round() / 1e6).to_string()])?;
            }
            database.connection.execute_batch("COMMIT").map(|()| database)
        };
        create().map_err(io::Error::other)
    }

    fn insert(&self, frame: i64, people: &[Pedestrian]) -> rusqlite::Result<()> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN")?;
        }
        let mut row = self.connection.prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)")?;
        for &Pedestrian { id, position: [x, y], facing: [east, north], .. } in people {
            row.execute(params![frame, id, x, y, east, north])?;
        }
        self.connection.execute("INSERT INTO frame_data VALUES (?, ?)", [frame, self.geometry]).map(drop)
    }
}

impl FrameWriter for SqliteWriter {
    fn add(&mut self, frame: u64, people: &[Pedestrian]) -> io::Result<()> {
        self.insert(frame as i64, people)
            .inspect_err(|_| _ = self.connection.execute_batch("ROLLBACK"))
            .map_err(io::Error::other)
    }

    fn commit(&mut self) -> io::Result<()> {
        if self.connection.is_autocommit() {
            Ok(())
        } else {
            self.connection.execute_batch("COMMIT").map_err(io::Error::other)
        }
    }
}
