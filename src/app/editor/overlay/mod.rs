//! What the editor paints over the plan: outlines, handles, dimensions, routes and problems.

mod links;

use std::sync::Arc;

use egui::{Color32, Modifiers, Painter, Rect, Stroke, StrokeKind, Ui, Vec2};
use glam::DVec2;

use super::{
    Editor, Gesture, Pointer, Tool,
    gestures::grab_distance,
    handles::{Handle, HandleRole, handles},
};
use crate::{
    app::{
        plan_transform::{LabelColors, PlanTransform},
        problems::Problem,
    },
    edit::{Item, ItemOutline, NewItem, seat_bounds},
    render::{annotations::color, palette::Theme},
    scene::{Door, Goal, JourneyOwner, JourneyPart, Rows, Scene, Shape, StateId, StyleLayer, index_of, limits},
    world::crowd_color,
};

const PROBLEM_COLOR: Color32 = Color32::from_rgb(236, 72, 72);
const WARNING_COLOR: Color32 = Color32::from_rgb(196, 120, 16);
/// Of another level that is shown to draw by.
const GUIDE_COLOR: Color32 = Color32::from_rgb(176, 112, 240);
/// A shape with more sides than this is labelled with its overall size, not with the length of each.
const MAX_LABELLED_SIDES: usize = 24;

struct OverlayPainter {
    painter: Painter,
    transform: PlanTransform,
    accent: Color32,
    label_colors: LabelColors,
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
            DVec2::new(item_outline.middle().x, item_outline.bounds[0].y - 30.0 * self.transform.units_per_point);
        let sides = || {
            item_outline
                .paths
                .iter()
                .flat_map(|path| path.windows(2))
                .filter(|ends| ends[0].distance(ends[1]) > 7.0 * grab_distance(self.transform))
        };
        match shape {
            Shape::Points(points) if points.len() == 1 => {}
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

    fn handles(&self, handles: &[Handle]) {
        let stroke = Stroke::new(1.5, self.accent);
        for handle in handles {
            let spot = self.transform.to_screen(handle.at);
            match handle.role {
                _ if !self.transform.viewport.contains(spot) => {}
                HandleRole::Corner(_) => {
                    let square = Rect::from_center_size(spot, Vec2::splat(7.0));
                    self.painter.rect(square, 1.0, Color32::WHITE, stroke, StrokeKind::Outside);
                }
                HandleRole::NewCorner(_) => {
                    self.painter.circle(spot, 3.0, self.label_colors.background, Stroke::new(1.0, self.accent));
                }
                HandleRole::Turn | HandleRole::Door(_) => _ = self.painter.circle(spot, 5.0, Color32::WHITE, stroke),
            }
        }
    }

    fn arrow(&self, ends: [DVec2; 2], stroke: Stroke) {
        let [start, end] = ends.map(|at| self.transform.to_screen(at));
        let back = (start - end).normalized() * 10.0;
        self.transform.line(&self.painter, &ends, stroke);
        self.painter.line(vec![end + back + back.rot90() * 0.4, end, end + back - back.rot90() * 0.4], stroke);
    }

    /// An arrow from the middle of a line to its right: the way across a one-way line, or the way that a row faces.
    fn arrow_to_right(&self, from: DVec2, to: DVec2) {
        let middle = from.midpoint(to);
        let right = -(to - from).normalize_or_zero().perp() * 2.3 * grab_distance(self.transform);
        self.arrow([middle, middle + right], Stroke::new(1.5, self.accent));
    }

    /// Its gap, its width, and which way is forwards.
    fn door(&self, door: &Door) {
        let [a, b, c, d] = door.corners();
        self.transform.line(&self.painter, &[a, b, c, d, a], Stroke::new(1.5, self.accent));
        self.arrow_to_right(door.from.into(), door.to.into());
        let inside = -door.forwards() * (door.depth / 2.0 + 34.0 * self.transform.units_per_point);
        self.length([door.from, door.to].map(|end| DVec2::from(end) + inside));
    }

    /// Which way a block faces, and how many seats it has.
    fn block_notes(&self, block: Rows) {
        let [left, right, ..] = block.corners();
        self.arrow_to_right(left, right);
        let [low, high] = ItemOutline::of(&block.outline()).bounds;
        // The label keeps clear of the arrow.
        let y = if block.facing().y < -0.5 { high.y } else { low.y - 34.0 * self.transform.units_per_point };
        let text = format!("{} × {} = {} seats", block.rows, block.seats, block.count());
        self.transform.label(&self.painter, DVec2::new(low.midpoint(high).x, y), &text, self.label_colors);
    }

    /// A block that is being drawn, which the view does not show yet.
    fn new_block(&self, block: Rows) {
        self.item_outline(&ItemOutline::of(&block.outline()), 1.5, self.accent);
        for seat in block.positions().take(limits::SEATS as usize) {
            self.painter.circle_filled(self.transform.to_screen(seat.into()), 2.0, self.accent);
        }
        self.block_notes(block);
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
            self.update_outlines(scene);
            let tint = if problem.is_warning { WARNING_COLOR } else { PROBLEM_COLOR };
            let items = match problem.item {
                Some(Item::Journey(StateId { owner: JourneyOwner::Crowd(crowd), .. }, _)) => vec![Item::Crowd(crowd)],
                Some(Item::Goal(goal)) => drawn_goals(scene, goal),
                item => item.into_iter().collect(),
            };
            for (index, item) in items.into_iter().enumerate() {
                let Some(item_outline) = self.item_outlines.get(item) else { continue };
                overlay.item_outline(item_outline, 2.5, tint);
                // Labels on every seat would hide each other.
                if index > 0 && matches!(item, Item::Seat(..)) {
                    continue;
                }
                let below =
                    DVec2::new(item_outline.middle().x, item_outline.middle().y - 16.0 * transform.units_per_point);
                transform.label(
                    &overlay.painter,
                    below,
                    &problem.label,
                    LabelColors { text: Color32::WHITE, background: tint },
                );
            }
        }
    }

    pub fn paint(&mut self, ui: &Ui, transform: PlanTransform, theme: Theme, scene: &Arc<Scene>) {
        self.update_outlines(scene);
        let overlay = OverlayPainter::new(ui, transform, theme);
        self.paint_guide(&overlay, scene);
        self.paint_crowds(&overlay, scene);
        for (item, item_outline) in &self.item_outlines.all {
            match *item {
                Item::Focus(goal) => {
                    overlay.item_outline(item_outline, 1.2, overlay.label_colors.text);
                    let text = format!("“{}” looks here", scene.goals[goal].0);
                    transform.label(&overlay.painter, item_outline.middle(), &text, overlay.label_colors);
                }
                Item::Mover(_) | Item::Queue(_) | Item::Body(_) | Item::Rows(..) | Item::Seat(..) => {
                    overlay.item_outline(item_outline, 1.0, overlay.label_colors.text.gamma_multiply(0.25))
                }
                Item::Floor(_) | Item::Obstacle(..) if self.tool == Tool::LineUp => {
                    overlay.item_outline(item_outline, 1.2, overlay.accent.gamma_multiply(0.8))
                }
                // The view does not show what has been drawn since.
                _ if self.is_view_stale => {
                    overlay.item_outline(item_outline, 1.0, overlay.label_colors.text.gamma_multiply(0.5))
                }
                _ => {}
            }
        }
        self.paint_selection(&overlay, scene);
        self.paint_gesture(&overlay, scene, ui.input(|input| input.modifiers));
    }

    /// Each name goes just inside the top of its area, since goals have theirs above. Crowds often share an area, so a
    /// name that would hide another goes below that.
    fn paint_crowds(&self, overlay: &OverlayPainter, scene: &Scene) {
        /// The room for a name, in points.
        const NAME: DVec2 = DVec2::new(50.0, 21.0);
        let room = NAME * overlay.transform.units_per_point;
        let mut taken: Vec<DVec2> = Vec::new();
        for (item, item_outline) in &self.item_outlines.all {
            let (crowd, name) = match *item {
                Item::Crowd(crowd) => (crowd, scene.name_of(StyleLayer::Crowd(crowd))),
                Item::Refill(crowd) => (crowd, "replacements".into()),
                _ => continue,
            };
            let tint = color(crowd_color(scene, crowd));
            overlay.item_outline(item_outline, 1.2, tint.gamma_multiply(0.8));
            let top = DVec2::new(item_outline.middle().x, item_outline.bounds[1].y - 1.4 * room.y);
            let mut places = (0..4).map(|row| top - DVec2::Y * room.y * f64::from(row));
            let is_free = |at: &DVec2| taken.iter().all(|other| (*at - *other).abs().cmpge(0.99 * room).any());
            if let Some(at) = places.find(is_free) {
                overlay.transform.label(
                    &overlay.painter,
                    at,
                    &name,
                    LabelColors { text: tint, ..overlay.label_colors },
                );
                taken.push(at);
            }
        }
    }

    /// For a link, the edge of the floor at its far end. To line up with, all of the building there.
    fn paint_guide(&self, overlay: &OverlayPainter, scene: &Scene) {
        let Some(level) = self.guide_level(scene) else { return };
        for (item, item_outline) in &self.guide.all {
            if item.is_floor() {
                overlay.item_outline(item_outline, 1.5, GUIDE_COLOR);
                let colors = LabelColors { text: GUIDE_COLOR, ..overlay.label_colors };
                let below = DVec2::new(
                    item_outline.middle().x,
                    item_outline.bounds[0].y - 30.0 * overlay.transform.units_per_point,
                );
                overlay.transform.label(
                    &overlay.painter,
                    below,
                    &format!("Edge of “{}”", scene.level_name(level)),
                    colors,
                );
            } else if self.tool == Tool::LineUp || matches!(item, Item::Obstacle(..)) {
                overlay.item_outline(item_outline, 1.0, GUIDE_COLOR.gamma_multiply(0.6));
            }
        }
    }

    fn paint_selection(&self, overlay: &OverlayPainter, scene: &Scene) {
        let drawn = self.selection.iter().flat_map(|item| match item {
            Item::Goal(goal) => drawn_goals(scene, *goal),
            Item::Journey(id, JourneyPart::Step(step)) => {
                let goals = scene.state(*id).and_then(|state| state.route.get(*step)).map(|name| scene.choices(name));
                goals.into_iter().flatten().flat_map(|(goal, _)| drawn_goals(scene, goal)).collect()
            }
            _ => vec![*item],
        });
        for (item, item_outline) in drawn.filter_map(|item| Some((item, self.item_outlines.get(item)?))) {
            let is_gap = matches!(item, Item::Door(_));
            overlay.item_outline(item_outline, 2.0, overlay.accent.gamma_multiply(if is_gap { 0.3 } else { 1.0 }));
        }
        let &[item] = &self.selection[..] else { return };
        self.paint_route(overlay, scene, item);
        let Some(shape) = scene.shape(item) else { return };
        match (item, scene.block(item)) {
            (Item::Link(index), _) => overlay.selected_link(scene, &scene.links[index].1),
            (Item::Door(index), _) => overlay.door(&scene.doors[index].1),
            (_, Some(block)) => overlay.block_notes(block),
            (_, None) => overlay.dimensions(&shape),
        }
        if self.tool == Tool::Select {
            overlay.handles(&handles(scene, item, &shape, overlay.transform));
        }
    }

    /// If the item is a crowd, paints arrows from its start along its route.
    fn paint_route(&self, overlay: &OverlayPainter, scene: &Scene, item: Item) {
        let Item::Crowd(crowd) = item else { return };
        let mut from: Vec<DVec2> = self.item_outlines.get(item).map(ItemOutline::middle).into_iter().collect();
        for name in &scene.crowds[crowd].route {
            let goals = scene.choices(name).into_iter().flat_map(|(goal, _)| arrow_targets(scene, goal));
            let mut to = Vec::new();
            for (goal, at) in goals {
                if let Some(level) = scene.level_of(Item::Goal(goal)).filter(|level| *level != self.level.name()) {
                    let text = format!("“{}” on “{level}”", scene.goals[goal].0);
                    overlay.transform.label(&overlay.painter, at, &text, overlay.label_colors);
                }
                to.push(at);
            }
            for ends in from.iter().flat_map(|from| to.iter().map(move |to| [*from, *to])) {
                overlay.arrow(ends, Stroke::new(1.2, overlay.accent.gamma_multiply(0.6)));
            }
            from = to;
        }
    }

    fn paint_gesture(&self, overlay: &OverlayPainter, scene: &Scene, modifiers: Modifiers) {
        let transform = overlay.transform;
        let stroke = Stroke::new(1.5, overlay.accent);
        let snapped = self.pointer.map(|pointer| pointer.snapped);
        let line = match (&self.gesture, snapped) {
            (Gesture::DraggingOut(from), Some(to)) if self.tool == Tool::Tape => Some([*from, to]),
            (Gesture::PlacingCorners(points), Some(to)) if points.len() == 1 => Some([points[0], to]),
            (Gesture::Matching(from), Some(to)) => Some([*from, to]),
            _ => self.tape,
        };
        if let (Tool::OneWay, Gesture::DraggingOut(from), Some(to)) = (self.tool, &self.gesture, snapped) {
            overlay.arrow_to_right(*from, to);
        }
        if let Some(block) = self.drawn_block(snapped) {
            overlay.new_block(block);
        } else if let Some(path) = self.drawn_path(snapped) {
            let rise = self.walkway.rise(scene, self.level.id(scene));
            overlay.new_walkway(self.walkway.kind, &path, self.walkway.width, rise);
        } else if let Some(shape) = self.drawn_shape(snapped) {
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
                let under = self.pick(at, transform, false).and_then(|item| self.item_outlines.get(item));
                under.inspect(|item_outline| {
                    overlay.item_outline(item_outline, 1.5, overlay.accent.gamma_multiply(0.45))
                });
            }
            (_, Gesture::PlacingDoor(car)) => overlay.lift_door(car, self.lift_door(car, at, modifiers)),
            (Tool::Select, _) | (_, Gesture::Moving { .. }) => {}
            (Tool::Door | Tool::Area(NewItem::Exit), Gesture::None)
                if !self.places_corners()
                    && let Some(door) = self.door_at(at, transform, modifiers) =>
            {
                overlay.door(&door)
            }
            (Tool::Door, _) => {}
            _ => _ = overlay.painter.circle_stroke(transform.to_screen(snapped), 4.0, stroke),
        }
    }
}

/// The items that are drawn for a goal: itself, its seats, or the goals among which it chooses.
fn drawn_goals(scene: &Scene, goal: usize) -> Vec<Item> {
    match scene.goals.get(goal) {
        Some((_, Goal::Nearest { of, .. } | Goal::Shortest { of })) => {
            of.iter().filter_map(|member| index_of(&scene.goals, member)).map(Item::Goal).collect()
        }
        Some((_, Goal::Seats { .. })) => scene.parts_of_seats(goal),
        _ => vec![Item::Goal(goal)],
    }
}

/// Where the arrows of a route point for a goal, each with the goal that lies there. All its seats share one arrow.
fn arrow_targets(scene: &Scene, goal: usize) -> Vec<(usize, DVec2)> {
    if let Goal::Seats { at, rows, .. } = &scene.goals[goal].1 {
        let [low, high] = seat_bounds(at, rows);
        return vec![(goal, low.midpoint(high))];
    }
    let target = |item: Item| Some((item.goal()?, ItemOutline::of_item(scene, item)?.middle()));
    drawn_goals(scene, goal).into_iter().filter_map(target).collect()
}
