//! The top of the side panel: the scene's name, the gallery, the File menu, the main toggles and the model.

use std::path::PathBuf;

use egui::{Button, RichText, Ui};

use crate::{
    app::{
        actions::{Action, ActionQueue},
        commands::Command,
        document::Document,
        widgets::{faint_color, hint},
    },
    scene::{BUILT_IN, Model},
};

/// Each with its label and tooltip, in the order of `Model`.
const MODELS: [(Model, &str, &str); 3] = [
    (Model::Cpd, "CPD", "Personal space: fitted to real crowds, and the fastest"),
    (Model::Orca, "ORCA", "Collision avoidance, with pushing and rigid bodies"),
    (Model::Ple, "Least effort", "Everyone saves energy, and goes round jams"),
];

pub(super) struct Header<'app> {
    pub document: &'app Document,
    pub scene_name: &'app str,
    pub recent_files: &'app [PathBuf],
    pub is_editing: bool,
    pub shows_measures: bool,
    pub is_comparing: bool,
}

impl Header<'_> {
    pub fn show(&self, ui: &mut Ui, actions: &mut ActionQueue) {
        ui.add_space(4.0);
        ui.add(egui::Label::new(RichText::new(self.scene_name).size(22.0)).truncate());
        ui.horizontal(|ui| {
            ui.menu_button("Gallery", |ui| {
                ui.set_width(470.0);
                let list = egui::ScrollArea::vertical().max_height(ui.ctx().content_rect().height() - 120.0);
                list.show(ui, |ui| self.gallery(ui, actions));
            });
            ui.menu_button("File", |ui| self.file_menu(ui, actions));
            let mut save = RichText::new("Save");
            if self.document.differs_from_file() {
                save = save.color(ui.visuals().warn_fg_color);
            }
            actions.button(ui, save, Command::Save);
            actions.toggle(ui, "Edit the plan", self.is_editing, Command::ToggleEditor);
        });
        ui.horizontal(|ui| {
            actions.toggle(ui, "Measure", self.shows_measures, Command::ToggleMeasures);
            actions.toggle(ui, "Compare", self.is_comparing, Command::ToggleComparison);
            if self.document.scene().replay.is_none() {
                self.model_menu(ui, actions);
            }
        });
    }

    fn gallery(&self, ui: &mut Ui, actions: &mut ActionQueue) {
        for scene in BUILT_IN {
            let mut text = egui::text::LayoutJob::default();
            let summary = RichText::new(format!("\n{}", scene.summary())).small().color(faint_color(ui));
            for line in [RichText::new(scene.name), summary] {
                line.append_to(&mut text, ui.style(), egui::FontSelection::Default, egui::Align::LEFT);
            }
            let is_open = self.document.origin.as_ref().is_some_and(|origin| origin.path.as_os_str() == scene.name);
            if ui.add(Button::new(text).wrap().selected(is_open)).clicked() {
                actions.push(Action::Open(scene.name.into()));
                ui.close();
            }
        }
    }

    fn file_menu(&self, ui: &mut Ui, actions: &mut ActionQueue) {
        actions.button(ui, "New scene", Command::New);
        actions.button(ui, "Open or import…", Command::Open);
        actions.button(ui, "Save as…", Command::SaveAs);
        hint(ui, "A file can be dropped on the window too.");
        if !self.recent_files.is_empty() {
            ui.separator();
        }
        for path in self.recent_files {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if ui.button(name).on_hover_text(path.display().to_string()).clicked() {
                actions.push(Action::Open(path.clone()));
                ui.close();
            }
        }
    }

    fn model_menu(&self, ui: &mut Ui, actions: &mut ActionQueue) {
        let current = self.document.scene().model;
        let mut chosen = current;
        let (_, current_label, _) = MODELS[current as usize];
        let menu = egui::ComboBox::from_id_salt("model").width(ui.available_width()).selected_text(current_label);
        let menu = menu.show_ui(ui, |ui| {
            for (model, label, help) in MODELS {
                ui.selectable_value(&mut chosen, model, label).on_hover_text(help);
            }
        });
        menu.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, "The model"));
        if chosen != current {
            actions.push(Action::SetModel(chosen));
        }
    }
}
