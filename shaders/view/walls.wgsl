// The faces of walls and obstacles in 3D.

@group(0) @binding(1) var<storage> vertices: array<Vertex>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Painted {
    let part = vertices[index];
    let color = mix(ink_color(select(OBSTACLE, MOVER, part.material == 1u)).rgb, vec3f(1.0), select(0.06, 0.4, sight.light == 1u));
    let openness = select(0.84, 1.0, part.position.z > 0.0);
    return Painted(to_clip_at(part.position.xy, part.position.z * sight.wall_height), lit(color, part.normal) * openness);
}

@fragment
fn fragment(painted: Painted) -> @location(0) vec4f {
    return vec4f(painted.color, 1.0);
}
