// The scene's background image. White paper vanishes, and on a dark ground black ink turns light.

@group(0) @binding(1) var<uniform> underlay: Underlay;
@group(0) @binding(2) var image: texture_2d<f32>;
@group(0) @binding(3) var linear_sampler: sampler;

struct VertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) at: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> VertexOutput {
    let corner = quad_corner(index);
    let shown = placed(underlay.level, mix(underlay.low, underlay.high, corner), 0.0);
    return VertexOutput(on_ground(shown), vec2f(corner.x, 1.0 - corner.y));
}

@fragment
fn fragment(input: VertexOutput) -> @location(0) vec4f {
    let color = textureSample(image, linear_sampler, input.at);
    let darkness = 1.0 - min(color.r, min(color.g, color.b));
    let lightened = color.rgb + max(0.8 - dot(color.rgb, vec3f(0.3, 0.6, 0.1)), 0.0);
    let themed = select(saturate(lightened), color.rgb, view.is_light_theme == 1u);
    return premultiplied(themed, 0.5 * color.a * saturate(1.5 * darkness));
}
