// Seats from above: a rounded outline with a solid back, anti-aliased by its distance field.

@group(0) @binding(1) var<storage> seats: array<Spot>;

const CORNER_RADIUS = 0.07;

struct Seat {
    @builtin(position) clip: vec4f,
    // Ahead of the seat's position and to its left, in metres.
    @location(0) at: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) instance: u32) -> Seat {
    let seat = seats[instance];
    let pixel = 1.0 / view.pixels_per_metre;
    let at = mix(-vec2f(SEAT_REAR, SEAT_HALF_WIDTH) - pixel, vec2f(SEAT_FRONT, SEAT_HALF_WIDTH) + pixel, quad_corner(index));
    let footing = footing_at(seat.position);
    let clip = to_clip(footing.position.xy + seat.facing * at.x + perp(seat.facing) * at.y);
    return Seat(select(NOWHERE, clip, footing.is_shown), at);
}

@fragment
fn fragment(seat: Seat) -> @location(0) vec4f {
    let half_size = vec2f(0.5 * (SEAT_FRONT + SEAT_REAR), SEAT_HALF_WIDTH);
    let beyond = abs(seat.at - vec2f(SEAT_FRONT - half_size.x, 0.0)) - half_size + CORNER_RADIUS;
    // In pixels, and positive inside.
    let depth = (CORNER_RADIUS - length(max(beyond, vec2f())) - min(max(beyond.x, beyond.y), 0.0)) * view.pixels_per_metre;
    let outline = saturate(view.pixels_per_point + 0.5 - depth);
    let back = saturate((1.5 * SEAT_BACK_THICKNESS - SEAT_REAR - seat.at.x) * view.pixels_per_metre + 0.5);
    return premultiplied(theme_color(GOAL).rgb, saturate(depth + 0.5) * max(0.1 + 0.3 * outline, 0.7 * back));
}
