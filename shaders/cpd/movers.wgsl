// What a person makes of the moving obstacles near them.

// A moving obstacle as one person meets it.
struct Push {
    towards: vec2f,
    // Negative inside it.
    distance: f32,
    // How fast it moves away.
    receding: f32,
}

const NO_PUSH = Push(vec2f(), FELT, 0.0);

struct Traffic {
    desired_direction: vec2f,
    // The two nearest.
    first: Push,
    second: Push,
    // The edge of the lane that a vehicle is about to drive through.
    lane: Push,
}

fn side_of(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

// `local` is the person's place along and across the moving obstacle.
fn push_of(obstacle: MovingObstacle, local: vec2f) -> Push {
    let outside = max(abs(local) - obstacle.half, vec2f());
    let side = vec2f(side_of(local.x), side_of(local.y));
    // Whoever is inside leaves by a long side, since the ends of a gate or a wing lie against walls.
    let towards = -rotated(normalize_or(outside * side, vec2f(0.0, side.y)), obstacle.axis);
    let apart = select(length(outside), abs(local.y) - obstacle.half.y, all(outside == vec2f()));
    return Push(towards, apart, dot(towards, obstacle.velocity + perp(rotated(local, obstacle.axis)) * obstacle.spin));
}

// The floor field leads through the middle of a revolving door. People make for the half that turns their way.
fn with_the_door(wing: MovingObstacle, me: Person, desired_direction: vec2f) -> vec2f {
    let radius = 2.0 * wing.half.x;
    let to_hub = wing.centre - wing.axis * wing.half.x - me.position;
    let is_coming = dot(me.desired_direction, to_hub) > 0.0 && abs(perp_dot(me.desired_direction, to_hub)) < 0.8 * radius;
    if !is_coming || wing.spin == 0.0 || length(to_hub) > radius + 1.5 {
        return desired_direction;
    }
    let side = -perp(me.desired_direction) * side_of(wing.spin);
    return normalize_or(to_hub + (side * 0.55 + me.desired_direction * 0.2) * radius, desired_direction);
}

fn traffic_of(me: Person) -> Traffic {
    var traffic = Traffic(me.desired_direction, NO_PUSH, NO_PUSH, NO_PUSH);
    for (var index = 0u; index < moving_obstacle_count(); index++) {
        let obstacle = moving_obstacles[index];
        let offset = me.position - obstacle.centre;
        let local = vec2f(dot(offset, obstacle.axis), perp_dot(obstacle.axis, offset));
        let push = push_of(obstacle, local);
        if push.distance < traffic.first.distance {
            traffic.second = traffic.first;
            traffic.first = push;
        } else if push.distance < traffic.second.distance {
            traffic.second = push;
        }
        if obstacle.part_of == WING {
            traffic.desired_direction = with_the_door(obstacle, me, traffic.desired_direction);
        }
        let is_ahead = local.x > 0.0 && local.x < obstacle.half.x + 1.0 + WARNING * length(obstacle.velocity);
        let beside = abs(local.y) - obstacle.half.y - LANE_MARGIN;
        if obstacle.part_of == VEHICLE && is_ahead && beside < traffic.lane.distance {
            traffic.lane = Push(perp(obstacle.axis) * -side_of(local.y), beside, 0.0);
        }
    }
    return traffic;
}
