//! The people, the parameters and the walls on the GPU, which both the step and the view read.

use bytemuck::cast_slice;
use glam::UVec2;
use wgpu::{Buffer, TextureFormat, TextureView};

use super::Atlas;
use crate::{
    Error,
    gpu::Gpu,
    scene::{BUILT_IN_KERNELS, PICTURE_SIDE, limits},
    sim::{Person, SceneTables},
    world::{ChartCell, ChartIndex, Walls, World},
};

/// A shader may bind only eight storage buffers, so grids that never change are textures.
#[derive(Clone)]
pub(crate) struct Buffers {
    pub people: Buffer,
    pub slots: u32,
    pub layout: Atlas,
    pub(super) uniforms: Buffer,
    pub(super) motion: Buffer,
    pub(super) states: Buffer,
    /// The kernels' pictures, one below the other.
    pub(super) pictures: TextureView,
    pub(super) rules: Buffer,
    pub(super) legs: Buffer,
    pub(super) wall_starts: TextureView,
    pub(super) walls: Buffer,
    /// The cells and the flights of the `ChartIndex`.
    pub chart_cells: TextureView,
    pub flights: Buffer,
}

impl Buffers {
    pub fn new(gpu: &Gpu, world: &World, tables: &SceneTables, people: &[Person]) -> Result<Self, Error> {
        // With room for kernels that are painted later.
        let pictures = UVec2::new(1, 2 * (limits::KERNELS + BUILT_IN_KERNELS.len()) as u32) * PICTURE_SIDE as u32;
        Ok(Self {
            pictures: gpu.texture_with(
                "the kernels",
                pictures,
                TextureFormat::R8Uint,
                tables.pictures.as_flattened(),
            )?,
            people: gpu.storage("the people", people)?,
            slots: people.len() as u32,
            layout: Atlas::choose(world, people.len() as u32, gpu.device.limits().max_texture_dimension_2d),
            uniforms: gpu.uniform("the parameters", &tables.uniforms)?,
            motion: gpu.uniform("the parameters", &tables.motion)?,
            states: gpu.storage("the states", &tables.states)?,
            rules: gpu.storage("the transitions", &tables.rules)?,
            legs: gpu.storage("the routes", &tables.legs)?,
            wall_starts: wall_starts(gpu, &world.walls)?,
            walls: gpu.storage("the walls", &world.walls.listed)?,
            chart_cells: chart_cells(gpu, &world.building.index)?,
            flights: gpu.storage("the flights", &world.building.index.flights)?,
        })
    }

    pub fn retune(&self, gpu: &Gpu, tables: &SceneTables) {
        gpu.write(&self.motion, &[tables.motion]);
        gpu.write(&self.states, &tables.states);
        gpu.write_rows(&self.pictures, tables.pictures.as_flattened());
        gpu.write(&self.rules, &tables.rules);
        gpu.write(&self.legs, &tables.legs);
    }
}

/// Each row has one more texel than the grid has cells, which tells where the walls of its last cell end.
fn wall_starts(gpu: &Gpu, walls: &Walls) -> Result<TextureView, Error> {
    let width = walls.grid.x as usize;
    let rows: Vec<u32> = walls.starts.windows(width + 1).step_by(width).flatten().copied().collect();
    gpu.texture_with("the index of walls", walls.grid + UVec2::X, TextureFormat::R32Uint, cast_slice(&rows))
}

/// A scene with one floor gets one cell.
fn chart_cells(gpu: &Gpu, index: &ChartIndex) -> Result<TextureView, Error> {
    let cells = if index.cells.is_empty() { &[ChartCell::EMPTY][..] } else { &index.cells };
    gpu.texture_with("the index of levels", index.grid.max(UVec2::ONE), TextureFormat::Rgba32Uint, cast_slice(cells))
}
