// The density field, which fades out where nobody is near.

@group(0) @binding(2) var sums: texture_2d<f32>;
@group(0) @binding(3) var linear_sampler: sampler;

@fragment
fn fragment(ground: GroundPoint) -> @location(0) vec4f {
    let sampled = textureSampleLevel(sums, linear_sampler, texture_coordinates(view, ground.point), 0.0);
    return density_overlay_color(density_of(sampled.rg));
}
