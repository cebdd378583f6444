//! Reads each person's centroid, room and neighbours off the map. Twin of `sense.wgsl`.

use fearless_simd::prelude::*;

use super::{
    cones::{SIDE, TileMap},
    outline::Stencils,
    rows::{Moments, weigh},
    tiles::TileEntry,
};
use crate::{
    scene::Motion,
    sim::{
        Person, SceneUniforms, StateRow,
        cpd::{
            PROBES, REACH,
            constants::{PROBE_FULL_AREA, PROBE_LEAST_SCALE},
        },
        lanes::{Batch, Floats, FloatsExt, LANES, Vectors, Words, to_words},
    },
};

/// A `Sensed` in each lane, except that neighbours are owners on the tile's map and not slots.
pub(super) struct Senses<S: Simd> {
    pub shift: Vectors<S>,
    pub room: Floats<S>,
    pub full_room: Floats<S>,
    pub area: Floats<S>,
    pub neighbours: [Words<S>; PROBES.len()],
}

/// The centroid c of §3(b) of the paper is summed over texels.
#[inline(always)]
pub(super) fn sense<S: Simd>(
    uniforms: &SceneUniforms,
    motion: &Motion,
    batch: &Batch<S>,
    stencils: &Stencils<S>,
    map: &TileMap,
) -> Senses<S> {
    let centre = stencils.centre();
    let hidden = stencils.hidden;
    let owned = map.owned(stencils);
    let [owned, visible] = weigh(batch, &stencils.planes, centre, stencils.rows.clone(), [&owned, &stencils.cover]);
    let whole = Moments {
        first: visible.first + hidden.first,
        weight: visible.weight + hidden.weight,
        room: visible.room + hidden.room,
        ..visible
    };

    // Walls are forgiven in part, but only as far as the space that they hide would have been this person's.
    let share = owned.room / visible.room.max(1.0);
    let forgiven = share * share * (1.0 - motion.wall_weight);
    let mut by_people = centroid(owned, centre) - centroid(visible, centre);
    if !stencils.planes.is_empty() {
        // A picture's bias shrinks with the cell. Taking all of it off would make an even crowd a push from the heavy side.
        let kept = (owned.weight + 1e-3) / (visible.weight + 1e-3);
        let bias = centroid(whole, centre) - stencils.middle;
        by_people = by_people + (bias * kept.complement()).only(batch.picture_cells.simd_gt(0.0));
    }
    let by_walls = centroid(visible, centre) - centroid(whole, centre);
    let regained = share * share * share;
    // In a crowd, people also keep a margin from walls.
    let room = owned.room + hidden.room * regained * (share.complement() * motion.wall_margin).complement();
    let texel_area = uniforms.texel * uniforms.texel;
    let area = (owned.area + hidden.area * regained) * texel_area;
    let probe_scale = (area * (1.0 / PROBE_FULL_AREA)).sqrt().max(PROBE_LEAST_SCALE).min(1.0) * (1.0 / uniforms.texel);
    Senses {
        shift: (by_people + by_walls * forgiven.complement()) * uniforms.texel,
        room: room.max(owned.room * 0.5) * texel_area,
        full_room: whole.room * texel_area,
        area,
        neighbours: neighbours(probe_scale, batch, stencils, map),
    }
}

impl<S: Simd> Senses<S> {
    /// People walk past and through those in seats, whose cones only slow them. `own` are the lanes' people.
    #[inline(never)]
    pub fn ignore_seated(&mut self, states: &[StateRow], own: [&Person; LANES], entries: &[TileEntry]) {
        let is_seated = |person: &Person| states[person.state_row()].is_seated == 1;
        for (lane, me) in own.iter().enumerate() {
            let mut kept = 0;
            for probe in 0..PROBES.len() {
                let owner = std::mem::take(&mut self.neighbours[probe][lane]);
                if owner > 0 && !is_seated(me) && !is_seated(entries[owner as usize].person) {
                    self.neighbours[kept][lane] = owner;
                    kept += 1;
                }
            }
        }
    }
}

#[inline(always)]
fn centroid<S: Simd>(set: Moments<S>, fallback: Vectors<S>) -> Vectors<S> {
    Vectors::select(set.weight.simd_gt(0.0), set.first * set.weight.max(1e-6).recip(), fallback)
}

/// The distinct owners of the probes, in the order found, and then zeros. `scale` turns the probes' metres into texels.
#[inline(always)]
fn neighbours<S: Simd>(
    scale: Floats<S>,
    batch: &Batch<S>,
    stencils: &Stencils<S>,
    map: &TileMap,
) -> [Words<S>; PROBES.len()] {
    let centre = stencils.centre();
    let nobody = Words::splat(batch.simd, 0);
    let [columns, rows] = map.corners(stencils);
    let mut owners = [[0; LANES]; PROBES.len()];
    for (owners, [ahead, left]) in owners.iter_mut().zip(PROBES) {
        let offset = (batch.facing * ahead + batch.facing.perp() * left) * scale;
        let column = columns + to_words(centre.x + offset.x.max(-REACH).min(REACH) + 0.5);
        let row = rows + to_words(centre.y + offset.y.max(-REACH).min(REACH) + 0.5);
        *owners = map.owners_at(row * SIDE as u32 + column);
    }
    // From the last probe to the first, each that is the first to find its owner goes to the front of the list.
    let mut neighbours = [nobody; PROBES.len()];
    for probe in (0..PROBES.len()).rev() {
        let owner = Words::load_array(batch.simd, owners[probe]);
        let mut is_known = owner.simd_eq(stencils.owners) | owner.simd_eq(0);
        for &earlier in &owners[..probe] {
            is_known |= owner.simd_eq(Words::load_array(batch.simd, earlier));
        }
        let mut before = owner;
        for neighbour in &mut neighbours[..PROBES.len() - probe] {
            before = std::mem::replace(neighbour, is_known.select(*neighbour, before));
        }
    }
    neighbours
}
