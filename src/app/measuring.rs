//! The figures of the run so far, beside the view.

use egui::{RichText, Ui};

use super::{
    App,
    widgets::{faint, grouped, hint},
};
use crate::{
    measure::{Figure, rounded},
    render::{
        annotations::{color, format_time},
        display::GroundOverlay,
    },
    show::{MOST_MEASURED, Show, plots::SIDES},
};

fn shown(figure: &Figure) -> String {
    match figure.value {
        None => "–".into(),
        Some(count) if figure.unit.is_empty() => grouped(count as u64),
        Some(value) => rounded(value, value),
    }
}

impl App {
    pub(super) fn figures_panel(&mut self, ui: &mut Ui) {
        let Some(log) = &self.show.playback.log else {
            return hint(
                ui,
                &format!(
                    "Here the CPU measures up to {} people. `elbowroom run --summary` measures any number.",
                    grouped(MOST_MEASURED as u64)
                ),
            );
        };
        if log.began > 0 {
            hint(
                ui,
                &format!(
                    "Since the edit at {}. Restart to measure a whole run.",
                    format_time(crate::sim::seconds(log.began))
                ),
            );
        }
        table(ui, &self.shows().map(Show::figures).collect::<Vec<_>>());
        let mut is_mapped = self.display.ground == GroundOverlay::Service;
        if ui.checkbox(&mut is_mapped, "Level of service and hot spots").changed() {
            self.display.ground = if is_mapped { GroundOverlay::Service } else { GroundOverlay::Plain };
        }
        if self.show.world.measures.is_empty() {
            hint(ui, "Edit the plan to draw a counting Line or an Area.");
        }
        if self.comparison.reference.is_some() {
            hint(ui, "This is one seed. `elbowroom sweep` tells a difference from noise.");
        }
        ui.separator();
        self.export_settings(ui);
    }
}

/// The figures of one run, or of A and B.
fn table(ui: &mut Ui, runs: &[Vec<Figure>]) {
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
                ui.add(egui::Label::new(title.size(12.0).color(faint(ui))).truncate())
            });
        });
    };
    if runs.len() > 1 {
        row(RichText::default(), SIDES.map(|(letter, tint)| RichText::new(letter).color(color(tint))).into());
    }
    for figure in rows {
        let cells =
            runs.iter().map(|run| run.iter().find(|own| own.path == figure.path).map(shown).unwrap_or_default().into());
        let unit = if figure.unit.is_empty() { String::new() } else { format!(", {}", figure.unit) };
        row(format!("{}{unit}", figure.label).into(), cells.collect());
    }
}
