//! Files that commands write, and the progress that they show.

use std::{
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Error;

/// A file that is known to be writable, and whose old contents are still untouched.
pub(super) struct Output {
    path: PathBuf,
    file: File,
}

impl Output {
    /// Opens a file for writing, without emptying it. Refuses a path that is one of `in_use`.
    pub fn reserve(path: &Path, in_use: &[Option<&Path>]) -> Result<Self, Error> {
        let same =
            |other: &Path| path.canonicalize().is_ok_and(|own| other.canonicalize().is_ok_and(|other| own == other));
        if in_use.iter().flatten().any(|other| same(other)) {
            return Err(Error::Input(format!(
                "{} is named twice, and would be overwritten: choose another name",
                path.display()
            )));
        }
        let opened = File::options().write(true).create(true).truncate(false).open(path);
        let file = opened.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                Error::Input(format!("cannot write {}: its folder does not exist", path.display()))
            }
            io::ErrorKind::IsADirectory => Error::Input(format!("cannot write {}: it is a folder", path.display())),
            _ => Error::cannot_write(path, &error),
        })?;
        Ok(Self { path: path.to_owned(), file })
    }

    pub fn emptied(self) -> io::Result<File> {
        // A pipe or a terminal has no length to set.
        if self.file.metadata()?.is_file() {
            self.file.set_len(0)?;
        }
        Ok(self.file)
    }

    pub fn write_json(self, value: &serde_json::Value) -> Result<(), Error> {
        self.write(&format!("{value:#}\n"))
    }

    pub fn write(self, text: &str) -> Result<(), Error> {
        let path = self.path.clone();
        self.emptied()
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|error| Error::cannot_write(&path, &error))
    }
}

/// A bar that counts up to `steps`. It is shown only on a terminal.
pub(super) fn progress_bar(steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(steps).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

/// Runs `work`, with a spinner on the terminal if it takes a while.
pub(super) fn with_spinner<T>(message: &'static str, work: impl FnOnce() -> T) -> T {
    with_changing_spinner(|| message.into(), work)
}

/// The same, with a message that is asked for again and again.
pub(super) fn with_changing_spinner<T>(message: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    let (_working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})")
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            let spinner = ProgressBar::new_spinner().with_style(style);
            while finished.recv_timeout(Duration::from_millis(500)) == Err(RecvTimeoutError::Timeout) {
                spinner.set_message(message());
                spinner.tick();
            }
            spinner.finish_and_clear();
        });
        // Dropping the sender stops the spinner, even if `work` panics.
        let _working = _working;
        work()
    })
}
