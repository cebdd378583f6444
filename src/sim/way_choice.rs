//! The part of a person's memory that holds which doors and aisles they have chosen.
//!
//! Packed fields are read and written only through the accessors here. `shaders/person.wgsl` has those that the GPU needs.

use glam::Vec2;

use super::SceneUniforms;
use crate::{gpu::shared_struct, world::RoomTarget};

shared_struct! {
    /// Portals are indices into the world's `PortalGraph`.
    WayChoice {
        /// The floor field of the goal that `aim` and `bends` lead to.
        field: u32,
        /// Packed: `target`, `last_portal` and `entrance`.
        aim: u32,
        last_portal: u32,
        entrance: u32,
        /// Packed: each `bend`, like `Memory::spawn_cell`. The corner of the world is off the ground, so 0 is none.
        bends: [u32; 3],
    }
}

/// The `aim` of someone who heads straight for their goal.
const GOAL: u32 = u32::MAX;

fn unpacked(portal: u32) -> Option<usize> {
    portal.checked_sub(1).map(|portal| portal as usize)
}

fn packed(portal: Option<usize>) -> u32 {
    portal.map_or(0, |portal| portal as u32 + 1)
}

impl WayChoice {
    /// What they have chosen on their way to the goal of a floor field, and not merely been led to by it.
    pub fn target(&self, field: u32) -> Option<RoomTarget> {
        let target = if self.aim == GOAL { Some(RoomTarget::Goal) } else { unpacked(self.aim).map(RoomTarget::Portal) };
        target.filter(|_| field == self.field)
    }

    pub fn set_target(&mut self, field: u32, target: Option<RoomTarget>) {
        if field != self.field {
            self.last_portal = 0;
        }
        self.field = field;
        self.aim = target.map_or(0, |target| target.portal().map_or(GOAL, |portal| packed(Some(portal))));
    }

    /// The portal that they chose before.
    pub fn last_portal(&self) -> Option<usize> {
        unpacked(self.last_portal)
    }

    pub fn set_last_portal(&mut self, portal: Option<usize>) {
        self.last_portal = packed(portal);
    }

    /// The first that they passed. It is noted only for those who would rather leave by it.
    pub fn entrance(&self) -> Option<usize> {
        unpacked(self.entrance)
    }

    pub fn set_entrance(&mut self, portal: Option<usize>) {
        self.entrance = packed(portal);
    }

    #[inline]
    pub fn is_on_detour(&self) -> bool {
        self.bends[0] != 0
    }

    /// One of the next points that their detour leads through.
    #[inline]
    pub fn bend(&self, uniforms: &SceneUniforms, index: usize) -> Option<Vec2> {
        Some(self.bends[index]).filter(|&cell| cell != 0).map(|cell| uniforms.unpack_point(cell))
    }

    /// Keeps as many as fit.
    pub fn set_bends(&mut self, uniforms: &SceneUniforms, bends: &[Vec2]) {
        self.bends = std::array::from_fn(|index| bends.get(index).map_or(0, |&bend| uniforms.pack_point(bend)));
    }

    /// With its bends moved to another chart.
    pub fn shifted(mut self, uniforms: &SceneUniforms, shift: Vec2) -> Self {
        let bends = self.bends.iter_mut().filter(|cell| **cell != 0);
        bends.for_each(|cell| *cell = uniforms.pack_point(uniforms.unpack_point(*cell) + shift));
        self
    }

    pub fn drop_first_bend(&mut self) {
        self.bends = [self.bends[1], self.bends[2], 0];
    }
}
