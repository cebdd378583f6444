//! Draws the plan and the crowd into a texture, for the window and for recordings alike.
//!
//! `SceneRenderer` owns one object for each thing that is drawn, each in a file of its own. Text and legends are
//! painted over the finished texture with egui, by `annotations`. A building is cut into `sections`, and a `Layout`
//! says where each is shown.

pub(crate) mod annotations;
mod background_image;
mod camera;
mod context;
mod density;
pub(crate) mod display;
mod facets;
mod field;
mod figure;
mod history;
mod inspection;
mod layout;
mod legends;
mod level_names;
mod link_shapes;
mod link_symbols;
mod markings;
mod meshes;
mod movers;
mod names;
mod one_way;
pub(crate) mod palette;
mod paths;
mod people;
mod plan;
mod seats;
mod sections;
mod service;
pub(crate) mod shaders;
pub(crate) mod solids;
mod spaces;
mod storeys;
mod structure;
#[cfg(test)]
mod tests;
mod veil;
mod walls;
mod wheelchair;

use std::sync::Arc;

pub(crate) use camera::Camera;
pub(crate) use context::{COLOR_FORMAT, RenderTarget};
use context::{PassKind, RenderContext, ViewUniforms};
use display::{DisplayOptions, GroundOverlay, Paths};
pub(crate) use field::FieldScale;
use history::HistoryAccumulator;
pub(crate) use history::RunHistory;
pub(crate) use layout::{Layout, Mode};
use layout::{Placement, ViewPass};
pub(crate) use legends::height as legend_height;
pub(crate) use level_names::level_title;
pub(crate) use people::is_sitting;
pub(crate) use sections::{Sections, entrance_level, nearest_level};

use crate::{
    Error,
    gpu::Gpu,
    sim::{cpd::gpu::Buffers, meter::Map},
    world::{Fields, MovingObstacle, Pose, Tuning, World},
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
    /// `None` in a scene with one floor.
    structure: Option<structure::Structure>,
}

/// The GPU resources and pipelines that draw one run.
pub(crate) struct SceneRenderer {
    world: Arc<World>,
    pub sections: Arc<Sections>,
    context: RenderContext,
    plan: plan::PlanMesh,
    background_images: Vec<background_image::BackgroundImage>,
    seats: Option<seats::SeatInstances>,
    top_down_people: people::TopDownPeople,
    /// Created when 3D is first drawn.
    meshes: Option<Meshes>,
    movers: movers::Movers,
    moving_symbols: link_symbols::MovingSymbols,
    veil: veil::Veil,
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
        let appearances = world.states.iter().map(|state| palette::packed(world.color_of(state), size(state.mass)));
        // The state table repeats for each zone and for no zone, each with and without a phone.
        let appearances = appearances.collect::<Vec<_>>().repeat(2 * (world.zones.len() + 1));
        let sections = Arc::new(Sections::new(world));
        let facets = facets::Facets::of(&sections);
        let placements = || gpu.zeroed::<Placement>("the levels' places", sections.count());
        let linear = wgpu::FilterMode::Linear;
        let context = RenderContext {
            gpu: gpu.clone(),
            buffers,
            view_uniforms: gpu.uniform("the view", &ViewUniforms::default())?,
            appearances: gpu.storage("the crowds' colours", &appearances)?,
            moving_obstacles: gpu.storage("the moving obstacles", &world.moving_obstacles_at(&world.tuning, 0.0))?,
            ground: plan::ground(gpu, &sections, &facets)?,
            placements: world.building.has_levels().then(placements).transpose()?,
            shown_sections: Vec::new(),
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
            plan: plan::PlanMesh::new(gpu, &sections, &facets)?,
            sections: sections.clone(),
            background_images: background_image::BackgroundImage::all(gpu, world)?,
            seats: seats::SeatInstances::new(gpu, world)?,
            meshes: None,
            movers: movers::Movers::new(),
            moving_symbols: link_symbols::MovingSymbols::new(),
            veil: veil::Veil::default(),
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
        layout: &Layout,
        tuning: &Tuning,
        fields: &Arc<Fields>,
        poses: &[Pose],
        target: &mut RenderTarget,
    ) -> Result<(), Error> {
        let elapsed = (frame.seconds - self.last_seconds) as f32;
        self.last_seconds = frame.seconds;
        let view_uniforms = ViewUniforms::of(frame, target.size, &self.world, elapsed);
        self.context.gpu.write(&self.context.view_uniforms, &[view_uniforms]);
        let moving_obstacles = self.world.moving_obstacles_at(tuning, frame.seconds);
        self.context.gpu.write(&self.context.moving_obstacles, &moving_obstacles);
        let pass_kind = PassKind::of(frame.camera.perspective);
        self.optional_layers.update(&self.context, &self.world, fields, frame)?;
        target.prepare(&self.context.gpu, pass_kind)?;
        for (index, view_pass) in layout.view_passes.iter().enumerate() {
            self.place(frame, layout, view_pass, &moving_obstacles, poses)?;
            let Self { context, optional_layers, meshes, .. } = &*self;
            let layers = optional_layers.visible(&frame.display);
            let meshes = meshes.as_ref().filter(|_| pass_kind == PassKind::ThreeD);
            context.gpu.submit(|encoder| {
                if index == 0 {
                    layers.iter().flatten().for_each(|layer| layer.prepare(context, encoder));
                    meshes.inspect(|meshes| meshes.people.prepare(context, encoder));
                }
                let backdrop = (index == 0).then(|| frame.display.theme.palette().backdrop);
                let pass = &mut target.begin_pass(encoder, pass_kind, backdrop);
                match meshes {
                    Some(meshes) => self.draw_in_3d(&frame.display, meshes, pass),
                    None => self.draw_from_top(&frame.display, view_pass, &view_uniforms, pass),
                }
            })?;
        }
        Ok(())
    }

    /// Uploads a view pass's placements, and what moves on its sections.
    fn place(
        &mut self,
        frame: &FrameParams,
        layout: &Layout,
        view_pass: &ViewPass,
        moving_obstacles: &[MovingObstacle],
        poses: &[Pose],
    ) -> Result<(), Error> {
        let Self { world, sections, context, meshes, movers, moving_symbols, .. } = self;
        context.placements.iter().for_each(|placements| context.gpu.write(placements, &view_pass.placements));
        context.shown_sections = view_pass.runs(Placement::is_shown);
        let bodies = world.bodies.pieces.iter().zip(poses);
        movers.update_meshes(context, layout, view_pass, moving_obstacles, bodies, frame.lag)?;
        if PassKind::of(frame.camera.perspective) == PassKind::TopDown {
            return moving_symbols.update(context, layout, view_pass, frame.seconds);
        }
        let create = || {
            Ok(Meshes {
                people: people::Figures3d::new(context, world)?,
                walls: walls::Walls::new(context, sections)?,
                structure: context.has_levels().then(|| structure::Structure::new(context, sections)).transpose()?,
            })
        };
        let Meshes { structure, .. } = get_or_try_insert(meshes, create)?;
        structure.iter_mut().try_for_each(|structure| structure.update(context, layout, view_pass, frame.seconds))
    }

    /// The plan, and all that lies flat on it.
    fn draw_ground(&self, display: &DisplayOptions, pass_kind: PassKind, pass: &mut wgpu::RenderPass) {
        let context = &self.context;
        self.plan.fill(context, pass_kind, pass);
        if !display.no_picture {
            self.background_images.iter().for_each(|image| image.draw(context, pass_kind, pass));
        }
        self.plan.fill_areas(context, pass_kind, pass);
        self.optional_layers.visible(display).iter().flatten().for_each(|layer| layer.draw(context, pass_kind, pass));
        self.plan.outline(context, pass_kind, pass);
    }

    fn draw_from_top(
        &self,
        display: &DisplayOptions,
        view_pass: &ViewPass,
        view_uniforms: &ViewUniforms,
        pass: &mut wgpu::RenderPass,
    ) {
        let context = &self.context;
        self.draw_ground(display, PassKind::TopDown, pass);
        self.plan.outline_walls(context, pass, &view_pass.runs(|placement| placement.opacity > 0.0));
        self.moving_symbols.draw(pass);
        self.seats.iter().for_each(|seats| seats.draw_on_ground(context, PassKind::TopDown, pass));
        self.top_down_people.draw(context, view_uniforms, pass);
        self.movers.draw(PassKind::TopDown, pass);
        if view_pass.is_faint {
            self.veil.draw(context, pass);
        }
    }

    fn draw_in_3d(&self, display: &DisplayOptions, meshes: &Meshes, pass: &mut wgpu::RenderPass) {
        let context = &self.context;
        let Meshes { people, walls, structure } = meshes;
        structure.iter().for_each(|structure| structure.draw_opaque(context, pass));
        self.draw_ground(display, PassKind::ThreeD, pass);
        self.seats.iter().for_each(|seats| seats.draw_on_ground(context, PassKind::ThreeD, pass));
        walls.draw_shadows(context, pass);
        people.draw_shadows(context, pass);
        walls.draw(context, pass);
        self.seats.iter().for_each(|seats| seats.draw_chairs(context, pass));
        people.draw(pass);
        self.movers.draw(PassKind::ThreeD, pass);
        structure.iter().for_each(|structure| structure.draw_glass(context, pass));
    }
}

impl OptionalLayers {
    /// Makes the ground overlay that a frame asks for, unless it is fed by `catch_up` or `set_service_map`.
    fn update(
        &mut self,
        context: &RenderContext,
        world: &World,
        fields: &Arc<Fields>,
        frame: &FrameParams,
    ) -> Result<(), Error> {
        let number = frame.display.floor_field;
        match frame.display.ground {
            GroundOverlay::Spaces => {
                get_or_try_insert(&mut self.spaces, || spaces::PersonalSpaceOverlay::new(context))?;
            }
            GroundOverlay::Density => {
                get_or_try_insert(&mut self.density, || density::DensityOverlay::new(context, world))?
                    .set_lag(context, frame.lag);
            }
            GroundOverlay::Field => {
                self.field.take_if(|field| field.number != number || !Arc::ptr_eq(&field.source, fields));
                if world.goal_of_field(number).is_some() {
                    get_or_try_insert(&mut self.field, || field::FloorFieldOverlay::new(context, fields, number))?;
                }
            }
            GroundOverlay::Plain | GroundOverlay::Peak | GroundOverlay::Service => {}
        }
        Ok(())
    }

    /// The layers that `display` asks for, in drawing order: the ground overlay, then the paths.
    fn visible(&self, display: &DisplayOptions) -> [Option<&dyn GroundLayer>; 2] {
        let overlay: Option<&dyn GroundLayer> = match display.ground {
            GroundOverlay::Plain => None,
            GroundOverlay::Spaces => self.spaces.as_ref().map(|spaces| spaces as _),
            GroundOverlay::Density => self.density.as_ref().map(|density| density as _),
            GroundOverlay::Peak => self.peak.as_ref().map(|peak| &peak.layer as _),
            GroundOverlay::Service => self.service.as_ref().map(|service| service as _),
            GroundOverlay::Field => self.field.as_ref().map(|field| field as _),
        };
        let paths: Option<&dyn GroundLayer> = match display.paths {
            Paths::None => None,
            Paths::Trails => self.trails.as_ref().map(|trails| &trails.layer as _),
            Paths::Traces => self.traces.as_ref().map(|traces| &traces.layer as _),
        };
        [overlay, paths]
    }
}
