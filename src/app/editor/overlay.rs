//! What the editor draws over the plan.

use egui::{Color32, Painter, Rect, Stroke, StrokeKind, Ui, Vec2};
use glam::DVec2;

use super::{
    Gesture, Tool,
    gestures::{handles, reach},
};
use crate::{
    app::{App, lens::Lens},
    edit::{Door, Form, Item},
    render::annotations::color,
    scene::{Goal, Scene, Shape},
};

const ALARM: Color32 = Color32::from_rgb(236, 72, 72);
/// More sides than this are not given their lengths.
const MOST_DIMENSIONS: usize = 24;

struct Sheet {
    painter: Painter,
    lens: Lens,
    accent: Color32,
    /// Of words and their plates.
    tag: [Color32; 2],
}

fn middle(form: &Form) -> DVec2 {
    form.bounds[0].midpoint(form.bounds[1])
}

impl Sheet {
    fn form(&self, form: &Form, width: f32, tint: Color32) {
        for path in &form.paths {
            match form.girth {
                Some(girth) => self.lens.line(
                    &self.painter,
                    path,
                    Stroke::new(width.max((2.0 * girth / self.lens.per_point) as f32), tint),
                ),
                None if path.len() == 2 => {
                    _ = self.painter.circle_stroke(self.lens.to_screen(path[0]), 5.0, Stroke::new(width, tint))
                }
                None => self.lens.line(&self.painter, path, Stroke::new(width, tint)),
            }
        }
    }

    fn length(&self, [start, end]: [DVec2; 2]) {
        self.lens.tag(&self.painter, start.midpoint(end), &format!("{:.2} m", start.distance(end)), self.tag);
    }

    fn dimensions(&self, shape: &Shape) {
        let form = Form::of(shape);
        let top = DVec2::new(middle(&form).x, form.bounds[0].y - 30.0 * self.lens.per_point);
        let sides = || {
            form.paths
                .iter()
                .flat_map(|path| path.windows(2))
                .filter(|ends| ends[0].distance(ends[1]) > 7.0 * reach(self.lens))
        };
        match shape {
            Shape::Circle { radius, .. } => {
                self.lens.tag(&self.painter, top, &format!("Ø {:.2} m", 2.0 * radius), self.tag)
            }
            Shape::Polygon(_) | Shape::Wall { .. } if (1..=MOST_DIMENSIONS).contains(&sides().count()) => {
                sides().for_each(|ends| self.length([ends[0], ends[1]]))
            }
            _ => {
                let size = form.bounds[1] - form.bounds[0];
                self.lens.tag(&self.painter, top, &format!("{:.2} × {:.2} m", size.x, size.y), self.tag);
            }
        }
    }

    fn handles(&self, shape: &Shape) {
        for (_, at, is_new) in handles(shape, self.lens) {
            let spot = self.lens.to_screen(at);
            if is_new {
                self.painter.circle(spot, 3.0, self.tag[1], Stroke::new(1.0, self.accent));
            } else if self.lens.view.contains(spot) {
                let square = Rect::from_center_size(spot, Vec2::splat(7.0));
                self.painter.rect(square, 1.0, Color32::WHITE, Stroke::new(1.5, self.accent), StrokeKind::Outside);
            }
        }
    }
}

impl App {
    fn sheet(&self, ui: &Ui, lens: Lens) -> Sheet {
        let palette = self.display.theme.palette();
        let accent =
            if ui.visuals().dark_mode { Color32::from_rgb(255, 214, 92) } else { Color32::from_rgb(20, 110, 220) };
        Sheet {
            painter: ui.painter_at(lens.view),
            lens,
            accent,
            tag: [color(palette.text), color(palette.backdrop).gamma_multiply(0.9)],
        }
    }

    /// Shown whether or not the editor is on.
    pub(in crate::app) fn flag_problems(&mut self, ui: &Ui, lens: Lens) {
        let sheet = self.sheet(ui, lens);
        for problem in self.problems() {
            self.editor.forms.update(self.document.scene());
            let scene = self.document.scene();
            let goals = problem
                .item
                .into_iter()
                .flat_map(|item| if let Item::Goal(goal) = item { members(scene, goal) } else { vec![item] });
            for form in goals.filter_map(|item| self.editor.forms.get(item)) {
                sheet.form(form, 2.5, ALARM);
                let below = DVec2::new(middle(form).x, middle(form).y - 16.0 * lens.per_point);
                lens.tag(&sheet.painter, below, problem.flag, [Color32::WHITE, ALARM]);
            }
        }
    }

    pub(in crate::app) fn draw_editor(&mut self, ui: &Ui, lens: Lens) {
        self.editor.forms.update(self.document.scene());
        let (sheet, editor, scene) = (self.sheet(ui, lens), &self.editor, self.document.scene());
        for (item, form) in &editor.forms.all {
            match *item {
                Item::Crowd(crowd) | Item::Refill(crowd) => {
                    let tint = color(crate::world::crowd_color(scene, crowd));
                    sheet.form(form, 1.2, tint.gamma_multiply(0.8));
                    let name = if *item == Item::Crowd(crowd) {
                        scene.name_of(crate::scene::StyleLayer::Crowd(crowd))
                    } else {
                        "refill".into()
                    };
                    lens.tag(&sheet.painter, DVec2::new(middle(form).x, form.bounds[1].y), &name, [tint, sheet.tag[1]]);
                }
                Item::Mover(_) | Item::Queue(_) | Item::Body(_) => {
                    sheet.form(form, 1.0, sheet.tag[0].gamma_multiply(0.25))
                }
                _ => {}
            }
        }
        for form in editor.selection.iter().filter_map(|item| editor.forms.get(*item)) {
            sheet.form(form, 2.0, sheet.accent);
        }
        if let &[item] = &editor.selection[..] {
            self.draw_route(&sheet, item);
            if let Some(shape) = scene.shape(item) {
                sheet.dimensions(&shape);
                (editor.tool == Tool::Select).then(|| sheet.handles(&shape));
            }
        }
        self.draw_gesture(&sheet);
    }

    fn draw_route(&self, sheet: &Sheet, item: Item) {
        let (Item::Crowd(crowd), scene, forms) = (item, self.document.scene(), &self.editor.forms) else { return };
        let mut from: Vec<DVec2> = forms.get(item).map(middle).into_iter().collect();
        for name in &scene.crowds[crowd].route {
            let goals = scene.choices(name).into_iter().flat_map(|(goal, _)| members(scene, goal));
            let to: Vec<DVec2> = goals.filter_map(|goal| forms.get(goal)).map(middle).collect();
            for ends in from.iter().flat_map(|from| to.iter().map(move |to| [*from, *to])) {
                let [start, end] = ends.map(|at| sheet.lens.to_screen(at));
                let (stroke, back) =
                    (Stroke::new(1.2, sheet.accent.gamma_multiply(0.6)), (start - end).normalized() * 10.0);
                sheet.lens.line(&sheet.painter, &ends, stroke);
                sheet.painter.line(vec![end + back + back.rot90() * 0.4, end, end + back - back.rot90() * 0.4], stroke);
            }
            from = to;
        }
    }

    fn draw_gesture(&self, sheet: &Sheet) {
        let (editor, lens, stroke) = (&self.editor, sheet.lens, Stroke::new(1.5, sheet.accent));
        let [at, snapped] = editor.pointer.map_or([None; 2], |pointer| pointer.map(Some));
        let line = match (&editor.gesture, snapped) {
            (Gesture::Spanning(from), Some(to)) if editor.tool == Tool::Tape => Some([*from, to]),
            (Gesture::Tracing(points), Some(to)) if points.len() == 1 => Some([points[0], to]),
            _ => editor.tape,
        };
        if let Some(shape) = editor.draft(snapped) {
            sheet.form(&Form::of(&shape), 1.5, sheet.accent);
            sheet.dimensions(&shape);
        } else if let Some(ends) = line {
            lens.line(&sheet.painter, &ends, stroke);
            ends.into_iter().for_each(|end| _ = sheet.painter.circle_filled(lens.to_screen(end), 3.0, sheet.accent));
            sheet.length(ends);
        }
        let (Some(at), Some(snapped)) = (at, snapped) else { return };
        match (editor.tool, &editor.gesture) {
            (_, Gesture::Boxing(from)) => {
                let area = Rect::from_two_pos(lens.to_screen(*from), lens.to_screen(at));
                sheet.painter.rect(area, 0.0, sheet.accent.gamma_multiply(0.08), stroke, StrokeKind::Inside);
            }
            (Tool::Select, Gesture::None) => {
                let under = editor.forms.pick(at, reach(lens)).and_then(|item| editor.forms.get(item));
                under.inspect(|form| sheet.form(form, 1.5, sheet.accent.gamma_multiply(0.45)));
            }
            (Tool::Select, _) => {}
            (Tool::Door, _) => {
                if let Some([a, b, c, d]) =
                    Door::at(&editor.forms, at, 2.0 * reach(lens), editor.door_width).map(|door| door.corners())
                {
                    lens.line(&sheet.painter, &[a, b, c, d, a], stroke);
                    sheet.length([a, b]);
                }
            }
            _ => _ = sheet.painter.circle_stroke(lens.to_screen(snapped), 4.0, stroke),
        }
    }
}

/// The goals that stand for one on the plan.
fn members(scene: &Scene, goal: usize) -> Vec<Item> {
    match scene.goals.get(goal) {
        Some((_, Goal::Nearest { of, .. })) => {
            of.iter().flat_map(|member| scene.choices(member)).map(|(goal, _)| Item::Goal(goal)).collect()
        }
        _ => vec![Item::Goal(goal)],
    }
}
