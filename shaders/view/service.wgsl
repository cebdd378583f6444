// The level of service where people have been: the mean density round them, in Fruin's bands.

@group(0) @binding(2) var<uniform> meter_uniforms: MeterUniforms;
// Zero where nobody has been.
@group(0) @binding(3) var<storage> densities: array<f32>;

@fragment
fn fragment(ground: GroundPoint) -> @location(0) vec4f {
    let from_first_centre = ground.point + meter_uniforms.shift - f32(meter_uniforms.cell - 1u) / 2.0;
    let in_cells = max(from_first_centre / f32(meter_uniforms.cell), vec2f());
    let cell = min(vec2u(in_cells), meter_uniforms.cells - 2u);
    let first = cell.y * meter_uniforms.cells.x + cell.x;
    let above = first + meter_uniforms.cells.x;
    let corners = vec4f(densities[first], densities[first + 1u], densities[above], densities[above + 1u]);
    let shares = bilinear_weights(in_cells - vec2f(cell));
    let weights = select(vec4f(), shares, corners > vec4f());
    let visited = dot(weights, vec4f(1.0));
    let density = dot(weights, corners) / max(visited, 1e-6);
    let level = select(service_level(density), stair_service_level(density), ground.has_steps == 1u);
    return premultiplied(service_color(f32(level)), 0.7 * smoothstep(0.3, 0.5, visited));
}
