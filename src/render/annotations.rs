//! Captions, names and the scale bar, which egui paints over a rendered frame in the window and in recordings.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::{Vec2, Vec3};

use super::{
    FieldScale, FrameParams, Layout, Mode,
    display::Caption,
    inspection, legends, level_names, markings, names,
    palette::{Palette, Rgb},
};
use crate::{
    World,
    measure::HotSpot,
    scene::{Parameters, Perspective, StyleLayer},
    sim::{Census, cpd::Explanation},
    world::Tuning,
};

/// Between the edge of the viewport and a caption, in points.
pub(super) const MARGIN: f32 = 18.0;

pub(crate) fn color([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Formats a time as minutes, seconds and tenths, such as 1:02.5.
pub(crate) fn format_time(seconds: f64) -> String {
    let tenths = (seconds * 10.0 + 1e-6) as u64;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}

/// The longest length of 1, 2 or 5 times a power of ten that is at most `metres`.
pub(crate) fn round_length(metres: f32) -> f32 {
    let power = 10f32.powf(metres.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|length| *length <= metres).unwrap_or(power)
}

/// Paints the annotations of one frame.
pub(crate) struct Annotator<'picture> {
    pub painter: &'picture Painter,
    pub viewport: Rect,
    pub frame: &'picture FrameParams,
    pub layout: &'picture Layout,
    pub world: &'picture World,
    pub tuning: &'picture Tuning,
    /// The selected person's forces, and the position at which they are drawn.
    pub selected: Option<(&'picture Explanation, Vec2)>,
    pub field_scale: Option<FieldScale>,
    pub hot_spots: &'picture [HotSpot],
    pub census: &'picture Census,
}

impl Annotator<'_> {
    pub fn annotate(&self, captions: &[Caption]) {
        if captions.contains(&Caption::Legend) {
            names::draw_all(self, level_names::draw_all(self));
            self.world.measures.iter().for_each(|measure| markings::measure(self, measure));
            self.hot_spots.iter().zip(1..).for_each(|(spot, rank)| markings::hot_spot(self, spot, rank));
            markings::stuck_people(self);
            legends::draw_all(self);
        }
        if captions.contains(&Caption::Scale) && self.frame.camera.perspective == Perspective::Top {
            self.scale_bar();
        }
        if let Some((explanation, position)) = self.selected.filter(|_| self.frame.hidden_person == 0) {
            inspection::draw(self, explanation, position);
        }
        let clock = captions.contains(&Caption::Clock).then(|| format_time(self.frame.seconds));
        let weights =
            (captions.contains(&Caption::Weights) && self.world.is_centroidal()).then(|| self.weights()).flatten();
        let is_of_one_level = self.layout.has_levels() && !self.names_each_level();
        let level = (captions.contains(&Caption::Legend) && is_of_one_level)
            .then(|| level_names::level_title(&self.world.building.levels[self.layout.level]));
        let mut next = self.viewport.left_top() + vec2(MARGIN, MARGIN);
        for (text, font) in [
            (clock, FontId::monospace(17.0)),
            (level, FontId::proportional(16.0)),
            (weights, FontId::proportional(15.0)),
        ] {
            let Some(text) = text else { continue };
            next.x = self
                .with_background(|| self.painter.text(next, Align2::LEFT_TOP, text, font, self.text_color()))
                .right()
                + 24.0;
        }
    }

    pub(super) fn palette(&self) -> Palette {
        self.frame.display.theme.palette()
    }

    pub(super) fn text_color(&self) -> Color32 {
        color(self.palette().text)
    }

    pub(super) fn write(&self, at: Pos2, anchor: Align2, text: impl ToString) -> Rect {
        self.painter.text(at, anchor, text, FontId::proportional(13.0), self.text_color())
    }

    /// Puts a translucent background behind the rectangle that `draw` returns, to keep text readable over the crowd.
    pub(super) fn with_background(&self, draw: impl FnOnce() -> Rect) -> Rect {
        let background = self.painter.add(egui::Shape::Noop);
        let covered = draw();
        if covered.is_positive() {
            let fill = color(self.palette().backdrop).gamma_multiply(0.85);
            self.painter.set(background, egui::Shape::rect_filled(covered.expand2(vec2(7.0, 4.0)), 5.0, fill));
        }
        covered
    }

    /// Whether the picture has several levels, each with its name beside it.
    pub(super) fn names_each_level(&self) -> bool {
        self.layout.has_levels()
            && self.layout.mode != Mode::OneLevel
            && self.frame.camera.perspective != Perspective::Eye
    }

    /// Where a point is on screen that lies z metres above a point of the map. `None` if a floor hides it.
    pub(super) fn on_screen(&self, point: Vec3) -> Option<Pos2> {
        let ground = self.layout.shown_point(point.truncate())?;
        let shown = ground + Vec3::Z * point.z;
        self.project(shown).filter(|_| ![ground, shown].iter().any(|at| self.layout.hides(self.frame.camera, *at)))
    }

    /// Like `on_screen` for points round one of the map, which are taken to lie in the plane of the ground there.
    pub(super) fn around(&self, anchor: Vec2) -> Option<impl Fn(Vec3) -> Option<Pos2>> {
        let shown = self.layout.shown_point(anchor)?;
        let gradient = self.layout.shown_gradient(anchor);
        Some(move |point: Vec3| {
            let offset = point.truncate() - anchor;
            self.project(shown + offset.extend(gradient.dot(offset) + point.z))
        })
    }

    /// Where a shown point is on screen.
    pub(super) fn project(&self, point: Vec3) -> Option<Pos2> {
        let at = self.frame.camera.to_screen(point, Vec2::new(self.viewport.width(), self.viewport.height()))?;
        Some(self.viewport.center() + vec2(at.x, at.y))
    }

    /// The caption of α, β and γ: each one's value, or its range where the crowds differ.
    fn weights(&self) -> Option<String> {
        let shown = |(symbol, index): (&str, usize)| {
            let forces = |crowd| self.tuning.resolved_style([StyleLayer::Crowd(crowd)]).forces;
            let values = || (0..self.world.scene.crowds.len()).map(|crowd| forces(crowd).values()[index]);
            let low = values().reduce(f32::min)?;
            let high = values().reduce(f32::max)?;
            Some(if low == high { format!("{symbol} {low:.2}") } else { format!("{symbol} {low:.2}–{high:.2}") })
        };
        Some(["α", "β", "γ"].into_iter().zip(0..).map(shown).collect::<Option<Vec<_>>>()?.join("    "))
    }

    fn scale_bar(&self) {
        let points_per_metre = self.viewport.height() / self.frame.camera.span;
        let metres = round_length(150.0 / points_per_metre);
        let start = self.viewport.left_bottom() + vec2(MARGIN, -MARGIN);
        let end = start + vec2(metres * points_per_metre, 0.0);
        let tick = vec2(0.0, -6.0);
        self.with_background(|| {
            self.painter.line(vec![start + tick, start, end, end + tick], Stroke::new(1.5, self.text_color()));
            let text = format!("{metres:.*} m", usize::from(metres < 0.99));
            self.write(start.lerp(end, 0.5) - vec2(0.0, 4.0), Align2::CENTER_BOTTOM, text)
                | Rect::from_two_pos(start, end)
        });
    }
}
