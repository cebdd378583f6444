//! Seats: from the top as outlines, and in 3D as chairs. Each is one instance of the same quad or mesh.

use geo::{MultiPolygon, Rect};
use glam::Vec3;

use super::{
    context::{LazyPipelines, PassKind, RenderContext},
    figure::MeshVertex,
    shaders,
    walls::extruded,
};
use crate::{
    Error,
    gpu::{Gpu, resources},
    world::{Spot, SpotKind, World},
};

/// In metres: half a seat's width, how far it reaches behind and ahead of its position, and the thickness of its back.
pub(super) const SEAT_HALF_WIDTH: f32 = 0.23;
pub(super) const SEAT_REAR: f32 = 0.28;
pub(super) const SEAT_FRONT: f32 = 0.2;
pub(super) const SEAT_BACK_THICKNESS: f32 = 0.06;

pub(super) struct SeatInstances {
    seats: wgpu::Buffer,
    count: u32,
    chair: wgpu::Buffer,
    chair_vertex_count: u32,
    /// The outlines from the top, and the chairs' shadows in 3D.
    on_ground: LazyPipelines,
    chairs: LazyPipelines,
}

impl SeatInstances {
    /// `None` if the scene has none.
    pub fn new(gpu: &Gpu, world: &World) -> Result<Option<Self>, Error> {
        let seats = all_seats(world);
        if seats.is_empty() {
            return Ok(None);
        }
        let chair = chair();
        Ok(Some(Self {
            seats: gpu.storage("the seats", &seats)?,
            count: seats.len() as u32,
            chair: gpu.storage("the chair", &chair)?,
            chair_vertex_count: chair.len() as u32,
            on_ground: LazyPipelines::default(),
            chairs: LazyPipelines::default(),
        }))
    }

    pub fn draw_on_ground(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let shader = if pass_kind == PassKind::TopDown { &shaders::SEATS } else { &shaders::CHAIR_SHADOWS };
        let make = || context.pipeline(shader, pass_kind.quads(), resources![context.view_uniforms, self.seats]);
        self.on_ground.get(pass_kind, make).draw(pass, 4, self.count);
    }

    pub fn draw_chairs(&self, context: &RenderContext, pass: &mut wgpu::RenderPass) {
        let make = || {
            context.pipeline(
                &shaders::CHAIRS,
                PassKind::opaque_meshes(),
                resources![context.view_uniforms, self.seats, self.chair],
            )
        };
        self.chairs.get(PassKind::ThreeD, make).draw(pass, self.chair_vertex_count, self.count);
    }
}

pub(super) fn all_seats(world: &World) -> Vec<Spot> {
    let ranges = world.goals.iter().flat_map(|goal| &goal.spots).filter(|spots| spots.kind == SpotKind::Seats);
    ranges.flat_map(|spots| &world.spots.all[spots.indices.clone()]).copied().collect()
}

/// A foot, a seat and a back, in metres, with x ahead and z up.
pub(super) fn chair() -> Vec<MeshVertex> {
    let back = SEAT_BACK_THICKNESS - SEAT_REAR;
    let boxes = [
        [Vec3::new(-0.2, -0.13, 0.0), Vec3::new(0.06, 0.13, 0.34)],
        [Vec3::new(back, -SEAT_HALF_WIDTH, 0.34), Vec3::new(SEAT_FRONT, SEAT_HALF_WIDTH, 0.42)],
        [Vec3::new(-SEAT_REAR, -SEAT_HALF_WIDTH, 0.34), Vec3::new(back, SEAT_HALF_WIDTH, 0.82)],
    ];
    boxes.into_iter().flat_map(cuboid).collect()
}

/// A box between two corners, with no bottom.
pub(super) fn cuboid([low, high]: [Vec3; 2]) -> Vec<MeshVertex> {
    let [min, max] = [low, high].map(|corner| corner.truncate().as_dvec2().to_array());
    let faces = extruded(&MultiPolygon::from(Rect::new(min, max).to_polygon()), high.z - low.z);
    faces.into_iter().map(|vertex| MeshVertex { position: vertex.position + Vec3::Z * low.z, ..vertex }).collect()
}
