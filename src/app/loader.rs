//! Prepares scenes off the window's thread, and notices when their file changes.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use notify::Watcher;

use super::{
    document::{Document, Origin},
    errand::Errand,
    recovery::Remains,
};
use crate::{Backend, Error, World, gpu::Gpu, scene::Fault, show::Show, sim::RewindBudget};

/// For rewinding: at least three minutes, and for small crowds much more.
pub(super) const MEMORY: RewindBudget = RewindBudget { bytes: RewindBudget::BUDGET, steps: 1800 };

/// What all the shows of a window share.
#[derive(Debug, Clone)]
pub(super) struct Venue {
    pub gpu: Gpu,
    pub window_format: wgpu::TextureFormat,
    pub backend: Backend,
    /// Where copies of unsaved work are kept.
    pub recovery: Option<PathBuf>,
}

impl Venue {
    pub fn start(&self, world: &Arc<World>, seed: u64) -> Result<Show, Error> {
        Show::start(&self.gpu, world, seed, self.backend, MEMORY)
    }
}

pub(super) enum Opening {
    File(Origin),
    /// One with a fault is refused, so that the running scene goes on.
    ChangedFile(Origin),
    /// A new or imported scene.
    Draft(Box<Document>),
    Remains(Box<Remains>),
}

pub(super) struct Opened {
    pub document: Document,
    pub show: Show,
    /// What keeps the show from being the whole scene.
    pub fault: Option<Fault>,
    pub remains: Option<Remains>,
    pub is_draft: bool,
}

impl Opening {
    fn opened(self, venue: &Venue, seed: u64) -> Result<Opened, Error> {
        let (is_strict, is_draft) = (matches!(self, Self::ChangedFile(_)), matches!(self, Self::Draft(_)));
        let (document, remains) = match self {
            Self::File(origin) | Self::ChangedFile(origin) => (Document::read(origin.source()?, Some(origin))?, None),
            Self::Draft(document) => (*document, None),
            Self::Remains(remains) => (remains.document()?, Some(*remains)),
        };
        let (world, fault) = if is_strict {
            (World::load(&document.source)?, None)
        } else {
            World::load_as_far_as_sound(&document.source)?
        };
        Ok(Opened { show: venue.start(&world, seed)?, document, fault, remains, is_draft })
    }
}

/// Editors save in several writes, so a reload waits until the file has been quiet for this long.
const QUIET: Duration = Duration::from_millis(150);

pub(super) struct Loader {
    pub venue: Venue,
    pub opening: Errand<Opened>,
    pub restarting: Errand<Show>,
    /// The last file asked for, even if it failed: mending it then loads it.
    watched: Option<(Origin, notify::RecommendedWatcher)>,
    changed: Arc<Mutex<Option<Instant>>>,
}

impl Loader {
    pub fn new(venue: Venue) -> Self {
        Self {
            venue,
            opening: Errand::default(),
            restarting: Errand::default(),
            watched: None,
            changed: Arc::default(),
        }
    }

    pub fn open(&mut self, opening: Opening, seed: u64) {
        if let Opening::File(origin) = &opening {
            self.watch(Some(origin));
        }
        let venue = self.venue.clone();
        self.opening.start(move || opening.opened(&venue, seed));
    }

    pub fn restart(&mut self, world: Arc<World>, seed: u64) {
        let venue = self.venue.clone();
        self.restarting.start(move || venue.start(&world, seed));
    }

    /// The watched file, once after each time that it has been written.
    pub fn written(&mut self) -> Option<Origin> {
        self.changed.lock().ok()?.take_if(|at| at.elapsed() > QUIET)?;
        self.watched.as_ref().map(|(origin, _)| origin.clone())
    }

    pub fn watch(&mut self, origin: Option<&Origin>) {
        if self.watched.as_ref().map(|(watched, _)| watched) != origin {
            self.watched =
                origin.and_then(|origin| Some((origin.clone(), watch_file(&origin.path, self.changed.clone())?)));
        }
    }
}

/// Watches the folder, since many editors save by replacing the file. `None` for a built-in scene.
fn watch_file(path: &Path, changed: Arc<Mutex<Option<Instant>>>) -> Option<notify::RecommendedWatcher> {
    let path = path.canonicalize().ok().filter(|path| path.is_file())?;
    let name = path.file_name()?.to_owned();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let written = event.is_ok_and(|event| {
            (event.kind.is_modify() || event.kind.is_create())
                && event.paths.iter().any(|path| path.file_name() == Some(&name))
        });
        if let (true, Ok(mut changed)) = (written, changed.lock()) {
            *changed = Some(Instant::now());
        }
    })
    .ok()?;
    watcher.watch(path.parent()?, notify::RecursiveMode::NonRecursive).ok().map(|()| watcher)
}
