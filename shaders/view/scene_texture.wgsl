// Sampling of a texture of the ground, which was drawn with uniforms of its own.

@group(0) @binding(2) var scene_texture: texture_2d<f32>;
@group(0) @binding(3) var linear_sampler: sampler;
@group(0) @binding(4) var<uniform> scene_texture_view: ViewUniforms;

fn sample_scene_texture(point: vec2f) -> vec4f {
    return textureSampleLevel(scene_texture, linear_sampler, texture_coordinates(scene_texture_view, point), 0.0);
}
