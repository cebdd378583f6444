// The vertex shader of the ground overlays. They are drawn on the walkable ground's triangles, which keeps them out of
// walls.

@group(0) @binding(1) var<storage> ground_vertices: array<GroundVertex>;

struct GroundPoint {
    @builtin(position) clip: vec4f,
    // On the map.
    @location(0) point: vec2f,
    @location(1) @interpolate(flat) has_steps: u32,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> GroundPoint {
    let corner = ground_vertices[index];
    return GroundPoint(on_ground(placed(corner.section, corner.in_plan, corner.elevation)), corner.on_map, corner.has_steps);
}

// The texture coordinates of a point on the ground, in a texture that was drawn with these uniforms.
fn texture_coordinates(drawn_with: ViewUniforms, point: vec2f) -> vec2f {
    let clip = drawn_with.matrix * vec4f(point - drawn_with.centre, 0.0, 1.0);
    return clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5;
}

// The weights of a cell's corners, row by row, for a point at `within` from (0, 0) to (1, 1).
fn bilinear_weights(within: vec2f) -> vec4f {
    return vec4f(1.0 - within.x, within.x, 1.0 - within.x, within.x) * vec4f(vec2f(1.0 - within.y), within.yy);
}

// The overlay's colour for a density in x and a coverage from 0 to 1 in y.
fn density_overlay_color(field: vec2f) -> vec4f {
    return premultiplied(density_color(field.x), 0.85 * field.y);
}
