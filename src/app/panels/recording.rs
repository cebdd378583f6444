//! The Recording drawer: the format, size and captions of videos, screenshots, and the folder that they go to.

use egui::{Button, DragValue, Ui};

use crate::{
    app::{
        actions::ActionQueue,
        commands::Command,
        file_dialog::FileDialog,
        preferences::Preferences,
        widgets::{hint, titled_radio_buttons},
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
        ui.add_enabled_ui(!is_recording, |ui| video_settings(ui, &mut preferences.video));
        ui.horizontal(|ui| {
            actions.button(ui, "Screenshot", Command::Screenshot);
            if ui.button("Folder…").clicked() {
                self.folder_dialog.open(|dialog| dialog.set_title("Where recordings go").pick_folder());
            }
        });
        hint(ui, &preferences.output_folder().display().to_string());
    }

    pub fn poll(&mut self, preferences: &mut Preferences) {
        if let Some(folder) = self.folder_dialog.take_chosen() {
            preferences.folder = Some(folder);
        }
    }
}

fn video_settings(ui: &mut Ui, video: &mut RecordingSettings) {
    let formats = [
        (Format::Mp4, "MP4", "H.264, for slides and the web"),
        (Format::Gif, "GIF", "Large files: keep it small and short"),
    ];
    titled_radio_buttons(ui, "Format", &mut video.format, &formats);
    let sizes =
        [([640, 360], "360p", ""), ([1280, 720], "720p", ""), ([1920, 1080], "1080p", ""), ([3840, 2160], "4K", "")];
    titled_radio_buttons(ui, "Size", &mut video.size, &sizes);
    ui.horizontal(|ui| {
        ui.add(DragValue::new(&mut video.size[0]).range(16..=3840)).on_hover_text("Width in pixels");
        ui.label("×");
        ui.add(DragValue::new(&mut video.size[1]).range(16..=3840)).on_hover_text("Height in pixels");
        ui.add(DragValue::new(&mut video.fps).range(1..=video.format.max_fps()).suffix(" fps"));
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
