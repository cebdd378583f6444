// The density field, which fades out where nobody is near.

@fragment
fn fragment(ground: GroundPoint) -> @location(0) vec4f {
    return density_overlay_color(density_of(sample_scene_texture(ground.point).rg));
}
