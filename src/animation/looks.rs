//! What tells one person from another: size and colours.

use glam::{Vec2, Vec3};

use super::spool::Sample;
use crate::{
    World,
    random::hash,
    render::{
        palette::Rgb,
        solids::{FigureVertex, Material, Vertex},
    },
    scene::ADULT_MASS,
};

/// The trousers, skin, hair and shoes of a few types. Each is a material, so there cannot be one for each person.
const OUTFITS: [[Rgb; 4]; 4] = [
    [[66, 77, 102], [245, 204, 173], [140, 105, 66], [41, 41, 41]],
    [[112, 110, 108], [222, 176, 140], [52, 40, 34], [194, 194, 194]],
    [[48, 52, 62], [176, 128, 92], [43, 33, 31], [41, 41, 41]],
    [[92, 96, 107], [122, 82, 56], [36, 28, 26], [70, 56, 46]],
];
pub(super) const GLASS_OPACITY: f32 = 0.25;
pub(super) const ROUGHNESS: f32 = 0.8;

/// For each part of the figure.
pub(super) type Clothes = [Material; 5];

pub(super) fn shirt(world: &World, sample: &Sample) -> Rgb {
    world.color_of(&world.states[sample.state as usize])
}

/// `variety` picks the outfit.
pub(super) fn clothes(shirt: Rgb, variety: u32) -> Clothes {
    let [trousers, skin, hair, shoes] = OUTFITS[hash(2, variety) as usize % OUTFITS.len()];
    [shirt, trousers, skin, hair, shoes].map(Material::opaque)
}

pub(super) fn dressed(figure: &[FigureVertex], clothes: Clothes) -> Vec<Vertex> {
    figure
        .iter()
        .map(|own| Vertex { position: own.position, normal: own.normal, material: clothes[own.part] })
        .collect()
}

pub(super) fn is_in_wheelchair(world: &World, sample: &Sample) -> bool {
    world.states[sample.state as usize].is_in_wheelchair()
}

/// The figure's scale across and upwards, as in the 3D view.
pub(super) fn size(world: &World, sample: &Sample) -> Vec2 {
    let build = hash(3, sample.id).to_le_bytes().map(|byte| f32::from(byte) / 255.0);
    // The mass that gives the size includes a wheelchair's.
    let mass = if is_in_wheelchair(world, sample) { ADULT_MASS } else { world.states[sample.state as usize].mass };
    (mass / ADULT_MASS).cbrt() * Vec2::new(0.9 + 0.16 * build[2], 0.89 + 0.09 * (build[0] + build[1]))
}

/// Both formats want linear colours.
pub(super) fn linear(color: Rgb) -> Vec3 {
    color.map(egui::ecolor::linear_f32_from_gamma_u8).into()
}
