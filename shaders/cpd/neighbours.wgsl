// What a person makes of the neighbours that they found on the map.
//
// None of this is in the paper, whose people feel each other only through the centroid. Each rule says what it mends.

// How fast someone may move in one unit direction, in m/s.
struct SpeedLimit {
    towards: vec2f,
    speed: f32,
}

// The nearest velocity that keeps to a limit.
fn cut(limit: SpeedLimit, velocity: vec2f) -> vec2f {
    return velocity - limit.towards * max(dot(velocity, limit.towards) - limit.speed, 0.0);
}

// All that steering needs of someone's neighbours.
struct NeighbourSummary {
    // Away from collision courses; about 1 long for one that is urgent.
    dodge: vec2f,
    // Away from the impatient; about 1 long for one who is very much so, and touches.
    make_way: vec2f,
    // The mean velocity of those nearby who want to go the same way. It fades near walls.
    stream_velocity: vec2f,
    // The mean velocity of those close by who are not oncoming; and from 0 to 1, how much of them there is.
    close_velocity: vec2f,
    closeness: f32,
    // How fast those ahead are going, and how much faster that is, in m/s.
    leader_speed: f32,
    lead: f32,
    // How fast the ways of those round about run together, in radians for each metre across. Before a door it is about
    // half the reciprocal of the distance to it.
    convergence: f32,
    // The most that a neighbour passes on of their closing up.
    closing_up: f32,
    // To the left, to get past those who are slower; about 1 for one who is right ahead.
    pulling_out: f32,
    // From 0 to 1: how much they are getting past others, who are slower or only stand there.
    passing: f32,
    // The metres to the nearest wall, or `STREAM_FULL_CLEARANCE` if that is less.
    clearance: f32,
    // Whether someone who is not going the same way is close ahead.
    is_opposed: bool,
    // Whether someone who is on their way is ahead, to queue behind.
    is_queueing: bool,
    // What a near-collision in the last step sets the timer to, or 0.
    near_collision_timer: u32,
}

// The rest of the summary. An array in a struct would be copied with it.
var<private> body_limits: array<SpeedLimit, PROBE_COUNT>;
var<private> body_count: u32;

struct Neighbour {
    body: Person,
    offset: vec2f,
    distance: f32,
    // The unit direction to them.
    towards: vec2f,
    // The cosine between the two desired directions.
    agreement: f32,
    // The cosine between one's own desired direction and `towards`.
    ahead: f32,
}

fn neighbour_of(me: Person, body: Person) -> Neighbour {
    let offset = body.position - me.position;
    let apart = length(offset);
    let towards = select(-me.facing, offset / max(apart, 1e-4), apart > 1e-4);
    let way = me.desired_direction;
    return Neighbour(body, offset, apart, towards, dot(way, body.desired_direction), dot(towards, way));
}

// From 1 on the same spot to 0 at `range` metres.
fn nearness(other: Neighbour, range: f32) -> f32 {
    return max(1.0 - other.distance * (1.0 / range), 0.0);
}

// `speed` is what the person wants to walk at.
fn summarise_neighbours(me: Person, slot: u32, state: StateRow, near: vec2u, speed: f32) -> NeighbourSummary {
    var summary = NeighbourSummary();
    let overtaking = speed * OVERTAKING_SHARE / max(me.free_speed, 0.1);
    var leader_weights = PRIOR_WEIGHT;
    var stream_weights = PRIOR_WEIGHT;
    var oncoming = 0.0;
    var convergence_weights = PRIOR_WEIGHT;
    let may_pass = saturate((sensed[slot].area - PASSING_LEAST_AREA) * (1.0 / PASSING_AREA_RANGE)) * f32(motion.overtaking > 0.0);
    let stands = select(state.attention_ahead, 0.0, is_walking(me)) * may_pass;
    let freedom = saturate((sensed[slot].area - OVERTAKING_LEAST_AREA) * (1.0 / OVERTAKING_AREA_RANGE)) * may_pass;
    for (var probe = 0u; probe < PROBE_COUNT; probe++) {
        let owner = sensed[slot].neighbours[probe];
        if owner == 0u {
            break;
        }
        var body = before[owner - 1u];
        // Past a seam, it is their ghost that was found.
        body.position -= round((body.position - me.position) / uniforms.chart_cell) * uniforms.chart_cell;
        // People walk past and through those in seats, whose cones only slow them.
        let either_sits = state.is_seated + states[state_row(body)].is_seated > 0u;
        if either_sits || is_hidden(me.position, near, body.position - me.position) {
            continue;
        }
        let other = neighbour_of(me, body);
        if motion.body > 0.0 {
            body_limits[body_count] = body_limit(me, other);
            body_count++;
        }
        summary.near_collision_timer = max(summary.near_collision_timer, timer_from(me, other));

        let closing = closing_velocity(me, other, speed);
        if is_on_course(other, closing) {
            summary.dodge -= dodge(other, closing, overtaking, motion.keep_right + state.right_bias);
            summary.is_opposed |= opposes(other);
        }
        summary.is_queueing |= leads_queue(other);

        let eagerness = eagerness_to_pass(me, other) * freedom;
        summary.pulling_out += side_to_pass(other) * eagerness;
        oncoming += max(-other.agreement, 0.0);
        summary.passing += bystander_weight(other) + eagerness;

        let leading = leader_weight(other) * (1.0 - eagerness);
        summary.leader_speed += leading * dot(body.velocity, me.desired_direction);
        leader_weights += leading;
        summary.stream_velocity += body.velocity * stream_weight(other);
        stream_weights += stream_weight(other);
        let fellow_weight = max(other.agreement, 0.0) * nearness(other, CONVERGENCE_RANGE);
        summary.convergence += dot(me.desired_direction - body.desired_direction, other.towards) * fellow_weight;
        convergence_weights += other.distance * fellow_weight;
        summary.closing_up = max(summary.closing_up, closing_up_passed_on(other));
        let dragging = close_weight(other) * (1.0 - eagerness);
        summary.close_velocity += body.velocity * dragging;
        summary.closeness += dragging;
        summary.make_way += stepping_aside(other) * stands - other.towards * pressure_to_make_way(me, other);
    }
    summary.leader_speed /= leader_weights;
    summary.lead = summary.leader_speed - dot(me.velocity, me.desired_direction) * (leader_weights - PRIOR_WEIGHT) / leader_weights;
    summary.close_velocity /= max(summary.closeness, 1e-6);
    summary.closeness = min(summary.closeness, 1.0);
    summary.convergence /= convergence_weights;
    // Nobody pulls out into someone who comes the other way.
    summary.pulling_out = clamp(summary.pulling_out, -1.0, 1.0) * max(1.0 - oncoming, 0.0);
    summary.passing = min(summary.passing, 1.0) * may_pass;
    summary.clearance = STREAM_FULL_CLEARANCE;
    for (var index = near.x; index < near.y; index++) {
        summary.clearance = min(summary.clearance, wall_from(index, me.position).distance);
    }
    summary.stream_velocity *= max(summary.clearance - STREAM_LEAST_CLEARANCE, 0.0) / stream_weights;
    return summary;
}

// Keeps bodies apart, which the paper's forces alone do not. The impatient turn their shoulders and need less width.
fn body_limit(me: Person, other: Neighbour) -> SpeedLimit {
    let impatience = max(impatience_of(me), impatience_of(other.body));
    let oncoming = max(-other.agreement, 0.0);
    let squeeze = impatience * (oncoming * impatience * impatience * SQUEEZE_ONCOMING + SQUEEZE);
    let gap = other.distance - (1.0 - squeeze) * (2.0 * motion.body);
    let receding = max(dot(other.body.velocity, other.towards), 0.0);
    return SpeedLimit(other.towards, receding * RECEDING_SHARE + max(gap * (1.0 / motion.time_gap), -PARTING_SPEED));
}

// Twin of `near_collision::timer_from`.
fn timer_from(me: Person, other: Neighbour) -> u32 {
    let distance_before = length(other.offset - (other.body.velocity - me.velocity) * STEP);
    let has_closed = distance_before >= max(NEAR_COLLISION_DISTANCE, other.distance + NEAR_COLLISION_SPEED * STEP);
    let is_eastern = other.offset.x + other.offset.y * NEAR_COLLISION_TILT < 0.0;
    return select(0u, NEAR_COLLISION_STEPS - u32(is_eastern), other.distance < NEAR_COLLISION_DISTANCE && has_closed);
}

// Desired directions count as well as velocities, so that dodging works in a standstill.
fn closing_velocity(me: Person, other: Neighbour, speed: f32) -> vec2f {
    let way = me.desired_direction;
    return way * speed - other.body.velocity + (way - other.body.desired_direction) * INTENT_SPEED;
}

fn is_on_course(other: Neighbour, closing: vec2f) -> bool {
    return dot(other.towards, closing / max(length(closing), 1e-4)) > 0.0 && other.ahead >= 0.0;
}

// The side of the collision course that a neighbour is on, to step away from.
//
// Without it counterflow clogs: two who meet head-on shift each other's centroids only backwards.
fn dodge(other: Neighbour, closing: vec2f, overtaking: f32, keep_right: f32) -> vec2f {
    let closing_speed = max(length(closing), 1e-4);
    let course = closing / closing_speed;
    let miss = perp_dot(course, other.towards) * other.distance + keep_right;
    let side = clamp(miss * (1.0 / SIDE_CHOICE_WIDTH), -1.0, 1.0) * max(1.0 - abs(miss) * (1.0 / motion.berth), 0.0);
    let urgency = min(closing_speed / (other.distance + closing_speed * FORESIGHT), 1.0);
    let concern = 1.0 - max(other.agreement, 0.0) * (1.0 - overtaking);
    return perp(course) * (side * urgency * concern);
}

// From 0 to 1: how much someone wants to get past a neighbour who goes the same way. One who has nearly stopped is the
// end of a queue.
fn eagerness_to_pass(me: Person, other: Neighbour) -> f32 {
    let their_speed = dot(other.body.velocity, other.body.desired_direction);
    let gain = saturate((me.free_speed - their_speed - OVERTAKING_LEAST_GAIN) * (1.0 / OVERTAKING_GAIN_RANGE));
    let moves_on = their_speed - other.body.free_speed * QUEUEING_PACE > 0.0;
    return select(0.0, gain, moves_on && other.agreement > STREAM_COSINE);
}

// 1 to pass a neighbour on the left and −1 on the right, fading once there is room enough or they are behind.
//
// It is judged along their way, since one's own leads back to the middle of a corridor, and so straight at them.
fn side_to_pass(other: Neighbour) -> f32 {
    let their_way = other.body.desired_direction;
    let on_left = -dot(other.offset, perp(their_way));
    let in_the_way = saturate((abs(on_left) - PASSING_GAP) * (-1.0 / PASSING_FADE));
    return select(-1.0, 1.0, on_left >= 0.0) * in_the_way * saturate(dot(other.offset, their_way) * (1.0 / PASSING_FADE) + 1.0);
}

// How much a neighbour is someone who stands in the way.
fn bystander_weight(other: Neighbour) -> f32 {
    return select(max(other.ahead, 0.0) * nearness(other, STREAM_RANGE), 0.0, is_walking(other.body));
}

// Whether a neighbour is close and going another way, which is a cause for impatience.
fn opposes(other: Neighbour) -> bool {
    return other.distance < CLOSE_RANGE && other.agreement < OPPOSED_COSINE;
}

// Whether a neighbour is ahead and wants to move on. Waiting behind them is no cause for impatience.
fn leads_queue(other: Neighbour) -> bool {
    return other.ahead > AHEAD_COSINE
        && other.distance < QUEUEING_RANGE
        && dot(other.towards, other.body.desired_direction) > MOVING_ON_COSINE;
}

// How much a neighbour's speed is taken up. Without it a queue moves off only as room appears, and empties too slowly.
fn leader_weight(other: Neighbour) -> f32 {
    return max(other.ahead, 0.0) * max(other.agreement, 0.0) * nearness(other, FOLLOWING_RANGE);
}

// How much a neighbour's heading is taken up. Without it everyone in a stream crowds to the inside of a corner.
fn stream_weight(other: Neighbour) -> f32 {
    let same_way = max((other.agreement - STREAM_COSINE) * (1.0 / (1.0 - STREAM_COSINE)), 0.0);
    return same_way * nearness(other, STREAM_RANGE);
}

// Closing up spreads sideways and forwards, but not back. Without it the middle of a wide exit, where ways are
// parallel, would stay loose, and pass fewer people than its edges.
fn closing_up_passed_on(other: Neighbour) -> f32 {
    let ahead = other.ahead * other.distance;
    let kept = SPREADING_SHARE - max(max(ahead, -ahead - SPREADING_BEHIND), 0.0) * (1.0 / SPREADING_FADE);
    return select(0.0, closing_up_of(other.body) * kept, other.agreement > 0.0);
}

// How much a neighbour drags someone along. Without this viscosity a dense queue jitters.
fn close_weight(other: Neighbour) -> f32 {
    return min(other.agreement + 1.0, 1.0) * nearness(other, CLOSE_RANGE);
}

// How someone who stands steps out of the way of a neighbour who wants to walk through them; about 1 long if they touch.
fn stepping_aside(other: Neighbour) -> vec2f {
    let their_way = other.body.desired_direction;
    let heading_here = max(-dot(other.towards, their_way), 0.0);
    let beside = dot(other.offset, perp(their_way));
    let side = clamp(beside * (-1.0 / SIDE_CHOICE_WIDTH), -1.0, 1.0);
    let in_the_way = max(1.0 - abs(beside) * (1.0 / PASSAGE_HALF_WIDTH), 0.0);
    return perp(their_way) * (side * heading_here * in_the_way * nearness(other, QUEUEING_RANGE));
}

// The calm give way to the impatient, which breaks arches at doors. Of two wedged side by side, the one on the right goes first.
fn pressure_to_make_way(me: Person, other: Neighbour) -> f32 {
    let has_priority = perp_dot(me.desired_direction, other.towards) < 0.0 && other.agreement >= 0.0;
    let more_impatient = max(impatience_of(other.body) - select(impatience_of(me), 0.0, has_priority), 0.0);
    let heading_here = max(-dot(other.towards, other.body.desired_direction), 0.0);
    return more_impatient * heading_here * nearness(other, CLOSE_RANGE);
}
