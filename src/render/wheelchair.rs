//! The mesh of a wheelchair, which fits the seated figure. In metres, with x ahead, y left and z up.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use super::{
    figure::{MeshVertex, mirrored},
    seats::cuboid,
};

/// Its `MeshVertex::material` is 0 for the frame, and this for the seat and the tyres.
const DARK: u32 = 1;

pub(super) fn mesh() -> Vec<MeshVertex> {
    let dark = |vertex: MeshVertex| MeshVertex { material: DARK, ..vertex };
    let block = |low: [f32; 3], high: [f32; 3]| cuboid([low.into(), high.into()]);
    let upholstery =
        [block([-0.24, -0.22, 0.36], [0.22, 0.22, 0.41]), block([-0.27, -0.22, 0.36], [-0.23, 0.22, 0.86])];
    let frame = [
        block([-0.29, 0.21, 0.3], [-0.26, 0.24, 0.94]),
        block([-0.41, 0.21, 0.91], [-0.29, 0.24, 0.94]),
        block([-0.26, 0.22, 0.62], [0.12, 0.26, 0.65]),
        block([0.2, 0.21, 0.08], [0.23, 0.24, 0.41]),
        block([0.2, 0.0, 0.02], [0.48, 0.22, 0.04]),
        block([-0.44, 0.28, 0.29], [0.12, 0.295, 0.31]),
        block([-0.17, 0.28, 0.02], [-0.15, 0.295, 0.58]),
    ];
    let mut left = frame.concat();
    left.extend(ring(Vec3::new(-0.16, 0.29, 0.3), [0.25, 0.3]));
    left.extend(ring(Vec3::new(0.24, 0.25, 0.07), [0.0, 0.07]).into_iter().map(dark));
    [upholstery.concat().into_iter().map(dark).collect(), mirrored(&left), left].concat()
}

/// A wheel between two radii, on an axle along y.
fn ring(hub: Vec3, [inner, outer]: [f32; 2]) -> Vec<MeshVertex> {
    const SEGMENTS: u8 = 12;
    const HALF_WIDTH: f32 = 0.018;
    let profile = [(outer, HALF_WIDTH), (outer, -HALF_WIDTH), (inner, -HALF_WIDTH), (inner, HALF_WIDTH)];
    let corner = |segment: u8, (radius, left): (f32, f32)| {
        let spoke = Vec2::from_angle(TAU * f32::from(segment) / f32::from(SEGMENTS)) * radius;
        hub + Vec3::new(spoke.x, left, spoke.y)
    };
    let face = |(segment, side): (u8, usize)| {
        let [this, next] = [profile[side], profile[(side + 1) % 4]];
        let [a, b, c, d] = [(segment, this), (segment + 1, this), (segment + 1, next), (segment, next)]
            .map(|(segment, point)| corner(segment, point));
        let normal = (c - a).cross(d - b).normalize_or_zero();
        [a, b, c, a, c, d].map(|position| MeshVertex { position, normal, ..MeshVertex::default() })
    };
    (0..SEGMENTS).flat_map(|segment| (0..4).map(move |side| (segment, side))).flat_map(face).collect()
}
