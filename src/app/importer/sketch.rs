//! The plan as it is drawn, with the ground that it would give, and the two points that set its scale.

use egui::{Color32, Rect, Response, Sense, Stroke, TextureHandle, Ui};
use glam::DVec2;

use super::{Importer, Outcome};
use crate::{
    app::lens::Lens,
    import::{Content, Role},
    render::{annotations::color, palette::Palette},
};

/// Of a larger plan the rest is not sketched, to keep the window responsive.
const MOST_CORNERS: usize = 400_000;
const MOST_PIXELS: u32 = 2048;
pub(super) const SEALED: Color32 = Color32::from_rgb(236, 150, 40);
/// So many sealed rooms are numbered and listed.
pub(super) const LISTED_ROOMS: usize = 12;
/// A click this near a corner, in points, means that corner.
const REACH: f64 = 8.0;

#[derive(Default)]
pub(super) struct Sketch {
    /// Its middle and its units to a point; `None` fits the plan.
    view: Option<(DVec2, f64)>,
    /// With the index of their layer, if they have one; and the bounds of the plan that they were made for.
    paths: Vec<(Option<usize>, Vec<DVec2>)>,
    bounds: Option<[DVec2; 2]>,
    made_for: Option<(Vec<Role>, Option<crate::import::Up>)>,
    texture: Option<TextureHandle>,
    pub has_new_marks: bool,
}

pub(super) fn tint(ui: &Ui, role: Role) -> Color32 {
    let text = ui.visuals().text_color();
    match role {
        Role::Walls | Role::Obstacles | Role::Floor => text,
        Role::Goals | Role::Waypoints => Color32::from_rgb(60, 184, 124),
        Role::Starts | Role::Journeys => Color32::from_rgb(232, 140, 60),
        Role::Skip => text.gamma_multiply(0.18),
    }
}

fn fill(painter: &egui::Painter, lens: Lens, triangles: &[[DVec2; 3]], color: Color32) {
    let mut mesh = egui::Mesh::default();
    for (corners, first) in triangles.iter().take(MOST_CORNERS).zip((0..).step_by(3)) {
        corners.iter().for_each(|at| mesh.colored_vertex(lens.to_screen(*at), color));
        mesh.add_triangle(first, first + 1, first + 2);
    }
    painter.add(mesh);
}

impl Importer {
    fn prepare_sketch(&mut self, ui: &Ui) {
        let wanted = (self.choices.roles.clone(), self.plan.up(&self.choices));
        if self.sketch.made_for.replace(wanted.clone()).as_ref() == Some(&wanted) {
            return;
        }
        let mut corners = 0;
        let has_room = |(_, path): &(_, Vec<DVec2>)| {
            corners += path.len();
            corners < MOST_CORNERS
        };
        self.sketch.bounds = Some(self.plan.bounds(&self.choices));
        self.sketch.paths = match (&self.plan.content, wanted.1) {
            (Content::Model(model), Some(up)) => {
                model.sketch(up).map(|path| (None, path)).take_while(has_room).collect()
            }
            (Content::Picture(picture), _) => {
                let shrunk = image::DynamicImage::from(picture.clone())
                    .thumbnail(MOST_PIXELS.min(picture.width()), MOST_PIXELS)
                    .into_luma8();
                let pixels = egui::ColorImage::from_gray([shrunk.width() as usize, shrunk.height() as usize], &shrunk);
                self.sketch.texture = Some(ui.ctx().load_texture("plan", pixels, egui::TextureOptions::LINEAR));
                Vec::new()
            }
            _ => {
                let figures = self
                    .plan
                    .drawing
                    .layers
                    .iter()
                    .enumerate()
                    .flat_map(|(index, layer)| layer.figures.iter().map(move |figure| (index, figure)));
                figures
                    .flat_map(|(index, figure)| figure.paths().into_iter().map(move |path| (Some(index), path)))
                    .take_while(has_room)
                    .collect()
            }
        };
    }

    fn fitted(&self, view: Rect) -> Lens {
        let [low, high] = self.sketch.bounds.unwrap_or_default();
        let room = DVec2::new(view.width().into(), view.height().into()).max(DVec2::ONE) * 0.88;
        Lens { view, centre: low.midpoint(high), per_point: ((high - low) / room).max_element().max(1e-9) }
    }

    fn lens(&mut self, ui: &Ui, response: &Response) -> Lens {
        let (view, fitted) = (response.rect, self.fitted(response.rect));
        let (centre, per_point) = self.sketch.view.unwrap_or((fitted.centre, fitted.per_point));
        let mut lens = Lens { view, centre, per_point };
        lens.centre = lens.to_plan(view.center() - response.drag_delta());
        let zoom = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 450.0).exp());
        if let Some(held) = response.hover_pos().map(|at| lens.to_plan(at)) {
            let factor =
                (per_point / f64::from(zoom)).clamp(fitted.per_point / 1e4, fitted.per_point * 20.0) / per_point;
            (lens.centre, lens.per_point) = (held + (lens.centre - held) * factor, per_point * factor);
        }
        if response.dragged() || zoom != 1.0 {
            self.sketch.view = Some((lens.centre, lens.per_point));
        }
        lens
    }

    /// While the plan is fitted to this view.
    #[cfg(test)]
    pub fn on_screen(&self, view: Rect, at: DVec2) -> egui::Pos2 {
        self.fitted(view).to_screen(at)
    }

    fn snapped(&self, at: DVec2, lens: Lens) -> DVec2 {
        let near = self
            .sketch
            .paths
            .iter()
            .flat_map(|(_, path)| path)
            .filter(|corner| corner.distance(at) < REACH * lens.per_point);
        near.copied().min_by(|a, b| a.distance(at).total_cmp(&b.distance(at))).unwrap_or(at)
    }

    pub fn preview(&mut self, ui: &mut Ui, palette: &Palette) -> Rect {
        self.prepare_sketch(ui);
        let response = ui.allocate_response(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The plan"));
        let (lens, painter) = (self.lens(ui, &response), ui.painter_at(response.rect));
        painter.rect_filled(lens.view, 0.0, color(palette.backdrop));
        if let (Some(texture), Some([low, high])) = (&self.sketch.texture, self.sketch.bounds) {
            let whole = Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
            painter.image(
                texture.id(),
                Rect::from_two_pos(lens.to_screen(low), lens.to_screen(high)),
                whole,
                Color32::from_gray(225),
            );
        }
        let ground = Color32::from_rgb(70, 140, 220);
        if let Ok(outcome) = &self.outcome {
            fill(&painter, lens, &outcome.ground, ground.gamma_multiply(0.22));
            fill(&painter, lens, &outcome.sealed, SEALED.gamma_multiply(0.45));
        }
        for (layer, path) in &self.sketch.paths {
            let role = layer
                .map_or(if self.outcome.is_ok() { Role::Skip } else { Role::Walls }, |layer| self.choices.roles[layer]);
            lens.line(&painter, path, Stroke::new(1.0, tint(ui, role)));
        }
        let is_traced = !matches!(self.plan.content, Content::Drawing);
        for edge in self.outcome.iter().filter(|_| is_traced).flat_map(|outcome| &outcome.edges) {
            lens.line(&painter, edge, Stroke::new(1.5, ground));
        }
        if let Ok(Outcome { imported, scale, .. }) = &self.outcome {
            for (room, number) in imported.sealed.iter().take(LISTED_ROOMS).zip(1..) {
                lens.tag(&painter, room.middle / *scale, &number.to_string(), [Color32::BLACK, SEALED]);
                if let Some(door) = room.door.filter(|_| room.may_skip) {
                    painter.circle_stroke(lens.to_screen(door / *scale), 11.0, Stroke::new(2.5, SEALED));
                }
            }
        }
        self.mark(ui, &response, lens, palette);
        lens.view
    }

    fn mark(&mut self, ui: &Ui, response: &Response, lens: Lens, palette: &Palette) {
        let pointer =
            response.interact_pointer_pos().or(response.hover_pos()).map(|at| self.snapped(lens.to_plan(at), lens));
        if let Some(at) = pointer.filter(|_| response.clicked()) {
            if self.marks.len() == 2 {
                (self.marks, self.distance) = Default::default();
            }
            self.marks.push(at);
            self.sketch.has_new_marks = true;
        }
        let (painter, stroke) = (ui.painter_at(lens.view), Stroke::new(2.0, Color32::from_rgb(240, 60, 130)));
        let ends: Vec<DVec2> = self.marks.iter().copied().chain(pointer).take(2).collect();
        lens.line(&painter, &ends, stroke);
        ends.iter().for_each(|end| _ = painter.circle_stroke(lens.to_screen(*end), 4.0, stroke));
        if let (&[first, second], Ok(scale)) = (&ends[..], &self.scale) {
            let words = format!("{:.2} m", first.distance(second) * scale);
            lens.tag(&painter, first.midpoint(second), &words, [color(palette.text), color(palette.backdrop)]);
        }
    }
}
