//! Makes a recording's frames: the view at a size of its own, with the captions burnt in.

use eframe::egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use glam::UVec2;

use crate::{
    Error,
    gpu::{Gpu, Readback, Start, render_pass},
    render::{
        FORMAT, Target,
        look::{Caption, Look},
    },
    show::{Framing, Show, Urgency},
};

pub(super) struct Film {
    target: Target,
    context: egui::Context,
    writer: Renderer,
}

impl Film {
    pub fn new(gpu: &Gpu, size: UVec2) -> Result<Self, Error> {
        let writer = Renderer::new(&gpu.device, FORMAT, RendererOptions { dithering: false, ..Default::default() });
        Ok(Self { target: Target::new(gpu, size)?, context: egui::Context::default(), writer })
    }

    /// Queues a frame and its copy to the host.
    pub fn shoot(
        &mut self,
        show: &mut Show,
        framing: &mut Framing,
        look: &Look,
        captions: &[Caption],
    ) -> Result<Readback, Error> {
        // Captions grow with the picture, so that 4K looks like 720p, only sharper.
        let pixels_per_point = (self.target.size.min_element() as f32 / 640.0).max(0.85);
        let shot = show.draw(framing, look, &mut self.target, pixels_per_point, Urgency::Exact)?;

        let points = self.target.size.as_vec2() / pixels_per_point;
        let view = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(points.x, points.y));
        let mut input = egui::RawInput { screen_rect: Some(view), ..Default::default() };
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point = Some(pixels_per_point);
        // egui weighs glyphs by the theme.
        self.context.set_theme(look.theme);
        let mut output = self.context.run_ui(input, |ui| show.annotate(ui.painter(), view, &shot, captions));

        let (gpu, screen) = (&show.gpu, ScreenDescriptor { size_in_pixels: self.target.size.into(), pixels_per_point });
        for (id, changes) in output.textures_delta.set.drain() {
            changes.iter().for_each(|change| self.writer.update_texture(&gpu.device, &gpu.queue, id, change));
        }
        let meshes = self.context.tessellate(output.shapes, pixels_per_point);
        gpu.submit(|encoder| {
            self.writer.update_buffers(&gpu.device, &gpu.queue, encoder, &meshes, &screen);
            self.writer.render(
                &mut render_pass(encoder, Start::AsLeft, &self.target.color, None, None).forget_lifetime(),
                &meshes,
                &screen,
            );
        });
        output.textures_delta.free.drain().for_each(|id| self.writer.free_texture(&id));
        Ok(Readback::of_texture(gpu, &self.target.color))
    }
}
