//! One run of a study, and what is kept of it.

use std::{collections::BTreeMap, sync::Arc};

use geo::{BooleanOps, Simplify};
use glam::{UVec2, Vec2};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Simulation, World,
    measure::{Curve, Figure, curves, figures},
    sim::{meter::Map, steps_to_reach},
};

/// Along the longer side of a map.
const MOST_CELLS: u32 = 160;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// That of its study.
    pub(super) stamp: String,
    pub(super) figures: Vec<Figure>,
    pub(super) curves: Vec<Curve>,
    pub(super) map: Heat,
    /// The outlines of the ground, in the map's coordinates. Only the first seed has them.
    pub(super) plan: Vec<Vec<[f32; 2]>>,
}

/// The cells of the meter's map that anyone has been in.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Heat {
    /// In metres: the middle of cell (0, 0), and a cell's side.
    pub first: [f32; 2],
    pub cell: f32,
    /// Column and row; and visits, their summed density in `words::COARSE`, and dense visits.
    pub cells: Vec<([u32; 2], [u64; 3])>,
}

impl Heat {
    fn of(Map { meter_uniforms, cells, .. }: &Map) -> Self {
        let (joined, width) = (meter_uniforms.cells.max_element().div_ceil(MOST_CELLS), meter_uniforms.cells.x);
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

    /// `other` is of the same case.
    pub fn add(&mut self, other: Self) {
        *self = Self { cells: summed(self.cells.iter().chain(&other.cells).copied()), ..other };
    }

    pub fn centre(&self, cell: [u32; 2]) -> Vec2 {
        Vec2::from(self.first) + UVec2::from(cell).as_vec2() * self.cell
    }
}

fn summed(cells: impl Iterator<Item = ([u32; 2], [u64; 3])>) -> Vec<([u32; 2], [u64; 3])> {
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
    /// `None` if it `is_called_off` on the way.
    pub fn of(
        study: &super::Study,
        simulation: Simulation,
        has_plan: bool,
        is_called_off: impl Fn() -> bool,
    ) -> Result<Option<Self>, Error> {
        let (world, mut simulation): (Arc<World>, _) = (simulation.world().clone(), simulation.with_meter()?);
        let last_step = steps_to_reach(study.seconds.unwrap_or(world.usual_seconds()));
        while simulation.steps() < last_step && simulation.advance_towards(last_step)?.emptied_at.is_none() {
            if is_called_off() {
                return Ok(None);
            }
        }
        let map = simulation.map(true)?.map(|map| Heat::of(&map)).unwrap_or_default();
        let samples = simulation.log(true)?.map_or(Vec::new(), |log| log.up_to(last_step));
        let mut curves = curves(&world, &samples);
        curves
            .iter_mut()
            .flat_map(|curve| curve.points.as_flattened_mut())
            .for_each(|value| *value = (*value * 1e3).round() / 1e3);
        let plan = if has_plan { outlines(&world) } else { Vec::new() };
        Ok(Some(Self { stamp: study.stamp(), figures: figures(&world, &samples), curves, map, plan }))
    }
}
