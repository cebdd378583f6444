//! Outlines each person's footprint, and cuts off what walls hide. Twin of `outline.wgsl`.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{
    painted::{Planes, paint},
    rows::{HalfPlane, Moments, Rows, from_column, weigh},
    walls::Wall,
};
use crate::sim::{
    SceneTables, SceneUniforms,
    cpd::{MIDDLE, REACH, SUBTEXELS, WINDOW},
    lanes::{Batch, Floats, FloatsExt, LANES, Vectors, Words, lanes_of, to_floats, to_words},
};

/// A `Stencil` in each lane, with its rows of bits.
pub(super) struct Stencils<S: Simd> {
    /// Who they are on the tile's map. Only so many lanes have someone of their own, and the rest repeat the last.
    pub owners: Words<S>,
    pub lanes: usize,
    pub apex: [Words<S>; 2],
    pub hidden: Moments<S>,
    /// The texels of the footprint that its owner can see. Only `rows` are filled in: no footprint has texels outside them.
    pub cover: Rows<S>,
    pub rows: Range<usize>,
    /// The first column and row that each footprint may touch, and one past the last.
    pub low: [Words<S>; 2],
    pub high: [Words<S>; 2],
    /// The middle of the ellipse in the window, and the texels' weights.
    pub middle: Vectors<S>,
    pub planes: Planes<S>,
}

impl<S: Simd> Stencils<S> {
    pub fn new(simd: S) -> Self {
        let zero = Words::splat(simd, 0);
        Self {
            owners: zero,
            lanes: 0,
            apex: [zero; 2],
            hidden: Moments::zero(simd),
            cover: [zero; WINDOW],
            rows: 0..0,
            low: [zero; 2],
            high: [zero; 2],
            middle: Vectors::zero(simd),
            planes: Planes::NONE,
        }
    }

    /// The rows that one lane's footprint may touch.
    #[inline(always)]
    pub fn rows_of(&self, lane: usize) -> Range<usize> {
        self.low[1][lane] as usize..self.high[1][lane] as usize
    }

    /// One lane of a set of the footprints' texels.
    pub fn in_lane(&self, set: &Rows<S>, lane: usize) -> [u32; WINDOW] {
        std::array::from_fn(|row| if self.rows.contains(&row) { set[row][lane] } else { 0 })
    }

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

/// Fills in all of `stencils` but who they are. Unless `is_sensed`, it does only what drawing needs. `casters` is only
/// memory to work in.
#[inline(always)]
pub(super) fn outline<S: Simd>(
    tables: &SceneTables,
    batch: &Batch<S>,
    walls: &[Wall<S>],
    is_sensed: bool,
    casters: &mut Vec<Wall<S>>,
    stencils: &mut Stencils<S>,
) {
    let uniforms = &tables.uniforms;
    stencils.apex = apex(uniforms, batch.body.position);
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
    let half_size = Vectors::new((radius * radius + excess * facing.x * facing.x).sqrt(), height_squared.sqrt());
    let (low, high) = (middle - half_size, middle + half_size);
    stencils.low = [to_words(low.x + 0.99), to_words(low.y + 0.99)];
    stencils.high = [to_words(high.x + 1.01).min(WINDOW as u32), to_words(high.y + 1.01).min(WINDOW as u32)];
    stencils.rows = stencils.low[1].reduce_min() as usize..stencils.high[1].reduce_max() as usize;
    for row in stencils.rows.clone() {
        let rise = -(middle.y - row as f32);
        let axis = middle.x + lean * rise;
        let half = scale * (height_squared - rise * rise).max(0.0).sqrt();
        stencils.cover[row] = from_column(axis - half) ^ from_column(axis + half);
    }
    (stencils.middle, stencils.hidden) = (middle, Moments::zero(batch.simd));
    stencils.planes.clear();
    if batch.picture_cells.simd_gt(0.0).any_true() {
        paint(&tables.picture_bits, batch, [length, radius], is_sensed, stencils);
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
        if is_sensed {
            [stencils.hidden] = weigh(batch, &stencils.planes, centre, stencils.rows.clone(), [&hidden]);
        }
    }
}

/// Fills `casters` with the walls that face someone from within `reach` texels, and says how many each lane has.
///
/// Each lane's come first. In a stairwell few of the nearby walls cast a shadow for one person, but nearly all do for some.
#[inline(always)]
fn find_casters<S: Simd>(walls: &[Wall<S>], per_metre: f32, reach: Floats<S>, casters: &mut Vec<Wall<S>>) -> Words<S> {
    let mut counts = [0; LANES];
    casters.clear();
    for wall in walls {
        let casts = wall.start.perp_dot(wall.end).simd_gt(0.0) & (wall.distance * per_metre).simd_lt(reach);
        for lane in lanes_of(casts.to_bitmask()) {
            match casters.get_mut(counts[lane] as usize) {
                Some(caster) => caster.copy_lane(lane, wall),
                None => casters.push(*wall),
            }
            counts[lane] += 1;
        }
    }
    Words::load_array(reach.simd, counts)
}

/// The three edges of a wall's shadow. Walls that share a corner share the very same edge, so nothing shows between them.
#[inline(always)]
fn shadow<S: Simd>(eye: Vectors<S>, wall: &Wall<S>, per_metre: f32) -> [HalfPlane<S>; 3] {
    let normal = (wall.end - wall.start).perp();
    let nearest = eye + wall.towards * (wall.distance * per_metre);
    [HalfPlane::new(eye, wall.start.perp()), HalfPlane::new(eye, wall.end.perp()), HalfPlane::new(nearest, normal)]
}
