//! Exports trajectories from the window. A copy of the run replays the rewind history, so the file holds what was seen.

use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering},
    },
    thread::JoinHandle,
    time::{Duration, Instant},
};

use egui::Ui;

use super::{
    notices::Notices,
    widgets::{button, hint, radio_buttons},
};
use crate::{
    Error,
    measure::export::{FRAME_RATES, TrajectoryExport, TrajectoryFormat},
    record::next_free_file,
    render::annotations::format_time,
    sim::{Timeline, seconds},
    viewer::{RunPair, ViewedRun},
};

struct Job {
    timeline: Timeline,
    export: TrajectoryExport,
    last_step: u32,
    /// Set if the CPU has had to take over, after which the file departs from what was seen.
    notice: Option<String>,
    progress: Arc<Progress>,
}

/// Shared between the job and the panel.
#[derive(Default)]
struct Progress {
    steps: AtomicU32,
    is_cancelled: AtomicBool,
}

impl Job {
    /// Works for about a frame's time. Once the file is complete, returns the message for the user.
    fn work(&mut self) -> Result<Option<String>, Error> {
        const TIME_SLICE: Duration = Duration::from_millis(15);
        let began = Instant::now();
        while began.elapsed() < TIME_SLICE {
            if let Err(cause) = self.timeline.simulation.check() {
                self.fall_back(&cause)?;
            }
            self.advance()?;
            self.progress.steps.store(self.timeline.simulation.steps(), Ordering::Relaxed);
            if self.export.next_step() > self.last_step || self.progress.is_cancelled.load(Ordering::Relaxed) {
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

    /// Takes some steps, or writes a frame. It never waits for the GPU. Frames are written from checkpoints, so that
    /// the CPU can continue from the last one if the GPU fails.
    fn advance(&mut self) -> Result<(), Error> {
        const STEPS_AT_A_TIME: u32 = 10;
        if self.timeline.simulation.steps() < self.export.next_step() {
            self.timeline.head_without_waiting(self.export.next_step(), STEPS_AT_A_TIME);
        } else if self.timeline.simulation.take_checkpoint(false) == Ok(true) {
            self.export.write_due_frames(&self.timeline.simulation)?;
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

/// Where a job runs. Only the window's thread may submit to the GPU, so a GPU job does a slice in each frame.
enum Worker {
    EachFrame(Box<Job>),
    Thread(JoinHandle<Result<Option<String>, Error>>),
}

struct RunningExport {
    worker: Worker,
    progress: Arc<Progress>,
}

pub(super) struct Exports {
    format: TrajectoryFormat,
    fps: f64,
    running: Option<RunningExport>,
}

impl Default for Exports {
    fn default() -> Self {
        Self { format: TrajectoryFormat::default(), fps: crate::sim::STEPS_PER_SECOND.into(), running: None }
    }
}

impl Exports {
    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Works on the export, and reports when it has ended.
    pub fn poll(&mut self, notices: &mut Notices) {
        match self.work() {
            Ok(Some(message)) => notices.inform(message),
            Ok(None) => {}
            Err(error) => notices.warn(&error),
        }
    }

    fn work(&mut self) -> Result<Option<String>, Error> {
        let Some(RunningExport { worker, progress }) = self.running.take() else { return Ok(None) };
        let (message, worker) = match worker {
            Worker::EachFrame(mut job) => (job.work()?, Worker::EachFrame(job)),
            Worker::Thread(thread) if !thread.is_finished() => (None, Worker::Thread(thread)),
            Worker::Thread(thread) => {
                return thread.join().unwrap_or_else(|_| Err(Error::Machine("the export stopped unexpectedly".into())));
            }
        };
        self.running = message.is_none().then_some(RunningExport { worker, progress });
        Ok(message)
    }

    /// Ends the export early, and leaves the file with the frames so far.
    pub fn stop(&mut self) {
        if let Some(RunningExport { worker: Worker::Thread(thread), progress }) = self.running.take() {
            progress.is_cancelled.store(true, Ordering::Relaxed);
            _ = thread.join();
        }
    }

    fn start(&mut self, run: &mut ViewedRun, folder: &Path, name: &str) -> Result<(), Error> {
        let mut timeline = run.fork()?;
        let progress = Arc::<Progress>::default();
        timeline.head_for(timeline.earliest(), 0);
        let file = next_free_file(folder, name, self.format.extension())?;
        let mut job = Job {
            export: TrajectoryExport::begin(file, self.format, self.fps, &timeline.simulation)?,
            last_step: timeline.furthest,
            notice: None,
            timeline,
            progress: progress.clone(),
        };
        let worker = match job.timeline.simulation.on_gpu() {
            Some(_) => Worker::EachFrame(job.into()),
            None => Worker::Thread(std::thread::spawn(move || {
                std::iter::repeat_with(|| job.work()).find(|message| *message != Ok(None)).unwrap_or(Ok(None))
            })),
        };
        self.running = Some(RunningExport { worker, progress });
        Ok(())
    }

    /// The settings and the button, or the progress. The main run is exported into `folder`, as `name`.
    pub fn show(&mut self, ui: &mut Ui, runs: &mut RunPair, folder: &Path, name: &str, notices: &mut Notices) {
        if let Some(RunningExport { progress, .. }) = &self.running {
            ui.label(format!("Exporting: {}", format_time(seconds(progress.steps.load(Ordering::Relaxed)))));
            progress
                .is_cancelled
                .fetch_or(button(ui, "Stop the export", "The file keeps the frames so far"), Ordering::Relaxed);
            return;
        }
        ui.horizontal(|ui| {
            let formats = [
                (TrajectoryFormat::Csv, "CSV", "For spreadsheets"),
                (TrajectoryFormat::Text, "Text", "For PedPy"),
                (TrajectoryFormat::Sqlite, "SQLite", "For JuPedSim and PedPy"),
            ];
            radio_buttons(ui, &mut self.format, &formats);
            ui.add(egui::DragValue::new(&mut self.fps).range(FRAME_RATES).speed(0.1).max_decimals(2).suffix(" fps"))
                .on_hover_text("Positions for each second");
        });
        let help = format!("Into {}, as for recordings", folder.display());
        if ui.button("Export trajectories").on_hover_text(help).clicked() {
            notices.warn_on_error(self.start(&mut runs.main, folder, name));
        }
        let span = &runs.main.playback.status.span;
        let whose = if runs.is_comparing() { "B's" } else { "The" };
        hint(ui, &format!("{whose} run from {} to {}", format_time(*span.start()), format_time(*span.end())));
    }
}
