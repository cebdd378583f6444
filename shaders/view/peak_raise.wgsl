// Draws one snapshot's densities into the texture of peaks. The pipeline blends by maximum.

@group(0) @binding(0) var sums: texture_2d<f32>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(quad_corner(index) * 2.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return vec4f(density_of(textureLoad(sums, vec2u(at.xy), 0).rg), 0.0, 0.0);
}
