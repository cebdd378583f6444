//! Opening, saving and closing, with a prompt wherever work could be lost.

mod loader;
mod prompts;
mod read_options;
mod recovery;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

pub(super) use loader::LoadedScene;
use loader::{LoadRequest, SceneLoader};
use prompts::{Answer, Prompt};
use recovery::{AbandonedBackup, BackupWriter};

use super::{
    actions::{Action, ActionQueue},
    document::{Document, SceneOrigin},
    document_sync::DocumentSync,
    file_dialog::{FileDialog, FileRequest},
    launcher::RunLauncher,
    notices::Notices,
    preferences::Preferences,
};
use crate::{Error, Source, World, import, trajectories};

const NEW_SCENE: &str =
    "Scene(\n    version: 1,\n    name: \"Untitled\",\n    floor: Rect(min: (0, 0), max: (30, 20)),\n)\n";

pub(super) struct Files {
    loader: SceneLoader,
    backup: BackupWriter,
    prompt: Option<Prompt>,
    /// Set once the window is to close with no further question.
    is_closing: bool,
    open_dialog: FileDialog,
    save_dialog: FileDialog,
}

pub(super) struct FilesContext<'app> {
    pub document: &'app mut Document,
    /// The main run's.
    pub world: &'app World,
    pub sync: &'app DocumentSync,
    pub launcher: &'app RunLauncher,
    pub preferences: &'app mut Preferences,
    pub notices: &'app mut Notices,
    pub actions: &'app mut ActionQueue,
}

/// Something that the user has asked for which drops the document, and so waits until unsaved work is dealt with.
pub(super) enum PendingExit {
    ReplaceScene(Box<LoadedScene>),
    CloseWindow,
}

impl Files {
    /// Watches the scene's file, and offers to restore any work that a crashed window has left in `recovery_folder`.
    pub fn new(origin: &SceneOrigin, recovery_folder: Option<PathBuf>) -> Self {
        let mut loader = SceneLoader::default();
        loader.watch(Some(origin));
        let abandoned = recovery_folder.as_deref().and_then(AbandonedBackup::find);
        Self {
            loader,
            backup: BackupWriter::in_folder(recovery_folder),
            prompt: abandoned.map(|backup| Prompt::Restore(backup.into())),
            is_closing: false,
            open_dialog: FileDialog::default(),
            save_dialog: FileDialog::default(),
        }
    }

    pub fn has_prompt(&self) -> bool {
        self.prompt.is_some() || self.open_dialog.is_in_window()
    }

    pub fn is_closing(&self) -> bool {
        self.is_closing
    }

    /// How long a scene has been loading, if one is.
    pub fn loading_for(&self) -> Option<Duration> {
        self.loader.busy_for()
    }

    pub fn show_open_dialog(&mut self, folder: &Path) {
        let extensions = [&["ron"][..], &import::EXTENSIONS, &trajectories::EXTENSIONS].concat();
        self.open_dialog.open("Scenes, floor plans and trajectories", FileRequest::Open(extensions), folder);
    }

    /// A file that has been dropped on the window, or chosen in the Open dialog.
    pub fn take_requested_path(&mut self, context: &egui::Context) -> Option<PathBuf> {
        let dropped = context.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned()));
        dropped.or(self.open_dialog.poll(context))
    }

    /// Starts loading a scene file, a built-in scene or trajectories.
    pub fn open(&mut self, path: PathBuf, launcher: &RunLauncher) {
        let origin = SceneOrigin::plain(path);
        if origin.lacks_read_options() {
            self.ask_for_read_options(origin);
        } else {
            self.loader.load(LoadRequest::File(origin), launcher);
        }
    }

    pub fn ask_for_read_options(&mut self, origin: SceneOrigin) {
        self.prompt = Some(Prompt::ReadOptions(read_options::ReadOptionsForm::new(origin).into()));
    }

    pub fn open_new_scene(&mut self, launcher: &RunLauncher) -> Result<(), Error> {
        let document = Document::read(Source::from_text("the new scene", NEW_SCENE), None)?;
        self.loader.load(LoadRequest::Draft(document.into()), launcher);
        Ok(())
    }

    pub fn open_imported(&mut self, source: Source, launcher: &RunLauncher) -> Result<(), Error> {
        let document = Document::unsaved(source, None)?;
        self.loader.load(LoadRequest::Draft(document.into()), launcher);
        Ok(())
    }

    /// Reloads a file that another program has changed, and hands on a scene that has finished loading.
    pub fn poll(&mut self, context: &mut FilesContext) {
        if let Some(origin) = self.loader.take_changed_file() {
            let document = &context.document;
            let is_open = document.origin.as_ref() == Some(&origin);
            // The window's own saves are reported too, and are told apart by their text.
            if !is_open || document.file.as_ref().is_some_and(|file| file.has_changed()) {
                self.loader.load(LoadRequest::ChangedFile(origin), context.launcher);
            }
        }
        // A loaded scene waits until the prompt has been answered.
        if self.has_prompt() {
            return;
        }
        match self.loader.take_result() {
            Some(Ok(loaded)) => self.replace_scene_or_ask(loaded.into(), context),
            Some(Err(error)) => context.notices.warn(&error),
            None => {}
        }
    }

    fn replace_scene_or_ask(&mut self, loaded: Box<LoadedScene>, context: &mut FilesContext) {
        let path_of = |document: &Document| document.file.as_ref().and_then(|file| file.path.canonicalize().ok());
        if !context.document.has_unsaved_work() {
            context.actions.push(Action::ReplaceScene(loaded));
        } else if path_of(&loaded.document).is_some_and(|path| Some(path) == path_of(context.document)) {
            self.prompt = Some(Prompt::Reload(loaded));
        } else {
            self.prompt = Some(Prompt::UnsavedWork(PendingExit::ReplaceScene(loaded)));
        }
    }

    /// Call it when another document has been opened. `restored_from` is deleted once that has a backup of its own.
    pub fn note_replaced(
        &mut self,
        document: &Document,
        restored_from: Option<AbandonedBackup>,
        notices: &mut Notices,
    ) {
        self.loader.watch(document.origin.as_ref());
        notices.warn_on_error(self.backup.update(document, restored_from));
    }

    /// Keeps the backup of unsaved work up to date.
    pub fn back_up(&mut self, document: &Document, notices: &mut Notices) {
        notices.warn_on_error(self.backup.update(document, None));
    }

    /// Waits until the backup is written.
    pub fn finish_backup(&mut self) {
        self.backup.finish();
    }

    /// Turns a request to close the window into a prompt, if there is unsaved work.
    pub fn guard_closing(&mut self, context: &egui::Context, document: &Document) {
        if context.input(|input| input.viewport().close_requested()) && !self.is_closing && document.has_unsaved_work()
        {
            context.send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.ask_to_close(document);
        }
    }

    pub fn ask_to_close(&mut self, document: &Document) {
        match document.has_unsaved_work() {
            true => self.prompt = Some(Prompt::UnsavedWork(PendingExit::CloseWindow)),
            false => self.is_closing = true,
        }
    }

    /// Unsaved work stays in its backup, and the next start offers to restore it.
    pub fn close_without_asking(&mut self) {
        self.is_closing = true;
    }

    fn carry_out(&mut self, exit: PendingExit, actions: &mut ActionQueue) {
        match exit {
            PendingExit::ReplaceScene(loaded) => actions.push(Action::ReplaceScene(loaded)),
            PendingExit::CloseWindow => {
                self.backup.discard();
                self.is_closing = true;
            }
        }
    }

    /// `then` is carried out once the document has been saved.
    pub fn save(&mut self, then: Option<PendingExit>, context: &mut FilesContext) {
        match context.document.file.clone() {
            Some(file) if file.has_changed() => self.prompt = Some(Prompt::Overwrite { then }),
            Some(file) => self.save_as(&file.path, then, context),
            None => self.ask_where_to_save(then, context),
        }
    }

    pub fn ask_where_to_save(&mut self, then: Option<PendingExit>, context: &FilesContext) {
        let path = match &context.document.file {
            Some(file) => file.path.clone(),
            None => {
                let stem = context.world.name.replace(|sign: char| !sign.is_alphanumeric(), "-").to_lowercase();
                Path::new(".").join(context.document.source.folder()).join(format!("{}.ron", stem.trim_matches('-')))
            }
        };
        let path = std::path::absolute(&path).unwrap_or(path).display().to_string();
        self.prompt = Some(Prompt::SaveAs { path, failure: None, then });
    }

    /// If it fails, a prompt lets the user choose another place.
    fn save_as(&mut self, path: &Path, then: Option<PendingExit>, context: &mut FilesContext) {
        if let Err(error) = context.document.save_as(path) {
            self.prompt =
                Some(Prompt::SaveAs { path: path.display().to_string(), failure: Some(error.to_string()), then });
            return;
        }
        let is_sound =
            context.sync.problems(context.document.scene(), context.world).iter().all(|problem| problem.is_warning);
        let caveat = if is_sound { "" } else { ". It has faults, so only this window opens it" };
        context.notices.inform(format!("Saved {}{caveat}", path.display()));
        context.preferences.note_opened(path);
        self.loader.watch(context.document.origin.as_ref());
        if let Some(exit) = then {
            self.carry_out(exit, context.actions);
        }
    }

    /// Shows the prompt, if there is one, and acts on its answer.
    pub fn show_prompt(&mut self, egui_context: &egui::Context, context: &mut FilesContext) {
        let Some(mut prompt) = self.prompt.take() else { return };
        let path = context.document.file.as_ref().map(|file| file.path.clone()).unwrap_or_default();
        if let (Prompt::SaveAs { path, .. }, Some(chosen)) = (&mut prompt, self.save_dialog.poll(egui_context)) {
            *path = chosen.display().to_string();
            self.prompt = Some(prompt);
            return;
        }
        // The prompt would lie over the window's own file dialog.
        if self.save_dialog.is_in_window() {
            self.prompt = Some(prompt);
            return;
        }
        let Some(answer) = prompt.show(egui_context, &context.world.name, &path, &mut self.save_dialog) else {
            self.prompt = Some(prompt);
            return;
        };
        match (prompt, answer) {
            (Prompt::UnsavedWork(exit), Answer::Confirm) => self.save(Some(exit), context),
            (Prompt::UnsavedWork(exit), Answer::Discard) => self.carry_out(exit, context.actions),
            (Prompt::Reload(loaded), Answer::Confirm) => context.actions.push(Action::ReplaceScene(loaded)),
            (Prompt::Overwrite { then }, Answer::Confirm) => self.save_as(&path, then, context),
            (Prompt::Overwrite { then }, Answer::SaveElsewhere) => self.ask_where_to_save(then, context),
            (Prompt::SaveAs { path, then, .. }, Answer::Confirm) => {
                self.save_as(&prompts::scene_path(&path), then, context)
            }
            (Prompt::Restore(backup), Answer::Confirm) => {
                self.loader.load(LoadRequest::Backup(backup), context.launcher)
            }
            (Prompt::Restore(backup), Answer::Discard) => backup.discard(),
            (Prompt::ReadOptions(form), Answer::Confirm) => {
                self.loader.load(LoadRequest::File(form.into_origin()), context.launcher);
            }
            // Cancelled. The loader may have begun to watch the file that was to be opened.
            _ => self.loader.watch(context.document.origin.as_ref()),
        }
    }
}
