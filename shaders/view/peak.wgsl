// The highest density so far.

@fragment
fn fragment(ground: GroundPoint) -> @location(0) vec4f {
    return density_overlay_color(sample_scene_texture(ground.point).rg);
}
