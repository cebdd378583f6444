//! Loads scenes off the window's thread, and notices when their file changes.

use std::{
    path::Path,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use notify::Watcher;

use super::recovery::AbandonedBackup;
use crate::{
    Error, World,
    app::{
        background_task::BackgroundTask,
        document::{Document, SceneOrigin},
        launcher::{Environment, RunLauncher},
    },
    scene::Fault,
    viewer::ViewedRun,
};

/// Text editors save in several writes, so a reload waits until the file has been unchanged for this long.
const DEBOUNCE: Duration = Duration::from_millis(150);

pub(super) enum LoadRequest {
    File(SceneOrigin),
    /// Unlike the others, it is refused if it has a fault, so that the running scene goes on.
    ChangedFile(SceneOrigin),
    /// A new or imported scene.
    Draft(Box<Document>),
    Backup(Box<AbandonedBackup>),
}

/// A document with a run of it, ready to replace those of the window.
pub(in crate::app) struct LoadedScene {
    pub document: Document,
    pub run: ViewedRun,
    /// Why the run has only a part of the scene, if it has.
    pub fault: Option<Fault>,
    pub restored_from: Option<AbandonedBackup>,
    /// Whether it is a new or imported scene.
    pub is_draft: bool,
}

impl LoadRequest {
    fn load(self, environment: &Environment, seed: u64) -> Result<LoadedScene, Error> {
        let refuses_faults = matches!(self, Self::ChangedFile(_));
        let is_draft = matches!(self, Self::Draft(_));
        let mut restored_from = None;
        let document = match self {
            Self::File(origin) | Self::ChangedFile(origin) => Document::read(origin.source()?, Some(origin))?,
            Self::Draft(document) => *document,
            Self::Backup(backup) => restored_from.insert(*backup).document()?,
        };
        let (world, fault) = if refuses_faults {
            (World::load(&document.source)?, None)
        } else {
            World::load_as_far_as_sound(&document.source)?
        };
        Ok(LoadedScene { run: environment.start_run(&world, seed)?, document, fault, restored_from, is_draft })
    }
}

#[derive(Default)]
pub(super) struct SceneLoader {
    loading: BackgroundTask<LoadedScene>,
    /// The last file that was asked for, even if it failed to load: mending it then loads it.
    watched: Option<WatchedFile>,
    /// When the watched file was last written, until that has been reported. The watcher's thread sets it.
    changed_at: Arc<Mutex<Option<Instant>>>,
}

struct WatchedFile {
    origin: SceneOrigin,
    /// Watching ends when it is dropped.
    _watcher: notify::RecommendedWatcher,
}

impl SceneLoader {
    pub fn load(&mut self, request: LoadRequest, launcher: &RunLauncher) {
        if let LoadRequest::File(origin) = &request {
            self.watch(Some(origin));
        }
        let environment = launcher.environment().clone();
        let seed = launcher.seed();
        self.loading.start(move || request.load(&environment, seed));
    }

    pub fn busy_for(&self) -> Option<Duration> {
        self.loading.busy_for()
    }

    pub fn take_result(&mut self) -> Option<Result<LoadedScene, Error>> {
        self.loading.take_result()
    }

    /// The watched file, once after each time that it has been written.
    pub fn take_changed_file(&mut self) -> Option<SceneOrigin> {
        self.changed_at.lock().ok()?.take_if(|at| at.elapsed() > DEBOUNCE)?;
        self.watched.as_ref().map(|watched| watched.origin.clone())
    }

    pub fn watch(&mut self, origin: Option<&SceneOrigin>) {
        if self.watched.as_ref().map(|watched| &watched.origin) != origin {
            self.watched = origin.and_then(|origin| {
                Some(WatchedFile {
                    origin: origin.clone(),
                    _watcher: watch_file(&origin.path, self.changed_at.clone())?,
                })
            });
        }
    }
}

/// Watches the file's folder, since many editors save by replacing the file. `None` for a built-in scene.
fn watch_file(path: &Path, changed_at: Arc<Mutex<Option<Instant>>>) -> Option<notify::RecommendedWatcher> {
    let path = path.canonicalize().ok().filter(|path| path.is_file())?;
    let name = path.file_name()?.to_owned();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let is_written = event.is_ok_and(|event| {
            (event.kind.is_modify() || event.kind.is_create())
                && event.paths.iter().any(|path| path.file_name() == Some(&name))
        });
        if is_written && let Ok(mut changed_at) = changed_at.lock() {
            *changed_at = Some(Instant::now());
        }
    })
    .ok()?;
    watcher.watch(path.parent()?, notify::RecursiveMode::NonRecursive).ok().map(|()| watcher)
}
