//! The Recording drawer: the title, length, format, size and captions of videos, screenshots, and the folder that they go to.

use egui::{Button, DragValue, Ui};

use crate::{
    app::{
        actions::ActionQueue,
        commands::Command,
        file_dialog::{FileDialog, FileRequest},
        preferences::Preferences,
        widgets::{button, hint, titled_radio_buttons},
    },
    record::{Format, RecordingSettings},
    render::display::Caption,
};

#[derive(Default)]
pub(super) struct RecordingPanel {
    folder_dialog: FileDialog,
}

impl RecordingPanel {
    pub fn show(&mut self, ui: &mut Ui, preferences: &mut Preferences, is_recording: bool, actions: &mut ActionQueue) {
        ui.add_enabled_ui(!is_recording, |ui| {
            title_and_length(ui, preferences);
            video_settings(ui, &mut preferences.video);
        });
        ui.horizontal(|ui| {
            actions.button(ui, "Screenshot", Command::Screenshot);
            if button(ui, "Folder…", "Choose where videos, reports and tables are saved") {
                self.folder_dialog.open(
                    "Where recordings and reports go",
                    FileRequest::Folder,
                    &preferences.output_folder(),
                );
            }
        });
        hint(ui, &preferences.output_folder().display().to_string());
    }

    pub fn poll(&mut self, context: &egui::Context, preferences: &mut Preferences) {
        if let Some(folder) = self.folder_dialog.poll(context) {
            preferences.folder = Some(folder);
        }
    }
}

fn title_and_length(ui: &mut Ui, preferences: &mut Preferences) {
    /// In seconds.
    const USUAL_LENGTH: f64 = 20.0;
    ui.horizontal(|ui| {
        let label = ui.label("Title");
        let field = egui::TextEdit::singleline(&mut preferences.video.title).hint_text("none").char_limit(120);
        ui.add(field).labelled_by(label.id).on_hover_text("Written over videos and screenshots");
    });
    ui.horizontal(|ui| {
        let mut has_length = preferences.video_length.is_some();
        let checkbox =
            ui.checkbox(&mut has_length, "Stop after").on_hover_text("Without it, a video goes on until you stop it");
        if checkbox.changed() {
            preferences.video_length = has_length.then_some(USUAL_LENGTH);
        }
        if let Some(seconds) = &mut preferences.video_length {
            let field = DragValue::new(seconds).range(0.1..=3600.0).max_decimals(1).suffix(" s");
            ui.add(field).labelled_by(checkbox.id).on_hover_text("The length of the video");
        }
    });
}

fn video_settings(ui: &mut Ui, video: &mut RecordingSettings) {
    let formats = [
        (Format::Mp4, "MP4", "H.264, for slides and the web"),
        (Format::Gif, "GIF", "Large files: keep it small and short"),
    ];
    titled_radio_buttons(ui, "Format", &mut video.format, &formats);
    let sizes = [
        ([640, 360], "360p", "For mail"),
        ([1280, 720], "720p", "For the web"),
        ([1920, 1080], "1080p", "For slides"),
        ([3840, 2160], "4K", "For large screens"),
    ];
    titled_radio_buttons(ui, "Size", &mut video.size, &sizes);
    ui.horizontal(|ui| {
        ui.add(DragValue::new(&mut video.size[0]).range(16..=3840)).on_hover_text("Width in pixels");
        ui.label("×");
        ui.add(DragValue::new(&mut video.size[1]).range(16..=3840)).on_hover_text("Height in pixels");
        ui.add(DragValue::new(&mut video.fps).range(1..=video.format.max_fps()).suffix(" fps"))
            .on_hover_text("Frames a second");
    });
    let captions = [
        (Caption::Clock, "Clock"),
        (Caption::Legend, "Legend"),
        (Caption::Scale, "Scale"),
        (Caption::Weights, "α β γ"),
        (Caption::Plots, "Plots"),
    ];
    ui.horizontal_wrapped(|ui| {
        for (caption, label) in captions {
            let is_on = video.captions.contains(&caption);
            if ui.add(Button::new(label).selected(is_on)).on_hover_text("Burn this into the picture").clicked() {
                if is_on {
                    video.captions.retain(|other| *other != caption);
                } else {
                    video.captions.push(caption);
                }
            }
        }
    });
}
