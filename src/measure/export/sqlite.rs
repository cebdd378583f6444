//! Writes JuPedSim's database, in version 2: released readers reject version 3.

use std::{collections::BTreeMap, hash::Hasher, io, path::Path};

use rusqlite::{Connection, ToSql, params};
use wkt::ToWkt;

use super::FrameWriter;
use crate::{Pedestrian, World, scene::union, world::Surface};

const TABLES: &str = "
    CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL,
        pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
    CREATE INDEX trajectory_by_frame ON trajectory_data (frame, id);
    CREATE TABLE metadata (key TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE geometry (hash INTEGER NOT NULL UNIQUE, wkt TEXT NOT NULL);
    CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);";

/// JuPedSim's format has no z. Its readers, and PedPy's, name the columns that they want, so more do no harm.
const LEVEL_COLUMNS: &str =
    "ALTER TABLE trajectory_data ADD COLUMN pos_z REAL; ALTER TABLE trajectory_data ADD COLUMN level TEXT;";

/// Each statement has a cost of its own.
const ROWS_AT_A_TIME: usize = 64;

pub(super) struct SqliteWriter {
    connection: Connection,
    /// The hash of the ground, by which each frame refers to it.
    geometry: i64,
    /// In a scene with levels, the names of those and of the links.
    surfaces: Option<BTreeMap<Surface, String>>,
}

/// PedPy takes one flat walkable area, so with levels it is all their ground and their links, laid over each other.
fn ground_as_wkt(world: &World) -> String {
    let building = &world.building;
    let of_links = building.links.iter().map(|link| geo::Buffer::buffer(&link.footprint, 0.07));
    let in_plan = building.levels.iter().map(|level| level.ground.clone()).chain(of_links);
    let ground = if building.has_levels() { &union(&in_plan.collect::<Vec<_>>()) } else { &world.ground };
    let placed = |local: f64, origin: f64| ((local + origin) * 1e5).round() / 1e5;
    let ground = geo::MapCoords::map_coords(ground, |at| geo::Coord {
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
            let database = Self {
                connection: Connection::open(Path::new(".").join(path))?,
                geometry: hash.finish() as i64,
                surfaces: super::surface_names(world, str::to_owned),
            };
            database.connection.execute_batch(&format!("BEGIN; {TABLES}"))?;
            if database.surfaces.is_some() {
                database.connection.execute_batch(LEVEL_COLUMNS)?;
            }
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

    /// `people` must be a multiple of `at_a_time`.
    fn insert_rows(&self, frame: i64, people: &[Pedestrian], at_a_time: usize) -> rusqlite::Result<()> {
        if people.is_empty() {
            return Ok(());
        }
        let row = if self.surfaces.is_some() { "(?1, ?, ?, ?, ?, ?, ?, ?)" } else { "(?1, ?, ?, ?, ?, ?)" };
        // Plain `INSERT` would keep a journal for each statement, to undo it alone.
        let text = format!("INSERT OR FAIL INTO trajectory_data VALUES {}", vec![row; at_a_time].join(", "));
        let mut statement = self.connection.prepare(&text)?;
        statement.raw_bind_parameter(1, frame)?;
        for rows in people.chunks(at_a_time) {
            let mut bound = 1;
            let mut bind = |value: &dyn ToSql| {
                bound += 1;
                statement.raw_bind_parameter(bound, value)
            };
            for Pedestrian { id, position: [x, y], facing: [east, north], elevation, surface, .. } in rows {
                [id as &dyn ToSql, x, y, east, north].into_iter().try_for_each(&mut bind)?;
                if let Some(names) = &self.surfaces {
                    bind(elevation)?;
                    bind(&names[surface])?;
                }
            }
            statement.raw_execute()?;
        }
        Ok(())
    }

    fn insert(&self, frame: i64, people: &[Pedestrian]) -> rusqlite::Result<()> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN")?;
        }
        let (many, rest) = people.split_at(people.len() - people.len() % ROWS_AT_A_TIME);
        self.insert_rows(frame, many, ROWS_AT_A_TIME)?;
        self.insert_rows(frame, rest, 1)?;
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
