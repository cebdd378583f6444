// An underlay is drawn on the ground's triangles, which keeps it out of walls.

@group(0) @binding(1) var<storage> corners: array<Corner>;

struct Ground {
    @builtin(position) clip: vec4f,
    @location(0) point: vec2f,
    // From (0, 0) at the top left of the view to (1, 1).
    @location(1) in_view: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Ground {
    let point = vec2f(corners[index].x, corners[index].y);
    let clip = to_clip(point);
    return Ground(clip, point, clip.xy * vec2f(0.5, -0.5) + 0.5);
}
