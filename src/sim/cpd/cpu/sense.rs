//! Reads each person's centroid, room and neighbours off the map. Twin of `sense.wgsl`.

use fearless_simd::prelude::*;

use super::{
    batch::Batch,
    cones::{SIDE, TileMap},
    lanes::{Floats, FloatsExt, LANES, Vectors, Words, to_words},
    outline::Stencils,
    rows::{Moments, weigh},
};
use crate::{
    scene::Motion,
    sim::{
        Person, SceneUniforms, StateRow,
        cpd::{
            PROBES, REACH,
            constants::{PROBE_FULL_AREA, PROBE_LEAST_SCALE},
        },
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

/// The centroid c of §3(b) of the paper is summed over texels. The lanes' owners count up from `first_owner`.
#[inline(always)]
pub(super) fn sense<S: Simd>(
    uniforms: &SceneUniforms,
    motion: &Motion,
    batch: &Batch<S>,
    stencils: &Stencils<S>,
    map: &TileMap,
    first_owner: u16,
) -> Senses<S> {
    let centre = stencils.centre();
    let hidden = stencils.hidden;
    let owned = map.owned(batch.simd, stencils, first_owner);
    let [owned, visible] =
        weigh(batch, stencils.planes.as_ref(), centre, stencils.rows.clone(), [&owned, &stencils.cover]);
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
    if stencils.planes.is_some() {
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
        neighbours: neighbours(probe_scale, batch, stencils, map, first_owner),
    }
}

impl<S: Simd> Senses<S> {
    /// People walk past and through those in seats, whose cones only slow them. `own` are the lanes' people.
    #[inline(never)]
    pub fn ignore_seated(&mut self, states: &[StateRow], own: &[Person; LANES], people: &[Person]) {
        let is_seated = |person: &Person| states[person.state_row()].is_seated == 1;
        for (lane, me) in own.iter().enumerate() {
            let mut kept = 0;
            for probe in 0..PROBES.len() {
                let owner = std::mem::take(&mut self.neighbours[probe][lane]);
                if owner > 0 && !is_seated(me) && !is_seated(&people[owner as usize - 1]) {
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
    first_owner: u16,
) -> [Words<S>; PROBES.len()] {
    let centre = stencils.centre();
    let nobody = Words::splat(batch.simd, 0);
    let mut corners = nobody;
    let mut own = nobody;
    for lane in 0..LANES {
        corners[lane] = map.corner(stencils, lane) as u32;
        own[lane] = u32::from(first_owner) + lane as u32;
    }
    let mut owners = [[0; LANES]; PROBES.len()];
    for (owners, [ahead, left]) in owners.iter_mut().zip(PROBES) {
        let offset = (batch.facing * ahead + batch.facing.perp() * left) * scale;
        let column = to_words(centre.x + offset.x.max(-REACH).min(REACH) + 0.5);
        let row = to_words(centre.y + offset.y.max(-REACH).min(REACH) + 0.5);
        let texels = corners + row * SIDE as u32 + column;
        for lane in 0..LANES {
            owners[lane] = map.owner_at(texels[lane] as usize).into();
        }
    }
    let mut neighbours = [nobody; PROBES.len()];
    let mut found = nobody;
    for (probe, owners) in owners.into_iter().enumerate() {
        let owner = Words::load_array(batch.simd, owners);
        let mut new = owner.simd_ne(own) & owner.simd_ne(0);
        for earlier in &neighbours[..probe] {
            new &= owner.simd_ne(*earlier);
        }
        for (place, neighbour) in neighbours[..=probe].iter_mut().enumerate() {
            *neighbour = (new & found.simd_eq(place as u32)).select(owner, *neighbour);
        }
        found = new.select(found + 1, found);
    }
    neighbours
}
