//! Trajectories from the window. A twin of the run goes through the rewind again, so the file holds what was seen.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering},
    },
    thread::JoinHandle,
    time::{Duration, Instant},
};

use egui::Ui;

use super::{
    App,
    widgets::{buttons, hint},
};
use crate::{
    Error,
    measure::export::{Export, FRAME_RATES, Format},
    record::next_free_file,
    render::annotations::format_time,
    sim::{Timeline, seconds},
};

struct Job {
    timeline: Timeline,
    export: Export,
    last_step: u32,
    /// Set if the CPU has had to take over, after which the file departs from what was seen.
    notice: Option<String>,
    progress: Arc<Progress>,
}

#[derive(Default)]
struct Progress {
    steps: AtomicU32,
    is_called_off: AtomicBool,
}

impl Job {
    /// For about a frame's time. Gives the news once it is done.
    fn work(&mut self) -> Result<Option<String>, Error> {
        const SHIFT: Duration = Duration::from_millis(15);
        let began = Instant::now();
        while began.elapsed() < SHIFT {
            if let Err(cause) = self.timeline.simulation.check() {
                self.fall_back(&cause)?;
            }
            self.move_on()?;
            self.progress.steps.store(self.timeline.simulation.steps(), Ordering::Relaxed);
            if self.export.next_step() > self.last_step || self.progress.is_called_off.load(Ordering::Relaxed) {
                self.export.commit()?;
                let saved = format!("Saved {} frames in {}", self.export.frames, self.export.path.display());
                return match self.notice.take() {
                    None => Ok(Some(saved)),
                    Some(notice) => Err(Error::Machine(format!("{saved}, not quite as they were seen: {notice}"))),
                };
            }
        }
        Ok(None)
    }

    /// Never waits for the GPU. A frame is written from a checkpoint, so that the CPU could go on from it.
    fn move_on(&mut self) -> Result<(), Error> {
        const STEPS_AT_A_TIME: u32 = 10;
        if self.timeline.simulation.steps() < self.export.next_step() {
            self.timeline.head_without_waiting(self.export.next_step(), STEPS_AT_A_TIME);
        } else if self.timeline.simulation.take_checkpoint(false) == Ok(true) {
            self.export.keep_up(&self.timeline.simulation)?;
        }
        Ok(())
    }

    fn fall_back(&mut self, cause: &Error) -> Result<(), Error> {
        if self.export.frames == 0 {
            return Err(Error::Machine(format!("{cause}, so nothing was exported")));
        }
        self.timeline.fall_back(cause);
        self.notice = self.timeline.simulation.take_notice();
        Ok(())
    }
}

/// Only the window's thread may submit to the GPU.
enum Worker {
    EachFrame(Box<Job>),
    Thread(JoinHandle<Result<Option<String>, Error>>),
}

pub(super) struct Exports {
    format: Format,
    fps: f64,
    under_way: Option<(Worker, Arc<Progress>)>,
}

impl Default for Exports {
    fn default() -> Self {
        Self { format: Format::default(), fps: crate::sim::STEPS_PER_SECOND.into(), under_way: None }
    }
}

impl Exports {
    pub fn is_busy(&self) -> bool {
        self.under_way.is_some()
    }

    /// Gives the news of one that has ended.
    pub fn keep_up(&mut self) -> Result<Option<String>, Error> {
        let Some((worker, progress)) = self.under_way.take() else { return Ok(None) };
        let (news, worker) = match worker {
            Worker::EachFrame(mut job) => (job.work()?, Worker::EachFrame(job)),
            Worker::Thread(thread) if !thread.is_finished() => (None, Worker::Thread(thread)),
            Worker::Thread(thread) => {
                return thread.join().unwrap_or_else(|_| Err(Error::Machine("the export stopped unexpectedly".into())));
            }
        };
        self.under_way = news.is_none().then_some((worker, progress));
        Ok(news)
    }

    /// Leaves the file with the frames so far.
    pub fn stop(&mut self) {
        if let Some((Worker::Thread(thread), progress)) = self.under_way.take() {
            progress.is_called_off.store(true, Ordering::Relaxed);
            _ = thread.join();
        }
    }
}

impl App {
    fn begin_export(&mut self) -> Result<(), Error> {
        let (mut timeline, progress, Exports { format, fps, .. }) =
            (self.show.fork()?, Arc::<Progress>::default(), &self.exports);
        timeline.head_for(timeline.earliest(), 0);
        let file = next_free_file(&self.preferences.folder(), &self.show.world.name, format.extension())?;
        let mut job = Job {
            export: Export::begin(file, *format, *fps, &timeline.simulation)?,
            last_step: timeline.furthest,
            notice: None,
            timeline,
            progress: progress.clone(),
        };
        let worker = match job.timeline.simulation.on_gpu() {
            Some(_) => Worker::EachFrame(job.into()),
            None => Worker::Thread(std::thread::spawn(move || {
                std::iter::repeat_with(|| job.work()).find(|news| *news != Ok(None)).unwrap_or(Ok(None))
            })),
        };
        self.exports.under_way = Some((worker, progress));
        Ok(())
    }

    pub(super) fn export_settings(&mut self, ui: &mut Ui) {
        if let Some((_, progress)) = &self.exports.under_way {
            ui.label(format!("Exporting: {}", format_time(seconds(progress.steps.load(Ordering::Relaxed)))));
            progress.is_called_off.fetch_or(ui.button("Stop the export").clicked(), Ordering::Relaxed);
            return;
        }
        ui.horizontal(|ui| {
            let formats = [
                (Format::Csv, "CSV", "For spreadsheets"),
                (Format::Text, "Text", "For PedPy"),
                (Format::Sqlite, "SQLite", "For JuPedSim and PedPy"),
            ];
            buttons(ui, &mut self.exports.format, &formats);
            ui.add(
                egui::DragValue::new(&mut self.exports.fps)
                    .range(FRAME_RATES)
                    .speed(0.1)
                    .max_decimals(2)
                    .suffix(" fps"),
            );
        });
        if ui
            .button("Export trajectories")
            .on_hover_text(format!("Into {}, as for recordings", self.preferences.folder().display()))
            .clicked()
        {
            self.begin_export().unwrap_or_else(|error| self.notices.warn(&error));
        }
        let (span, whose) =
            (&self.show.playback.known.span, if self.comparison.reference.is_some() { "B's" } else { "the" });
        hint(ui, &format!("All of {whose} rewind: {} to {}", format_time(*span.start()), format_time(*span.end())));
    }
}
