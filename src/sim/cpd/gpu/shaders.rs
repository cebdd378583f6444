//! The shaders of the step, and the declarations that they get from Rust.

use super::atlas::{Atlas, CENSUS, FIRST_PLACE, PAGE, STRIP};
use crate::{
    gpu::{Layout, Shader, WORKGROUP, WORKGROUPS_ACROSS, shader, shared_constants},
    scene::{Motion, PICTURE_SIDE},
    sim::{
        COUNTED, CrowdCounters, CrowdSlots, ENTRY_ROOM, GLOW, Line, NEXT_LEG, NONE, Person, PhoneUse, QueuePlace,
        QueueState, RouteLeg, STEP, SceneUniforms, SpawnRequest, StateRow,
        cpd::{
            MIDDLE, Moments, PROBES, REACH, SLOT_SEARCH, SUBTEXELS, Sensed, Stencil, WINDOW, flocking::*, habits::*,
            queueing::*, shoving::*,
        },
        meter,
        rules::{HOPS, LAP, Rule, checks::*},
    },
    world::{
        ARRIVAL, Block, FIELD_BLOCK, FINE, MovingObstacle, PLACES_EACH, RIDGE_SLOPE_SQUARED, RIGHT_HAND_BIAS, Segment,
        UNREACHABLE, VEHICLE, WALL_CELL, WALL_GAP, WALLED_GAP, WING,
    },
};

pub(super) const OUTLINE: Shader =
    shader!(prelude, "common", "cpd/walls", "cpd/window", "cpd/rows", "cpd/footprint", "cpd/slabs", => "cpd/outline");
pub(super) const WIPE: Shader = shader!(prelude, "common", "cpd/atlas", => "cpd/wipe");
pub(super) const CONES: Shader = shader!(prelude, "common", "cpd/atlas", "cpd/window", => "cpd/cones");
pub(super) const SCATTER: Shader = shader!(prelude, "common", "cpd/atlas", "cpd/window", => "cpd/scatter");
pub(super) const SENSE: Shader =
    shader!(prelude, "common", "cpd/atlas", "cpd/window", "cpd/rows", "cpd/footprint", => "cpd/sense");
pub(super) const STEER: Shader =
    shader!(prelude, "common", "cpd/walls", "cpd/neighbours", "cpd/mates", "cpd/slabs", "cpd/movers", => "cpd/steer");
pub(super) const NAVIGATE: Shader = shader!(prelude, "common", "cpd/walls", "cpd/fields", => "cpd/navigate");
pub(super) const DECIDE: Shader = shader!(prelude, "common", "cpd/walls", "cpd/fields", => "cpd/decide");
pub(super) const QUEUE: Shader = shader!(prelude, "common", "cpd/walls", "cpd/fields", => "cpd/queue");
pub(super) const CALL: Shader = shader!(prelude, "common", => "cpd/call");
pub(super) const ADMIT: Shader = shader!(prelude, "common", "cpd/atlas", "cpd/window", => "cpd/admit");

pub(crate) const TAKE_CENSUS: Shader = shader!(meter_prelude, "common", => "meter/census");
pub(crate) const MEASURE: Shader = shader!(meter_prelude, "common", => "meter/measure");

#[cfg(test)]
pub(crate) const ALL: [Shader; 13] =
    [OUTLINE, WIPE, CONES, SCATTER, SENSE, STEER, DECIDE, NAVIGATE, QUEUE, CALL, ADMIT, TAKE_CENSUS, MEASURE];

pub(crate) fn layouts() -> Vec<Layout> {
    vec![
        Layout::of_parameters::<Motion>(),
        SceneUniforms::layout(),
        Atlas::layout(),
        PhoneUse::layout(),
        CrowdSlots::layout(),
        Line::layout(),
        StateRow::layout(),
        QueueState::layout(),
        QueuePlace::layout(),
        MovingObstacle::layout(),
        RouteLeg::layout(),
        Rule::layout(),
        Person::layout(),
        CrowdCounters::layout(),
        SpawnRequest::layout(),
        Segment::layout(),
        Block::layout(),
        Moments::layout(),
        Stencil::layout(),
        Sensed::layout(),
        meter::MeterUniforms::layout(),
        meter::Gauge::layout(),
        meter::Track::layout(),
        meter::Cell::layout(),
    ]
}

pub(crate) fn prelude() -> String {
    let constants = shared_constants!(
        WORKGROUP: u32, WORKGROUPS_ACROSS: u32, STEP: f32, NEXT_LEG: u32, NONE: u32, ENTRY_ROOM: f32,
        WINDOW: u32, MIDDLE: u32, REACH: f32, SUBTEXELS: u32, ARRIVAL: f32, SLOT_SEARCH: u32,
        LEAST_ROOM: f32, SHUFFLE_ROOM: f32, INTENT: f32, FORESIGHT: f32, OVERTAKING: f32, TRUST: f32,
        FOOTING: f32, AMBLING: f32, IDLE_CARE: f32, IN_THE_WAY: f32, QUEUEING: f32, FOLLOWING: f32, MAKING_WAY: f32, TOP_SPEED: f32,
        AFTER: u32, CHANCE: u32, LOT: u32, ARRIVED: u32, INSIDE: u32, OUTSIDE: u32, DENSER: u32, LOOSER: u32, LAP: u32, HOPS: u32,
        CALLED: u32, SIGNAL: u32, BALL_IN: u32, GLOW: u32, COUNTED: u32, BRUSH: f32, JOLT: f32, PICTURE_SIDE: u32,
        IN_TOUCH: f32, IN_EARSHOT: f32, ELBOW_ROOM: f32, CROWDED: f32,
        FELT: f32, EJECTION: f32, WARNING: f32, LANE_MARGIN: f32, WING: u32, VEHICLE: u32,
        JOINING: u32, PLACES_EACH: u32, CLAIM_NEARNESS: u32, BY_THE_LINE: f32, PASSING: f32, AT_THE_DESK: f32,
        DESPERATE: f32, REACHING_OUT: f32, RIDGE_SLOPE_SQUARED: f32, RIGHT_HAND_BIAS: f32,
        PAGE: u32, FIRST_PLACE: u32, CENSUS: u32, STRIP: u32,
        WALL_CELL: f32, WALL_GAP: f32, FIELD_BLOCK: f32, FINE: u32, WALLED_GAP: f32, UNREACHABLE: f32,
    );
    let probes = PROBES.map(|[ahead, left]| format!("vec2f({ahead:?}, {left:?})")).join(", ");
    let structs: String = layouts().iter().map(Layout::declaration).collect();
    let levels = meter::SERVICE_LEVELS.map(|from| format!("u32(density >= {from:?})")).join(" + ");
    let constants = format!("{constants}fn service_level(density: f32) -> u32 {{ return {levels}; }}\n");
    format!("{constants}const PROBE_COUNT = {}u;\nconst PROBES = array({probes});\n{structs}", PROBES.len())
}

fn meter_prelude() -> String {
    use meter::words::*;
    const WHOLE: u32 = crate::world::DensityGrid::WHOLE;
    let constants = shared_constants!(
        WHOLE: u32, FINE_PARTS: f32, COARSE: f32, FASTEST: f32, VISITS: u32, SPEED: u32, SPEED_SQUARED: u32, DENSITY: u32,
        DENSE_VISITS: u32, PEOPLE: u32, TRIPS: u32, TRAVEL: u32, LONGEST: u32, SHORTEST: u32, FIRST_LEVEL: u32,
        FIRST_GAUGE: u32, FORWARDS: u32, BACKWARDS: u32, FIRST: u32, LAST: u32, EACH_GAUGE: u32, MOST_WORDS: u32,
    );
    prelude() + &constants
}
