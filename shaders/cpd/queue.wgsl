// Lines people up and serves them in turn.
//
// Nobody has a number, so nobody can be waited for in vain. In each step those in line are counted at their nearest
// place, and in the next each heads for the place just behind all who were counted in front of them.

struct AtomicQueueState {
    first_place: u32,
    places: u32,
    in_line: u32,
    called: u32,
    free_at: u32,
    claim: atomic<u32>,
    next_free: atomic<u32>,
}

struct AtomicQueuePlace {
    position: vec2f,
    in_front: u32,
    counted: atomic<u32>,
}

@group(0) @binding(5) var<uniform> step_number: u32;
@group(0) @binding(6) var<storage> states: array<StateRow>;
@group(0) @binding(7) var<storage, read_write> people: array<Person>;
@group(0) @binding(8) var<storage, read_write> places: array<AtomicQueuePlace>;
@group(0) @binding(9) var<storage, read_write> desks: array<AtomicQueueState>;

// Counted from the line's `first` place; or `NONE`.
fn nearest_in_sight(first: u32, count: u32, position: vec2f) -> u32 {
    var nearest = NONE;
    var least = BY_THE_LINE;
    for (var index = 0u; index < count; index++) {
        let offset = places[first + index].position - position;
        if length(offset) < least && !is_hidden(position, walls_near(position), offset) {
            nearest = index;
            least = length(offset);
        }
    }
    return nearest;
}

// Along the line from the `nearest` place to their `own`. `crowding` is how many more want that place.
fn way_to(first: u32, nearest: u32, own: u32, crowding: u32, person: Person) -> vec2f {
    var aim = clamp(own, max(nearest, 2u * PLACES_EACH) - 2u * PLACES_EACH, nearest + 2u * PLACES_EACH);
    if is_hidden(person.position, walls_near(person.position), places[first + aim].position - person.position) {
        aim = clamp(own, max(nearest, 2u) - 2u, nearest + 2u);
    }
    var offset = places[first + aim].position - person.position;
    if own > nearest {
        // Going to the back, they pass beside the others.
        let beside = perp(normalize_or(places[first + aim].position - places[first + nearest].position, vec2f()));
        offset += beside * select(PASSING, -PASSING, dot(beside, offset) > 0.0);
    }
    let direction = normalize_or(offset, vec2f());
    // It takes more to set someone going than to keep them going, and they need a way to stop in.
    let leeway = select(0.35, 0.1 + 0.35 * max(dot(person.velocity, direction), 0.0), is_walking(person));
    let is_there = aim == own && own <= nearest && length(offset) < leeway + 0.3 * sqrt(f32(crowding));
    return select(direction, vec2f(), is_there);
}

// Having joined the line, or been served, counts as a leg.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u || states[state_of(people[slot])].line.part == 0u {
        return;
    }
    let person = people[slot];
    let line = states[state_of(person)].line;
    let desk = &desks[line.desk];
    let first = desk.first_place;
    let nearest = nearest_in_sight(first, desk.places, person.position);
    if nearest == NONE {
        people[slot].desired_direction = way_by_field(line.field, person.position).direction;
    } else if line.part == JOINING {
        let back = min(desk.in_line * PLACES_EACH, desk.places - 1u);
        people[slot].desired_direction = way_to(first, nearest, back, 0u, person);
        people[slot].role += NEXT_LEG * u32(back <= nearest + 1u && nearest <= back + 2u * PLACES_EACH);
    } else if desk.called == slot + 1u {
        people[slot].role += NEXT_LEG;
    } else {
        let in_front = places[first + nearest].in_front;
        let crowding = select(0u, desk.in_line - in_front, nearest == desk.places - 1u && in_front * PLACES_EACH >= nearest);
        people[slot].desired_direction = way_to(first, nearest, min(nearest, in_front * PLACES_EACH), max(crowding, 1u) - 1u, person);
        atomicAdd(&places[first + nearest].counted, 1u);
        let nearness = 1.0 - distance(person.position, places[first].position) / AT_THE_DESK;
        if nearness > 0.0 && step_number >= desk.free_at {
            atomicMax(&desk.claim, u32(1.0 + 126.0 * nearness) * CLAIM_NEARNESS + slot);
            atomicStore(&desk.next_free, step_number + line.steps);
        }
    }
}
