//! The parts of a building, each with its class and its faces.

use geo::{MinimumRotatedRect, Polygon};
use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::import::{
    drawing::{to_line, to_points},
    projection::Triangle,
};

/// What an element is to someone who walks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "ifc"), expect(dead_code, reason = "only IFC files have classes"))]
pub(in crate::import) enum Class {
    /// A slab or a floor finish. One that slopes may be a ramp or a roof.
    Slab,
    Wall,
    Window,
    Column,
    Railing,
    /// A beam or a roof, which is in the way where it is low.
    Overhead,
    Door,
    /// A hole in a wall, with or without a door.
    Opening,
    /// A flight or a landing of a stair or a ramp.
    Walkway,
    Escalator,
    Lift,
    Space,
    Furniture,
    /// What the file does not classify, which may as well be a tree or the terrain.
    Proxy,
    /// A whole mesh, in which only the geometry tells.
    Unknown,
}

impl Class {
    /// The layer by which the user takes it or leaves it out, and that layer's role.
    #[cfg(feature = "ifc")]
    pub fn layer(self) -> (&'static str, crate::import::Role) {
        use crate::import::Role;
        match self {
            Self::Slab => ("slabs", Role::Floor),
            Self::Wall | Self::Window | Self::Unknown => ("walls", Role::Obstacles),
            Self::Column => ("columns", Role::Obstacles),
            Self::Railing => ("railings", Role::Obstacles),
            Self::Overhead => ("beams and roofs", Role::Obstacles),
            Self::Door | Self::Opening => ("doors", Role::Floor),
            Self::Walkway => ("stairs and ramps", Role::Floor),
            Self::Escalator => ("escalators", Role::Floor),
            Self::Lift => ("lifts", Role::Floor),
            Self::Space => ("spaces", Role::Starts),
            Self::Furniture => ("furniture", Role::Skip),
            Self::Proxy => ("other objects", Role::Skip),
        }
    }
}

/// Lengths are in metres.
pub(in crate::import) struct Element<'model> {
    pub class: Class,
    pub name: &'model str,
    pub storey: Option<&'model str>,
    pub triangles: Vec<Triangle>,
    pub bottom: f64,
    pub top: f64,
}

impl<'model> Element<'model> {
    /// `None` if it has no faces.
    pub fn new(class: Class, name: &'model str, storey: Option<&'model str>, triangles: Vec<Triangle>) -> Option<Self> {
        let heights = || triangles.iter().flatten().map(|corner| corner.z);
        let (bottom, top) = heights().reduce(f64::min).zip(heights().reduce(f64::max))?;
        Some(Self { class, name, storey, triangles, bottom, top })
    }

    pub fn corners(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.triangles.iter().flatten().copied()
    }

    pub(super) fn rectangle(&self) -> Option<Rectangle> {
        Rectangle::round(&self.corners().map(Vec3Swizzles::xy).collect::<Vec<_>>())
    }
}

/// A rectangle in plan, at any angle.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rectangle {
    pub centre: DVec2,
    /// The unit direction of its length.
    pub along: DVec2,
    /// Half its length and half its width.
    pub half: DVec2,
}

impl Rectangle {
    /// The smallest that holds the points, with its longer side as its length.
    pub fn round(points: &[DVec2]) -> Option<Self> {
        // Near the origin, since map coordinates would cost the search its precision.
        let origin = *points.first()?;
        let local: Vec<DVec2> = points.iter().map(|point| *point - origin).collect();
        let &[a, b, c, ..] = &to_points(to_line(&local).minimum_rotated_rect()?.exterior())[..] else { return None };
        let [long, short] = if a.distance(b) >= b.distance(c) { [b - a, c - b] } else { [c - b, b - a] };
        let half = DVec2::new(long.length(), short.length()) / 2.0;
        Some(Self { centre: origin + a.midpoint(c), along: long.try_normalize()?, half })
    }

    /// From the middle of one end, so many metres along a unit direction.
    pub fn strip(from: DVec2, along: DVec2, [near, far]: [f64; 2], width: f64) -> Self {
        Self { centre: from + along * near.midpoint(far), along, half: DVec2::new(far - near, width) / 2.0 }
    }

    /// By so many metres at each end and at each side.
    pub fn grown(self, ends: f64, sides: f64) -> Self {
        Self { half: (self.half + DVec2::new(ends, sides)).max(DVec2::ZERO), ..self }
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let offset = point - self.centre;
        DVec2::new(self.along.dot(offset), self.along.perp_dot(offset)).abs().cmple(self.half).all()
    }

    pub fn polygon(&self) -> Polygon {
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
        let corners = corners.map(|corner| self.centre + self.along.rotate(self.half * DVec2::from(corner)));
        Polygon::new(to_line(&corners), Vec::new())
    }
}
