//! The checks of kernels, zones, and the style of every layer.

use super::{Checked, area, find, parameter, parameters, unique_names};
use crate::scene::{BUILT_IN_KERNELS, PACE, Scene, ScenePath, Space, StyleLayer, URGENCY, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    unique_names(&ScenePath::of("kernels"), &scene.kernels, "kernel", limits::KERNELS)?;
    unique_names(&ScenePath::of("zones"), &scene.zones, "zone", limits::ZONES)?;
    for (name, zone) in &scene.zones {
        area(&ScenePath::of("zones").then(name).then("area"), &zone.area)?;
    }
    let kernels = scene.kernels.iter().map(|(name, _)| name.as_str()).chain(BUILT_IN_KERNELS).map(|name| (name, ()));
    for (layer, style) in scene.styles() {
        let place = scene.path_of(layer);
        style.pace.map_or(Ok(()), |pace| parameter(&place, &PACE, pace))?;
        style.urgency.map_or(Ok(()), |urgency| parameter(&place, &URGENCY, urgency))?;
        parameters(&place.then("forces"), &style.forces)?;
        parameters(&place.then("space"), &style.space)?;
        parameters(&place.then("distraction"), &style.distraction)?;
        parameters(&place.then("wayfinding"), &style.wayfinding)?;
        parameters(&place.then("flocking"), &style.flocking)?;
        parameters(&place.then("avoidance"), &style.avoidance)?;
        style.kernel.map_or(Ok(()), |name| find(kernels.clone(), &name, "kernel", &place.then("kernel")))?;
        match layer {
            StyleLayer::Scene => {}
            StyleLayer::Crowd(_) => {
                fits_texel(style.space.applied_to(scene.space.applied_to(Space::default())), scene)?
            }
            _ => fits_texel(style.space.applied_to(Space { radius: 0.0, ..Space::default() }), scene)?,
        }
    }
    Ok(())
}

/// Checks that a personal space fits in the window of texels that a footprint is drawn in.
fn fits_texel(Space { radius, .. }: Space, scene: &Scene) -> Checked {
    if radius <= limits::FOOTPRINT_TEXELS * scene.texel() + 1e-4 {
        return Ok(());
    }
    let texels = limits::FOOTPRINT_TEXELS;
    let least = radius / limits::FOOTPRINT_TEXELS;
    Err(ScenePath::of("texel").fault(format!(
        "a personal space reaches at most {texels} texels, so a radius of {radius} m needs texels of {least:.3} m or more"
    )))
}
