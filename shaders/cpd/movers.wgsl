// What a person makes of the moving obstacles near them.

// A slab as one person meets it.
struct Push {
    towards: vec2f,
    // Negative inside it.
    distance: f32,
    // How fast it moves away.
    receding: f32,
}

const NO_PUSH = Push(vec2f(), FELT, 0.0);

struct Traffic {
    wish: vec2f,
    // The two nearest.
    first: Push,
    second: Push,
    // The edge of the lane that a vehicle is about to drive through.
    lane: Push,
}

fn side_of(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

// `local` is the person's place along and across the slab.
fn push_of(slab: Slab, local: vec2f) -> Push {
    let outside = max(abs(local) - slab.half, vec2f());
    let side = vec2f(side_of(local.x), side_of(local.y));
    // Whoever is inside leaves by a long side, since the ends of a gate or a wing lie against walls.
    let towards = -rotated(normalize_or(outside * side, vec2f(0.0, side.y)), slab.axis);
    let apart = select(length(outside), abs(local.y) - slab.half.y, all(outside == vec2f()));
    return Push(towards, apart, dot(towards, slab.velocity + perp(rotated(local, slab.axis)) * slab.spin));
}

// The floor field leads through the middle of a revolving door. People make for the half that turns their way.
fn with_the_door(wing: Slab, me: Person, wish: vec2f) -> vec2f {
    let radius = 2.0 * wing.half.x;
    let to_hub = wing.centre - wing.axis * wing.half.x - me.position;
    let is_coming = dot(me.wish, to_hub) > 0.0 && abs(perp_dot(me.wish, to_hub)) < 0.8 * radius;
    if !is_coming || wing.spin == 0.0 || length(to_hub) > radius + 1.5 {
        return wish;
    }
    let side = -perp(me.wish) * side_of(wing.spin);
    return normalize_or(to_hub + (side * 0.55 + me.wish * 0.2) * radius, wish);
}

fn traffic_of(me: Person) -> Traffic {
    var traffic = Traffic(me.wish, NO_PUSH, NO_PUSH, NO_PUSH);
    for (var index = 0u; index < slab_count(); index++) {
        let slab = slabs[index];
        let offset = me.position - slab.centre;
        let local = vec2f(dot(offset, slab.axis), perp_dot(slab.axis, offset));
        let push = push_of(slab, local);
        if push.distance < traffic.first.distance {
            traffic.second = traffic.first;
            traffic.first = push;
        } else if push.distance < traffic.second.distance {
            traffic.second = push;
        }
        if slab.part_of == WING {
            traffic.wish = with_the_door(slab, me, traffic.wish);
        }
        let is_ahead = local.x > 0.0 && local.x < slab.half.x + 1.0 + WARNING * length(slab.velocity);
        let beside = abs(local.y) - slab.half.y - LANE_MARGIN;
        if slab.part_of == VEHICLE && is_ahead && beside < traffic.lane.distance {
            traffic.lane = Push(perp(slab.axis) * -side_of(local.y), beside, 0.0);
        }
    }
    return traffic;
}
