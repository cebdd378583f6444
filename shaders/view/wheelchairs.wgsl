// The wheelchairs of those who sit in one, in 3D.

@group(0) @binding(1) var<storage> gaits: array<Gait>;
@group(0) @binding(2) var<storage> visible_slots: array<u32>;
@group(0) @binding(3) var<storage> vertices: array<MeshVertex>;

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> LitVertex {
    let slot = visible_slots[instance];
    let gait = gaits[slot];
    let part = vertices[index];
    let turn = mat2x2f(gait.facing, perp(gait.facing));
    let clip = to_clip_at(gait.position.xy + turn * part.position.xy, gait.position.z + part.position.z);
    let color = select(vec3f(0.16, 0.17, 0.2), vec3f(0.74 - 0.3 * f32(view.is_light_theme)), part.material == 0u);
    return LitVertex(clip, lit(color, vec3f(turn * part.normal.xy, part.normal.z)));
}

@fragment
fn fragment(surface: LitVertex) -> @location(0) vec4f {
    return vec4f(surface.color, 1.0);
}
