//! Picks a velocity within half-planes and a top speed, by incremental linear programming in two dimensions.
//!
//! For any convex objective, a half-plane that the best velocity so far violates has the new best on its line.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::half_plane::{HalfPlane, HalfPlanes};
use crate::sim::lanes::{Floats, Vectors, Words};

/// Lines at a smaller angle than this, in radians, count as parallel.
const PARALLEL: f32 = 1e-5;

/// A convex function of the velocity, to minimise.
pub(super) trait Objective {
    /// The minimum, with nothing but the top speed in the way.
    fn best(&self, top_speed: f32) -> Vec2;
    /// The best `t` for `foot + t · way`, where `way` is a unit vector at a right angle to `foot`.
    fn along(&self, foot: Vec2, way: Vec2) -> f32;
}

/// The distance from a preferred velocity.
pub(super) struct Nearest(pub Vec2);

impl Objective for Nearest {
    fn best(&self, top_speed: f32) -> Vec2 {
        self.0.clamp_length_max(top_speed)
    }

    fn along(&self, _: Vec2, way: Vec2) -> f32 {
        way.dot(self.0)
    }
}

/// As far as possible in a unit direction.
struct Farthest(Vec2);

impl Objective for Farthest {
    fn best(&self, top_speed: f32) -> Vec2 {
        self.0 * top_speed
    }

    fn along(&self, _: Vec2, way: Vec2) -> f32 {
        f32::MAX.copysign(way.dot(self.0))
    }
}

/// The first half-plane that leaves no velocity, and the best for those before it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Conflict {
    pub index: usize,
    pub velocity: Vec2,
}

#[inline]
fn best_on_line(line: HalfPlane, earlier: &[HalfPlane], top_speed: f32, objective: &impl Objective) -> Option<Vec2> {
    let foot = line.normal * line.offset;
    let way = line.normal.perp();
    let mut high = Some(top_speed * top_speed - line.offset * line.offset).filter(|squared| *squared >= 0.0)?.sqrt();
    let mut low = -high;
    for plane in earlier {
        let slope = plane.normal.dot(way);
        let lack = plane.violation(foot);
        let bound = lack / slope;
        low = if slope > PARALLEL && bound > low { bound } else { low };
        high = if slope < -PARALLEL && bound < high { bound } else { high };
        if slope.abs() <= PARALLEL && lack > PARALLEL {
            return None;
        }
    }
    (low <= high).then(|| foot + way * objective.along(foot, way).clamp(low, high))
}

#[inline]
pub(super) fn best_within(planes: &[HalfPlane], top_speed: f32, objective: &impl Objective) -> Result<Vec2, Conflict> {
    let mut velocity = objective.best(top_speed);
    for (index, plane) in planes.iter().enumerate() {
        if plane.violation(velocity) > 0.0 {
            velocity =
                best_on_line(*plane, &planes[..index], top_speed, objective).ok_or(Conflict { index, velocity })?;
        }
    }
    Ok(velocity)
}

/// `best_within` for `Nearest`, in lanes. Gives the velocities, and the index of each lane's conflict or else one past the last.
#[inline(always)]
pub(super) fn nearest_within<S: Simd>(
    planes: &[HalfPlanes<S>],
    top_speed: Floats<S>,
    preferred: Vectors<S>,
) -> (Vectors<S>, Words<S>) {
    let speed = preferred.length();
    let slowed = Vectors::new(preferred.x / speed, preferred.y / speed) * top_speed;
    let mut velocity = Vectors::select(preferred.dot(preferred).simd_gt(top_speed * top_speed), slowed, preferred);
    let mut conflicts = Words::splat(top_speed.simd, planes.len() as u32);
    for (index, line) in planes.iter().enumerate() {
        let is_violated = line.violation(velocity).simd_gt(0.0) & conflicts.simd_eq(planes.len() as u32);
        if is_violated.all_false() {
            continue;
        }
        let (foot, way) = (line.normal * line.offset, line.normal.perp());
        let mut high = (top_speed * top_speed - line.offset * line.offset).sqrt();
        let mut low = -high;
        let mut is_possible = is_violated;
        for plane in &planes[..index] {
            let (slope, lack) = (plane.normal.dot(way), plane.violation(foot));
            let bound = lack / slope;
            low = (slope.simd_gt(PARALLEL) & bound.simd_gt(low)).select(bound, low);
            high = (slope.simd_lt(-PARALLEL) & bound.simd_lt(high)).select(bound, high);
            is_possible &= !(slope.abs().simd_le(PARALLEL) & lack.simd_gt(PARALLEL));
        }
        // A line that misses the top speed's circle has left both NaN.
        is_possible &= low.simd_le(high);
        let along = way.dot(preferred);
        let along = along.simd_lt(low).select(low, along.simd_gt(high).select(high, along));
        velocity = Vectors::select(is_possible, foot + way * along, velocity);
        conflicts = (is_violated & !is_possible).select(Words::splat(top_speed.simd, index as u32), conflicts);
    }
    (velocity, conflicts)
}

/// Keeps to the first `hard` half-planes, and makes the worst violation of the others least. `scratch` is only memory.
pub(super) fn least_violating(
    planes: &[HalfPlane],
    hard: usize,
    conflict: Conflict,
    top_speed: f32,
    scratch: &mut Vec<HalfPlane>,
) -> Vec2 {
    // The hard ones permit standing still, so only rounding can have set them against each other.
    let mut velocity = if conflict.index < hard { Vec2::ZERO } else { conflict.velocity };
    let mut worst = 0.0;
    for (index, plane) in planes.iter().enumerate().skip(conflict.index.max(hard)) {
        if plane.violation(velocity) > worst {
            // Where no earlier one is violated more than this.
            let no_worse = planes[hard..index].iter().filter_map(|other| {
                let (normal, length) = (other.normal - plane.normal).normalize_and_length();
                (length > PARALLEL).then(|| HalfPlane { normal, offset: (other.offset - plane.offset) / length })
            });
            scratch.clear();
            scratch.extend(planes[..hard].iter().copied().chain(no_worse));
            velocity = best_within(scratch, top_speed, &Farthest(plane.normal)).unwrap_or(velocity);
            worst = plane.violation(velocity);
        }
    }
    velocity
}
