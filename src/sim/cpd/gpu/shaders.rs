//! The shaders of the step, and the declarations that they get from Rust.

use crate::{
    gpu::{Layout, Shader, WORKGROUP, WORKGROUPS_ACROSS, shader, shared_constants},
    scene::Motion,
    sim::{
        CrowdRow, ENTRY_ROOM, Intake, Leg, NEXT_LEG, NO_FIELD, Person, STEP, Stage, Tally,
        cpd::{ARRIVAL, MIDDLE, Moments, PROBES, REACH, SLOT_SEARCH, SUBTEXELS, Sensed, Stencil, WINDOW},
    },
    world::{Block, FIELD_BLOCK, Segment, UNREACHABLE, WALL_CELL, WALL_GAP},
};

pub(super) const OUTLINE: Shader = shader!(prelude, "common", "cpd/walls", "cpd/rows", => "cpd/outline");
pub(super) const CONES: Shader = shader!(prelude, "common", "cpd/rows", => "cpd/cones");
pub(super) const SENSE: Shader = shader!(prelude, "common", "cpd/rows", => "cpd/sense");
pub(super) const STEER: Shader = shader!(prelude, "common", "cpd/walls", => "cpd/steer");
pub(super) const NAVIGATE: Shader = shader!(prelude, "common", "cpd/walls", => "cpd/navigate");
pub(super) const ADMIT: Shader = shader!(prelude, "common", => "cpd/admit");

#[cfg(test)]
pub(crate) const ALL: [Shader; 6] = [OUTLINE, CONES, SENSE, STEER, NAVIGATE, ADMIT];

pub(crate) fn layouts() -> Vec<Layout> {
    vec![
        Layout::of_parameters::<Motion>(),
        Stage::layout(),
        CrowdRow::layout(),
        Leg::layout(),
        Person::layout(),
        Tally::layout(),
        Intake::layout(),
        Segment::layout(),
        Block::layout(),
        Moments::layout(),
        Stencil::layout(),
        Sensed::layout(),
    ]
}

pub(crate) fn prelude() -> String {
    let constants = shared_constants!(
        WORKGROUP: u32, WORKGROUPS_ACROSS: u32, STEP: f32, NEXT_LEG: u32, NO_FIELD: u32, ENTRY_ROOM: f32,
        WINDOW: u32, MIDDLE: u32, REACH: f32, SUBTEXELS: u32, ARRIVAL: f32, SLOT_SEARCH: u32,
        WALL_CELL: f32, WALL_GAP: f32, FIELD_BLOCK: f32, UNREACHABLE: f32,
    );
    let probes = PROBES.map(|[ahead, left]| format!("vec2f({ahead:?}, {left:?})")).join(", ");
    let structs: String = layouts().iter().map(Layout::declaration).collect();
    format!("{constants}const PROBE_COUNT = {}u;\nconst PROBES = array({probes});\n{structs}", PROBES.len())
}
