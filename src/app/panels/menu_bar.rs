//! The top of the window: the menus, the scene's name, and the buttons that open the main panels.

use std::path::PathBuf;

use egui::{Align, Button, Layout, RichText, Ui};
use egui_material_icons::icons::*;

use crate::app::{
    actions::{Action, ActionQueue},
    commands::Command,
    document::Document,
    view_state::ViewState,
    widgets::{button, icon},
};

/// In a narrower window, in points, the main buttons show only their icons.
const ROOM_FOR_NAMES: f32 = 1000.0;

/// Each with its tooltip and its entries. An entry without a command is a line.
type Menu = (&'static str, &'static str, &'static [Option<(&'static str, Command)>]);

const FILE: &[Option<(&str, Command)>] = &[
    Some(("New scene", Command::New)),
    Some(("Open or import…", Command::Open)),
    Some(("Built-in scenes…", Command::ShowGallery)),
    None,
    Some(("Save the scene", Command::Save)),
    Some(("Save as…", Command::SaveAs)),
    None,
    Some(("Save a report", Command::Report)),
    Some(("Record a video", Command::ToggleRecording)),
    Some(("Take a screenshot", Command::Screenshot)),
    None,
    Some(("Quit", Command::Quit)),
];

const MENUS: [Menu; 4] = [
    (
        "Edit",
        "Undo and redo, and the editor",
        &[
            Some(("Undo the last change", Command::Undo)),
            Some(("Redo it", Command::Redo)),
            None,
            Some(("Draw on the plan", Command::ToggleEditor)),
            Some(("Edit the journeys", Command::ToggleJourneys)),
        ],
    ),
    (
        "View",
        "The camera, overlays and panels",
        &[
            Some(("Fit the whole plan", Command::FitCamera)),
            Some(("Next perspective", Command::NextPerspective)),
            Some(("Follow the chosen person", Command::ToggleFollow)),
            Some(("Level above", Command::LevelUp)),
            Some(("Level below", Command::LevelDown)),
            None,
            Some(("Next colouring of people", Command::NextColoring)),
            Some(("Next map on the ground", Command::NextGroundOverlay)),
            Some(("Trails or traces", Command::NextPaths)),
            None,
            Some(("Side panel", Command::ToggleSidePanel)),
            Some(("Present", Command::TogglePresenting)),
        ],
    ),
    (
        "Run",
        "Play, rewind and restart",
        &[
            Some(("Play or pause", Command::PlayOrPause)),
            Some(("One step on", Command::Step)),
            Some(("One step back", Command::StepBack)),
            Some(("Five seconds back", Command::Rewind)),
            None,
            Some(("Slower", Command::Slower)),
            Some(("Faster", Command::Faster)),
            None,
            Some(("Start again", Command::Restart)),
            Some(("Start again with other luck", Command::NextSeed)),
        ],
    ),
    ("Help", "The sheet of keys", &[Some(("Keys", Command::ShowKeys))]),
];

fn entries(ui: &mut Ui, entries: &[Option<(&str, Command)>], actions: &mut ActionQueue) {
    for entry in entries {
        match entry {
            Some((text, command)) => actions.menu_item(ui, text, *command),
            None => _ = ui.separator(),
        }
    }
}

pub(in crate::app) struct MenuBar<'app> {
    pub document: &'app Document,
    pub scene_name: &'app str,
    pub recent_files: &'app [PathBuf],
    pub view: &'app ViewState,
    pub is_editing: bool,
    pub is_comparing: bool,
}

impl MenuBar<'_> {
    pub fn show(&self, ui: &mut Ui, actions: &mut ActionQueue) {
        let has_names = ui.available_width() >= ROOM_FOR_NAMES;
        egui::MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding = egui::vec2(7.0, 3.0);
            ui.spacing_mut().item_spacing.x = 2.0;
            let file = ui.menu_button("File", |ui| {
                entries(ui, FILE, actions);
                self.recent_files(ui, actions);
            });
            file.response.on_hover_text("Open, save and hand on. A file can be dropped on the window too");
            for (title, help, own) in MENUS {
                ui.menu_button(title, |ui| entries(ui, own, actions)).response.on_hover_text(help);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let buttons = [
                    (ICON_GRID_VIEW, "Gallery", Command::ShowGallery, false),
                    (ICON_EDIT, "Edit the plan", Command::ToggleEditor, self.is_editing),
                    (ICON_ROUTE, "Journeys", Command::ToggleJourneys, self.view.shows_journeys),
                    (ICON_MONITORING, "Measure", Command::ToggleMeasures, self.view.shows_measures),
                    (ICON_COMPARE, "Compare", Command::ToggleComparison, self.is_comparing),
                    (ICON_TUNE, "Fit to tracks", Command::FitToRecording, false),
                    (ICON_DESCRIPTION, "Report", Command::Report, false),
                ];
                for (picture, name, command, is_on) in buttons.into_iter().rev() {
                    let button =
                        if has_names { Button::new((icon(picture), name)) } else { Button::new(icon(picture)) };
                    actions.add_button(ui, button.selected(is_on), name, command);
                }
                ui.separator();
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.name(ui, actions));
            });
        });
    }

    fn name(&self, ui: &mut Ui, actions: &mut ActionQueue) {
        ui.separator();
        let mut save = icon(ICON_SAVE);
        if self.document.differs_from_file() {
            save = save.color(ui.visuals().warn_fg_color);
        }
        actions.add_button(ui, Button::new(save), "Save", Command::Save);
        ui.add(egui::Label::new(RichText::new(self.scene_name).size(15.0)).truncate());
    }

    fn recent_files(&self, ui: &mut Ui, actions: &mut ActionQueue) {
        if !self.recent_files.is_empty() {
            ui.separator();
        }
        for path in self.recent_files {
            if button(ui, &path.file_name().unwrap_or_default().to_string_lossy(), &path.display().to_string()) {
                actions.push(Action::Open(path.clone()));
            }
        }
    }
}
