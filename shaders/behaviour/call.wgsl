// Ends a step for each queue: adds up the counts, and calls the highest claim. One workgroup serves each queue.

@group(0) @binding(0) var<storage, read_write> places: array<QueuePlace>;
@group(0) @binding(1) var<storage, read_write> queues: array<QueueState>;

// Each thread has a stretch of the line, and these are the people counted in each.
var<workgroup> in_stretch: array<u32, WORKGROUP>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) goal: vec3u, @builtin(local_invocation_index) thread: u32) {
    let queue = &queues[goal.x];
    let each = (queue.places + WORKGROUP - 1u) / WORKGROUP;
    let stretch = queue.first_place + min(vec2u(thread, thread + 1u) * each, vec2u(queue.places));
    var counted = 0u;
    for (var index = stretch.x; index < stretch.y; index++) {
        counted += places[index].counted;
    }
    in_stretch[thread] = counted;
    workgroupBarrier();
    var in_line = 0u;
    for (var earlier = 0u; earlier < thread; earlier++) {
        in_line += in_stretch[earlier];
    }
    for (var index = stretch.x; index < stretch.y; index++) {
        places[index].in_front = in_line;
        in_line += places[index].counted;
        places[index].counted = 0u;
    }
    if thread == WORKGROUP - 1u {
        queue.in_line = in_line;
        queue.called = select(queue.claim % CLAIM_RANK_UNIT + 1u, 0u, queue.claim == 0u);
        queue.free_at = queue.next_free_at;
        queue.claim = 0u;
    }
}
