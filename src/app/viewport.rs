//! The view of the crowd, and what the pointer does in it.

use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait};
use egui::{PointerButton, Rect, Response, Sense, Ui};
use glam::{UVec2, Vec2};

use super::{App, lens::Lens, widgets::buttons};
use crate::{
    Error,
    gpu::{Drawing, Style, resources},
    render::{
        Camera, Target,
        look::{Caption, Look},
        shaders,
    },
    scene::Perspective,
    show::{Choice, Urgency},
};

/// The picture, and the pipeline that copies it into the window.
pub(super) struct Screen {
    target: Target,
    copy: Drawing,
}

impl CallbackTrait for Drawing {
    fn paint(&self, _: egui::PaintCallbackInfo, pass: &mut wgpu::RenderPass<'static>, _: &CallbackResources) {
        self.draw(pass, 4, 1);
    }
}

fn to_glam(vector: egui::Vec2) -> Vec2 {
    Vec2::new(vector.x, vector.y)
}

impl App {
    pub(super) fn viewport(&mut self, ui: &mut Ui) {
        let view = match &mut self.importer {
            Some(importer) => importer.preview(ui, &self.look.theme.palette()),
            None => self.crowd_view(ui),
        };
        let dropping =
            ui.input(|input| !input.raw.hovered_files.is_empty()).then(|| "Drop a scene or a floor plan".to_owned());
        let waiting = self.activity().filter(|(_, time)| time.as_secs_f32() > 0.6);
        self.notices.show(ui, view, dropping.or(waiting.map(|(work, time)| format!("{work}… {} s", time.as_secs()))));
    }

    /// While the plan is seen from the top.
    pub(super) fn lens(&self, view: Rect) -> Option<Lens> {
        let camera = self.last_camera.filter(|camera| camera.perspective == Perspective::Top)?;
        Some(Lens {
            view,
            centre: self.show.world.to_user(camera.centre),
            per_point: f64::from(camera.span / view.height()),
        })
    }

    fn crowd_view(&mut self, ui: &mut Ui) -> Rect {
        let (view, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The crowd"));
        if view.width() < 1.0 || view.height() < 1.0 {
            return view;
        }
        let edits = self.editor.is_on && !self.presenting;
        if let Some(lens) = self.lens(view).filter(|_| edits) {
            self.edit_with_pointer(ui, &response, lens);
        }
        if let Some(camera) =
            self.last_camera.filter(|camera| self.framing.placed.is_none_or(|placed| placed == *camera))
        {
            self.handle_pointer(ui, &response, camera);
        }
        if let Err(error) = self.picture(ui, view) {
            self.look = Look { theme: self.look.theme, ..Look::default() };
            self.framing.switch_to(Perspective::Top);
            self.notices.warn(&error);
        }
        if let Some(lens) = self.lens(view) {
            edits.then(|| self.draw_editor(ui, lens));
            self.flag_problems(ui, lens);
        }
        if !self.presenting {
            self.perspective_choice(ui, view);
        }
        view
    }

    fn handle_pointer(&mut self, ui: &Ui, response: &Response, before: Camera) {
        let (mut camera, view, drag) = (before, to_glam(response.rect.size()), to_glam(response.drag_delta()));
        let Some(point) =
            response.interact_pointer_pos().or(response.hover_pos()).map(|at| to_glam(at - response.rect.center()))
        else {
            return;
        };
        let turning = camera.perspective != Perspective::Top
            && response.dragged_by(PointerButton::Primary)
            && !ui.input(|input| input.modifiers.shift);
        if drag != Vec2::ZERO && turning {
            camera.turn(drag);
        } else if drag != Vec2::ZERO && !self.editor.has_the_drag() {
            camera.pan(point - drag, point, view);
            self.framing.follow(false);
        }
        let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 450.0).exp());
        if response.hovered() && zoom != 1.0 {
            camera.zoom(zoom, if self.framing.follows { Vec2::ZERO } else { point }, view);
        }
        if camera != before && camera.perspective == self.framing.perspective {
            self.framing.placed = Some(camera);
        }
        if response.clicked() && !(self.editor.is_on && camera.perspective == Perspective::Top) {
            self.show.subject.choose(Choice::At { camera, view, point });
        }
    }

    fn picture(&mut self, ui: &Ui, view: Rect) -> Result<(), Error> {
        let pixels = egui::epaint::ViewportInPixels::from_points(&view, ui.pixels_per_point(), [u32::MAX >> 8; 2]);
        let (gpu, size) = (&self.show.gpu, UVec2::new(pixels.width_px as u32, pixels.height_px as u32).max(UVec2::ONE));
        let screen = match self.screen.take().filter(|screen| screen.target.size == size) {
            Some(screen) => screen,
            None => {
                let target = Target::new(gpu, size)?;
                Screen {
                    copy: shaders::COPY.drawing(
                        gpu,
                        Style::quads(self.loader.venue.window_format, None),
                        resources![target.color],
                    ),
                    target,
                }
            }
        };
        let screen = self.screen.insert(screen);
        let shot =
            self.show.draw(&mut self.framing, &self.look, &mut screen.target, ui.pixels_per_point(), Urgency::Live)?;
        self.last_camera = Some(shot.camera);
        ui.painter().add(Callback::new_paint_callback(view, screen.copy.clone()));
        let captions = if self.presenting {
            self.preferences.video.captions.as_slice()
        } else {
            &[Caption::Legend, Caption::Scale]
        };
        self.show.annotate(&ui.painter_at(view), view, &shot, captions);
        Ok(())
    }

    fn perspective_choice(&mut self, ui: &Ui, view: Rect) {
        let corner = egui::Area::new(ui.scope_id().with("perspective"))
            .pivot(egui::Align2::RIGHT_TOP)
            .fixed_pos(view.right_top() + egui::vec2(-12.0, 12.0));
        corner.show(ui.ctx(), |ui| {
            let mut perspective = self.framing.perspective;
            let options = [
                (Perspective::Top, "Top", "V cycles"),
                (Perspective::Orbit, "3D", "V cycles"),
                (Perspective::Eye, "Eye level", "V cycles"),
            ];
            if ui.horizontal(|ui| buttons(ui, &mut perspective, &options)).inner {
                self.framing.switch_to(perspective);
            }
        });
    }
}
