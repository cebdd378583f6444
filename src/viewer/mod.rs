//! Runs that are being watched. A `ViewedRun` joins a simulation's playback to its renderer, a `RunPair` holds one or
//! two of them, and a `SplitView` paints those. The window and `elbowroom render` both use them.

mod camera_move;
mod camera_rig;
mod playback;
pub(crate) mod plots;
mod run_pair;
mod selection;
mod split_view;
mod versions;

use std::{ops::RangeInclusive, sync::Arc};

pub(crate) use camera_move::{CameraMove, saved_camera};
pub(crate) use camera_rig::{CameraRig, Focus, Framing};
pub(crate) use playback::Playback;
pub(crate) use run_pair::RunPair;
pub(crate) use selection::{PersonChoice, SelectedPerson};
pub(crate) use split_view::{PaneTargets, SplitView, panes};
use versions::OtherVersions;

use crate::{
    Backend, Error, Simulation, World,
    gpu::Gpu,
    measure::{Curve, Metric, curves, metrics},
    render::{
        FrameParams, Layout, RenderTarget, RunHistory, SceneRenderer,
        annotations::Annotator,
        display::{Caption, DisplayOptions, GroundOverlay},
        legend_height,
    },
    scene::Perspective,
    sim::{RewindBudget, Timeline, cpd::gpu::Buffers, meter::Sample, seconds, steps_to_reach},
    world::Tuning,
};

/// Of a CPU crowd with more slots than this, only a sample is drawn, since uploading it all would hold up the frames.
const MAX_UPLOADED_SLOTS: u32 = 1 << 20;

/// A CPU crowd with more slots than this is not measured, since the meter's single thread would hold up the steps.
pub(crate) const MAX_MEASURED_SLOTS: usize = 250_000;

/// Whether drawing waits for read-backs and for the history layers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SyncMode {
    /// For the window: measures, trails and the selected person may be a few frames late.
    NonBlocking,
    /// For recordings: everything is exactly that of the time shown.
    Blocking,
}

/// A simulation with its playback, its renderer and its selected person.
pub(crate) struct ViewedRun {
    pub gpu: Gpu,
    pub world: Arc<World>,
    /// The live parameters as the sliders have them. A change takes effect at the next step.
    pub tuning: Tuning,
    pub playback: Playback,
    pub selection: SelectedPerson,
    /// For the status line: what computes the steps and, if that is the CPU, what draws them.
    pub engine_label: String,
    /// Whether the history layers were still behind in the last frame.
    pub is_catching_up: bool,
    renderer: SceneRenderer,
    other_versions: OtherVersions,
}

/// The GPU resources that a run is drawn with.
struct RenderResources {
    buffers: Buffers,
    /// Only every `stride`th slot is uploaded and drawn.
    stride: u32,
    engine_label: String,
    renderer: SceneRenderer,
}

impl RenderResources {
    fn of(gpu: &Gpu, simulation: &Simulation) -> Result<Self, Error> {
        let world = simulation.world();
        let mut engine_label = simulation.engine_name();
        let mut stride = 1;
        let buffers = match simulation.on_gpu() {
            Some(crowd) => crowd.buffers.clone(),
            None => {
                stride = (simulation.tables().slots() as u32).div_ceil(MAX_UPLOADED_SLOTS).max(1);
                let sample = if stride > 1 { format!(", 1 in {stride}") } else { ",".into() };
                engine_label = format!("{engine_label}{sample} drawn by {}", gpu.adapter.name);
                Buffers::new(gpu, world, simulation.tables(), &simulation.to_upload(stride))?
            }
        };
        let renderer = gpu.attempt("the view", || SceneRenderer::new(gpu, world, buffers.clone()))?;
        Ok(Self { buffers, stride, engine_label, renderer })
    }
}

fn is_measured(simulation: &Simulation) -> bool {
    simulation.on_gpu().is_some() || simulation.tables().slots() <= MAX_MEASURED_SLOTS
}

fn fall_back(timeline: &mut Timeline, cause: &Error) {
    timeline.fall_back(cause);
    if !is_measured(&timeline.simulation) {
        timeline.simulation.stop_measuring();
    }
}

impl ViewedRun {
    /// Submits nothing to the GPU, so it may run on any thread while a window resizes.
    pub fn start(
        gpu: &Gpu,
        world: &Arc<World>,
        seed: u64,
        backend: Backend,
        rewind_budget: RewindBudget,
    ) -> Result<Self, Error> {
        Self::from_simulation(gpu, Simulation::with_device(world, seed, backend, || Ok(gpu.clone()))?, rewind_budget)
    }

    /// Moves the crowd into an edited world and continues there.
    pub fn carry_into(
        &mut self,
        world: &Arc<World>,
        backend: Backend,
        rewind_budget: RewindBudget,
    ) -> Result<(), Error> {
        let simulation =
            self.playback.timeline(&mut self.tuning)?.simulation.carried_into(world, backend, &self.gpu)?;
        let mut carried = Self::from_simulation(&self.gpu, simulation, rewind_budget)?;
        carried.selection.choose(self.selection.choice);
        carried.playback.settle()?;
        carried.other_versions = std::mem::take(&mut self.other_versions);
        carried.other_versions.end_with(self.playback.take_timeline()?);
        *self = carried;
        Ok(())
    }

    /// Whether it has been rewound to before an edit, and so shows an earlier plan.
    pub fn is_before_edit(&self) -> bool {
        self.other_versions.latest().is_some()
    }

    /// The world and the sliders since the last edit, whatever is shown.
    pub fn latest_design(&self) -> (&Arc<World>, &Tuning) {
        let latest = self.other_versions.latest().map(|timeline| (timeline.simulation.world(), timeline.tuning()));
        latest.unwrap_or((&self.world, &self.tuning))
    }

    /// Whether all that has been measured so far is true of the latest design, run from its start.
    pub fn is_of_latest_design(&self) -> bool {
        let status = &self.playback.status;
        status.is_of_one_design && !self.is_before_edit() && self.tuning.has_sliders_of(&status.tuning)
    }

    /// The simulated seconds that have been run and can be gone back to, across all edits.
    pub fn span(&self) -> RangeInclusive<f64> {
        let status = &self.playback.status;
        let earliest = self.other_versions.earliest().filter(|_| *status.span.start() <= seconds(status.began));
        let start = earliest.map_or(*status.span.start(), |timeline| seconds(timeline.earliest()));
        start..=self.other_versions.latest().map_or(*status.span.end(), |timeline| seconds(timeline.furthest))
    }

    /// Shows the version of the plan that a step belongs to, at the nearest moment that needs no steps.
    pub fn show_version_of(&mut self, step: u32) -> Result<(), Error> {
        if !self.other_versions.has(step, self.playback.status.began) {
            return Ok(());
        }
        self.playback.timeline(&mut self.tuning)?;
        let mut timeline = self.other_versions.exchange(self.playback.take_timeline()?, step);
        timeline.head_for(step.min(timeline.furthest), 0);
        let mut other = Self::from_timeline(&self.gpu, timeline)?;
        other.selection.choose(self.selection.choice);
        other.other_versions = std::mem::take(&mut self.other_versions);
        *self = other;
        Ok(())
    }

    /// A copy of the run, with its rewind history.
    pub fn fork(&mut self) -> Result<Timeline, Error> {
        self.playback.timeline(&mut self.tuning)?.fork(&self.gpu)
    }

    fn from_simulation(gpu: &Gpu, simulation: Simulation, rewind_budget: RewindBudget) -> Result<Self, Error> {
        let mut simulation = if is_measured(&simulation) { simulation.with_meter()? } else { simulation };
        // Adding the meter may have filled the GPU and moved the run to the CPU, where it may be too large to measure.
        if !is_measured(&simulation) {
            simulation.stop_measuring();
        }
        Self::from_timeline(gpu, Timeline::new(simulation, rewind_budget))
    }

    pub fn from_timeline(gpu: &Gpu, mut timeline: Timeline) -> Result<Self, Error> {
        let resources = match RenderResources::of(gpu, &timeline.simulation) {
            Err(error) if timeline.simulation.may_choose_cpu() => {
                fall_back(&mut timeline, &error);
                RenderResources::of(gpu, &timeline.simulation)?
            }
            resources => resources?,
        };
        Ok(Self::from_parts(gpu, timeline, resources))
    }

    fn from_parts(
        gpu: &Gpu,
        timeline: Timeline,
        RenderResources { buffers, stride, engine_label, renderer }: RenderResources,
    ) -> Self {
        let world = timeline.simulation.world().clone();
        let mut playback = Playback::new(gpu, timeline, buffers, stride);
        // So that no frame is without figures. A failure shows again in `check`.
        _ = playback.read_meter(false, false);
        Self {
            gpu: gpu.clone(),
            world,
            tuning: playback.status.tuning.clone(),
            renderer,
            playback,
            selection: SelectedPerson::default(),
            engine_label,
            is_catching_up: false,
            other_versions: OtherVersions::default(),
        }
    }

    /// Fails if the GPU can no longer draw the run, or no longer compute it.
    pub fn check(&self) -> Result<(), Error> {
        self.gpu.check().and_then(|()| self.playback.check())
    }

    /// If `check` fails, continues with the steps on the CPU and the drawing on this device. A run that was already on
    /// the CPU keeps its time and its rewind history.
    fn recover(&mut self, gpu: &Gpu) -> Result<(), Error> {
        let Err(cause) = self.check() else { return Ok(()) };
        let timeline = self.playback.timeline(&mut self.tuning)?;
        let has_pending_tuning = self.tuning != *timeline.tuning();
        fall_back(timeline, &cause);
        let resources = RenderResources::of(gpu, &timeline.simulation)?;
        let mut recovered = Self::from_parts(gpu, self.playback.take_timeline()?, resources);
        if has_pending_tuning {
            recovered.tuning = self.tuning.clone();
        }
        recovered.selection.choose(self.selection.choice);
        recovered.other_versions = std::mem::take(&mut self.other_versions);
        recovered.other_versions.fall_back(&cause);
        *self = recovered;
        Ok(())
    }

    /// Simulates one frame's worth of steps towards a simulated time, and returns whether it has been reached.
    pub fn advance_towards(&mut self, seconds: f64) -> Result<bool, Error> {
        const FOR_EVER: f64 = 1e8; // seconds
        self.show_version_of(steps_to_reach(seconds.clamp(*self.span().start(), FOR_EVER)))?;
        self.playback.advance_towards(seconds, &mut self.tuning)
    }

    /// Feeds the history layers, such as trails, the snapshots up to the time shown. Returns whether they are up to
    /// date.
    pub fn catch_up(&mut self, display: &DisplayOptions, sync_mode: SyncMode) -> Result<bool, Error> {
        /// How many people the snapshots of one frame may add up to, which keeps the window responsive.
        const PEOPLE_EACH_FRAME: u32 = 60_000;
        let Playback { status, buffers, stride, seconds, .. } = &self.playback;
        let max_snapshots = if sync_mode == SyncMode::Blocking {
            usize::MAX
        } else {
            (PEOPLE_EACH_FRAME / buffers.slots.max(500)).max(1) as usize
        };
        let history = RunHistory { snapshots: &status.snapshots, stride: *stride, max_snapshots };
        self.gpu.attempt("the view", || self.renderer.catch_up(display, history, *seconds))
    }

    /// Where the levels are shown at the time shown.
    pub fn layout(&self, perspective: Perspective, display: &DisplayOptions) -> Layout {
        let Playback { status, seconds, .. } = &self.playback;
        Layout::new(&self.renderer.sections, perspective, display, &status.lift_cars, *seconds)
    }

    /// Submits a frame of the time shown, without annotations. A camera that follows someone changes the level to theirs.
    pub fn draw(
        &mut self,
        camera_rig: &mut CameraRig,
        display: &mut DisplayOptions,
        target: &mut RenderTarget,
        pixels_per_point: f32,
        sync_mode: SyncMode,
        has_legend: bool,
    ) -> Result<(FrameParams, Layout), Error> {
        if self.playback.stride > 1
            && (display.ground == GroundOverlay::Spaces || self.selection.choice != PersonChoice::Nobody)
        {
            self.selection.choose(PersonChoice::Nobody);
            return Err(Error::Input(format!(
                "personal spaces and single people are shown only in crowds of up to {MAX_UPLOADED_SLOTS}"
            )));
        }
        self.playback.read_meter(display.ground == GroundOverlay::Service, sync_mode == SyncMode::Blocking)?;
        self.playback.service_map.iter().try_for_each(|service| self.renderer.set_service_map(&service.map))?;
        self.is_catching_up = !self.catch_up(display, sync_mode)?;
        let mut layout = self.layout(camera_rig.perspective, display);
        self.selection.update(&self.gpu, &self.world, &layout, &self.playback, sync_mode == SyncMode::Blocking)?;
        let seconds = self.playback.seconds;
        let selected = self.selection.at(seconds).map(|(explanation, position)| (&explanation.person, position));
        if let Some((_, on_map)) = selected.filter(|_| camera_rig.follows) {
            display.level = layout.level_showing(on_map);
            if display.level != layout.level {
                layout = self.layout(camera_rig.perspective, display);
            }
        }
        let viewport = target.size.as_vec2() / pixels_per_point;
        let framing = Framing {
            viewport,
            legend_height: if has_legend { legend_height(&self.world, display, viewport.x) } else { 0.0 },
            is_recording: sync_mode == SyncMode::Blocking,
        };
        let camera = camera_rig.camera(&layout, framing, selected, seconds);
        let hidden_person = selected
            .filter(|_| camera_rig.follows && camera.perspective == Perspective::Eye)
            .map_or(0, |(person, _)| person.id);
        let frame = FrameParams {
            camera,
            display: *display,
            pixels_per_point,
            seconds,
            lag: self.playback.lag(),
            hidden_person,
        };
        let status = &self.playback.status;
        let draw = || self.renderer.draw(&frame, &layout, &status.tuning, &status.tables.fields, &status.poses, target);
        self.gpu.attempt("the view", draw).map(|()| (frame, layout))
    }

    pub fn annotate(
        &self,
        painter: &egui::Painter,
        viewport: egui::Rect,
        frame: &FrameParams,
        layout: &Layout,
        captions: &[Caption],
        shows_selection: bool,
    ) {
        let selected = self.selection.at(frame.seconds).filter(|_| shows_selection);
        let field_scale = self.renderer.field_scale();
        let hot_spots = self.playback.service_map.as_ref().map_or(&[][..], |service| &service.hot_spots);
        Annotator {
            painter,
            viewport,
            frame,
            layout,
            world: &self.world,
            tuning: &self.tuning,
            selected,
            field_scale,
            hot_spots,
            census: &self.playback.census,
        }
        .annotate(captions);
    }

    /// The meter's samples up to the time shown. There are none if the crowd is too large to measure.
    pub fn samples(&self) -> Vec<&Sample> {
        self.playback.log.as_ref().map_or(Vec::new(), |log| log.up_to(self.playback.status.steps))
    }

    pub fn curves(&self) -> Vec<Curve> {
        curves(&self.world, &self.samples())
    }

    pub fn figures(&self) -> Vec<Metric> {
        metrics(&self.world, &self.samples())
    }
}
