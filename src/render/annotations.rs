//! What is written over a picture, in the window or burnt into a recording.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use geo::BoundingRect;
use glam::{Vec2, Vec3};

use super::{
    Shot, inspection, legends,
    look::Caption,
    markings,
    palette::{Palette, Rgb},
};
use crate::{
    World,
    measure::HotSpot,
    scene::{Parameters, Perspective, StyleLayer},
    sim::cpd::Explanation,
    world::Tuning,
};

pub(super) const MARGIN: f32 = 18.0;

pub(crate) fn color([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Such as 1:02.5.
pub(crate) fn clock(seconds: f64) -> String {
    let tenths = (seconds * 10.0 + 1e-6) as u64;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}

/// The longest length of 1, 2 or 5 times a power of ten that is at most `metres`.
pub(crate) fn round_length(metres: f32) -> f32 {
    let power = 10f32.powf(metres.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|length| *length <= metres).unwrap_or(power)
}

/// A picture and all that may be said about it.
pub(crate) struct Page<'picture> {
    pub painter: &'picture Painter,
    pub view: Rect,
    pub shot: &'picture Shot,
    pub world: &'picture World,
    pub tuning: &'picture Tuning,
    /// The chosen person, and where they are shown.
    pub subject: Option<(&'picture Explanation, Vec2)>,
    pub field_scale: Option<(f32, f32)>,
    pub hot_spots: &'picture [HotSpot],
}

impl Page<'_> {
    pub fn annotate(&self, captions: &[Caption]) {
        if captions.contains(&Caption::Legend) {
            self.area_names();
            self.world.measures.iter().for_each(|measure| markings::measure(self, measure));
            self.hot_spots.iter().zip(1..).for_each(|(spot, rank)| markings::hot_spot(self, spot, rank));
            legends::all(self);
        }
        if captions.contains(&Caption::Scale) && self.shot.camera.perspective == Perspective::Top {
            self.scale_bar();
        }
        if let Some((explanation, position)) = self.subject.filter(|_| self.shot.unseen == 0) {
            inspection::draw(self, explanation, position);
        }
        let clock = captions.contains(&Caption::Clock).then(|| clock(self.shot.seconds));
        let weights =
            (captions.contains(&Caption::Weights) && self.world.is_centroidal()).then(|| self.weights()).flatten();
        let mut next = self.view.left_top() + vec2(MARGIN, MARGIN);
        for (words, font) in [(clock, FontId::monospace(17.0)), (weights, FontId::proportional(15.0))] {
            let Some(words) = words else { continue };
            next.x = self.plated(|| self.painter.text(next, Align2::LEFT_TOP, words, font, self.ink())).right() + 24.0;
        }
    }

    pub(super) fn palette(&self) -> Palette {
        self.shot.look.theme.palette()
    }

    pub(super) fn ink(&self) -> Color32 {
        color(self.palette().text)
    }

    pub(super) fn write(&self, at: Pos2, anchor: Align2, words: impl ToString) -> Rect {
        self.painter.text(at, anchor, words, FontId::proportional(13.0), self.ink())
    }

    /// Puts a plate behind what `draw` covers, to keep it readable over the crowd.
    pub(super) fn plated(&self, draw: impl FnOnce() -> Rect) -> Rect {
        let plate = self.painter.add(egui::Shape::Noop);
        let covered = draw();
        if covered.is_positive() {
            let fill = color(self.palette().backdrop).gamma_multiply(0.85);
            self.painter.set(plate, egui::Shape::rect_filled(covered.expand2(vec2(7.0, 4.0)), 5.0, fill));
        }
        covered
    }

    pub(super) fn on_screen(&self, point: Vec3) -> Option<Pos2> {
        let at = self.shot.camera.to_screen(point, Vec2::new(self.view.width(), self.view.height()))?;
        Some(self.view.center() + vec2(at.x, at.y))
    }

    /// Each weight, or its range where crowds differ.
    fn weights(&self) -> Option<String> {
        let shown = |(symbol, index): (&str, usize)| {
            let forces = |crowd| self.tuning.resolved_style([StyleLayer::Crowd(crowd)]).forces;
            let values = || (0..self.world.scene.crowds.len()).map(|crowd| forces(crowd).values()[index]);
            let (low, high) = (values().reduce(f32::min)?, values().reduce(f32::max)?);
            Some(if low == high { format!("{symbol} {low:.2}") } else { format!("{symbol} {low:.2}–{high:.2}") })
        };
        Some(["α", "β", "γ"].into_iter().zip(0..).map(shown).collect::<Option<Vec<_>>>()?.join("    "))
    }

    fn area_names(&self) {
        let (world, palette) = (self.world, self.palette());
        let goals = world.goals.iter().filter_map(|goal| Some((&goal.name, goal.area()?, palette.goal)));
        let zones = world.scene.zones.iter().zip(&world.zones).map(|((name, _), area)| (name, area, palette.zone));
        for (name, area, tint) in goals.chain(zones) {
            for bounds in area.iter().filter_map(BoundingRect::bounding_rect).take(16) {
                let spot = match self.shot.camera.perspective {
                    Perspective::Top => Vec3::new(bounds.center().x as f32, bounds.max().y as f32, 0.0),
                    _ => Vec3::new(bounds.center().x as f32, bounds.center().y as f32, 2.3),
                };
                let Some(anchor) = self.on_screen(spot).filter(|anchor| self.view.contains(*anchor)) else { continue };
                let (font, tint) = (FontId::proportional(13.0), color(tint));
                self.plated(|| {
                    self.painter.text(anchor - vec2(0.0, 8.0), Align2::CENTER_BOTTOM, name, font, tint).shrink(2.0)
                });
            }
        }
    }

    fn scale_bar(&self) {
        let points_per_metre = self.view.height() / self.shot.camera.span;
        let metres = round_length(150.0 / points_per_metre);
        let start = self.view.left_bottom() + vec2(MARGIN, -MARGIN);
        let (end, tick) = (start + vec2(metres * points_per_metre, 0.0), vec2(0.0, -6.0));
        self.plated(|| {
            self.painter.line(vec![start + tick, start, end, end + tick], Stroke::new(1.5, self.ink()));
            let words = format!("{metres:.*} m", usize::from(metres < 0.99));
            self.write(start.lerp(end, 0.5) - vec2(0.0, 4.0), Align2::CENTER_BOTTOM, words)
                | Rect::from_two_pos(start, end)
        });
    }
}
