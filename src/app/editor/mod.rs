//! The plan editor. It changes the document's history, and `document_sync` carries the running crowd into the result.

mod door_tools;
mod gestures;
mod handles;
mod inspector;
mod item_list;
mod journeys;
mod keys;
mod link_tools;
mod overlay;
mod shown_level;
mod toolbar;

use std::sync::Arc;

use glam::DVec2;
#[cfg(test)]
pub(super) use journeys::people_by_step;
pub(super) use keys::key_sheet;
use link_tools::WalkwayOptions;
use shown_level::ShownLevel;

use crate::{
    World,
    edit::{Corner, Direction, History, Item, ItemOutlines, LevelId, NewItem, Repeat},
    scene::{Goal, JourneyOwner, LinkKind, Rows, Scene, Shape},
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
    /// A stair, a ramp or an escalator.
    Walkway,
    Lift,
    /// Moves the whole level.
    LineUp,
    /// The tape measure.
    Tape,
    /// A counting line.
    Line,
    /// Draws the line of the queue of the goal with this index.
    QueueLine(usize),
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
    /// Dragging the selection, or the level. `anchor` is its corner that snaps, and `before` the scene at the start.
    Moving { from: DVec2, anchor: DVec2, before: Arc<Scene> },
    /// Dragging one corner of `shape`.
    Reshaping { item: Item, corner: Corner, shape: Shape, before: Arc<Scene> },
    /// Turning a block of rows to face the pointer.
    Turning { item: Item, before: Arc<Scene> },
    /// Dragging the door of the lift with this index.
    MovingDoor { lift: usize, before: Arc<Scene> },
    /// Choosing where the door of a new lift with this car goes.
    PlacingDoor(Shape),
    /// Choosing the point of the guide that this point of the level belongs over.
    Matching(DVec2),
    /// Dragging a selection box from this corner.
    BoxSelecting(DVec2),
    /// Dragging out a rectangle, a circle, a straight wall, a line or the tape, from this first point.
    DraggingOut(DVec2),
    /// Drawing a wall, a polygon or a path click by click, with the corners so far.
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
    walkway: WalkwayOptions,
    repeat: Repeat,
    level: ShownLevel,
    /// Whether the view shows an earlier plan, since the document's cannot run.
    is_view_stale: bool,
    /// All of it is seen on the shown level.
    selection: Vec<Item>,
    gesture: Gesture,
    /// The ends of the last measurement with the tape.
    tape: Option<[DVec2; 2]>,
    pointer: Option<Pointer>,
    name_edit: Option<NameEdit>,
    typed_level_name: Option<String>,
    file_fields: inspector::FileFields,
    /// Whose journey the diagram shows.
    journey_owner: Option<JourneyOwner>,
    /// The outlines of the shown level's items, for picking, snapping and painting.
    item_outlines: ItemOutlines,
    /// Those of `guide_level`.
    guide: ItemOutlines,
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
            walkway: WalkwayOptions::usual(LinkKind::Stair),
            repeat: Repeat { times: 1, direction: Direction::Up, with_crowds: false },
            level: ShownLevel::default(),
            is_view_stale: false,
            selection: Vec::new(),
            gesture: Gesture::None,
            tape: None,
            pointer: None,
            name_edit: None,
            typed_level_name: None,
            file_fields: inspector::FileFields::default(),
            journey_owner: None,
            item_outlines: ItemOutlines::default(),
            guide: ItemOutlines::only_building(),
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
        if let Tool::QueueLine(_) = self.tool {
            self.tool = Tool::Select;
        }
        self.gesture = Gesture::None;
        self.tape = None;
        self.name_edit = None;
        self.typed_level_name = None;
    }

    /// Selects one item, and shows its level.
    pub fn select(&mut self, scene: &Scene, item: Item) {
        if !scene.is_seen_on(item, self.level.id(scene))
            && let Some(level) = scene.level_ids().find(|level| scene.is_seen_on(item, *level))
        {
            self.switch_level(scene, level);
        }
        self.select_tool(Tool::Select);
        self.selection = vec![item];
    }

    /// Leaves the choice to the view. Call it when another scene has been opened.
    pub fn forget_level(&mut self) {
        self.level = ShownLevel::default();
    }

    /// Keeps the edited level and the view's the same. `has_failed` says that `scene` cannot run.
    pub fn agree_with_view(&mut self, scene: &Scene, world: &World, has_failed: bool, view_index: &mut usize) {
        let before = self.level.name().to_owned();
        self.level.agree_with_view(scene, world, view_index);
        self.is_view_stale = has_failed;
        if self.level.name() != before {
            self.gesture = Gesture::None;
            self.tape = None;
            self.typed_level_name = None;
            self.walkway.destination = None;
            self.drop_unseen_selection(scene);
        }
        if self.tool == Tool::LineUp && self.guide_level(scene).is_none() {
            self.select_tool(Tool::Select);
        }
    }

    /// The ids of levels may have changed, so nothing stays selected.
    fn switch_level(&mut self, scene: &Scene, level: LevelId) {
        self.level.show(scene, level);
        self.walkway.destination = None;
        self.clear_selection();
    }

    /// Adds an imported plan as a level, and starts lining it up.
    pub fn add_imported_level(&mut self, plan: Scene, history: &mut History) {
        edit_scene(history, |scene| {
            let level = scene.add_imported_level(plan);
            self.switch_level(scene, level);
        });
        self.select_tool(Tool::LineUp);
    }

    /// Another level that is painted and snapped to: the one to line up with, or the far end of a link.
    fn guide_level(&self, scene: &Scene) -> Option<LevelId> {
        let next = |direction| scene.next_level(self.level.id(scene), direction);
        let any_other = || scene.level_ids().find(|level| *level != self.level.id(scene));
        match self.tool {
            Tool::LineUp => next(Direction::Down).or(next(Direction::Up)).or_else(any_other),
            _ => self.far_level(scene),
        }
    }

    fn update_outlines(&mut self, scene: &Arc<Scene>) {
        self.item_outlines.update(scene, self.level.id(scene));
        match self.guide_level(scene) {
            Some(level) => self.guide.update(scene, level),
            None => self.guide.clear(),
        }
    }

    /// Whether the pointer's drag belongs to the editor, so that the camera must not pan.
    pub fn is_dragging(&self) -> bool {
        !matches!(
            self.gesture,
            Gesture::None | Gesture::PlacingCorners(_) | Gesture::PlacingDoor(_) | Gesture::Matching(_)
        )
    }

    /// Undoes or redoes one step. The selection stays if its indices still mean the same items.
    pub fn step_through_history(&mut self, history: &mut History, step: fn(&mut History)) {
        let items_before = history.now().items();
        step(history);
        self.gesture = Gesture::None;
        if !items_before.eq(history.now().items()) {
            self.clear_selection();
        }
        self.drop_unseen_selection(history.now());
    }

    fn drop_unseen_selection(&mut self, scene: &Scene) {
        let level = self.level.id(scene);
        self.selection.retain(|item| scene.title(*item).is_some() && scene.is_seen_on(*item, level));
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

    /// The goal that new seats join, which may be added for them.
    fn goal_for_seats(&self, scene: &mut Scene) -> usize {
        let selected = self.selected_seats(scene).filter(|_| self.adds_to_seats);
        selected.unwrap_or_else(|| scene.add_empty_seats(self.level.id(scene)))
    }

    fn remove_selection(&mut self, scene: &mut Scene) {
        scene.remove(&self.selection);
        self.clear_selection();
    }

    fn duplicate_selection(&mut self, scene: &mut Scene) {
        /// From the originals to the copies, in metres.
        const OFFSET: DVec2 = DVec2::new(1.0, -1.0);
        self.selection = self.selection.iter().filter_map(|item| scene.duplicate(*item)).collect();
        match self.selection[..] {
            // So near, its seats would lie among the original's, and a link would collide with it.
            [item @ Item::Rows(..)] => scene.change_block(item, Rows::beside),
            [Item::Link(index)] => scene.move_items(&self.selection, scene.links[index].1.to_side()),
            [Item::Door(index)] => {
                let door = &scene.doors[index].1;
                scene.move_items(&self.selection, door.along() * (door.width() + 1.0))
            }
            _ => scene.move_items(&self.selection, OFFSET),
        }
    }
}

fn edit_scene(history: &mut History, change: impl FnOnce(&mut Scene)) {
    let mut scene = Scene::clone(history.now());
    change(&mut scene);
    history.change(scene);
}
