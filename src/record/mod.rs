//! Recordings. Frames are drawn on the caller's thread; a thread of the recording's own waits for each, encodes and writes it.

mod film;
mod gif;
pub(crate) mod interrupt;
mod mp4;
mod png;
mod spec;

use std::{
    fs::File,
    io::{self, BufWriter},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
        mpsc::{self, Receiver, SyncSender},
    },
    thread::JoinHandle,
};

use glam::UVec2;
pub(crate) use spec::{Format, Spec};

use crate::{
    Error,
    gpu::{Gpu, Readback},
    show::Bill,
};

type Pixel = [u8; 4];
type Destination = BufWriter<File>;

/// The most frames between the GPU and the file, which bounds a recording's memory.
const QUEUE: usize = 3;

trait Sink {
    fn add(&mut self, pixels: &[Pixel]) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// Dropping one finishes its file.
pub(crate) struct Recording {
    pub path: PathBuf,
    pub spec: Spec,
    pub frames: u64,
    film: film::Film,
    queued: Arc<AtomicUsize>,
    sender: Option<SyncSender<Readback>>,
    writer: Option<JoinHandle<Result<(), Error>>>,
}

impl Recording {
    /// `create` makes the file, once nothing else can go wrong.
    pub fn start(
        gpu: &Gpu,
        spec: Spec,
        create: impl FnOnce() -> Result<(PathBuf, File), Error>,
    ) -> Result<Self, Error> {
        let size = spec.checked_size().map_err(Error::Input)?;
        let film = film::Film::new(gpu, size)?;
        let ((path, file), (sender, frames), queued) =
            (create()?, mpsc::sync_channel(QUEUE), Arc::<AtomicUsize>::default());
        let writer = Writer { gpu: gpu.clone(), path: path.clone(), spec: spec.clone(), size, queued: queued.clone() };
        let writer = Some(std::thread::spawn(move || writer.write(file, frames)));
        Ok(Self { path, spec, frames: 0, film, queued, sender: Some(sender), writer })
    }

    /// Whether `add` would return at once.
    pub fn has_room(&self) -> bool {
        self.queued.load(Ordering::Acquire) < QUEUE || self.is_done()
    }

    /// Adds the present moment. Fails if the file could not be written.
    pub fn add(&mut self, bill: &mut Bill) -> Result<(), Error> {
        let frame = self.film.shoot(bill, &self.spec.captions)?;
        self.queued.fetch_add(1, Ordering::AcqRel);
        self.frames += 1;
        match self.sender.as_ref().map(|sender| sender.send(frame)) {
            Some(Ok(())) => Ok(()),
            _ => self.finish(),
        }
    }

    /// Takes no more frames, and lets the file be finished in the background.
    pub fn close(&mut self) {
        self.sender = None;
    }

    pub fn is_done(&self) -> bool {
        self.writer.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits for the file.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.close();
        let crashed = |_| Err(Error::Machine(format!("the encoder stopped while writing {}", self.path.display())));
        self.writer.take().map_or(Ok(()), |writer| writer.join().unwrap_or_else(crashed))
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        _ = self.finish();
    }
}

struct Writer {
    gpu: Gpu,
    path: PathBuf,
    spec: Spec,
    size: UVec2,
    queued: Arc<AtomicUsize>,
}

impl Writer {
    fn write(self, file: File, frames: Receiver<Readback>) -> Result<(), Error> {
        let failed = |error: io::Error| Error::cannot_write(&self.path, &error);
        let mut frames = frames.into_iter().peekable();
        if frames.peek().is_none() {
            discard_if_empty(&self.path);
            return Err(Error::Machine(format!("no frame was recorded, so there is no {}", self.path.display())));
        }
        let (file, size, fps) = (BufWriter::new(file), self.size, self.spec.fps);
        let mut sink: Box<dyn Sink> = match self.spec.format {
            Format::Mp4 => Box::new(mp4::Mp4::new(file, size, fps).map_err(failed)?),
            Format::Gif => Box::new(gif::Gif::new(file, size, fps).map_err(failed)?),
            Format::Png => Box::new(png::Png { file, size }),
        };
        let written = frames.try_for_each(|frame| {
            sink.add(&frame.wait_for_texels(&self.gpu, size)?).map_err(failed)?;
            self.queued.fetch_sub(1, Ordering::AcqRel);
            Ok(())
        });
        // What was written before a failure may still be made playable.
        written.and(sink.finish().map_err(failed))
    }
}

fn discard_if_empty(path: &Path) {
    if path.metadata().is_ok_and(|found| found.is_file() && found.len() == 0) {
        _ = std::fs::remove_file(path);
    }
}

/// A new file in `folder`, named after `title` with the first number that is free.
pub(crate) fn next_free_file(folder: &Path, title: &str, extension: &str) -> Result<(PathBuf, File), Error> {
    let words: Vec<&str> =
        title.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String =
        if words.is_empty() { "scene".into() } else { words.join("-").to_lowercase().chars().take(40).collect() };
    let mut number = 0;
    loop {
        number += 1;
        let path = folder.join(format!("{stem}-{number:03}.{extension}"));
        match File::create_new(&path) {
            Ok(file) => return Ok((path, file)),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) => return Err(Error::cannot_write(&path, &error)),
        }
    }
}
