//! Between the screen and a plan that is seen from the top.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::DVec2;

#[derive(Debug, Clone, Copy)]
pub(super) struct Lens {
    pub view: Rect,
    /// What lies in the middle of the view, and how much of the plan's unit a point on screen covers.
    pub centre: DVec2,
    pub per_point: f64,
}

impl Lens {
    pub fn to_screen(self, at: DVec2) -> Pos2 {
        let offset = (at - self.centre) / self.per_point;
        self.view.center() + vec2(offset.x as f32, -offset.y as f32)
    }

    pub fn to_plan(self, at: Pos2) -> DVec2 {
        let offset = at - self.view.center();
        self.centre + DVec2::new(offset.x.into(), (-offset.y).into()) * self.per_point
    }

    /// Leaves out what is out of sight, or too fine to see.
    pub fn line(self, painter: &Painter, path: &[DVec2], stroke: Stroke) {
        let mut points = path.iter().map(|at| self.to_screen(*at)).peekable();
        let Some(mut last) = points.next() else { return };
        while let Some(next) = points.next() {
            if next.distance_sq(last) > 1.0 || points.peek().is_none() {
                if self.view.intersects(Rect::from_two_pos(last, next)) {
                    painter.line_segment([last, next], stroke);
                }
                last = next;
            }
        }
    }

    /// Words on a plate, a little above a spot.
    pub fn tag(self, painter: &Painter, at: DVec2, words: &str, [ink, plate]: [Color32; 2]) {
        let text = painter.layout_no_wrap(words.to_owned(), FontId::proportional(13.0), ink);
        let place = Align2::CENTER_BOTTOM.anchor_size(self.to_screen(at) - vec2(0.0, 9.0), text.size());
        painter.rect_filled(place.expand2(vec2(5.0, 2.0)), 4.0, plate);
        painter.galley(place.min, text, ink);
    }
}
