// Samples a colour map of six packed colours, at a share from 0 to 1.
fn sample_color_map(stops: array<u32, 6>, share: f32) -> vec3f {
    var colors = stops;
    let place = saturate(share) * 5.0;
    let below = min(u32(place), 4u);
    return mix(unpack4x8unorm(colors[below]), unpack4x8unorm(colors[below + 1u]), place - f32(below)).rgb;
}
