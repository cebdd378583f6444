// Lets in the candidates who are due and find room. One thread serves each stream.

@group(0) @binding(0) var<uniform> atlas: Atlas;
@group(0) @binding(1) var<storage> pages: Pages;
@group(0) @binding(2) var owners: texture_2d<u32>;
@group(0) @binding(3) var<uniform> stage: Stage;
@group(0) @binding(4) var<storage> crowds: array<CrowdRow>;
@group(0) @binding(5) var<storage> intakes: array<Intake>;
@group(0) @binding(6) var<storage> candidates: array<Person>;
@group(0) @binding(7) var<storage> before: array<Person>;
@group(0) @binding(8) var<storage, read_write> people: array<Person>;
@group(0) @binding(9) var<storage, read_write> tallies: array<Tally>;

// The owner of a spot is the person nearest to it.
fn is_crowded(spot: vec2f) -> bool {
    let owner = owner_at(owners, apex_of(spot, stage.subtexels_per_metre) / SUBTEXELS);
    return owner != 0u && distance(before[max(owner, 1u) - 1u].position, spot) < ENTRY_ROOM;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x >= arrayLength(&intakes) {
        return;
    }
    let intake = intakes[thread.x];
    let crowd = crowds[intake.crowd];
    var tally = tallies[intake.crowd];
    var searched = 0u;
    for (var index = intake.first_candidate; index < intake.first_candidate + intake.candidates; index++) {
        if tally.entered >= intake.due || tally.entered - tally.left >= crowd.slots {
            break;
        }
        var person = candidates[index];
        if is_crowded(person.position) {
            continue;
        }
        while searched < SLOT_SEARCH && people[crowd.first_slot + tally.cursor].id != 0u {
            tally.cursor = (tally.cursor + 1u) % crowd.slots;
            searched++;
        }
        if searched == SLOT_SEARCH {
            break;
        }
        person.id = max(crowd.first_id + tally.entered * crowd.id_stride, 1u);
        people[crowd.first_slot + tally.cursor] = person;
        tally.entered++;
    }
    tallies[intake.crowd] = tally;
}
