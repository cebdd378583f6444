// Pushes each person's position onto the front of their list of path points, and drops the oldest.

@group(0) @binding(0) var<uniform> seconds: f32;
@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage, read_write> path_points: array<PathPoint>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) {
        return;
    }
    let points_per_slot = arrayLength(&path_points) / arrayLength(&people);
    for (var age = points_per_slot - 1u; age > 0u; age--) {
        path_points[slot * points_per_slot + age] = path_points[slot * points_per_slot + age - 1u];
    }
    path_points[slot * points_per_slot] = PathPoint(people[slot].position, seconds, people[slot].id);
}
