//! The modal prompts that come before work could be lost, or a file misread.

use std::path::{Path, PathBuf};

use egui::{Key, RichText, Ui};

use super::{PendingExit, loader::LoadedScene, read_options::ReadOptionsForm, recovery::AbandonedBackup};
use crate::app::{
    file_dialog::{FileDialog, FileRequest},
    widgets::{button, dialog},
};

/// `then` is what the user was about to do, and is carried out once the document has been saved.
pub(super) enum Prompt {
    UnsavedWork(PendingExit),
    /// The open file has been loaded again, while the document has unsaved changes.
    Reload(Box<LoadedScene>),
    /// Saving would overwrite another program's changes.
    Overwrite {
        then: Option<PendingExit>,
    },
    SaveAs {
        /// As typed so far.
        path: String,
        /// Why the last attempt failed.
        failure: Option<String>,
        then: Option<PendingExit>,
    },
    Restore(Box<AbandonedBackup>),
    ReadOptions(Box<ReadOptionsForm>),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Answer {
    Confirm,
    Discard,
    SaveElsewhere,
    /// Changes nothing. Esc gives it too.
    Cancel,
}

pub(super) const CANCEL: (&str, Answer) = ("Cancel", Answer::Cancel);

impl Prompt {
    /// `scene_name` and `path` are those of the open document.
    pub fn show(
        &mut self,
        context: &egui::Context,
        scene_name: &str,
        path: &Path,
        save_dialog: &mut FileDialog,
    ) -> Option<Answer> {
        let file = path.display();
        let mut answer = None;
        let is_dismissed = dialog(context, "question", |ui| {
            ui.set_width(440.0);
            answer = match self {
                Self::UnsavedWork(_) => {
                    let text = format!("“{scene_name}” has changes that are in no file.");
                    let buttons = [("Save changes", Answer::Confirm), ("Discard", Answer::Discard), CANCEL];
                    ask(ui, "Save your changes?", &text, &buttons).or(is_entered(ui).then_some(Answer::Confirm))
                }
                Self::Reload(_) => {
                    let text = format!("{file} differs from what you have here. Reloading it drops your changes.");
                    ask(ui, "Reload the file?", &text, &[("Reload", Answer::Confirm), ("Keep mine", Answer::Cancel)])
                }
                Self::Overwrite { .. } => {
                    let text = format!(
                        "Another program has changed {file} since it was opened. Overwriting it drops those changes."
                    );
                    let buttons = [("Overwrite", Answer::Confirm), ("Save elsewhere…", Answer::SaveElsewhere), CANCEL];
                    ask(ui, "The file has changed on disk", &text, &buttons)
                }
                Self::Restore(backup) => {
                    let text = format!("elbowroom stopped while “{}” had changes that were not saved.", backup.name());
                    let buttons = [
                        ("Restore", Answer::Confirm),
                        ("Discard", Answer::Discard),
                        ("Ask me next time", Answer::Cancel),
                    ];
                    ask(ui, "Restore unsaved work?", &text, &buttons).or(is_entered(ui).then_some(Answer::Confirm))
                }
                Self::ReadOptions(form) => form.show(ui),
                Self::SaveAs { path, failure, .. } => ask_for_path(ui, path, failure.as_deref(), save_dialog),
            };
        });
        answer.or(is_dismissed.then_some(Answer::Cancel))
    }
}

/// The typed path, with `.ron` added if it lacks that.
pub(super) fn scene_path(typed: &str) -> PathBuf {
    let path = PathBuf::from(typed.trim());
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
        path
    } else {
        path.with_added_extension("ron")
    }
}

/// A row of buttons. Returns the answer of the one that was clicked.
pub(super) fn answer_buttons(ui: &mut Ui, buttons: &[(&str, Answer)]) -> Option<Answer> {
    ui.add_space(8.0);
    let mut clicked = None;
    ui.horizontal(|ui| {
        for &(label, answer) in buttons {
            let help = match answer {
                Answer::Confirm | Answer::SaveElsewhere => "Go ahead",
                Answer::Discard => "The changes are lost",
                Answer::Cancel => "Change nothing (Esc)",
            };
            if button(ui, label, help) {
                clicked.get_or_insert(answer);
            }
        }
    });
    clicked
}

/// Takes the key, so that a prompt which follows does not see it too.
fn is_entered(ui: &Ui) -> bool {
    ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter))
}

fn ask(ui: &mut Ui, heading: &str, text: &str, buttons: &[(&str, Answer)]) -> Option<Answer> {
    ui.label(RichText::new(heading).size(17.0));
    ui.label(text);
    answer_buttons(ui, buttons)
}

/// The path can be typed, so that saving works where the system has no file dialog.
fn ask_for_path(ui: &mut Ui, path: &mut String, failure: Option<&str>, dialog: &mut FileDialog) -> Option<Answer> {
    let heading = ui.label(RichText::new("Save the scene as").size(17.0));
    ui.horizontal(|ui| {
        let field = ui.add(egui::TextEdit::singleline(path).desired_width(350.0).return_key(None));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        field.labelled_by(heading.id).on_hover_text("The folder and the name of the file");
        if button(ui, "Browse…", "Choose the folder") {
            let path = Path::new(path);
            let name = path.file_name().unwrap_or_default().to_string_lossy().into();
            dialog.open("Save the scene as", FileRequest::SaveScene(name), path.parent().unwrap_or(path));
        }
    });
    let exists = scene_path(path).exists();
    let in_the_way =
        "There is a file of that name already. Enter does not replace it: click Replace it, or change the name.";
    if let Some(warning) = failure.or(exists.then_some(in_the_way)) {
        ui.colored_label(ui.visuals().warn_fg_color, warning);
    }
    let confirm = if exists { "Replace it" } else { "Save here" };
    let clicked = answer_buttons(ui, &[(confirm, Answer::Confirm), CANCEL]);
    clicked.or((!exists && !dialog.is_open() && is_entered(ui)).then_some(Answer::Confirm))
}
