//! Centroidal Particle Dynamics. `docs/model.md` gives the mathematics.
//!
//! Each stage of a step is a shader under `shaders/cpd/` and a module of the same name under `cpu/`.
//! This module holds what both sides share.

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
pub(crate) const REACH: f32 = crate::scene::limits::FOOTPRINT_TEXELS;
/// Cones stand on a grid this much finer than the map. Their depths are then whole numbers, the same on every machine.
pub(crate) const SUBTEXELS: u32 = 16;
/// With this added, the rim of the widest cone still fits in 16 bits.
pub(crate) const DEEPEST_OFFSET: u32 = 6000;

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

/// The constants of `steer` that are not worth a slider. `docs/model.md` shows where each enters.
pub(crate) mod habits {
    /// The least room that counts, in m²: fewer texels say nothing reliable.
    pub const LEAST_ROOM: f32 = 0.15;
    /// From this room on, in m², shuffling is at full speed.
    pub const SHUFFLE_ROOM: f32 = 0.25;
    /// With this many m² more than the crush room, walkers keep their footing.
    pub const FOOTING: f32 = 0.1;
    /// Two who stand but want to go opposite ways count as closing at twice this, in m/s.
    pub const INTENT: f32 = 0.6;
    /// A collision this many seconds off is half as urgent as one now.
    pub const FORESIGHT: f32 = 0.9;
    /// How much a free walker steps aside for someone going the same way, beside someone oncoming.
    pub const OVERTAKING: f32 = 0.15;
    /// The share of a neighbour's speed away that people count on.
    pub const TRUST: f32 = 0.66;
    /// Within this many metres, someone is in the way; and within this many, worth following.
    pub const IN_THE_WAY: f32 = 0.7;
    pub const FOLLOWING: f32 = 1.5;
    /// How fast people make way for someone impatient at their elbow, in m/s.
    pub const MAKING_WAY: f32 = 1.2;
    /// From this impatience on, people press on even in a crush. Two who meet in a narrow passage are always in one.
    pub const DESPERATE: f32 = 0.8;
    /// The most impatient reach a goal from this many metres farther off, since a wall's corner may keep them from it.
    pub const REACHING_OUT: f32 = 0.3;
    /// Someone this near ahead, in metres, is the one to queue behind.
    pub const QUEUEING: f32 = 1.2;
    /// Someone with nowhere to go moves at most this fast, in m/s, and minds their space this many times more.
    pub const AMBLING: f32 = 0.7;
    pub const IDLE_CARE: f32 = 6.0;
    /// A near-collision: two centres come within this many metres, the width of the shoulders, while closing at this many m/s.
    pub const BRUSH: f32 = 0.45;
    pub const JOLT: f32 = 0.5;
    /// The fastest anyone moves, in m/s: less than half a metre a step.
    pub const TOP_SPEED: f32 = crate::scene::limits::SPEED;
}

pub(crate) mod flocking {
    /// Mates farther off than this, in metres, are given up on: by a walker, and by someone who stands.
    pub const IN_TOUCH: f32 = 20.0;
    pub const IN_EARSHOT: f32 = 4.0;
    /// From so many people per m² on, those who chat begin to mind their space.
    pub const CROWDED: f32 = 2.5;
    /// Separation acts within this many metres.
    pub const ELBOW_ROOM: f32 = 0.8;
}

pub(crate) mod shoving {
    /// Moving obstacles are felt within this many metres.
    pub const FELT: f32 = 1.0;
    /// How fast someone who is inside a moving obstacle leaves it, in m/s.
    pub const EJECTION: f32 = 2.0;
    /// People clear a vehicle's lane this many seconds ahead of it, and by this many metres.
    pub const WARNING: f32 = 2.5;
    pub const LANE_MARGIN: f32 = 0.4;
}

pub(crate) mod queueing {
    pub const JOINING: u32 = crate::world::QueuePhase::Joining as u32;
    /// A claim to be served is the claimant's nearness to the desk, from 1 to 127, times this; plus their slot.
    pub const CLAIM_NEARNESS: u32 = 1 << 25;
    /// In metres: within which people steer by the line, by which they pass it, and from which they are served.
    pub const BY_THE_LINE: f32 = 2.0;
    pub const PASSING: f32 = 0.7;
    pub const AT_THE_DESK: f32 = 0.5;
}

/// How many slots a stream may search in one step.
pub(crate) const SLOT_SEARCH: u32 = 16_384;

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

/// What goes into one person's next step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Explanation {
    pub person: super::Person,
    /// The map's texel at the corner of their window; and in it, the footprint and the part that they own.
    pub corner: glam::IVec2,
    pub cover: [u32; WINDOW],
    pub owned: [u32; WINDOW],
    /// In metres.
    pub shift: Vec2,
    /// α·cf, β·gf and γ·uf, in m/s².
    pub forces: [Vec2; 3],
}

shared_struct! {
    /// Sums over a set of a footprint's texels.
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
    /// What goes with the rows of bits of a footprint, cut to what its owner can see. All zero for an empty slot.
    Stencil {
        /// The owner's position in subtexels.
        apex: UVec2,
        /// The first column and row of the window that the footprint touches, and one past the last.
        low: UVec2,
        high: UVec2,
        /// The part of the footprint in or behind walls.
        hidden: Moments,
        depth_offset: u32,
        padding: u32,
    }
}

shared_struct! {
    /// What a person learns from the map.
    Sensed {
        /// From the unviolated centroid to the centroid of what they own, in metres.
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
