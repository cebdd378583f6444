//! Centroidal Particle Dynamics, after Hesham and Wainer (2021), here "the paper". `docs/cpd.md` gives the mathematics.
//!
//! Each stage of a step is a shader under `shaders/cpd/`, and a twin of the same name under `cpu/`.
//! This module holds what both sides share.

pub(super) mod bodies;
mod constants;
pub(crate) mod cpu;
pub(crate) mod gpu;
#[cfg(test)]
mod tests;

use glam::{UVec2, Vec2};

use super::tables::SUBTEXELS;
use crate::gpu::shared_struct;

/// A footprint lies in a square window of this many texels a side, so that a row of it is one word of bits.
pub(crate) const WINDOW: usize = 32;
/// A place in a kernel's picture is counted in cells, with so many bits after the point.
pub(crate) const CELL_FRACTION_BITS: u32 = 10;
/// The row and the column of its owner's texel in the window. The last row and column stay empty.
pub(crate) const MIDDLE: u32 = 15;
/// How far a footprint may reach from its owner, in texels.
pub(crate) const REACH: f32 = crate::scene::limits::FOOTPRINT_TEXELS;

/// Where a person looks up the map's owner to find their neighbours: metres ahead and to the left.
/// Eight spots ring the body, and four lie along the way. All draw in as the crowd gets denser.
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

/// The parts of a step that are timed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Outline,
    Cones,
    /// On the CPU, collecting a tile's people; on the GPU, gathering by texel.
    Gather,
    Sense,
    Steer,
    Navigate,
}

impl Phase {
    pub const NAMES: [&str; 6] = ["outline", "cones", "gather", "sense", "steer", "navigate"];
}

pub(crate) type PhaseTimes = [std::time::Duration; Phase::NAMES.len()];

/// What goes into one person's next step, for the inspector.
#[derive(Debug, Clone, Default)]
pub(crate) struct Explanation {
    pub person: super::Person,
    /// The map's texel at the south-west corner of their window.
    pub corner: glam::IVec2,
    /// Their footprint and the part of it that they own, as a word of bits for each row of the window.
    pub cover: [u32; WINDOW],
    pub owned: [u32; WINDOW],
    /// See `Sensed::shift`.
    pub shift: Vec2,
    /// α·cf, β·gf and γ·uf, in m/s².
    pub forces: [Vec2; 3],
}

shared_struct! {
    /// Sums over some of a footprint's texels, which give their centroid and area.
    Moments {
        /// The sum of weight × position, in texels from the window's corner.
        first: Vec2,
        /// The sum of the kernel's weights.
        weight: f32,
        /// Twice the texels ahead of a walker; all the texels of anyone else.
        room: f32,
        /// All the texels.
        area: f32,
        padding: u32,
    }
}

shared_struct! {
    /// Where one person's cone is drawn. Its texels are rows of bits in another buffer. All zero for an empty slot.
    Stencil {
        /// The tip of the cone: the owner's position, in subtexels.
        apex: UVec2,
        /// The first column and row of the window that the footprint touches, and one past the last.
        low: UVec2,
        high: UVec2,
        /// The part of the footprint in or behind walls.
        hidden: Moments,
        depth_offset: u32,
        /// The owner's, which says where their ghost is.
        link_status: u32,
    }
}

shared_struct! {
    /// What a person learns from the map.
    Sensed {
        /// From the centroid of their whole footprint to that of the part that they own, in metres: the paper's c − uc.
        shift: Vec2,
        /// The m² of room that they have, and would have alone.
        room: f32,
        full_room: f32,
        /// The m² that they own all round.
        area: f32,
        padding: u32,
        /// The slots of their neighbours, counted from 1, then zeros.
        neighbours: [u32; PROBES.len()],
    }
}
