//! The velocities that avoid one thing, after van den Berg, Guy, Lin and Manocha.
//!
//! The relative velocities that hit a convex thing within a time form a cone with its tip cut off. A unit normal `n`
//! touches that set where `support(n) ≤ 0`, along the line `n·v = support(n) / horizon`. ORCA takes the one of these
//! lines that the present velocity is farthest outside of, or least far inside.

use fearless_simd::prelude::*;
use glam::Vec2;

use crate::sim::lanes::{Flags, Floats, FloatsExt, Vectors};

/// Two who overlap part within this many seconds.
const RECOVERY: f32 = 0.2;

/// The velocities `v` with `normal·v ≥ offset`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct HalfPlane {
    pub normal: Vec2,
    pub offset: f32,
}

impl HalfPlane {
    /// No faster than this towards a unit direction.
    #[inline(always)]
    pub fn at_most(speed: f32, towards: Vec2) -> Self {
        Self { normal: -towards, offset: -speed }
    }

    /// In m/s; negative for a velocity that is permitted.
    #[inline(always)]
    pub fn violation(&self, velocity: Vec2) -> f32 {
        self.offset - self.normal.dot(velocity)
    }

    /// From relative velocities to one's own, if the other does nothing.
    #[inline(always)]
    pub fn unreciprocated(self, other: Vec2) -> Self {
        Self { offset: self.offset + self.normal.dot(other), ..self }
    }

    /// Likewise, if the other makes half of the change.
    #[inline(always)]
    pub fn reciprocated(self, own: Vec2, other: Vec2) -> Self {
        Self { offset: self.normal.dot(own) + 0.5 * self.violation(own - other), ..self }
    }

    /// Away from something that is `gap` off, which is not positive.
    #[inline(always)]
    pub fn parting(towards: Vec2, gap: f32) -> Self {
        Self::at_most(gap / RECOVERY, towards)
    }

    /// For a disc at `offset` that is not touched. `radius` is the sum of both, and `velocity` is relative.
    #[inline(always)]
    pub fn of_disc(offset: Vec2, radius: f32, velocity: Vec2, horizon: f32) -> Self {
        // Both are worked out, since which one holds cannot be predicted.
        let from_tip = velocity * horizon - offset;
        let round = from_tip * from_tip.length().max(1e-9).recip();
        let leg = tangent(offset, radius, 1f32.copysign(offset.perp_dot(velocity)));
        let support = round.dot(offset) + radius;
        let at_tip = f32::from(support <= 0.0);
        Self { normal: round * at_tip + leg * (1.0 - at_tip), offset: support * at_tip / horizon }
    }

    /// For a segment or a convex polygon, grown by `radius`, that is not touched.
    pub fn of_hull(corners: &[Vec2], radius: f32, velocity: Vec2, horizon: f32) -> Option<Self> {
        let mut best: Option<Self> = None;
        for (corner, next) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let round = (velocity * horizon - *corner).normalize_or_zero();
            let flat = (*corner - *next).perp().normalize_or_zero();
            for normal in [tangent(*corner, radius, -1.0), tangent(*corner, radius, 1.0), round, flat] {
                let support = corners.iter().fold(f32::MIN, |most, corner| most.max(normal.dot(*corner))) + radius;
                let plane = Self { normal, offset: support.min(0.0) / horizon };
                if support < 1e-4 && best.is_none_or(|best| plane.violation(velocity) < best.violation(velocity)) {
                    best = Some(plane);
                }
            }
        }
        best
    }
}

/// A `HalfPlane` in each lane.
#[derive(Clone, Copy)]
pub(super) struct HalfPlanes<S: Simd> {
    pub normal: Vectors<S>,
    pub offset: Floats<S>,
}

impl<S: Simd> HalfPlanes<S> {
    /// Those that permit every velocity.
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { normal: Vectors::zero(simd), offset: Floats::splat(simd, -1.0) }
    }

    /// `none` in the other lanes.
    #[inline(always)]
    pub fn only(self, lanes: Flags<S>) -> Self {
        Self { normal: self.normal.only(lanes), offset: lanes.select(self.offset, self.offset.like(-1.0)) }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> HalfPlane {
        HalfPlane { normal: self.normal.lane(lane), offset: self.offset[lane] }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, plane: HalfPlane) {
        self.normal.set(lane, plane.normal);
        self.offset[lane] = plane.offset;
    }

    #[inline(always)]
    pub fn violation(&self, velocity: Vectors<S>) -> Floats<S> {
        self.offset - self.normal.dot(velocity)
    }
}

/// The outward normal of the line from the origin that touches a disc on its left (1) or its right (-1).
#[inline(always)]
fn tangent(centre: Vec2, radius: f32, side: f32) -> Vec2 {
    let squared = centre.length_squared();
    (centre.perp() * (side * (squared - radius * radius).max(0.0).sqrt()) - centre * radius) * squared.recip()
}
