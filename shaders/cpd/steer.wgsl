// Turns what each person senses into their move.

@group(0) @binding(3) var<uniform> motion: Motion;
@group(0) @binding(4) var<uniform> step_number: u32;
@group(0) @binding(5) var<storage> states: array<StateRow>;
@group(0) @binding(6) var<storage> sensed: array<Sensed>;
@group(0) @binding(7) var<storage> before: array<Person>;
@group(0) @binding(8) var<storage, read_write> people: array<Person>;
@group(0) @binding(9) var<storage> moving_obstacles: array<MovingObstacle>;

// From 0 in a crush to 1 with room to shuffle.
fn uncrushed(room: f32) -> f32 {
    return saturate((room - motion.crush_room) * (1.0 / (SHUFFLE_ROOM - motion.crush_room)));
}

// From 0 to 1: how far someone presses on regardless of their space.
fn insistence(me: Person, senses: Sensed) -> f32 {
    let desperation = (me.impatience - DESPERATE) * (1.0 / (1.0 - DESPERATE));
    return me.impatience * max(uncrushed(senses.area), desperation);
}

// A smooth minimum of the speed that the room allows and the free speed, as a share of the latter.
fn ease(room: f32, free_speed: f32) -> f32 {
    let allowed = max(room - motion.jam_room, 1e-3) * motion.pace;
    let a = allowed * allowed;
    let b = free_speed * free_speed;
    return allowed / sqrt(sqrt(a * a + a * b * 0.5 + b * b));
}

// The speed of shuffling, and the speed that the room ahead allows.
fn speed_for_room(me: Person, senses: Sensed) -> vec2f {
    let shuffling = uncrushed(senses.room) * motion.shuffle + insistence(me, senses) * motion.insist;
    let least = min(max(shuffling, 1.0 - motion.slowing), 1.0);
    let share = ease(senses.room, me.free_speed) / ease(senses.full_room, me.free_speed);
    return me.free_speed * vec2f(least, clamp(share, least, 1.0));
}

// How many times firmer than at 1 m² of room the centroidal force is.
fn firmness(senses: Sensed) -> f32 {
    return (1.0 / max(senses.room, LEAST_ROOM) - 1.0) * motion.firming + 1.0;
}

// α·cf + β·gf + γ·uf, without the friction in gf.
fn three_forces(me: Person, senses: Sensed, neighbours: NeighbourSummary, weights: vec3f, speed: f32) -> vec2f {
    let along = firmness(senses) * firmness(senses) * motion.stiffness;
    let swerve = firmness(senses) * motion.swerve;
    let across = select(max(along, swerve * ((IDLE_CARE - 1.0) / max(firmness(senses), 1.0) + 1.0)), swerve, is_walking(me));
    let centroidal = (senses.shift * across + me.desired_direction * (dot(senses.shift, me.desired_direction) * (along - across))) * (1.0 - insistence(me, senses));
    let heading = me.desired_direction + neighbours.stream * motion.align;
    let global_path = heading * (speed * motion.drive / max(length(heading), 1e-3));
    let resistance = me.desired_direction * max(-dot(centroidal, me.desired_direction), 0.0);
    return centroidal * weights.x + global_path * weights.y + resistance * min(weights.z, weights.x);
}

// From -1 to 1, and different for each person every 1.6 s.
fn whim(id: u32) -> f32 {
    return signed_unit(hash(hash(uniforms.seed, id), (id * 7u + step_number) >> 4u));
}

fn top_speed(me: Person) -> f32 {
    return min(me.free_speed * (1.0 + motion.hurry), select(AMBLING, TOP_SPEED, is_walking(me)));
}

// What brings someone to their distance from a moving obstacle in so many seconds.
fn kept_off(push: Push, seconds: f32) -> Bound {
    return Bound(push.towards, max((push.distance - WALL_GAP) * (1.0 / seconds), -EJECTION) + push.receding);
}

// The velocity at which force and friction would balance, cut to what the person is willing to do.
fn aim_of(me: Person, near: vec2u, senses: Sensed, neighbours: NeighbourSummary, traffic: Traffic, balance: vec2f) -> vec2f {
    // Only a crush makes walkers step back.
    let footing = saturate((senses.area - motion.crush_room) * (1.0 / FOOTING)) * (1.0 - motion.retreat);
    let standing_fast = balance + me.desired_direction * (max(-dot(balance, me.desired_direction), 0.0) * footing);
    var aim = at_most(standing_fast, top_speed(me)) + neighbours.make_way * MAKING_WAY;
    if moving_obstacle_count() > 0u {
        aim = cut(Bound(traffic.lane.towards, max(traffic.lane.distance * (1.0 / 0.3), -MAKING_WAY)), aim);
        aim = cut(kept_off(traffic.first, 0.3), cut(kept_off(traffic.second, 0.3), aim));
    }
    for (var index = near.x; index < near.y; index++) {
        let wall = wall_from(index, me.position);
        aim = cut(Bound(wall.towards, (wall.distance - WALL_GAP) * (1.0 / 0.3)), aim);
    }
    // The map's graininess is felt in proportion to the firmness, and so is what people put up with.
    let ignored = (firmness(senses) * firmness(senses) * 0.06 + 0.15) * motion.stillness;
    return aim * max(1.0 - ignored * ignored / max(dot(aim, aim), 1e-12), 0.0);
}

fn bound_of(wall: Wall) -> Bound {
    return Bound(wall.towards, (wall.distance - WALL_GAP) * (0.5 / STEP));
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

fn within_bounds(me: Person, near: vec2u, wanted: vec2f) -> vec2f {
    var velocity = wanted;
    for (var turn = 0; turn < 2; turn++) {
        for (var index = 0u; index < body_count; index++) {
            velocity = cut(bodies[index], velocity);
        }
        for (var index = near.x; index < near.y; index++) {
            velocity = cut(bound_of(wall_from(index, me.position)), velocity);
        }
    }
    velocity = at_most(velocity, max(max(top_speed(me), length(me.velocity)), 0.5));
    // One cut can undo another, but shortening the step cannot: this is what keeps people apart, and on their side of every wall.
    var excess = excess_for_walls(me, near, velocity);
    for (var index = 0u; index < body_count; index++) {
        excess = max(excess, dot(velocity, bodies[index].towards) / max(bodies[index].speed + 0.1, 1e-3));
    }
    return velocity / excess;
}

// How many times too fast a velocity is for not stepping into a moving obstacle.
fn excess_for(push: Push, velocity: vec2f) -> f32 {
    let allowed = max(push.distance * (0.5 / STEP) + max(push.receding, 0.0), 1e-6);
    return select(0.0, dot(velocity, push.towards) / allowed, push.distance > 0.0);
}

// Moving obstacles count for more than bodies, and walls for more than moving obstacles: someone caught between the two lets the moving obstacle pass through.
fn shoved(me: Person, near: vec2u, traffic: Traffic, wanted: vec2f) -> vec2f {
    var velocity = cut(kept_off(traffic.first, 2.0 * STEP), cut(kept_off(traffic.second, 2.0 * STEP), wanted));
    for (var index = near.x; index < near.y; index++) {
        velocity = cut(bound_of(wall_from(index, me.position)), velocity);
    }
    velocity = at_most(velocity, TOP_SPEED);
    let by_slabs = max(excess_for(traffic.first, velocity), excess_for(traffic.second, velocity));
    return velocity / max(excess_for_walls(me, near, velocity), by_slabs);
}

// People face the way that they mean to go, and turn at most 200° a second. Those who stand ignore small shoves.
fn turned(me: Person, velocity: vec2f, gaze: vec2f) -> vec2f {
    let heed = select(saturate(length(velocity) * 4.0 - 0.8), 1.0, is_walking(me));
    let goal = me.desired_direction * 0.6 + velocity * heed + gaze;
    let aside = perp_dot(me.facing, goal);
    let turn = select(aside, select(length(goal), -length(goal), aside < 0.0), dot(me.facing, goal) < 0.0);
    return normalize(me.facing + perp(me.facing) * clamp(turn * 0.3, -0.35, 0.35));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) thread: vec3u) {
    let slot = thread_index(thread);
    if slot >= arrayLength(&before) || before[slot].id == 0u {
        return;
    }
    var me = before[slot];
    let senses = sensed[slot];
    let state = states[state_of(me)];
    var bond = NO_BOND;
    if state.crowd_slots.most > 1u {
        bond = bond_of(me, slot, state);
    }
    let traffic = traffic_of(me);
    me.desired_direction = traffic.desired_direction;
    me.free_speed = me.free_speed * state.pace * bond.pace;
    let own = vec3f(variation(me, 0u, state.force_spread), variation(me, 1u, state.force_spread), variation(me, 2u, state.force_spread));
    let weights = vec3f(state.alpha * bond.care, state.beta, state.gamma) * own;
    let near = walls_near(me.position);

    let speeds = speed_for_room(me, senses);
    let neighbours = survey(me, slot, state.lean, near, speeds.y);
    let speed = clamp(speeds.y + neighbours.lead * motion.follow, speeds.x, me.free_speed);

    // Below β = 0.1 the drive fades but the friction stays, so that nobody coasts.
    let friction = max(weights.y, 0.1) * motion.drive;
    let dodge = at_most(neighbours.dodge - me.desired_direction * dot(neighbours.dodge, me.desired_direction), 1.0) * (motion.side_step * state.heed);
    let force = three_forces(me, senses, neighbours, weights, speed) + dodge + perp(me.desired_direction) * (whim(me.id) * me.impatience) + bond.force;
    let aim = aim_of(me, near, senses, neighbours, traffic, force / friction);
    let damping = neighbours.closeness * firmness(senses) * (1.0 - me.impatience) * motion.viscosity;
    // Verlet, with the friction taken at the new velocity so that no setting is unstable.
    let wanted = (me.velocity + (aim * friction + neighbours.drift * damping) * STEP) / ((friction + damping) * STEP + 1.0);
    var velocity = within_bounds(me, near, wanted);
    if traffic.first.distance < FELT {
        velocity = shoved(me, near, traffic, velocity);
    }

    // Waiting in a queue or for a moving obstacle is no cause for impatience; being opposed, or stuck with nobody ahead, is.
    let slow = dot(velocity, me.desired_direction) < speed * 0.3 * min(weights.y * 10.0, 1.0);
    let waits = dot(traffic.first.towards, me.desired_direction) > 0.3 || dot(traffic.lane.towards, me.desired_direction) > 0.3;
    let mood = select(-1.0, 1.0, slow && !waits && (neighbours.opposed || !neighbours.queueing));
    let density = 1.0 / max(senses.area, 0.1);
    people[slot].position = me.position + velocity * STEP;
    people[slot].velocity = velocity;
    people[slot].facing = turned(me, velocity, bond.gaze);
    people[slot].role = me.role % GLOW + max(neighbours.glow, max(me.role / GLOW, 1u) - 1u) * GLOW;
    people[slot].density = select(density, me.density + (density - me.density) * 0.2, me.density > 0.0);
    people[slot].impatience = select(0.0, saturate(me.impatience + mood * (motion.restlessness * STEP)), is_walking(me));
}
