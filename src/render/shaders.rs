//! The renderer's shaders, and the declarations that they get from Rust.

use super::{
    context::ViewUniforms,
    display::Coloring,
    field::FieldScale,
    figure::{Limb, Material, MeshVertex},
    movers::{BALL_MATERIAL, MOVER_MATERIAL},
    palette,
    paths::{PathPoint, TRAIL_SECONDS},
    people::Gait,
    plan::{GOAL, MOVER, OBSTACLE, PlanStroke, PlanVertex},
    seats::{SEAT_BACK_THICKNESS, SEAT_FRONT, SEAT_HALF_WIDTH, SEAT_REAR},
    walls::FURNITURE_MATERIAL,
};
use crate::{
    gpu::{Shader, StructLayout, shader, shared_constants},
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
    FILL: "view/view_uniforms", => "view/fill";
    BACKGROUND_IMAGE: "view/view_uniforms", => "view/background_image";
    STROKES: "view/view_uniforms", => "view/strokes";
    PEOPLE: "view/view_uniforms", => "view/people";
    DOTS: "view/view_uniforms", => "view/dots";
    POSE: "view/view_uniforms", => "view/pose";
    FIGURES: "view/view_uniforms", "view/light", => "view/figures";
    SHADOWS: "view/view_uniforms", "view/light", => "view/shadows";
    WALLS: "view/view_uniforms", "view/light", => "view/walls";
    WALL_SHADOWS: "view/view_uniforms", "view/light", => "view/wall_shadows";
    SEATS: "view/view_uniforms", => "view/seats";
    CHAIRS: "view/view_uniforms", "view/light", => "view/chairs";
    CHAIR_SHADOWS: "view/view_uniforms", "view/light", => "view/chair_shadows";
    BETWEEN_STEPS: "view/view_uniforms", => "view/between_steps";
    SPACES: "view/view_uniforms", "view/ground_overlay", "cpd/atlas", => "view/spaces";
    DENSITY_SPLATS: "view/view_uniforms", => "view/density_splats";
    DENSITY: "view/view_uniforms", "view/ground_overlay", "view/density_sums", => "view/density";
    PEAK_RAISE: "view/density_sums", => "view/peak_raise";
    PEAK: "view/view_uniforms", "view/ground_overlay", "view/scene_texture", => "view/peak";
    FIELD: "view/view_uniforms", "view/ground_overlay", => "view/field";
    SERVICE: "view/view_uniforms", "view/ground_overlay", => "view/service";
    PUSH_PATH_POINT: => "view/push_path_point";
    TRAILS: "view/view_uniforms", => "view/trails";
    TRACES_EXTEND: "view/view_uniforms", => "view/traces_extend";
    TRACES: "view/view_uniforms", "view/ground_overlay", "view/scene_texture", => "view/traces";
    COPY: => "view/copy";
}

pub(crate) fn layouts() -> Vec<StructLayout> {
    vec![
        ViewUniforms::layout(),
        PlanVertex::layout(),
        PlanStroke::layout(),
        MeshVertex::layout(),
        Gait::layout(),
        PathPoint::layout(),
        FieldScale::layout(),
    ]
}

fn prelude() -> String {
    const BY_SPEED: u32 = Coloring::Speed as u32;
    const BY_DENSITY: u32 = Coloring::Density as u32;
    const BY_COLLISIONS: u32 = Coloring::Collisions as u32;
    const BY_CONTACT: u32 = Coloring::Contact as u32;
    const LEG: u32 = Limb::Leg as u32;
    const ARM: u32 = Limb::Arm as u32;
    const SHIRT: u32 = Material::Shirt as u32;
    let [attentive, distracted, near_collision] = palette::ATTENTION.map(|(_, color)| palette::packed(color, 255));
    let [loose, b, c, d, e] = palette::FEMA_AREAS;
    let constants = shared_constants!(
        BY_SPEED: u32, BY_DENSITY: u32, BY_COLLISIONS: u32, BY_CONTACT: u32, OBSTACLE: u32, MOVER: u32,
        MOVER_MATERIAL: u32, BALL_MATERIAL: u32, LEG: u32, ARM: u32, SHIRT: u32, TRAIL_SECONDS: f32, GOAL: u32,
        SEAT_HALF_WIDTH: f32, SEAT_REAR: f32, SEAT_FRONT: f32, SEAT_BACK_THICKNESS: f32, FURNITURE_MATERIAL: u32,
    );
    [
        simulation::prelude(),
        layouts().iter().map(StructLayout::declaration).collect(),
        constants,
        format!("const FEMA_LOOSE = {loose:?};\nconst FEMA_AREAS = vec4f({b:?}, {c:?}, {d:?}, {e:?});\n"),
        format!("const ATTENTION = vec3u({attentive}u, {distracted}u, {near_collision}u);\n"),
        palette::SPEED.wgsl("speed_color"),
        palette::DENSITY.wgsl("smooth_density_color"),
        palette::FEMA.wgsl("fema_color"),
        palette::CONTACT.wgsl("contact_color"),
        palette::SERVICE.wgsl("service_color"),
        include_str!("../../shaders/view/color_map.wgsl").into(),
    ]
    .concat()
}
