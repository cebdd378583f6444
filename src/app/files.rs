//! Opening, saving and closing, with a question wherever work could be lost.

use std::path::{Path, PathBuf};

use super::{
    App,
    document::{Document, Origin},
    live::Live,
    loader::{Opened, Opening},
    questions::{Leaving, Question},
};
use crate::{Source, import, show::Framing};

const NEW_SCENE: &str =
    "Scene(\n    version: 1,\n    name: \"Untitled\",\n    floor: Rect(min: (0, 0), max: (30, 20)),\n)\n";

impl App {
    /// A scene, or a plan to import.
    pub(super) fn open(&mut self, path: PathBuf) {
        if import::is_plan(&path) {
            return self.reading_plan.start(move || import::Plan::read(&path));
        }
        match Origin::plain(path) {
            origin if origin.lacks_calibration() => self.question = Some(Question::calibration_of(origin)),
            origin => self.loader.open(Opening::File(origin), self.seed),
        }
    }

    pub(super) fn begin_new_scene(&mut self) {
        match Document::read(Source::from_text("the new scene", NEW_SCENE), None) {
            Ok(document) => self.loader.open(Opening::Draft(document.into()), self.seed),
            Err(error) => self.notices.warn(&error),
        }
    }

    /// Takes up whatever other threads and programs have ready.
    pub(super) fn poll_files(&mut self, context: &egui::Context) {
        let dropped = context.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned()));
        if let Some(path) = dropped.or(self.open_dialog.chosen()) {
            self.open(path);
        }
        if let Some(origin) = self.loader.written() {
            let is_own = self.document.origin.as_ref() == Some(&origin);
            if !is_own || self.document.file.as_ref().is_some_and(|file| file.has_changed()) {
                self.loader.open(Opening::ChangedFile(origin), self.seed);
            }
        }
        match self.reading_plan.result() {
            Some(Ok(plan)) => {
                (self.importer, self.notices.warning) = (Some(super::importer::Importer::new(plan)), None)
            }
            Some(Err(error)) => self.notices.warn(&error),
            None => {}
        }
        // What is loaded waits until any question has been answered.
        match self.question.is_none().then(|| self.loader.opening.result()).flatten() {
            Some(Ok(opened)) => self.leave_carefully(Leaving::For(opened.into())),
            Some(Err(error)) => self.notices.warn(&error),
            None => {}
        }
    }

    pub(super) fn guard_closing(&mut self, context: &egui::Context) {
        if context.input(|input| input.viewport().close_requested())
            && !self.is_closing
            && self.document.has_unsaved_work()
        {
            context.send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.question = Some(Question::Unsaved(Leaving::Close));
        }
    }

    fn leave_carefully(&mut self, leaving: Leaving) {
        let path_of = |document: &Document| document.file.as_ref().and_then(|file| file.path.canonicalize().ok());
        match leaving {
            leaving if !self.document.has_unsaved_work() => self.leave(leaving),
            Leaving::For(opened)
                if path_of(&opened.document).is_some() && path_of(&opened.document) == path_of(&self.document) =>
            {
                self.question = Some(Question::Reload(opened))
            }
            leaving => self.question = Some(Question::Unsaved(leaving)),
        }
    }

    pub(super) fn leave(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::For(opened) => self.adopt(*opened),
            Leaving::Close => {
                self.recovery.forget();
                self.is_closing = true;
            }
        }
    }

    fn adopt(&mut self, Opened { document, show, fault, remains, is_draft }: Opened) {
        let is_another = document.origin.is_none() || document.origin != self.document.origin;
        if is_another {
            self.clock.paused = false;
            self.preferences.note_opened(document.origin.as_ref().map_or(Path::new(""), |origin| &origin.path));
        }
        if is_another || show.world.origin != self.show.world.origin {
            (self.framing, self.last_camera) = (Framing::fitted(self.framing.perspective), None);
        }
        self.framing.follow(false);
        self.notices.warning =
            fault.iter().chain(&show.world.warnings).next().map(|fault| document.source.describe(fault));
        let wants_editor = is_draft || fault.is_some() || !show.world.cut_off.is_empty();
        self.live = Live::of(document.scene(), &show, fault);
        (self.layer, self.display.floor_field, self.importer) = (Default::default(), 0, None);
        (self.document, self.show, self.clock.seeking) = (document, show, Some(0.0));
        self.loader.watch(self.document.origin.as_ref());
        self.recovery.follow(&self.document, remains).inspect(|error| self.notices.warn(error));
        self.restart_reference();
        self.editor.start_over();
        self.set_editing(wants_editor || (self.editor.is_on && !is_another));
    }

    /// `then` is what the user was about to do.
    pub(super) fn save(&mut self, then: Option<Leaving>) {
        match self.document.file.clone() {
            Some(file) if file.has_changed() => self.question = Some(Question::Overwrite(then)),
            Some(file) => self.save_as(&file.path, then),
            None => self.ask_where_to_save(then),
        }
    }

    pub(super) fn ask_where_to_save(&mut self, then: Option<Leaving>) {
        let name = self.show.world.name.replace(|sign: char| !sign.is_alphanumeric(), "-").to_lowercase();
        let fresh =
            || Path::new(".").join(self.document.source.folder()).join(format!("{}.ron", name.trim_matches('-')));
        let path = self.document.file.as_ref().map_or_else(fresh, |file| file.path.clone());
        let path = std::path::absolute(&path).unwrap_or(path).display().to_string();
        self.question = Some(Question::SaveAs { path, failure: None, then });
    }

    /// If it fails, the user can choose another place.
    pub(super) fn save_as(&mut self, path: &Path, then: Option<Leaving>) {
        if let Err(error) = self.document.save_as(path) {
            self.question =
                Some(Question::SaveAs { path: path.display().to_string(), failure: Some(error.to_string()), then });
            return;
        }
        let caveat = if self.problems().is_empty() { "" } else { ". It has faults, so only this window opens it" };
        self.notices.inform(format!("Saved {}{caveat}", path.display()));
        self.preferences.note_opened(path);
        self.loader.watch(self.document.origin.as_ref());
        then.into_iter().for_each(|leaving| self.leave(leaving));
    }
}
