//! Reads and prepares scenes off the window's thread, and notices when their file changes.

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        mpsc::{self, Receiver, TryRecvError},
    },
    time::{Duration, Instant},
};

use notify::Watcher;

use crate::{Backend, Error, Source, World, gpu::Gpu, show::Show, sim::Memory};

/// For rewinding: at least three minutes, and for small crowds much more.
const MEMORY: Memory = Memory { bytes: Memory::BUDGET, steps: 1800 };

/// Where a scene comes from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Origin {
    /// A file, or the name of a built-in scene.
    pub path: PathBuf,
    /// From `--set`.
    pub settings: Vec<String>,
}

impl Origin {
    pub fn plain(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), settings: Vec::new() }
    }

    pub fn load(&self) -> Result<Arc<World>, Error> {
        World::load(&Source::open(&self.path)?.with_settings(&self.settings)?)
    }
}

/// What all the shows of a window share.
#[derive(Debug, Clone)]
pub(super) struct Venue {
    pub gpu: Gpu,
    pub window_format: wgpu::TextureFormat,
    pub backend: Backend,
}

impl Venue {
    pub fn start(&self, world: &Arc<World>, seed: u64) -> Result<Show, Error> {
        Show::start(&self.gpu, world, seed, self.backend, MEMORY)
    }
}

type Loaded = Result<(Origin, Show), Error>;

/// Editors save in several writes, so a reload waits until the file has been quiet for this long.
const QUIET: Duration = Duration::from_millis(150);

pub(super) struct Loader {
    venue: Venue,
    /// The latest request; the results of earlier ones are dropped.
    pending: Option<(Instant, Receiver<Loaded>)>,
    /// The last scene asked for, even if it failed: mending the file then loads it.
    watched: Option<(Origin, notify::RecommendedWatcher)>,
    changed: Arc<Mutex<Option<Instant>>>,
    /// When the file was modified by the window itself, which is no reason to restart.
    own_write: Option<std::time::SystemTime>,
}

impl Loader {
    pub fn new(venue: Venue) -> Self {
        Self { venue, pending: None, own_write: None, watched: None, changed: Arc::default() }
    }

    /// Starts a show, of the prepared `world` if there is one.
    pub fn request(&mut self, origin: Origin, world: Option<Arc<World>>, seed: u64) {
        self.watch(&origin);
        let ((sender, receiver), venue) = (mpsc::channel(), self.venue.clone());
        self.pending = Some((Instant::now(), receiver));
        let threads = rayon::current_num_threads();
        std::thread::spawn(move || {
            // A pool of its own keeps long floor fields from holding up the running scene's steps.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            let show = pool
                .map_err(|error| Error::Machine(error.to_string()))
                .and_then(|pool| pool.install(|| venue.start(&world.map_or_else(|| origin.load(), Ok)?, seed)));
            _ = sender.send(show.map(|show| (origin, show)));
        });
    }

    pub fn overlook_own_write(&mut self) {
        self.own_write = self.modified();
    }

    fn modified(&self) -> Option<std::time::SystemTime> {
        self.watched.as_ref()?.0.path.metadata().ok()?.modified().ok()
    }

    /// How long the current request has been under way.
    pub fn busy_for(&self) -> Option<Duration> {
        self.pending.as_ref().map(|(since, _)| since.elapsed())
    }

    /// Acts on a changed file, and gives the show that was asked for once it is ready.
    pub fn poll(&mut self, seed: u64) -> Option<Loaded> {
        let settled = self.changed.lock().ok().and_then(|mut changed| changed.take_if(|at| at.elapsed() > QUIET));
        if let (Some(_), Some((origin, _))) =
            (settled.filter(|_| self.own_write.is_none() || self.own_write != self.modified()), &self.watched)
        {
            self.request(origin.clone(), None, seed);
        }
        let outcome = match self.pending.as_ref()?.1.try_recv() {
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Err(Error::Machine("loading stopped unexpectedly".into())),
            Ok(outcome) => outcome,
        };
        self.pending = None;
        Some(outcome)
    }

    pub fn watch(&mut self, origin: &Origin) {
        if self.watched.as_ref().is_none_or(|(watched, _)| watched != origin) {
            self.watched = watch_file(&origin.path, self.changed.clone()).map(|watcher| (origin.clone(), watcher));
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
