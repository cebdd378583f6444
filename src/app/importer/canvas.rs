//! The preview's canvas: the plan as it was drawn, the walkable ground that it gives, and the two points that set its
//! scale.

use egui::{Color32, Rect, Response, Sense, Stroke, TextureHandle, Ui};
use glam::DVec2;

use super::{Conversion, ImportPreview};
use crate::{
    app::{
        plan_transform::{LabelColors, PlanTransform},
        widgets::zoom_factor,
    },
    import::{PlanContent, Role, UpAxis},
    render::{annotations::color, palette::Palette},
};

/// Corners beyond this many are not drawn, to keep the window responsive.
const MAX_CORNERS: usize = 400_000;
const MAX_TEXTURE_SIDE: u32 = 2048;
pub(super) const SEALED_COLOR: Color32 = Color32::from_rgb(236, 150, 40);
pub(super) const MARK_COLOR: Color32 = Color32::from_rgb(240, 60, 130);
/// What white is shown as in a picture.
pub(super) const PAPER: Color32 = Color32::from_gray(225);
/// At most this many sealed rooms are numbered and listed.
pub(super) const LISTED_ROOMS: usize = 12;
/// A click within this many points of a corner snaps to it.
const SNAP_POINTS: f64 = 8.0;

#[derive(Default)]
pub(super) struct Canvas {
    /// As the user has panned and zoomed. `None` fits the plan.
    placed: Option<PlanTransform>,
    /// The choices that `paths`, `bounds` and `texture` were made for.
    made_for: Option<CacheKey>,
    paths: Vec<DrawnPath>,
    bounds: Option<[DVec2; 2]>,
    /// Of a plan that is a picture.
    texture: Option<TextureHandle>,
    /// Set by a click, so that the panel moves the focus to its distance field.
    pub has_new_marks: bool,
}

#[derive(PartialEq)]
struct CacheKey {
    roles: Vec<Role>,
    up: Option<UpAxis>,
}

struct DrawnPath {
    /// The index of its layer. The paths of a 3D model have none.
    layer: Option<usize>,
    points: Vec<DVec2>,
}

pub(super) fn role_color(ui: &Ui, role: Role) -> Color32 {
    let text = ui.visuals().text_color();
    match role {
        Role::Walls | Role::Obstacles | Role::Floor => text,
        Role::Goals | Role::Waypoints => Color32::from_rgb(60, 184, 124),
        Role::Starts | Role::Journeys => Color32::from_rgb(232, 140, 60),
        Role::Skip => text.gamma_multiply(0.18),
    }
}

fn fill(painter: &egui::Painter, transform: PlanTransform, triangles: &[[DVec2; 3]], color: Color32) {
    let mut mesh = egui::Mesh::default();
    for (corners, first) in triangles.iter().take(MAX_CORNERS).zip((0..).step_by(3)) {
        corners.iter().for_each(|at| mesh.colored_vertex(transform.to_screen(*at), color));
        mesh.add_triangle(first, first + 1, first + 2);
    }
    painter.add(mesh);
}

impl ImportPreview {
    fn update_cache(&mut self, ui: &Ui) {
        let up = self.plan.up(&self.choices);
        let key = Some(CacheKey { roles: self.choices.roles.clone(), up });
        if self.canvas.made_for == key {
            return;
        }
        self.canvas.made_for = key;
        let mut corners = 0;
        let has_room = |path: &DrawnPath| {
            corners += path.points.len();
            corners < MAX_CORNERS
        };
        self.canvas.bounds = Some(self.plan.bounds(&self.choices));
        self.canvas.paths = match (&self.plan.content, up) {
            (PlanContent::Mesh(model), Some(up)) => {
                model.sketch(up).map(|points| DrawnPath { layer: None, points }).take_while(has_room).collect()
            }
            (PlanContent::Picture(picture), _) => {
                let shrunk = image::DynamicImage::from(picture.clone())
                    .thumbnail(MAX_TEXTURE_SIDE.min(picture.width()), MAX_TEXTURE_SIDE)
                    .into_luma8();
                let pixels = egui::ColorImage::from_gray([shrunk.width() as usize, shrunk.height() as usize], &shrunk);
                self.canvas.texture = Some(ui.ctx().load_texture("plan", pixels, egui::TextureOptions::LINEAR));
                Vec::new()
            }
            _ => {
                let layers = self.plan.drawing.layers.iter().enumerate();
                let paths = layers.flat_map(|(index, layer)| {
                    let paths = layer.primitives.iter().flat_map(|figure| figure.paths());
                    paths.map(move |points| DrawnPath { layer: Some(index), points })
                });
                paths.take_while(has_room).collect()
            }
        };
    }

    fn fitted(&self, viewport: Rect) -> PlanTransform {
        // A building's file may hold its terrain and roads too.
        let building = self.conversion.as_ref().ok().filter(|it| !it.imported.scene.levels.is_empty());
        let [low, high] =
            building.map(|it| it.bounds.map(|corner| corner / it.scale)).or(self.canvas.bounds).unwrap_or_default();
        let room = DVec2::new(viewport.width().into(), viewport.height().into()).max(DVec2::ONE) * 0.88;
        PlanTransform {
            viewport,
            centre: low.midpoint(high),
            units_per_point: ((high - low) / room).max_element().max(1e-9),
        }
    }

    fn pan_and_zoom(&mut self, ui: &Ui, response: &Response) -> PlanTransform {
        let viewport = response.rect;
        let fitted = self.fitted(viewport);
        let mut transform = PlanTransform { viewport, ..self.canvas.placed.unwrap_or(fitted) };
        let units_per_point = transform.units_per_point;
        let is_panning =
            response.dragged() && !(self.brush.is_on() && response.dragged_by(egui::PointerButton::Primary));
        if is_panning {
            transform.centre = transform.to_plan(viewport.center() - response.drag_delta());
        }
        let zoom = zoom_factor(ui);
        if let Some(fixed_point) = response.hover_pos().map(|at| transform.to_plan(at)) {
            let factor = (units_per_point / f64::from(zoom))
                .clamp(fitted.units_per_point / 1e4, fitted.units_per_point * 20.0)
                / units_per_point;
            transform.centre = fixed_point + (transform.centre - fixed_point) * factor;
            transform.units_per_point = units_per_point * factor;
        }
        if is_panning || zoom != 1.0 {
            self.canvas.placed = Some(transform);
        }
        transform
    }

    /// Where a point of the plan is on screen, while the plan is fitted to this viewport.
    #[cfg(test)]
    pub fn on_screen(&self, viewport: Rect, at: DVec2) -> egui::Pos2 {
        self.fitted(viewport).to_screen(at)
    }

    fn snapped(&self, at: DVec2, transform: PlanTransform) -> DVec2 {
        let near = self
            .canvas
            .paths
            .iter()
            .flat_map(|path| &path.points)
            .filter(|corner| corner.distance(at) < SNAP_POINTS * transform.units_per_point);
        near.copied().min_by(|a, b| a.distance(at).total_cmp(&b.distance(at))).unwrap_or(at)
    }

    /// Fills the available space, and returns that rectangle.
    pub fn show_canvas(&mut self, ui: &mut Ui, palette: &Palette) -> Rect {
        self.update_cache(ui);
        let response = ui.allocate_response(ui.available_size(), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "The plan"));
        let transform = self.pan_and_zoom(ui, &response);
        let painter = ui.painter_at(response.rect);
        painter.rect_filled(transform.viewport, 0.0, color(palette.backdrop));
        if let (Some(texture), Some([low, high])) = (&self.canvas.texture, self.canvas.bounds) {
            let whole = Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
            painter.image(
                texture.id(),
                Rect::from_two_pos(transform.to_screen(low), transform.to_screen(high)),
                whole,
                PAPER,
            );
        }
        self.paint_with_brush(ui, &response, transform);
        let ground = Color32::from_rgb(70, 140, 220);
        if let (Ok(conversion), Some(level)) = (&self.conversion, self.shown_level()) {
            fill(&painter, transform, &level.ground, ground.gamma_multiply(0.22));
            fill(&painter, transform, &level.links, color(palette.link).gamma_multiply(0.6));
            fill(&painter, transform, &level.exits, role_color(ui, Role::Goals));
            fill(&painter, transform, &conversion.sealed, SEALED_COLOR.gamma_multiply(0.45));
        }
        // Once a model has given a ground, its own lines are dimmed.
        let model_role = if self.conversion.is_ok() { Role::Skip } else { Role::Walls };
        // Those of several storeys would only hide the one that is shown.
        let has_levels = self.conversion.as_ref().is_ok_and(|conversion| !conversion.imported.scene.levels.is_empty());
        for DrawnPath { layer, points } in self.canvas.paths.iter().filter(|_| !has_levels) {
            let role = layer.map_or(model_role, |layer| self.choices.roles[layer]);
            transform.line(&painter, points, Stroke::new(1.0, role_color(ui, role)));
        }
        let is_traced = !matches!(self.plan.content, PlanContent::Drawing);
        for edge in self.shown_level().iter().filter(|_| is_traced).flat_map(|level| &level.edges) {
            transform.line(&painter, edge, Stroke::new(1.5, ground));
        }
        if let Ok(Conversion { imported, scale, .. }) = &self.conversion {
            for (room, number) in imported.sealed.iter().take(LISTED_ROOMS).zip(1..) {
                transform.label(
                    &painter,
                    room.middle / *scale,
                    &number.to_string(),
                    LabelColors { text: Color32::BLACK, background: SEALED_COLOR },
                );
                if let Some(door) = room.door.filter(|_| room.may_skip) {
                    painter.circle_stroke(transform.to_screen(door / *scale), 11.0, Stroke::new(2.5, SEALED_COLOR));
                }
            }
        }
        match self.brush.is_on() {
            true => self.paint_brush_outline(ui, &response),
            false => self.scale_marks(ui, &response, transform, palette),
        }
        transform.viewport
    }

    /// Places and paints the two points that set the scale.
    fn scale_marks(&mut self, ui: &Ui, response: &Response, transform: PlanTransform, palette: &Palette) {
        let pointer = response
            .interact_pointer_pos()
            .or(response.hover_pos())
            .map(|at| self.snapped(transform.to_plan(at), transform));
        if let Some(at) = pointer.filter(|_| response.clicked()) {
            if self.marks.len() == 2 {
                self.marks.clear();
                self.distance.clear();
            }
            self.marks.push(at);
            self.canvas.has_new_marks = true;
        }
        let painter = ui.painter_at(transform.viewport);
        let stroke = Stroke::new(2.0, MARK_COLOR);
        let ends: Vec<DVec2> = self.marks.iter().copied().chain(pointer).take(2).collect();
        transform.line(&painter, &ends, stroke);
        ends.iter().for_each(|end| _ = painter.circle_stroke(transform.to_screen(*end), 4.0, stroke));
        if let (&[first, second], Ok(scale)) = (&ends[..], &self.scale) {
            let label = format!("{:.2} m", first.distance(second) * scale);
            transform.label(
                &painter,
                first.midpoint(second),
                &label,
                LabelColors { text: color(palette.text), background: color(palette.backdrop) },
            );
        }
    }
}
