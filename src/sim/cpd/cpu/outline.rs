//! Outlines each person's footprint, and cuts off what walls hide. Twin of `outline.wgsl`.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{
    batch::{Batch, Wall},
    lanes::{Floats, FloatsExt, Vectors, Words, to_floats, to_words},
    painted::{Planes, paint},
    rows::{HalfPlane, Moments, Rows, from_column, weigh},
};
use crate::sim::{
    SceneTables, SceneUniforms,
    cpd::{MIDDLE, REACH, SUBTEXELS, WINDOW},
};

/// A `Stencil` in each lane, with its rows of bits.
pub(super) struct Stencils<S: Simd> {
    pub apex: [Words<S>; 2],
    pub hidden: Moments<S>,
    /// The texels of the footprint that its owner can see.
    pub cover: Rows<S>,
    /// The middle of the ellipse in the window, and the texels' weights. Both are set only if some lane has a painted kernel.
    pub middle: Vectors<S>,
    pub planes: Option<Planes<S>>,
    /// No footprint has texels outside these rows.
    pub rows: Range<usize>,
}

impl<S: Simd> Stencils<S> {
    /// Where each owner stands, in texels from the centre of the window's first texel.
    #[inline(always)]
    pub fn centre(&self) -> Vectors<S> {
        let within = Vectors::new(to_floats(self.apex[0] & (SUBTEXELS - 1)), to_floats(self.apex[1] & (SUBTEXELS - 1)));
        let first = within.x.like(MIDDLE as f32 - 0.5);
        within * (1.0 / SUBTEXELS as f32) + Vectors::new(first, first)
    }
}

/// Positions in subtexels.
#[inline(always)]
pub(super) fn apex<S: Simd>(uniforms: &SceneUniforms, position: Vectors<S>) -> [Words<S>; 2] {
    let exact = position * uniforms.subtexels_per_metre;
    [to_words(exact.x.round_ties_even()), to_words(exact.y.round_ties_even())]
}

/// `casters` is only memory to work in.
#[inline(always)]
pub(super) fn outline<S: Simd>(
    tables: &SceneTables,
    batch: &Batch<S>,
    walls: &[Wall<S>],
    casters: &mut Vec<Wall<S>>,
) -> Stencils<S> {
    let uniforms = &tables.uniforms;
    let zero = Floats::splat(batch.simd, 0.0);
    let mut stencils = Stencils {
        apex: apex(uniforms, batch.body.position),
        hidden: Moments { first: Vectors::zero(batch.simd), weight: zero, room: zero, area: zero },
        cover: [Words::splat(batch.simd, 0); WINDOW],
        middle: Vectors::zero(batch.simd),
        planes: None,
        rows: 0..0,
    };
    let centre = stencils.centre();
    let facing = batch.facing;
    let per_metre = 1.0 / uniforms.texel;
    let radius = (batch.radius * per_metre).min(REACH);
    let stretch = (batch.stretch * batch.body.velocity.dot(facing).max(0.0) * per_metre).min(-radius + REACH);

    // An ellipse that reaches `radius` behind and to the sides, and `stretch` farther ahead.
    let middle = centre + facing * (stretch * 0.5);
    let length = radius + stretch * 0.5;
    let excess = length * length - radius * radius;
    let height_squared = radius * radius + excess * facing.y * facing.y;
    let lean = excess * facing.x * facing.y / height_squared;
    let scale = length * radius / height_squared;
    let south = (middle.y - height_squared.sqrt()).reduce_min();
    let north = (middle.y + height_squared.sqrt()).reduce_max();
    stencils.rows = (south + 0.99) as usize..((north + 1.01) as usize).min(WINDOW);
    for row in stencils.rows.clone() {
        let rise = -(middle.y - row as f32);
        let axis = middle.x + lean * rise;
        let half = scale * (height_squared - rise * rise).max(0.0).sqrt();
        stencils.cover[row] = from_column(axis - half) & !from_column(axis + half);
    }
    if batch.picture_cells.simd_gt(0.0).any_true() {
        stencils.middle = middle;
        stencils.planes = Some(paint(&tables.picture_bits, batch, length, radius, &mut stencils));
    }

    let counts = find_casters(walls, per_metre, radius + stretch, casters);
    if !casters.is_empty() {
        let mut hidden = [Words::splat(batch.simd, 0); WINDOW];
        for (wall, number) in casters.iter().zip(0u32..) {
            let casting = counts.simd_gt(number).to_vector().cast_unsigned();
            let [past_start, past_end, before] = shadow(centre, wall, per_metre);
            for row in stencils.rows.clone() {
                hidden[row] |= past_start.row(row) & !past_end.row(row) & !before.row(row) & casting;
            }
        }
        for row in stencils.rows.clone() {
            hidden[row] &= stencils.cover[row];
            stencils.cover[row] ^= hidden[row];
        }
        [stencils.hidden] = weigh(batch, stencils.planes.as_ref(), centre, stencils.rows.clone(), [&hidden]);
    }
    stencils
}

/// Fills `casters` with the walls that face someone from within `reach` texels, and says how many each lane has.
///
/// Each lane's come first. In a stairwell few of the nearby walls cast a shadow for one person, but nearly all do for some.
#[inline(always)]
fn find_casters<S: Simd>(walls: &[Wall<S>], per_metre: f32, reach: Floats<S>, casters: &mut Vec<Wall<S>>) -> Words<S> {
    let mut counts = Words::splat(reach.simd, 0);
    casters.clear();
    for wall in walls {
        let casts = wall.start.perp_dot(wall.end).simd_gt(0.0) & (wall.distance * per_metre).simd_lt(reach);
        if casts.any_true() {
            for (caster, number) in casters.iter_mut().zip(0u32..) {
                caster.replace_in(casts & counts.simd_eq(number), wall);
            }
            if (casts & counts.simd_eq(casters.len() as u32)).any_true() {
                casters.push(*wall);
            }
            counts = casts.select(counts + 1, counts);
        }
    }
    counts
}

/// The three edges of a wall's shadow. Walls that share a corner share the very same edge, so nothing shows between them.
#[inline(always)]
fn shadow<S: Simd>(eye: Vectors<S>, wall: &Wall<S>, per_metre: f32) -> [HalfPlane<S>; 3] {
    let normal = (wall.end - wall.start).perp();
    let nearest = eye + wall.towards * (wall.distance * per_metre);
    [HalfPlane::new(eye, wall.start.perp()), HalfPlane::new(eye, wall.end.perp()), HalfPlane::new(nearest, normal)]
}
