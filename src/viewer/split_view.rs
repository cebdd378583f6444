//! Paints one run, or two side by side through one camera, into an egui painter.

use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait};
use egui::{Align2, FontId, Painter, Rect, vec2};
use glam::{UVec2, Vec2};

use super::{CameraMove, CameraRig, Focus, RunPair, SyncMode, ViewedRun, plots::SIDES};
use crate::{
    Error, World,
    gpu::{BoundRenderPipeline, Gpu, RenderState, resources},
    render::{
        Camera, FrameParams, RenderTarget,
        annotations::color,
        display::{Caption, DisplayOptions},
        nearest_level, shaders,
    },
    world::Building,
};

/// Everything that decides what a frame shows.
pub(crate) struct SplitView<'app> {
    pub runs: &'app mut RunPair,
    /// In the coordinates of the main run's world.
    pub camera_rig: &'app mut CameraRig,
    /// While there is one, it moves the rig.
    pub shot: &'app mut Option<CameraMove>,
    pub display: &'app mut DisplayOptions,
}

/// The textures that the runs are rendered into, kept from one frame to the next.
pub(crate) struct PaneTargets {
    /// Of the texture that egui draws into.
    format: wgpu::TextureFormat,
    main: Option<PaneTarget>,
    reference: Option<PaneTarget>,
}

struct PaneTarget {
    target: RenderTarget,
    /// Copies `target` into egui's render pass.
    copy: BoundRenderPipeline,
}

impl PaneTargets {
    pub fn new(format: wgpu::TextureFormat) -> Self {
        Self { format, main: None, reference: None }
    }
}

impl PaneTarget {
    fn new(gpu: &Gpu, size: UVec2, format: wgpu::TextureFormat) -> Result<Self, Error> {
        gpu.attempt("the picture", || {
            let target = RenderTarget::new(gpu, size)?;
            let copy = shaders::COPY.render_pipeline(gpu, RenderState::quads(format, None), resources![target.color]);
            Ok(Self { target, copy })
        })
    }
}

impl CallbackTrait for BoundRenderPipeline {
    fn paint(&self, _: egui::PaintCallbackInfo, pass: &mut wgpu::RenderPass<'static>, _: &CallbackResources) {
        self.draw(pass, 4, 1);
    }
}

/// Splits the viewport between A and B. They go one above the other if that shows the plan much larger.
pub(crate) fn panes(viewport: Rect, world: &World) -> [Rect; 2] {
    let plan = (world.bounds()[1] - world.bounds()[0]).as_vec2();
    let scale = |pane: Vec2| (pane * Vec2::new(viewport.width(), viewport.height()) / plan).min_element();
    let is_stacked = scale(Vec2::new(1.0, 0.5)) > 1.5 * scale(Vec2::new(0.5, 1.0));
    let size = match is_stacked {
        true => vec2(viewport.width(), (viewport.height() / 2.0).floor()),
        false => vec2((viewport.width() / 2.0).floor(), viewport.height()),
    };
    let step = if is_stacked { egui::Vec2::Y } else { egui::Vec2::X };
    [Rect::from_min_size(viewport.min, size), Rect::from_min_max(viewport.min + step * size, viewport.max)]
}

/// What to add to a position in one world to get the same spot in another. Plans that do not overlap are aligned by
/// their centres.
fn offset_between(from: &World, to: &World) -> Vec2 {
    let [low, high] = from.bounds();
    let [other_low, other_high] = to.bounds();
    let apart = if low.cmplt(other_high).all() && other_low.cmplt(high).all() {
        glam::DVec2::ZERO
    } else {
        other_low.midpoint(other_high) - low.midpoint(high)
    };
    (from.origin - to.origin + apart).as_vec2()
}

/// The level of another building that has the name of the chosen one, or else is nearest to its elevation.
fn same_level(own: &Building, display: &DisplayOptions, other: &Building) -> usize {
    let chosen = &own.levels[display.level_in(own)];
    let namesake = other.levels.iter().position(|level| level.name == chosen.name);
    namesake.unwrap_or_else(|| nearest_level(other, 0..other.levels.len(), chosen.elevation))
}

impl SplitView<'_> {
    /// Renders and annotates the runs, and returns the parameters of the main run's frame.
    pub fn paint(
        &mut self,
        targets: &mut PaneTargets,
        painter: &Painter,
        viewport: Rect,
        sync_mode: SyncMode,
        captions: &[Caption],
    ) -> Result<FrameParams, Error> {
        let format = targets.format;
        let pixels_per_point = painter.pixels_per_point();
        *self.shot =
            self.shot.take().and_then(|shot| shot.steering(&mut self.runs.main, self.camera_rig, self.display));
        // A shot that follows someone is no inspection of their forces.
        let shows_selection = self.shot.as_ref().is_none_or(|shot| shot.follow.is_none());
        let paint_pane = |run: &mut ViewedRun,
                          camera_rig: &mut CameraRig,
                          display: &mut DisplayOptions,
                          cached: &mut Option<PaneTarget>,
                          pane: Rect| {
            let pixels = egui::epaint::ViewportInPixels::from_points(&pane, pixels_per_point, [u32::MAX >> 8; 2]);
            let size = UVec2::new(pixels.width_px as u32, pixels.height_px as u32).max(UVec2::ONE);
            let fitting = cached.take().filter(|cached| cached.target.size == size);
            let PaneTarget { target, copy } =
                cached.insert(fitting.map_or_else(|| PaneTarget::new(&run.gpu, size, format), Ok)?);
            let (frame, layout) = run.draw(
                camera_rig,
                display,
                target,
                pixels_per_point,
                sync_mode,
                captions.contains(&Caption::Legend),
            )?;
            painter.add(Callback::new_paint_callback(pane, copy.clone()));
            run.annotate(&painter.with_clip_rect(pane), pane, &frame, &layout, captions, shows_selection);
            Ok::<_, Error>(frame)
        };
        let RunPair { main, reference } = &mut *self.runs;
        let panes = if reference.is_some() { panes(viewport, &main.world) } else { [viewport; 2] };
        let frame = paint_pane(main, self.camera_rig, self.display, &mut targets.main, panes[1])?;
        self.shot.iter_mut().for_each(|shot| shot.note(*self.camera_rig));
        let Some(reference) = reference else { return Ok(frame) };
        let camera =
            Camera { centre: frame.camera.centre + offset_between(&main.world, &reference.world), ..frame.camera };
        let mut camera_rig = CameraRig::at(camera);
        camera_rig.focus = Focus::Fixed;
        let level = same_level(&main.world.building, self.display, &reference.world.building);
        let mut display = DisplayOptions { level, ..*self.display };
        paint_pane(reference, &mut camera_rig, &mut display, &mut targets.reference, panes[0])?;
        let palette = display.theme.palette();
        for ((pane, (letter, tint)), run) in panes.into_iter().zip(SIDES).zip([&*reference, &*main]) {
            let name: String = run.world.name.chars().take(30).collect();
            let title = painter.layout_no_wrap(format!("{letter}  {name}"), FontId::proportional(16.0), color(tint));
            let place = Align2::CENTER_TOP.anchor_size(pane.center_top() + vec2(0.0, 17.0), title.size());
            painter.rect_filled(place.expand2(vec2(7.0, 4.0)), 5.0, color(palette.backdrop).gamma_multiply(0.85));
            painter.galley(place.min, title, color(tint));
        }
        painter.line_segment([panes[1].min, panes[0].max], egui::Stroke::new(1.5, color(palette.obstacle)));
        Ok(frame)
    }
}
