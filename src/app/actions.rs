//! How a panel asks for a change outside its own state. `dispatch` carries the actions out within the same frame.

use std::{collections::VecDeque, path::PathBuf};

use egui::{Button, Ui};

use super::{commands::Command, files::LoadedScene};
use crate::{
    Source,
    scene::{self, Model},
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
    /// Replaces the scene's saved cameras.
    SetCameras(Vec<scene::Camera>),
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
    pub fn button(&mut self, ui: &mut Ui, text: impl Into<egui::WidgetText>, command: Command) {
        self.add_button(ui, Button::new(text.into()), command);
    }

    /// Like `button`, but drawn as pressed while `is_on`.
    pub fn toggle(&mut self, ui: &mut Ui, text: &str, is_on: bool, command: Command) {
        self.add_button(ui, Button::new(text).selected(is_on), command);
    }

    fn add_button(&mut self, ui: &mut Ui, button: Button, command: Command) {
        if ui.add(button).on_hover_text(command.help(ui.ctx())).clicked() {
            self.push(Action::Command(command));
        }
    }
}
