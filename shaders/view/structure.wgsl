// Floor slabs, stairs, ramps, escalators and lifts in 3D.

@group(0) @binding(1) var<storage> vertices: array<StructureVertex>;

struct VertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> VertexOutput {
    let corner = vertices[index];
    let finish = corner.finish & 0xffu;
    let shown = placed(corner.finish >> 8u, corner.position.xy, corner.position.z) + vec3f(0.0, 0.0, corner.height);
    var finishes = FINISHES;
    let color = unpack4x8unorm(finishes[finish][view.is_light_theme]).rgb;
    if finish == GLASS {
        // It may lie against a wall, and is then drawn on it.
        return VertexOutput(on_ground(shown), premultiplied(color, 0.07 + 0.05 * abs(dot(corner.normal, SUN))));
    }
    if finish == SHADE {
        return VertexOutput(on_ground(shown), premultiplied(color, select(0.36, 0.1, view.is_light_theme == 1u)));
    }
    // Floors are not lit, like the ground of a scene without levels.
    return VertexOutput(to_clip_at(shown.xy, shown.z), vec4f(select(lit(color, corner.normal), color, finish == FLOOR), 1.0));
}

@fragment
fn fragment(input: VertexOutput) -> @location(0) vec4f {
    return input.color;
}
