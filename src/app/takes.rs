//! Recording from the window. While a take runs it sets the pace: each frame of video is one fixed stretch of simulated time.

use std::time::{Duration, Instant};

use egui::{Button, RichText, Ui};

use super::{
    App, Command,
    widgets::{choice, faint},
};
use crate::{
    Error,
    record::{Format, Recorder, RecordingSettings, next_free_file},
    render::display::Caption,
};

/// What "Max" stands for in a video.
const FASTEST: f64 = 30.0;

pub(super) struct Take {
    pub recording: Recorder,
    /// The simulated time of the next frame.
    pub next: f64,
    /// The wall time before which it is not taken, so that a fast machine still plays at the chosen speed.
    due: Instant,
}

impl App {
    fn begin(&self, settings: RecordingSettings) -> Result<Recorder, Error> {
        let format = settings.format;
        Recorder::start(&self.show.gpu, settings, || {
            next_free_file(&self.preferences.folder(), &self.show.world.name, format.extension())
        })
    }

    pub(super) fn start_or_stop_take(&mut self) -> Result<(), Error> {
        if self.take.is_some() {
            self.stop_take();
        } else {
            self.take = Some(Take {
                recording: self.begin(self.preferences.video.clone())?,
                next: self.seconds(),
                due: Instant::now(),
            });
            self.clock.paused = false;
        }
        Ok(())
    }

    pub(super) fn stop_take(&mut self) {
        if let Some(Take { mut recording, .. }) = self.take.take() {
            recording.close();
            self.finishing.push(recording);
        }
    }

    pub(super) fn screenshot(&mut self) -> Result<(), Error> {
        let mut recording = self.begin(RecordingSettings { format: Format::Png, ..self.preferences.video.clone() })?;
        recording.add(&mut self.bill())?;
        recording.close();
        self.finishing.push(recording);
        Ok(())
    }

    /// Moves on towards the take's next frame, and adds it once it is there.
    pub(super) fn advance_take(&mut self) -> Result<(), Error> {
        let Some(mut take) = self.take.take_if(|take| take.recording.has_room() && take.due <= Instant::now()) else {
            return Ok(());
        };
        let moved_on = self.move_on(&mut take);
        self.take = Some(take);
        moved_on?;
        if self.has_ended() {
            self.stop_take();
        }
        Ok(())
    }

    fn move_on(&mut self, take: &mut Take) -> Result<(), Error> {
        if self.bill().head_for(take.next, f64::INFINITY)? {
            take.recording.add(&mut self.bill())?;
            let frame = Duration::from_secs(1) / take.recording.settings.fps;
            take.next += self.clock.scale().min(FASTEST) / f64::from(take.recording.settings.fps);
            take.due = (take.due + frame).max(Instant::now() - frame);
        }
        Ok(())
    }

    pub(super) fn collect_finished_recordings(&mut self) {
        for mut recording in self.finishing.extract_if(.., |recording| recording.is_done()).collect::<Vec<_>>() {
            match recording.finish() {
                Ok(()) => self.notices.inform(format!("Saved {}", recording.path.display())),
                Err(error) => self.notices.warn(&error),
            }
        }
    }

    pub(super) fn recording_settings(&mut self, ui: &mut Ui) {
        let (video, idle) = (&mut self.preferences.video, self.take.is_none());
        ui.add_enabled_ui(idle, |ui| {
            let formats = [
                (Format::Mp4, "MP4", "H.264, for slides and the web"),
                (Format::Gif, "GIF", "Large files: keep it small and short"),
            ];
            choice(ui, "Format", &mut video.format, &formats);
            let sizes = [
                ([640, 360], "360p", ""),
                ([1280, 720], "720p", ""),
                ([1920, 1080], "1080p", ""),
                ([3840, 2160], "4K", ""),
            ];
            choice(ui, "Size", &mut video.size, &sizes);
            ui.horizontal(|ui| {
                ui.add(egui::DragValue::new(&mut video.size[0]).range(16..=3840)).on_hover_text("Width in pixels");
                ui.label("×");
                ui.add(egui::DragValue::new(&mut video.size[1]).range(16..=3840)).on_hover_text("Height in pixels");
                ui.add(egui::DragValue::new(&mut video.fps).range(1..=video.format.max_fps()).suffix(" fps"));
            });
            ui.horizontal_wrapped(|ui| {
                for (caption, name) in [
                    (Caption::Clock, "Clock"),
                    (Caption::Legend, "Legend"),
                    (Caption::Scale, "Scale"),
                    (Caption::Weights, "α β γ"),
                    (Caption::Plots, "Plots"),
                ] {
                    let burnt_in = video.captions.contains(&caption);
                    if ui
                        .add(Button::new(name).selected(burnt_in))
                        .on_hover_text("Burn this into the picture")
                        .clicked()
                    {
                        video.captions.retain(|other| *other != caption);
                        video.captions.extend((!burnt_in).then_some(caption));
                    }
                }
            });
        });
        ui.horizontal(|ui| {
            self.command_button(ui, "Screenshot", Command::Screenshot);
            if ui.button("Folder…").clicked() {
                self.folder_dialog.open(|dialog| dialog.set_title("Where recordings go").pick_folder());
            }
        });
        ui.label(RichText::new(self.preferences.folder().display().to_string()).small().color(faint(ui)));
    }
}
