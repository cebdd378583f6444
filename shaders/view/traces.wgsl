// The texture of traces. Four samples to a pixel keep thin lines from sparkling when seen from far off.

@fragment
fn fragment(ground: GroundPoint) -> @location(0) vec4f {
    let a = 0.3 * dpdx(ground.point) + 0.15 * dpdy(ground.point);
    let b = 0.3 * dpdy(ground.point) - 0.15 * dpdx(ground.point);
    let sum = sample_scene_texture(ground.point + a) + sample_scene_texture(ground.point - a)
        + sample_scene_texture(ground.point + b) + sample_scene_texture(ground.point - b);
    return sum * 0.25 * vec4f(vec3f(0.72 + 0.08 * f32(view.is_light_theme)), 0.85);
}
