// From sums of weight × density and of weight, the density and how much anyone is there.
fn density_of(sums: vec2f) -> vec2f {
    return vec2f(sums.x / max(sums.y, 0.3), smoothstep(0.0, 0.4, sums.y));
}
