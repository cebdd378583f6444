//! Where it was crowded: Fruin's levels of service, and hot spots.

use glam::Vec2;

use crate::sim::{
    meter::{Cell, Map, SERVICE_LEVELS, words::COARSE},
    seconds,
};

pub(crate) const LEVEL_NAMES: [&str; 6] = ["A", "B", "C", "D", "E", "F"];

/// The level of service at a density in people per m², as an index into `LEVEL_NAMES`.
pub(crate) fn level_of_service(density: f32) -> usize {
    SERVICE_LEVELS.iter().filter(|from| density >= **from).count()
}

/// The mean density round those who were in a cell, in people per m²; 0 if nobody was.
pub(crate) fn experienced_density(cell: &Cell) -> f32 {
    cell.density as f32 / COARSE / cell.visits.max(1) as f32
}

/// A place where much time was spent in a dense crowd.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HotSpot {
    pub position: Vec2,
    /// The time spent above the scene's `dense_above`, within a few metres of the position.
    pub person_seconds: f64,
}

/// The hot spots of a run, the worst first.
pub(crate) fn hot_spots(map: &Map) -> Vec<HotSpot> {
    let dense = map.cells.iter().enumerate().filter(|(_, cell)| cell.dense_visits > 0);
    hot_spots_among(dense.map(|(index, cell)| (map.meter_uniforms.centre(index), cell.dense_visits)))
}

/// The hot spots among cells, each given by its centre and the person-steps spent there in a dense crowd.
pub(crate) fn hot_spots_among(cells: impl Iterator<Item = (Vec2, u32)>) -> Vec<HotSpot> {
    const MOST: usize = 5;
    /// The radius of a hot spot, and the least distance between two, in metres.
    const RADIUS: f32 = 4.0;
    /// Fewer person-seconds are only a moment's jostle.
    const FEWEST_SECONDS: f64 = 5.0;
    const MOST_CELLS: usize = 2000;
    let mut cells: Vec<(Vec2, u32)> = cells.collect();
    cells.sort_by_key(|(_, visits)| std::cmp::Reverse(*visits));
    // Only local maxima count, so that one jam is one spot however wide it is.
    let is_local_maximum =
        |index: &usize| cells[..*index].iter().all(|(higher, _)| higher.distance(cells[*index].0) > RADIUS);
    let spot_at = |index: usize| {
        let near = cells.iter().filter(|(other, _)| other.distance(cells[index].0) <= RADIUS);
        HotSpot { position: cells[index].0, person_seconds: near.map(|(_, visits)| seconds(*visits)).sum() }
    };
    let mut spots: Vec<HotSpot> =
        (0..cells.len().min(MOST_CELLS)).filter(is_local_maximum).take(MOST).map(spot_at).collect();
    spots.retain(|spot| spot.person_seconds >= FEWEST_SECONDS);
    spots.sort_by(|a, b| b.person_seconds.total_cmp(&a.person_seconds));
    spots
}
