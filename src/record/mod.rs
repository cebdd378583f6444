//! Writes videos and screenshots. Frames are rendered on the caller's thread. A writer thread waits for each read-back,
//! encodes it and writes it.

mod frame_renderer;
mod gif;
pub(crate) mod interrupt;
mod level;
mod mp4;
mod png;
mod settings;

use std::{
    fs::File,
    io::{self, BufWriter},
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver, Sender, SyncSender},
    thread::JoinHandle,
};

use glam::UVec2;
pub(crate) use settings::{Format, RecordingSettings};

use crate::{
    Error,
    gpu::{Gpu, Readback},
    viewer::SplitView,
};

type Pixel = [u8; 4];
type OutputFile = BufWriter<File>;

/// The most frames between the GPU and the file, which bounds a recording's memory.
const QUEUE_LENGTH: usize = 3;

/// Encodes frames into one file format.
trait FrameEncoder {
    fn add(&mut self, pixels: &[Pixel]) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// Records frames into one file. Dropping it finishes the file.
pub(crate) struct Recorder {
    pub path: PathBuf,
    pub settings: RecordingSettings,
    /// The frames that are written or queued.
    pub frames: u64,
    size: UVec2,
    frame_renderer: frame_renderer::FrameRenderer,
    /// The frames for which the writer has not yet sent a receipt.
    queued: usize,
    /// One for each frame: whether the GPU delivered its pixels.
    receipts: Receiver<Result<(), Error>>,
    /// Why frames are missing from the end, if any are.
    loss: Option<Error>,
    sender: Option<SyncSender<Readback>>,
    writer: Option<JoinHandle<Result<(), Error>>>,
}

impl Recorder {
    /// `create` makes the file. It is called last, so that a failure to start leaves no file behind.
    pub fn start(
        gpu: &Gpu,
        settings: RecordingSettings,
        create: impl FnOnce() -> Result<(PathBuf, File), Error>,
    ) -> Result<Self, Error> {
        let size = settings.checked_size().map_err(Error::Input)?;
        let frame_renderer = frame_renderer::FrameRenderer::new(gpu, size)?;
        let (path, file) = create()?;
        let (sender, frames) = mpsc::sync_channel(QUEUE_LENGTH);
        let (receipt_sender, receipts) = mpsc::channel();
        let writer = Writer { path: path.clone(), settings: settings.clone(), size, receipts: receipt_sender };
        let writer = Some(std::thread::spawn(move || writer.write(file, frames)));
        Ok(Self {
            path,
            settings,
            frames: 0,
            size,
            frame_renderer,
            queued: 0,
            receipts,
            loss: None,
            sender: Some(sender),
            writer,
        })
    }

    /// Whether `add` would return without blocking.
    pub fn has_room(&mut self) -> bool {
        self.take_receipts(false);
        self.queued < QUEUE_LENGTH || self.is_done()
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

    /// Waits for the queued frames. Fails if the GPU has lost some.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.take_receipts(true);
        self.loss.clone().map_or(Ok(()), Err)
    }

    /// Continues in the same file on another device. `frames` then counts only those that the old one delivered.
    pub fn move_to(&mut self, gpu: &Gpu) -> Result<(), Error> {
        self.take_receipts(true);
        self.frame_renderer = frame_renderer::FrameRenderer::new(gpu, self.size)?;
        self.loss = None;
        Ok(())
    }

    /// Adds a frame of the runs as they are now. Fails if the file could not be written.
    pub fn add(&mut self, split_view: &mut SplitView) -> Result<(), Error> {
        let frame = self.frame_renderer.render(split_view, &self.settings)?;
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

    /// Whether the writer thread has ended, because the file is finished or has failed.
    pub fn is_done(&self) -> bool {
        self.writer.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Closes the recorder, and waits until the file is complete.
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

impl Drop for Recorder {
    fn drop(&mut self) {
        _ = self.finish();
    }
}

/// The state of the writer thread.
struct Writer {
    path: PathBuf,
    settings: RecordingSettings,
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
        let file = BufWriter::new(file);
        let size = self.size;
        let fps = self.settings.fps;
        let mut encoder: Box<dyn FrameEncoder> = match self.settings.format {
            Format::Mp4 => Box::new(mp4::Mp4::new(file, size, fps).map_err(failed)?),
            Format::Gif => Box::new(gif::Gif::new(file, size, fps).map_err(failed)?),
            Format::Png => Box::new(png::Png { file, size }),
        };
        let written = frames.try_for_each(|pixels| encoder.add(&pixels));
        // What was written before a failure may still be made playable.
        written.and(encoder.finish()).map_err(failed)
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
