//! The low-poly person, made of tubes through stacks of ellipses.
//!
//! The figure is 1.75 m tall and stands at the origin, with x ahead, y to the left and z up. `figures.wgsl` bends its limbs.

use glam::{Vec2, Vec3};

use crate::gpu::shared_struct;

shared_struct! {
    MeshVertex {
        position: Vec3,
        limb: u32,
        normal: Vec3,
        material: u32,
    }
}

pub(super) const TRUNK: u32 = 0;
pub(super) const LEG: u32 = 1;
pub(super) const ARM: u32 = 2;

pub(super) const SHIRT: u32 = 0;
const TROUSERS: u32 = 1;
const SKIN: u32 = 2;
const HAIR: u32 = 3;
const SHOES: u32 = 4;

/// An ellipse: its height, how far ahead and to the left its centre is, and its half depth and half width.
type Ring = [f32; 5];

/// From the finest to the coarsest.
pub(super) fn levels() -> [Vec<MeshVertex>; 3] {
    [
        detailed(),
        simple(),
        tube(TRUNK, SHIRT, 3, &[[0.0, 0.0, 0.0, 0.16, 0.2], [1.45, 0.0, 0.0, 0.22, 0.3], [1.75, 0.0, 0.0, 0.0, 0.0]]),
    ]
}

fn detailed() -> Vec<MeshVertex> {
    let torso = [
        [0.93, 0.0, 0.0, 0.128, 0.195],
        [1.1, 0.0, 0.0, 0.11, 0.16],
        [1.32, 0.01, 0.0, 0.12, 0.18],
        [1.45, 0.0, 0.0, 0.085, 0.19],
        [1.5, 0.0, 0.0, 0.03, 0.05],
    ];
    let face = [
        [1.48, 0.005, 0.0, 0.045, 0.045],
        [1.53, 0.015, 0.0, 0.055, 0.05],
        [1.56, 0.025, 0.0, 0.08, 0.066],
        [1.65, 0.02, 0.0, 0.095, 0.08],
        [1.71, 0.015, 0.0, 0.075, 0.066],
    ];
    let hair = [
        [1.57, -0.035, 0.0, 0.04, 0.055],
        [1.66, -0.005, 0.0, 0.098, 0.088],
        [1.725, 0.01, 0.0, 0.088, 0.074],
        [1.76, 0.005, 0.0, 0.0, 0.0],
    ];
    let leg = [
        [0.07, -0.01, 0.09, 0.042, 0.04],
        [0.46, 0.0, 0.09, 0.06, 0.055],
        [0.52, 0.005, 0.09, 0.064, 0.058],
        [0.85, 0.0, 0.078, 0.092, 0.085],
        [0.99, 0.0, 0.06, 0.06, 0.07],
    ];
    let shoe = [
        [0.0, 0.04, 0.09, 0.0, 0.0],
        [0.005, 0.04, 0.09, 0.13, 0.05],
        [0.05, 0.035, 0.09, 0.12, 0.048],
        [0.1, -0.01, 0.09, 0.04, 0.04],
    ];
    let sleeve = [
        [0.9, 0.0, 0.23, 0.032, 0.03],
        [1.12, -0.01, 0.22, 0.042, 0.04],
        [1.18, -0.01, 0.218, 0.045, 0.042],
        [1.41, 0.0, 0.195, 0.055, 0.05],
        [1.46, 0.0, 0.17, 0.0, 0.0],
    ];
    let hand = [[0.77, 0.005, 0.225, 0.0, 0.0], [0.83, 0.005, 0.226, 0.04, 0.024], [0.91, 0.0, 0.225, 0.025, 0.022]];
    let left = [
        tube(LEG, TROUSERS, 6, &leg),
        tube(LEG, SHOES, 6, &shoe),
        tube(ARM, SHIRT, 5, &sleeve),
        tube(ARM, SKIN, 4, &hand),
    ]
    .concat();
    [tube(TRUNK, SHIRT, 8, &torso), tube(TRUNK, SKIN, 8, &face), tube(TRUNK, HAIR, 8, &hair), mirrored(&left), left]
        .concat()
}

fn simple() -> Vec<MeshVertex> {
    let torso = [[0.86, 0.0, 0.0, 0.12, 0.19], [1.42, 0.0, 0.0, 0.135, 0.23], [1.52, 0.0, 0.0, 0.0, 0.0]];
    let face = [[1.47, 0.02, 0.0, 0.0, 0.0], [1.65, 0.02, 0.0, 0.115, 0.1]];
    let hair = [[1.65, 0.02, 0.0, 0.115, 0.1], [1.76, 0.0, 0.0, 0.0, 0.0]];
    let leg = [[0.0, 0.0, 0.09, 0.07, 0.06], [0.94, 0.0, 0.08, 0.11, 0.1]];
    let arm = [[0.8, 0.0, 0.24, 0.0, 0.0], [1.42, 0.0, 0.2, 0.08, 0.07]];
    let left = [tube(LEG, TROUSERS, 3, &leg), tube(ARM, SHIRT, 3, &arm)].concat();
    [tube(TRUNK, SHIRT, 4, &torso), tube(TRUNK, SKIN, 4, &face), tube(TRUNK, HAIR, 4, &hair), mirrored(&left), left]
        .concat()
}

/// Triangles that run anticlockwise seen from outside, through rings given from the bottom up. A ring of no size closes the tube.
fn tube(limb: u32, material: u32, sides: usize, rings: &[Ring]) -> Vec<MeshVertex> {
    let around = |side: usize| Vec2::from_angle(std::f32::consts::TAU * side as f32 / sides as f32);
    let point = |ring: usize, side: usize| {
        let [z, x, y, depth, width] = rings[ring];
        (Vec2::new(x, y) + around(side) * Vec2::new(depth, width)).extend(z)
    };
    let vertex = |(ring, side): (usize, usize)| {
        let upwards = point((ring + 1).min(rings.len() - 1), side) - point(ring.saturating_sub(1), side);
        let normal = around(side).perp().extend(0.0).cross(upwards).normalize_or(Vec3::Z);
        MeshVertex { position: point(ring, side), limb, normal, material }
    };
    let quads = (0..rings.len() - 1).flat_map(|ring| (0..sides).map(move |side| (ring, side)));
    let triangles = quads.flat_map(|(ring, side)| {
        let next = side + 1;
        let above = ring + 1;
        [[(ring, side), (ring, next), (above, next)], [(ring, side), (above, next), (above, side)]]
            .map(|corners| corners.map(vertex))
    });
    triangles
        .filter(|[a, b, c]| (b.position - a.position).cross(c.position - a.position).length() > 1e-7)
        .flatten()
        .collect()
}

/// Reversing the order keeps the triangles facing outwards.
fn mirrored(vertices: &[MeshVertex]) -> Vec<MeshVertex> {
    let flip = Vec3::new(1.0, -1.0, 1.0);
    vertices
        .iter()
        .rev()
        .map(|vertex| MeshVertex { position: vertex.position * flip, normal: vertex.normal * flip, ..*vertex })
        .collect()
}
