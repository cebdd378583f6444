// An underlay is drawn on the ground's triangles, which keeps it out of walls.

@group(0) @binding(1) var<storage> corners: array<Corner>;

struct Ground {
    @builtin(position) clip: vec4f,
    @location(0) point: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Ground {
    let point = vec2f(corners[index].x, corners[index].y);
    return Ground(to_clip(point), point);
}

// From (0, 0) at the top left of a picture to (1, 1).
fn in_picture(seen: Sight, point: vec2f) -> vec2f {
    let clip = seen.matrix * vec4f(point - seen.centre, 0.0, 1.0);
    return clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5;
}

// A density, and from 0 to 1 how much anyone is there.
fn density_paint(field: vec2f) -> vec4f {
    return premultiplied(density_color(field.x), 0.85 * field.y);
}
