// Notes the goals that each person has reached, and finds the direction to the next. Then it lets `spots` and `detour` change that.

override HAS_SPOTS: bool;
override HAS_DETOURS: bool;

struct AtomicCrowdCounters {
    entered: u32,
    left: atomic<u32>,
    last_exit: atomic<u32>,
    cursor: u32,
    near_collisions: atomic<u32>,
}

@group(0) @binding(5) var<uniform> step_number: u32;
@group(0) @binding(6) var<storage> legs: array<RouteLeg>;
@group(0) @binding(7) var<storage> states: array<StateRow>;
@group(0) @binding(8) var<storage, read_write> people: array<Person>;
@group(0) @binding(9) var<storage, read_write> memories: array<Memory>;
@group(0) @binding(10) var<storage, read_write> counters: array<AtomicCrowdCounters>;
@group(0) @binding(11) var<storage> spots: array<Spot>;

// The direction to the goal or, if the leg's island is in the way, the tangent past its edge.
fn past_island(leg: RouteLeg, position: vec2f, goal: vec2f) -> vec2f {
    let straight = normalize_or(goal - position, vec2f());
    let to_center = leg.center - position;
    let ahead = dot(straight, to_center);
    let aside = perp_dot(straight, to_center);
    let radius = min(leg.island + ISLAND_MARGIN, distance(goal, leg.center));
    if leg.island == 0.0 || ahead <= 0.0 || ahead >= distance(goal, position) || abs(aside) >= radius {
        return straight;
    }
    let inwards = normalize_or(to_center, vec2f());
    let sine = min(radius / length(to_center), 1.0);
    return inwards * sqrt(1.0 - sine * sine) + perp(inwards) * select(sine, -sine, aside > -OTHER_SIDE_SINE * radius);
}

// Towards a goal that has no floor field.
fn way_by_sight(leg: RouteLeg, position: vec2f, goal: vec2f) -> Way {
    let remaining = distance(goal, position);
    return Way(along_walls(position, past_island(leg, position, goal), remaining), remaining);
}

// Round the leg's centre. Nothing remains of it in the step that passes the leg's bearing.
fn way_around(leg: RouteLeg, person: Person) -> Way {
    let outwards = person.position - leg.center;
    let has_passed = dot(leg.until, outwards) > 0.0
        && perp_dot(leg.until, outwards) >= 0.0
        && perp_dot(leg.until, outwards - person.velocity * STEP) < 0.0;
    let ahead = normalize_or(rotated(leg.turn, outwards), vec2f(1.0, 0.0)) * CIRCLING_LOOKAHEAD;
    let direction = way_by_sight(leg, person.position, person.position + ahead).direction;
    return Way(direction, select(length(outwards) + CIRCLING_LOOKAHEAD, 0.0, has_passed));
}

fn way_of(leg: RouteLeg, person: Person, slot: u32) -> Way {
    if any(leg.until != vec2f()) {
        return way_around(leg, person);
    }
    if leg.field == NONE {
        return way_by_sight(leg, person.position, 2.0 * leg.center - spawn_position(memories[slot], uniforms));
    }
    return way_by_field(field_for(person, leg.field, uniforms), person.position);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    var person = people[slot];
    let state = states[state_row(person)];
    if near_collision_timer(person) == NEAR_COLLISION_STEPS {
        atomicAdd(&counters[state.crowd].near_collisions, 1u);
    }
    while goals_reached(person) < state.legs {
        let leg = legs[state.first_leg + goals_reached(person)];
        if leg.spot_use > 0u {
            break;
        }
        let way = way_of(leg, person, slot);
        let stays = leg.stay == 1u;
        let crowding = saturate((person.density - PASSING_DENSITY) * (1.0 / PASSING_DENSITY_RANGE));
        let reach = leg.reach + leg.passing * crowding + select(IMPATIENT_REACH * impatience_of(person), 0.0, stays);
        // A goal that now lies behind, by less than the step was long, has been stepped over.
        let overshoot = max(-dot(person.velocity, way.direction) * STEP, 0.0);
        let is_reached = way.remaining <= reach + overshoot;
        if stays || !is_reached {
            let is_content = is_reached || (stays && leg.field == NONE && way.remaining < STAYING_TOLERANCE);
            person.desired_direction = select(way.direction, vec2f(), is_content);
            // Nobody pushes past those who got to a gathering first.
            if stays && way.remaining < NEAR_GOAL {
                set_impatience(&person, 0.0);
            }
            break;
        }
        reach_goal(&person);
    }
    if goals_reached(person) == state.legs && state.leaves == 1u {
        person.id = 0u;
        atomicAdd(&counters[state.crowd].left, 1u);
        atomicMax(&counters[state.crowd].last_exit, step_number);
    }
    if HAS_SPOTS && goals_reached(person) < state.legs && legs[state.first_leg + goals_reached(person)].spot_use > 0u {
        keep_to_spot(legs[state.first_leg + goals_reached(person)], slot, &person);
    }
    if HAS_DETOURS && goals_reached(person) < state.legs {
        follow_detour(legs[state.first_leg + goals_reached(person)], slot, &person);
    }
    people[slot] = person;
}
