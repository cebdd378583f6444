//! What the pointer does on the plan.

use egui::{Modifiers, PointerButton, Response, Ui};
use glam::DVec2;

use super::{
    AreaShape, Editor, Gesture, Pointer, Tool, edit_scene,
    handles::{GrabbedHandle, HandleRole},
};
use crate::{
    app::plan_transform::PlanTransform,
    edit::{History, Item, NewItem},
    render::annotations::round_length,
    scene::{Link, LinkKind, Rows, Scene, Shape, to_millimetre},
};

/// How near the pointer must be to take hold of something, in points.
const GRAB_POINTS: f64 = 8.0;

/// The same in metres, at the current zoom.
pub(super) fn grab_distance(transform: PlanTransform) -> f64 {
    GRAB_POINTS * transform.units_per_point
}

/// The spacing of the snapping grid in metres: a round length that is a few points on screen.
pub(super) fn grid_spacing(transform: PlanTransform) -> f64 {
    let round = f64::from(round_length((14.0 * transform.units_per_point) as f32).max(0.01));
    (round * 100.0).round() / 100.0
}

impl Editor {
    /// Whether the tool draws click by click.
    pub(super) fn places_corners(&self) -> bool {
        matches!(
            (self.tool, self.area_shape),
            (Tool::Wall | Tool::Walkway | Tool::QueueLine(_), _) | (Tool::Area(_), AreaShape::Polygon)
        )
    }

    pub(super) fn is_snapping(&self, modifiers: Modifiers) -> bool {
        self.snaps && !modifiers.alt
    }

    /// Shift keeps a line to multiples of 15°, and Alt turns snapping off.
    fn snapped(&self, at: DVec2, transform: PlanTransform, modifiers: Modifiers) -> DVec2 {
        let grid = grid_spacing(transform);
        let placed = if let Gesture::PlacingCorners(points) = &self.gesture { points.as_slice() } else { &[] };
        // A shape must not snap to itself.
        let ignored = if matches!(self.gesture, Gesture::Reshaping { .. }) { self.selection.as_slice() } else { &[] };
        let own_corner = placed
            .first()
            .into_iter()
            .chain(placed.last())
            .find(|corner| corner.distance(at) <= grab_distance(transform));
        match (own_corner, placed.last()) {
            (Some(own_corner), _) => *own_corner,
            (_, Some(last)) if modifiers.shift => {
                let step = 15f64.to_radians();
                let direction = DVec2::from_angle(((at - *last).to_angle() / step).round() * step);
                *last + direction * (direction.dot(at - *last) / grid).round() * grid
            }
            _ if !self.is_snapping(modifiers) => at,
            _ if let Some(path) = self.path_so_far() => self.snapped_on_path(at, &path, transform, ignored),
            _ if matches!(self.gesture, Gesture::Matching(_)) => {
                self.guide.snapped(at, grab_distance(transform), grid, &[])
            }
            _ => self.item_outlines.snapped(at, grab_distance(transform), grid, ignored),
        }
        .map(to_millimetre)
    }

    fn begin_drag(
        &mut self,
        scene: &std::sync::Arc<Scene>,
        at: DVec2,
        transform: PlanTransform,
        modifiers: Modifiers,
    ) -> Gesture {
        if self.tool == Tool::LineUp {
            let anchor = self.item_outlines.snap_point_near(at, f64::MAX, &[]).unwrap_or(at);
            return Gesture::Moving { from: at, anchor, before: scene.clone() };
        }
        if self.tool != Tool::Select {
            return Gesture::DraggingOut(self.snapped(at, transform, modifiers));
        }
        if let Some(GrabbedHandle { item, shape, handle }) = self.handle_at(scene, at, transform) {
            let before = scene.clone();
            return match handle.role {
                HandleRole::Corner(corner) => Gesture::Reshaping { item, corner, shape, before },
                HandleRole::NewCorner(corner) => {
                    Gesture::Reshaping { item, corner, shape: shape.with_new_corner(corner, at), before }
                }
                HandleRole::Turn => Gesture::Turning { item, before },
                HandleRole::Door(lift) => Gesture::MovingDoor { lift, before },
            };
        }
        match self.pick(at, transform, false) {
            _ if modifiers.shift => Gesture::BoxSelecting(at),
            Some(item) if !item.is_floor() || self.selection.contains(&item) => {
                let is_part_of_selected_goal =
                    item.goal().is_some_and(|goal| self.selection.contains(&Item::Goal(goal)));
                if !self.selection.contains(&item) && !is_part_of_selected_goal {
                    self.selection = vec![item];
                }
                let snap_points = self
                    .item_outlines
                    .get(item)
                    .into_iter()
                    .flat_map(|item_outline| &item_outline.snap_points)
                    .copied();
                let anchor = snap_points.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at))).unwrap_or(at);
                Gesture::Moving { from: at, anchor, before: scene.clone() }
            }
            _ => Gesture::None,
        }
    }

    /// The scene as a move or a reshaping leaves it, with the pointer here.
    fn dragged_scene(
        &self,
        Pointer { at, snapped }: Pointer,
        transform: PlanTransform,
        modifiers: Modifiers,
    ) -> Option<Scene> {
        match &self.gesture {
            Gesture::Moving { from, before, .. }
                if let (Tool::Select, &[Item::Door(door)]) = (self.tool, &self.selection[..]) =>
            {
                let mut scene = Scene::clone(before);
                scene.set_door(door, self.dragged_door(&before.doors[door].1, at - *from, transform, modifiers));
                Some(scene)
            }
            Gesture::Moving { from, anchor, before } => {
                let mut scene = Scene::clone(before);
                let mut offset = at - *from;
                if self.is_snapping(modifiers) {
                    let (marks, moving) = match self.tool {
                        Tool::LineUp => (&self.guide, Vec::new()),
                        _ => (&self.item_outlines, Vec::from_iter(before.with_parts(&self.selection))),
                    };
                    let mark = marks.snap_point_near(*anchor + offset, grab_distance(transform), &moving);
                    let grid = grid_spacing(transform);
                    offset = mark.map_or((offset / grid).round() * grid, |mark| mark - *anchor);
                }
                self.move_selection(&mut scene, offset);
                Some(if offset == DVec2::ZERO { Scene::clone(before) } else { scene })
            }
            Gesture::Reshaping { item, corner, shape, before } => {
                let mut scene = Scene::clone(before);
                match item {
                    Item::Rows(..) => scene.change_block(*item, |block| block.with_corner_at(corner.1, snapped)),
                    Item::Door(door) => {
                        scene.set_door(*door, before.doors[*door].1.with_end_towards(corner.1, snapped))
                    }
                    _ => scene.set_shape(*item, shape.with_corner_at(*corner, snapped)),
                }
                Some(scene)
            }
            Gesture::Turning { item, before } => {
                let step = if self.is_snapping(modifiers) { 15f64 } else { 1.0 }.to_radians();
                let mut scene = Scene::clone(before);
                scene.change_block(*item, |block| {
                    block.turned(DVec2::from_angle(((at - block.middle()).to_angle() / step).round() * step))
                });
                Some(scene)
            }
            Gesture::MovingDoor { lift, before } => {
                let mut scene = Scene::clone(before);
                if let Link::Lift { car, door, .. } = &mut scene.links[*lift].1 {
                    *door = self.lift_door(car, at, modifiers).into();
                }
                Some(scene)
            }
            _ => None,
        }
    }

    /// Or the whole level, while that is being lined up.
    pub(super) fn move_selection(&self, scene: &mut Scene, by: DVec2) {
        match self.tool {
            Tool::LineUp => scene.move_level(self.level.id(scene), by),
            _ => scene.move_items(&self.selection, by),
        }
    }

    /// The shape that the gesture would make if it ended at `end`.
    pub(super) fn drawn_shape(&self, end: Option<DVec2>) -> Option<Shape> {
        match (&self.gesture, self.tool, self.area_shape) {
            (Gesture::DraggingOut(from), Tool::Area(_), AreaShape::Circle) => Shape::round(*from, end?),
            (Gesture::DraggingOut(from), Tool::Area(_), AreaShape::Rect)
            | (Gesture::DraggingOut(from), Tool::Lift, _) => Shape::spanning(*from, end?),
            (Gesture::PlacingDoor(car), ..) => Some(car.clone()),
            (Gesture::DraggingOut(from), Tool::Wall | Tool::Line | Tool::OneWay | Tool::QueueLine(_), _) => {
                Some(Shape::Wall {
                    points: vec![(*from).into(), end.filter(|end| end != from)?.into()],
                    thickness: if self.tool == Tool::Wall { self.wall_thickness } else { 0.05 },
                })
            }
            (Gesture::PlacingCorners(points), tool @ (Tool::Wall | Tool::Area(_) | Tool::QueueLine(_)), _) => {
                let mut points: Vec<_> = points.iter().copied().chain(end).map(Into::into).collect();
                points.dedup();
                match tool {
                    Tool::Wall => (points.len() > 1).then_some(Shape::Wall { points, thickness: self.wall_thickness }),
                    Tool::QueueLine(_) => (points.len() > 1).then_some(Shape::Wall { points, thickness: 0.05 }),
                    _ => (points.len() > 2).then_some(Shape::Polygon(points)),
                }
            }
            _ => None,
        }
    }

    /// The block of rows that the gesture would make if it ended at `end`.
    pub(super) fn drawn_block(&self, end: Option<DVec2>) -> Option<Rows> {
        match (&self.gesture, self.tool) {
            (Gesture::DraggingOut(from), Tool::Seats) => Some(Rows::filling(*from, end.filter(|end| end != from)?)),
            _ => None,
        }
    }

    /// Adds what has been drawn. The tool stays selected after a wall or an obstacle, since more usually follow.
    pub(super) fn finish_drawing(&mut self, end: Option<DVec2>, history: &mut History) {
        if let Some(block) = self.drawn_block(end) {
            edit_scene(history, |scene| {
                let goal = self.goal_for_seats(scene);
                self.selection = vec![scene.add_block(goal, block)];
            });
            return self.select_tool(Tool::Select);
        }
        if let Some(path) = self.drawn_path(end) {
            return self.add_walkway(path, history);
        }
        let shape = self.drawn_shape(end);
        self.gesture = Gesture::None;
        let new = match self.tool {
            Tool::Area(new) => new,
            Tool::Line => NewItem::Measure,
            Tool::OneWay => NewItem::OneWay,
            _ => NewItem::Obstacle,
        };
        let Some(shape) = shape else { return };
        if self.tool == Tool::Lift {
            self.gesture = Gesture::PlacingDoor(shape);
            return;
        }
        if let Tool::QueueLine(goal) = self.tool {
            edit_scene(history, |scene| scene.set_shape(Item::Queue(goal), shape));
            return self.select_tool(Tool::Select);
        }
        edit_scene(history, |scene| self.selection = vec![scene.add(new, shape, self.level.id(scene))]);
        if new != NewItem::Obstacle {
            self.select_tool(Tool::Select);
        }
    }

    /// Returns whether a drag has begun in this frame.
    pub fn handle_pointer(
        &mut self,
        ui: &Ui,
        response: &Response,
        transform: PlanTransform,
        history: &mut History,
    ) -> bool {
        let modifiers = ui.input(|input| input.modifiers);
        self.update_outlines(history.now());
        let at = response.interact_pointer_pos().or(response.hover_pos()).map(|at| transform.to_plan(at));
        self.pointer = at.map(|at| Pointer { at, snapped: self.snapped(at, transform, modifiers) });
        let Some(pointer) = self.pointer else { return false };

        let tool_drags = (!self.places_corners()
            || matches!(self.tool, Tool::Wall | Tool::Walkway | Tool::QueueLine(_)))
            && self.tool != Tool::Door;
        let may_begin =
            tool_drags && matches!(self.gesture, Gesture::None) && response.drag_started_by(PointerButton::Primary);
        let drag_origin = ui.input(|input| input.pointer.press_origin()).filter(|_| may_begin);
        if let Some(origin) = drag_origin {
            self.gesture = self.begin_drag(history.now(), transform.to_plan(origin), transform, modifiers);
        }
        if let Some(scene) = self.dragged_scene(pointer, transform, modifiers) {
            history.change(scene);
        }
        if response.drag_stopped() {
            self.end_drag(pointer, history);
        } else if response.clicked() {
            self.click(pointer, transform, modifiers, response.double_clicked(), history);
        }
        drag_origin.is_some()
    }

    fn end_drag(&mut self, Pointer { at, snapped }: Pointer, history: &mut History) {
        match self.gesture {
            Gesture::BoxSelecting(from) => self.selection = self.item_outlines.within(from, at).collect(),
            Gesture::DraggingOut(from) if self.tool == Tool::Tape => self.tape = Some([from, snapped]),
            Gesture::DraggingOut(_) => self.finish_drawing(Some(snapped), history),
            _ => {}
        }
        if self.is_dragging() {
            self.gesture = Gesture::None;
        }
    }

    fn click(
        &mut self,
        Pointer { at, snapped }: Pointer,
        transform: PlanTransform,
        modifiers: Modifiers,
        is_double: bool,
        history: &mut History,
    ) {
        let places_corners = self.places_corners();
        match (self.tool, &mut self.gesture) {
            // A second click on the last corner ends the path, and a click on the first closes it.
            (_, Gesture::PlacingCorners(points)) if points.last() == Some(&snapped) => {
                self.finish_drawing(None, history)
            }
            (tool, Gesture::PlacingCorners(points)) if points[0] == snapped => {
                self.finish_drawing((tool == Tool::Wall).then_some(snapped), history)
            }
            (Tool::Walkway, Gesture::PlacingCorners(_)) if self.walkway.kind == LinkKind::Escalator => {
                self.finish_drawing(Some(snapped), history)
            }
            (_, Gesture::PlacingCorners(points)) => points.push(snapped),
            (_, Gesture::PlacingDoor(car)) => {
                let car = car.clone();
                let door = self.lift_door(&car, at, modifiers);
                self.add_lift(car, door, history);
            }
            (_, &mut Gesture::Matching(from)) => {
                edit_scene(history, |scene| self.move_selection(scene, snapped - from));
                self.gesture = Gesture::None;
            }
            (Tool::LineUp, _) => self.gesture = Gesture::Matching(snapped),
            (Tool::Door, _) => self.add_door_at(at, transform, modifiers, history),
            (Tool::Area(NewItem::Exit), _) if !places_corners => self.add_door_at(at, transform, modifiers, history),
            (Tool::Seats, _) => {
                edit_scene(history, |scene| {
                    let goal = self.goal_for_seats(scene);
                    self.selection = vec![scene.add_seat(goal, snapped.into())];
                });
                // The next click belongs with this one.
                self.adds_to_seats = true;
            }
            (Tool::Select, _) => match (self.handle_at(history.now(), at, transform), self.pick(at, transform, true)) {
                (Some(GrabbedHandle { item, shape, handle }), _)
                    if is_double && let HandleRole::Corner(corner) = handle.role =>
                {
                    edit_scene(history, |scene| scene.set_shape(item, shape.without_corner(corner)))
                }
                (Some(_), _) if !modifiers.shift => {}
                (_, Some(item)) if modifiers.shift && self.selection.contains(&item) => {
                    self.selection.retain(|other| *other != item)
                }
                (_, item) if modifiers.shift => self.selection.extend(item),
                (_, item) => self.selection = item.into_iter().collect(),
            },
            _ if places_corners => self.gesture = Gesture::PlacingCorners(vec![snapped]),
            _ => {}
        }
    }
}
