// Moves people from state to state, and picks the row for their zone and their phone.

@group(0) @binding(5) var<uniform> step_number: u32;
@group(0) @binding(6) var<storage> rules: array<Rule>;
@group(0) @binding(7) var<storage> states: array<StateRow>;
@group(0) @binding(8) var<storage, read_write> people: array<Person>;

// A group draws as one, though its people enter a state in different steps.
fn lot_of(slot: u32, person: Person, rule: Rule) -> u32 {
    let crowd_slots = states[state_of(person)].crowd_slots;
    let first = person.id - (slot - group_of(crowd_slots, slot).x) * crowd_slots.id_stride;
    let occasion = select(person.memory, person.memory / LAP, crowd_slots.most > 1u);
    return hash(hash(hash(uniforms.seed, first), occasion), rule.salt);
}

fn holds(slot: u32, person: Person, rule: Rule) -> bool {
    let lot = lot_of(slot, person, rule);
    switch rule.test {
        case AFTER: { return (step_number - person.memory) % LAP >= rule.first + lot % rule.second; }
        case CHANCE: { return (hash(lot, step_number) >> 1u) < rule.first; }
        case LOT: { return (lot >> 1u) < rule.first; }
        case ARRIVED: { return leg_of(person) == states[state_of(person)].legs && person.memory / LAP >= rule.first; }
        case CALLED: { return leg_of(person) > 0u; }
        case INSIDE, OUTSIDE: { return (way_by_field(rule.first, person.position).remaining <= ARRIVAL) == (rule.test == INSIDE); }
        case DENSER: { return person.density > bitcast<f32>(rule.first); }
        case LOOSER: { return person.density < bitcast<f32>(rule.first); }
        case SIGNAL: { return step_number % rule.first >= (rule.second & 0xffffu) && step_number % rule.first < (rule.second >> 16u); }
        // Only the other models have balls.
        case BALL_IN: { return false; }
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

fn row_for_the_moment(person: Person) -> u32 {
    let row = state_of(person) % uniforms.states + uniforms.states * 2u * zone_at(person.position);
    let phones = states[row].phones;
    let own = hash(~uniforms.seed, person.id);
    let looks = (own >> 1u) < phones.share && (step_number + hash(own, 0u) % phones.every) % phones.every < phones.lasts;
    return row + uniforms.states * u32(looks);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    var person = people[slot];
    for (var hop = 0u; hop < HOPS; hop++) {
        let state = states[state_of(person)];
        var index = state.first_rule;
        while index < state.first_rule + state.rules && !holds(slot, person, rules[index]) {
            index++;
        }
        if index == state.first_rule + state.rules {
            break;
        }
        let rule = rules[index];
        let laps = min(person.memory / LAP * rule.laps_kept + rule.laps_added, 0xffffffffu / LAP);
        person.role = person.role / GLOW * GLOW + rule.to;
        person.memory = laps * LAP + step_number % LAP;
        person.desired_direction = vec2f();
    }
    person.role = person.role / NEXT_LEG * NEXT_LEG + row_for_the_moment(person);
    people[slot] = person;
}
