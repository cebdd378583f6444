//! Seats: single ones, and blocks of straight rows.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::Point;

/// A block of straight rows. People face to the right of `from` → `to`, and further rows lie behind the first.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rows {
    /// The first and the last seat of the front row.
    pub from: Point,
    pub to: Point,
    /// In each row.
    pub seats: u32,
    pub rows: u32,
    /// The metres from one row to the next.
    pub pitch: f64,
}

impl Rows {
    /// The seats of all its rows.
    pub fn count(&self) -> u64 {
        u64::from(self.seats) * u64::from(self.rows)
    }

    /// The unit direction in which its people look.
    pub fn facing(&self) -> DVec2 {
        -(DVec2::from(self.to) - DVec2::from(self.from)).normalize_or(DVec2::X).perp()
    }

    /// Row by row, from the front.
    pub fn positions(self) -> impl Iterator<Item = Point> {
        (0..self.rows).flat_map(move |row| {
            (0..self.seats).map(move |seat| {
                let along = f64::from(seat) / f64::from(self.seats.max(2) - 1);
                let in_front_row = DVec2::from(self.from).lerp(self.to.into(), along);
                (in_front_row - self.facing() * (self.pitch * f64::from(row))).into()
            })
        })
    }
}
