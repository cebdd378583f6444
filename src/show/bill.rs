//! What one picture has in it: a run, or two side by side with one clock and one camera.

use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait};
use egui::{Align2, FontId, Painter, Rect, vec2};
use glam::{UVec2, Vec2};

use super::{Framing, Show, Urgency, plots::SIDES};
use crate::{
    Error, World,
    gpu::{BoundRenderPipeline, Gpu, RenderState, resources},
    render::{
        Camera, FrameParams, RenderTarget,
        annotations::color,
        display::{Caption, DisplayOptions},
        shaders,
    },
};

pub(crate) struct Bill<'shows> {
    /// In a comparison, B.
    pub show: &'shows mut Show,
    /// A.
    pub reference: Option<&'shows mut Show>,
    /// In the coordinates of `show`.
    pub framing: &'shows mut Framing,
    pub display: &'shows DisplayOptions,
}

/// The pictures of the runs, each with the pipeline that copies it to where egui draws.
pub(crate) struct Screens {
    format: wgpu::TextureFormat,
    own: [Option<(RenderTarget, BoundRenderPipeline)>; 2],
}

impl CallbackTrait for BoundRenderPipeline {
    fn paint(&self, _: egui::PaintCallbackInfo, pass: &mut wgpu::RenderPass<'static>, _: &CallbackResources) {
        self.draw(pass, 4, 1);
    }
}

/// The places of A and B. Long, low plans go one above the other.
pub(crate) fn panes(view: Rect, world: &World) -> [Rect; 2] {
    let plan = (world.bounds()[1] - world.bounds()[0]).as_vec2();
    let scale = |pane: Vec2| (pane * Vec2::new(view.width(), view.height()) / plan).min_element();
    let is_stacked = scale(Vec2::new(1.0, 0.5)) > 1.5 * scale(Vec2::new(0.5, 1.0));
    let (size, step) = match is_stacked {
        true => (vec2(view.width(), (view.height() / 2.0).floor()), egui::Vec2::Y),
        false => (vec2((view.width() / 2.0).floor(), view.height()), egui::Vec2::X),
    };
    [Rect::from_min_size(view.min, size), Rect::from_min_max(view.min + step * size, view.max)]
}

/// What to add to a position in one world for the same spot in another. Plans that do not overlap share their middles.
fn shift(from: &World, to: &World) -> Vec2 {
    let ([low, high], [other_low, other_high]) = (from.bounds(), to.bounds());
    let apart = if low.cmplt(other_high).all() && other_low.cmplt(high).all() {
        glam::DVec2::ZERO
    } else {
        other_low.midpoint(other_high) - low.midpoint(high)
    };
    (from.origin - to.origin + apart).as_vec2()
}

impl Bill<'_> {
    pub fn shows(&mut self) -> impl Iterator<Item = &mut Show> {
        self.reference.as_deref_mut().into_iter().chain([&mut *self.show])
    }

    pub fn seconds(&self) -> f64 {
        self.reference.iter().fold(self.show.playback.seconds, |seconds, other| seconds.max(other.playback.seconds))
    }

    pub fn has_ended(&self) -> bool {
        self.show.playback.has_ended() && self.reference.iter().all(|other| other.playback.has_ended())
    }

    /// Whether `recover` has something to mend.
    pub fn has_failed(&mut self) -> bool {
        self.shows().any(|show| show.check().is_err())
    }

    /// Brings the runs that the GPU has failed to this device, which may be the same.
    pub fn recover(&mut self, gpu: &Gpu) -> Result<(), Error> {
        self.shows().try_for_each(|show| show.recover(gpu))
    }

    /// What the user has yet to be told of a GPU that fell short. It is said once for both runs.
    pub fn take_notice(&mut self) -> Option<String> {
        self.shows().filter_map(|show| show.playback.take_notice()).last()
    }

    /// Does a frame's worth of the way to a simulated time, and says whether each got there or ended before it.
    /// Neither gets more than `lead` seconds ahead of the other.
    pub fn head_for(&mut self, target: f64, lead: f64) -> Result<bool, Error> {
        let (shown, is_pair) = (self.seconds(), self.reference.is_some());
        let running = self.shows().filter(|show| !show.playback.has_ended());
        let slowest = running.map(|show| show.playback.seconds).fold(shown, f64::min);
        let next = if is_pair { target.min(shown.max(slowest + lead)) } else { target };
        let reached = self
            .shows()
            .try_fold(true, |all, show| Ok::<_, Error>((show.head_for(next)? || show.playback.has_ended()) && all))?;
        Ok(reached && (next == target || self.has_ended()))
    }

    /// Gives the shot of `show`.
    pub fn paint(
        &mut self,
        screens: &mut Screens,
        painter: &Painter,
        view: Rect,
        urgency: Urgency,
        captions: &[Caption],
    ) -> Result<FrameParams, Error> {
        let Screens { format, own: [first, second] } = screens;
        let display = self.display;
        let paint = |show: &mut Show,
                     framing: &mut Framing,
                     screen: &mut Option<(RenderTarget, BoundRenderPipeline)>,
                     pane: Rect| {
            let pixels =
                egui::epaint::ViewportInPixels::from_points(&pane, painter.pixels_per_point(), [u32::MAX >> 8; 2]);
            let size = UVec2::new(pixels.width_px as u32, pixels.height_px as u32).max(UVec2::ONE);
            let new_screen = || {
                let target = RenderTarget::new(&show.gpu, size)?;
                let copy = shaders::COPY.render_pipeline(
                    &show.gpu,
                    RenderState::quads(*format, None),
                    resources![target.color],
                );
                Ok((target, copy))
            };
            let fitting = screen.take().filter(|(target, _)| target.size == size);
            let (target, copy) =
                screen.insert(fitting.map_or_else(|| show.gpu.attempt("the picture", new_screen), Ok)?);
            let frame = show.draw(framing, display, target, painter.pixels_per_point(), urgency)?;
            painter.add(Callback::new_paint_callback(pane, copy.clone()));
            show.annotate(&painter.with_clip_rect(pane), pane, &frame, captions);
            Ok::<_, Error>(frame)
        };
        let Some(reference) = self.reference.as_deref_mut() else {
            return paint(self.show, self.framing, second, view);
        };
        let panes = panes(view, &self.show.world);
        let frame = paint(self.show, self.framing, second, panes[1])?;
        let camera = Camera { centre: frame.camera.centre + shift(&self.show.world, &reference.world), ..frame.camera };
        paint(reference, &mut Framing::at(camera), first, panes[0])?;
        let palette = display.theme.palette();
        for ((pane, (letter, tint)), show) in panes.into_iter().zip(SIDES).zip([&*reference, &*self.show]) {
            let name: String = show.world.name.chars().take(30).collect();
            let title = painter.layout_no_wrap(format!("{letter}  {name}"), FontId::proportional(16.0), color(tint));
            let place = Align2::CENTER_TOP.anchor_size(pane.center_top() + vec2(0.0, 17.0), title.size());
            painter.rect_filled(place.expand2(vec2(7.0, 4.0)), 5.0, color(palette.backdrop).gamma_multiply(0.85));
            painter.galley(place.min, title, color(tint));
        }
        painter.line_segment([panes[1].min, panes[0].max], egui::Stroke::new(1.5, color(palette.obstacle)));
        Ok(frame)
    }
}

impl Screens {
    pub fn new(format: wgpu::TextureFormat) -> Self {
        Self { format, own: Default::default() }
    }
}
