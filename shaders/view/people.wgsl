// People from above: shoulders, and a head that leans the way they face. Each is one quad, anti-aliased by distance fields.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage> appearances: array<u32>;

// Half the depth and half the width of an adult, in metres.
const SHOULDERS = vec2f(0.135, 0.22);
const HEAD = 0.088;

struct Figure {
    @builtin(position) clip: vec4f,
    // Ahead of the person and to their left, in metres before scaling to their size.
    @location(0) at: vec2f,
    @location(1) @interpolate(flat) color: vec3f,
    // A pixel's side, in the same metres.
    @location(2) @interpolate(flat) pixel: f32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) slot: u32) -> Figure {
    let person = people[slot];
    let footing = footing_at(shown_position(person));
    if person.id == 0u || !footing.is_shown || !in_frustum(to_clip(footing.position.xy), 1.0 + 2.0 / view.pixels_per_metre) {
        return Figure(NOWHERE, vec2f(), vec3f(), 0.0);
    }
    let appearance = appearances[state_row(person)];
    // From far off, people stop shrinking at about two pixels.
    let scale = max(size_of(appearance), 5.0 / view.pixels_per_metre);
    let pixel = 1.0 / (view.pixels_per_metre * scale);
    let at = (quad_corner(index) * 2.0 - 1.0) * (SHOULDERS + vec2f(0.04, 0.015) + pixel);
    let point = footing.position.xy + (person.facing * at.x + perp(person.facing) * at.y) * scale + perp(person.facing) * sway(person, view.lag);
    return Figure(to_clip(point), at, person_color(person, appearance), pixel);
}

// Approximates the signed distance to an ellipse. It is accurate near the edge.
fn ellipse_distance(at: vec2f, half_axes: vec2f) -> f32 {
    let level = length(at / half_axes);
    return (level - 1.0) * max(level, 1e-3) / max(length(at / (half_axes * half_axes)), 1e-3 / half_axes.x);
}

@fragment
fn fragment(figure: Figure) -> @location(0) vec4f {
    // The shoulders curve forwards a little, which shows the heading even when the head is a pixel wide.
    let shoulders = ellipse_distance(figure.at + vec2f(0.02 - 0.7 * figure.at.y * figure.at.y, 0.0), SHOULDERS);
    let head = ellipse_distance(figure.at - vec2f(0.055, 0.0), vec2f(HEAD * 1.15, HEAD));
    let inside = saturate(0.5 - vec2f(min(shoulders, head), head) / figure.pixel);
    // Shading that would be finer than a pixel only dulls the colour, so it fades in with the zoom.
    let detail = saturate((0.09 - figure.pixel) / 0.06);
    let rim = saturate(1.0 + shoulders / 0.045);
    let head_shadow = saturate(1.0 - head / 0.035);
    let body = figure.color * (1.0 - detail * (0.4 * rim * rim + 0.3 * head_shadow));
    // The head is paler than the body in the dark theme, and darker in the light one.
    let head_contrast = (0.25 + 0.35 * detail) * (1.0 - 0.3 * f32(view.is_light_theme));
    let head_color = mix(figure.color, vec3f(1.0 - f32(view.is_light_theme)), head_contrast);
    return premultiplied(mix(body, head_color, inside.y), inside.x);
}
