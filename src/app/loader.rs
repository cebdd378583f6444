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

use super::session::{Origin, Session, Venue};
use crate::{Error, World};

/// Editors save in several writes, so a reload waits until the file has been quiet for this long.
const QUIET: Duration = Duration::from_millis(150);

pub(super) struct Loader {
    venue: Venue,
    /// The latest request; the results of earlier ones are dropped.
    pending: Option<(Instant, Receiver<Result<Session, Error>>)>,
    dialog: Option<Receiver<Option<PathBuf>>>,
    /// The last scene asked for, even if it failed: mending the file then loads it.
    watched: Option<(Origin, notify::RecommendedWatcher)>,
    changed: Arc<Mutex<Option<Instant>>>,
}

impl Loader {
    pub fn new(venue: Venue) -> Self {
        Self { venue, pending: None, dialog: None, watched: None, changed: Arc::default() }
    }

    /// Starts a session, of the prepared `world` if there is one.
    pub fn request(&mut self, origin: Origin, world: Option<Arc<World>>, seed: u64) {
        self.watch(&origin);
        let ((sender, receiver), venue) = (mpsc::channel(), self.venue.clone());
        self.pending = Some((Instant::now(), receiver));
        let threads = rayon::current_num_threads();
        std::thread::spawn(move || {
            // A pool of its own keeps long floor fields from holding up the running scene's steps.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            let session = pool.map_err(|error| Error::Machine(error.to_string())).and_then(|pool| {
                pool.install(|| Session::start(&venue, origin.clone(), world.map_or_else(|| origin.load(), Ok)?, seed))
            });
            _ = sender.send(session);
        });
    }

    pub fn ask_for_file(&mut self) {
        self.dialog.get_or_insert_with(|| {
            let (sender, receiver) = mpsc::channel();
            // macOS wants the dialog made on the main thread; any thread may wait for it.
            let choice =
                rfd::AsyncFileDialog::new().set_title("Open a scene").add_filter("Scene", &["ron"]).pick_file();
            std::thread::spawn(move || _ = sender.send(pollster::block_on(choice).map(|file| file.path().to_owned())));
            receiver
        });
    }

    /// How long the current request has been under way.
    pub fn busy_for(&self) -> Option<Duration> {
        self.pending.as_ref().map(|(since, _)| since.elapsed())
    }

    /// Acts on a chosen or changed file, and gives the session that was asked for once it is ready.
    pub fn poll(&mut self, seed: u64) -> Option<Result<Session, Error>> {
        if let Some(answer) =
            self.dialog.as_ref().map(Receiver::try_recv).filter(|answer| *answer != Err(TryRecvError::Empty))
        {
            self.dialog = None;
            if let Ok(Some(path)) = answer {
                self.request(Origin::plain(path), None, seed);
            }
        }
        let settled = self.changed.lock().ok().and_then(|mut changed| changed.take_if(|at| at.elapsed() > QUIET));
        if let (Some(_), Some((origin, _))) = (settled, &self.watched) {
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
