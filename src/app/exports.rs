//! Exports trajectories and animations from the window. A copy of the run replays the rewind history, so the file holds what was seen.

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
    widgets::{button, hint, radio_buttons, titled_radio_buttons},
};
use crate::{
    Error,
    animation::{ExportFormat, ExportSettings, Figures},
    measure::export::{FRAME_RATES, TrajectoryExport, TrajectoryFormat},
    record::next_free_file,
    render::annotations::format_time,
    scene::Scene,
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
    /// Works for about a frame's time. Says whether all frames have been added.
    fn work(&mut self) -> Result<bool, Error> {
        const TIME_SLICE: Duration = Duration::from_millis(15);
        let began = Instant::now();
        while began.elapsed() < TIME_SLICE {
            if let Err(cause) = self.timeline.simulation.check() {
                self.fall_back(&cause)?;
            }
            self.advance()?;
            self.progress.steps.store(self.timeline.simulation.steps(), Ordering::Relaxed);
            if self.export.next_step() > self.last_step || self.progress.is_cancelled.load(Ordering::Relaxed) {
                return Ok(true);
            }
        }
        Ok(false)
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

/// Completes the file, which takes a while for an animation. Returns the message for the user.
fn finish(mut export: TrajectoryExport, notice: Option<String>) -> Result<String, Error> {
    let note = export.finish()?.map_or(String::new(), |note| format!("; {note}"));
    let saved = format!("Saved {} frames in {}{note}", export.frames, export.path.display());
    notice.map_or(Ok(saved.clone()), |notice| {
        Err(Error::Machine(format!("{saved}, not quite as they were seen: {notice}")))
    })
}

/// Where a job runs. Only the window's thread may submit to the GPU, so a GPU job does a slice in each frame.
enum Worker {
    EachFrame(Box<Job>),
    Thread(JoinHandle<Result<String, Error>>),
}

struct RunningExport {
    worker: Worker,
    progress: Arc<Progress>,
}

/// What an export takes from the rest of the window.
pub(super) struct ExportContext<'app> {
    pub folder: &'app Path,
    pub name: &'app str,
    /// The document's, for its cameras and shots.
    pub scene: &'app Scene,
    /// In metres.
    pub wall_height: f32,
}

pub(super) struct Exports {
    settings: ExportSettings,
    running: Option<RunningExport>,
}

impl Default for Exports {
    fn default() -> Self {
        let format = ExportFormat::Trajectories(TrajectoryFormat::default());
        Self {
            settings: ExportSettings { format, fps: crate::sim::STEPS_PER_SECOND.into(), figures: Figures::Auto },
            running: None,
        }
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
        let worker = match worker {
            Worker::EachFrame(mut job) => match job.work()? {
                false => Worker::EachFrame(job),
                true => {
                    let Job { export, notice, .. } = *job;
                    Worker::Thread(std::thread::spawn(move || finish(export, notice)))
                }
            },
            Worker::Thread(thread) if thread.is_finished() => {
                let message =
                    thread.join().unwrap_or_else(|_| Err(Error::Machine("the export stopped unexpectedly".into())));
                return message.map(Some);
            }
            working => working,
        };
        self.running = Some(RunningExport { worker, progress });
        Ok(None)
    }

    /// Ends the export early, and leaves the file with the frames so far.
    pub fn stop(&mut self) {
        if let Some(RunningExport { worker: Worker::Thread(thread), progress }) = self.running.take() {
            progress.is_cancelled.store(true, Ordering::Relaxed);
            _ = thread.join();
        }
    }

    fn start(
        &mut self,
        run: &mut ViewedRun,
        ExportContext { folder, name, scene, wall_height }: ExportContext,
    ) -> Result<(), Error> {
        let mut timeline = run.fork()?;
        let progress = Arc::<Progress>::default();
        timeline.head_for(timeline.earliest(), 0);
        let file = next_free_file(folder, name, self.settings.format.extension())?;
        let mut job = Job {
            export: self.settings.begin(file, &timeline.simulation, scene, wall_height)?,
            last_step: timeline.furthest,
            notice: None,
            timeline,
            progress: progress.clone(),
        };
        let worker = match job.timeline.simulation.on_gpu() {
            Some(_) => Worker::EachFrame(job.into()),
            None => Worker::Thread(std::thread::spawn(move || {
                while !job.work()? {}
                finish(job.export, job.notice)
            })),
        };
        self.running = Some(RunningExport { worker, progress });
        Ok(())
    }

    /// The settings and the button, or the progress. It is the main run that is exported.
    pub fn show(&mut self, ui: &mut Ui, runs: &mut RunPair, context: ExportContext, notices: &mut Notices) {
        if let Some(RunningExport { progress, .. }) = &self.running {
            ui.label(format!("Exporting: {}", format_time(seconds(progress.steps.load(Ordering::Relaxed)))));
            progress
                .is_cancelled
                .fetch_or(button(ui, "Stop the export", "The file keeps the frames so far"), Ordering::Relaxed);
            return;
        }
        let ExportSettings { format, fps, figures } = &mut self.settings;
        ui.horizontal_wrapped(|ui| {
            let formats = [
                (ExportFormat::Trajectories(TrajectoryFormat::Csv), "CSV", "For spreadsheets"),
                (ExportFormat::Trajectories(TrajectoryFormat::Text), "Text", "For PedPy"),
                (ExportFormat::Trajectories(TrajectoryFormat::Sqlite), "SQLite", "For JuPedSim and PedPy"),
                (ExportFormat::Usd, "USD", "An animation for Blender, Houdini, Maya and Unreal"),
                (ExportFormat::Gltf, "glTF", "An animation of a small crowd, for Blender and the web"),
            ];
            radio_buttons(ui, format, &formats);
            ui.add(egui::DragValue::new(fps).range(FRAME_RATES).speed(0.1).max_decimals(2).suffix(" fps"))
                .on_hover_text("Positions for each second");
        });
        let is_animation = !matches!(format, ExportFormat::Trajectories(_));
        if is_animation {
            let choices = [
                (Figures::Auto, "Auto", "Skinned for a few hundred people, and else points"),
                (Figures::Skinned, "Skinned", "Each has a skeleton, for your own characters"),
                (Figures::Points, "Points", "Instances of a few figures, for large crowds"),
            ];
            titled_radio_buttons(ui, "People", figures, &choices);
        }
        let help = format!("Into {}, as for recordings", context.folder.display());
        if ui
            .button(if is_animation { "Export animation" } else { "Export trajectories" })
            .on_hover_text(help)
            .clicked()
        {
            notices.warn_on_error(self.start(&mut runs.main, context));
        }
        let span = &runs.main.playback.status.span;
        let whose = if runs.is_comparing() { "B's" } else { "The" };
        hint(ui, &format!("{whose} run from {} to {}", format_time(*span.start()), format_time(*span.end())));
    }
}
