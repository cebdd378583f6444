//! Converts between the screen and a plan that is seen from the top, and paints in the plan's coordinates.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::DVec2;

#[derive(Debug, Clone, Copy)]
pub(super) struct PlanTransform {
    pub viewport: Rect,
    /// The point of the plan in the middle of the viewport.
    pub centre: DVec2,
    /// The length on the plan of one point on screen.
    pub units_per_point: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct LabelColors {
    pub text: Color32,
    pub background: Color32,
}

impl PlanTransform {
    pub fn to_screen(self, at: DVec2) -> Pos2 {
        let offset = (at - self.centre) / self.units_per_point;
        self.viewport.center() + vec2(offset.x as f32, -offset.y as f32)
    }

    pub fn to_plan(self, at: Pos2) -> DVec2 {
        let offset = at - self.viewport.center();
        self.centre + DVec2::new(offset.x.into(), (-offset.y).into()) * self.units_per_point
    }

    /// Paints a polyline, without the segments that are off screen or shorter than a point.
    pub fn line(self, painter: &Painter, path: &[DVec2], stroke: Stroke) {
        let mut points = path.iter().map(|at| self.to_screen(*at)).peekable();
        let Some(mut last) = points.next() else { return };
        while let Some(next) = points.next() {
            if next.distance_sq(last) > 1.0 || points.peek().is_none() {
                if self.viewport.intersects(Rect::from_two_pos(last, next)) {
                    painter.line_segment([last, next], stroke);
                }
                last = next;
            }
        }
    }

    /// Paints text on a background, a little above a point of the plan. While that is in view, so is all of its width.
    pub fn label(self, painter: &Painter, at: DVec2, label: &str, colors: LabelColors) {
        let text = painter.layout_no_wrap(label.to_owned(), FontId::proportional(13.0), colors.text);
        let mut spot = self.to_screen(at) - vec2(0.0, 9.0);
        if self.viewport.x_range().contains(spot.x) {
            let margin = text.size().x / 2.0 + 7.0;
            spot.x = spot.x.min(self.viewport.right() - margin).max(self.viewport.left() + margin);
        }
        let place = Align2::CENTER_BOTTOM.anchor_size(spot, text.size());
        painter.rect_filled(place.expand2(vec2(5.0, 2.0)), 4.0, colors.background);
        painter.galley(place.min, text, colors.text);
    }
}
