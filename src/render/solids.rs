//! What the 3D view shows, as plain triangles for other programs. Lengths are in metres, in plan, with z up.

use glam::{Vec2, Vec3};

pub(crate) use super::figure::Limb;
use super::{
    Sections,
    figure::{self, MeshVertex},
    link_shapes::polygon,
    movers::{BODY_HEIGHT, MOVER_HEIGHT, sphere},
    palette::{FINISHES, Rgb, Theme},
    seats::{all_seats, chair, cuboid},
    structure::{Finish, solid_parts},
    walls::{self, FURNITURE_HEIGHT, FURNITURE_MATERIAL, extruded},
    wheelchair,
};
use crate::world::{LinkForm, Piece, Pose};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Material {
    /// In sRGB.
    pub color: Rgb,
    pub is_glass: bool,
}

impl Material {
    pub fn opaque(color: Rgb) -> Self {
        Self { color, is_glass: false }
    }
}

/// Three in a row make a triangle, which runs anticlockwise seen from outside.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub material: Material,
}

/// A part of the building, with its heights measured from `elevation`.
pub(crate) struct Solid {
    pub name: String,
    pub elevation: f32,
    pub vertices: Vec<Vertex>,
    /// For a lift's car, the index of its link.
    pub lift: Option<usize>,
}

/// A vertex of a person. `part` counts the shirt, the trousers, the skin, the hair and the shoes from 0.
pub(crate) struct FigureVertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub limb: Limb,
    pub part: usize,
}

fn in_color(vertices: impl IntoIterator<Item = MeshVertex>, color: Rgb) -> Vec<Vertex> {
    let vertex = |MeshVertex { position, normal, .. }| Vertex { position, normal, material: Material::opaque(color) };
    vertices.into_iter().map(vertex).collect()
}

/// Each level's floor, walls and seats, and each link, in the light theme's colours.
pub(crate) fn building(sections: &Sections, wall_height: f32) -> Vec<Solid> {
    let building = sections.building();
    let palette = Theme::Light.palette();
    let parts = solid_parts(sections);
    let structure = |section: usize| {
        let vertices = parts[section].iter().map(|own| {
            let finish = own.finish & 0xff;
            let material = Material { color: FINISHES[finish as usize][1], is_glass: finish == Finish::Glass as u32 };
            Vertex { position: own.position + Vec3::Z * own.height, normal: own.normal, material }
        });
        vertices.collect()
    };
    let mut seats = vec![Vec::new(); building.levels.len()];
    let chair = chair();
    for seat in all_seats(&sections.world) {
        let found = building.locate(seat.position);
        let turned = |vector: Vec3| seat.facing.rotate(vector.truncate()).extend(vector.z);
        let placed = |own: &MeshVertex| MeshVertex {
            position: turned(own.position) + found.in_plan.extend(0.0),
            normal: turned(own.normal),
            ..*own
        };
        seats[super::nearest_level(building, 0..building.levels.len(), found.elevation)]
            .extend(chair.iter().map(placed));
    }
    let mut solids = Vec::new();
    for ((index, level), seats) in building.levels.iter().enumerate().zip(seats) {
        let walls = walls::faces_of(sections, index).into_iter().map(|own| {
            let height =
                if own.material == FURNITURE_MATERIAL { wall_height.min(FURNITURE_HEIGHT) } else { wall_height };
            MeshVertex { position: own.position * Vec2::ONE.extend(height), ..own }
        });
        let of_level = [
            ("floor", structure(index)),
            ("walls", in_color(walls, palette.obstacle)),
            ("seats", in_color(seats, palette.wall)),
        ];
        solids.extend(of_level.map(|(what, vertices)| Solid {
            name: format!("{} {what}", level.name),
            elevation: level.elevation,
            vertices,
            lift: None,
        }));
    }
    for (index, link) in building.links.iter().enumerate() {
        let lift = matches!(link.form, LinkForm::Lift(_)).then_some(index);
        solids.push(Solid {
            name: link.name.clone(),
            elevation: 0.0,
            vertices: structure(sections.of_link(index)[0]),
            lift,
        });
    }
    solids.retain(|solid| !solid.vertices.is_empty());
    solids
}

/// A moving obstacle that is 2 m long and wide, about its middle.
pub(crate) fn moving_obstacle(wall_height: f32) -> Vec<Vertex> {
    in_color(
        cuboid([Vec2::NEG_ONE.extend(0.0), Vec2::ONE.extend(MOVER_HEIGHT * wall_height)]),
        Theme::Light.palette().mover,
    )
}

/// About its own middle.
pub(crate) fn body(piece: &Piece, wall_height: f32) -> Vec<Vertex> {
    let at_origin = Pose { centre: Vec2::ZERO, axis: Vec2::X, velocity: Vec2::ZERO, spin: 0.0 };
    let vertices = match piece.is_ball {
        true => sphere(Vec2::ZERO, piece.radius).collect(),
        false => extruded(&polygon(piece.outline(&at_origin)), BODY_HEIGHT * wall_height),
    };
    in_color(vertices, Theme::Light.palette().mover)
}

pub(crate) fn wheelchair() -> Vec<Vertex> {
    let (frame, dark) = wheelchair::mesh().into_iter().partition::<Vec<_>, _>(|vertex| vertex.material == 0);
    [in_color(frame, [150, 152, 158]), in_color(dark, [41, 43, 51])].concat()
}

/// Upright and at rest, looking along x, in all its detail.
pub(crate) fn figure() -> Vec<FigureVertex> {
    let [detailed, ..] = figure::levels();
    let vertex = |MeshVertex { position, limb, normal, material }| FigureVertex {
        position,
        normal,
        limb: [Limb::Trunk, Limb::Leg, Limb::Arm][limb as usize],
        part: material as usize,
    };
    detailed.into_iter().map(vertex).collect()
}
