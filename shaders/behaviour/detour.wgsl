// Takes people along the bends of a way that is not their floor field's.

@group(0) @binding(3) var<storage> legs: array<RouteLeg>;
@group(0) @binding(4) var<storage> states: array<StateRow>;
@group(0) @binding(5) var<storage, read_write> people: array<Person>;
@group(0) @binding(6) var<storage, read_write> memories: array<Memory>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u || !has_bend(memories[slot].way_choice, 0u) {
        return;
    }
    let person = people[slot];
    var choice = memories[slot].way_choice;
    let state = states[state_row(person)];
    if goals_reached(person) >= state.legs || legs[state.first_leg + goals_reached(person)].field != choice.field {
        return;
    }
    if !is_walking(person) || claimed_spot(memories[slot]) != NONE {
        return;
    }
    var aim = bend_of(choice, uniforms, 0u);
    let next = bend_of(choice, uniforms, 1u);
    let offset = person.position - aim;
    let is_past = has_bend(choice, 1u) && dot(offset, next - aim) > 0.0;
    if length(offset) < select(BEND_REACH, BEND_PASSING, is_past) {
        aim = select(person.position + person.desired_direction, next, has_bend(choice, 1u));
        drop_first_bend(&choice);
        memories[slot].way_choice = choice;
    }
    var direction = aim - person.position;
    var nearest = Wall(vec2f(), vec2f(), vec2f(), SLIDING_DISTANCE);
    let near = walls_near(person.position);
    for (var index = near.x; index < near.y; index++) {
        let wall = wall_from(index, person.position);
        if wall.distance < nearest.distance {
            nearest = wall;
        }
    }
    direction -= nearest.towards * max(dot(direction, nearest.towards), 0.0);
    people[slot].desired_direction = normalize_or(direction, person.desired_direction);
}
