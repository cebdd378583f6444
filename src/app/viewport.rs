//! The view of the crowd, with panning, zooming and the messages that lie over it.

use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait};
use egui::{Align2, RichText, Sense, Ui};
use glam::Vec2;

use super::{App, annotations::annotate, theme::WARNING};
use crate::render::{Camera, Picture, Shot, Underlay};

impl CallbackTrait for Picture {
    fn paint(&self, _: egui::PaintCallbackInfo, pass: &mut wgpu::RenderPass<'static>, _: &CallbackResources) {
        Picture::paint(self, pass);
    }
}

fn to_glam(vector: egui::Vec2) -> Vec2 {
    Vec2::new(vector.x, vector.y)
}

impl App {
    pub(super) fn viewport(&mut self, ui: &mut Ui) {
        let (view, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The crowd"));
        if view.width() < 1.0 || view.height() < 1.0 {
            return;
        }
        if response.double_clicked() {
            self.camera = None;
        }
        let (world, size) = (self.session.world.clone(), to_glam(view.size()));
        let before = self
            .camera
            .unwrap_or_else(|| Camera::fitting(world.bounds().map(|corner| (corner - world.origin).as_vec2()), size));
        let mut camera = before;
        camera.pan(to_glam(response.drag_delta()));
        let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 450.0).exp());
        if let Some(cursor) = response.hover_pos().filter(|_| zoom != 1.0) {
            camera.zoom(zoom, to_glam(cursor - view.center()));
        }
        if camera != before {
            self.camera = Some(camera);
        }

        if self.underlay == Underlay::Spaces && self.session.playback.stride > 1 {
            (self.underlay, self.message) =
                (Underlay::Density, Some("This crowd is too large for its personal spaces to be shown.".into()));
        }
        let (coloring, underlay, lag) = (self.coloring, self.underlay, self.session.playback.lag());
        let shot = Shot { camera, size, pixels_per_point: ui.pixels_per_point(), lag, coloring, underlay };
        match self.session.view.prepare(&shot) {
            Ok(picture) => _ = ui.painter().add(Callback::new_paint_callback(view, picture)),
            Err(error) => (self.underlay, self.message) = (Underlay::Nothing, Some(error.to_string())),
        }
        annotate(&ui.painter_at(view), view, &world, &shot);
        self.notices(ui, view);
    }

    fn notices(&mut self, ui: &Ui, view: egui::Rect) {
        let loading = self.loader.busy_for().filter(|time| time.as_secs_f32() > 0.3);
        let dropping = ui.input(|input| !input.raw.hovered_files.is_empty());
        if self.message.is_none() && loading.is_none() && !dropping {
            return;
        }
        let area = egui::Area::new(ui.scope_id().with("notice"))
            .pivot(Align2::CENTER_TOP)
            .fixed_pos(view.center_top() + egui::vec2(0.0, 14.0));
        area.show(ui.ctx(), |ui| {
            egui::Frame::popup(ui.style()).inner_margin(12.0).show(ui, |ui| {
                ui.set_max_width((view.width() - 60.0).max(100.0));
                if dropping {
                    ui.label("Drop the scene to open it");
                } else if let Some(time) = loading {
                    ui.label(format!("Preparing the scene… {} s", time.as_secs()));
                } else if let Some(message) = &self.message {
                    ui.add(egui::Label::new(RichText::new(message).monospace().color(WARNING)).selectable(true));
                    if ui.button("Dismiss").clicked() {
                        self.message = None;
                    }
                }
            });
        });
    }
}
