// Moves people from state to state.

@group(0) @binding(5) var<uniform> step_number: u32;
@group(0) @binding(6) var<storage> rules: array<Rule>;
@group(0) @binding(7) var<storage> crowds: array<CrowdRow>;
@group(0) @binding(8) var<storage, read_write> people: array<Person>;

fn holds(person: Person, index: u32) -> bool {
    let rule = rules[index];
    let lot = hash(hash(hash(stage.seed, person.id), person.memory), state_of(person));
    switch rule.test {
        case AFTER: { return (step_number - person.memory) % LAP >= rule.first + hash(lot, index) % rule.second; }
        case CHANCE: { return (hash(hash(lot, index), step_number) >> 1u) < rule.first; }
        case LOT: { return (lot >> 1u) < rule.first; }
        case ARRIVED: { return person.role / NEXT_LEG == crowds[state_of(person)].legs && person.memory / LAP >= rule.first; }
        case INSIDE, OUTSIDE: { return (way_by_field(rule.first, person.position).remaining <= ARRIVAL) == (rule.test == INSIDE); }
        case DENSER: { return person.density > bitcast<f32>(rule.first); }
        case LOOSER: { return person.density < bitcast<f32>(rule.first); }
        default: { return step_number >= rule.first; }
    }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    var person = people[slot];
    for (var hop = 0u; hop < HOPS; hop++) {
        let row = crowds[state_of(person)];
        var index = row.first_rule;
        while index < row.first_rule + row.rules && !holds(person, index) {
            index++;
        }
        if index == row.first_rule + row.rules {
            return;
        }
        let rule = rules[index];
        let laps = min(person.memory / LAP * rule.laps_kept + rule.laps_added, 0xffffffffu / LAP);
        person.role = rule.to;
        person.memory = laps * LAP + step_number % LAP;
        person.wish = vec2f();
        person.free_speed *= rule.pace;
        people[slot] = person;
    }
}
