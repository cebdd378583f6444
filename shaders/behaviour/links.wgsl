// What stairs, ramps and escalators do to someone who has just moved.

@group(0) @binding(0) var<uniform> uniforms: SceneUniforms;
@group(0) @binding(1) var chart_cells: texture_2d<u32>;
@group(0) @binding(2) var<storage> flights: array<Flight>;
@group(0) @binding(3) var<storage> seams: array<Seam>;
@group(0) @binding(4) var<storage> states: array<StateRow>;
@group(0) @binding(5) var<storage, read_write> people: array<Person>;
@group(0) @binding(6) var<storage, read_write> memories: array<Memory>;

// The shift of the seam that a point is nearest to or farthest past, of those that it lies between so many metres past; or zero.
// With `reaches_back`, the least is how far the other chart has ground.
fn shift_of_seam(point: vec2f, reaches_back: bool) -> vec2f {
    let range = unpacked_range(cell_at(point, uniforms.chart_cell).seams);
    var deepest = -1e3;
    var shift = vec2f();
    for (var index = range.x; index < range.y; index++) {
        let seam = seams[index];
        let depth = dot(seam.onwards, point - seam.middle);
        let is_within = abs(perp_dot(seam.onwards, point - seam.middle)) <= seam.half_width && depth <= seam.depth_beyond;
        if is_within && depth > max(deepest, select(SEAM_LEEWAY, -seam.depth_before, reaches_back)) {
            deepest = depth;
            shift = seam.shift;
        }
    }
    return shift;
}

// Changes the step that they have just made to one on a moving belt. Gives their pace.
fn ride(flight: Flight, person: ptr<function, Person>) -> f32 {
    let me = *person;
    let walks = f32(hash(hash(uniforms.seed, me.id), WALKER_SALT) >> 8u) / 16777216.0 < flight.walkers;
    let along = dot(me.velocity, flight.along);
    let aside = (me.velocity - flight.along * along) * select(STANDING_SWAY, 1.0, walks);
    let velocity = aside + flight.along * select(flight.belt_speed, max(along, flight.belt_speed), walks);
    (*person).position += (velocity - me.velocity) * STEP;
    (*person).velocity = velocity;
    set_impatience(person, 0.0);
    let free_speed = me.free_speed * states[state_row(me)].pace;
    return flight.belt_speed / max(free_speed, 0.1) + select(0.0, flight.pace_along, walks);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    var person = people[slot];
    let link_use = memories[slot].link_use;
    let found = flight_at(cell_at(person.position, uniforms.chart_cell), person.position);
    var pace = 1.0;
    var is_on_belt = false;
    if found.index != NONE {
        let flight = flights[found.index];
        if is_deferring(link_use) {
            pace = DEFERRING_PACE;
        } else if flight.belt_speed > 0.0 && !is_belt_stopped(link_use) {
            is_on_belt = true;
            pace = ride(flight, &person);
        } else {
            pace = select(flight.pace_against, flight.pace_along, dot(person.desired_direction, flight.along) >= 0.0);
            pace += select(0.0, (1.0 - pace) * LANDING_RECOVERY, found.distance > 0.0);
        }
    }
    let shift = shift_of_seam(person.position, false);
    if any(shift != vec2f()) {
        person.position += shift;
        memories[slot].way_choice = shifted(memories[slot].way_choice, uniforms, shift);
    }
    let is_step_free = states[state_row(person)].is_step_free == 1u || prefers_lift(link_use);
    set_link_status(&person, pace, is_step_free, vec2i(round(shift_of_seam(person.position, true) / uniforms.chart_cell)));
    set_carried(&person, is_on_belt);
    people[slot] = person;
}
