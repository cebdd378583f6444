//! The boundaries of a hatch.

use std::f64::consts::TAU;

use dxf::entities::Spline;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{
    curves,
    records::{Pair, Pairs},
    sweep,
};
use crate::import::drawing::arc;

/// A piece of a boundary. Curves are flattened only when the hatch is placed, where their corners count against the
/// limit.
enum Edge {
    /// Each vertex with its bulge.
    Polyline(Vec<(DVec2, f64)>),
    /// An elliptical arc that starts at the parameter `from` and goes on for `sweep`, both in radians.
    Ellipse {
        centre: DVec2,
        axes: [DVec2; 2],
        from: f64,
        sweep: f64,
    },
    Line([DVec2; 2]),
    Spline(Box<Spline>),
}

pub(super) struct Hatch {
    pub normal: DVec3,
    boundaries: Vec<Vec<Edge>>,
}

impl Hatch {
    pub fn of(record: Pairs) -> Self {
        const POLYLINE: i32 = 2;
        /// The boxes that keep the pattern off text.
        const TEXT_BOX: i32 = 8;
        let edges = |boundary: Pairs| match boundary.integer(92) & POLYLINE {
            0 => boundary.parts(72).filter_map(Edge::of).collect(),
            _ => {
                let vertex = |vertex: Pairs| Some((vertex.point(10)?, vertex.number(42).unwrap_or(0.0)));
                vec![Edge::Polyline(boundary.parts(10).filter_map(vertex).collect())]
            }
        };
        // The pattern and its seed points follow the boundaries.
        let boundaries = record.before(75).before(98).parts(92).filter(|boundary| boundary.integer(92) & TEXT_BOX == 0);
        Self { normal: record.normal(), boundaries: boundaries.map(edges).collect() }
    }

    /// The flattened boundaries, in the hatch's own plane. `None` if they have more than `most_corners`.
    pub fn rings(&self, mut most_corners: usize) -> Option<Vec<Vec<DVec2>>> {
        let mut ring = |edges: &Vec<Edge>| {
            let mut ring: Vec<DVec2> = Vec::new();
            for mut points in edges.iter().map(Edge::points) {
                most_corners = most_corners.checked_sub(points.len())?;
                // Not every program writes the edges in one direction, so they are turned to meet.
                let gap = |a: Option<&DVec2>, b: Option<&DVec2>| a.zip(b).map_or(0.0, |(a, b)| a.distance(*b));
                let nearest = |end| gap(end, points.first()).min(gap(end, points.last()));
                if nearest(ring.first()) < nearest(ring.last()) {
                    ring.reverse();
                }
                if gap(ring.last(), points.last()) < gap(ring.last(), points.first()) {
                    points.reverse();
                }
                ring.extend(points);
            }
            Some(ring)
        };
        self.boundaries.iter().map(&mut ring).collect()
    }
}

impl Edge {
    fn of(edge: Pairs) -> Option<Self> {
        const LINE: i32 = 1;
        const CIRCLE: i32 = 2;
        const ELLIPSE: i32 = 3;
        let (major, ratio) = match edge.integer(72) {
            LINE => return Some(Self::Line([edge.point(10)?, edge.point(11)?])),
            CIRCLE => (DVec2::X * edge.number(40)?, 1.0),
            ELLIPSE => (edge.point(11)?, edge.number(40)?),
            _ => {
                let points = |code| edge.points(code).map(|at| dxf::Point::new(at.x, at.y, 0.0)).collect();
                return Some(Self::Spline(Box::new(Spline {
                    degree_of_curve: edge.integer(94),
                    knot_values: edge.numbers(40).collect(),
                    weight_values: edge.all(42).map(Pair::number).collect(),
                    control_points: points(10),
                    fit_points: points(11),
                    ..Spline::default()
                })));
            }
        };
        // The angles are true ones, not an ellipse's parameters, and those of a clockwise edge count clockwise.
        let parameter = |degrees: f64| (DVec2::from_angle(degrees.to_radians()) / DVec2::new(1.0, ratio)).to_angle();
        let from = parameter(edge.number(50)?).rem_euclid(TAU);
        let side = if edge.number(73) == Some(0.0) { -1.0 } else { 1.0 };
        Some(Self::Ellipse {
            centre: edge.point(10)?,
            axes: [major, major.perp() * ratio * side],
            from,
            sweep: sweep(from, parameter(edge.number(51)?)),
        })
    }

    fn points(&self) -> Vec<DVec2> {
        match self {
            Self::Polyline(vertices) => curves::with_bulges(vertices, true),
            Self::Ellipse { centre, axes: [major, minor], from, sweep } => {
                arc(*from, *sweep).map(|unit| *centre + *major * unit.x + *minor * unit.y).collect()
            }
            Self::Line(ends) => ends.to_vec(),
            Self::Spline(spline) => curves::spline(spline).into_iter().flatten().map(Vec3Swizzles::xy).collect(),
        }
    }
}
