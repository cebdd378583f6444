// What a person makes of the neighbours that they found on the map.

// A bound on how fast one may move in one direction.
struct Bound {
    towards: vec2f,
    speed: f32,
}

fn cut(bound: Bound, velocity: vec2f) -> vec2f {
    return velocity - bound.towards * max(dot(velocity, bound.towards) - bound.speed, 0.0);
}

struct NeighbourSummary {
    // Away from collision courses; about 1 long for one that is urgent.
    dodge: vec2f,
    // Away from the impatient, likewise.
    make_way: vec2f,
    // The mean velocity of those nearby who want to go the same way. It fades near walls, where the route must be kept to.
    stream: vec2f,
    // The mean velocity of those close by who are not oncoming, and from 0 to 1 how much of them there is.
    drift: vec2f,
    closeness: f32,
    // How much faster those ahead are going.
    lead: f32,
    // Whether someone who is not going the same way is close ahead.
    opposed: bool,
    // Whether someone who is on their way is ahead, to queue behind.
    queueing: bool,
    // What a near-collision in the last step makes of their glow, or 0.
    glow: u32,
}

// Filled by `survey`.
var<private> bodies: array<Bound, PROBE_COUNT>;
var<private> body_count: u32;

// The impatient turn their shoulders and need less width, most of all to pass someone oncoming.
fn body(me: Person, other: Person, towards: vec2f, apart: f32) -> Bound {
    let impatience = max(me.impatience, other.impatience);
    let squeeze = impatience * (max(-dot(me.desired_direction, other.desired_direction), 0.0) * impatience * impatience * 0.5 + 0.15);
    let gap = apart - (1.0 - squeeze) * (2.0 * motion.body);
    return Bound(towards, max(dot(other.velocity, towards), 0.0) * TRUST + max(gap * (1.0 / motion.time_gap), -0.1));
}

// `speed` is what the person wants to walk at.
fn survey(me: Person, slot: u32, lean: f32, near: vec2u, speed: f32) -> NeighbourSummary {
    var neighbours = NeighbourSummary();
    let overtaking = speed * OVERTAKING / max(me.free_speed, 0.1);
    var leaders = 0.3;
    var fellows = 0.3;
    for (var probe = 0u; probe < PROBE_COUNT; probe++) {
        let owner = sensed[slot].neighbours[probe];
        if owner == 0u {
            break;
        }
        let other = before[owner - 1u];
        let offset = other.position - me.position;
        if is_hidden(me.position, near, offset) {
            continue;
        }
        let apart = length(offset);
        let towards = select(-me.facing, offset / max(apart, 1e-4), apart > 1e-4);
        let agreement = dot(me.desired_direction, other.desired_direction);
        let ahead = dot(towards, me.desired_direction);
        if motion.body > 0.0 {
            bodies[body_count] = body(me, other, towards, apart);
            body_count++;
        }
        let was_apart = length(offset - (other.velocity - me.velocity) * STEP);
        if apart < BRUSH && was_apart >= max(BRUSH, apart + JOLT * STEP) {
            neighbours.glow = max(neighbours.glow, COUNTED - u32(offset.x + offset.y * 0.001 < 0.0));
        }

        let closing = me.desired_direction * speed - other.velocity + (me.desired_direction - other.desired_direction) * INTENT;
        let closing_speed = max(length(closing), 1e-4);
        let course = closing / closing_speed;
        if dot(towards, course) > 0.0 && ahead >= 0.0 {
            let miss = perp_dot(course, towards) * apart + (motion.keep_right + lean);
            let side = clamp(miss * 20.0, -1.0, 1.0) * max(1.0 - abs(miss) * (1.0 / motion.berth), 0.0);
            let urgency = min(closing_speed / (apart + closing_speed * FORESIGHT), 1.0);
            let concern = 1.0 - max(agreement, 0.0) * (1.0 - overtaking);
            neighbours.dodge -= perp(course) * (side * urgency * concern);
            neighbours.opposed |= apart < IN_THE_WAY && agreement < 0.1;
        }
        neighbours.queueing |= ahead > 0.5 && apart < QUEUEING && dot(towards, other.desired_direction) > 0.2;

        let leading = max(ahead, 0.0) * max(agreement, 0.0) * max(1.0 - apart * (1.0 / FOLLOWING), 0.0);
        neighbours.lead += leading * dot(other.velocity - me.velocity, me.desired_direction);
        leaders += leading;
        let fellowship = max(agreement * 4.0 - 3.0, 0.0) * max(1.0 - apart * 0.5, 0.0);
        neighbours.stream += other.velocity * fellowship;
        fellows += fellowship;
        let close = min(agreement + 1.0, 1.0) * max(1.0 - apart * (1.0 / IN_THE_WAY), 0.0);
        neighbours.drift += other.velocity * close;
        neighbours.closeness += close;

        // Of two who are wedged side by side, the one on the right goes first.
        let has_way = perp_dot(me.desired_direction, towards) < 0.0 && agreement >= 0.0;
        let insistence = max(other.impatience - select(me.impatience, 0.0, has_way), 0.0) * max(-dot(towards, other.desired_direction), 0.0);
        neighbours.make_way -= towards * (insistence * max(1.0 - apart * (1.0 / IN_THE_WAY), 0.0));
    }
    neighbours.lead /= leaders;
    neighbours.drift /= max(neighbours.closeness, 1e-6);
    neighbours.closeness = min(neighbours.closeness, 1.0);
    var clearance = 1.5;
    for (var index = near.x; index < near.y; index++) {
        clearance = min(clearance, wall_from(index, me.position).distance);
    }
    neighbours.stream *= max(clearance - 0.5, 0.0) / fellows;
    return neighbours;
}
