// The density field, which fades out where nobody is near.

@group(0) @binding(2) var sums: texture_2d<f32>;
@group(0) @binding(3) var smoothly: sampler;

@fragment
fn fragment(ground: Ground) -> @location(0) vec4f {
    let sum = textureSampleLevel(sums, smoothly, ground.in_view, 0.0).rg;
    return premultiplied(density_color(sum.x / max(sum.y, 0.3)), 0.85 * smoothstep(0.0, 0.4, sum.y));
}
