//! Keeps a backup of unsaved work, to offer again after a crash.
//!
//! Each window holds a lock file for as long as it lives, with its backup beside it. So a backup whose lock is free was
//! left behind by a window that has gone.

use std::{
    fs::File,
    path::{Path, PathBuf},
    sync::{Arc, mpsc},
    thread::JoinHandle,
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize};

use crate::{
    Error, Source,
    app::document::{Document, FileOnDisk},
    scene::{Scene, write_file},
};

/// Changes are collected for this long before they are written, so the backup is at most about this much behind.
const WRITE_DELAY: Duration = Duration::from_millis(500);

/// The contents of a backup's JSON file. Those of earlier versions must still load, so the fields keep their names.
#[derive(Serialize, Deserialize)]
struct Backup {
    name: String,
    /// The scene, as a save would write it.
    text: String,
    /// The folder that the scene's relative paths start from.
    folder: PathBuf,
    file: Option<FileOnDisk>,
}

/// A backup whose window has gone.
pub(in crate::app) struct AbandonedBackup {
    backup: Backup,
    path: PathBuf,
    /// Keeps other windows from offering it too.
    lock: File,
}

impl AbandonedBackup {
    pub fn find(folder: &Path) -> Option<Self> {
        let paths = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "json")).find_map(|path| {
            let lock = File::create(path.with_extension("lock")).ok().filter(|lock| lock.try_lock().is_ok())?;
            let backup = serde_json::from_slice(&std::fs::read(&path).ok()?).ok()?;
            Some(Self { backup, path, lock })
        })
    }

    pub fn name(&self) -> &str {
        &self.backup.name
    }

    pub fn document(&self) -> Result<Document, Error> {
        let Backup { name, text, folder, file } = &self.backup;
        Document::unsaved(Source::from_text(name, text.as_str()).in_folder(folder), file.clone())
    }

    pub fn discard(self) {
        _ = std::fs::remove_file(&self.path);
        drop(self.lock);
        _ = std::fs::remove_file(self.path.with_extension("lock"));
    }
}

struct UnsavedWork {
    scene: Arc<Scene>,
    source: Source,
    file: Option<Arc<FileOnDisk>>,
}

/// A message to the writer thread.
struct Request {
    /// `None` deletes the backup.
    work: Option<UnsavedWork>,
    /// The old backup that the work came from. It is deleted once the new one is safe.
    restored_from: Option<AbandonedBackup>,
}

/// Writes this window's backup on a thread of its own.
pub(super) struct BackupWriter {
    requests: Option<mpsc::Sender<Request>>,
    failures: mpsc::Receiver<Error>,
    thread: Option<JoinHandle<()>>,
    /// The scene of the last request, and whether it differed from its file then.
    last_scene: Option<Arc<Scene>>,
    last_differed: bool,
}

impl BackupWriter {
    /// With no folder it writes nothing.
    pub fn in_folder(folder: Option<PathBuf>) -> Self {
        let (requests, request_receiver) = mpsc::channel();
        let (failure_sender, failures) = mpsc::channel();
        let thread = folder
            .map(|folder| std::thread::spawn(move || serve_requests(&folder, &request_receiver, &failure_sender)));
        Self { requests: Some(requests), failures, thread, last_scene: None, last_differed: false }
    }

    /// Asks for a new backup if the document has changed. Returns the first failure to write one, and no later ones.
    pub fn update(&mut self, document: &Document, restored_from: Option<AbandonedBackup>) -> Result<(), Error> {
        let scene = document.scene();
        let differs = document.differs_from_file();
        let is_unchanged =
            self.last_scene.as_ref().is_some_and(|last| Arc::ptr_eq(last, scene)) && self.last_differed == differs;
        if !is_unchanged || restored_from.is_some() {
            self.last_scene = Some(scene.clone());
            self.last_differed = differs;
            let work = document.has_unsaved_work().then(|| UnsavedWork {
                scene: scene.clone(),
                source: document.source.clone(),
                file: document.file.clone(),
            });
            self.send(Request { work, restored_from });
        }
        self.failures.try_recv().map_or(Ok(()), Err)
    }

    /// Deletes the backup and stops, when the user has chosen to drop the work.
    pub fn discard(&mut self) {
        self.send(Request { work: None, restored_from: None });
        self.finish();
    }

    fn send(&self, request: Request) {
        if let Some(requests) = &self.requests {
            _ = requests.send(request);
        }
    }

    /// Waits until the last request has been carried out, and stops.
    pub fn finish(&mut self) {
        self.requests = None;
        _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Drop for BackupWriter {
    fn drop(&mut self) {
        self.finish();
    }
}

/// The writer thread. Of the requests that come within `WRITE_DELAY`, it writes only the last.
fn serve_requests(folder: &Path, requests: &mpsc::Receiver<Request>, failures: &mpsc::Sender<Error>) {
    let mut lock = None;
    let mut has_failed = false;
    while let Ok(first) = requests.recv() {
        let deadline = Instant::now() + WRITE_DELAY;
        let later = std::iter::from_fn(|| requests.recv_timeout(deadline.checked_duration_since(Instant::now())?).ok());
        let mut work = None;
        let mut superseded = Vec::new();
        for request in std::iter::once(first).chain(later) {
            work = request.work;
            superseded.extend(request.restored_from);
        }
        match write_backup(work, folder, &mut lock) {
            Ok(()) => superseded.into_iter().for_each(AbandonedBackup::discard),
            Err(error) if !has_failed => {
                has_failed = true;
                _ = failures.send(Error::Machine(format!("unsaved work would not outlast a crash: {error}")));
            }
            Err(_) => {}
        }
    }
}

/// Writes the backup beside its lock file, which is created if need be. With no work, deletes both.
fn write_backup(
    work: Option<UnsavedWork>,
    folder: &Path,
    lock: &mut Option<tempfile::NamedTempFile>,
) -> Result<(), Error> {
    let Some(UnsavedWork { scene, source, file }) = work else {
        _ = lock.take().map(|lock| std::fs::remove_file(lock.path().with_extension("json")));
        return Ok(());
    };
    let create_lock = || {
        std::fs::create_dir_all(folder)?;
        let lock = tempfile::Builder::new().prefix("work-").suffix(".lock").tempfile_in(folder)?;
        lock.as_file().lock().map(|()| lock)
    };
    let held = lock.take().map_or_else(create_lock, Ok).map_err(|error| Error::cannot_write(folder, &error))?;
    let path = lock.insert(held).path().with_extension("json");
    let backup = Backup {
        name: if scene.name.is_empty() { source.name() } else { &scene.name }.into(),
        text: scene.to_ron_keeping_layout(&source),
        folder: std::path::absolute(Path::new(".").join(source.folder())).unwrap_or_default(),
        file: file.as_deref().cloned(),
    };
    write_file(&path, &serde_json::to_string(&backup).map_err(|error| Error::Machine(error.to_string()))?)
}
