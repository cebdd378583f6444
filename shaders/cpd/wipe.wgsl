// Clears the rows of a tiled map that this step uses, which may be few of those that the texture has.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(atlas_clip(quad_corner(index) * vec2f(f32(atlas.size.x), f32(atlas_rows()))).xy, 1.0, 1.0);
}

@fragment
fn fragment() -> @location(0) u32 {
    return 0u;
}
