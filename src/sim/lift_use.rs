//! The part of a person's memory that concerns lifts and escalators. `planning` writes it.
//!
//! Packed fields are read and written only through the accessors here. `shaders/person.wgsl` has those that the GPU needs.

use glam::Vec2;

use super::SceneUniforms;
use crate::gpu::{declare_constants, shared_struct};

shared_struct! {
    LiftUse {
        /// Packed, from the lowest bits up: `phase`, `prefers_lift`, `is_belt_stopped`, `lift` and `rank`.
        status: u32,
        /// Packed: `spot`, like `Memory::spawn_cell`.
        spot_cell: u32,
    }
}

/// How far someone has got with a lift.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LiftPhase {
    Waiting = 1,
    Boarding,
    /// In the car, where no model moves them.
    Riding,
    Leaving,
}

declare_constants! {
    LIFT_PHASE_BITS: u32 = 0b111;
    WAITING_FOR_LIFT: u32 = LiftPhase::Waiting as u32;
    RIDING_LIFT: u32 = LiftPhase::Riding as u32;
    PREFERS_LIFT_BIT: u32 = 1 << 3;
    BELT_STOPPED_BIT: u32 = 1 << 4;
}
const LIFT_SHIFT: u32 = 5;
const RANK_SHIFT: u32 = 16;

impl LiftUse {
    /// `None` for someone who is not at a lift.
    #[inline]
    pub fn phase(&self) -> Option<LiftPhase> {
        use LiftPhase::*;
        [Waiting, Boarding, Riding, Leaving].into_iter().find(|&phase| phase as u32 == self.status & LIFT_PHASE_BITS)
    }

    /// The index of their lift among the links.
    pub fn lift(&self) -> usize {
        (self.status as u16 >> LIFT_SHIFT).into()
    }

    /// How many came before them: to wait at their stop, or into the car.
    pub fn rank(&self) -> usize {
        (self.status >> RANK_SHIFT) as usize
    }

    pub fn set_phase(&mut self, phase: LiftPhase, lift: usize, rank: usize) {
        let flags = self.status & (PREFERS_LIFT_BIT | BELT_STOPPED_BIT);
        self.status = flags | phase as u32 | (lift as u32) << LIFT_SHIFT | (rank.min(0xffff) as u32) << RANK_SHIFT;
    }

    pub fn clear_phase(&mut self) {
        *self = Self { status: self.status & (PREFERS_LIFT_BIT | BELT_STOPPED_BIT), spot_cell: 0 };
    }

    /// The point of the map that they head for in their phase.
    pub fn spot(&self, uniforms: &SceneUniforms) -> Vec2 {
        uniforms.unpack_point(self.spot_cell)
    }

    pub fn set_spot(&mut self, uniforms: &SceneUniforms, spot: Vec2) {
        self.spot_cell = uniforms.pack_point(spot);
    }

    /// Whether they have found a lift quicker than the stairs.
    #[inline]
    pub fn prefers_lift(&self) -> bool {
        self.status & PREFERS_LIFT_BIT != 0
    }

    pub fn set_prefers_lift(&mut self, prefers: bool) {
        self.status = self.status & !PREFERS_LIFT_BIT | (PREFERS_LIFT_BIT * u32::from(prefers));
    }

    /// Whether the escalator that they are on stands still, for a jam at its end.
    #[inline]
    pub fn is_belt_stopped(&self) -> bool {
        self.status & BELT_STOPPED_BIT != 0
    }

    pub fn set_belt_stopped(&mut self, is_stopped: bool) {
        self.status = self.status & !BELT_STOPPED_BIT | (BELT_STOPPED_BIT * u32::from(is_stopped));
    }
}
