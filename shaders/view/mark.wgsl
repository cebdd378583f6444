// Puts where each person is in front of their earlier marks.

@group(0) @binding(0) var<uniform> seconds: f32;
@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage, read_write> marks: array<Mark>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) {
        return;
    }
    let each = arrayLength(&marks) / arrayLength(&people);
    for (var age = each - 1u; age > 0u; age--) {
        marks[slot * each + age] = marks[slot * each + age - 1u];
    }
    marks[slot * each] = Mark(people[slot].position, seconds, people[slot].id);
}
