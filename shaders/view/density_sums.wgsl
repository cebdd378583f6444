// From the sums of weight × density and of weight: the density, and a coverage that fades to 0 where nobody is near.
fn density_of(sums: vec2f) -> vec2f {
    return vec2f(sums.x / max(sums.y, 0.3), smoothstep(0.0, 0.4, sums.y));
}
