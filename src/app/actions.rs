//! How a panel asks for a change outside its own state. `dispatch` carries the actions out within the same frame.

use std::{collections::VecDeque, path::PathBuf};

use egui::{Button, Ui};
use egui_material_icons::MaterialIcon;

use super::{
    commands::Command,
    files::LoadedScene,
    widgets::{icon, named},
};
use crate::{
    Source,
    scene::{self, Item, Model},
};

pub(super) enum Action {
    /// Whatever a keyboard shortcut can do.
    Command(Command),
    /// Opens a scene file, a built-in scene or trajectories, or starts importing a floor plan.
    Open(PathBuf),
    /// Opens an imported scene, which is in no file yet.
    OpenImported(Source),
    /// Adds an imported scene to the document, as a level.
    AddImportedLevel(Source),
    /// Replaces the document and the main run. Any question about unsaved work has been answered.
    ReplaceScene(Box<LoadedScene>),
    RestartWithSeed(u64),
    SetModel(Model),
    /// Replaces the scene's saved cameras, and its shots.
    SetViews(Vec<scene::Camera>, Vec<(String, scene::Shot)>),
    /// Gives the scene's event with this index another time, in seconds.
    MoveEvent(usize, f64),
    /// Opens the editor on an item.
    Select(Item),
    /// Ends a comparison, and goes on with A or with B.
    StopComparing {
        keeps_reference: bool,
    },
}

#[derive(Default)]
pub(super) struct ActionQueue(VecDeque<Action>);

impl ActionQueue {
    pub fn push(&mut self, action: Action) {
        self.0.push_back(action);
    }

    pub fn pop(&mut self) -> Option<Action> {
        self.0.pop_front()
    }

    /// A button that queues a command, and has the command's help and shortcut as its tooltip.
    pub fn button(&mut self, ui: &mut Ui, text: &str, command: Command) {
        self.add_button(ui, Button::new(text), text, command);
    }

    /// Like `button`, with an icon in place of its name.
    pub fn icon_button(&mut self, ui: &mut Ui, picture: MaterialIcon, name: &str, command: Command) {
        self.add_button(ui, Button::new(icon(picture)).frame_when_inactive(false), name, command);
    }

    /// An entry of a menu, with its keys beside it.
    pub fn menu_item(&mut self, ui: &mut Ui, text: &str, command: Command) {
        self.add_button(ui, Button::new(text).shortcut_text(command.keys(ui.ctx())), text, command);
    }

    pub fn add_button(&mut self, ui: &mut Ui, button: Button, name: &str, command: Command) {
        if named(ui.add(button), name).on_hover_text(command.help(ui.ctx())).clicked() {
            self.push(Action::Command(command));
        }
    }
}
