//! A fast path for `navigate`: its usual case, sixteen people at a time.

use fearless_simd::prelude::*;

use super::navigate::{NEAR_GOAL, current_leg};
use crate::{
    sim::{
        NONE, Person, SceneTables,
        lanes::{
            Batch, Flags, Floats, FloatsExt, LANES, Vectors, WallLists, Words, cell_indices, columns_of_four,
            to_floats, to_words,
        },
    },
    world::{FIELD_BLOCK, FINE, RIDGE_SLOPE_SQUARED, UNREACHABLE, WALLED_GAP, Walls},
};

/// Sets the desired direction of those who are far from their goal, on a plain slope of its floor field, as
/// `Fields::way` would. Says who that was. `people` are the batch as it was loaded.
#[inline(always)]
pub(in crate::sim) fn follow_fields<S: Simd>(
    walls: &Walls,
    tables: &SceneTables,
    batch: &mut Batch<S>,
    people: [&Person; LANES],
) -> Flags<S> {
    let simd = batch.simd;
    let lattice = &*tables.fields.lattice;
    let position = batch.body.position;
    let (mut blocks, mut in_block) = cell_indices(position * (1.0 / FIELD_BLOCK), lattice.grid);
    if lattice.walls_in_coarse_blocks {
        let mut cells = blocks.to_array();
        cells.iter_mut().for_each(|block| *block = lattice.blocks[*block as usize].cells);
        let is_coarse = Words::load_array(simd, cells).simd_lt(FINE);
        let point = Vectors::select(is_coarse, clear_of_walls(walls, position, WALLED_GAP), position);
        (blocks, in_block) = cell_indices(point * (1.0 / FIELD_BLOCK), lattice.grid);
    }
    let mut first_nodes = [0; LANES];
    let mut cells = [0; LANES];
    let mut reaches = [0.0; LANES];
    for lane in 0..LANES {
        if let Some(leg) = current_leg(tables, people[lane])
            && leg.field != NONE
            && leg.spot_use == 0
        {
            let block = lattice.blocks[blocks[lane] as usize];
            first_nodes[lane] =
                tables.fields.variant(leg.field, people[lane].is_step_free()) * lattice.nodes as u32 + block.first_node;
            cells[lane] = block.cells;
            reaches[lane] = leg.reach.max(0.0) + leg.passing;
        }
    }
    let cells = Words::load_array(simd, cells);
    let mut is_usual = cells.simd_gt(0);
    if is_usual.all_false() {
        return is_usual;
    }

    let in_cells = in_block * to_floats(cells);
    let last_cell = (to_floats(cells) - 1.0).max(0.0);
    let cell = Vectors::new(in_cells.x.floor().min(last_cell), in_cells.y.floor().min(last_cell));
    let within = in_cells - cell;
    let south = Words::load_array(simd, first_nodes) + to_words(cell.y) * (cells + 1) + to_words(cell.x);
    let north = south + cells + 1;
    let mut corners = [[0.0; 4]; LANES];
    for (lane, corners) in corners.iter_mut().enumerate() {
        corners[..2].copy_from_slice(&tables.fields.values[south[lane] as usize..][..2]);
        corners[2..].copy_from_slice(&tables.fields.values[north[lane] as usize..][..2]);
    }
    let [south_west, south_east, north_west, north_east] = columns_of_four(simd, corners.each_ref());

    let fall = Vectors::new(south_west - north_west, south_east - north_east);
    let middle = Vectors::new(south_west, south_east) - fall * within.y;
    let slope =
        Vectors::new(middle.x - middle.y, fall.x + (fall.y - fall.x) * within.x) * (to_floats(cells) / FIELD_BLOCK);
    let highest: Floats<S> = south_west.max(south_east).max(north_west.max(north_east));
    is_usual &= highest.simd_lt(UNREACHABLE)
        & middle.x.min(middle.y).simd_gt(Floats::load_array(simd, reaches) + NEAR_GOAL)
        & slope.dot(slope).simd_ge(RIDGE_SLOPE_SQUARED);
    batch.body.desired_direction = Vectors::select(is_usual, slope.normalize(), batch.body.desired_direction);
    is_usual
}

/// `Walls::clear_of`, in lanes.
#[inline(always)]
fn clear_of_walls<S: Simd>(walls: &Walls, mut point: Vectors<S>, gap: f32) -> Vectors<S> {
    let lists = WallLists::at(walls, point);
    // A second pass is needed only if the first has moved someone.
    let mut until = lists.longest;
    let mut turn = 0;
    while turn < until {
        let [start, end] = lists.ends(point.x.simd, if turn < lists.longest { turn } else { turn - lists.longest });
        let (along, from_start) = (end - start, point - start);
        let offset = from_start - along * (from_start.dot(along) / along.dot(along)).saturate();
        let is_near = offset.dot(offset).simd_lt(gap * gap) & along.perp_dot(offset).simd_gt(0.0);
        if is_near.any_true() {
            point = Vectors::select(
                is_near,
                point + (offset * offset.length().max(f32::MIN_POSITIVE).recip() * gap - offset),
                point,
            );
            until = 2 * lists.longest;
        }
        turn += 1;
    }
    point
}
