//! The view of the crowd, and what the pointer does in it.

use egui::{PointerButton, Rect, Response, Sense, Ui};
use glam::Vec2;

use super::{App, lens::Lens, widgets::buttons};
use crate::{
    Error,
    render::{
        Camera,
        display::{Caption, DisplayOptions},
    },
    scene::Perspective,
    show::{Choice, Screens, Urgency, panes},
};

fn to_glam(vector: egui::Vec2) -> Vec2 {
    Vec2::new(vector.x, vector.y)
}

impl App {
    pub(super) fn viewport(&mut self, ui: &mut Ui) {
        let view = match &mut self.importer {
            Some(importer) => importer.preview(ui, &self.display.theme.palette()),
            None => self.crowd_view(ui),
        };
        let dropping = ui
            .input(|input| !input.raw.hovered_files.is_empty())
            .then(|| "Drop a scene, a floor plan or trajectories".to_owned());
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
        let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        let pair = self.comparison.reference.as_ref().map(|_| panes(whole, &self.show.world));
        let sensed = |pane, name| ui.interact(pane, ui.scope_id().with(name), Sense::click_and_drag());
        let view = pair.map_or(whole, |[_, second]| second);
        let (response, beside) = (sensed(view, "crowd"), pair.map(|[first, _]| sensed(first, "reference")));
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The crowd"));
        if whole.width() < 2.0 || whole.height() < 2.0 {
            return whole;
        }
        let edits = self.editor.is_on && !self.presenting;
        if let Some(lens) = self.lens(view).filter(|_| edits) {
            self.edit_with_pointer(ui, &response, lens);
        }
        let holds_body = self.drag_body(ui, &response);
        if let Some(camera) = self
            .last_camera
            .filter(|_| !holds_body)
            .filter(|camera| self.framing.placed.is_none_or(|placed| placed == *camera))
        {
            beside.iter().chain([&response]).for_each(|response| self.handle_pointer(ui, response, camera));
            let clicked = response.interact_pointer_pos().filter(|_| response.clicked());
            if let Some(at) = clicked.filter(|_| !(self.editor.is_on && camera.perspective == Perspective::Top)) {
                self.show.subject.choose(Choice::At {
                    camera,
                    view: to_glam(view.size()),
                    point: to_glam(at - view.center()),
                });
            }
        }
        if let Err(error) = self.picture(ui, whole)
            && !self.bill().has_failed()
        {
            self.display = DisplayOptions { theme: self.display.theme, ..DisplayOptions::default() };
            self.framing.switch_to(Perspective::Top);
            self.notices.warn(&error);
        }
        if let Some(lens) = self.lens(view) {
            edits.then(|| self.draw_editor(ui, lens));
            self.flag_problems(ui, lens);
        }
        if !self.presenting {
            self.perspective_choice(ui, whole);
        }
        whole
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
    }

    fn picture(&mut self, ui: &Ui, view: Rect) -> Result<(), Error> {
        let captions = if self.presenting {
            self.preferences.video.captions.clone()
        } else {
            vec![Caption::Legend, Caption::Scale]
        };
        let mut screens = self.screens.take().unwrap_or(Screens::new(self.loader.venue.window_format));
        let frame = self.bill().paint(&mut screens, ui.painter(), view, Urgency::Live, &captions)?;
        (self.last_camera, self.screens) = (Some(frame.camera), Some(screens));
        Ok(())
    }

    fn perspective_choice(&mut self, ui: &Ui, view: Rect) {
        let corner = egui::Area::new(ui.scope_id().with("perspective")).pivot(egui::Align2::RIGHT_TOP).fixed_pos(
            view.right_top() + egui::vec2(-12.0, if self.comparison.reference.is_some() { 46.0 } else { 12.0 }),
        );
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
