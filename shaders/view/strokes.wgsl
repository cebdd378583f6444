// Lines of a fixed width on screen, anti-aliased by their distance field.

@group(0) @binding(1) var<storage> strokes: array<PlanStroke>;

struct VertexOutput {
    @builtin(position) clip: vec4f,
    // In pixels: along from the start, and across.
    @location(0) at: vec2f,
    // In pixels: the length and half the width.
    @location(1) @interpolate(flat) size: vec2f,
    @location(2) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> VertexOutput {
    let stroke = strokes[instance];
    let along = normalize_or(stroke.end - stroke.start, vec2f(1.0, 0.0));
    let size = vec2f(distance(stroke.start, stroke.end) * view.pixels_per_metre, 0.5 * stroke.width * view.pixels_per_point);
    let margin = size.y + 1.0;
    let at = mix(vec2f(-margin), vec2f(size.x + margin, margin), quad_corner(index));
    let point = stroke.start + (along * at.x + perp(along) * at.y) / view.pixels_per_metre;
    let shown = placed(stroke.section, point, stroke.elevations[index & 1u]);
    return VertexOutput(on_ground(shown), at, size, theme_color(stroke.color) * vec4f(1.0, 1.0, 1.0, opacity_of(stroke.section)));
}

@fragment
fn fragment(line: VertexOutput) -> @location(0) vec4f {
    let away = length(line.at - vec2f(clamp(line.at.x, 0.0, line.size.x), 0.0));
    return premultiplied(line.color.rgb, line.color.a * saturate(line.size.y + 0.5 - away));
}
