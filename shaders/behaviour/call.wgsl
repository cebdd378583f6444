// Ends a step for each queue: adds up the counts, and calls the highest claim.

@group(0) @binding(0) var<storage, read_write> places: array<QueuePlace>;
@group(0) @binding(1) var<storage, read_write> queues: array<QueueState>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= arrayLength(&queues) {
        return;
    }
    let queue = &queues[thread.x];
    var in_line = 0u;
    for (var index = queue.first_place; index < queue.first_place + queue.places; index++) {
        places[index].in_front = in_line;
        in_line += places[index].counted;
        places[index].counted = 0u;
    }
    queue.in_line = in_line;
    queue.called = select(queue.claim % CLAIM_RANK_UNIT + 1u, 0u, queue.claim == 0u);
    queue.free_at = queue.next_free_at;
    queue.claim = 0u;
}
