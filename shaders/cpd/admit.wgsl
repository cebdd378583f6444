// Lets in the candidates who are due and find room, a group at a time. One thread serves each stream.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var owners: texture_2d<u32>;
@group(0) @binding(3) var<uniform> uniforms: SceneUniforms;
@group(0) @binding(4) var<storage> spawn_requests: array<SpawnRequest>;
@group(0) @binding(5) var<storage> candidates: array<Person>;
@group(0) @binding(6) var<storage> before: array<Person>;
@group(0) @binding(7) var<storage, read_write> people: array<Person>;
@group(0) @binding(8) var<storage, read_write> counters: array<CrowdCounters>;

// The owner of a spot is the person nearest to it.
fn is_crowded(spot: vec2f) -> bool {
    let owner = owner_at(owners, apex_of(spot, uniforms.subtexels_per_metre) / SUBTEXELS);
    return owner != 0u && distance(before[max(owner, 1u) - 1u].position, spot) < ENTRY_ROOM;
}

var<private> searched: u32;

// Moves the cursor on to a group whose slots are all empty, as far as `searched` allows. Gives no slots if it finds none.
fn empty_group(crowd_slots: CrowdSlots, cursor: ptr<function, u32>) -> vec2u {
    while searched < SLOT_SEARCH {
        var passed = 1u;
        if people[crowd_slots.first_slot + *cursor].id == 0u {
            let group = group_of(crowd_slots, crowd_slots.first_slot + *cursor);
            var slot = group.x;
            while slot < group.y && people[slot].id == 0u {
                slot++;
            }
            if slot == group.y {
                return group;
            }
            passed = group.y - crowd_slots.first_slot - *cursor;
            searched += 2u * (group.y - group.x);
        }
        *cursor = (*cursor + passed) % crowd_slots.slots;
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
    let crowd_slots = request.crowd_slots;
    var counters = counters[request.crowd];
    var cursor = counters.cursor;
    for (var first = request.first_candidate; first < request.first_candidate + request.candidates; first += crowd_slots.most) {
        if counters.entered >= request.due || counters.entered - counters.left >= crowd_slots.slots || searched >= SLOT_SEARCH {
            break;
        }
        let group = empty_group(crowd_slots, &cursor);
        let size = min(group.y - group.x, request.total - counters.entered);
        var with_room = 0u;
        for (var index = first; index < first + crowd_slots.most; index++) {
            with_room += u32(!is_crowded(candidates[index].position));
        }
        var slot = group.x;
        for (var index = first; with_room >= size && slot < group.x + size; index++) {
            var person = candidates[index];
            if !is_crowded(person.position) {
                person.id = max(crowd_slots.first_id + counters.entered * crowd_slots.id_stride, 1u);
                people[slot] = person;
                counters.entered++;
                slot++;
            }
        }
    }
    counters.cursor = cursor;
    counters[request.crowd] = counters;
}
