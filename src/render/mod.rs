//! Draws the plan and the crowd into a texture, for the window and for recordings alike.

pub(crate) mod annotations;
mod camera;
mod canvas;
mod density;
mod field;
mod figure;
mod inspection;
mod legends;
pub(crate) mod look;
mod markings;
mod movers;
pub(crate) mod palette;
mod past;
mod paths;
mod people;
mod picture;
mod plan;
mod service;
pub(crate) mod shaders;
mod spaces;
#[cfg(test)]
mod tests;
mod walls;

use std::sync::Arc;

pub(crate) use camera::Camera;
use canvas::{Canvas, Mode, Sight};
pub(crate) use canvas::{FORMAT, Target};
use look::{Look, Paths, Underlay};
pub(crate) use past::Past;
use past::Recall;

use crate::{
    Error,
    gpu::Gpu,
    sim::{cpd::gpu::Buffers, meter::Map},
    world::{Fields, Pose, Tuning, World},
};

/// What one picture shows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shot {
    pub camera: Camera,
    pub look: Look,
    pub pixels_per_point: f32,
    /// The simulated time shown, and how long before the buffer's state that is: up to one step.
    pub seconds: f64,
    pub lag: f32,
    /// The id of someone to leave out, or 0.
    pub unseen: u32,
}

/// Something painted on the ground.
trait Layer {
    fn prepare(&self, _canvas: &Canvas, _encoder: &mut wgpu::CommandEncoder) {}
    fn draw(&self, canvas: &Canvas, mode: Mode, pass: &mut wgpu::RenderPass);
}

/// The layers that are made when first shown.
#[derive(Default)]
struct Extras {
    spaces: Option<spaces::Spaces>,
    density: Option<density::Density>,
    peak: Option<Recall<density::Peak>>,
    field: Option<field::Field>,
    service: Option<service::Service>,
    trails: Option<Recall<paths::Trails>>,
    traces: Option<Recall<paths::Traces>>,
}

pub(crate) struct View {
    world: Arc<World>,
    canvas: Canvas,
    plan: plan::Plan,
    picture: Option<picture::Picture>,
    flat: people::Flat,
    solid: Option<(people::Solid, walls::Walls)>,
    movers: Option<movers::Movers>,
    extras: Extras,
    /// The simulated time of the last picture.
    last_seconds: f64,
}

fn made<Item>(slot: &mut Option<Item>, make: impl FnOnce() -> Result<Item, Error>) -> Result<&mut Item, Error> {
    let item = slot.take().map_or_else(make, Ok)?;
    Ok(slot.insert(item))
}

impl View {
    pub fn new(gpu: &Gpu, world: &Arc<World>, buffers: Buffers) -> Result<Self, Error> {
        let size = |mass: f32| (128.0 * (mass / crate::scene::ADULT_MASS).cbrt()) as u8;
        let looks = world.states.iter().map(|state| {
            palette::packed(
                state.color.as_ref().map_or(world.crowds[state.crowd].color, |(_, color)| *color),
                size(state.mass),
            )
        });
        let (plan, corners, ground_corners) = plan::Plan::new(gpu, world)?;
        let linear = wgpu::FilterMode::Linear;
        let canvas = Canvas {
            gpu: gpu.clone(),
            buffers,
            sight: gpu.uniform("the view", &Sight::default())?,
            looks: gpu
                .storage("the crowds' colours", &looks.collect::<Vec<_>>().repeat(2 * (world.zones.len() + 1)))?,
            moving_obstacles: gpu.storage("the moving obstacles", &world.moving_obstacles_at(&world.tuning, 0.0))?,
            corners,
            ground_corners,
            smooth: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: linear,
                min_filter: linear,
                ..Default::default()
            }),
        };
        Ok(Self {
            world: world.clone(),
            flat: people::Flat::new(&canvas),
            canvas,
            plan,
            picture: picture::Picture::new(gpu, world)?,
            solid: None,
            movers: None,
            extras: Extras::default(),
            last_seconds: 0.0,
        })
    }

    /// The metres at the far end of the colours of the floor field last drawn, and between its lines.
    pub fn field_scale(&self) -> Option<(f32, f32)> {
        self.extras.field.as_ref().map(|field| (field.scale.farthest, field.scale.interval))
    }

    /// Brings the layers that show the past up to a moment. Says whether they got there.
    pub fn catch_up(&mut self, look: &Look, past: Past, seconds: f64) -> Result<bool, Error> {
        let Self { world, canvas, extras, .. } = self;
        let peak = look.underlay != Underlay::Peak
            || made(&mut extras.peak, || Recall::new(canvas, |people| density::Peak::new(canvas, world, people)))?
                .catch_up(canvas, past, seconds)?;
        let paths = match look.paths {
            Paths::None => true,
            Paths::Trails => {
                made(&mut extras.trails, || Recall::new(canvas, |people| paths::Trails::new(canvas, people)))?
                    .catch_up(canvas, past, seconds)?
            }
            Paths::Traces => {
                made(&mut extras.traces, || Recall::new(canvas, |people| paths::Traces::new(canvas, world, people)))?
                    .catch_up(canvas, past, seconds)?
            }
        };
        Ok(peak && paths)
    }

    /// For the level of service.
    pub fn take_map(&mut self, map: &Arc<Map>) -> Result<(), Error> {
        made(&mut self.extras.service, || service::Service::new(&self.canvas, map))
            .map(|service| service.show(&self.canvas, map))
    }

    /// Queues a picture. Layers of the past show what `catch_up` has given them.
    pub fn draw(
        &mut self,
        shot: &Shot,
        tuning: &Tuning,
        fields: &Arc<Fields>,
        poses: &[Pose],
        target: &mut Target,
    ) -> Result<(), Error> {
        let Self { world, canvas, plan, picture, flat, solid, movers, extras, last_seconds } = self;
        let sight =
            Sight::of(shot, target.size, world, (shot.seconds - std::mem::replace(last_seconds, shot.seconds)) as f32);
        canvas.gpu.write(&canvas.sight, &[sight]);
        let moving_obstacles = world.moving_obstacles_at(tuning, shot.seconds);
        canvas.gpu.write(&canvas.moving_obstacles, &moving_obstacles);
        if !(moving_obstacles.is_empty() && poses.is_empty()) {
            made(movers, || movers::Movers::new(canvas, moving_obstacles.len() + poses.len()))?.shape(
                canvas,
                &moving_obstacles,
                world.bodies.pieces.iter().zip(poses),
                shot.lag,
            );
        }
        let (mode, layers) = (Mode::of(shot.camera.perspective), extras.shown(canvas, world, fields, &shot.look)?);
        let solid = match mode {
            Mode::Flat => None,
            Mode::Solid => {
                Some(&*made(solid, || Ok((people::Solid::new(canvas)?, walls::Walls::new(canvas, world)?)))?)
            }
        };
        target.prepare(&canvas.gpu, mode)?;
        canvas.gpu.submit(|encoder| {
            layers.iter().flatten().for_each(|layer| layer.prepare(canvas, encoder));
            solid.inspect(|(people, _)| people.prepare(canvas, encoder));
            let pass = &mut target.pass(encoder, mode, shot.look.theme.palette().backdrop);
            plan.fill(canvas, mode, pass);
            picture.iter().filter(|_| !shot.look.no_picture).for_each(|picture| picture.draw(canvas, mode, pass));
            layers.iter().flatten().for_each(|layer| layer.draw(canvas, mode, pass));
            plan.outline(canvas, mode, pass);
            if let Some((people, walls)) = solid {
                walls.shade(pass);
                people.shade(canvas, pass);
                walls.draw(pass);
                people.draw(pass);
            } else {
                flat.draw(canvas, &sight, pass);
            }
            movers.iter().for_each(|movers| movers.draw(mode, pass));
        })
    }
}

impl Extras {
    /// The underlay and the paths.
    fn shown(
        &mut self,
        canvas: &Canvas,
        world: &World,
        fields: &Arc<Fields>,
        look: &Look,
    ) -> Result<[Option<&dyn Layer>; 2], Error> {
        let underlay: Option<&dyn Layer> = match look.underlay {
            Underlay::Spaces => Some(made(&mut self.spaces, || spaces::Spaces::new(canvas))?),
            Underlay::Density => Some(made(&mut self.density, || density::Density::new(canvas))?),
            Underlay::Peak => self.peak.as_ref().map(|peak| &peak.layer as _),
            Underlay::Service => self.service.as_ref().map(|service| service as _),
            Underlay::Field if world.goal_of_field(look.field).is_some() => {
                self.field.take_if(|field| field.number != look.field || !Arc::ptr_eq(&field.source, fields));
                Some(made(&mut self.field, || field::Field::new(canvas, fields, look.field))?)
            }
            Underlay::Plain | Underlay::Field => None,
        };
        let paths: Option<&dyn Layer> = match look.paths {
            Paths::None => None,
            Paths::Trails => self.trails.as_ref().map(|trails| &trails.layer as _),
            Paths::Traces => self.traces.as_ref().map(|traces| &traces.layer as _),
        };
        Ok([underlay, paths])
    }
}
