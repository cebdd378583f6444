// Ends a step for each queue: adds up the counts, and calls the best claim.

@group(0) @binding(0) var<storage, read_write> places: array<QueuePlace>;
@group(0) @binding(1) var<storage, read_write> desks: array<QueueState>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= arrayLength(&desks) {
        return;
    }
    let desk = desks[thread.x];
    var in_line = 0u;
    for (var index = desk.first_place; index < desk.first_place + desk.places; index++) {
        places[index].in_front = in_line;
        in_line += places[index].counted;
        places[index].counted = 0u;
    }
    let called = select(desk.claim % CLAIM_NEARNESS + 1u, 0u, desk.claim == 0u);
    desks[thread.x] = QueueState(desk.first_place, desk.places, in_line, called, desk.next_free, 0u, desk.next_free);
}
