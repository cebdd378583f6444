// Lets in the candidates who are due and find room, a group at a time. One thread serves each stream.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var owners: texture_2d<u32>;
@group(0) @binding(3) var<uniform> stage: Stage;
@group(0) @binding(4) var<storage> intakes: array<Intake>;
@group(0) @binding(5) var<storage> candidates: array<Person>;
@group(0) @binding(6) var<storage> before: array<Person>;
@group(0) @binding(7) var<storage, read_write> people: array<Person>;
@group(0) @binding(8) var<storage, read_write> tallies: array<Tally>;

// The owner of a spot is the person nearest to it.
fn is_crowded(spot: vec2f) -> bool {
    let owner = owner_at(owners, apex_of(spot, stage.subtexels_per_metre) / SUBTEXELS);
    return owner != 0u && distance(before[max(owner, 1u) - 1u].position, spot) < ENTRY_ROOM;
}

var<private> searched: u32;

// Moves the cursor on to a group whose slots are all empty, as far as `searched` allows. Gives no slots if it finds none.
fn empty_group(seats: Seats, cursor: ptr<function, u32>) -> vec2u {
    while searched < SLOT_SEARCH {
        var passed = 1u;
        if people[seats.first_slot + *cursor].id == 0u {
            let group = group_of(seats, seats.first_slot + *cursor);
            var slot = group.x;
            while slot < group.y && people[slot].id == 0u {
                slot++;
            }
            if slot == group.y {
                return group;
            }
            passed = group.y - seats.first_slot - *cursor;
            searched += 2u * (group.y - group.x);
        }
        *cursor = (*cursor + passed) % seats.slots;
        searched++;
    }
    return vec2u();
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= arrayLength(&intakes) {
        return;
    }
    let intake = intakes[thread.x];
    let seats = intake.seats;
    var tally = tallies[intake.crowd];
    var cursor = tally.cursor;
    for (var first = intake.first_candidate; first < intake.first_candidate + intake.candidates; first += seats.most) {
        if tally.entered >= intake.due || tally.entered - tally.left >= seats.slots || searched >= SLOT_SEARCH {
            break;
        }
        let group = empty_group(seats, &cursor);
        let size = min(group.y - group.x, intake.total - tally.entered);
        var with_room = 0u;
        for (var index = first; index < first + seats.most; index++) {
            with_room += u32(!is_crowded(candidates[index].position));
        }
        var slot = group.x;
        for (var index = first; with_room >= size && slot < group.x + size; index++) {
            var person = candidates[index];
            if !is_crowded(person.position) {
                person.id = max(seats.first_id + tally.entered * seats.id_stride, 1u);
                people[slot] = person;
                tally.entered++;
                slot++;
            }
        }
    }
    tally.cursor = cursor;
    tallies[intake.crowd] = tally;
}
