// Takes people to the seat or the standing spot that they have claimed, and keeps them there.
// A shader that includes this has the bindings `memories` and `spots`.

// Takes back the step that they have just made, and moves them into the seat instead.
fn sit(seat: Spot, person: ptr<function, Person>) {
    let to_seat = seat.position - ((*person).position - (*person).velocity * STEP);
    let moved = at_most(to_seat, SITTING_SPEED * STEP);
    (*person).position = seat.position - (to_seat - moved);
    (*person).velocity = select(moved / STEP, vec2f(), length(moved) < 0.01);
    // A nudge to the side turns even someone who faces exactly the other way.
    let facing = (*person).facing;
    let towards = select(seat.facing, perp(facing), dot(facing, seat.facing) < -0.9);
    (*person).facing = normalize(mix(facing, towards, SITTING_TURN));
    (*person).desired_direction = vec2f();
    set_impatience(person, 0.0);
}

fn walk_to(leg: RouteLeg, spot: Spot, person: ptr<function, Person>) {
    let me = *person;
    let offset = spot.position - me.position;
    let straight = normalize_or(offset, vec2f(1.0, 0.0));
    let braking = SPOT_STOPPING_GAP + SPOT_BRAKING_TIME * max(dot(me.velocity, straight), 0.0);
    let reach = select(max(braking, SPOT_REACH), select(SPOT_RETURNING_GAP, braking, is_walking(me)), leg.spot_use == STANDING);
    let is_near = length(offset) < reach + IMPATIENT_REACH * impatience_of(me);
    if is_near && !is_hidden(me.position, walls_near(me.position), offset) {
        (*person).desired_direction = vec2f();
        if leg.spot_use != STANDING {
            reach_goal(person);
        }
        return;
    }
    let way = way_by_field(field_for(me, spot.field, uniforms), me.position);
    if way.remaining <= PATCH_REACH {
        (*person).desired_direction = along_walls(me.position, straight, length(offset));
    } else {
        (*person).desired_direction = way.direction;
    }
}

// For someone who has no spot: yet, or because the goal is full. They may wait out their time beside a place, but not beside seats.
fn approach(leg: RouteLeg, person: ptr<function, Person>, memory: Memory) {
    let way = way_by_field(field_for(*person, leg.field, uniforms), (*person).position);
    let number = overflow_number(memory);
    let gap = select(OVERFLOW_LEAST_GAP + OVERFLOW_GAP * sqrt(f32(number)), ARRIVAL, number == NONE);
    // Those who stand do not set off again for every small shove.
    let is_there = way.remaining <= gap + select(SPOT_RETURNING_GAP, 0.0, is_walking(*person));
    (*person).desired_direction = select(way.direction, vec2f(), is_there);
    if is_there && number != NONE && leg.spot_use == GOING_TO_STAND {
        reach_goal(person);
    }
}

// Reaching a spot, or losing a seat, counts as reaching a goal.
fn keep_to_spot(leg: RouteLeg, slot: u32, person: ptr<function, Person>) {
    let claimed = claimed_spot(memories[slot]);
    let has_spot = claimed - leg.first_spot < leg.spots;
    let spot = spots[select(0u, claimed, has_spot)];
    if leg.spot_use == SEATED {
        if has_spot && distance(spot.position, person.position) < SEAT_LOST_DISTANCE {
            sit(spot, person);
        } else {
            reach_goal(person);
        }
    } else if has_spot {
        walk_to(leg, spot, person);
    } else if leg.spot_use == STANDING {
        person.desired_direction = vec2f();
    } else {
        approach(leg, person, memories[slot]);
    }
}
