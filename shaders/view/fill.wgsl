// Flat triangles of the plan.

@group(0) @binding(1) var<storage> corners: array<Corner>;

struct Filled {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Filled {
    let corner = corners[index];
    let color = ink_color(corner.ink);
    return Filled(to_clip(vec2f(corner.x, corner.y)), premultiplied(color.rgb, color.a));
}

@fragment
fn fragment(filled: Filled) -> @location(0) vec4f {
    return filled.color;
}
