// Notes the goals that each person has reached, and finds their way on.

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
@group(0) @binding(9) var<storage, read_write> counters: array<AtomicCrowdCounters>;

// The direction to the goal or, if the leg's island is in the way, past its edge.
fn past_island(leg: RouteLeg, position: vec2f, goal: vec2f) -> vec2f {
    let straight = normalize_or(goal - position, vec2f());
    let to_center = leg.center - position;
    let ahead = dot(straight, to_center);
    let aside = perp_dot(straight, to_center);
    let radius = min(leg.island + 0.8, distance(goal, leg.center));
    if leg.island == 0.0 || ahead <= 0.0 || ahead >= distance(goal, position) || abs(aside) >= radius {
        return straight;
    }
    let inwards = normalize_or(to_center, vec2f());
    let sine = min(radius / length(to_center), 1.0);
    return inwards * sqrt(1.0 - sine * sine) + perp(inwards) * select(sine, -sine, aside > -0.6 * radius);
}

// Towards the goal, but bending along the nearest wall that is in the way.
fn way_by_sight(leg: RouteLeg, position: vec2f, goal: vec2f) -> Way {
    let straight = past_island(leg, position, goal);
    let remaining = distance(goal, position);
    let range = min(remaining, 1.2);
    var nearest = range;
    var normal = vec2f();
    let near = walls_near(position);
    for (var index = near.x; index < near.y; index++) {
        let wall = wall_from(index, position);
        if wall.distance < nearest && dot(wall.towards, straight) > 0.0 {
            nearest = wall.distance;
            normal = -wall.towards;
        }
    }
    // People pass with the obstacle on their left, unless the other way is clearly shorter.
    let along = select(-perp(normal), perp(normal), dot(perp(normal), straight) > -0.6);
    let bend = min(1.5 * (1.0 - nearest / max(range, 1e-6)), 1.0);
    return Way(normalize_or(straight + (along - straight) * bend, vec2f()), remaining);
}

// It is over in the step that passes the leg's bearing.
fn way_around(leg: RouteLeg, person: Person) -> Way {
    let outwards = person.position - leg.center;
    let has_passed = dot(leg.until, outwards) > 0.0 && perp_dot(leg.until, outwards) >= 0.0 && perp_dot(leg.until, outwards - person.velocity * STEP) < 0.0;
    let ahead = normalize_or(outwards * leg.turn.x + perp(outwards) * leg.turn.y, vec2f(1.0, 0.0)) * 2.0;
    return Way(way_by_sight(leg, person.position, person.position + ahead).direction, select(length(outwards) + 2.0, 0.0, has_passed));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&people) || people[slot].id == 0u {
        return;
    }
    var person = people[slot];
    let state = states[state_of(person)];
    if person.role / GLOW == COUNTED {
        atomicAdd(&counters[state.crowd].near_collisions, 1u);
    }
    while leg_of(person) < state.legs {
        let leg = legs[state.first_leg + leg_of(person)];
        var way: Way;
        if any(leg.until != vec2f()) {
            way = way_around(leg, person);
        } else if leg.field == NONE {
            way = way_by_sight(leg, person.position, 2.0 * leg.center - origin_of(person, uniforms));
        } else {
            way = way_by_field(leg.field, person.position);
        }
        let reach = leg.reach + select(REACHING_OUT * person.impatience, 0.0, leg.stay == 1u);
        // A goal that now lies behind, by less than the step was long, has been stepped over.
        let reached = way.remaining <= reach + max(-dot(person.velocity, way.direction) * STEP, 0.0);
        if leg.stay == 1u || !reached {
            // Someone who has a place of their own does not fret over a few centimetres.
            let content = reached || (leg.field == NONE && leg.stay == 1u && way.remaining < 0.5);
            person.desired_direction = select(way.direction, vec2f(), content);
            // Nobody pushes past those who got to a gathering first.
            if leg.stay == 1u && way.remaining < 2.0 {
                person.impatience = 0.0;
            }
            break;
        }
        person.role += NEXT_LEG;
    }
    if leg_of(person) == state.legs && state.leaves == 1u {
        person.id = 0u;
        atomicAdd(&counters[state.crowd].left, 1u);
        atomicMax(&counters[state.crowd].last_exit, step_number);
    }
    people[slot] = person;
}
