// Turns what each person senses into their move: forces, a Verlet step, and then limits.
//
// The paper does not number its equations, so comments cite the parts of its section 3.
// `near` is always the range of `walls` that is near the person.

@group(0) @binding(3) var<uniform> motion: Motion;
@group(0) @binding(4) var<uniform> step_number: u32;
@group(0) @binding(5) var<storage> states: array<StateRow>;
@group(0) @binding(6) var<storage> sensed: array<Sensed>;
// The people as the step began.
@group(0) @binding(7) var<storage> before: array<Person>;
@group(0) @binding(8) var<storage, read_write> people: array<Person>;
@group(0) @binding(9) var<storage> memories: array<Memory>;
@group(0) @binding(10) var<storage> moving_obstacles: array<MovingObstacle>;
@group(0) @binding(11) var chart_cells: texture_2d<u32>;
// Two for each slot, in a scene with rigid bodies.
@group(0) @binding(12) var<storage> body_edges: array<ObstacleEdge>;

fn has_bodies() -> bool {
    return arrayLength(&body_edges) > 1u;
}

// From 0 in a crush to 1 with room to shuffle.
fn uncrushed(room: f32) -> f32 {
    return saturate((room - motion.crush_room) * (1.0 / (SHUFFLE_ROOM - motion.crush_room)));
}

// From 0 to 1: how far someone presses on regardless of their space.
fn insistence(me: Person, senses: Sensed) -> f32 {
    let desperation = (impatience_of(me) - DESPERATE) * (1.0 / (1.0 - DESPERATE));
    return impatience_of(me) * max(uncrushed(senses.area), desperation);
}

// It grows where ways converge, as before a door. They also do inside any narrow passage, so it fades near walls.
fn next_closing_up(neighbours: NeighbourSummary) -> f32 {
    let openness = min(neighbours.clearance * (1.0 / CONVERGENCE_CLEARANCE), 1.0);
    return max(min(neighbours.convergence, MOST_CONVERGENCE) * openness, neighbours.closing_up) * openness;
}

// The speed of shuffling, and the speed that the room ahead allows. This is the fundamental diagram of §3(b).
// `lone_share` is the `speed_share` of their whole footprint.
fn speeds_for_room(me: Person, senses: Sensed, room: f32, lone_share: f32) -> vec2f {
    let shuffling = uncrushed(room) * motion.shuffle + insistence(me, senses) * motion.insist;
    let least = min(max(shuffling, 1.0 - motion.slowing), 1.0);
    let share = speed_share(me, room) / lone_share;
    return me.free_speed * vec2f(least, clamp(share, least, 1.0));
}

// A smooth minimum of the speed that the room allows and the free speed, as a share of the latter.
fn speed_share(me: Person, room: f32) -> f32 {
    let allowed = max(room - motion.jam_room, 1e-3) * motion.pace;
    return allowed / sqrt(allowed * allowed + me.free_speed * me.free_speed);
}

// How many times firmer than at 1 m² of room the centroidal force is. Shifts shrink with the cells, so without
// this the force would fade just when it is needed.
fn firmness(senses: Sensed) -> f32 {
    return (1.0 / max(senses.room, LEAST_ROOM) - 1.0) * motion.firming + 1.0;
}

// cf = c − uc of §3(b), with one stiffness along the way and another across it. The insistent ignore it.
fn centroidal_force(me: Person, senses: Sensed, neighbours: NeighbourSummary, tolerance: f32) -> vec2f {
    let way = me.desired_direction;
    let along = firmness(senses) * firmness(senses) * motion.stiffness / (neighbours.passing * PASSING_SOFTNESS + tolerance);
    let swerve = firmness(senses) * motion.swerve / (tolerance * tolerance);
    // Those with nowhere to go mind all directions alike, and loose crowding more, or a room would never even out.
    let idle = max(along, swerve * ((IDLE_STIFFNESS - 1.0) / max(firmness(senses), 1.0) + 1.0));
    let across = select(idle, swerve, is_walking(me));
    let ahead = dot(senses.shift, way);
    // The empty ground behind a queue would draw its last rows back, and so leave it a loose rim, metres deep.
    let settling = (1.0 - states[state_row(me)].gathers) * motion.settling;
    let settled = along * (1.0 - max(1.0 - length(me.velocity) / max(me.free_speed * SETTLING_PACE, 1e-3), 0.0) * settling);
    let backwards = settled / max(1.0 - ahead * (tolerance - 1.0) * (1.0 / TOLERATED_SHIFT), 1.0);
    let nudged = select(backwards, settled * motion.nudge, ahead > 0.0);
    return (senses.shift * across + way * (ahead * (nudged - across))) * (1.0 - insistence(me, senses));
}

// gf of §3(c), bent towards the stream that someone is in, and out past the slow. Its other half, the friction, is in `verlet_step`.
fn global_path_force(me: Person, neighbours: NeighbourSummary, speed: f32) -> vec2f {
    let parallel = me.desired_direction + neighbours.stream_velocity * motion.align;
    let heading = parallel + perp(me.desired_direction) * (neighbours.pulling_out * length(parallel) * motion.overtaking);
    return heading * (speed * motion.drive / max(length(heading), 1e-3));
}

// uf of §3(c), for which the paper has no formula. It cancels the part of cf that pushes backwards.
fn resistance_force(me: Person, centroidal: vec2f) -> vec2f {
    return me.desired_direction * max(-dot(centroidal, me.desired_direction), 0.0);
}

// Not in the paper: a step across the way, out of collision courses. Without it counterflow clogs.
fn side_step_force(me: Person, neighbours: NeighbourSummary, attention_ahead: f32) -> vec2f {
    let across = neighbours.dodge - me.desired_direction * dot(neighbours.dodge, me.desired_direction);
    return at_most(across, 1.0) * (motion.side_step * attention_ahead);
}

// Not in the paper: the impatient edge sideways at random, so that no symmetry holds two people for ever.
fn wander_force(me: Person) -> vec2f {
    let period = (me.id * WANDER_PHASE_STEPS + step_number) >> WANDER_PERIOD_LOG2;
    return perp(me.desired_direction) * (signed_unit(hash(hash(uniforms.seed, me.id), period)) * impatience_of(me) * WANDER_ACCELERATION);
}

// The speed limit of §3(d), with some hurry allowed.
fn top_speed(me: Person) -> f32 {
    return min(me.free_speed * (1.0 + motion.hurry), select(AMBLING_SPEED, TOP_SPEED, is_walking(me)));
}

// The limit that closes the gap to a wall in no fewer than so many seconds.
fn wall_limit(wall: Wall, seconds: f32) -> SpeedLimit {
    return SpeedLimit(wall.towards, (wall.distance - WALL_GAP) * (1.0 / seconds));
}

// The same for a moving obstacle, relative to its own velocity.
fn obstacle_limit(edge: ObstacleEdge, seconds: f32) -> SpeedLimit {
    return SpeedLimit(edge.towards, max((edge.distance - WALL_GAP) * (1.0 / seconds), -EJECTION_SPEED) + edge.receding);
}

// Cuts `balance`, the velocity at which force and friction would cancel, to what the person is willing to do.
fn target_velocity(
    me: Person,
    near: vec2u,
    senses: Sensed,
    neighbours: NeighbourSummary,
    obstacles: ObstacleInfluence,
    balance: vec2f,
) -> vec2f {
    // Only a crush makes walkers step back. Otherwise the tail of a queue would bounce.
    let footing = saturate((senses.area - motion.crush_room) * (1.0 / FOOTING_ROOM)) * (1.0 - motion.retreat);
    let standing_fast = balance + me.desired_direction * (max(-dot(balance, me.desired_direction), 0.0) * footing);
    var velocity = at_most(standing_fast, top_speed(me)) + neighbours.make_way * MAKING_WAY_SPEED;
    if moving_obstacle_count() > 0u || has_bodies() {
        let lane_speed = max(obstacles.lane.distance * (1.0 / APPROACH_TIME), -MAKING_WAY_SPEED);
        velocity = cut(SpeedLimit(obstacles.lane.towards, lane_speed), velocity);
        velocity = cut(obstacle_limit(obstacles.second, APPROACH_TIME), velocity);
        velocity = cut(obstacle_limit(obstacles.nearest, APPROACH_TIME), velocity);
    }
    for (var index = near.x; index < near.y; index++) {
        velocity = cut(wall_limit(wall_from(index, me.position), APPROACH_TIME), velocity);
    }
    // The map's graininess would make standing people fidget. It grows with the firmness, and so does what they ignore.
    let ignored = (firmness(senses) * firmness(senses) * STILLNESS_BY_FIRMNESS + STILLNESS_BASE) * motion.stillness;
    return velocity * max(1.0 - ignored * ignored / max(dot(velocity, velocity), 1e-12), 0.0);
}

// Not in the paper: a column that is too dense to walk still moves up with those ahead. Before a door that would
// only pack it.
fn with_creep(me: Person, senses: Sensed, neighbours: NeighbourSummary, beta: f32, wanted: vec2f) -> vec2f {
    let has_room = saturate((senses.area - CREEP_LEAST_AREA) * (1.0 / CREEP_AREA_RANGE));
    let is_parallel = saturate(1.0 - neighbours.convergence * (1.0 / CREEP_MOST_CONVERGENCE));
    let fastest = has_room * is_parallel * drive_share(beta) * motion.creep;
    let speed = min((neighbours.leader_speed - CREEP_LEAST_SPEED) * CREEP_GAIN, fastest);
    return wanted + me.desired_direction * select(0.0, max(speed - dot(wanted, me.desired_direction), 0.0), speed > 0.0);
}

// From 0 to 1. Someone with hardly any drive does not expect to get anywhere.
fn drive_share(beta: f32) -> f32 {
    return min(beta * (1.0 / LEAST_FRICTION_BETA), 1.0);
}

// The new velocity, drawn towards the target and towards that of close neighbours. Both frictions are taken at
// the new velocity, so that no setting is unstable.
fn verlet_step(me: Person, senses: Sensed, neighbours: NeighbourSummary, wanted: vec2f, friction: f32) -> vec2f {
    let viscosity = neighbours.closeness * firmness(senses) * (1.0 - impatience_of(me)) * motion.viscosity * (states[state_row(me)].gathers * GATHERING_VISCOSITY + 1.0);
    let pull = wanted * friction + neighbours.close_velocity * viscosity;
    return (me.velocity + pull * STEP) / ((friction + viscosity) * STEP + 1.0);
}

// How many times too fast a velocity is for going at most half the way to any wall; at least 1.
fn excess_for_walls(me: Person, near: vec2u, velocity: vec2f) -> f32 {
    var excess = 1.0;
    for (var index = near.x; index < near.y; index++) {
        let wall = wall_from(index, me.position);
        excess = max(excess, dot(velocity, wall.towards) * (2.0 * STEP) / max(wall.distance, 1e-6));
    }
    return excess;
}

// Not in the paper, whose forces alone let people into each other and through thin walls.
fn within_limits(me: Person, near: vec2u, wanted: vec2f) -> vec2f {
    var velocity = wanted;
    for (var turn = 0u; turn < LIMIT_PASSES; turn++) {
        for (var index = 0u; index < body_count; index++) {
            velocity = cut(body_limits[index], velocity);
        }
        for (var index = near.x; index < near.y; index++) {
            velocity = cut(wall_limit(wall_from(index, me.position), 2.0 * STEP), velocity);
        }
    }
    velocity = at_most(velocity, max(max(top_speed(me), length(me.velocity)), LEAST_SPEED_LIMIT));
    // One cut can undo another, but shortening the step cannot. This is what keeps people on their side of every wall.
    var excess = excess_for_walls(me, near, velocity);
    for (var index = 0u; index < body_count; index++) {
        excess = max(excess, dot(velocity, body_limits[index].towards) / max(body_limits[index].speed + BODY_TOLERANCE, 1e-3));
    }
    return velocity / excess;
}

// How many times too fast a velocity is for not stepping into a moving obstacle.
fn excess_for_obstacle(edge: ObstacleEdge, velocity: vec2f) -> f32 {
    let allowed = max(edge.distance * (0.5 / STEP) + max(edge.receding, 0.0), 1e-6);
    return select(0.0, dot(velocity, edge.towards) / allowed, edge.distance > 0.0);
}

// Moving obstacles override bodies, and walls override them: one passes through someone whom it pins to a wall.
fn pushed_by_obstacles(me: Person, near: vec2u, obstacles: ObstacleInfluence, wanted: vec2f) -> vec2f {
    var velocity = cut(obstacle_limit(obstacles.second, 2.0 * STEP), wanted);
    velocity = cut(obstacle_limit(obstacles.nearest, 2.0 * STEP), velocity);
    for (var index = near.x; index < near.y; index++) {
        velocity = cut(wall_limit(wall_from(index, me.position), 2.0 * STEP), velocity);
    }
    velocity = at_most(velocity, TOP_SPEED);
    let excess = max(excess_for_obstacle(obstacles.nearest, velocity), excess_for_obstacle(obstacles.second, velocity));
    return velocity / max(excess_for_walls(me, near, velocity), excess);
}

// It grows in those who are slow and opposed, or slow with nobody ahead. Waiting in a queue or for a gate is no cause.
fn next_impatience(
    me: Person,
    neighbours: NeighbourSummary,
    waits: bool,
    velocity: vec2f,
    speed: f32,
    beta: f32,
) -> f32 {
    let way = me.desired_direction;
    let has_cause = !waits && (neighbours.is_opposed || !neighbours.is_queueing);
    let is_slow = dot(velocity, way) < speed * BLOCKED_SHARE * drive_share(beta);
    let change = select(-1.0, 1.0, is_slow && has_cause);
    return select(0.0, saturate(impatience_of(me) + change * (motion.restlessness * STEP)), is_walking(me));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&before) || before[slot].id == 0u {
        return;
    }
    var me = before[slot];
    let senses = sensed[slot];
    let state = states[state_row(me)];
    let group = group_influence(me, slot, state);
    var obstacles = obstacle_influence(me);
    let waits = is_awaited(obstacles);
    if has_bodies() {
        add_edge(&obstacles, body_edges[2u * slot]);
        add_edge(&obstacles, body_edges[2u * slot + 1u]);
    }
    me.desired_direction = obstacles.desired_direction;
    me.free_speed = me.free_speed * state.pace * ground_pace(me) * group.speed_factor;
    let alpha = state.alpha * group.alpha_factor * trait_factor(me, ALPHA_TRAIT, state.force_spread);
    let beta = state.beta * trait_factor(me, BETA_TRAIT, state.force_spread);
    let gamma = state.gamma * trait_factor(me, GAMMA_TRAIT, state.force_spread);
    let near = walls_near(me.position);

    let lone_share = speed_share(me, senses.full_room);
    let neighbours = summarise_neighbours(me, slot, state, near, speeds_for_room(me, senses, senses.room, lone_share).y);
    let closing_up = next_closing_up(neighbours);
    // How many times more than it is their room counts for them.
    let tolerance = closing_up * state.urgency * motion.closing_up + neighbours.passing * PASSING_ROOM + 1.0;
    let speeds = speeds_for_room(me, senses, senses.room * tolerance, lone_share);
    let friction = max(beta, LEAST_FRICTION_BETA) * motion.drive;
    // Following faster than in one step would overshoot.
    let follow = min(1.0 / (friction * STEP), motion.follow);
    let speed = clamp(speeds.y + neighbours.lead * follow, speeds.x, me.free_speed);

    // The net force of §3(d): α·cf + β·gf + γ·uf. Capping γ at α keeps resistance from becoming a push forwards.
    let centroidal = centroidal_force(me, senses, neighbours, tolerance);
    let force = centroidal * alpha
        + global_path_force(me, neighbours, speed) * beta
        + resistance_force(me, centroidal) * min(gamma, alpha)
        + side_step_force(me, neighbours, state.attention_ahead)
        + wander_force(me)
        + group.force;

    let wanted = with_creep(me, senses, neighbours, beta, target_velocity(me, near, senses, neighbours, obstacles, force / friction));
    var velocity = within_limits(me, near, verlet_step(me, senses, neighbours, wanted, friction));
    if obstacles.nearest.distance < OBSTACLE_RANGE {
        velocity = pushed_by_obstacles(me, near, obstacles, velocity);
    }

    set_near_collision_timer(&me, max(neighbours.near_collision_timer, max(near_collision_timer(me), 1u) - 1u));
    smooth_density(&me, 1.0 / max(senses.area, LEAST_AREA));
    var moved = me;
    moved.velocity = velocity;
    advance_gait(&moved, neighbours.clearance * state.sways);
    // Field by field, since the desired direction and the free speed of `me` hold only for this step.
    people[slot].position = me.position + velocity * STEP;
    people[slot].velocity = velocity;
    people[slot].facing = turned(me.facing, me.desired_direction, velocity, group.gaze, !is_walking(me));
    people[slot].status = me.status;
    people[slot].body_status = moved.body_status;
    people[slot].density = me.density;
    people[slot].mood = mood_of(next_impatience(me, neighbours, waits, velocity, speed, beta), closing_up);
}
