//! What the editor paints over the plan: outlines, handles, dimensions, routes and problems.

use std::sync::Arc;

use egui::{Color32, Painter, Rect, Stroke, StrokeKind, Ui, Vec2};
use glam::DVec2;

use super::{
    Editor, Gesture, Pointer, Tool,
    gestures::{grab_distance, handles},
};
use crate::{
    app::{
        document_sync::Problem,
        plan_transform::{LabelColors, PlanTransform},
    },
    edit::{Item, ItemOutline},
    render::{annotations::color, palette::Theme},
    scene::{Goal, Scene, Shape},
};

const PROBLEM_COLOR: Color32 = Color32::from_rgb(236, 72, 72);
/// A shape with more sides than this is labelled with its overall size, not with the length of each.
const MAX_LABELLED_SIDES: usize = 24;

struct OverlayPainter {
    painter: Painter,
    transform: PlanTransform,
    accent: Color32,
    label_colors: LabelColors,
}

fn middle(item_outline: &ItemOutline) -> DVec2 {
    item_outline.bounds[0].midpoint(item_outline.bounds[1])
}

impl OverlayPainter {
    fn new(ui: &Ui, transform: PlanTransform, theme: Theme) -> Self {
        let palette = theme.palette();
        let accent =
            if ui.visuals().dark_mode { Color32::from_rgb(255, 214, 92) } else { Color32::from_rgb(20, 110, 220) };
        let label_colors =
            LabelColors { text: color(palette.text), background: color(palette.backdrop).gamma_multiply(0.9) };
        Self { painter: ui.painter_at(transform.viewport), transform, accent, label_colors }
    }

    fn item_outline(&self, item_outline: &ItemOutline, width: f32, tint: Color32) {
        for path in &item_outline.paths {
            match item_outline.half_thickness {
                Some(half_thickness) => self.transform.line(
                    &self.painter,
                    path,
                    Stroke::new(width.max((2.0 * half_thickness / self.transform.units_per_point) as f32), tint),
                ),
                None if path.len() == 2 => {
                    _ = self.painter.circle_stroke(self.transform.to_screen(path[0]), 5.0, Stroke::new(width, tint))
                }
                None => self.transform.line(&self.painter, path, Stroke::new(width, tint)),
            }
        }
    }

    fn length(&self, [start, end]: [DVec2; 2]) {
        self.transform.label(
            &self.painter,
            start.midpoint(end),
            &format!("{:.2} m", start.distance(end)),
            self.label_colors,
        );
    }

    fn dimensions(&self, shape: &Shape) {
        let item_outline = ItemOutline::of(shape);
        let below =
            DVec2::new(middle(&item_outline).x, item_outline.bounds[0].y - 30.0 * self.transform.units_per_point);
        let sides = || {
            item_outline
                .paths
                .iter()
                .flat_map(|path| path.windows(2))
                .filter(|ends| ends[0].distance(ends[1]) > 7.0 * grab_distance(self.transform))
        };
        match shape {
            Shape::Circle { radius, .. } => {
                self.transform.label(&self.painter, below, &format!("Ø {:.2} m", 2.0 * radius), self.label_colors)
            }
            Shape::Polygon(_) | Shape::Wall { .. } if (1..=MAX_LABELLED_SIDES).contains(&sides().count()) => {
                sides().for_each(|ends| self.length([ends[0], ends[1]]))
            }
            _ => {
                let size = item_outline.bounds[1] - item_outline.bounds[0];
                self.transform.label(
                    &self.painter,
                    below,
                    &format!("{:.2} × {:.2} m", size.x, size.y),
                    self.label_colors,
                );
            }
        }
    }

    fn handles(&self, shape: &Shape) {
        for handle in handles(shape, self.transform) {
            let spot = self.transform.to_screen(handle.at);
            if handle.adds_corner {
                self.painter.circle(spot, 3.0, self.label_colors.background, Stroke::new(1.0, self.accent));
            } else if self.transform.viewport.contains(spot) {
                let square = Rect::from_center_size(spot, Vec2::splat(7.0));
                self.painter.rect(square, 1.0, Color32::WHITE, Stroke::new(1.5, self.accent), StrokeKind::Outside);
            }
        }
    }
}

impl Editor {
    /// Marks the items that have problems. It is used whether or not the editor is enabled.
    pub fn paint_problems(
        &mut self,
        ui: &Ui,
        transform: PlanTransform,
        theme: Theme,
        scene: &Arc<Scene>,
        problems: &[Problem],
    ) {
        let overlay = OverlayPainter::new(ui, transform, theme);
        for problem in problems {
            self.item_outlines.update(scene);
            let items = match problem.item {
                Some(Item::Goal(goal)) => drawn_goals(scene, goal),
                item => item.into_iter().collect(),
            };
            for item_outline in items.into_iter().filter_map(|item| self.item_outlines.get(item)) {
                overlay.item_outline(item_outline, 2.5, PROBLEM_COLOR);
                let below =
                    DVec2::new(middle(item_outline).x, middle(item_outline).y - 16.0 * transform.units_per_point);
                transform.label(
                    &overlay.painter,
                    below,
                    problem.label,
                    LabelColors { text: Color32::WHITE, background: PROBLEM_COLOR },
                );
            }
        }
    }

    pub fn paint(&mut self, ui: &Ui, transform: PlanTransform, theme: Theme, scene: &Arc<Scene>) {
        self.item_outlines.update(scene);
        let overlay = OverlayPainter::new(ui, transform, theme);
        for (item, item_outline) in &self.item_outlines.all {
            match *item {
                Item::Crowd(crowd) | Item::Refill(crowd) => {
                    let tint = color(crate::world::crowd_color(scene, crowd));
                    overlay.item_outline(item_outline, 1.2, tint.gamma_multiply(0.8));
                    let name = if *item == Item::Crowd(crowd) {
                        scene.name_of(crate::scene::StyleLayer::Crowd(crowd))
                    } else {
                        "refill".into()
                    };
                    transform.label(
                        &overlay.painter,
                        DVec2::new(middle(item_outline).x, item_outline.bounds[1].y),
                        &name,
                        LabelColors { text: tint, ..overlay.label_colors },
                    );
                }
                Item::Mover(_) | Item::Queue(_) | Item::Body(_) => {
                    overlay.item_outline(item_outline, 1.0, overlay.label_colors.text.gamma_multiply(0.25))
                }
                _ => {}
            }
        }
        for item_outline in self.selection.iter().filter_map(|item| self.item_outlines.get(*item)) {
            overlay.item_outline(item_outline, 2.0, overlay.accent);
        }
        if let &[item] = &self.selection[..] {
            self.paint_route(&overlay, scene, item);
            if let Some(shape) = scene.shape(item) {
                overlay.dimensions(&shape);
                if self.tool == Tool::Select {
                    overlay.handles(&shape);
                }
            }
        }
        self.paint_gesture(&overlay);
    }

    /// If the item is a crowd, paints arrows from its start along its route.
    fn paint_route(&self, overlay: &OverlayPainter, scene: &Scene, item: Item) {
        let Item::Crowd(crowd) = item else { return };
        let item_outlines = &self.item_outlines;
        let mut from: Vec<DVec2> = item_outlines.get(item).map(middle).into_iter().collect();
        for name in &scene.crowds[crowd].route {
            let goals = scene.choices(name).into_iter().flat_map(|(goal, _)| drawn_goals(scene, goal));
            let to: Vec<DVec2> = goals.filter_map(|goal| item_outlines.get(goal)).map(middle).collect();
            for ends in from.iter().flat_map(|from| to.iter().map(move |to| [*from, *to])) {
                let [start, end] = ends.map(|at| overlay.transform.to_screen(at));
                let stroke = Stroke::new(1.2, overlay.accent.gamma_multiply(0.6));
                let back = (start - end).normalized() * 10.0;
                overlay.transform.line(&overlay.painter, &ends, stroke);
                overlay
                    .painter
                    .line(vec![end + back + back.rot90() * 0.4, end, end + back - back.rot90() * 0.4], stroke);
            }
            from = to;
        }
    }

    fn paint_gesture(&self, overlay: &OverlayPainter) {
        let transform = overlay.transform;
        let stroke = Stroke::new(1.5, overlay.accent);
        let snapped = self.pointer.map(|pointer| pointer.snapped);
        let line = match (&self.gesture, snapped) {
            (Gesture::DraggingOut(from), Some(to)) if self.tool == Tool::Tape => Some([*from, to]),
            (Gesture::PlacingCorners(points), Some(to)) if points.len() == 1 => Some([points[0], to]),
            _ => self.tape,
        };
        if let Some(shape) = self.drawn_shape(snapped) {
            overlay.item_outline(&ItemOutline::of(&shape), 1.5, overlay.accent);
            overlay.dimensions(&shape);
        } else if let Some(ends) = line {
            transform.line(&overlay.painter, &ends, stroke);
            ends.into_iter()
                .for_each(|end| _ = overlay.painter.circle_filled(transform.to_screen(end), 3.0, overlay.accent));
            overlay.length(ends);
        }
        let Some(Pointer { at, snapped }) = self.pointer else { return };
        match (self.tool, &self.gesture) {
            (_, Gesture::BoxSelecting(from)) => {
                let area = Rect::from_two_pos(transform.to_screen(*from), transform.to_screen(at));
                overlay.painter.rect(area, 0.0, overlay.accent.gamma_multiply(0.08), stroke, StrokeKind::Inside);
            }
            (Tool::Select, Gesture::None) => {
                let under =
                    self.item_outlines.pick(at, grab_distance(transform)).and_then(|item| self.item_outlines.get(item));
                under.inspect(|item_outline| {
                    overlay.item_outline(item_outline, 1.5, overlay.accent.gamma_multiply(0.45))
                });
            }
            (Tool::Select, _) => {}
            (Tool::Door, _) => {
                if let Some([a, b, c, d]) = self.door_at(at, transform).map(|door| door.corners()) {
                    transform.line(&overlay.painter, &[a, b, c, d, a], stroke);
                    overlay.length([a, b]);
                }
            }
            _ => _ = overlay.painter.circle_stroke(transform.to_screen(snapped), 4.0, stroke),
        }
    }
}

/// The goals that are drawn for a goal: itself, or those among which a `Nearest` chooses.
fn drawn_goals(scene: &Scene, goal: usize) -> Vec<Item> {
    match scene.goals.get(goal) {
        Some((_, Goal::Nearest { of, .. })) => {
            of.iter().flat_map(|member| scene.choices(member)).map(|(goal, _)| Item::Goal(goal)).collect()
        }
        _ => vec![Item::Goal(goal)],
    }
}
