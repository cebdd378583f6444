// Where things are shown in a scene with levels. `one_floor.wgsl` has the same functions for a scene without.

@group(1) @binding(0) var<storage> placements: array<Placement>;
@group(1) @binding(1) var chart_cells: texture_2d<u32>;
@group(1) @binding(2) var<storage> flights: array<Flight>;

// Where a point of a section is shown. Twin of `Placement::apply`.
fn placed(section: u32, in_plan: vec2f, elevation: f32) -> vec3f {
    let placement = placements[section];
    return vec3f(in_plan + placement.offset, placement.rise + placement.stretch * elevation);
}

fn opacity_of(section: u32) -> f32 {
    return placements[section].opacity;
}

// The clip position of something that is painted on the ground: a little nearer, so that it passes the depth test.
fn on_ground(shown: vec3f) -> vec4f {
    return to_clip_at(shown.xy, shown.z + 0.01) * vec4f(1.0, 1.0, 1.0002, 1.0);
}

// Twin of `Layout::footing_at`.
fn footing_at(point: vec2f) -> Footing {
    let cell = cell_at(point, view.chart_cell);
    let chart = cell.chart & 0xffffu;
    var footing = Footing();
    var section = select(chart, 2u * chart - view.levels, is_of_link(cell));
    var elevation = 0.0;
    let found = flight_at(cell, point);
    if found.index != NONE {
        let flight = flights[found.index];
        elevation = flight.elevation + found.along * flight.gradient;
        section = view.levels + 2u * flight.link;
        section += u32(elevation > placements[section].split);
        let stretch = placements[section].stretch * f32(found.distance == 0.0);
        footing.gradient = flight.along * flight.gradient * stretch;
        footing.nosing = f32(flight.has_steps) * NOSING_HEIGHT * stretch;
        footing.belt_speed = flight.belt_speed;
    }
    footing.is_in_lift = is_of_link(cell) && found.index == NONE;
    footing.shift = shift_of(cell, view.chart_cell);
    if chart != NO_CHART {
        footing.position = placed(section, point - footing.shift, elevation);
        footing.is_shown = placements[section].opacity == 1.0;
        footing.offset = placements[section].offset;
    }
    return footing;
}
