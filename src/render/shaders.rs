//! The view's shaders, and the declarations that they get from Rust.

use super::{
    canvas::Sight,
    field::FieldScale,
    figure::{ARM, LEG, SHIRT, Vertex},
    look::Coloring,
    palette,
    paths::{Mark, TRAIL_SECONDS},
    people::Gait,
    plan::{Corner, MOVER, OBSTACLE, Stroke},
};
use crate::{
    gpu::{Layout, Shader, shader, shared_constants},
    sim::cpd::gpu::shaders as simulation,
};

macro_rules! view_shaders {
    ($($constant:ident: $($shared:literal,)* => $name:literal;)+) => {
        $(pub(crate) const $constant: Shader = shader!(prelude, "common", $($shared,)* => $name);)+
        #[cfg(test)]
        pub(crate) const ALL: &[Shader] = &[$($constant),+];
    };
}

view_shaders! {
    FILL: "view/sight", => "view/fill";
    PICTURE: "view/sight", => "view/picture";
    STROKES: "view/sight", => "view/strokes";
    PEOPLE: "view/sight", => "view/people";
    DOTS: "view/sight", => "view/dots";
    POSE: "view/sight", => "view/pose";
    FIGURES: "view/sight", "view/light", => "view/figures";
    SHADOWS: "view/sight", "view/light", => "view/shadows";
    WALLS: "view/sight", "view/light", => "view/walls";
    WALL_SHADE: "view/sight", "view/light", => "view/wall_shade";
    BETWEEN_STEPS: "view/sight", => "view/between_steps";
    SPACES: "view/sight", "view/underlay", "cpd/atlas", => "view/spaces";
    DENSITY_SPLATS: "view/sight", => "view/density_splats";
    DENSITY: "view/sight", "view/underlay", "view/sums", => "view/density";
    PEAK_RAISE: "view/sums", => "view/peak_raise";
    PEAK: "view/sight", "view/underlay", "view/sheet", => "view/peak";
    FIELD: "view/sight", "view/underlay", => "view/field";
    SERVICE: "view/sight", "view/underlay", => "view/service";
    MARK: => "view/mark";
    TRAILS: "view/sight", => "view/trails";
    TRACES_EXTEND: "view/sight", => "view/traces_extend";
    TRACES: "view/sight", "view/underlay", "view/sheet", => "view/traces";
    COPY: => "view/copy";
}

pub(crate) fn layouts() -> Vec<Layout> {
    vec![
        Sight::layout(),
        Corner::layout(),
        Stroke::layout(),
        Vertex::layout(),
        Gait::layout(),
        Mark::layout(),
        FieldScale::layout(),
    ]
}

fn prelude() -> String {
    const BY_SPEED: u32 = Coloring::Speed as u32;
    const BY_DENSITY: u32 = Coloring::Density as u32;
    const BY_COLLISIONS: u32 = Coloring::Collisions as u32;
    const BY_CONTACT: u32 = Coloring::Contact as u32;
    let [attentive, distracted, brushed] = palette::ATTENTION.map(|(_, color)| palette::packed(color, 255));
    let [loose, b, c, d, e] = palette::FEMA_AREAS;
    [
        simulation::prelude(),
        layouts().iter().map(Layout::declaration).collect(),
        shared_constants!(BY_SPEED: u32, BY_DENSITY: u32, BY_COLLISIONS: u32, BY_CONTACT: u32, OBSTACLE: u32, MOVER: u32, LEG: u32, ARM: u32, SHIRT: u32, TRAIL_SECONDS: f32),
        format!("const FEMA_LOOSE = {loose:?};\nconst FEMA_AREAS = vec4f({b:?}, {c:?}, {d:?}, {e:?});\n"),
        format!("const ATTENTION = vec3u({attentive}u, {distracted}u, {brushed}u);\n"),
        palette::SPEED.wgsl("speed_color"),
        palette::DENSITY.wgsl("smooth_density_color"),
        palette::FEMA.wgsl("fema_color"),
 palette::CONTACT.wgsl("contact_color"),
        palette::SERVICE.wgsl("service_color"),
        include_str!("../../shaders/view/scale.wgsl").into(),
    ]
    .concat()
}
