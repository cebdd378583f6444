// Lets in the candidates who are due and find room, a group at a time. One workgroup serves each stream.
// The model supplies `is_crowded`, and the first bindings.

@group(0) @binding(5) var<storage> spawn_requests: array<SpawnRequest>;
@group(0) @binding(6) var<storage> candidates: array<SpawnCandidate>;
@group(0) @binding(7) var<storage, read_write> people: array<Person>;
@group(0) @binding(8) var<storage, read_write> memories: array<Memory>;
@group(0) @binding(9) var<storage, read_write> all_counters: array<CrowdCounters>;

// A bit for each of the slots that the search can get to, from the cursor on: whether it was empty as the step began.
var<workgroup> empty_slots: array<u32, SLOT_SEARCH / 32u>;
// A bit for each of the stream's candidates: whether they have room. Any more than these are passed over.
var<workgroup> with_room: array<atomic<u32>, SLOT_SEARCH / 32u>;
// What the search has cost so far, and how many slots it is past the first of `empty_slots`.
var<private> searched: u32;
var<private> travelled: u32;

fn has_work(request: SpawnRequest, counters: CrowdCounters) -> bool {
    return counters.entered < request.due && counters.entered - counters.left < request.crowd_slots.count;
}

// The threads share the words out. One thread's search through the people would wait for each load in turn.
fn find_empty_slots(slots: CrowdSlots, cursor: u32, thread: u32) {
    for (var word = thread; word * 32u < min(slots.count, SLOT_SEARCH); word += WORKGROUP) {
        var bits = 0u;
        for (var bit = 0u; bit < 32u; bit++) {
            bits |= u32(people[slots.first + (cursor + word * 32u + bit) % slots.count].id == 0u) << bit;
        }
        empty_slots[word] = bits;
    }
}

fn find_room(request: SpawnRequest, thread: u32) {
    for (var number = thread; number < min(request.candidates, SLOT_SEARCH); number += WORKGROUP) {
        if !is_crowded(candidates[request.first_candidate + number].person.position) {
            atomicOr(&with_room[number / 32u], 1u << (number % 32u));
        }
    }
}

// `number` counts the stream's candidates.
fn has_room(number: u32) -> bool {
    return ((atomicLoad(&with_room[number / 32u]) >> (number % 32u)) & 1u) == 1u;
}

// Moves the cursor on to a group whose slots are all empty, unless `searched` reaches its limit first: then it gives no slots.
fn empty_group(slots: CrowdSlots, cursor: ptr<function, u32>) -> vec2u {
    while searched < SLOT_SEARCH {
        let taken = countTrailingZeros(empty_slots[travelled / 32u] >> (travelled % 32u));
        var passed = clamp(taken, 1u, min(32u - travelled % 32u, SLOT_SEARCH - searched));
        var cost = passed;
        // A newcomer may have taken it since.
        if taken == 0u && people[slots.first + *cursor].id == 0u {
            let group = group_of(slots, slots.first + *cursor);
            var slot = group.x;
            while slot < group.y && people[slot].id == 0u {
                slot++;
            }
            if slot == group.y {
                return group;
            }
            passed = group.y - slots.first - *cursor;
            cost += 2u * (group.y - group.x);
        }
        *cursor = (*cursor + passed) % slots.count;
        travelled = (travelled + passed) % slots.count;
        searched += cost;
    }
    return vec2u();
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) stream: vec3u, @builtin(local_invocation_index) thread: u32) {
    let request = spawn_requests[stream.x];
    let counters = all_counters[request.crowd];
    if has_work(request, counters) {
        find_empty_slots(request.crowd_slots, counters.cursor, thread);
        find_room(request, thread);
    }
    workgroupBarrier();
    storageBarrier();
    if thread == 0u {
        admit(request);
    }
}

fn admit(request: SpawnRequest) {
    let slots = request.crowd_slots;
    var counters = all_counters[request.crowd];
    var cursor = counters.cursor;
    for (var first = 0u; first < min(request.candidates, SLOT_SEARCH); first += slots.largest_group) {
        if !has_work(request, counters) || searched >= SLOT_SEARCH {
            break;
        }
        let group = empty_group(slots, &cursor);
        let size = min(group.y - group.x, request.total - counters.entered);
        var usable = 0u;
        for (var number = first; number < first + slots.largest_group; number++) {
            usable += u32(has_room(number));
        }
        var slot = group.x;
        for (var number = first; usable >= size && slot < group.x + size; number++) {
            if has_room(number) {
                var newcomer = candidates[request.first_candidate + number];
                newcomer.person.id = max(slots.first_id + counters.entered * slots.id_stride, 1u);
                people[slot] = newcomer.person;
                memories[slot] = newcomer.memory;
                counters.entered++;
                slot++;
            }
        }
    }
    counters.cursor = cursor;
    all_counters[request.crowd] = counters;
}
