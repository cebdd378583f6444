// Takes people along the bends of a way that is not their floor field's.
// A shader that includes this has the binding `memories`.

fn follow_detour(leg: RouteLeg, slot: u32, person: ptr<function, Person>) {
    var choice = memories[slot].way_choice;
    if !has_bend(choice, 0u) || leg.field != choice.field || !is_walking(*person) || claimed_spot(memories[slot]) != NONE {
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
    person.desired_direction = normalize_or(direction, person.desired_direction);
}
