//! Rigid bodies made ready: convex pieces, and the glue between them.

use std::f32::consts::TAU;

use geo::{Centroid, Contains, ConvexHull, MultiPolygon};
use glam::{UVec2, Vec2};

use super::shapes::{Shapes, to_coord, to_vec2};
use crate::{
    scene::{Body, Fault, Scene, ScenePath, Shape, limits},
    trigonometry,
};

/// One convex rigid body. A wall of blocks is many.
#[derive(Debug, Clone)]
pub(crate) struct Piece {
    /// Where it starts.
    pub centre: Vec2,
    /// From its centre, anticlockwise. A disc has one, and a radius.
    pub corners: Vec<Vec2>,
    pub radius: f32,
    pub mass: f32,
    pub is_ball: bool,
}

/// A piece at one moment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pose {
    pub centre: Vec2,
    /// Where its x axis points.
    pub axis: Vec2,
    pub velocity: Vec2,
    /// Radians a second, anticlockwise.
    pub spin: f32,
}

#[derive(Debug, Default)]
pub(crate) struct Bodies {
    pub pieces: Vec<Piece>,
    /// Two pieces, and the newtons at which they part.
    pub glue: Vec<([usize; 2], f32)>,
}

impl Piece {
    /// How far it reaches from its centre.
    pub fn extent(&self) -> f32 {
        self.corners.iter().map(|corner| corner.length()).fold(0.0, f32::max) + self.radius
    }

    pub fn corners_at(&self, pose: &Pose) -> impl Iterator<Item = Vec2> {
        self.corners.iter().map(|corner| pose.centre + pose.axis.rotate(*corner))
    }

    /// Its corners, or a polygon for a disc.
    pub fn outline(&self, pose: &Pose) -> Vec<Vec2> {
        let round = (0..limits::BODY_CORNERS).map(|side| {
            pose.centre + trigonometry::direction(side as f32 / limits::BODY_CORNERS as f32 * TAU) * self.radius
        });
        if self.radius > 0.0 { round.collect() } else { self.corners_at(pose).collect() }
    }

    /// The unit direction from a point towards it, and the distance, which is negative inside.
    pub fn seen_from(&self, pose: &Pose, point: Vec2) -> (Vec2, f32) {
        let local = (pose.axis * Vec2::new(1.0, -1.0)).rotate(point - pose.centre);
        if self.radius > 0.0 {
            return ((pose.centre - point).normalize_or(Vec2::X), local.length() - self.radius);
        }
        let sides = self
            .corners
            .iter()
            .zip(self.corners.iter().cycle().skip(1))
            .map(|(start, end)| super::Segment { start: *start, end: *end });
        let mut nearest = Vec2::MAX;
        let mut is_inside = true;
        for side in sides {
            nearest = std::cmp::min_by(nearest, side.offset_to(local), |a, b| {
                a.length_squared().total_cmp(&b.length_squared())
            });
            is_inside &= (side.end - side.start).perp_dot(local - side.start) >= 0.0;
        }
        let sign = if is_inside { -1.0 } else { 1.0 };
        (pose.axis.rotate((-nearest * sign).normalize_or(-local.normalize_or(Vec2::X))), nearest.length() * sign)
    }
}

impl Bodies {
    pub(super) fn of(scene: &Scene, ground: &MultiPolygon, shapes: &Shapes) -> Result<Self, Fault> {
        let mut bodies = Self::default();
        for (name, body) in &scene.bodies {
            let place = ScenePath::of("bodies").then(name);
            let first = bodies.pieces.len();
            match (body, body.shape()) {
                (&Body::Blocks { min, max, count, mass, glue, .. }, _) => bodies.add_blocks(
                    [min, max].map(|corner| shapes.point(body.level(), corner)),
                    count.into(),
                    mass,
                    glue,
                ),
                (&(Body::Solid { mass, .. } | Body::Ball { mass, .. }), Shape::Circle { center, radius }) => {
                    let is_ball = matches!(body, Body::Ball { .. });
                    bodies.pieces.push(Piece {
                        centre: shapes.point(body.level(), center),
                        corners: vec![Vec2::ZERO],
                        radius: radius as f32,
                        mass,
                        is_ball,
                    });
                }
                (&(Body::Solid { mass, .. } | Body::Ball { mass, .. }), shape) => {
                    let hull = shapes.area(body.level(), &shape, &place)?.convex_hull();
                    let centre = hull.centroid().map_or(Vec2::ZERO, |centre| to_vec2(centre.0));
                    let corners = hull.exterior().coords().skip(1).map(|corner| to_vec2(*corner) - centre).collect();
                    bodies.pieces.push(Piece { centre, corners, radius: 0.0, mass, is_ball: false });
                }
            }
            bodies.pieces[first..]
                .iter()
                .try_for_each(|piece| checked(piece, ground).map_err(|cause| place.fault(cause)))?;
        }
        Ok(bodies)
    }

    fn add_blocks(&mut self, [low, high]: [Vec2; 2], count: UVec2, mass: f32, glue: f32) {
        // With a hair between them, they do not start in contact.
        let size = (high - low) / count.as_vec2();
        let corners: Vec<Vec2> =
            [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(|corner| Vec2::from(corner) * size * 0.49).into();
        for (row, column) in (0..count.y).flat_map(|row| (0..count.x).map(move |column| (row, column))) {
            let index = self.pieces.len();
            let centre = low + (UVec2::new(column, row).as_vec2() + 0.5) * size;
            let earlier = [(column > 0).then(|| index - 1), (row > 0).then(|| index - count.x as usize)];
            self.glue.extend(earlier.into_iter().flatten().filter(|_| glue > 0.0).map(|other| ([other, index], glue)));
            self.pieces.push(Piece { centre, corners: corners.clone(), radius: 0.0, mass, is_ball: false });
        }
    }
}

fn checked(piece: &Piece, ground: &MultiPolygon) -> Result<(), String> {
    let at_origin = Pose { centre: Vec2::ZERO, axis: Vec2::X, velocity: Vec2::ZERO, spin: 0.0 };
    if piece.corners.len() > limits::BODY_CORNERS {
        Err(format!("its hull has {} corners; the limit is {}", piece.corners.len(), limits::BODY_CORNERS))
    } else if !(piece.extent() <= limits::BODY_REACH && piece.seen_from(&at_origin, Vec2::ZERO).1 <= -0.01) {
        Err(format!(
            "a body or a block must be at least 2 cm thick, and reach at most {} m from its middle",
            limits::BODY_REACH
        ))
    } else if !ground.contains(&to_coord(piece.centre)) {
        Err("it lies off the walkable floor".into())
    } else {
        Ok(())
    }
}
