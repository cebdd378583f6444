// Which way people face.

// The facing after one step: a little nearer to the way that someone wants to go, moves and looks (`gaze`).
fn turned(facing: vec2f, desired_direction: vec2f, velocity: vec2f, gaze: vec2f, ignores_small_shoves: bool) -> vec2f {
    let beyond_a_shove = saturate((length(velocity) - SHOVE_SPEED) * (1.0 / SHOVE_FADE));
    let heading = desired_direction * TURNING_INTENT + velocity * select(1.0, beyond_a_shove, ignores_small_shoves) + gaze;
    let aside = perp_dot(facing, heading);
    // A heading that lies behind turns them at full speed, even if it is straight behind.
    let about_turn = select(length(heading), -length(heading), aside < 0.0);
    let turn = select(aside, about_turn, dot(facing, heading) < 0.0);
    return normalize(facing + perp(facing) * clamp(turn * TURNING_RATE, -MOST_TURN, MOST_TURN));
}
