//! The timeline and the status line.

use egui::{RichText, Ui};

use super::{
    App,
    widgets::{faint, grouped},
};
use crate::{
    render::{annotations::format_time, display::Coloring},
    sim::STEPS_PER_SECOND,
};

impl App {
    pub(super) fn timeline(&mut self, ui: &mut Ui) {
        let spans = self.shows().map(|show| show.playback.known.span.clone().into_inner());
        let (start, end) = spans.fold((0f64, 0f64), |(start, end), own| (start.max(own.0), end.max(own.1)));
        let span = start..=end;
        let mut seconds = self.clock.seeking.unwrap_or(self.seconds());
        ui.horizontal(|ui| {
            let label = ui.label(RichText::new("Rewind").small().color(faint(ui)));
            let end = ui.painter().layout_no_wrap(format_time(*span.end()), egui::TextStyle::Monospace.resolve(ui.style()), faint(ui));
            ui.spacing_mut().slider_width = (ui.available_width() - end.size().x - 8.0).max(10.0);
            let slider = egui::Slider::new(&mut seconds, span).show_value(false).smart_aim(false).clamping(egui::SliderClamping::Edits);
            let help = "Drag to go back. Playing on repeats the run exactly; changing a slider starts a new future from there.";
            let slider = ui.add(slider).labelled_by(label.id).on_hover_text(help);
            if slider.changed() || slider.is_pointer_button_down_on() {
                self.clock.seeking = Some(seconds);
            }
            ui.label(end);
        });
    }

    pub(super) fn status_line(&self, ui: &mut Ui) {
        let (playback, (rate, settled)) = (&self.show.playback, self.clock.rate());
        let mut figures = vec![format_time(self.seconds()), format!("{} people", grouped(playback.counts.present))];
        let near_collisions =
            if self.display.coloring == Coloring::Collisions { playback.counts.near_collisions } else { 0 };
        for (count, state) in [
            (playback.counts.waiting, "to come"),
            (playback.counts.arrived, "arrived"),
            (near_collisions, "near-collisions"),
        ] {
            figures.extend((count > 0).then(|| format!("{} {state}", grouped(count))));
        }
        let steps = rate * f64::from(STEPS_PER_SECOND);
        figures.push(match (self.has_ended(), self.clock.paused) {
            (true, _) if playback.counts.arrived == 0 => "nobody here yet".into(),
            (true, _) => "everyone has left".into(),
            (false, true) => "paused".into(),
            (false, false) => format!("{steps:.*} steps/s", usize::from(steps < 9.5)),
        });
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 18.0;
            for figure in figures {
                ui.label(RichText::new(figure).monospace());
            }
            let wanted = if self.clock.scale().is_finite() { self.clock.scale() } else { 1.0 };
            if let Some(take) = &self.take {
                let length = take.recording.frames as f64 / f64::from(take.recording.settings.fps);
                ui.colored_label(ui.visuals().error_fg_color, format!("recording {}", format_time(length)));
            } else if settled && !self.has_ended() && rate < 0.9 * wanted {
                ui.colored_label(ui.visuals().warn_fg_color, format!("falling behind: {rate:.2}× real time"));
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(RichText::new(&self.show.engine).small().color(faint(ui))).truncate());
            });
        });
    }
}
