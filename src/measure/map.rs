//! Where it was crowded.

use glam::Vec2;

use crate::sim::{
    meter::{Cell, Map, SERVICE_LEVELS, words::COARSE},
    seconds,
};

pub(crate) const LEVEL_NAMES: [&str; 6] = ["A", "B", "C", "D", "E", "F"];

/// An index into `LEVEL_NAMES`, from people per m².
pub(crate) fn level_of(density: f32) -> usize {
    SERVICE_LEVELS.iter().filter(|from| density >= **from).count()
}

/// The mean of the people per m² round those who were there; 0 if nobody was.
pub(crate) fn experienced_density(cell: &Cell) -> f32 {
    cell.density as f32 / COARSE / cell.visits.max(1) as f32
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HotSpot {
    pub position: Vec2,
    /// Spent above the scene's density within `APART` of it.
    pub person_seconds: f64,
}

/// The worst first.
pub(crate) fn hot_spots(map: &Map) -> Vec<HotSpot> {
    let dense = map.cells.iter().enumerate().filter(|(_, cell)| cell.dense_visits > 0);
    hot_spots_among(dense.map(|(index, cell)| (map.meter_uniforms.centre(index), cell.dense_visits)))
}

/// From spots with their dense visits.
pub(crate) fn hot_spots_among(cells: impl Iterator<Item = (Vec2, u32)>) -> Vec<HotSpot> {
    const MOST: usize = 5;
    /// In metres.
    const APART: f32 = 4.0;
    /// A moment's jostle is none.
    const FEWEST_SECONDS: f64 = 5.0;
    const MOST_CELLS: usize = 2000;
    let mut cells: Vec<(Vec2, u32)> = cells.collect();
    cells.sort_by_key(|(_, visits)| std::cmp::Reverse(*visits));
    // One jam is one spot, however wide.
    let is_summit = |index: &usize| cells[..*index].iter().all(|(higher, _)| higher.distance(cells[*index].0) > APART);
    let spot_at = |index: usize| {
        let near = cells.iter().filter(|(other, _)| other.distance(cells[index].0) <= APART);
        HotSpot { position: cells[index].0, person_seconds: near.map(|(_, visits)| seconds(*visits)).sum() }
    };
    let mut spots: Vec<HotSpot> = (0..cells.len().min(MOST_CELLS)).filter(is_summit).take(MOST).map(spot_at).collect();
    spots.retain(|spot| spot.person_seconds >= FEWEST_SECONDS);
    spots.sort_by(|a, b| b.person_seconds.total_cmp(&a.person_seconds));
    spots
}
