//! What the window asks before work could be lost, or a file misread.

mod recording;

use std::path::{Path, PathBuf};

use egui::{Key, RichText, Ui};
use recording::Recording;

use super::{
    App, Origin,
    loader::{Opened, Opening},
    recovery::Remains,
};

pub(super) enum Leaving {
    For(Box<Opened>),
    Close,
}

/// Those about saving hold what is to follow it.
pub(super) enum Question {
    Unsaved(Leaving),
    Reload(Box<Opened>),
    Overwrite(Option<Leaving>),
    SaveAs { path: String, failure: Option<String>, then: Option<Leaving> },
    Restore(Box<Remains>),
    Calibration(Box<Recording>),
}

impl Question {
    pub fn calibration_of(origin: Origin) -> Self {
        Self::Calibration(Recording::new(origin).into())
    }
}

fn with_extension(typed: &str) -> PathBuf {
    let path = PathBuf::from(typed.trim());
    if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron")) {
        path
    } else {
        path.with_added_extension("ron")
    }
}

/// Gives the index of the button that was pressed. Esc is the last, which changes nothing.
fn answer(ui: &mut Ui, buttons: &[&str]) -> Option<usize> {
    ui.add_space(8.0);
    let pressed = ui.horizontal(|ui| buttons.iter().map(|name| ui.button(*name).clicked()).collect::<Vec<_>>()).inner;
    pressed
        .iter()
        .position(|pressed| *pressed)
        .or(ui.input(|input| input.key_pressed(Key::Escape)).then_some(buttons.len() - 1))
}

fn ask(ui: &mut Ui, heading: &str, words: &str, buttons: &[&str]) -> Option<usize> {
    ui.label(RichText::new(heading).size(17.0));
    ui.label(words);
    answer(ui, buttons)
}

impl App {
    pub(super) fn put_question(&mut self, context: &egui::Context) {
        let Some(mut question) = self.question.take() else { return };
        let frame = egui::Frame::popup(&context.global_style()).inner_margin(18.0);
        let chosen = egui::Modal::new(egui::Id::unique("question")).frame(frame).show(context, |ui| {
            ui.set_width(440.0);
            self.words(ui, &mut question)
        });
        match chosen.inner {
            Some(chosen) => self.act_on(question, chosen),
            None => self.question = Some(question),
        }
    }

    fn words(&mut self, ui: &mut Ui, question: &mut Question) -> Option<usize> {
        let own = self.document.file.as_ref().map(|file| file.path.clone()).unwrap_or_default();
        let (name, file) = (&self.show.world.name, own.display());
        match question {
            Question::Unsaved(_) => ask(
                ui,
                "Save your changes?",
                &format!("“{name}” has changes that are in no file."),
                &["Save changes", "Discard", "Cancel"],
            ),
            Question::Reload(_) => {
                let words = format!("{file} differs from what you have here. Reloading it drops your changes.");
                ask(ui, "Reload the file?", &words, &["Reload", "Keep mine"])
            }
            Question::Overwrite(_) => {
                let words = format!(
                    "Another program has changed {file} since it was opened. Overwriting it drops those changes."
                );
                ask(ui, "The file has changed on disk", &words, &["Overwrite", "Save elsewhere…", "Cancel"])
            }
            Question::Restore(remains) => {
                let words = format!("elbowroom stopped while “{}” had changes that were not saved.", remains.name());
                ask(ui, "Restore unsaved work?", &words, &["Restore", "Discard", "Ask me next time"])
            }
            Question::Calibration(recording) => recording.ask(ui),
            Question::SaveAs { path, failure, .. } => self.place_to_save(ui, path, failure.as_deref()),
        }
    }

    /// A typed path works where the system has no file dialog.
    fn place_to_save(&mut self, ui: &mut Ui, path: &mut String, failure: Option<&str>) -> Option<usize> {
        let heading = ui.label(RichText::new("Save the scene as").size(17.0));
        self.save_dialog.chosen().inspect(|chosen| *path = chosen.display().to_string());
        let field = ui.horizontal(|ui| {
            let field = ui.add(egui::TextEdit::singleline(path).desired_width(350.0)).labelled_by(heading.id);
            if ui.button("Browse…").clicked() {
                let name = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
                self.save_dialog.open(|dialog| dialog.set_file_name(name).add_filter("Scene", &["ron"]).save_file());
            }
            field
        });
        let exists = with_extension(path).exists();
        if let Some(warning) = failure.or(exists.then_some("There is a file of that name already.")) {
            ui.colored_label(ui.visuals().warn_fg_color, warning);
        }
        let is_entered = !exists && field.inner.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        answer(ui, &[if exists { "Replace it" } else { "Save here" }, "Cancel"]).or(is_entered.then_some(0))
    }

    fn act_on(&mut self, question: Question, chosen: usize) {
        match (question, chosen) {
            (Question::Unsaved(leaving), 0) => self.save(Some(leaving)),
            (Question::Unsaved(leaving), 1) => self.leave(leaving),
            (Question::Reload(opened), 0) => self.leave(Leaving::For(opened)),
            (Question::Overwrite(then), 0) => {
                let path = self.document.file.as_ref().map(|file| file.path.clone()).unwrap_or_default();
                self.save_as(&path, then);
            }
            (Question::Overwrite(then), 1) => self.ask_where_to_save(then),
            (Question::SaveAs { path, then, .. }, 0) => self.save_as(&with_extension(&path), then),
            (Question::Restore(remains), 0) => self.loader.open(Opening::Remains(remains), self.seed),
            (Question::Calibration(recording), 0) => self.loader.open(Opening::File(recording.origin), self.seed),
            (Question::Restore(remains), 1) => remains.discard(),
            _ => self.loader.watch(self.document.origin.as_ref()),
        }
    }
}
