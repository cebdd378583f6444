//! One run of a study, and what is kept of it.

use std::collections::BTreeMap;

use geo::{BooleanOps, Simplify};
use glam::{UVec2, Vec2};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Simulation, World,
    measure::{Curve, Metric, curves, metrics},
    sim::{meter::Map, steps_to_reach},
};

/// The most cells along the longer side of a saved map.
const MOST_CELLS: u32 = 160;

/// The results of one run. It is saved as JSON, so the field names must stay.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// The stamp of its study.
    pub(super) stamp: String,
    pub(super) figures: Vec<Metric>,
    pub(super) curves: Vec<Curve>,
    pub(super) map: DensityMap,
    /// The outlines of the ground, in the map's coordinates. Only the first seed has them.
    pub(super) plan: Vec<Vec<[f32; 2]>>,
}

/// A cell's column and row, and three sums: person-steps, their densities in units of `words::COARSE`, and person-steps
/// in a dense crowd. Saved runs have it in this form.
type DensityCell = ([u32; 2], [u64; 3]);

/// The cells of the meter's map that anyone has been in, merged to at most `MOST_CELLS` a side.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct DensityMap {
    /// The centre of cell (0, 0), in metres.
    pub first: [f32; 2],
    /// The side of a cell, in metres.
    pub cell: f32,
    pub cells: Vec<DensityCell>,
}

impl DensityMap {
    fn of(Map { meter_uniforms, cells, .. }: &Map) -> Self {
        let joined = meter_uniforms.cells.max_element().div_ceil(MOST_CELLS);
        let width = meter_uniforms.cells.x;
        let visited = cells.iter().zip(0..).filter(|(cell, _)| cell.visits > 0);
        let cells = visited.map(|(cell, index)| {
            (
                (UVec2::new(index % width, index / width) / joined).to_array(),
                [cell.visits, cell.density, cell.dense_visits].map(u64::from),
            )
        });
        let first = meter_uniforms.centre(0) + ((joined - 1) * meter_uniforms.cell) as f32 / 2.0;
        Self { first: first.into(), cell: (joined * meter_uniforms.cell) as f32, cells: summed(cells) }
    }

    /// Adds the map of another run of the same case.
    pub fn add(&mut self, other: Self) {
        *self = Self { cells: summed(self.cells.iter().chain(&other.cells).copied()), ..other };
    }

    pub fn centre(&self, cell: [u32; 2]) -> Vec2 {
        Vec2::from(self.first) + UVec2::from(cell).as_vec2() * self.cell
    }
}

fn summed(cells: impl Iterator<Item = DensityCell>) -> Vec<DensityCell> {
    let mut sums = BTreeMap::<_, [u64; 3]>::new();
    for (cell, more) in cells {
        sums.entry(cell).or_default().iter_mut().zip(more).for_each(|(sum, more)| *sum = sum.saturating_add(more));
    }
    sums.into_iter().collect()
}

fn outlines(world: &World) -> Vec<Vec<[f32; 2]>> {
    let ground = world.ground.simplify(f64::from(world.size.max_element()) / 2000.0);
    ground
        .rings()
        .map(|ring| ring.coords().map(|at| [at.x, at.y].map(|along| (along * 100.0).round() as f32 / 100.0)).collect())
        .collect()
}

impl Outcome {
    /// Runs a simulation to its end. `None` if it is cancelled on the way.
    pub fn of(
        study: &super::Study,
        simulation: Simulation,
        saves_plan: bool,
        is_cancelled: impl Fn() -> bool,
    ) -> Result<Option<Self>, Error> {
        let world = simulation.world().clone();
        let mut simulation = simulation.with_meter()?;
        let last_step = steps_to_reach(study.seconds.unwrap_or(world.usual_seconds()));
        while simulation.steps() < last_step && simulation.advance_towards(last_step)?.emptied_at.is_none() {
            if is_cancelled() {
                return Ok(None);
            }
        }
        let map = simulation.map(true)?.map(|map| DensityMap::of(&map)).unwrap_or_default();
        let samples = simulation.log(true)?.map_or(Vec::new(), |log| log.up_to(last_step));
        let mut curves = curves(&world, &samples);
        curves
            .iter_mut()
            .flat_map(|curve| curve.points.as_flattened_mut())
            .for_each(|value| *value = (*value * 1e3).round() / 1e3);
        let plan = if saves_plan { outlines(&world) } else { Vec::new() };
        Ok(Some(Self { stamp: study.stamp(), figures: metrics(&world, &samples), curves, map, plan }))
    }
}
