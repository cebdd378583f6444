//! The fields that name a file: a timetable, a picture or trajectories.

use std::path::{Path, PathBuf};

use egui::{Button, Ui};

use super::fields::{long_text, row};
use crate::{
    app::file_dialog::{FileDialog, FileRequest},
    scene::{Kernel, LevelId, Scene},
};

/// Where a scene names a file.
#[derive(Clone, Copy)]
pub(super) enum FileReference {
    /// By the index of the crowd.
    Timetable(usize),
    Kernel(usize),
    Underlay(LevelId),
    Replay,
}

impl FileReference {
    fn path_mut(self, scene: &mut Scene) -> Option<&mut String> {
        match self {
            Self::Timetable(crowd) => scene.crowds.get_mut(crowd)?.timetable.as_mut(),
            Self::Kernel(index) => match &mut scene.kernels.get_mut(index)?.1 {
                Kernel::Image(path) => Some(path),
                Kernel::Painted(_) => None,
            },
            Self::Underlay(level) => Some(&mut scene.underlay_mut(level)?.as_mut()?.image),
            Self::Replay => Some(&mut scene.replay.as_mut()?.file),
        }
    }

    /// The title of its field, an example, and the extensions that are offered.
    fn description(self) -> (&'static str, &'static str, Vec<&'static str>) {
        match self {
            Self::Timetable(_) => ("Timetable", "gate.csv", vec!["csv", "tsv", "txt"]),
            Self::Kernel(_) | Self::Underlay(_) => ("Picture file", "picture.png", vec!["png", "jpg", "jpeg"]),
            Self::Replay => ("Trajectories", "run.csv", vec!["csv", "txt", "sqlite"]),
        }
    }
}

/// What those fields keep between frames.
#[derive(Default)]
pub(in crate::app::editor) struct FileFields {
    dialog: FileDialog,
    /// What the dialog was opened for.
    asked_for: Option<FileReference>,
    /// Where the scene's paths start from.
    folder: PathBuf,
    wants_reload: bool,
}

impl FileFields {
    /// Whether the files are to be read again, once for each click.
    pub(super) fn take_reload(&mut self) -> bool {
        std::mem::take(&mut self.wants_reload)
    }

    /// Takes up the dialog's answer, which may come while something else is selected.
    pub(super) fn poll(&mut self, context: &egui::Context, scene: &mut Scene, folder: &Path) {
        folder.clone_into(&mut self.folder);
        if let Some(file) = self.dialog.poll(context)
            && let Some(path) = self.asked_for.and_then(|reference| reference.path_mut(scene))
        {
            *path = relative_to(folder, &file);
            self.wants_reload = true;
        }
    }

    /// Shows nothing unless the scene names such a file.
    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene, reference: FileReference) {
        let Some(path) = reference.path_mut(scene) else { return };
        let (title, example, extensions) = reference.description();
        row(ui, (title, "Its path, from the scene's folder"), |ui, label| long_text(ui, label, path, example));
        row(ui, ("", "Choose another file, or read this one again after you have changed it"), |ui, _| {
            if ui.button("Choose…").clicked() {
                self.asked_for = Some(reference);
                self.dialog.open(title, FileRequest::Open(extensions), &self.folder);
            }
            self.wants_reload |= ui.add_enabled(!path.is_empty(), Button::new("Read again")).clicked();
        });
    }
}

/// A path as the scene's file holds it.
fn relative_to(folder: &Path, file: &Path) -> String {
    let real = |path: &Path| Path::new(".").join(path).canonicalize().ok();
    let relative = real(file).zip(real(folder)).and_then(|(file, folder)| pathdiff::diff_paths(file, folder));
    relative.unwrap_or_else(|| file.to_owned()).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
