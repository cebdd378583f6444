// Keeps people from crossing one-way lines backwards. A shader that includes this has the binding `one_ways`.

// Cuts the step that someone has just made.
fn hold_back(person: ptr<function, Person>) {
    for (var index = 0u; index < arrayLength(&one_ways); index++) {
        let before = (*person).position - (*person).velocity * STEP;
        let line = wall_between(one_ways[index].start - before, one_ways[index].end - before);
        // A scene without lines has one of no length, which nobody is beyond.
        if perp_dot(line.start, line.end) >= 0.0 || line.distance > 1.0 || all(line.start == line.end) {
            continue;
        }
        let outwards = -line.towards;
        // Those who are leaving anyway need no push, which could take them towards a wall.
        let wants_back = dot((*person).desired_direction, outwards) < 0.0;
        let least_speed = min((WALL_GAP - line.distance) / STEP, select(0.0, ONE_WAY_CLEARING_SPEED, wants_back));
        let correction = outwards * max(least_speed - dot((*person).velocity, outwards), 0.0);
        (*person).velocity += correction;
        (*person).position += correction * STEP;
    }
}
