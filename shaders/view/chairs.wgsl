// Seats in 3D.

@group(0) @binding(1) var<storage> seats: array<Spot>;
@group(0) @binding(2) var<storage> vertices: array<MeshVertex>;

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> LitVertex {
    let seat = seats[instance];
    let part = vertices[index];
    let turn = mat2x2f(seat.facing, perp(seat.facing));
    // A hint of the goals' colour, which leaves the strong ones to the people.
    let color = mix(theme_color(OBSTACLE).rgb, theme_color(GOAL).rgb, 0.3);
    let ambient_occlusion = 0.6 + 0.4 * saturate(part.position.z / 0.6);
    let footing = footing_at(seat.position);
    let shown = footing.position + vec3f(turn * part.position.xy, part.position.z);
    let clip = select(NOWHERE, to_clip_at(shown.xy, shown.z), footing.is_shown);
    return LitVertex(clip, lit(color, vec3f(turn * part.normal.xy, part.normal.z)) * ambient_occlusion);
}

@fragment
fn fragment(surface: LitVertex) -> @location(0) vec4f {
    return vec4f(surface.color, 1.0);
}
