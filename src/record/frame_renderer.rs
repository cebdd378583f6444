//! Renders a recording's frames off screen, at a size of their own and with the captions burnt in.

use eframe::egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use glam::UVec2;

use super::RecordingSettings;
use crate::{
    Error,
    gpu::{Gpu, PassStart, Readback, render_pass},
    render::{COLOR_FORMAT, RenderTarget, annotations::color, display::Caption},
    viewer::{PaneTargets, SplitView, SyncMode, ViewedRun, plots},
};

/// Of the band over the picture that holds a title, in points.
const TITLE_HEIGHT: f32 = 46.0;

pub(super) struct FrameRenderer {
    target: RenderTarget,
    pane_targets: PaneTargets,
    context: egui::Context,
    egui_renderer: Renderer,
}

impl FrameRenderer {
    pub fn new(gpu: &Gpu, size: UVec2) -> Result<Self, Error> {
        let options = RendererOptions { dithering: false, ..Default::default() };
        let egui_renderer = gpu.attempt("the captions", || Ok(Renderer::new(&gpu.device, COLOR_FORMAT, options)))?;
        Ok(Self {
            target: RenderTarget::new(gpu, size)?,
            pane_targets: PaneTargets::new(COLOR_FORMAT),
            context: egui::Context::default(),
            egui_renderer,
        })
    }

    /// Submits a frame and starts reading it back.
    pub fn render(&mut self, split_view: &mut SplitView, settings: &RecordingSettings) -> Result<Readback, Error> {
        let captions = &settings.captions[..];
        // Captions grow with the picture, so that 4K looks like 720p, only sharper.
        let pixels_per_point = (self.target.size.min_element() as f32 / 640.0).max(0.85);
        let points = self.target.size.as_vec2() / pixels_per_point;
        let view = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(points.x, points.y));
        let mut input = egui::RawInput { screen_rect: Some(view), ..Default::default() };
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point = Some(pixels_per_point);
        // egui rasterises glyphs differently for dark and light themes.
        self.context.set_theme(split_view.display.theme);
        let strip = if captions.contains(&Caption::Plots) { plots::HEIGHT.min(view.height() / 2.0) } else { 0.0 };
        let (view, strip) = view.split_top_bottom_at_y(view.bottom() - strip);
        let (heading, view) = view.split_top_bottom_at_y(if settings.title.is_empty() { 0.0 } else { TITLE_HEIGHT });
        let mut outcome = Ok(());
        let mut output = self.context.run_ui(input, |ui| {
            outcome =
                split_view.paint(&mut self.pane_targets, ui.painter(), view, SyncMode::Blocking, captions).map(drop);
            let palette = split_view.display.theme.palette();
            if heading.is_positive() {
                let mut title = egui::text::LayoutJob::simple_singleline(
                    settings.title.clone(),
                    egui::FontId::proportional(24.0),
                    color(palette.text),
                );
                title.wrap = egui::text::TextWrapping::truncate_at_width(heading.width() - 24.0);
                let title = ui.painter().layout_job(title);
                ui.painter().rect_filled(heading.expand(1.0), 0.0, color(palette.backdrop));
                ui.painter().galley(heading.center() - title.size() / 2.0, title, color(palette.text));
            }
            if strip.is_positive() {
                ui.painter().rect_filled(strip.expand(1.0), 0.0, color(palette.backdrop));
                ui.visuals_mut().override_text_color = Some(color(palette.text));
                let curves: Vec<_> = split_view.runs.iter().map(ViewedRun::curves).collect();
                ui.scope_builder(egui::UiBuilder::new().max_rect(strip.shrink(8.0)), |ui| plots::plots(ui, &curves));
            }
        });

        let gpu = &split_view.runs.main.gpu;
        let screen = ScreenDescriptor { size_in_pixels: self.target.size.into(), pixels_per_point };
        let changes: Vec<_> = output.textures_delta.set.drain().collect();
        let meshes = self.context.tessellate(output.shapes, pixels_per_point);
        let submitted = gpu.submit(|encoder| {
            for (id, changes) in changes {
                changes
                    .iter()
                    .for_each(|change| self.egui_renderer.update_texture(&gpu.device, &gpu.queue, id, change));
            }
            self.egui_renderer.update_buffers(&gpu.device, &gpu.queue, encoder, &meshes, &screen);
            self.egui_renderer.render(
                &mut render_pass(encoder, PassStart::Loaded, &self.target.color, None, None).forget_lifetime(),
                &meshes,
                &screen,
            );
        });
        output.textures_delta.free.drain().for_each(|id| self.egui_renderer.free_texture(&id));
        outcome.and(submitted).and_then(|()| Readback::of_texture(gpu, &self.target.color))
    }
}
