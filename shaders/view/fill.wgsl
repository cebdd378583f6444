// Flat triangles of the plan.

@group(0) @binding(1) var<storage> plan_vertices: array<PlanVertex>;

struct VertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> VertexOutput {
    let corner = plan_vertices[index];
    let color = theme_color(corner.color);
    return VertexOutput(on_ground(placed(corner.section, vec2f(corner.x, corner.y), corner.elevation)), premultiplied(color.rgb, color.a));
}

@fragment
fn fragment(input: VertexOutput) -> @location(0) vec4f {
    return input.color;
}
