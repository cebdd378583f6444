// Moves people from state to state, and picks the row for their zone and their phone.

@group(0) @binding(5) var<uniform> step_number: u32;
@group(0) @binding(6) var<storage> rules: array<Rule>;
@group(0) @binding(7) var<storage> states: array<StateRow>;
@group(0) @binding(8) var<storage, read_write> people: array<Person>;
@group(0) @binding(9) var<storage, read_write> memories: array<Memory>;
@group(0) @binding(10) var<storage> one_ways: array<Segment>;

// Random bits that stay the same for one person and rule throughout a state.
//
// A group draws as one. Its people enter a state in different steps, so only their laps tell one visit from the next.
fn random_bits(slot: u32, person: Person, memory: Memory, rule: Rule) -> u32 {
    let slots = states[state_row(person)].crowd_slots;
    let first_id_in_group = person.id - (slot - group_of(slots, slot).x) * slots.id_stride;
    let visit = select(memory.state_start, laps(memory), slots.largest_group > 1u);
    return hash(hash(hash(uniforms.seed, first_id_in_group), visit), rule.salt);
}

fn holds(slot: u32, person: Person, memory: Memory, rule: Rule) -> bool {
    let bits = random_bits(slot, person, memory, rule);
    switch rule.test {
        case TEST_AFTER: { return steps_in_state(memory, step_number) >= rule.first + bits % rule.second; }
        case TEST_CHANCE: { return (hash(bits, step_number) >> 1u) < rule.first; }
        case TEST_SHARE: { return (bits >> 1u) < rule.first; }
        case TEST_ARRIVED: { return goals_reached(person) == states[state_row(person)].legs && laps(memory) >= rule.first; }
        case TEST_QUEUE_PHASE_DONE: { return goals_reached(person) > 0u; }
        case TEST_CHOSEN: { return chosen_way(memory) == rule.first; }
        case TEST_INSIDE, TEST_OUTSIDE: {
            return (way_by_field(rule.first, person.position).remaining <= ARRIVAL) == (rule.test == TEST_INSIDE);
        }
        case TEST_DENSER: { return person.density > bitcast<f32>(rule.first); }
        case TEST_LOOSER: { return person.density < bitcast<f32>(rule.first); }
        case TEST_SIGNAL: {
            let in_cycle = step_number % rule.first;
            return in_cycle >= (rule.second & 0xffffu) && in_cycle < (rule.second >> 16u);
        }
        case TEST_BALL_IN: { return rule.second == 1u; }
        default: { return step_number >= rule.first; }
    }
}

// Counted from 1, with 0 for none.
fn zone_at(point: vec2f) -> u32 {
    // Only `NONE` is so large. A branch on the uniform alone is slow on lavapipe.
    if uniforms.zone_field >= arrayLength(&fields) {
        return 0u;
    }
    let at = block_of(point);
    let block = block_at(at);
    let node = vec2u((point * (1.0 / FIELD_BLOCK) - vec2f(at)) * f32(block.cells) + 0.5);
    return u32(fields[uniforms.zone_field * uniforms.field_nodes + block.first_node + node.y * (block.cells + 1u) + node.x]);
}

// The row of someone's state for the zone that they are in, and for whether they look at their phone just now.
fn row_for_zone_and_phone(person: Person) -> u32 {
    let row = state_row(person) % uniforms.states + uniforms.states * 2u * zone_at(person.position);
    let phone = states[row].phone_use;
    let own_bits = hash(~uniforms.seed, person.id);
    let is_on_phone = (own_bits >> 1u) < phone.share && (step_number + hash(own_bits, 0u) % phone.every) % phone.every < phone.lasts;
    return row + uniforms.states * u32(is_on_phone);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    var person = people[slot];
    hold_back(&person);
    var memory = memories[slot];
    for (var transition = 0u; transition < MOST_TRANSITIONS; transition++) {
        let state = states[state_row(person)];
        var index = state.first_rule;
        while index < state.first_rule + state.rules && !holds(slot, person, memory, rules[index]) {
            index++;
        }
        if index == state.first_rule + state.rules {
            break;
        }
        let rule = rules[index];
        let start = step_number - rule.keeps_time * steps_in_state(memory, step_number);
        start_state(&memory, start, laps(memory) * rule.laps_kept + rule.laps_added);
        set_state_row(&person, rule.to);
        set_goals_reached(&person, 0u);
        person.desired_direction = vec2f();
    }
    set_state_row(&person, row_for_zone_and_phone(person));
    people[slot] = person;
    memories[slot] = memory;
}
