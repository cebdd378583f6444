// Draws the line between each person's last two path points into the texture of traces.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage> appearances: array<u32>;
@group(0) @binding(3) var<storage> path_points: array<PathPoint>;

struct Trace {
    @builtin(position) clip: vec4f,
    // From -1 to 1.
    @location(0) across: f32,
    @location(1) @interpolate(flat) color: vec3f,
}

// With levels there is a second instance for each slot, so that a line from one chart to another is drawn on both.
@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Trace {
    let is_second = instance >= arrayLength(&people);
    let slot = instance - select(0u, arrayLength(&people), is_second);
    var now = path_points[2u * slot];
    var before = path_points[2u * slot + 1u];
    let jump = footing_at(now.position).shift - footing_at(before.position).shift;
    if now.id == 0u || now.id != before.id || (is_second && all(jump == vec2f())) {
        return Trace(NOWHERE, 0.0, vec3f());
    }
    if is_second {
        now.position -= jump;
    } else {
        before.position += jump;
    }
    let corner = quad_corner(index);
    let aside = perp(normalize_or(now.position - before.position, vec2f())) * (1.3 / view.pixels_per_metre);
    let point = mix(before.position, now.position, corner.x) + aside * (corner.y * 2.0 - 1.0);
    return Trace(to_clip(point), corner.y * 2.0 - 1.0, unpack4x8unorm(appearances[state_row(people[slot])]).rgb);
}

@fragment
fn fragment(trace: Trace) -> @location(0) vec4f {
    return premultiplied(trace.color, 0.45 * (1.0 - abs(trace.across)));
}
