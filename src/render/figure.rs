//! Builds the meshes of the low-poly person from `assets/figure.ron`, which explains the format.

use std::sync::LazyLock;

use glam::{Vec2, Vec3};
use serde::Deserialize;

use super::meshes::InSection;
use crate::gpu::shared_struct;

shared_struct! {
    /// A vertex of a figure, a wall or a moving obstacle in 3D.
    MeshVertex {
        position: Vec3,
        /// For figures a `Limb`. Walls and moving obstacles have their section here.
        limb: u32,
        normal: Vec3,
        /// For figures a `Material`. For the other meshes, see `movers.rs`.
        material: u32,
    }
}

impl InSection for MeshVertex {
    fn in_section(self, section: u32) -> Self {
        Self { limb: section, ..self }
    }
}

/// How `figures.wgsl` moves a part.
#[derive(Clone, Copy, Deserialize)]
pub(crate) enum Limb {
    Trunk,
    Leg,
    Arm,
}

/// In the order of the colours in `figures.wgsl`.
#[derive(Clone, Copy, Deserialize)]
pub(super) enum Material {
    Shirt,
    Trousers,
    Skin,
    Hair,
    Shoes,
}

#[derive(Deserialize)]
struct Figure {
    detailed: Level,
    simple: Level,
    distant: Level,
}

/// One level of detail.
#[derive(Deserialize)]
struct Level {
    centre: Vec<Tube>,
    /// Mirrored to give the right side.
    left: Vec<Tube>,
}

#[derive(Deserialize)]
struct Tube {
    limb: Limb,
    material: Material,
    sides: usize,
    /// Horizontal ellipses from the bottom up: z, the centre's x and y, and the radii along x and y, in metres.
    rings: Vec<[f32; 5]>,
}

/// The triangles of each level of detail, from the finest to the coarsest.
pub(super) fn levels() -> [Vec<MeshVertex>; 3] {
    static FIGURE: LazyLock<Figure> =
        LazyLock::new(|| ron::from_str(include_str!("../../assets/figure.ron")).expect("assets/figure.ron is valid"));
    [&FIGURE.detailed, &FIGURE.simple, &FIGURE.distant].map(|level| {
        let centre: Vec<_> = level.centre.iter().flat_map(triangulate).collect();
        let left: Vec<_> = level.left.iter().flat_map(triangulate).collect();
        [centre, mirrored(&left), left].concat()
    })
}

/// The triangles run anticlockwise seen from outside. Those with no area, at a closed end, are left out.
fn triangulate(tube: &Tube) -> Vec<MeshVertex> {
    let &Tube { limb, material, sides, ref rings } = tube;
    let around = |side: usize| Vec2::from_angle(std::f32::consts::TAU * side as f32 / sides as f32);
    let point = |ring: usize, side: usize| {
        let [z, x, y, depth, width] = rings[ring];
        (Vec2::new(x, y) + around(side) * Vec2::new(depth, width)).extend(z)
    };
    let vertex = |(ring, side): (usize, usize)| {
        let upwards = point((ring + 1).min(rings.len() - 1), side) - point(ring.saturating_sub(1), side);
        let normal = around(side).perp().extend(0.0).cross(upwards).normalize_or(Vec3::Z);
        MeshVertex { position: point(ring, side), limb: limb as u32, normal, material: material as u32 }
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
pub(super) fn mirrored(vertices: &[MeshVertex]) -> Vec<MeshVertex> {
    let flip = Vec3::new(1.0, -1.0, 1.0);
    vertices
        .iter()
        .rev()
        .map(|vertex| MeshVertex { position: vertex.position * flip, normal: vertex.normal * flip, ..*vertex })
        .collect()
}
