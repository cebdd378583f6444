// Keeps groups together, by cohesion, alignment and separation.

struct Bond {
    // In m/s².
    force: vec2f,
    // Where someone who stands looks.
    gaze: vec2f,
    // Factors on their free speed and on α.
    pace: f32,
    care: f32,
}

const NO_BOND = Bond(vec2f(), vec2f(), 1.0, 1.0);

fn bond_of(me: Person, slot: u32, state: StateRow) -> Bond {
    let group = group_of(state.crowd_slots, slot);
    var offsets = vec2f();
    var velocities = vec2f();
    var apart = vec2f();
    var count = 1.0;
    var slowest = me.free_speed;
    for (var other = group.x; other < group.y; other++) {
        let mate = before[other];
        let offset = mate.position - me.position;
        if other != slot && mate.id != 0u && length(offset) < select(IN_EARSHOT, IN_TOUCH, is_walking(me)) {
            offsets += offset;
            velocities += mate.velocity - me.velocity;
            apart -= normalize_or(offset, vec2f(1.0, 0.0)) * max(1.0 - length(offset) / ELBOW_ROOM, 0.0);
            count += 1.0;
            slowest = min(slowest, mate.free_speed);
        }
    }
    if count + state.homing == 1.0 || state.cohesion == 0.0 {
        return NO_BOND;
    }
    let inwards = normalize_or(offsets, vec2f());
    let away = length(offsets) / count;
    let jostle = apart * state.separation;
    if !is_walking(me) {
        let from_home = origin_of(me, uniforms) - me.position;
        let homewards = (from_home - at_most(from_home, 0.5)) * 2.0;
        // They form a ring.
        let pull = inwards * (away - max(0.13 * count, 0.45)) * (3.0 * state.cohesion);
        // In a gathering they make room like anyone else; anywhere else they hold their ground, short of a crush.
        return Bond(at_most(pull + jostle + homewards * state.homing, 2.0), inwards * 0.6, 1.0, select(saturate(me.density - CROWDED), 1.0, state.legs > 0u));
    }
    let pull = inwards * max(away - 0.25 * sqrt(count), 0.0) * state.cohesion;
    // Nobody turns back for the others: one ahead holds back, and one behind catches up.
    let together = slowest / max(me.free_speed, 0.01) * max(1.0 + 0.3 * dot(pull, me.desired_direction), 0.2);
    // Someone who is stuck looks to their own way first.
    let loyalty = 1.0 - me.impatience;
    let pace = 1.0 + (min(together, 1.15) - 1.0) * min(state.cohesion, 1.0) * loyalty;
    let most = 1.5 * pace * me.free_speed * loyalty;
    let sideways = clamp(dot(perp(me.desired_direction), pull + jostle + velocities / count * state.alignment), -most, most);
    return Bond(perp(me.desired_direction) * sideways, vec2f(), pace, 1.0);
}
