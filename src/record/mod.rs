//! Recordings. Frames are drawn on the caller's thread; a thread of the recording's own waits for each, encodes and writes it.

mod film;
mod gif;
pub(crate) mod interrupt;
mod level;
mod mp4;
mod png;
mod spec;

use std::{
    fs::File,
    io::{self, BufWriter},
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver, Sender, SyncSender},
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
    /// Written, or on their way.
    pub frames: u64,
    size: UVec2,
    film: film::Film,
    /// The frames that the writer has yet to answer for, and its answers: whether the GPU delivered each.
    queued: usize,
    receipts: Receiver<Result<(), Error>>,
    /// Why frames are missing from the end, if any are.
    loss: Option<Error>,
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
        let (path, file) = create()?;
        let (sender, frames) = mpsc::sync_channel(QUEUE);
        let (answer, receipts) = mpsc::channel();
        let writer = Writer { path: path.clone(), spec: spec.clone(), size, receipts: answer };
        let writer = Some(std::thread::spawn(move || writer.write(file, frames)));
        Ok(Self { path, spec, frames: 0, size, film, queued: 0, receipts, loss: None, sender: Some(sender), writer })
    }

    /// Whether `add` would return at once.
    pub fn has_room(&mut self) -> bool {
        self.take_receipts(false);
        self.queued < QUEUE || self.is_done()
    }

    fn take_receipts(&mut self, waits: bool) {
        while self.queued > 0 {
            let receipt = if waits { self.receipts.recv().ok() } else { self.receipts.try_recv().ok() };
            let Some(receipt) = receipt else { return };
            self.queued -= 1;
            if let Err(error) = receipt {
                self.frames -= 1;
                self.loss = Some(error);
            }
        }
    }

    /// Waits for the frames that are on their way. Fails if the GPU has lost some.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.take_receipts(true);
        self.loss.clone().map_or(Ok(()), Err)
    }

    /// Goes on in the same file with another device. `frames` then counts those that the old one delivered.
    pub fn move_to(&mut self, gpu: &Gpu) -> Result<(), Error> {
        self.take_receipts(true);
        self.film = film::Film::new(gpu, self.size)?;
        self.loss = None;
        Ok(())
    }

    /// Adds the present moment. Fails if the file could not be written.
    pub fn add(&mut self, bill: &mut Bill) -> Result<(), Error> {
        let frame = self.film.shoot(bill, &self.spec.captions)?;
        self.take_receipts(false);
        self.queued += 1;
        self.frames += 1;
        let is_sent = self.sender.as_ref().is_some_and(|sender| sender.send(frame).is_ok());
        if is_sent { Ok(()) } else { self.finish() }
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
        self.writer.take().map_or(Ok(()), |writer| writer.join().unwrap_or_else(crashed))?;
        let flushed = self.flush();
        flushed.map_err(|cause| {
            Error::Machine(format!("{cause}, so {} ends after {} frames", self.path.display(), self.frames))
        })
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        _ = self.finish();
    }
}

struct Writer {
    path: PathBuf,
    spec: Spec,
    size: UVec2,
    receipts: Sender<Result<(), Error>>,
}

impl Writer {
    fn write(self, file: File, frames: Receiver<Readback>) -> Result<(), Error> {
        let failed = |error: io::Error| Error::cannot_write(&self.path, &error);
        let delivered = |frame: Readback| {
            let pixels = frame.wait_for_texels::<Pixel>(self.size);
            _ = self.receipts.send(pixels.as_ref().map(drop).map_err(Error::clone));
            pixels.ok()
        };
        let mut frames = frames.into_iter().filter_map(delivered).peekable();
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
        let written = frames.try_for_each(|pixels| sink.add(&pixels));
        // What was written before a failure may still be made playable.
        written.and(sink.finish()).map_err(failed)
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
