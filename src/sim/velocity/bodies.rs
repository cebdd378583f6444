//! The velocities that avoid a rigid body.

use glam::Vec2;

use super::{avoidance::Surroundings, contact::TOUCHING_GAP, half_plane::HalfPlane};
use crate::sim::behaviour::ball_games::NearbyBody;

/// A body that is slower than this, in m/s, is avoided only as early as a wall.
const RESTING_SPEED: f32 = 1.0;
/// Those who do not push keep this many metres off, so that they never lean on a body.
const MARGIN: f32 = 1.5 * TOUCHING_GAP;

/// The velocities that avoid a body, which does nothing in return. `corners` is only memory.
pub(super) fn body_plane(around: &Surroundings, body: &NearbyBody, corners: &mut Vec<Vec2>) -> Option<HalfPlane> {
    let Surroundings { context, me, row, .. } = around;
    let piece = &context.world.bodies.pieces[body.piece];
    let margin = if row.avoidance.push > 0.0 { 0.0 } else { MARGIN };
    let horizon = match body.velocity.length() < RESTING_SPEED {
        true => row.avoidance.horizon.min(context.tables.steering.wall_horizon),
        false => row.avoidance.horizon,
    };
    let plane = if body.gap > margin {
        corners.clear();
        corners.extend(piece.corners_at(&context.bodies.poses[body.piece]).map(|corner| corner - me.person.position));
        HalfPlane::of_hull(corners, me.radius + piece.radius + margin, me.person.velocity - body.velocity, horizon)?
    } else {
        HalfPlane::parting(body.towards, body.gap.min(0.0))
    };
    Some(plane.unreciprocated(body.velocity))
}
