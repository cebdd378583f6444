// A floor field: brighter towards the goal, with a line at every so many metres.

@group(0) @binding(2) var<uniform> scale: FieldScale;
@group(0) @binding(3) var<storage> field_blocks: array<Block>;
@group(0) @binding(4) var<storage> values: array<f32>;

// The metres from a point to the goal, interpolated between the cell's nodes; or -1 if there is no way. Unreachable
// nodes get no weight, since in a cell that a wall cuts they would blur the field.
fn distance_to_goal(point: vec2f) -> f32 {
    let at = min(vec2u(point / FIELD_BLOCK), scale.grid - 1u);
    let block = field_blocks[at.y * scale.grid.x + at.x];
    let in_cells = (point / FIELD_BLOCK - vec2f(at)) * f32(block.cells);
    let cell = clamp(floor(in_cells), vec2f(), vec2f(max(f32(block.cells) - 1.0, 0.0)));
    let node = block.first_node + u32(cell.y) * (block.cells + 1u) + u32(cell.x);
    let above = node + block.cells + 1u;
    let corners = vec4f(values[node], values[node + 1u], values[above], values[above + 1u]);
    let within = in_cells - cell;
    let shares = bilinear_weights(within) + 1e-4;
    let weights = select(vec4f(), shares, corners < vec4f(UNREACHABLE));
    let metres = dot(weights, min(corners, vec4f(1e6))) / max(dot(weights, vec4f(1.0)), 1e-6);
    return select(metres, -1.0, all(weights == vec4f()));
}

@fragment
fn fragment(ground: GroundPoint) -> @location(0) vec4f {
    let metres = distance_to_goal(ground.point);
    let lines = metres / scale.interval;
    let per_pixel = max(fwidth(lines), 1e-6);
    let coverage = saturate(view.pixels_per_point - abs(fract(lines + 0.5) - 0.5) / per_pixel);
    // Lines fade out where they come within a few pixels of each other, and the goal itself has none.
    let on_line = coverage * saturate(2.0 - 6.0 * per_pixel) * f32(lines > 0.5);
    let color = speed_color(2.0 * (1.0 - metres / scale.farthest));
    let lined = mix(color, vec3f(1.0 - f32(view.is_light_theme)), 0.3 * on_line);
    return premultiplied(lined, (0.42 + 0.3 * on_line) * f32(metres >= 0.0));
}
