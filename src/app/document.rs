//! The scene as the user has it now, and its file.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use crate::{
    Error, Source,
    edit::History,
    footage::{self, Calibration, Glimpse},
    scene::{Scene, write_file},
};

/// Where a scene comes from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Origin {
    /// A file, or the name of a built-in scene.
    pub path: PathBuf,
    /// From `--set`.
    pub settings: Vec<String>,
    /// For trajectories.
    pub calibration: Calibration,
}

impl Origin {
    pub fn plain(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), settings: Vec::new(), calibration: Calibration::default() }
    }

    pub fn source(&self) -> Result<Source, Error> {
        footage::open(&self.path, self.calibration)?.with_settings(&self.settings)
    }

    /// Whether it is a file of trajectories whose unit, frame rate or columns have to be asked for.
    pub fn lacks_calibration(&self) -> bool {
        let glimpse = || Glimpse::of(&self.path, self.calibration);
        footage::is_footage(&self.path) && glimpse().is_some_and(|glimpse| !glimpse.known.is_complete())
    }
}

/// A file, and the text that it had when it was last read or written.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(super) struct OnDisk {
    pub path: PathBuf,
    text: String,
}

impl OnDisk {
    /// One that is gone has not changed: writing it again loses nothing.
    pub fn has_changed(&self) -> bool {
        self.path.is_file() && Source::open(&self.path).ok().is_none_or(|now| **now.original() != self.text)
    }
}

pub(super) struct Document {
    pub history: History,
    /// The text that a save edits, and the folder that paths start from.
    pub source: Source,
    /// `None` until a new or imported scene is saved.
    pub origin: Option<Origin>,
    pub file: Option<Arc<OnDisk>>,
    /// `None` for work that has never been saved.
    saved: Option<Arc<Scene>>,
}

impl Document {
    pub fn read(source: Source, origin: Option<Origin>) -> Result<Self, Error> {
        let scene = Arc::new(Scene::read_unchecked(&source)?);
        let path = origin
            .as_ref()
            .filter(|origin| origin.path.is_file() && !footage::is_footage(&origin.path))
            .and_then(|origin| std::path::absolute(&origin.path).ok());
        let file = path.map(|path| Arc::new(OnDisk { path, text: source.original().to_string() }));
        Ok(Self {
            history: History::new(scene.clone(), 4 * source.text().len()),
            source,
            origin,
            file,
            saved: Some(scene),
        })
    }

    /// Work that is in no file yet, though it may belong to one.
    pub fn unsaved(source: Source, file: Option<OnDisk>) -> Result<Self, Error> {
        let origin = file.as_ref().map(|file| Origin::plain(&file.path));
        Ok(Self { origin, file: file.map(Arc::new), saved: None, ..Self::read(source, None)? })
    }

    pub fn scene(&self) -> &Arc<Scene> {
        self.history.now()
    }

    pub fn differs_from_file(&self) -> bool {
        self.saved.as_ref().is_none_or(|saved| !Arc::ptr_eq(saved, self.scene()) && saved != self.scene())
    }

    /// Playing with the sliders of a built-in scene is not worth a question.
    pub fn has_unsaved_work(&self) -> bool {
        let only_sliders = |saved: &Arc<Scene>| {
            self.file.is_none() && self.scene().with_sliders_of(saved).is_some_and(|scene| scene == **saved)
        };
        self.differs_from_file() && !self.saved.as_ref().is_some_and(only_sliders)
    }

    pub fn save_as(&mut self, path: &Path) -> Result<(), Error> {
        let path = std::path::absolute(path).map_err(|error| Error::cannot_write(path, &error))?;
        let (mut history, folder) = (self.history.clone(), path.parent().unwrap_or(&path));
        history.rewrite(|scene| scene.move_between(self.source.folder(), folder));
        let text = history.now().written_over(&self.source);
        write_file(&path, &text)?;
        self.source = Source::from_text(&path.display().to_string(), text.as_str()).in_folder(folder);
        (self.saved, self.history) = (Some(history.now().clone()), history);
        (self.origin, self.file) = (Some(Origin::plain(&path)), Some(Arc::new(OnDisk { path, text })));
        Ok(())
    }
}
