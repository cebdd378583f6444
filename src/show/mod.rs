//! A run that is being watched: its timeline, its view and the person in focus. The window and `render` each drive one.

mod bill;
mod framing;
mod playback;
pub(crate) mod plots;
mod subject;

use std::sync::Arc;

pub(crate) use bill::{Bill, Screens, panes};
pub(crate) use framing::Framing;
pub(crate) use playback::Playback;
pub(crate) use subject::{Choice, Subject};

use crate::{
    Backend, Error, Simulation, World,
    gpu::Gpu,
    measure::{Figure, figures},
    render::{
        FrameParams, RenderTarget, RunHistory, SceneRenderer,
        annotations::Annotator,
        display::{Caption, DisplayOptions, GroundOverlay},
    },
    scene::Perspective,
    sim::{RewindBudget, Timeline, cpd::gpu::Buffers, meter::Sample},
    world::Tuning,
};

/// Of a larger crowd on the CPU only a sample is drawn, since copying it to the GPU would hold up the frames.
const MOST_UPLOADED: u32 = 1 << 20;

/// On the CPU one thread measures, which would hold up the steps of a larger crowd.
pub(crate) const MOST_MEASURED: usize = 250_000;

/// Whether a picture may show things a few frames late, or must wait for them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Urgency {
    Live,
    Exact,
}

pub(crate) struct Show {
    pub gpu: Gpu,
    pub world: Arc<World>,
    /// As the sliders have it.
    pub tuning: Tuning,
    pub playback: Playback,
    pub subject: Subject,
    /// What computes the steps and, if that is the CPU, what draws them.
    pub engine: String,
    /// Whether the last picture's overlays were still behind.
    pub is_catching_up: bool,
    view: SceneRenderer,
}

/// What a run is drawn from.
struct Drawn {
    buffers: Buffers,
    stride: u32,
    engine: String,
    view: SceneRenderer,
}

impl Drawn {
    fn of(gpu: &Gpu, simulation: &Simulation) -> Result<Self, Error> {
        let world = simulation.world();
        let (buffers, stride, engine) = match simulation.on_gpu() {
            Some(crowd) => (crowd.buffers.clone(), 1, simulation.engine_name()),
            None => {
                let stride = (simulation.tables().slots() as u32).div_ceil(MOST_UPLOADED).max(1);
                let sample = if stride > 1 { format!(", 1 in {stride}") } else { ",".into() };
                let engine = format!("{}{sample} drawn by {}", simulation.engine_name(), gpu.adapter.name);
                (Buffers::new(gpu, world, simulation.tables(), &simulation.to_upload(stride))?, stride, engine)
            }
        };
        let view = gpu.attempt("the view", || SceneRenderer::new(gpu, world, buffers.clone()))?;
        Ok(Self { buffers, stride, engine, view })
    }
}

fn is_measured(simulation: &Simulation) -> bool {
    simulation.on_gpu().is_some() || simulation.tables().slots() <= MOST_MEASURED
}

fn fall_back(timeline: &mut Timeline, cause: &Error) {
    timeline.fall_back(cause);
    if !is_measured(&timeline.simulation) {
        timeline.simulation.stop_measuring();
    }
}

impl Show {
    /// Submits nothing to the GPU, so it may run on any thread while a window resizes.
    pub fn start(
        gpu: &Gpu,
        world: &Arc<World>,
        seed: u64,
        backend: Backend,
        memory: RewindBudget,
    ) -> Result<Self, Error> {
        Self::beginning_with(gpu, Simulation::with_device(world, seed, backend, || Ok(gpu.clone()))?, memory)
    }

    /// Goes on from this moment in an edited world. What came before cannot be gone back to.
    pub fn carry_into(&mut self, world: &Arc<World>, backend: Backend, memory: RewindBudget) -> Result<(), Error> {
        let simulation =
            self.playback.timeline(&mut self.tuning)?.simulation.carried_into(world, backend, &self.gpu)?;
        let mut carried = Self::beginning_with(&self.gpu, simulation, memory)?;
        carried.subject.choose(self.subject.choice);
        carried.playback.settle()?;
        *self = carried;
        Ok(())
    }

    /// A twin of the run, with its past.
    pub fn fork(&mut self) -> Result<Timeline, Error> {
        self.playback.timeline(&mut self.tuning)?.fork(&self.gpu)
    }

    fn beginning_with(gpu: &Gpu, simulation: Simulation, memory: RewindBudget) -> Result<Self, Error> {
        let mut simulation = if is_measured(&simulation) { simulation.with_meter()? } else { simulation };
        // The meter may have been what the GPU had no room for.
        if !is_measured(&simulation) {
            simulation.stop_measuring();
        }
        Self::of(gpu, Timeline::new(simulation, memory))
    }

    pub fn of(gpu: &Gpu, mut timeline: Timeline) -> Result<Self, Error> {
        let drawn = match Drawn::of(gpu, &timeline.simulation) {
            Err(error) if timeline.simulation.may_choose_cpu() => {
                fall_back(&mut timeline, &error);
                Drawn::of(gpu, &timeline.simulation)?
            }
            drawn => drawn?,
        };
        Ok(Self::assembled(gpu, timeline, drawn))
    }

    fn assembled(gpu: &Gpu, timeline: Timeline, Drawn { buffers, stride, engine, view }: Drawn) -> Self {
        let world = timeline.simulation.world().clone();
        let playback = Playback::new(gpu, timeline, buffers, stride);
        Self {
            gpu: gpu.clone(),
            world,
            tuning: playback.known.tuning.clone(),
            view,
            playback,
            subject: Subject::default(),
            engine,
            is_catching_up: false,
        }
    }

    /// Fails if the GPU can no longer draw the run, or no longer compute it.
    pub fn check(&self) -> Result<(), Error> {
        self.gpu.check().and_then(|()| self.playback.check())
    }

    /// If `check` fails, goes on with the steps on the CPU and the pictures on this device.
    /// A run that was on the CPU keeps its moment and its past.
    fn recover(&mut self, gpu: &Gpu) -> Result<(), Error> {
        let Err(cause) = self.check() else { return Ok(()) };
        let timeline = self.playback.timeline(&mut self.tuning)?;
        let is_slid = self.tuning != *timeline.tuning();
        fall_back(timeline, &cause);
        let drawn = Drawn::of(gpu, &timeline.simulation)?;
        let mut recovered = Self::assembled(gpu, self.playback.take_timeline()?, drawn);
        if is_slid {
            recovered.tuning = self.tuning.clone();
        }
        recovered.subject.choose(self.subject.choice);
        *self = recovered;
        Ok(())
    }

    /// Does a frame's worth of the way to a simulated time, and says whether that got there.
    pub fn head_for(&mut self, seconds: f64) -> Result<bool, Error> {
        self.playback.head_for(seconds, &mut self.tuning)
    }

    /// Brings the overlays that show the past up to the moment, or towards it. Says whether they got there.
    pub fn catch_up(&mut self, display: &DisplayOptions, urgency: Urgency) -> Result<bool, Error> {
        const PEOPLE_EACH_FRAME: u32 = 60_000;
        let Playback { known, buffers, stride, seconds, .. } = &self.playback;
        let max_snapshots = if urgency == Urgency::Exact {
            usize::MAX
        } else {
            (PEOPLE_EACH_FRAME / buffers.slots.max(500)).max(1) as usize
        };
        let past = RunHistory { snapshots: &known.snapshots, stride: *stride, max_snapshots };
        self.gpu.attempt("the view", || self.view.catch_up(display, past, *seconds))
    }

    /// Queues a picture of the moment, without captions.
    pub fn draw(
        &mut self,
        framing: &mut Framing,
        display: &DisplayOptions,
        target: &mut RenderTarget,
        pixels_per_point: f32,
        urgency: Urgency,
    ) -> Result<FrameParams, Error> {
        if self.playback.stride > 1
            && (display.ground == GroundOverlay::Spaces || self.subject.choice != Choice::Nobody)
        {
            self.subject.choose(Choice::Nobody);
            return Err(Error::Input(format!(
                "personal spaces and single people are shown only in crowds of up to {MOST_UPLOADED}"
            )));
        }
        self.playback.read_meter(display.ground == GroundOverlay::Service, urgency == Urgency::Exact)?;
        self.playback.map.iter().try_for_each(|(map, _)| self.view.set_service_map(map))?;
        self.is_catching_up = !self.catch_up(display, urgency)?;
        self.subject.update(&self.gpu, &self.world, &self.playback, urgency == Urgency::Exact)?;
        let seconds = self.playback.seconds;
        let subject = self.subject.at(seconds).map(|(explanation, position)| (&explanation.person, position));
        let camera = framing.camera(&self.world, target.size.as_vec2() / pixels_per_point, subject, seconds);
        let hidden_person = subject
            .filter(|_| framing.follows && camera.perspective == Perspective::Eye)
            .map_or(0, |(person, _)| person.id);
        let frame = FrameParams {
            camera,
            display: *display,
            pixels_per_point,
            seconds,
            lag: self.playback.lag(),
            hidden_person,
        };
        let known = &self.playback.known;
        let draw = || self.view.draw(&frame, &known.tuning, &known.tables.fields, &known.poses, target);
        self.gpu.attempt("the view", draw).map(|()| frame)
    }

    pub fn annotate(&self, painter: &egui::Painter, view: egui::Rect, frame: &FrameParams, captions: &[Caption]) {
        let (subject, field_scale) = (self.subject.at(frame.seconds), self.view.field_scale());
        let hot_spots = self.playback.map.as_ref().map_or(&[][..], |(_, spots)| spots);
        Annotator {
            painter,
            viewport: view,
            frame,
            world: &self.world,
            tuning: &self.tuning,
            selected: subject,
            field_scale,
            hot_spots,
        }
        .annotate(captions);
    }

    /// Up to the moment. There are none if the crowd is too large to measure.
    pub fn samples(&self) -> Vec<&Sample> {
        self.playback.log.as_ref().map_or(Vec::new(), |log| log.up_to(self.playback.known.steps))
    }

    pub fn figures(&self) -> Vec<Figure> {
        figures(&self.world, &self.samples())
    }
}
