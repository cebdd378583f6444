//! The checks of seats.

use super::{Checked, at_most, point, points, within};
use crate::scene::{Point, Rows, ScenePath, limits};

/// `place` is the goal's.
pub(super) fn goal(place: &ScenePath, single: &[Point], blocks: &[Rows], look_at: Option<Point>) -> Checked {
    if single.is_empty() && blocks.is_empty() {
        return Err(place.fault("there are no seats: list points in `at`, or blocks in `rows`"));
    }
    at_most(&place.then("at"), single.len(), limits::SEATS as usize, "seats in one goal")?;
    points(&place.then("at"), single, 0)?;
    let mut seats = single.len() as u64;
    for (index, rows) in blocks.iter().enumerate() {
        let place = place.then("rows").then(index);
        block(&place, rows)?;
        seats += rows.count();
        at_most(&place, seats, limits::SEATS.into(), "seats in one goal")?;
    }
    look_at.map_or(Ok(()), |focus| point(focus, || place.then("look_at")))
}

fn block(place: &ScenePath, block: &Rows) -> Checked {
    point(block.from, || place.then("from"))?;
    point(block.to, || place.then("to"))?;
    within(place, "seats", block.seats, 1..=limits::SEATS, "in a row")?;
    within(place, "rows", block.rows, 1..=limits::SEATS, "")?;
    if block.seats > 1 && block.from == block.to {
        return Err(
            place.fault("`from` and `to` are the same point: give the first and the last seat of the front row")
        );
    }
    // A lone row has no use for its pitch.
    let least = if block.rows > 1 { *limits::ROW_PITCH.start() } else { 0.0 };
    within(place, "pitch", block.pitch, least..=*limits::ROW_PITCH.end(), "m")
}
