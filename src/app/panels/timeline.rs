//! The Rewind slider under the viewport.

use egui::{RichText, Ui};

use crate::{
    app::{clock::PlaybackClock, widgets::faint_color},
    render::annotations::format_time,
    viewer::RunPair,
};

const HELP: &str =
    "Drag to go back. Playing on repeats the run exactly; changing a slider starts a new future from there.";

pub(in crate::app) fn show(ui: &mut Ui, runs: &RunPair, clock: &mut PlaybackClock) {
    let spans = || runs.iter().map(|run| &run.playback.status.span);
    let start = spans().map(|span| *span.start()).fold(0.0, f64::max);
    let end = spans().map(|span| *span.end()).fold(0.0, f64::max);
    let mut seconds = clock.seek_target().unwrap_or(runs.seconds());
    ui.horizontal(|ui| {
        let label = ui.label(RichText::new("Rewind").small().color(faint_color(ui)));
        let font = egui::TextStyle::Monospace.resolve(ui.style());
        let end_label = ui.painter().layout_no_wrap(format_time(end), font, faint_color(ui));
        ui.spacing_mut().slider_width = (ui.available_width() - end_label.size().x - 8.0).max(10.0);
        let slider = egui::Slider::new(&mut seconds, start..=end)
            .show_value(false)
            .smart_aim(false)
            .clamping(egui::SliderClamping::Edits);
        let slider = ui.add(slider).labelled_by(label.id).on_hover_text(HELP);
        if slider.changed() || slider.is_pointer_button_down_on() {
            clock.seek_to(seconds);
        }
        ui.label(end_label);
    });
}
