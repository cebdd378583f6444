//! Centroidal Particle Dynamics. `docs/model.md` gives the mathematics.
//!
//! A step has six stages. Each is a shader under `shaders/cpd/` and a module of the same name under `cpu/`:
//! `outline`, `cones`, `sense`, `steer`, `navigate` and `admit`. This module holds what both sides share.

pub(crate) mod cpu;
pub(crate) mod gpu;
#[cfg(test)]
mod tests;

use glam::{UVec2, Vec2};

use crate::gpu::shared_struct;

/// A footprint lies in a square window of this many texels a side, so that a row of it is one word of bits.
pub(crate) const WINDOW: usize = 32;
/// The row and the column of its owner's texel. The last row and column stay empty.
pub(crate) const MIDDLE: u32 = 15;
/// How far a footprint may reach from its owner, in texels.
pub(crate) const REACH: f32 = 15.0;
/// Cones stand on a grid this much finer than the map. Their depths are then whole numbers, the same on every machine.
pub(crate) const SUBTEXELS: u32 = 16;
/// With this added, the rim of the widest cone still fits in 16 bits.
pub(crate) const DEEPEST_OFFSET: u32 = 6000;

/// Where a person looks up the map's owner to find their neighbours: metres ahead and to the left.
/// Eight spots ring the body, and four lie along the way.
pub(crate) const PROBES: [[f32; 2]; 12] = [
    [0.35, 0.145],
    [0.35, -0.145],
    [0.145, 0.35],
    [0.145, -0.35],
    [-0.145, 0.35],
    [-0.145, -0.35],
    [-0.35, 0.145],
    [-0.35, -0.145],
    [0.85, 0.25],
    [0.85, -0.25],
    [1.45, 0.3],
    [1.45, -0.3],
];

/// A goal is reached from this near, in metres: a field cannot resolve a thinner goal.
pub(crate) const ARRIVAL: f32 = 0.075;
/// How many slots a stream may search in one step.
pub(crate) const SLOT_SEARCH: u32 = 16_384;

shared_struct! {
    /// Sums over a set of a footprint's texels.
    Moments {
        /// The sum of weight × position, in texels from the window's corner.
        first: Vec2,
        /// The sum of the kernel's weights.
        weight: f32,
        /// Texels, with those ahead counting for more.
        room: f32,
    }
}

shared_struct! {
    /// A footprint cut to what its owner can see.
    Stencil {
        /// The owner's position in subtexels.
        apex: UVec2,
        /// The part of the footprint in or behind walls.
        hidden: Moments,
        /// The rest of it: a bit for each texel of the window, row by row from the south.
        cover: [u32; WINDOW],
    }
}

shared_struct! {
    /// What a person learns from the map.
    Sensed {
        /// From the unviolated centroid to the centroid of what they own, in metres.
        shift: Vec2,
        /// The m² that they have, and would have alone.
        room: f32,
        full_room: f32,
        /// The slots of their neighbours, counted from 1, by probe; 0 for nobody new.
        neighbours: [u32; PROBES.len()],
    }
}
