//! The renderer's shaders, and the declarations that they get from Rust.

use super::{
    background_image::Underlay,
    context::ViewUniforms,
    display::Coloring,
    field::FieldScale,
    figure::{Limb, Material, MeshVertex},
    layout::Placement,
    link_shapes::NOSING_HEIGHT,
    movers::{BALL_MATERIAL, MOVER_MATERIAL},
    palette,
    paths::{PathPoint, TRAIL_SECONDS},
    people::{Gait, IN_WHEELCHAIR, LISTS, UPRIGHT},
    plan::{GOAL, GroundVertex, MOVER, OBSTACLE, PlanStroke, PlanVertex},
    seats::{SEAT_BACK_THICKNESS, SEAT_FRONT, SEAT_HALF_WIDTH, SEAT_REAR},
    structure::{Finish, StructureVertex},
    walls::{FURNITURE_HEIGHT, FURNITURE_MATERIAL},
};
use crate::{
    gpu::{Shader, StructLayout, shader, shared_constants},
    sim::cpd::gpu::shaders as simulation,
};

/// What a `PlacedShader` asks of `levels.wgsl`, which decides what it binds in its second group.
#[derive(Clone, Copy)]
pub(super) enum Lookup {
    /// Only where sections are placed.
    Sections,
    /// Also what lies at a point of the map.
    Map,
}

/// A shader for things that lie on a level or a link. It is assembled twice, so that one floor pays nothing for levels.
pub(super) struct PlacedShader {
    pub one_floor: Shader,
    pub levels: Shader,
    pub lookup: Lookup,
}

macro_rules! view_shaders {
    (
        plain { $($constant:ident: $($shared:literal,)* => $name:literal;)+ }
        placed { $($placed:ident($lookup:ident): $($also:literal,)* => $file:literal;)+ }
    ) => {
        $(pub(crate) const $constant: Shader = shader!(prelude, "common", $($shared,)* => $name);)+
        $(pub(super) const $placed: PlacedShader = PlacedShader {
            one_floor: shader!(prelude, "common", "view/view_uniforms", "view/one_floor", $($also,)* => $file),
            levels: Shader {
                name: concat!($file, " with levels"),
                ..shader!(prelude, "common", "view/view_uniforms", "charts", "flights", "view/levels", $($also,)* => $file)
            },
            lookup: Lookup::$lookup,
        };)+
        #[cfg(test)]
        pub(crate) fn all() -> &'static [Shader] {
            &[$($constant,)+ $($placed.one_floor, $placed.levels,)+]
        }
    };
}

view_shaders! {
    plain {
        VEIL: "view/view_uniforms", => "view/veil";
        FIGURES: "view/view_uniforms", "view/light", => "view/figures";
        WHEELCHAIRS: "view/view_uniforms", "view/light", => "view/wheelchairs";
        BETWEEN_STEPS: "view/view_uniforms", => "view/between_steps";
        DENSITY_SPLATS: "view/view_uniforms", => "view/density_splats";
        PEAK_RAISE: "view/density_sums", => "view/peak_raise";
        PUSH_PATH_POINT: => "view/push_path_point";
        COPY: => "view/copy";
    }
    placed {
        FILL(Sections): => "view/fill";
        BACKGROUND_IMAGE(Sections): => "view/background_image";
        STROKES(Sections): => "view/strokes";
        PEOPLE(Map): => "view/people";
        DOTS(Map): => "view/dots";
        POSE(Map): => "view/pose";
        SHADOWS(Map): "view/light", => "view/shadows";
        STRUCTURE(Sections): "view/light", => "view/structure";
        WALLS(Sections): "view/light", => "view/walls";
        WALL_SHADOWS(Sections): "view/light", => "view/wall_shadows";
        SEATS(Map): => "view/seats";
        CHAIRS(Map): "view/light", => "view/chairs";
        CHAIR_SHADOWS(Map): "view/light", => "view/chair_shadows";
        SPACES(Sections): "view/ground_overlay", "cpd/atlas", => "view/spaces";
        DENSITY(Sections): "view/ground_overlay", "view/scene_texture", "view/density_sums", => "view/density";
        PEAK(Sections): "view/ground_overlay", "view/scene_texture", => "view/peak";
        FIELD(Sections): "view/ground_overlay", => "view/field";
        SERVICE(Sections): "view/ground_overlay", => "view/service";
        TRAILS(Map): => "view/trails";
        TRACES_EXTEND(Map): => "view/traces_extend";
        TRACES(Sections): "view/ground_overlay", "view/scene_texture", => "view/traces";
    }
}

pub(crate) fn layouts() -> Vec<StructLayout> {
    vec![
        ViewUniforms::layout(),
        Placement::layout(),
        GroundVertex::layout(),
        StructureVertex::layout(),
        Underlay::layout(),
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
    const FLOOR: u32 = Finish::Floor as u32;
    const SHADE: u32 = Finish::Shade as u32;
    const GLASS: u32 = Finish::Glass as u32;
    let finishes = palette::FINISHES.map(|themes| themes.map(|color| palette::packed(color, 255)));
    let finishes = finishes.map(|[dark, light]| format!("vec2u({dark}u, {light}u)")).join(", ");
    let [attentive, distracted, near_collision] = palette::ATTENTION.map(|(_, color)| palette::packed(color, 255));
    let [loose, b, c, d, e] = palette::FEMA_AREAS;
    let constants = shared_constants!(
        BY_SPEED: u32, BY_DENSITY: u32, BY_COLLISIONS: u32, BY_CONTACT: u32, OBSTACLE: u32, MOVER: u32,
        MOVER_MATERIAL: u32, BALL_MATERIAL: u32, LEG: u32, ARM: u32, SHIRT: u32, TRAIL_SECONDS: f32, GOAL: u32,
        SEAT_HALF_WIDTH: f32, SEAT_REAR: f32, SEAT_FRONT: f32, SEAT_BACK_THICKNESS: f32, FURNITURE_MATERIAL: u32, FURNITURE_HEIGHT: f32,
        NOSING_HEIGHT: f32, FLOOR: u32, SHADE: u32, GLASS: u32, UPRIGHT: u32, IN_WHEELCHAIR: u32, LISTS: u32,
    );
    [
        simulation::prelude(),
        layouts().iter().map(StructLayout::declaration).collect(),
        constants,
        format!("const FEMA_LOOSE = {loose:?};\nconst FEMA_AREAS = vec4f({b:?}, {c:?}, {d:?}, {e:?});\n"),
        format!("const ATTENTION = vec3u({attentive}u, {distracted}u, {near_collision}u);\n"),
        format!("const FINISHES = array({finishes});\n"),
        palette::SPEED.wgsl("speed_color"),
        palette::DENSITY.wgsl("smooth_density_color"),
        palette::FEMA.wgsl("fema_color"),
        palette::CONTACT.wgsl("contact_color"),
        palette::SERVICE.wgsl("service_color"),
        include_str!("../../shaders/view/color_map.wgsl").into(),
    ]
    .concat()
}
