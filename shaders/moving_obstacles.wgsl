// A shader that includes this has the binding `moving_obstacles`.

// A branch on the uniform alone is slow on lavapipe: see docs/architecture.md.
fn moving_obstacle_count() -> u32 {
    return min(uniforms.moving_obstacles, arrayLength(&moving_obstacles));
}
