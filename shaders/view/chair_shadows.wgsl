// A soft shadow under each chair, shifted a little away from the sun.

@group(0) @binding(1) var<storage> seats: array<Spot>;

// In metres.
const SHADOW_RADIUS = 0.48;

struct Shadow {
    @builtin(position) clip: vec4f,
    // In radii from its middle.
    @location(0) at: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Shadow {
    let at = quad_corner(index) * 2.0 - 1.0;
    let footing = footing_at(seats[instance].position);
    let clip = on_ground(footing.position + vec3f(at * SHADOW_RADIUS - 0.15 * SUN.xy, 0.0));
    return Shadow(select(NOWHERE, clip, footing.is_shown), at);
}

@fragment
fn fragment(shadow: Shadow) -> @location(0) vec4f {
    return shadow_color(0.6 * (1.0 - smoothstep(0.3, 1.0, length(shadow.at))));
}
