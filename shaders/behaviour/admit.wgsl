// Lets in the candidates who are due and find room, a group at a time. One thread serves each stream.
// The model supplies `is_crowded`, and the first bindings.

@group(0) @binding(5) var<storage> spawn_requests: array<SpawnRequest>;
@group(0) @binding(6) var<storage> candidates: array<SpawnCandidate>;
@group(0) @binding(7) var<storage, read_write> people: array<Person>;
@group(0) @binding(8) var<storage, read_write> memories: array<Memory>;
@group(0) @binding(9) var<storage, read_write> all_counters: array<CrowdCounters>;

// The slots that this thread has looked at.
var<private> searched: u32;

// Moves the cursor on to a group whose slots are all empty, unless `searched` reaches its limit first: then it gives no slots.
fn empty_group(slots: CrowdSlots, cursor: ptr<function, u32>) -> vec2u {
    while searched < SLOT_SEARCH {
        var passed = 1u;
        if people[slots.first + *cursor].id == 0u {
            let group = group_of(slots, slots.first + *cursor);
            var slot = group.x;
            while slot < group.y && people[slot].id == 0u {
                slot++;
            }
            if slot == group.y {
                return group;
            }
            passed = group.y - slots.first - *cursor;
            searched += 2u * (group.y - group.x);
        }
        *cursor = (*cursor + passed) % slots.count;
        searched++;
    }
    return vec2u();
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= arrayLength(&spawn_requests) {
        return;
    }
    let request = spawn_requests[thread.x];
    let slots = request.crowd_slots;
    var counters = all_counters[request.crowd];
    var cursor = counters.cursor;
    for (var first = request.first_candidate; first < request.first_candidate + request.candidates; first += slots.largest_group) {
        if counters.entered >= request.due || counters.entered - counters.left >= slots.count || searched >= SLOT_SEARCH {
            break;
        }
        let group = empty_group(slots, &cursor);
        let size = min(group.y - group.x, request.total - counters.entered);
        var with_room = 0u;
        for (var index = first; index < first + slots.largest_group; index++) {
            with_room += u32(!is_crowded(candidates[index].person.position));
        }
        var slot = group.x;
        for (var index = first; with_room >= size && slot < group.x + size; index++) {
            var person = candidates[index].person;
            if !is_crowded(person.position) {
                person.id = max(slots.first_id + counters.entered * slots.id_stride, 1u);
                people[slot] = person;
                memories[slot] = candidates[index].memory;
                counters.entered++;
                slot++;
            }
        }
    }
    counters.cursor = cursor;
    all_counters[request.crowd] = counters;
}
