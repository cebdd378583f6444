// Copies the people, each moved back along their last step to the simulated time shown.

@group(0) @binding(1) var<storage> people: array<Person>;
@group(0) @binding(2) var<storage, read_write> interpolated_people: array<Person>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot < arrayLength(&people) {
        var person = people[slot];
        person.position = shown_position(person);
        interpolated_people[slot] = person;
    }
}
