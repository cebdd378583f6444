//! The view's shaders, and the declarations that they get from Rust.

use super::{
    Coloring, Sight, palette,
    plan::{Corner, Stroke},
};
use crate::{
    gpu::{Layout, Shader, shader},
    sim::cpd::gpu::shaders as simulation,
};

pub(super) const FILL: Shader = shader!(prelude, "common", "view/sight", => "view/fill");
pub(super) const STROKES: Shader = shader!(prelude, "common", "view/sight", => "view/strokes");
pub(super) const PEOPLE: Shader = shader!(prelude, "common", "view/sight", => "view/people");
pub(super) const DOTS: Shader = shader!(prelude, "common", "view/sight", => "view/dots");
pub(super) const BETWEEN_STEPS: Shader = shader!(prelude, "common", "view/sight", => "view/between_steps");
pub(super) const SPACES: Shader =
    shader!(prelude, "common", "view/sight", "view/underlay", "cpd/atlas", => "view/spaces");
pub(super) const DENSITY_SPLATS: Shader = shader!(prelude, "common", "view/sight", => "view/density_splats");
pub(super) const DENSITY: Shader = shader!(prelude, "common", "view/sight", "view/underlay", => "view/density");

#[cfg(test)]
pub(crate) const ALL: [Shader; 8] = [FILL, STROKES, PEOPLE, DOTS, BETWEEN_STEPS, SPACES, DENSITY_SPLATS, DENSITY];

pub(crate) fn layouts() -> Vec<Layout> {
    vec![Sight::layout(), Corner::layout(), Stroke::layout()]
}

fn prelude() -> String {
    [
        simulation::prelude(),
        layouts().iter().map(Layout::declaration).collect(),
        format!("const BY_SPEED = {}u;\nconst BY_DENSITY = {}u;\n", Coloring::Speed as u32, Coloring::Density as u32),
        format!("const DENSITY_TEXELS = {}.0;\n", super::density::TEXELS),
        palette::SPEED.wgsl("speed_color"),
        palette::DENSITY.wgsl("density_color"),
    ]
    .concat()
}
