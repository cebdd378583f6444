// Walking without a floor field.

// The unit direction `straight`, bent along the nearest wall that is in the way of a goal so many metres off.
fn along_walls(position: vec2f, straight: vec2f, remaining: f32) -> vec2f {
    let range = min(remaining, WALL_LOOKAHEAD);
    var nearest = range;
    var normal = vec2f();
    let near = walls_near(position);
    for (var index = near.x; index < near.y; index++) {
        let wall = wall_from(index, position);
        if wall.distance < nearest && dot(wall.towards, straight) > 0.0 {
            nearest = wall.distance;
            normal = -wall.towards;
        }
    }
    let along = select(-perp(normal), perp(normal), dot(perp(normal), straight) > -OTHER_SIDE_SINE);
    let bend = min(WALL_BENDING * (1.0 - nearest / max(range, 1e-6)), 1.0);
    return normalize_or(straight + (along - straight) * bend, vec2f());
}
