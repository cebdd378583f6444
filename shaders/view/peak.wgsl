// The highest density so far.

@fragment
fn fragment(ground: Ground) -> @location(0) vec4f {
    return density_paint(on_sheet(ground.point).rg);
}
