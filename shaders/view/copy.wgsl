// Copies a finished frame from its render target into egui's render pass.

@group(0) @binding(0) var picture: texture_2d<f32>;

struct VertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) texel: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> VertexOutput {
    let corner = quad_corner(index);
    let clip = vec4f(corner * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0);
    return VertexOutput(clip, corner * vec2f(textureDimensions(picture)));
}

@fragment
fn fragment(input: VertexOutput) -> @location(0) vec4f {
    return textureLoad(picture, vec2u(input.texel), 0);
}
