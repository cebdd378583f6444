//! The plan editor. It changes the document's history, and `document_sync` carries the running crowd into the result.

mod gestures;
mod inspector;
mod overlay;
mod toolbar;

use std::sync::Arc;

use glam::DVec2;

use crate::{
    edit::{Corner, History, Item, ItemOutlines, NewItem},
    scene::{Goal, Rows, Scene, Shape},
};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Tool {
    Select,
    Wall,
    Area(NewItem),
    Door,
    /// A drag draws a block of rows, and a click a single seat.
    Seats,
    OneWay,
    /// The tape measure.
    Tape,
    /// A counting line.
    Line,
}

/// The shape in which the area tools draw.
#[derive(Debug, Clone, Copy, PartialEq)]
enum AreaShape {
    Rect,
    Circle,
    Polygon,
}

/// What the pointer is in the middle of doing. Positions are in the scene file's metres.
#[derive(Default)]
enum Gesture {
    #[default]
    None,
    /// Dragging the selection. `anchor` is its corner that snaps, and `before` the scene when the drag began.
    Moving { from: DVec2, anchor: DVec2, before: Arc<Scene> },
    /// Dragging one corner of `shape`.
    Reshaping { item: Item, corner: Corner, shape: Shape, before: Arc<Scene> },
    /// Turning a block of rows to face the pointer.
    Turning { item: Item, before: Arc<Scene> },
    /// Dragging a selection box from this corner.
    BoxSelecting(DVec2),
    /// Dragging out a rectangle, a circle, a straight wall, a line or the tape, from this first point.
    DraggingOut(DVec2),
    /// Drawing a wall or a polygon click by click, with the corners so far.
    PlacingCorners(Vec<DVec2>),
}

/// Where the pointer is on the plan.
#[derive(Clone, Copy)]
struct Pointer {
    at: DVec2,
    snapped: DVec2,
}

/// A name that is being typed in the inspector.
struct NameEdit {
    item: Item,
    text: String,
}

pub(super) struct Editor {
    is_enabled: bool,
    tool: Tool,
    area_shape: AreaShape,
    /// Of new walls and doors, in metres.
    wall_thickness: f64,
    door_width: f64,
    snaps: bool,
    /// Whether new seats join the selected goal's, if that has seats.
    adds_to_seats: bool,
    selection: Vec<Item>,
    gesture: Gesture,
    /// The ends of the last measurement with the tape.
    tape: Option<[DVec2; 2]>,
    pointer: Option<Pointer>,
    name_edit: Option<NameEdit>,
    timetable_fields: inspector::TimetableFields,
    /// The outlines of the scene's items, for picking, snapping and painting.
    item_outlines: ItemOutlines,
}

impl Default for Editor {
    fn default() -> Self {
        Self {
            is_enabled: false,
            tool: Tool::Select,
            area_shape: AreaShape::Rect,
            wall_thickness: 0.2,
            door_width: 1.2,
            snaps: true,
            adds_to_seats: true,
            selection: Vec::new(),
            gesture: Gesture::None,
            tape: None,
            pointer: None,
            name_edit: None,
            timetable_fields: inspector::TimetableFields::default(),
            item_outlines: ItemOutlines::default(),
        }
    }
}

impl Editor {
    pub fn is_enabled(&self) -> bool {
        self.is_enabled
    }

    pub fn set_enabled(&mut self, is_enabled: bool) {
        self.is_enabled = is_enabled;
        self.select_tool(Tool::Select);
    }

    /// Also drops whatever is half done. Items are indices, so call it when the scene's lists have changed.
    pub fn clear_selection(&mut self) {
        self.selection.clear();
        self.gesture = Gesture::None;
        self.tape = None;
        self.name_edit = None;
    }

    /// Whether the pointer's drag belongs to the editor, so that the camera must not pan.
    pub fn is_dragging(&self) -> bool {
        !matches!(self.gesture, Gesture::None | Gesture::PlacingCorners(_))
    }

    /// Undoes or redoes one step. The selection stays if its indices still mean the same items.
    pub fn step_through_history(&mut self, history: &mut History, step: fn(&mut History)) {
        let items_before = history.now().items();
        step(history);
        self.gesture = Gesture::None;
        if !items_before.eq(history.now().items()) {
            self.clear_selection();
        }
    }

    fn select_tool(&mut self, tool: Tool) {
        self.tool = tool;
        self.gesture = Gesture::None;
        self.tape = None;
    }

    /// The `Seats` goal that all of the selection belongs to, if there is one.
    fn selected_seats(&self, scene: &Scene) -> Option<usize> {
        let goal = self.selection.first()?.goal()?;
        let has_seats = matches!(scene.goals.get(goal)?.1, Goal::Seats { .. });
        (has_seats && self.selection.iter().all(|item| item.goal() == Some(goal))).then_some(goal)
    }

    /// The goal that new seats join. `None` for a new one.
    fn goal_for_seats(&self, scene: &Scene) -> Option<usize> {
        self.selected_seats(scene).filter(|_| self.adds_to_seats)
    }

    fn remove_selection(&mut self, history: &mut History) {
        edit_scene(history, |scene| scene.remove(&self.selection));
        self.clear_selection();
    }

    fn duplicate_selection(&mut self, history: &mut History) {
        /// From the originals to the copies, in metres.
        const OFFSET: DVec2 = DVec2::new(1.0, -1.0);
        edit_scene(history, |scene| {
            self.selection = self.selection.iter().filter_map(|item| scene.duplicate(*item)).collect();
            match self.selection[..] {
                // So near, its seats would lie among the original's.
                [item @ Item::Rows(..)] => scene.change_block(item, Rows::beside),
                _ => scene.move_items(&self.selection, OFFSET),
            }
        });
    }
}

fn edit_scene(history: &mut History, change: impl FnOnce(&mut Scene)) {
    let mut scene = Scene::clone(history.now());
    change(&mut scene);
    history.change(scene);
}
