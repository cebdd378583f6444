//! Drawing on the plan and changing it, while the crowd runs.

mod gestures;
mod inspector;
mod overlay;
mod toolbar;

use std::sync::Arc;

use glam::DVec2;

use super::App;
use crate::{
    edit::{Corner, Forms, Item, NewItem},
    scene::{Perspective, Scene, Shape},
};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Tool {
    Select,
    Wall,
    Area(NewItem),
    Door,
    Tape,
    /// A counting line.
    Line,
}

/// How areas are drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Outline {
    Rect,
    Circle,
    Polygon,
}

#[derive(Default)]
enum Gesture {
    #[default]
    None,
    /// `anchor` is the corner of the selection that snaps, and `before` the scene as the drag began.
    Moving {
        from: DVec2,
        anchor: DVec2,
        before: Arc<Scene>,
    },
    Reshaping {
        item: Item,
        corner: Corner,
        shape: Shape,
        before: Arc<Scene>,
    },
    Boxing(DVec2),
    /// A rectangle, a circle or the tape, from its first point.
    Spanning(DVec2),
    /// A wall or a polygon, click by click.
    Tracing(Vec<DVec2>),
}

pub(super) struct Editor {
    pub is_on: bool,
    tool: Tool,
    outline: Outline,
    /// In metres.
    thickness: f64,
    door_width: f64,
    snaps: bool,
    selection: Vec<Item>,
    gesture: Gesture,
    /// The last measurement.
    tape: Option<[DVec2; 2]>,
    /// Where the pointer is on the plan: as it is, and snapped.
    pointer: Option<[DVec2; 2]>,
    /// A name that is being typed, and whose it is.
    naming: Option<(Item, String)>,
    forms: Forms,
}

impl Default for Editor {
    fn default() -> Self {
        Self {
            is_on: false,
            tool: Tool::Select,
            outline: Outline::Rect,
            thickness: 0.2,
            door_width: 1.2,
            snaps: true,
            selection: Vec::new(),
            gesture: Gesture::None,
            tape: None,
            pointer: None,
            naming: None,
            forms: Forms::default(),
        }
    }
}

impl Editor {
    /// For when the scene's lists have changed under it.
    pub fn start_over(&mut self) {
        (self.selection, self.gesture, self.tape, self.naming) = Default::default();
    }

    /// Whether a drag is its own, and not the camera's.
    pub fn has_the_drag(&self) -> bool {
        !matches!(self.gesture, Gesture::None | Gesture::Tracing(_))
    }

    fn take_up(&mut self, tool: Tool) {
        (self.tool, self.gesture, self.tape) = (tool, Gesture::None, None);
    }
}

impl App {
    pub(super) fn set_editing(&mut self, is_on: bool) {
        self.editor.is_on = is_on;
        self.editor.take_up(Tool::Select);
        if is_on {
            self.framing.switch_to(Perspective::Top);
            self.framing.follow(false);
            self.show.subject.choose(crate::show::Choice::Nobody);
        }
    }

    /// Takes one step through the history. The selection stays if its indices still mean the same.
    pub(super) fn retrace(&mut self, step: fn(&mut crate::edit::History)) {
        let before = self.document.scene().items();
        step(&mut self.document.history);
        self.editor.gesture = Gesture::None;
        if !before.eq(self.document.scene().items()) {
            self.editor.start_over();
        }
    }

    fn edit(&mut self, change: impl FnOnce(&mut Scene, &mut Editor)) {
        let mut scene = Scene::clone(self.document.scene());
        change(&mut scene, &mut self.editor);
        self.document.history.change(scene);
    }

    fn remove_selection(&mut self) {
        self.edit(|scene, editor| {
            scene.remove(&editor.selection);
            editor.start_over();
        });
    }

    fn duplicate_selection(&mut self) {
        const ASIDE: DVec2 = DVec2::new(1.0, -1.0);
        self.edit(|scene, editor| {
            editor.selection = editor.selection.iter().filter_map(|item| scene.duplicate(*item)).collect();
            scene.move_items(&editor.selection, ASIDE);
        });
    }
}
