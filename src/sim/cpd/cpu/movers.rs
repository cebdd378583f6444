//! What a person makes of the moving obstacles near them. Twin of `movers.wgsl`.

use glam::Vec2;

use crate::{
    sim::{Person, cpd::shoving::*},
    world::{MovingObstacle, VEHICLE, WING},
};

/// A moving obstacle as one person meets it.
#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct Push {
    pub towards: Vec2,
    /// Negative inside it.
    pub distance: f32,
    /// How fast it moves away.
    pub receding: f32,
}

const NO_PUSH: Push = Push { towards: Vec2::ZERO, distance: FELT, receding: 0.0 };

pub(in crate::sim) struct Traffic {
    pub desired_direction: Vec2,
    /// The two nearest.
    pub pushes: [Push; 2],
    /// The edge of the lane that a vehicle is about to drive through.
    pub lane: Push,
}

/// `local` is the person's place along and across the moving obstacle.
fn push_of(obstacle: &MovingObstacle, local: Vec2) -> Push {
    let (outside, side) = ((local.abs() - obstacle.half).max(Vec2::ZERO), Vec2::ONE.copysign(local));
    // Whoever is inside leaves by a long side, since the ends of a gate or a wing lie against walls.
    let (normal, distance) = match outside == Vec2::ZERO {
        true => (Vec2::new(0.0, side.y), local.y.abs() - obstacle.half.y),
        false => (outside * side).normalize_and_length(),
    };
    let towards = -obstacle.axis.rotate(normal);
    Push {
        towards,
        distance,
        receding: towards.dot(obstacle.velocity + obstacle.axis.rotate(local).perp() * obstacle.spin),
    }
}

/// The floor field leads through the middle of a revolving door. People make for the half that turns their way.
fn with_the_door(wing: &MovingObstacle, me: &Person, desired_direction: Vec2) -> Vec2 {
    let (radius, to_hub) = (2.0 * wing.half.x, wing.centre - wing.axis * wing.half.x - me.position);
    let is_coming =
        me.desired_direction.dot(to_hub) > 0.0 && me.desired_direction.perp_dot(to_hub).abs() < 0.8 * radius;
    if !is_coming || wing.spin == 0.0 || to_hub.length() > radius + 1.5 {
        return desired_direction;
    }
    let side = -me.desired_direction.perp() * 1f32.copysign(wing.spin);
    (to_hub + (side * 0.55 + me.desired_direction * 0.2) * radius).normalize_or(desired_direction)
}

pub(in crate::sim) fn traffic(me: &Person, moving_obstacles: &[MovingObstacle]) -> Traffic {
    let mut traffic = Traffic { desired_direction: me.desired_direction, pushes: [NO_PUSH; 2], lane: NO_PUSH };
    for obstacle in moving_obstacles {
        let offset = me.position - obstacle.centre;
        let local = Vec2::new(offset.dot(obstacle.axis), obstacle.axis.perp_dot(offset));
        let push = push_of(obstacle, local);
        if push.distance < traffic.pushes[0].distance {
            traffic.pushes = [push, traffic.pushes[0]];
        } else if push.distance < traffic.pushes[1].distance {
            traffic.pushes[1] = push;
        }
        if obstacle.part_of == WING {
            traffic.desired_direction = with_the_door(obstacle, me, traffic.desired_direction);
        }
        let is_ahead = local.x > 0.0 && local.x < obstacle.half.x + 1.0 + WARNING * obstacle.velocity.length();
        let beside = local.y.abs() - obstacle.half.y - LANE_MARGIN;
        if obstacle.part_of == VEHICLE && is_ahead && beside < traffic.lane.distance {
            traffic.lane =
                Push { towards: obstacle.axis.perp() * -1f32.copysign(local.y), distance: beside, receding: 0.0 };
        }
    }
    traffic
}
