//! The walls near each of sixteen people. Twin of `walls.wgsl`.

use fearless_simd::prelude::*;

use crate::{
    sim::lanes::{Flags, Floats, FloatsExt, Vectors, WallLists},
    world::{MovingObstacle, Walls},
};

/// One wall for each lane, with its ends measured from that lane's person.
#[derive(Clone, Copy)]
pub(super) struct Wall<S: Simd> {
    pub start: Vectors<S>,
    pub end: Vectors<S>,
    /// The unit direction to its nearest point.
    pub towards: Vectors<S>,
    pub distance: Floats<S>,
}

impl<S: Simd> Wall<S> {
    /// Adds to `found` the walls within `reach` of anyone. Lanes with fewer than others get a wall far away.
    #[inline(always)]
    pub fn near(walls: &Walls, position: Vectors<S>, reach: f32, found: &mut Vec<Self>) {
        let lists = WallLists::at(walls, position);
        for index in 0..lists.longest {
            let [start, end] = lists.ends(position.x.simd, index);
            Self::add_if_near(start - position, end - position, reach, found);
        }
    }

    /// Adds the sides of the moving obstacles that are within `reach` of anyone.
    #[inline(always)]
    pub fn of_moving_obstacles(
        moving_obstacles: &[MovingObstacle],
        position: Vectors<S>,
        reach: f32,
        found: &mut Vec<Self>,
    ) {
        let from_people = |point: glam::Vec2| Vectors::new(-position.x + point.x, -position.y + point.y);
        for obstacle in moving_obstacles {
            if from_people(obstacle.centre).length().simd_lt(obstacle.half_size.length() + reach).any_true() {
                for side in obstacle.sides() {
                    Self::add_if_near(from_people(side.start), from_people(side.end), reach, found);
                }
            }
        }
    }

    #[inline(always)]
    fn add_if_near(start: Vectors<S>, end: Vectors<S>, reach: f32, found: &mut Vec<Self>) {
        let along = end - start;
        let nearest = start + along * (-start.dot(along) / along.dot(along).max(1e-12)).saturate();
        let distance = nearest.length();
        if distance.simd_lt(reach).any_true() {
            found.push(Self { start, end, towards: nearest * distance.max(1e-6).recip(), distance });
        }
    }

    #[inline(always)]
    pub fn copy_lane(&mut self, lane: usize, other: &Self) {
        self.start.set(lane, other.start.lane(lane));
        self.end.set(lane, other.end.lane(lane));
        self.towards.set(lane, other.towards.lane(lane));
        self.distance[lane] = other.distance[lane];
    }

    /// Whether the wall lies between the person and a point at `offset` from them.
    #[inline(always)]
    pub fn hides(&self, offset: Vectors<S>) -> Flags<S> {
        let within = self.start.perp_dot(offset).simd_ge(0.0) & self.end.perp_dot(offset).simd_lt(0.0);
        let facing = self.start.perp_dot(self.end).simd_gt(0.0);
        facing & within & (self.end - self.start).perp_dot(offset - self.start).simd_lt(0.0)
    }
}
