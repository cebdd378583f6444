// The density field, which fades out where nobody is near.

@group(0) @binding(2) var sums: texture_2d<f32>;
@group(0) @binding(3) var smoothly: sampler;

@fragment
fn fragment(ground: Ground) -> @location(0) vec4f {
    return density_paint(density_of(textureSampleLevel(sums, smoothly, in_picture(sight, ground.point), 0.0).rg));
}
