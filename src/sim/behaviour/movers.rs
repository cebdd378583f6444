//! How people react to gates, revolving doors and vehicles. Twin of `movers.wgsl`.

use glam::Vec2;

use crate::{
    gpu::{declare_constants, shared_struct},
    sim::Person,
    world::{MovingObstacle, PART_OF_DOOR, PART_OF_VEHICLE},
};

declare_constants! {
    /// Moving obstacles are felt within this many metres.
    OBSTACLE_RANGE: f32 = 1.0;
    /// How fast someone who is inside one leaves it, in m/s.
    EJECTION_SPEED: f32 = 2.0;
    /// One whose direction has more than this cosine to someone's way is worth waiting for, and no cause for impatience.
    OBSTACLE_AHEAD_COSINE: f32 = 0.3;

    /// People clear a vehicle's lane from this many metres ahead of it, plus its way in so many seconds.
    LANE_LEAST_LENGTH: f32 = 1.0;
    LANE_WARNING_TIME: f32 = 2.5;
    /// The metres that they leave to each side.
    LANE_MARGIN: f32 = 0.4;

    /// People make for one half of a revolving door from this many metres before it.
    DOOR_APPROACH: f32 = 1.5;
    /// They do so if their way passes the hub within this share of the door's radius.
    DOOR_HEADING_SHARE: f32 = 0.8;
    /// They then aim these shares of the radius to the side of the hub, and beyond it.
    DOOR_AIM_ASIDE: f32 = 0.55;
    DOOR_AIM_BEYOND: f32 = 0.2;
}

shared_struct! {
    /// A moving obstacle or a rigid body, as one person meets it.
    ObstacleEdge {
        /// The unit direction to its nearest point, or zero if there is none.
        towards: Vec2,
        /// In metres; negative inside it.
        distance: f32,
        /// How fast that point moves away, in m/s.
        receding: f32,
    }
}

pub(in crate::sim) const NO_EDGE: ObstacleEdge =
    ObstacleEdge { towards: Vec2::ZERO, distance: OBSTACLE_RANGE, receding: 0.0 };

/// What the moving obstacles do to someone in a step.
pub(in crate::sim) struct ObstacleInfluence {
    /// Their own, unless they are coming to a revolving door.
    pub desired_direction: Vec2,
    /// The two nearest obstacles, the nearest first.
    pub nearest: [ObstacleEdge; 2],
    /// The edge of the lane that a vehicle is about to drive through.
    pub lane: ObstacleEdge,
}

impl ObstacleInfluence {
    /// Keeps an edge if it is one of the two nearest.
    pub fn add(&mut self, edge: ObstacleEdge) {
        if edge.distance < self.nearest[0].distance {
            self.nearest = [edge, self.nearest[0]];
        } else if edge.distance < self.nearest[1].distance {
            self.nearest[1] = edge;
        }
    }

    /// Whether something ahead is worth waiting for.
    pub fn is_awaited(&self) -> bool {
        [self.nearest[0], self.lane].iter().any(|edge| edge.towards.dot(self.desired_direction) > OBSTACLE_AHEAD_COSINE)
    }
}

/// `local` is the person's position along and across the obstacle, from its centre.
fn edge_of(obstacle: &MovingObstacle, local: Vec2) -> ObstacleEdge {
    let outside = (local.abs() - obstacle.half_size).max(Vec2::ZERO);
    let side = Vec2::ONE.copysign(local);
    // Whoever is inside leaves by a long side, since the ends of a gate or a door's wing lie against walls.
    let (normal, distance) = match outside == Vec2::ZERO {
        true => (Vec2::new(0.0, side.y), local.y.abs() - obstacle.half_size.y),
        false => (outside * side).normalize_and_length(),
    };
    let towards = -obstacle.axis.rotate(normal);
    let velocity = obstacle.velocity + obstacle.axis.rotate(local).perp() * obstacle.spin;
    ObstacleEdge { towards, distance, receding: towards.dot(velocity) }
}

/// The floor field leads through the hub of a revolving door. This leads to the half that turns their way instead.
fn direction_through_door(wing: &MovingObstacle, me: &Person, otherwise: Vec2) -> Vec2 {
    let radius = 2.0 * wing.half_size.x;
    let to_hub = wing.centre - wing.axis * wing.half_size.x - me.position;
    let way = me.desired_direction;
    let is_coming = way.dot(to_hub) > 0.0 && way.perp_dot(to_hub).abs() < DOOR_HEADING_SHARE * radius;
    if !is_coming || wing.spin == 0.0 || to_hub.length() > radius + DOOR_APPROACH {
        return otherwise;
    }
    let side = -way.perp() * 1f32.copysign(wing.spin);
    (to_hub + (side * DOOR_AIM_ASIDE + way * DOOR_AIM_BEYOND) * radius).normalize_or(otherwise)
}

pub(in crate::sim) fn obstacle_influence(me: &Person, obstacles: &[MovingObstacle]) -> ObstacleInfluence {
    let mut influence =
        ObstacleInfluence { desired_direction: me.desired_direction, nearest: [NO_EDGE; 2], lane: NO_EDGE };
    for obstacle in obstacles {
        let offset = me.position - obstacle.centre;
        let local = Vec2::new(offset.dot(obstacle.axis), obstacle.axis.perp_dot(offset));
        influence.add(edge_of(obstacle, local));
        if obstacle.part_of == PART_OF_DOOR {
            influence.desired_direction = direction_through_door(obstacle, me, influence.desired_direction);
        }
        let lane_length = obstacle.half_size.x + LANE_LEAST_LENGTH + LANE_WARNING_TIME * obstacle.velocity.length();
        let is_ahead = local.x > 0.0 && local.x < lane_length;
        let beside = local.y.abs() - obstacle.half_size.y - LANE_MARGIN;
        if obstacle.part_of == PART_OF_VEHICLE && is_ahead && beside < influence.lane.distance {
            let towards = obstacle.axis.perp() * -1f32.copysign(local.y);
            influence.lane = ObstacleEdge { towards, distance: beside, receding: 0.0 };
        }
    }
    influence
}
