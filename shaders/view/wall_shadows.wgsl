// The shadow along the foot of each wall, wider on the side away from the sun.

@group(0) @binding(1) var<storage> segments: array<PlanStroke>;

struct VertexOutput {
    @builtin(position) clip: vec4f,
    // From 1 at the wall to 0.
    @location(0) depth: f32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> VertexOutput {
    let segment = segments[instance];
    let outwards = perp(normalize_or(segment.end - segment.start, vec2f()));
    let corner = quad_corner(index);
    let width = 0.3 + 0.5 * min(view.wall_height, 2.0) * max(-dot(outwards, SUN.xy), 0.0);
    let point = mix(segment.start, segment.end, corner.x) + outwards * (width * corner.y);
    return VertexOutput(on_ground(placed(segment.section, point, 0.0)), 1.0 - corner.y);
}

@fragment
fn fragment(input: VertexOutput) -> @location(0) vec4f {
    return shadow_color(0.6 * input.depth * input.depth);
}
