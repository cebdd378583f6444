//! Stairs, ramps and escalators in 3D.

use glam::{Vec2, Vec3, Vec4};

use super::{Finish, Mesh};
use crate::{
    render::link_shapes::{self, NOSING_HEIGHT, Tread, on_flight},
    scene::LinkKind,
    world::{Flight, Walkway},
};

/// In metres, as are the others.
const WAIST_THICKNESS: f32 = 0.16;
const STRINGER_HALF_WIDTH: f32 = 0.03;
const NOSING_DEPTH: f32 = 0.045;
const TRUSS_DEPTH: f32 = 0.55;
const SKIRT_HALF_WIDTH: f32 = 0.05;
const BELT_RAIL_HEIGHTS: [f32; 2] = [0.93, 1.0];

/// A stair or a ramp has balustrades if it `is_fenced`.
pub(super) fn add(mesh: &mut Mesh, kind: LinkKind, walkway: &Walkway, is_fenced: bool) {
    for (area, elevation) in link_shapes::landings(walkway) {
        mesh.slab([Finish::Tread, Finish::Concrete], &area, elevation, [-WAIST_THICKNESS, 0.0]);
    }
    let is_escalator = kind == LinkKind::Escalator;
    let thickness = if is_escalator { TRUSS_DEPTH } else { WAIST_THICKNESS };
    // The steps reach this far above and below the slope.
    let relief = if kind.has_steps() { NOSING_HEIGHT } else { 0.0 };
    for flight in link_shapes::flights(walkway) {
        let ends = [0.0, flight.length].map(|along| on_flight(flight, along, 0.0));
        let finish = if kind.has_steps() { Finish::Concrete } else { Finish::Tread };
        let faces = [Vec2::new(-relief, -thickness), Vec2::new(-relief, 0.0)];
        mesh.girder(finish, ends, flight.half_width - STRINGER_HALF_WIDTH, faces);
        if kind == LinkKind::Stair {
            add_steps(mesh, flight, 0.0);
        }
    }
    let half_width = if is_escalator { SKIRT_HALF_WIDTH } else { STRINGER_HALF_WIDTH };
    for side in link_shapes::sides(walkway, walkway.path.width as f32 / 2.0 - half_width) {
        for ends in side.windows(2).map(|ends| [ends[0], ends[1]]) {
            let relief = if ends[0].z == ends[1].z { 0.0 } else { relief };
            let faces = [Vec2::new(-relief, -thickness - 0.01), Vec2::new(relief, 0.04)];
            mesh.girder(if is_escalator { Finish::Steel } else { Finish::Concrete }, ends, half_width, faces);
            if is_escalator {
                mesh.pane(Finish::Glass, ends, [0.0, BELT_RAIL_HEIGHTS[0]]);
                mesh.beam(Finish::Belt, ends, 0.04, BELT_RAIL_HEIGHTS);
            } else if is_fenced {
                mesh.balustrade(ends);
            }
        }
        if is_escalator
            && let [first, second, ..] = side[..]
            && let [.., last_but_one, last] = side[..]
        {
            add_newel(mesh, first, (first - second).truncate().normalize_or_zero());
            add_newel(mesh, last, (last - last_but_one).truncate().normalize_or_zero());
        }
    }
}

/// The half circle in which an escalator's handrail turns back, beyond the end of its side.
fn add_newel(mesh: &mut Mesh, end: Vec3, outwards: Vec2) {
    const SEGMENTS: u8 = 6;
    /// Its width as a share of its height.
    const BULGE: f32 = 0.7;
    let centre = BELT_RAIL_HEIGHTS[1] / 2.0;
    let corner = |segment: u8, radius: f32, left: f32| {
        let turned = Vec2::from_angle(std::f32::consts::PI * f32::from(segment) / f32::from(SEGMENTS)) * radius;
        (end + outwards.rotate(Vec2::new(turned.y * BULGE, left)).extend(0.0)).extend(centre + turned.x)
    };
    let inner = BELT_RAIL_HEIGHTS[0] - centre;
    let profile = [(centre, 0.04), (centre, -0.04), (inner, -0.04), (inner, 0.04)];
    for segment in 0..SEGMENTS {
        for side in 0..4 {
            let [this, next] = [profile[side], profile[(side + 1) % 4]];
            let corners = [(segment, this), (segment, next), (segment + 1, next), (segment + 1, this)];
            mesh.quad(Finish::Belt, corners.map(|(segment, (radius, left))| corner(segment, radius, left)));
        }
        let rim = [corner(segment, inner, 0.0), corner(segment + 1, inner, 0.0)];
        mesh.quad(Finish::Glass, [end.extend(centre), rim[0], rim[1], rim[1]]);
    }
}

/// An escalator's have moved on for so many seconds.
pub(super) fn add_steps(mesh: &mut Mesh, flight: &Flight, seconds: f64) {
    let [surface, edge] =
        if flight.belt_speed > 0.0 { [Finish::Belt, Finish::Marking] } else { [Finish::Tread, Finish::Nosing] };
    let half_width = flight.half_width - STRINGER_HALF_WIDTH;
    for Tread { edges: [near, far], elevation, riser } in link_shapes::treads(flight, seconds) {
        let corner = |along: f32, left: f32| on_flight(flight, along, left).with_z(elevation).extend(0.0);
        let mut top = |finish: Finish, near: f32, far: f32| {
            let corners = [(near, -half_width), (far, -half_width), (far, half_width), (near, half_width)];
            mesh.quad(finish, corners.map(|(along, left)| corner(along, left)));
        };
        let nosing = NOSING_DEPTH.min(far - near);
        let (front, left) = if flight.gradient > 0.0 {
            top(edge, near, near + nosing);
            top(surface, near + nosing, far);
            (near, half_width)
        } else {
            top(surface, near, far - nosing);
            top(edge, far - nosing, far);
            (far, -half_width)
        };
        let [start, end] = [corner(front, left), corner(front, -left)];
        let drop = Vec4::Z * riser;
        mesh.quad(surface, [start - drop, end - drop, end, start]);
    }
}
