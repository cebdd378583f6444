// Takes people to the spot that they have been given at a lift, and keeps them there.

@group(0) @binding(3) var chart_cells: texture_2d<u32>;
@group(0) @binding(4) var<storage, read_write> people: array<Person>;
@group(0) @binding(5) var<storage> memories: array<Memory>;

// Takes back the step that they have just made, and moves them towards their spot. That may be on another chart.
fn ride(spot: vec2f, person: ptr<function, Person>) {
    let side = uniforms.chart_cell;
    let shift = shift_of(cell_at(spot, side), side) - shift_of(cell_at((*person).position, side), side);
    let before = (*person).position - (*person).velocity * STEP + shift;
    let moved = at_most(spot - before, CAR_SHUFFLING_SPEED * STEP);
    (*person).position = before + moved;
    (*person).velocity = select(moved / STEP, vec2f(), length(moved) < 0.01);
    (*person).desired_direction = vec2f();
    set_impatience(person, 0.0);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u || lift_phase(memories[slot].link_use) == 0u {
        return;
    }
    var person = people[slot];
    let phase = lift_phase(memories[slot].link_use);
    let spot = unpack_point(memories[slot].link_use.spot_cell, uniforms);
    if phase == RIDING_LIFT {
        ride(spot, &person);
    } else {
        let straight = normalize_or(spot - person.position, vec2f(1.0, 0.0));
        let remaining = distance(spot, person.position);
        let is_there = remaining < SPOT_RETURNING_GAP + SPOT_BRAKING_TIME * max(dot(person.velocity, straight), 0.0);
        if is_there && phase == WAITING_FOR_LIFT {
            person.desired_direction = vec2f();
        } else if !is_hidden(person.position, walls_near(person.position), straight * min(remaining, LIFT_SIGHT)) {
            person.desired_direction = straight;
        }
    }
    people[slot] = person;
}
