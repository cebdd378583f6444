// How people react to gates, revolving doors and vehicles.

const NO_EDGE = ObstacleEdge(vec2f(), OBSTACLE_RANGE, 0.0);

// What the moving obstacles do to someone in a step.
struct ObstacleInfluence {
    // Their own, unless they are coming to a revolving door.
    desired_direction: vec2f,
    // The two nearest obstacles.
    nearest: ObstacleEdge,
    second: ObstacleEdge,
    // The edge of the lane that a vehicle is about to drive through.
    lane: ObstacleEdge,
}

// Keeps an edge if it is one of the two nearest.
fn add_edge(influence: ptr<function, ObstacleInfluence>, edge: ObstacleEdge) {
    if edge.distance < influence.nearest.distance {
        influence.second = influence.nearest;
        influence.nearest = edge;
    } else if edge.distance < influence.second.distance {
        influence.second = edge;
    }
}

// Whether something ahead is worth waiting for.
fn is_awaited(influence: ObstacleInfluence) -> bool {
    let way = influence.desired_direction;
    return max(dot(influence.nearest.towards, way), dot(influence.lane.towards, way)) > OBSTACLE_AHEAD_COSINE;
}

// Unlike `sign`, it is never 0.
fn side_of(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

// `local` is the person's position along and across the obstacle, from its centre.
fn edge_of(obstacle: MovingObstacle, local: vec2f) -> ObstacleEdge {
    let outside = max(abs(local) - obstacle.half_size, vec2f());
    let side = vec2f(side_of(local.x), side_of(local.y));
    // Whoever is inside leaves by a long side, since the ends of a gate or a door's wing lie against walls.
    let towards = -rotated(normalize_or(outside * side, vec2f(0.0, side.y)), obstacle.axis);
    let apart = select(length(outside), abs(local.y) - obstacle.half_size.y, all(outside == vec2f()));
    let velocity = obstacle.velocity + perp(rotated(local, obstacle.axis)) * obstacle.spin;
    return ObstacleEdge(towards, apart, dot(towards, velocity));
}

// The floor field leads through the hub of a revolving door. This leads to the half that turns their way instead.
fn direction_through_door(wing: MovingObstacle, me: Person, otherwise: vec2f) -> vec2f {
    let radius = 2.0 * wing.half_size.x;
    let to_hub = wing.centre - wing.axis * wing.half_size.x - me.position;
    let way = me.desired_direction;
    let is_coming = dot(way, to_hub) > 0.0 && abs(perp_dot(way, to_hub)) < DOOR_HEADING_SHARE * radius;
    if !is_coming || wing.spin == 0.0 || length(to_hub) > radius + DOOR_APPROACH {
        return otherwise;
    }
    let side = -perp(way) * side_of(wing.spin);
    return normalize_or(to_hub + (side * DOOR_AIM_ASIDE + way * DOOR_AIM_BEYOND) * radius, otherwise);
}

fn obstacle_influence(me: Person) -> ObstacleInfluence {
    var influence = ObstacleInfluence(me.desired_direction, NO_EDGE, NO_EDGE, NO_EDGE);
    for (var index = 0u; index < moving_obstacle_count(); index++) {
        let obstacle = moving_obstacles[index];
        let offset = me.position - obstacle.centre;
        let local = vec2f(dot(offset, obstacle.axis), perp_dot(obstacle.axis, offset));
        add_edge(&influence, edge_of(obstacle, local));
        if obstacle.part_of == PART_OF_DOOR {
            influence.desired_direction = direction_through_door(obstacle, me, influence.desired_direction);
        }
        let lane_length = obstacle.half_size.x + LANE_LEAST_LENGTH + LANE_WARNING_TIME * length(obstacle.velocity);
        let is_ahead = local.x > 0.0 && local.x < lane_length;
        let beside = abs(local.y) - obstacle.half_size.y - LANE_MARGIN;
        if obstacle.part_of == PART_OF_VEHICLE && is_ahead && beside < influence.lane.distance {
            influence.lane = ObstacleEdge(perp(obstacle.axis) * -side_of(local.y), beside, 0.0);
        }
    }
    return influence;
}
