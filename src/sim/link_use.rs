//! The part of a person's memory that concerns lifts, escalators and stairwells. `planning` writes it.
//!
//! Packed fields are read and written only through the accessors here. `shaders/person.wgsl` has those that the GPU needs.

use glam::Vec2;

use super::SceneUniforms;
use crate::gpu::{declare_constants, shared_struct};

shared_struct! {
    LinkUse {
        /// Packed, from the lowest bits up: `phase`, `prefers_lift`, `is_belt_stopped`, `is_from_stairs`, `is_deferring`,
        /// `lift` and `rank`.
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
    DEFERRING_BIT: u32 = 1 << 6;
}
const FROM_STAIRS_BIT: u32 = 1 << 5;
const FLAGS: u32 = PREFERS_LIFT_BIT | BELT_STOPPED_BIT | FROM_STAIRS_BIT | DEFERRING_BIT;
const LIFT_SHIFT: u32 = 7;
const RANK_SHIFT: u32 = 18;

impl LinkUse {
    /// `None` for someone who is not at a lift.
    #[inline]
    pub fn phase(&self) -> Option<LiftPhase> {
        use LiftPhase::*;
        [Waiting, Boarding, Riding, Leaving].into_iter().find(|&phase| phase as u32 == self.status & LIFT_PHASE_BITS)
    }

    /// The index of their lift among the links.
    pub fn lift(&self) -> usize {
        ((self.status % (1 << RANK_SHIFT)) >> LIFT_SHIFT) as usize
    }

    /// How many came before them: to wait at their stop, or into the car.
    pub fn rank(&self) -> usize {
        (self.status >> RANK_SHIFT) as usize
    }

    pub fn set_phase(&mut self, phase: LiftPhase, lift: usize, rank: usize) {
        let flags = self.status & FLAGS;
        self.status = flags
            | phase as u32
            | (lift as u32) << LIFT_SHIFT
            | (rank.min(u32::MAX as usize >> RANK_SHIFT) as u32) << RANK_SHIFT;
    }

    pub fn clear_phase(&mut self) {
        *self = Self { status: self.status & FLAGS, spot_cell: 0 };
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
        self.set_flag(PREFERS_LIFT_BIT, prefers);
    }

    /// Whether the escalator that they are on stands still, for a jam at its end.
    #[inline]
    pub fn is_belt_stopped(&self) -> bool {
        self.status & BELT_STOPPED_BIT != 0
    }

    pub fn set_belt_stopped(&mut self, is_stopped: bool) {
        self.set_flag(BELT_STOPPED_BIT, is_stopped);
    }

    /// Whether they have come to the landing that they are on by the stairs, and not across the floor.
    pub fn is_from_stairs(&self) -> bool {
        self.status & FROM_STAIRS_BIT != 0
    }

    pub fn set_from_stairs(&mut self, is_from_stairs: bool) {
        self.set_flag(FROM_STAIRS_BIT, is_from_stairs);
    }

    /// Whether they stand on a flight: to let people in from the floor, or until an escalator goes on.
    #[inline]
    pub fn is_deferring(&self) -> bool {
        self.status & DEFERRING_BIT != 0
    }

    pub fn set_deferring(&mut self, is_deferring: bool) {
        self.set_flag(DEFERRING_BIT, is_deferring);
    }

    fn set_flag(&mut self, bit: u32, is_set: bool) {
        self.status = self.status & !bit | (bit * u32::from(is_set));
    }
}
