//! The scene as the user has it now, with its undo history and its file.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use crate::{
    Error, Source,
    edit::History,
    scene::{BuiltIn, Scene, write_file},
    trajectories::{self, FilePreview, ReadOptions},
};

/// Where a scene comes from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SceneOrigin {
    /// A file, or the name of a built-in scene.
    pub path: PathBuf,
    /// From `--set`.
    pub settings: Vec<String>,
    /// For a trajectory file: the unit, frame rate and columns that its header does not give.
    pub read_options: ReadOptions,
}

impl SceneOrigin {
    /// With no `--set` and no read options.
    pub fn plain(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), settings: Vec::new(), read_options: ReadOptions::default() }
    }

    pub fn source(&self) -> Result<Source, Error> {
        trajectories::open(&self.path, self.read_options)?.with_settings(&self.settings)
    }

    /// Whether it is a file of trajectories whose unit, frame rate or columns have to be asked for.
    pub fn lacks_read_options(&self) -> bool {
        let preview = || FilePreview::of(&self.path, self.read_options);
        trajectories::is_trajectory_file(&self.path) && preview().is_some_and(|preview| !preview.known.is_complete())
    }
}

/// A file, and the text that it had when it was last read or written. Backups store it, so the fields keep their names.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(super) struct FileOnDisk {
    pub path: PathBuf,
    text: String,
}

impl FileOnDisk {
    /// Whether another program has changed it. A deleted file does not count, since writing it again loses nothing.
    pub fn has_changed(&self) -> bool {
        self.path.is_file() && Source::open(&self.path).ok().is_none_or(|now| **now.original() != self.text)
    }
}

pub(super) struct Document {
    pub history: History,
    /// The text that a save edits, and the folder that paths start from.
    pub source: Source,
    /// `None` until a new or imported scene is saved.
    pub origin: Option<SceneOrigin>,
    /// The scene file that Save writes. Built-in scenes and trajectories have none.
    pub file: Option<Arc<FileOnDisk>>,
    /// The scene as it was last read or saved. `None` for imported or restored work.
    saved: Option<Arc<Scene>>,
}

impl Document {
    pub fn read(source: Source, origin: Option<SceneOrigin>) -> Result<Self, Error> {
        let scene = Arc::new(Scene::read_unchecked(&source)?);
        let path = origin
            .as_ref()
            .filter(|origin| origin.path.is_file() && !trajectories::is_trajectory_file(&origin.path))
            .and_then(|origin| std::path::absolute(&origin.path).ok());
        let file = path.map(|path| Arc::new(FileOnDisk { path, text: source.original().to_string() }));
        Ok(Self {
            history: History::new(scene.clone(), 4 * source.text().len()),
            source,
            origin,
            file,
            saved: Some(scene),
        })
    }

    /// Imported or restored work, which counts as unsaved from the start. `file` is where Save would write it.
    pub fn unsaved(source: Source, file: Option<FileOnDisk>) -> Result<Self, Error> {
        let origin = file.as_ref().map(|file| SceneOrigin::plain(&file.path));
        Ok(Self { origin, file: file.map(Arc::new), saved: None, ..Self::read(source, None)? })
    }

    pub fn scene(&self) -> &Arc<Scene> {
        self.history.now()
    }

    /// What videos, reports and exports are named after: its file, or else the scene.
    pub fn output_name(&self) -> String {
        let stem = self.origin.as_ref().and_then(|origin| origin.path.file_stem());
        stem.map_or_else(|| self.scene().name.clone(), |stem| stem.to_string_lossy().into())
    }

    /// The built-in scene that it was opened from, unless it has been saved since.
    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        BuiltIn::named(self.origin.as_ref().filter(|_| self.file.is_none())?.path.to_str()?)
    }

    pub fn differs_from_file(&self) -> bool {
        self.saved.as_ref().is_none_or(|saved| !Arc::ptr_eq(saved, self.scene()) && saved != self.scene())
    }

    /// Whether closing should ask first. Moving only the sliders of a scene with no file is not worth a prompt.
    pub fn has_unsaved_work(&self) -> bool {
        let only_sliders = |saved: &Arc<Scene>| {
            self.file.is_none() && self.scene().with_sliders_of(saved).is_some_and(|scene| scene == **saved)
        };
        self.differs_from_file() && !self.saved.as_ref().is_some_and(only_sliders)
    }

    pub fn save_as(&mut self, path: &Path) -> Result<(), Error> {
        let path = std::path::absolute(path).map_err(|error| Error::cannot_write(path, &error))?;
        let mut history = self.history.clone();
        let folder = path.parent().unwrap_or(&path);
        // Relative paths must lead to the same files from the new folder, in every step of the undo history too.
        history.rewrite(|scene| scene.move_between(self.source.folder(), folder));
        let text = history.now().to_ron_keeping_layout(&self.source);
        write_file(&path, &text)?;
        self.source = Source::from_text(&path.display().to_string(), text.as_str()).in_folder(folder);
        self.saved = Some(history.now().clone());
        self.history = history;
        self.origin = Some(SceneOrigin::plain(&path));
        self.file = Some(Arc::new(FileOnDisk { path, text }));
        Ok(())
    }
}
