// The faces of walls and obstacles in 3D.

@group(0) @binding(1) var<storage> vertices: array<Vertex>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Painted {
    let part = vertices[index];
    let color = mix(ink_color(select(OBSTACLE, MOVER, part.material > 0u)).rgb, vec3f(1.0), select(0.06, 0.4, sight.light == 1u));
    let openness = select(0.84, 1.0, part.position.z > 0.0);
    // A ball keeps its size whatever the walls' height.
    let height = part.position.z * select(sight.wall_height, 1.0, part.material == 2u);
    return Painted(to_clip_at(part.position.xy, height), lit(color, part.normal) * openness);
}

@fragment
fn fragment(painted: Painted) -> @location(0) vec4f {
    return vec4f(painted.color, 1.0);
}
