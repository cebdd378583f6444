//! The shaders of the step and of the meter, and the declarations that they get from Rust.

use super::{
    atlas::{Atlas, FIRST_PLACE, PAGE, SAMPLING_STRIDE, STRIP},
    map::{COVERS_ACROSS, QUADS_IN_AN_INSTANCE},
};
use crate::{
    gpu::{Shader, StructLayout, WORKGROUP, WORKGROUPS_ACROSS, shader, shared_constants},
    scene::{Motion, PICTURE_SIDE},
    sim::{
        LinkUse, Memory, Person, STEP, WayChoice,
        behaviour::{
            self,
            movers::ObstacleEdge,
            queue::{QueuePlace, QueueState},
            queue_waits::QueueWaits,
            spawn::{SpawnCandidate, SpawnRequest},
        },
        cpd::{CELL_FRACTION_BITS, MIDDLE, Moments, PROBES, REACH, SUBTEXELS, Sensed, Stencil, WINDOW, constants},
        link_use, meter, near_collision, person,
        tables::{CrowdCounters, CrowdSlots, NONE, PhoneUse, QueueRow, RouteLeg, SceneUniforms, StateRow, rules},
    },
    world::{
        ARRIVAL, Block, ChartCell, FIELD_BLOCK, FINE, Flight, MovingObstacle, NO_CHART, PART_OF_DOOR, PART_OF_VEHICLE,
        PLACES_PER_PERSON, QUEUE_SPACING, RIDGE_SLOPE_SQUARED, RIGHT_HAND_BIAS, SEAM_LEEWAY, Seam, Segment, Spot,
        UNREACHABLE, WALL_CELL, WALL_GAP, WALLED_GAP,
    },
};

pub(super) const OUTLINE: Shader = shader!(prelude, "common", "walls", "moving_obstacles", "cpd/window", "cpd/rows", "cpd/footprint", => "cpd/outline");
pub(super) const WIPE: Shader = shader!(prelude, "common", "cpd/atlas", => "cpd/wipe");
pub(super) const CONES: Shader = shader!(prelude, "common", "cpd/atlas", "cpd/window", => "cpd/cones");
pub(super) const SCATTER: Shader = shader!(prelude, "common", "cpd/atlas", "cpd/window", => "cpd/scatter");
pub(super) const SENSE: Shader =
    shader!(prelude, "common", "cpd/atlas", "cpd/window", "cpd/rows", "cpd/footprint", => "cpd/sense");
pub(super) const STEER: Shader = shader!(
    prelude, "common", "walls", "moving_obstacles", "charts", "behaviour/groups", "behaviour/movers", "behaviour/turning",
    "cpd/neighbours", => "cpd/steer"
);

pub(super) const LINKS: Shader = shader!(prelude, "common", "charts", "flights", => "behaviour/links");
pub(super) const LIFTS: Shader = shader!(prelude, "common", "walls", "charts", => "behaviour/lifts");
pub(super) const DECIDE: Shader =
    shader!(prelude, "common", "walls", "behaviour/fields", "behaviour/one_way", => "behaviour/decide");
pub(super) const NAVIGATE: Shader = shader!(prelude, "common", "walls", "behaviour/fields", "behaviour/by_sight", "behaviour/spots", "behaviour/detour", => "behaviour/navigate");
pub(super) const QUEUE: Shader = shader!(prelude, "common", "walls", "behaviour/fields", => "behaviour/queue");
pub(super) const CALL: Shader = shader!(prelude, "common", => "behaviour/call");
pub(super) const ADMIT: Shader =
    shader!(prelude, "common", "cpd/atlas", "cpd/window", "cpd/entry_room", => "behaviour/admit");

pub(crate) const OCCUPANCY: Shader = shader!(meter_prelude, "common", => "meter/occupancy");
pub(crate) const MEASURE: Shader = shader!(meter_prelude, "common", "charts", "flights", => "meter/measure");

#[cfg(test)]
pub(crate) const ALL: [Shader; 15] = [
    OUTLINE, WIPE, CONES, SCATTER, SENSE, STEER, LINKS, LIFTS, DECIDE, NAVIGATE, QUEUE, CALL, ADMIT, OCCUPANCY, MEASURE,
];

pub(crate) fn layouts() -> Vec<StructLayout> {
    vec![
        StructLayout::of_parameters::<Motion>(),
        SceneUniforms::layout(),
        Atlas::layout(),
        PhoneUse::layout(),
        CrowdSlots::layout(),
        QueueRow::layout(),
        StateRow::layout(),
        QueueWaits::layout(),
        QueueState::layout(),
        Spot::layout(),
        QueuePlace::layout(),
        MovingObstacle::layout(),
        ObstacleEdge::layout(),
        RouteLeg::layout(),
        rules::Rule::layout(),
        Person::layout(),
        WayChoice::layout(),
        LinkUse::layout(),
        Memory::layout(),
        ChartCell::layout(),
        Seam::layout(),
        Flight::layout(),
        CrowdCounters::layout(),
        SpawnCandidate::layout(),
        SpawnRequest::layout(),
        Segment::layout(),
        Block::layout(),
        Moments::layout(),
        Stencil::layout(),
        Sensed::layout(),
        meter::MeterUniforms::layout(),
        meter::MeasureShape::layout(),
        meter::Track::layout(),
        meter::Cell::layout(),
    ]
}

/// What every shader begins with, the view's too: constants, structs, and the accessors of a person.
pub(crate) fn prelude() -> String {
    let probes = PROBES.map(|[ahead, left]| format!("vec2f({ahead:?}, {left:?})")).join(", ");
    let [levels, on_stairs] = [meter::SERVICE_LEVELS, meter::STAIR_SERVICE_LEVELS]
        .map(|levels| levels.map(|from| format!("u32(density >= {from:?})")).join(" + "));
    let parts = [
        shared_constants!(
            WORKGROUP: u32, WORKGROUPS_ACROSS: u32, STEP: f32, NONE: u32, PICTURE_SIDE: u32, CELL_FRACTION_BITS: u32,
            WINDOW: u32, MIDDLE: u32, REACH: f32, SUBTEXELS: u32, PAGE: u32, FIRST_PLACE: u32, SAMPLING_STRIDE: u32, STRIP: u32, COVERS_ACROSS: u32, QUADS_IN_AN_INSTANCE: u32,
            WALL_CELL: f32, WALL_GAP: f32, PART_OF_DOOR: u32, PART_OF_VEHICLE: u32, PLACES_PER_PERSON: u32, QUEUE_SPACING: f32,
            FIELD_BLOCK: f32, FINE: u32, WALLED_GAP: f32, UNREACHABLE: f32, ARRIVAL: f32, RIDGE_SLOPE_SQUARED: f32, RIGHT_HAND_BIAS: f32,
            NO_CHART: u32, SEAM_LEEWAY: f32,
        ),
        person::wgsl_constants(),
        link_use::wgsl_constants(),
        near_collision::wgsl_constants(),
        rules::wgsl_constants(),
        behaviour::wgsl_constants(),
        constants::wgsl_constants(),
        format!("const PROBE_COUNT = {}u;\nconst PROBES = array({probes});\n", PROBES.len()),
        format!("fn service_level(density: f32) -> u32 {{ return {levels}; }}\n"),
        format!("fn stair_service_level(density: f32) -> u32 {{ return {on_stairs}; }}\n"),
        layouts().iter().map(StructLayout::declaration).collect(),
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/person.wgsl")).into(),
    ];
    parts.concat()
}

fn meter_prelude() -> String {
    use meter::words::*;
    const WHOLE: u32 = crate::world::DensityGrid::WHOLE;
    const HALF_DOORWAY: f32 = crate::world::Door::HALF_DOORWAY;
    let constants = shared_constants!(
        HALF_DOORWAY: f32,
        WHOLE: u32, FINE_PARTS: f32, COARSE: f32, FASTEST: f32, DENSEST: f32, VISITS: u32, SPEED: u32, SPEED_SQUARED: u32,
        DENSITY: u32, DENSE_VISITS: u32, PEOPLE: u32, TRIPS: u32, TRAVEL: u32, LONGEST: u32, SHORTEST: u32, FIRST_LEVEL: u32,
        FIRST_MEASURE: u32, FORWARDS: u32, BACKWARDS: u32, FIRST: u32, LAST: u32, EACH_MEASURE: u32, MOST_WORDS: u32,
    );
    prelude() + &constants
}
