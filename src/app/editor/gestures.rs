//! What the pointer and the keys do on the plan.

use egui::{Key, Modifiers, PointerButton, Response, Ui};
use glam::DVec2;

use super::{Editor, Gesture, Outline, Tool, toolbar::TOOLS};
use crate::{
    app::{App, lens::Lens},
    edit::{Corner, Door, Item, NewItem},
    render::annotations::round_length,
    scene::{Scene, Shape, to_millimetre},
};

/// How near the pointer must be to take hold of something, in points.
const REACH: f64 = 8.0;

pub(super) fn reach(lens: Lens) -> f64 {
    REACH * lens.per_point
}

/// In metres: a round length that is a few points on screen.
pub(super) fn grid(lens: Lens) -> f64 {
    let round = f64::from(round_length((14.0 * lens.per_point) as f32).max(0.01));
    (round * 100.0).round() / 100.0
}

/// Each corner of a shape, and each middle of a side where a corner can be added, with whether it is such a one.
pub(super) fn handles(shape: &Shape, lens: Lens) -> Vec<(Corner, DVec2, bool)> {
    let (corners, mut handles) = (shape.corners(), Vec::new());
    for (number, path) in corners.paths.iter().enumerate() {
        handles.extend(path.iter().enumerate().map(|(index, at)| ((number, index), *at, false)));
        let sides = path.iter().zip(path.iter().skip(1).chain(path.first().filter(|_| corners.are_closed))).enumerate();
        let long =
            sides.filter(|(_, (start, end))| corners.fewest.is_some() && start.distance(**end) > 5.0 * reach(lens));
        handles.extend(long.map(|(index, (start, end))| ((number, index + 1), start.midpoint(*end), true)));
    }
    handles
}

impl Editor {
    pub(super) fn traces(&self) -> bool {
        self.tool == Tool::Wall || (matches!(self.tool, Tool::Area(_)) && self.outline == Outline::Polygon)
    }

    /// Shift keeps a line to multiples of 15°, and Alt turns snapping off.
    fn snapped(&self, at: DVec2, lens: Lens, keys: Modifiers) -> DVec2 {
        let (traced, ignored) = match &self.gesture {
            Gesture::Tracing(points) => (points.as_slice(), &[][..]),
            Gesture::Reshaping { .. } => (&[][..], self.selection.as_slice()),
            _ => Default::default(),
        };
        let own = traced.first().into_iter().chain(traced.last()).find(|own| own.distance(at) <= reach(lens));
        match (own, traced.last()) {
            (Some(own), _) => *own,
            (_, Some(last)) if keys.shift => {
                let step = 15f64.to_radians();
                let way = DVec2::from_angle(((at - *last).to_angle() / step).round() * step);
                *last + way * (way.dot(at - *last) / grid(lens)).round() * grid(lens)
            }
            _ if self.snaps && !keys.alt => self.forms.snapped(at, reach(lens), grid(lens), ignored),
            _ => at,
        }
        .map(to_millimetre)
    }

    fn handle_at(&self, scene: &Scene, at: DVec2, lens: Lens) -> Option<(Item, Shape, Corner, bool)> {
        let &[item] = &self.selection[..] else { return None };
        let shape = scene.shape(item)?;
        let near = handles(&shape, lens).into_iter().filter(|(_, spot, _)| spot.distance(at) <= reach(lens));
        let (corner, _, is_new) = near.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at)))?;
        // Someone who stands on a point is moved by it, and a small shape must stay movable.
        let is_small = self.forms.get(item)?.bounds[0].distance(self.forms.get(item)?.bounds[1]) < 3.0 * reach(lens);
        (!is_small).then_some((item, shape, corner, is_new))
    }

    fn begin_drag(&mut self, scene: &std::sync::Arc<Scene>, at: DVec2, lens: Lens, keys: Modifiers) -> Gesture {
        if self.tool != Tool::Select {
            return Gesture::Spanning(self.snapped(at, lens, keys));
        }
        if let Some((item, shape, corner, is_new)) = self.handle_at(scene, at, lens) {
            let shape = if is_new { shape.with_new_corner(corner, at) } else { shape };
            return Gesture::Reshaping { item, corner, shape, before: scene.clone() };
        }
        match self.forms.pick(at, reach(lens)) {
            _ if keys.shift => Gesture::Boxing(at),
            Some(item) if item != Item::Floor || self.selection.contains(&item) => {
                if !self.selection.contains(&item) {
                    self.selection = vec![item];
                }
                let marks = self.forms.get(item).into_iter().flat_map(|form| &form.marks).copied();
                let anchor = marks.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at))).unwrap_or(at);
                Gesture::Moving { from: at, anchor, before: scene.clone() }
            }
            _ => Gesture::None,
        }
    }

    /// The scene, as a drag that has got to a spot makes it.
    fn dragged(&self, [at, snapped]: [DVec2; 2], lens: Lens, keys: Modifiers) -> Option<Scene> {
        match &self.gesture {
            Gesture::Moving { from, anchor, before } => {
                let (mut scene, mut by) = (Scene::clone(before), at - *from);
                if self.snaps && !keys.alt {
                    let mark = self.forms.mark_near(*anchor + by, reach(lens), &self.selection);
                    by = mark.map_or((by / grid(lens)).round() * grid(lens), |mark| mark - *anchor);
                }
                scene.move_items(&self.selection, by);
                Some(if by == DVec2::ZERO { Scene::clone(before) } else { scene })
            }
            Gesture::Reshaping { item, corner, shape, before } => {
                let mut scene = Scene::clone(before);
                scene.set_shape(*item, shape.with_corner_at(*corner, snapped));
                Some(scene)
            }
            _ => None,
        }
    }

    /// The shape that the gesture makes if it ends at a spot.
    pub(super) fn draft(&self, end: Option<DVec2>) -> Option<Shape> {
        match (&self.gesture, self.tool, self.outline) {
            (Gesture::Spanning(from), Tool::Area(_), Outline::Circle) => Shape::round(*from, end?),
            (Gesture::Spanning(from), Tool::Area(_), Outline::Rect) => Shape::spanning(*from, end?),
            (Gesture::Spanning(from), Tool::Wall | Tool::Line, _) => Some(Shape::Wall {
                points: vec![(*from).into(), end.filter(|end| end != from)?.into()],
                thickness: if self.tool == Tool::Line { 0.05 } else { self.thickness },
            }),
            (Gesture::Tracing(points), tool, _) => {
                let mut points: Vec<_> = points.iter().copied().chain(end).map(Into::into).collect();
                points.dedup();
                match tool {
                    Tool::Wall => (points.len() > 1).then_some(Shape::Wall { points, thickness: self.thickness }),
                    _ => (points.len() > 2).then_some(Shape::Polygon(points)),
                }
            }
            _ => None,
        }
    }
}

impl App {
    /// Adds what has been drawn. Walls and obstacles come in numbers, so their tools stay in hand.
    fn finish_drawing(&mut self, end: Option<DVec2>) {
        let shape = self.editor.draft(end);
        self.editor.gesture = Gesture::None;
        let new = match self.editor.tool {
            Tool::Area(new) => new,
            Tool::Line => NewItem::Measure,
            _ => NewItem::Obstacle,
        };
        let Some(shape) = shape else { return };
        self.edit(|scene, editor| {
            editor.selection = vec![scene.add(new, shape)];
            if new != NewItem::Obstacle {
                editor.take_up(Tool::Select);
            }
        });
    }

    pub(in crate::app) fn edit_with_pointer(&mut self, ui: &Ui, response: &Response, lens: Lens) {
        let (scene, keys) = (self.document.scene().clone(), ui.input(|input| input.modifiers));
        let editor = &mut self.editor;
        editor.forms.update(&scene);
        let at = response.interact_pointer_pos().or(response.hover_pos()).map(|at| lens.to_plan(at));
        editor.pointer = at.map(|at| [at, editor.snapped(at, lens, keys)]);
        let Some(pointer @ [at, snapped]) = editor.pointer else { return };

        let drags = matches!(editor.gesture, Gesture::None)
            && (!editor.traces() || editor.tool == Tool::Wall)
            && editor.tool != Tool::Door;
        let pressed =
            ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started_by(PointerButton::Primary));
        if let Some(pressed) = pressed.filter(|_| drags) {
            editor.gesture = editor.begin_drag(&scene, lens.to_plan(pressed), lens, keys);
            // A fitted view would shift under the pointer as the floor changes.
            self.framing.placed = self.last_camera;
        }
        editor.dragged(pointer, lens, keys).into_iter().for_each(|scene| self.document.history.change(scene));
        if response.drag_stopped() {
            match editor.gesture {
                Gesture::Boxing(from) => editor.selection = editor.forms.within(from, at).collect(),
                Gesture::Spanning(from) if editor.tool == Tool::Tape => editor.tape = Some([from, snapped]),
                Gesture::Spanning(_) => self.finish_drawing(Some(snapped)),
                _ => {}
            }
            if self.editor.has_the_drag() {
                self.editor.gesture = Gesture::None;
            }
        } else if response.clicked() {
            self.click(pointer, lens, keys, response.double_clicked());
        }
    }

    fn click(&mut self, [at, snapped]: [DVec2; 2], lens: Lens, keys: Modifiers, is_double: bool) {
        let (editor, scene) = (&mut self.editor, self.document.scene());
        let traces = editor.traces();
        match (editor.tool, &mut editor.gesture) {
            // On the last corner again it ends, and on the first it closes.
            (_, Gesture::Tracing(points)) if points.last() == Some(&snapped) => self.finish_drawing(None),
            (tool, Gesture::Tracing(points)) if points[0] == snapped => {
                self.finish_drawing((tool == Tool::Wall).then_some(snapped))
            }
            (_, Gesture::Tracing(points)) => points.push(snapped),
            (Tool::Door, _) => {
                if let Some(door) = Door::at(&editor.forms, at, 2.0 * reach(lens), editor.door_width) {
                    self.edit(|scene, editor| {
                        door.cut_into(scene);
                        editor.start_over();
                    });
                }
            }
            (Tool::Select, _) => match (editor.handle_at(scene, at, lens), editor.forms.pick(at, reach(lens))) {
                (Some((item, shape, corner, false)), _) if is_double => {
                    self.edit(|scene, _| scene.set_shape(item, shape.without_corner(corner)))
                }
                (Some(_), _) if !keys.shift => {}
                (_, Some(item)) if keys.shift && editor.selection.contains(&item) => {
                    editor.selection.retain(|other| *other != item)
                }
                (_, item) if keys.shift => editor.selection.extend(item),
                (_, item) => editor.selection = item.into_iter().collect(),
            },
            _ if traces => editor.gesture = Gesture::Tracing(vec![snapped]),
            _ => {}
        }
    }

    pub(in crate::app) fn edit_with_keys(&mut self, context: &egui::Context) {
        let pressed = |modifiers, key| context.input_mut(|input| input.consume_key(modifiers, key));
        let plain = |key| pressed(Modifiers::NONE, key);
        if let Some((tool, ..)) = TOOLS.iter().find(|(_, _, key, _)| plain(*key)) {
            self.editor.take_up(*tool);
        }
        if pressed(Modifiers::COMMAND, Key::D) {
            self.duplicate_selection();
        }
        if plain(Key::Delete) || plain(Key::Backspace) {
            match &mut self.editor.gesture {
                Gesture::Tracing(points) if points.len() > 1 => _ = points.pop(),
                Gesture::None => self.remove_selection(),
                _ => {}
            }
        }
        if matches!(self.editor.gesture, Gesture::Tracing(_)) && plain(Key::Enter) {
            self.finish_drawing(None);
        }
        if !self.presenting && plain(Key::Escape) {
            match std::mem::take(&mut self.editor.gesture) {
                Gesture::Moving { before, .. } | Gesture::Reshaping { before, .. } => {
                    self.document.history.change(Scene::clone(&before))
                }
                Gesture::None if self.editor.tool == Tool::Select => self.editor.start_over(),
                Gesture::None => self.editor.take_up(Tool::Select),
                _ => {}
            }
        }
        const NUDGE: f64 = 0.1; // metres
        let arrows = [
            (Key::ArrowRight, DVec2::X),
            (Key::ArrowUp, DVec2::Y),
            (Key::ArrowLeft, DVec2::NEG_X),
            (Key::ArrowDown, DVec2::NEG_Y),
        ];
        for (_, way) in arrows.into_iter().filter(|(key, _)| plain(*key)) {
            self.edit(|scene, editor| scene.move_items(&editor.selection, way * NUDGE));
        }
    }
}
