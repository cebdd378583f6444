// The shade along the foot of each wall, wider on the side away from the sun.

@group(0) @binding(1) var<storage> feet: array<Segment>;

struct Shaded {
    @builtin(position) clip: vec4f,
    // From 1 at the wall to 0.
    @location(0) depth: f32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Shaded {
    let foot = feet[instance];
    let outwards = perp(normalize_or(foot.end - foot.start, vec2f()));
    let corner = quad_corner(index);
    let width = 0.3 + 0.5 * min(sight.wall_height, 2.0) * max(-dot(outwards, SUN.xy), 0.0);
    return Shaded(to_clip(mix(foot.start, foot.end, corner.x) + outwards * (width * corner.y)), 1.0 - corner.y);
}

@fragment
fn fragment(shaded: Shaded) -> @location(0) vec4f {
    return shade(0.6 * shaded.depth * shaded.depth);
}
