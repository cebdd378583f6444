//! Finds the rigid bodies near a person, and the velocities that avoid them.

use glam::Vec2;

use super::{agent::Agent, avoidance::Surroundings, contact::TOUCHING_GAP, half_plane::HalfPlane};
use crate::{
    sim::{behaviour::ball_games::NearbyBody, grid::Grid},
    world::{Pose, World},
};

/// The most bodies that one person avoids at a time.
const MOST_AVOIDED: usize = 6;
/// A body that is slower than this, in m/s, is avoided only as early as a wall.
const RESTING_SPEED: f32 = 1.0;
/// What flies is seen from this many metres, and this many seconds ahead, even by those who do not look.
const LEAST_RANGE: f32 = 2.0;
const FLIGHT_TIME: f32 = 0.3;
/// Those who do not push keep this many metres off, so that they never lean on a body.
const MARGIN: f32 = 1.5 * TOUCHING_GAP;

/// The bodies as a step begins.
#[derive(Clone, Default)]
pub(super) struct BodyIndex {
    poses: Vec<Pose>,
    grid: Grid,
    /// How far each reaches from its centre, in metres; and the most of that.
    extents: Vec<f32>,
    largest_extent: f32,
}

impl BodyIndex {
    pub fn refresh(&mut self, world: &World, poses: &[Pose]) {
        poses.clone_into(&mut self.poses);
        self.grid.sort(world.size, poses.iter().map(|pose| pose.centre));
        self.extents.clear();
        self.extents.extend(world.bodies.pieces.iter().map(|piece| piece.extent()));
        self.largest_extent = self.extents.iter().copied().fold(0.0, f32::max);
    }

    /// Fills `found` with those within `range` metres that no wall hides, the nearest first.
    pub fn find_near(&self, world: &World, me: &Agent, range: f32, found: &mut Vec<NearbyBody>) {
        found.clear();
        if self.poses.is_empty() {
            return;
        }
        let position = me.person.position;
        // A rough gap chooses among them, and only the chosen are measured exactly.
        for index in self.grid.within(position, range.max(LEAST_RANGE) + self.largest_extent) {
            let piece = self.grid.order[index] as usize;
            let Pose { centre, velocity, .. } = self.poses[piece];
            let gap = centre.distance(position) - self.extents[piece] - FLIGHT_TIME * velocity.length();
            found.extend((gap < range).then_some(NearbyBody { piece, centre, towards: Vec2::ZERO, gap, velocity }));
        }
        found.sort_unstable_by(|a, b| a.gap.total_cmp(&b.gap).then(a.piece.cmp(&b.piece)));
        found.truncate(MOST_AVOIDED);
        found.retain_mut(|body| {
            let pose = &self.poses[body.piece];
            let (towards, distance) = world.bodies.pieces[body.piece].seen_from(pose, position);
            let nearest = position + towards * distance;
            body.towards = towards;
            body.gap = distance - me.radius;
            body.velocity += (nearest - pose.centre).perp() * pose.spin;
            !world.walls.between(position, nearest)
        });
    }

    /// The velocities that avoid a body, which does nothing in return. `corners` is only memory.
    pub fn plane(&self, around: &Surroundings, body: &NearbyBody, corners: &mut Vec<Vec2>) -> Option<HalfPlane> {
        let Surroundings { context, me, row, .. } = around;
        let piece = &context.world.bodies.pieces[body.piece];
        let margin = if row.avoidance.push > 0.0 { 0.0 } else { MARGIN };
        let horizon = match body.velocity.length() < RESTING_SPEED {
            true => row.avoidance.horizon.min(context.tables.steering.wall_horizon),
            false => row.avoidance.horizon,
        };
        let plane = if body.gap > margin {
            corners.clear();
            corners.extend(piece.corners_at(&self.poses[body.piece]).map(|corner| corner - me.person.position));
            HalfPlane::of_hull(corners, me.radius + piece.radius + margin, me.person.velocity - body.velocity, horizon)?
        } else {
            HalfPlane::parting(body.towards, body.gap.min(0.0))
        };
        Some(plane.unreciprocated(body.velocity))
    }
}
