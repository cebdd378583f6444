// The faces of walls and obstacles in 3D.

@group(0) @binding(1) var<storage> vertices: array<MeshVertex>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> LitVertex {
    let part = vertices[index];
    let base = theme_color(select(OBSTACLE, MOVER, part.material == MOVER_MATERIAL || part.material == BALL_MATERIAL)).rgb;
    let color = mix(base, vec3f(1.0), select(0.06, 0.4, view.is_light_theme == 1u));
    let ambient_occlusion = select(0.84, 1.0, part.position.z > 0.0);
    let wall_height = select(view.wall_height, min(view.wall_height, FURNITURE_HEIGHT), part.material == FURNITURE_MATERIAL);
    // A ball keeps its size whatever the walls' height.
    let height = part.position.z * select(wall_height, 1.0, part.material == BALL_MATERIAL);
    let foot = placed(part.limb, part.position.xy, 0.0);
    return LitVertex(to_clip_at(foot.xy, foot.z + height), lit(color, part.normal) * ambient_occlusion);
}

@fragment
fn fragment(surface: LitVertex) -> @location(0) vec4f {
    return vec4f(surface.color, 1.0);
}
