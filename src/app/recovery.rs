//! Keeps a copy of unsaved work, to offer again after a crash.
//!
//! Each window has a lock file that it holds while it lives, and the copy beside it. A copy whose lock is free was left behind.

use std::{
    fs::File,
    path::{Path, PathBuf},
    sync::{Arc, mpsc},
    thread::JoinHandle,
    time::Duration,
};

use serde::{Deserialize, Serialize};

use super::document::{Document, OnDisk};
use crate::{
    Error, Source,
    scene::{Scene, write_file},
};

/// The copy is at most about this much behind.
const PAUSE: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
struct Copy {
    name: String,
    text: String,
    folder: PathBuf,
    file: Option<OnDisk>,
}

/// A copy that was left behind. Its lock keeps other windows from offering it too.
pub(super) struct Remains {
    copy: Copy,
    path: PathBuf,
    _lock: File,
}

impl Remains {
    pub fn find(folder: &Path) -> Option<Self> {
        let paths = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
        paths.filter(|path| path.extension().is_some_and(|end| end == "json")).find_map(|path| {
            let _lock = File::create(path.with_extension("lock")).ok().filter(|lock| lock.try_lock().is_ok())?;
            Some(Self { copy: serde_json::from_slice(&std::fs::read(&path).ok()?).ok()?, path, _lock })
        })
    }

    pub fn name(&self) -> &str {
        &self.copy.name
    }

    pub fn document(&self) -> Result<Document, Error> {
        let Copy { name, text, folder, file } = &self.copy;
        Document::unsaved(Source::from_text(name, text.as_str()).in_folder(folder), file.clone())
    }

    pub fn discard(self) {
        let Self { path, _lock, .. } = self;
        _ = std::fs::remove_file(&path);
        drop(_lock);
        _ = std::fs::remove_file(path.with_extension("lock"));
    }
}

type Work = (Arc<Scene>, Source, Option<Arc<OnDisk>>);

/// The work to keep, if any is unsaved; and remains that it takes the place of.
type Order = (Option<Work>, Option<Remains>);

pub(super) struct Recovery {
    orders: Option<mpsc::Sender<Order>>,
    failures: mpsc::Receiver<Error>,
    thread: Option<JoinHandle<()>>,
    /// What the last order was for, and whether that differed from its file.
    ordered: Option<(Arc<Scene>, bool)>,
}

impl Recovery {
    pub fn in_folder(folder: Option<PathBuf>) -> Self {
        let ((orders, received), (failed, failures)) = (mpsc::channel(), mpsc::channel());
        let thread = folder.map(|folder| std::thread::spawn(move || keep_copies(&folder, &received, &failed)));
        Self { orders: Some(orders), failures, thread, ordered: None }
    }

    /// Gives the first failure to keep a copy.
    pub fn follow(&mut self, document: &Document, restored: Option<Remains>) -> Option<Error> {
        let (scene, differs) = (document.scene(), document.differs_from_file());
        let is_known =
            self.ordered.as_ref().is_some_and(|ordered| Arc::ptr_eq(&ordered.0, scene) && ordered.1 == differs);
        if !is_known || restored.is_some() {
            self.ordered = Some((scene.clone(), differs));
            let work =
                document.has_unsaved_work().then(|| (scene.clone(), document.source.clone(), document.file.clone()));
            self.order((work, restored));
        }
        self.failures.try_recv().ok()
    }

    /// The user has chosen to drop the work.
    pub fn forget(&mut self) {
        self.order((None, None));
        self.finish();
    }

    fn order(&self, order: Order) {
        if let Some(orders) = &self.orders {
            _ = orders.send(order);
        }
    }

    /// Waits until the copy is as last ordered.
    pub fn finish(&mut self) {
        self.orders = None;
        _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Drop for Recovery {
    fn drop(&mut self) {
        self.finish();
    }
}

fn keep_copies(folder: &Path, orders: &mpsc::Receiver<Order>, failed: &mpsc::Sender<Error>) {
    let (mut lock, mut has_failed) = (None, false);
    while let Ok(first) = orders.recv() {
        let until = std::time::Instant::now() + PAUSE;
        let later =
            std::iter::from_fn(|| orders.recv_timeout(until.checked_duration_since(std::time::Instant::now())?).ok());
        let (mut works, restored): (Vec<_>, Vec<_>) = std::iter::once(first).chain(later).unzip();
        match keep(works.pop().flatten(), folder, &mut lock) {
            Ok(()) => restored.into_iter().flatten().for_each(Remains::discard),
            Err(error) if !std::mem::replace(&mut has_failed, true) => {
                _ = failed.send(Error::Machine(format!("unsaved work would not outlast a crash: {error}")))
            }
            Err(_) => {}
        }
    }
}

fn keep(work: Option<Work>, folder: &Path, lock: &mut Option<tempfile::NamedTempFile>) -> Result<(), Error> {
    let Some((scene, source, file)) = work else {
        _ = lock.take().map(|lock| std::fs::remove_file(lock.path().with_extension("json")));
        return Ok(());
    };
    let locked = || {
        std::fs::create_dir_all(folder)?;
        let lock = tempfile::Builder::new().prefix("work-").suffix(".lock").tempfile_in(folder)?;
        lock.as_file().lock().map(|()| lock)
    };
    let held = lock.take().map_or_else(locked, Ok).map_err(|error| Error::cannot_write(folder, &error))?;
    let path = lock.insert(held).path().with_extension("json");
    let copy = Copy {
        name: if scene.name.is_empty() { source.name() } else { &scene.name }.into(),
        text: scene.written_over(&source),
        folder: std::path::absolute(Path::new(".").join(source.folder())).unwrap_or_default(),
        file: file.as_deref().cloned(),
    };
    write_file(&path, &serde_json::to_string(&copy).map_err(|error| Error::Machine(error.to_string()))?)
}
