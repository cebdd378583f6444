// The colour at a share of the way along a scale.
fn along_scale(stops: array<u32, 6>, share: f32) -> vec3f {
    var colors = stops;
    let place = saturate(share) * 5.0;
    let below = min(u32(place), 4u);
    return mix(unpack4x8unorm(colors[below]), unpack4x8unorm(colors[below + 1u]), place - f32(below)).rgb;
}
