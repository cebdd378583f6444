//! The status line: the head counts, who is stuck, the speed and what computes the steps.

use egui::{RichText, Ui};

use crate::{
    app::{
        clock::PlaybackClock,
        widgets::{faint_color, with_commas},
    },
    measure::wording::people,
    render::{annotations::format_time, display::Coloring},
    sim::{Obstruction, STEPS_PER_SECOND},
    viewer::RunPair,
};

/// `recorded_seconds` is the length of the video that is being recorded, if one is.
pub(in crate::app) fn show(
    ui: &mut Ui,
    runs: &RunPair,
    clock: &PlaybackClock,
    coloring: Coloring,
    recorded_seconds: Option<f64>,
) {
    let counts = &runs.main.playback.counts;
    let achieved = clock.achieved_speed();
    let mut figures = vec![people(counts.present)];
    let near_collisions = if coloring == Coloring::Collisions { counts.near_collisions } else { 0 };
    for (count, label) in
        [(counts.waiting, "to come"), (counts.arrived, "arrived"), (near_collisions, "near-collisions")]
    {
        if count > 0 {
            figures.push(format!("{} {label}", with_commas(count)));
        }
    }
    figures.push(if runs.has_ended() {
        if counts.arrived == 0 { "nobody here yet" } else { "everyone has left" }.into()
    } else if runs.is_at_standstill() {
        "nobody else can leave".into()
    } else if clock.is_paused() {
        "paused".into()
    } else {
        let steps_per_second = achieved.factor * f64::from(STEPS_PER_SECOND);
        let decimals = usize::from(steps_per_second < 9.5);
        format!("{steps_per_second:.decimals$} steps/s")
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 18.0;
        for figure in figures {
            ui.label(RichText::new(figure).monospace());
        }
        for (obstruction, words) in [(Obstruction::NoWay, "with no way"), (Obstruction::HeldUp, "held up")] {
            if let count @ 1.. = runs.main.playback.census.count(obstruction) {
                let text = RichText::new(format!("{} {words}", with_commas(count))).monospace();
                ui.label(text.color(ui.visuals().error_fg_color)).on_hover_text("They are ringed on the plan");
            }
        }
        let wanted_speed = if clock.speed().is_finite() { clock.speed() } else { 1.0 };
        if let Some(seconds) = recorded_seconds {
            ui.colored_label(ui.visuals().error_fg_color, format!("recording {}", format_time(seconds)));
        } else if achieved.is_reliable
            && !runs.has_ended()
            && !runs.is_at_standstill()
            && achieved.factor < 0.9 * wanted_speed
        {
            ui.colored_label(ui.visuals().warn_fg_color, format!("falling behind: {:.2}× real time", achieved.factor));
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.add(egui::Label::new(RichText::new(&runs.main.engine_label).small().color(faint_color(ui))).truncate());
        });
    });
}
