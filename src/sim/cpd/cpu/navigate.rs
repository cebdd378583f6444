//! Notes the goals that a person has reached, and finds their way on. Twin of `navigate.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::{
    batch::{Batch, Wall, cell_indices},
    lanes::{Flags, Floats, LANES, Vectors, Words, columns_of_four, to_floats, to_words},
};
use crate::{
    sim::{GLOW, NEXT_LEG, NONE, Person, RouteLeg, STEP, SceneTables, cpd::habits::REACHING_OUT},
    world::{FIELD_BLOCK, RIDGE_SLOPE_SQUARED, Segment, UNREACHABLE, WALLED_GAP, Way, World},
};

/// From this far off a goal, in metres, nobody arrives or has to mind a gathering.
const FAR: f32 = 2.0;

/// The usual case of `navigate`, sixteen at a time: far from the goal, on a plain slope of its field. Says who that was.
#[inline(always)]
pub(super) fn follow_fields<S: Simd>(tables: &SceneTables, batch: &mut Batch<S>, walls: &[Wall<S>]) -> Flags<S> {
    let (simd, lattice) = (batch.simd, &*tables.fields.lattice);
    let (blocks, in_block) = cell_indices(batch.body.position * (1.0 / FIELD_BLOCK), lattice.grid);
    let (mut firsts, mut cells) = ([0; LANES], [0; LANES]);
    for lane in 0..LANES {
        let (state, leg) = (&tables.states[(batch.role[lane] % NEXT_LEG) as usize], batch.role[lane] % GLOW / NEXT_LEG);
        let field = if leg < state.legs { tables.legs[(state.first_leg + leg) as usize].field } else { NONE };
        if field != NONE {
            let block = lattice.blocks[blocks[lane] as usize];
            (firsts[lane], cells[lane]) = (field * lattice.nodes as u32 + block.first_node, block.cells);
        }
    }
    let (firsts, cells) = (Words::load_array(simd, firsts), Words::load_array(simd, cells));
    let mut usual = cells.simd_gt(0);
    if usual.all_false() {
        return usual;
    }
    let (in_cells, last) = (in_block * to_floats(cells), (to_floats(cells) - 1.0).max(0.0));
    let cell = Vectors::new(in_cells.x.floor().min(last), in_cells.y.floor().min(last));
    let (within, south) = (in_cells - cell, firsts + to_words(cell.y) * (cells + 1) + to_words(cell.x));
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
    usual &= highest.simd_lt(UNREACHABLE)
        & middle.x.min(middle.y).simd_gt(FAR)
        & slope.dot(slope).simd_ge(RIDGE_SLOPE_SQUARED);
    for wall in if lattice.walls_in_coarse_blocks { walls } else { &[] } {
        // These distances are from before the move.
        usual &= wall.distance.simd_gt(WALLED_GAP + 0.5);
    }
    batch.body.desired_direction = Vectors::select(usual, slope * slope.length().recip(), batch.body.desired_direction);
    usual
}

/// Empties the slot of someone who has reached the end of their route.
pub(in crate::sim) fn navigate(world: &World, tables: &SceneTables, person: &mut Person) {
    let state = &tables.states[person.row()];
    while person.leg() < state.legs {
        let leg = &tables.legs[(state.first_leg + person.leg()) as usize];
        let way = way(world, tables, leg, person);
        let reach = leg.reach + if leg.stay == 1 { 0.0 } else { REACHING_OUT * person.impatience };
        // A goal that now lies behind, by less than the step was long, has been stepped over.
        let reached = way.remaining <= reach + (-person.velocity.dot(way.direction) * STEP).max(0.0);
        if leg.stay == 1 || !reached {
            // Someone who has a place of their own does not fret over a few centimetres.
            let content = reached || (leg.field == NONE && leg.stay == 1 && way.remaining < 0.5);
            person.desired_direction = if content { Vec2::ZERO } else { way.direction };
            // Nobody pushes past those who got to a gathering first.
            if leg.stay == 1 && way.remaining < FAR {
                person.impatience = 0.0;
            }
            return;
        }
        person.role += NEXT_LEG;
    }
    if state.leaves == 1 {
        person.id = 0;
    }
}

/// Points someone who has not made a step in this world yet towards their goal, if they have one.
pub(in crate::sim) fn set_out(world: &World, tables: &SceneTables, person: &mut Person) {
    person.desired_direction = way_on(world, tables, person).map_or(Vec2::ZERO, |way| way.direction);
}

/// The metres to their goal; 0 with none.
pub(in crate::sim) fn remaining(world: &World, tables: &SceneTables, person: &Person) -> f32 {
    way_on(world, tables, person).map_or(0.0, |way| way.remaining)
}

fn way_on(world: &World, tables: &SceneTables, person: &Person) -> Option<Way> {
    let state = &tables.states[person.row()];
    let leg = tables.legs[state.first_leg as usize..][..state.legs as usize].get(person.leg() as usize)?;
    Some(way(world, tables, leg, person))
}

/// It is over in the step that passes the leg's bearing.
fn way_around(walls: &[Segment], leg: &RouteLeg, person: &Person) -> Way {
    let outwards = person.position - leg.center;
    let has_passed = leg.until.dot(outwards) > 0.0
        && leg.until.perp_dot(outwards) >= 0.0
        && leg.until.perp_dot(outwards - person.velocity * STEP) < 0.0;
    let ahead = leg.turn.rotate(outwards).normalize_or(Vec2::X) * FAR;
    Way {
        remaining: if has_passed { 0.0 } else { outwards.length() + FAR },
        ..way_by_sight(walls, leg, person.position, person.position + ahead)
    }
}

fn way(world: &World, tables: &SceneTables, leg: &RouteLeg, person: &Person) -> Way {
    match leg.field {
        NONE if leg.until != Vec2::ZERO => way_around(world.walls.near(person.position), leg, person),
        NONE => way_by_sight(
            world.walls.near(person.position),
            leg,
            person.position,
            2.0 * leg.center - person.origin(&tables.uniforms),
        ),
        field => tables.fields.way(&world.walls, field, person.position),
    }
}

/// The direction to the goal or, if the leg's island is in the way, past its edge.
fn past_island(leg: &RouteLeg, position: Vec2, goal: Vec2) -> Vec2 {
    let (straight, to_center) = ((goal - position).normalize_or_zero(), leg.center - position);
    let (ahead, aside) = (straight.dot(to_center), straight.perp_dot(to_center));
    let radius = (leg.island + 0.8).min(goal.distance(leg.center));
    if leg.island == 0.0 || ahead <= 0.0 || ahead >= goal.distance(position) || aside.abs() >= radius {
        return straight;
    }
    let (inwards, sine) = (to_center.normalize_or_zero(), (radius / to_center.length()).min(1.0));
    let side = if aside > -0.6 * radius { -1.0 } else { 1.0 };
    inwards * (1.0 - sine * sine).sqrt() + inwards.perp() * (side * sine)
}

/// Towards the goal, but bending along the nearest wall that is in the way.
fn way_by_sight(walls: &[Segment], leg: &RouteLeg, position: Vec2, goal: Vec2) -> Way {
    let (straight, remaining) = (past_island(leg, position, goal), goal.distance(position));
    let range = remaining.min(1.2);
    let (mut nearest, mut normal) = (range, Vec2::ZERO);
    for offset in walls.iter().map(|wall| wall.offset_to(position)) {
        if offset.length() < nearest && offset.dot(straight) < 0.0 {
            (nearest, normal) = (offset.length(), offset.normalize_or_zero());
        }
    }
    // People pass with the obstacle on their left, unless the other way is clearly shorter.
    let along = if normal.perp().dot(straight) > -0.6 { normal.perp() } else { -normal.perp() };
    let bend = (1.5 * (1.0 - nearest / range.max(1e-6))).min(1.0);
    Way { direction: (straight + (along - straight) * bend).normalize_or_zero(), remaining }
}
