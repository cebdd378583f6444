// The backdrop's colour over the whole picture, which leaves what is under it faint.

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(quad_corner(index) * 2.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment() -> @location(0) vec4f {
    return premultiplied(unpack4x8unorm(view.backdrop).rgb, 0.7);
}
