//! The figures of the runs so far, to the right of the viewport.

use egui::{RichText, Ui};

use crate::{
    app::widgets::{faint_color, hint, with_commas},
    measure::{Metric, rounded},
    render::{
        annotations::{color, format_time},
        display::GroundOverlay,
    },
    viewer::{MAX_MEASURED_SLOTS, RunPair, ViewedRun, plots::SIDES},
};

fn format_value(figure: &Metric) -> String {
    match figure.value {
        None => "–".into(),
        Some(count) if figure.unit.is_empty() => with_commas(count as u64),
        Some(value) => rounded(value, value),
    }
}

pub(in crate::app) fn show(ui: &mut Ui, runs: &RunPair, ground: &mut GroundOverlay) {
    let Some(log) = &runs.main.playback.log else {
        let most = with_commas(MAX_MEASURED_SLOTS as u64);
        return hint(
            ui,
            &format!("Here the CPU measures up to {most} people. `elbowroom run --summary` measures any number."),
        );
    };
    if log.began > 0 {
        let began = format_time(crate::sim::seconds(log.began));
        hint(ui, &format!("Since the edit at {began}. Restart to measure a whole run."));
    }
    table(ui, &runs.iter().map(ViewedRun::figures).collect::<Vec<_>>());
    let mut shows_service = *ground == GroundOverlay::Service;
    if ui.checkbox(&mut shows_service, "Level of service and hot spots").changed() {
        *ground = if shows_service { GroundOverlay::Service } else { GroundOverlay::Plain };
    }
    if runs.main.world.measures.is_empty() {
        hint(ui, "Edit the plan to draw a counting Line or an Area.");
    }
    if runs.is_comparing() {
        hint(ui, "This is one seed. `elbowroom sweep` tells a difference from noise.");
    }
}

/// One row for each headline figure, and one column for each run.
fn table(ui: &mut Ui, runs: &[Vec<Metric>]) {
    let mut seen = std::collections::HashSet::new();
    let rows = runs.iter().rev().flatten().filter(|figure| figure.is_headline() && seen.insert(&figure.path));
    let mut row = |title: RichText, cells: Vec<RichText>| {
        let size = egui::vec2(ui.available_width(), 15.0);
        ui.allocate_ui_with_layout(size, egui::Layout::right_to_left(egui::Align::Center), |ui| {
            for cell in cells.into_iter().rev() {
                let layout = egui::Layout::right_to_left(egui::Align::Center);
                ui.allocate_ui_with_layout(egui::vec2(46.0, size.y), layout, |ui| {
                    ui.set_min_width(46.0);
                    ui.label(cell.size(13.0));
                });
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(title.size(12.0).color(faint_color(ui))).truncate())
            });
        });
    };
    if runs.len() > 1 {
        row(RichText::default(), SIDES.map(|(letter, tint)| RichText::new(letter).color(color(tint))).into());
    }
    for figure in rows {
        let cells = runs
            .iter()
            .map(|run| run.iter().find(|own| own.path == figure.path).map(format_value).unwrap_or_default().into());
        let unit = if figure.unit.is_empty() { String::new() } else { format!(", {}", figure.unit) };
        row(format!("{}{unit}", figure.label).into(), cells.collect());
    }
}
