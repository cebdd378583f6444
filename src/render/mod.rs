//! Draws the plan and the crowd into a texture, for the window and for recordings alike.
//!
//! `SceneRenderer` owns one object for each thing that is drawn, each in a file of its own. Text and legends are
//! painted over the finished texture with egui, by `annotations`.

pub(crate) mod annotations;
mod background_image;
mod camera;
mod context;
mod density;
pub(crate) mod display;
mod field;
mod figure;
mod history;
mod inspection;
mod legends;
mod markings;
mod movers;
mod names;
mod one_way;
pub(crate) mod palette;
mod paths;
mod people;
mod plan;
mod seats;
mod service;
pub(crate) mod shaders;
mod spaces;
#[cfg(test)]
mod tests;
mod walls;

use std::sync::Arc;

pub(crate) use camera::Camera;
pub(crate) use context::{COLOR_FORMAT, RenderTarget};
use context::{PassKind, RenderContext, ViewUniforms};
use display::{DisplayOptions, GroundOverlay, Paths};
pub(crate) use field::FieldScale;
use history::HistoryAccumulator;
pub(crate) use history::RunHistory;

use crate::{
    Error,
    gpu::Gpu,
    sim::{cpd::gpu::Buffers, meter::Map},
    world::{Fields, Pose, Tuning, World},
};

/// The camera, the options and the simulated time of one rendered frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FrameParams {
    pub camera: Camera,
    pub display: DisplayOptions,
    pub pixels_per_point: f32,
    /// The simulated time shown.
    pub seconds: f64,
    /// How many seconds the people buffer is ahead of `seconds`: up to one step. People are drawn that far back.
    pub lag: f32,
    /// The id of the person whose eyes the camera looks through, who is not drawn; or 0.
    pub hidden_person: u32,
}

/// Something that is drawn flat on the ground, under the crowd.
trait GroundLayer {
    /// Encodes any passes that must run before the frame's render pass.
    fn prepare(&self, _context: &RenderContext, _encoder: &mut wgpu::CommandEncoder) {}
    fn draw(&self, context: &RenderContext, pass_kind: PassKind, pass: &mut wgpu::RenderPass);
}

/// The optional ground layers. Each is created when it is first shown.
#[derive(Default)]
struct OptionalLayers {
    spaces: Option<spaces::PersonalSpaceOverlay>,
    density: Option<density::DensityOverlay>,
    peak: Option<HistoryAccumulator<density::PeakDensityOverlay>>,
    field: Option<field::FloorFieldOverlay>,
    service: Option<service::ServiceLevelOverlay>,
    trails: Option<HistoryAccumulator<paths::Trails>>,
    traces: Option<HistoryAccumulator<paths::Traces>>,
}

/// What only the 3D views draw.
struct Meshes {
    people: people::Figures3d,
    walls: walls::Walls,
}

/// The GPU resources and pipelines that draw one run.
pub(crate) struct SceneRenderer {
    world: Arc<World>,
    context: RenderContext,
    plan: plan::PlanMesh,
    background_image: Option<background_image::BackgroundImage>,
    seats: Option<seats::Seats>,
    top_down_people: people::TopDownPeople,
    /// Created when 3D is first drawn.
    meshes: Option<Meshes>,
    movers: Option<movers::Movers>,
    optional_layers: OptionalLayers,
    /// The simulated time of the previous frame, from which the walk cycles advance.
    last_seconds: f64,
}

/// Like `Option::get_or_insert_with`, for a constructor that can fail.
fn get_or_try_insert<Item>(
    slot: &mut Option<Item>,
    make: impl FnOnce() -> Result<Item, Error>,
) -> Result<&mut Item, Error> {
    let item = slot.take().map_or_else(make, Ok)?;
    Ok(slot.insert(item))
}

impl SceneRenderer {
    pub fn new(gpu: &Gpu, world: &Arc<World>, buffers: Buffers) -> Result<Self, Error> {
        // The cube root of the mass, with 128 for an adult.
        let size = |mass: f32| (128.0 * (mass / crate::scene::ADULT_MASS).cbrt()) as u8;
        let appearances = world.states.iter().map(|state| {
            let color = state.color.as_ref().map_or(world.crowds[state.crowd].color, |(_, color)| *color);
            palette::packed(color, size(state.mass))
        });
        // The state table repeats for each zone and for no zone, each with and without a phone.
        let appearances = appearances.collect::<Vec<_>>().repeat(2 * (world.zones.len() + 1));
        let plan = plan::PlanMesh::new(gpu, world)?;
        let linear = wgpu::FilterMode::Linear;
        let context = RenderContext {
            gpu: gpu.clone(),
            buffers,
            view_uniforms: gpu.uniform("the view", &ViewUniforms::default())?,
            appearances: gpu.storage("the crowds' colours", &appearances)?,
            moving_obstacles: gpu.storage("the moving obstacles", &world.moving_obstacles_at(&world.tuning, 0.0))?,
            plan_vertices: plan.vertices.clone(),
            ground_vertex_count: plan.ground_vertex_count,
            linear_sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: linear,
                min_filter: linear,
                ..Default::default()
            }),
        };
        Ok(Self {
            world: world.clone(),
            top_down_people: people::TopDownPeople::new(&context),
            context,
            plan,
            background_image: background_image::BackgroundImage::new(gpu, world)?,
            seats: seats::Seats::new(gpu, world)?,
            meshes: None,
            movers: None,
            optional_layers: OptionalLayers::default(),
            last_seconds: 0.0,
        })
    }

    /// The colour range and contour spacing of the floor field that was last drawn, for its legend.
    pub fn field_scale(&self) -> Option<FieldScale> {
        self.optional_layers.field.as_ref().map(|field| field.scale)
    }

    /// Feeds the snapshots up to `seconds` to the visible history layers. Returns whether they are now up to date.
    pub fn catch_up(&mut self, display: &DisplayOptions, history: RunHistory, seconds: f64) -> Result<bool, Error> {
        let Self { world, context, optional_layers, .. } = self;
        let mut is_up_to_date = true;
        if display.ground == GroundOverlay::Peak {
            let create =
                || HistoryAccumulator::new(context, |people| density::PeakDensityOverlay::new(context, world, people));
            is_up_to_date &=
                get_or_try_insert(&mut optional_layers.peak, create)?.catch_up(context, history, seconds)?;
        }
        is_up_to_date &= match display.paths {
            Paths::None => true,
            Paths::Trails => {
                let create = || HistoryAccumulator::new(context, |people| paths::Trails::new(context, people));
                get_or_try_insert(&mut optional_layers.trails, create)?.catch_up(context, history, seconds)?
            }
            Paths::Traces => {
                let create = || HistoryAccumulator::new(context, |people| paths::Traces::new(context, world, people));
                get_or_try_insert(&mut optional_layers.traces, create)?.catch_up(context, history, seconds)?
            }
        };
        Ok(is_up_to_date)
    }

    /// Sets the meter's map from which the level of service is drawn.
    pub fn set_service_map(&mut self, map: &Arc<Map>) -> Result<(), Error> {
        get_or_try_insert(&mut self.optional_layers.service, || service::ServiceLevelOverlay::new(&self.context, map))
            .map(|service| service.set_map(&self.context, map))
    }

    /// Submits one frame to the GPU. The history layers show what `catch_up` has fed them.
    pub fn draw(
        &mut self,
        frame: &FrameParams,
        tuning: &Tuning,
        fields: &Arc<Fields>,
        poses: &[Pose],
        target: &mut RenderTarget,
    ) -> Result<(), Error> {
        let Self {
            world,
            context,
            plan,
            background_image,
            seats,
            top_down_people,
            meshes,
            movers,
            optional_layers,
            last_seconds,
        } = self;
        let elapsed = (frame.seconds - *last_seconds) as f32;
        *last_seconds = frame.seconds;
        let view_uniforms = ViewUniforms::of(frame, target.size, world, elapsed);
        context.gpu.write(&context.view_uniforms, &[view_uniforms]);
        let moving_obstacles = world.moving_obstacles_at(tuning, frame.seconds);
        context.gpu.write(&context.moving_obstacles, &moving_obstacles);
        if !(moving_obstacles.is_empty() && poses.is_empty()) {
            let movers =
                get_or_try_insert(movers, || movers::Movers::new(context, moving_obstacles.len() + poses.len()))?;
            movers.update_meshes(context, &moving_obstacles, world.bodies.pieces.iter().zip(poses), frame.lag);
        }
        let pass_kind = PassKind::of(frame.camera.perspective);
        let layers = optional_layers.visible(context, world, fields, &frame.display)?;
        let meshes = match pass_kind {
            PassKind::TopDown => None,
            PassKind::ThreeD => {
                let create = || {
                    Ok(Meshes {
                        people: people::Figures3d::new(context, world)?,
                        walls: walls::Walls::new(context, world)?,
                    })
                };
                Some(&*get_or_try_insert(meshes, create)?)
            }
        };
        target.prepare(&context.gpu, pass_kind)?;
        context.gpu.submit(|encoder| {
            layers.iter().flatten().for_each(|layer| layer.prepare(context, encoder));
            meshes.inspect(|meshes| meshes.people.prepare(context, encoder));
            let pass = &mut target.begin_pass(encoder, pass_kind, frame.display.theme.palette().backdrop);
            plan.fill(context, pass_kind, pass);
            if let Some(image) = background_image
                && !frame.display.no_picture
            {
                image.draw(context, pass_kind, pass);
            }
            layers.iter().flatten().for_each(|layer| layer.draw(context, pass_kind, pass));
            plan.outline(context, pass_kind, pass);
            seats.iter().for_each(|seats| seats.draw_on_ground(context, pass_kind, pass));
            if let Some(Meshes { people, walls }) = meshes {
                walls.draw_shadows(pass);
                people.draw_shadows(context, pass);
                walls.draw(pass);
                seats.iter().for_each(|seats| seats.draw_chairs(context, pass));
                people.draw(pass);
            } else {
                top_down_people.draw(context, &view_uniforms, pass);
            }
            movers.iter().for_each(|movers| movers.draw(pass_kind, pass));
        })
    }
}

impl OptionalLayers {
    /// The layers that `display` asks for, in drawing order: the ground overlay, then the paths.
    fn visible(
        &mut self,
        context: &RenderContext,
        world: &World,
        fields: &Arc<Fields>,
        display: &DisplayOptions,
    ) -> Result<[Option<&dyn GroundLayer>; 2], Error> {
        let overlay: Option<&dyn GroundLayer> = match display.ground {
            GroundOverlay::Spaces => {
                Some(get_or_try_insert(&mut self.spaces, || spaces::PersonalSpaceOverlay::new(context))?)
            }
            GroundOverlay::Density => {
                Some(get_or_try_insert(&mut self.density, || density::DensityOverlay::new(context))?)
            }
            GroundOverlay::Peak => self.peak.as_ref().map(|peak| &peak.layer as _),
            GroundOverlay::Service => self.service.as_ref().map(|service| service as _),
            GroundOverlay::Field if world.goal_of_field(display.floor_field).is_some() => {
                self.field.take_if(|field| field.number != display.floor_field || !Arc::ptr_eq(&field.source, fields));
                Some(get_or_try_insert(&mut self.field, || {
                    field::FloorFieldOverlay::new(context, fields, display.floor_field)
                })?)
            }
            GroundOverlay::Plain | GroundOverlay::Field => None,
        };
        let paths: Option<&dyn GroundLayer> = match display.paths {
            Paths::None => None,
            Paths::Trails => self.trails.as_ref().map(|trails| &trails.layer as _),
            Paths::Traces => self.traces.as_ref().map(|traces| &traces.layer as _),
        };
        Ok([overlay, paths])
    }
}
