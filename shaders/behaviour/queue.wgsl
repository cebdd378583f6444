// Lines people up and serves them in turn. `queue.rs` explains how.

struct AtomicQueueState {
    first_place: u32,
    places: u32,
    in_line: u32,
    called: u32,
    free_at: u32,
    claim: atomic<u32>,
    next_free_at: atomic<u32>,
    waits: QueueWaits,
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
@group(0) @binding(9) var<storage, read_write> queues: array<AtomicQueueState>;
@group(0) @binding(10) var<storage> memories: array<Memory>;

// Only the one person who is served at a goal in this step calls it.
fn record_wait(goal: u32, steps: u32) {
    let waits = &queues[goal].waits;
    let row = 32u - countLeadingZeros(steps / 16u);
    waits.bins[row][(steps >> (max(row, 1u) - 1u)) % 16u] += 1u;
    waits.served += 1u;
    waits.total[1] += u32(waits.total[0] > ~steps);
    waits.total[0] += steps;
    waits.longest = max(waits.longest, steps);
}

// The nearest place that is within range and behind no wall, counted from the line's `first`; or `NONE`.
fn nearest_in_sight(first: u32, count: u32, position: vec2f) -> u32 {
    let near = walls_near(position);
    var nearest = NONE;
    var least = QUEUE_RANGE;
    for (var index = 0u; index < count; index++) {
        let offset = places[first + index].position - position;
        if length(offset) < least && !is_hidden(position, near, offset) {
            nearest = index;
            least = length(offset);
        }
    }
    return nearest;
}

fn within(lookahead: u32, nearest: u32, own: u32) -> u32 {
    return clamp(own, max(nearest, lookahead) - lookahead, nearest + lookahead);
}

// The direction along the line from the `nearest` place to their `own`, or zero once they are there.
// `overflow` is how many others have that place too.
fn direction_to_place(first: u32, nearest: u32, own: u32, overflow: u32, person: Person) -> vec2f {
    var aim = within(QUEUE_LOOKAHEAD, nearest, own);
    if is_hidden(person.position, walls_near(person.position), places[first + aim].position - person.position) {
        aim = within(QUEUE_SHORT_LOOKAHEAD, nearest, own);
    }
    var offset = places[first + aim].position - person.position;
    if own > nearest {
        let beside = perp(normalize_or(places[first + aim].position - places[first + nearest].position, vec2f()));
        offset += beside * select(QUEUE_PASSING, -QUEUE_PASSING, dot(beside, offset) > 0.0);
    }
    let direction = normalize_or(offset, vec2f());
    let braking = QUEUE_STOPPING_GAP + QUEUE_BRAKING_TIME * max(dot(person.velocity, direction), 0.0);
    let leeway = select(QUEUE_STARTING_GAP, braking, is_walking(person));
    let is_near = length(offset) < leeway + QUEUE_OVERFLOW_RADIUS * sqrt(f32(overflow));
    return select(direction, vec2f(), aim == own && own <= nearest && is_near);
}

// Having joined the line, or been served, counts as reaching a goal.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u || states[state_row(people[slot])].queue.phase == 0u {
        return;
    }
    var person = people[slot];
    let row = states[state_row(person)].queue;
    let queue = &queues[row.goal];
    let first = queue.first_place;
    let last = queue.places - 1u;
    // Nobody heeds the part of the overflow that is empty. A line stretches as it moves up, so those in it allow for more.
    let to_the_back = queue.in_line * PLACES_PER_PERSON + QUEUE_LOOKAHEAD + 1u;
    let stretched = clamp(to_the_back * 3u / 2u + QUEUE_LOOKAHEAD, row.laid_out, queue.places);
    let in_use = select(stretched, clamp(to_the_back, row.laid_out, queue.places), row.phase == QUEUE_JOINING);
    let may_be_near = distance(person.position, places[first].position) < f32(in_use) * QUEUE_SPACING + QUEUE_RANGE;
    let nearest = nearest_in_sight(first, select(0u, in_use, may_be_near), person.position);
    let way_back = way_by_field(field_for(person, row.field, uniforms), person.position);
    let is_at_front = nearest < PLACES_PER_PERSON && row.phase != QUEUE_JOINING;
    if (is_at_front && way_back.remaining > QUEUE_CUT_OFF) || (nearest == NONE && way_back.remaining >= UNREACHABLE) {
        reach_goal(&person);
    } else if nearest == NONE {
        person.desired_direction = way_back.direction;
    } else if row.phase == QUEUE_JOINING {
        let back = min(queue.in_line * PLACES_PER_PERSON, last);
        person.desired_direction = direction_to_place(first, nearest, back, 0u, person);
        // Once in line they count at the nearest of more places, which must not be in an empty bend of the overflow.
        let is_at_back = back <= nearest + 1u && nearest <= back + QUEUE_LOOKAHEAD;
        if is_at_back && nearest_in_sight(first, stretched, person.position) <= in_use {
            reach_goal(&person);
        }
    } else if queue.called == slot + 1u {
        reach_goal(&person);
        record_wait(row.goal, steps_in_state(memories[slot], step_number));
    } else {
        let in_front = places[first + nearest].in_front;
        let own = min(nearest, in_front * PLACES_PER_PERSON);
        let overflow = select(0u, max(queue.in_line - in_front, 1u) - 1u, own == last);
        person.desired_direction = direction_to_place(first, nearest, own, overflow, person);
        atomicAdd(&places[first + nearest].counted, 1u);
        let nearness = 1.0 - distance(person.position, places[first].position) / SERVICE_RANGE;
        if nearness > 0.0 && step_number >= queue.free_at {
            atomicMax(&queue.claim, u32(1.0 + CLAIM_RANKS * nearness) * CLAIM_RANK_UNIT + slot);
            // Every claimant must draw the same time, since any of them may win.
            let service = row.service_steps + hash(hash(uniforms.seed, row.goal), queue.free_at) % row.service_spread;
            atomicStore(&queue.next_free_at, step_number + service);
        }
    }
    people[slot] = person;
}
