// The light of the 3D view: a soft sun from the south-west, a bright sky, and a little light from the ground.

const SUN = vec3f(-0.42, -0.48, 0.77);

// Light adds up in linear units; squaring is close enough to the screen's curve.
fn lit(color: vec3f, normal: vec3f) -> vec3f {
    let sun = saturate(dot(normal, SUN) * 0.85 + 0.15) * vec3f(0.72, 0.69, 0.62);
    let sky = mix(vec3f(0.2, 0.2, 0.22), vec3f(0.46, 0.49, 0.55), normal.z * 0.5 + 0.5);
    return color * sqrt(sun + sky + 0.1 * f32(view.is_light_theme));
}

// The colour of a shadow. It shows less on a dark ground, so there it is deeper.
fn shadow_color(amount: f32) -> vec4f {
    return premultiplied(vec3f(0.0, 0.01, 0.04), amount * select(0.62, 0.3, view.is_light_theme == 1u));
}

struct LitVertex {
    @builtin(position) clip: vec4f,
    @location(0) color: vec3f,
}
