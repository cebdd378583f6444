//! Finds the rigid bodies near a person.

use glam::Vec2;

use crate::{
    sim::{behaviour::ball_games::NearbyBody, grid::Grid},
    world::{Pose, World},
};

/// The most bodies that one person avoids at a time.
const MOST_AVOIDED: usize = 6;
/// What flies is seen from this many metres, and this many seconds ahead, even by those who do not look.
const LEAST_RANGE: f32 = 2.0;
const FLIGHT_TIME: f32 = 0.3;

/// The bodies as a step begins.
#[derive(Clone, Default)]
pub(in crate::sim) struct BodyIndex {
    pub poses: Vec<Pose>,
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

    /// Fills `found` with those within `range` metres of a person that no wall hides, the nearest first.
    pub fn find_near(&self, world: &World, position: Vec2, radius: f32, range: f32, found: &mut Vec<NearbyBody>) {
        found.clear();
        if self.poses.is_empty() {
            return;
        }
        // A rough gap chooses among them, and only the chosen are measured exactly.
        for index in self.grid.within(position, range.max(LEAST_RANGE) + self.largest_extent) {
            let piece = self.grid.order[index] as usize;
            let Pose { centre, velocity, .. } = self.poses[piece];
            let gap = centre.distance(position) - self.extents[piece] - FLIGHT_TIME * velocity.length();
            found.extend((gap < range).then_some(NearbyBody { piece, centre, towards: Vec2::ZERO, gap, velocity }));
        }
        let nearest_first = |a: &NearbyBody, b: &NearbyBody| a.gap.total_cmp(&b.gap).then(a.piece.cmp(&b.piece));
        found.sort_unstable_by(nearest_first);
        found.truncate(MOST_AVOIDED);
        found.retain_mut(|body| {
            let pose = &self.poses[body.piece];
            let (towards, distance) = world.bodies.pieces[body.piece].seen_from(pose, position);
            let nearest = position + towards * distance;
            body.towards = towards;
            body.gap = distance - radius;
            body.velocity += (nearest - pose.centre).perp() * pose.spin;
            !world.walls.between(position, nearest)
        });
        found.sort_unstable_by(nearest_first);
    }
}
