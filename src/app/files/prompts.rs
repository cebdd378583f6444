//! The modal prompts that come before work could be lost, or a file misread.

use std::path::{Path, PathBuf};

use egui::{Key, RichText, Ui};

use super::{PendingExit, loader::LoadedScene, read_options::ReadOptionsForm, recovery::AbandonedBackup};
use crate::app::file_dialog::FileDialog;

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
        let frame = egui::Frame::popup(&context.global_style()).inner_margin(18.0);
        let modal = egui::Modal::new(egui::Id::unique("question")).frame(frame).show(context, |ui| {
            ui.set_width(440.0);
            match self {
                Self::UnsavedWork(_) => {
                    let text = format!("“{scene_name}” has changes that are in no file.");
                    let buttons = [("Save changes", Answer::Confirm), ("Discard", Answer::Discard), CANCEL];
                    ask(ui, "Save your changes?", &text, &buttons)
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
                    ask(ui, "Restore unsaved work?", &text, &buttons)
                }
                Self::ReadOptions(form) => form.show(ui),
                Self::SaveAs { path, failure, .. } => ask_for_path(ui, path, failure.as_deref(), save_dialog),
            }
        });
        modal.inner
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
            if ui.button(label).clicked() {
                clicked.get_or_insert(answer);
            }
        }
    });
    clicked.or(ui.input(|input| input.key_pressed(Key::Escape)).then_some(Answer::Cancel))
}

fn ask(ui: &mut Ui, heading: &str, text: &str, buttons: &[(&str, Answer)]) -> Option<Answer> {
    ui.label(RichText::new(heading).size(17.0));
    ui.label(text);
    answer_buttons(ui, buttons)
}

/// The path can be typed, so that saving works where the system has no file dialog.
fn ask_for_path(ui: &mut Ui, path: &mut String, failure: Option<&str>, dialog: &mut FileDialog) -> Option<Answer> {
    let heading = ui.label(RichText::new("Save the scene as").size(17.0));
    if let Some(chosen) = dialog.take_chosen() {
        *path = chosen.display().to_string();
    }
    let field = ui.horizontal(|ui| {
        let field = ui.add(egui::TextEdit::singleline(path).desired_width(350.0)).labelled_by(heading.id);
        if ui.button("Browse…").clicked() {
            let name = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
            dialog.open(|dialog| dialog.set_file_name(name).add_filter("Scene", &["ron"]).save_file());
        }
        field
    });
    let exists = scene_path(path).exists();
    if let Some(warning) = failure.or(exists.then_some("There is a file of that name already.")) {
        ui.colored_label(ui.visuals().warn_fg_color, warning);
    }
    // Enter alone never replaces a file.
    let is_entered = !exists && field.inner.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    let confirm = if exists { "Replace it" } else { "Save here" };
    answer_buttons(ui, &[(confirm, Answer::Confirm), CANCEL]).or(is_entered.then_some(Answer::Confirm))
}
