// Keeps groups together, by Reynolds's cohesion, alignment and separation.
// A shader that includes this has `charts.wgsl`, and the bindings `before`, with the people as the step began, and `memories`.

// What someone's group does to them in a step.
struct GroupInfluence {
    // In m/s².
    force: vec2f,
    // Where someone who stands looks.
    gaze: vec2f,
    speed_factor: f32,
    // A factor on α, which is how much they mind their personal space.
    alpha_factor: f32,
}

const NO_INFLUENCE = GroupInfluence(vec2f(), vec2f(), 1.0, 1.0);

// Sums over the members within range of someone.
struct GroupSums {
    // With the person themselves.
    count: f32,
    offsets: vec2f,
    relative_velocities: vec2f,
    // Away from those who are too near.
    separation: vec2f,
    least_free_speed: f32,
}

// In plan, from one point of the map to another; very long between two levels.
fn offset_between(start: vec2f, end: vec2f) -> vec2f {
    let own = cell_at(start, uniforms.chart_cell);
    let other = cell_at(end, uniforms.chart_cell);
    let offset = end - start - (shift_of(other, uniforms.chart_cell) - shift_of(own, uniforms.chart_cell));
    return select(vec2f(1e6), offset, own.chart == other.chart || is_of_link(own) || is_of_link(other));
}

fn sum_group(me: Person, slot: u32, state: StateRow) -> GroupSums {
    let range = select(GROUP_STANDING_RANGE, GROUP_WALKING_RANGE, is_walking(me));
    let group = group_of(state.crowd_slots, slot);
    var sums = GroupSums(1.0, vec2f(), vec2f(), vec2f(), me.free_speed);
    for (var other = group.x; other < group.y; other++) {
        let member = before[other];
        let offset = offset_between(me.position, member.position);
        if other != slot && is_present(member) && length(offset) < range {
            sums.count += 1.0;
            sums.offsets += offset;
            sums.relative_velocities += member.velocity - me.velocity;
            sums.separation -= normalize_or(offset, vec2f(1.0, 0.0)) * max(1.0 - length(offset) / GROUP_SEPARATION_RANGE, 0.0);
            sums.least_free_speed = min(sums.least_free_speed, member.free_speed);
        }
    }
    return sums;
}

// Those who stand form a ring and face each other. `to_home` leads to where they entered.
fn standing(me: Person, to_home: vec2f, state: StateRow, sums: GroupSums) -> GroupInfluence {
    let inwards = normalize_or(sums.offsets, vec2f());
    let from_middle = length(sums.offsets) / sums.count;
    let radius = max(RING_RADIUS_EACH * sums.count, RING_LEAST_RADIUS);
    let cohesion = inwards * (from_middle - radius) * (RING_COHESION * state.cohesion);
    let homing = (to_home - at_most(to_home, HOMING_SLACK)) * HOMING_STIFFNESS;
    let force = cohesion + sums.separation * state.separation + homing * state.homing;
    // In a gathering they make room like anyone else. Anywhere else they hold their ground, short of a crush.
    let alpha_factor = select(saturate(me.density - RING_YIELDING_DENSITY), 1.0, state.legs > 0u);
    return GroupInfluence(at_most(force, RING_MOST_FORCE), inwards * RING_GAZE, 1.0, alpha_factor);
}

// Nobody turns back for the others: across their way the group is a force, and along it a change of speed.
fn walking(me: Person, state: StateRow, sums: GroupSums) -> GroupInfluence {
    let inwards = normalize_or(sums.offsets, vec2f());
    let from_middle = length(sums.offsets) / sums.count;
    let cohesion = inwards * max(from_middle - GROUP_SLACK * sqrt(sums.count), 0.0) * state.cohesion;
    let catching_up = max(1.0 + GROUP_CATCHING_UP * dot(cohesion, me.desired_direction), GROUP_LEAST_PACE);
    let group_pace = sums.least_free_speed / max(me.free_speed, 0.01) * catching_up;
    // Someone who is stuck looks to their own way first.
    let patience = 1.0 - impatience_of(me);
    let speed_factor = 1.0 + (min(group_pace, GROUP_MOST_PACE) - 1.0) * min(state.cohesion, 1.0) * patience;
    let force = cohesion + sums.separation * state.separation + sums.relative_velocities / sums.count * state.alignment;
    let left = perp(me.desired_direction);
    let most = GROUP_MOST_SWERVE * speed_factor * me.free_speed * patience;
    return GroupInfluence(left * clamp(dot(left, force), -most, most), vec2f(), speed_factor, 1.0);
}

fn group_influence(me: Person, slot: u32, state: StateRow) -> GroupInfluence {
    if state.crowd_slots.largest_group == 1u {
        return NO_INFLUENCE;
    }
    let sums = sum_group(me, slot, state);
    if sums.count + state.homing == 1.0 || state.cohesion == 0.0 {
        return NO_INFLUENCE;
    }
    if is_walking(me) {
        return walking(me, state, sums);
    }
    return standing(me, spawn_position(memories[slot], uniforms) - me.position, state, sums);
}
