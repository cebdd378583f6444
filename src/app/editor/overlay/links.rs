//! How stairs, ramps, escalators and lifts are marked while they are drawn or selected.

use egui::{Color32, Stroke};
use glam::DVec2;

use super::{OverlayPainter, PROBLEM_COLOR};
use crate::{
    app::plan_transform::LabelColors,
    edit::{ItemOutline, Slope, out_of},
    scene::{Link, LinkKind, LinkPath, Point, Scene, Shape},
};

const WARNING_COLORS: LabelColors = LabelColors { text: Color32::BLACK, background: Color32::from_rgb(255, 170, 70) };

impl OverlayPainter {
    /// The footprint, with an arrow the way that it leads and a note on its slope. `rise` is in metres.
    fn walkway(&self, kind: LinkKind, points: &[Point], width: f64, rise: f64, has_winders: bool) {
        let centre_line: Vec<DVec2> = points.iter().copied().map(DVec2::from).collect();
        let [.., before, last] = centre_line[..] else { return };
        let path = LinkPath::new(points, width);
        let stroke = Stroke::new(1.5, if path.is_ok() { self.accent } else { PROBLEM_COLOR });
        self.transform.line(&self.painter, &centre_line, stroke);
        self.arrow([before, last], stroke);
        let mut outline = ItemOutline::of(&Shape::Wall { points: points.to_vec(), thickness: width });
        let (note, colors) = match path {
            Err(cause) => (cause, LabelColors { text: Color32::WHITE, background: PROBLEM_COLOR }),
            Ok(path) => {
                outline = ItemOutline::of_path(&path);
                self.item_outline(&outline, 1.5, self.accent);
                let slope = Slope::new(kind, &path, rise, has_winders);
                match slope.warning() {
                    Some(warning) => (warning, WARNING_COLORS),
                    None => (format!("{} {slope}", if rise < 0.0 { "Down" } else { "Up" }), self.label_colors),
                }
            }
        };
        let mut letters = note.chars();
        let note: String = letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect();
        self.transform.label(&self.painter, DVec2::new(outline.middle().x, outline.bounds[1].y), &note, colors);
    }

    /// One that is being drawn, whose steps the view does not show yet.
    pub(super) fn new_walkway(&self, kind: LinkKind, points: &[Point], width: f64, rise: f64) {
        if let Ok(path) = LinkPath::new(points, width) {
            self.flights(&path, kind, rise);
        }
        self.walkway(kind, points, width, rise, false);
    }

    /// The ends of each flight, and its steps if those can be told apart.
    fn flights(&self, path: &LinkPath, kind: LinkKind, rise: f64) {
        /// In metres, and in points on screen.
        const RISER: f64 = 0.17;
        const LEAST_SPACING: f64 = 4.0;
        const MOST_STEPS: f64 = 200.0;
        let stroke = Stroke::new(1.0, self.accent.gamma_multiply(0.45));
        for flight in path.flights.iter().filter(|flight| flight.length > 0.0) {
            let steps = (rise.abs() / RISER * flight.length / path.run(false)).round().clamp(1.0, MOST_STEPS);
            let are_shown = kind.has_steps() && flight.length / steps >= LEAST_SPACING * self.transform.units_per_point;
            let steps = if are_shown { steps as u32 } else { 1 };
            let to_side = flight.along.perp() * path.width / 2.0;
            for step in 0..=steps {
                let middle = flight.start + flight.along * flight.length * f64::from(step) / f64::from(steps);
                self.transform.line(&self.painter, &[middle - to_side, middle + to_side], stroke);
            }
        }
    }

    /// The door, and an arrow out through it.
    pub(super) fn lift_door(&self, car: &Shape, door: DVec2) {
        /// In metres.
        const HALF_WIDTH: f64 = 0.4;
        let to_side = out_of(car, door).perp() * HALF_WIDTH;
        self.transform.line(&self.painter, &[door - to_side, door + to_side], Stroke::new(4.0, self.accent));
        self.arrow_to_right(door - to_side, door + to_side);
    }

    pub(super) fn selected_link(&self, scene: &Scene, link: &Link) {
        if let Link::Lift { car, door, .. } = link {
            self.lift_door(car, (*door).into());
        } else if let Some(walkway) = link.walkway() {
            self.walkway(
                link.kind(),
                walkway.path,
                walkway.width,
                scene.rise_of(link).unwrap_or(0.0),
                link.has_winders(),
            );
        }
    }
}
