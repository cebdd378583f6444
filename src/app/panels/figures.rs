//! The figures of the designs on screen, to the right of the viewport. They are true of those, or are marked as out of date.

use std::path::Path;

use egui::{Button, RichText, Ui};

use crate::{
    app::{
        notices::Notices,
        reports,
        whole_runs::{SEEDS, SeedComparison, WholeRuns},
        widgets::{button, faint_color, hint, with_commas},
    },
    measure::{Curve, Metric, as_csv, for_spreadsheets},
    render::{
        annotations::{color, format_time},
        display::GroundOverlay,
    },
    study::{ResultsTable, verdict},
    viewer::{MAX_MEASURED_SLOTS, RunPair, ViewedRun, plots::SIDES},
};

/// What the figures and the plots show.
pub(in crate::app) struct ShownFigures {
    /// What they are of; or why they do not hold.
    pub basis: Result<String, String>,
    /// For one run, or for A and B.
    pub figures: Vec<Vec<Metric>>,
    pub curves: Vec<Vec<Curve>>,
}

/// How the document stands to the main run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::app) enum DocumentState {
    Running,
    BeingPrepared,
    Faulty,
}

impl ShownFigures {
    pub fn of(runs: &RunPair, whole_runs: &WholeRuns, document: DocumentState) -> Self {
        let live = |basis| Self {
            basis,
            figures: runs.iter().map(ViewedRun::figures).collect(),
            curves: runs.iter().map(ViewedRun::curves).collect(),
        };
        match (document, whole_runs.results()) {
            (DocumentState::Faulty, _) => live(Err("Out of date: the plan has a fault, so it cannot be run.".into())),
            (DocumentState::BeingPrepared, _) => live(Err("Out of date: preparing your change…".into())),
            _ if runs.iter().all(ViewedRun::is_of_latest_design) => {
                live(Ok(if runs.has_ended() { "The whole run" } else { "The run so far" }.into()))
            }
            (_, None) => {
                let so_far = format_time(whole_runs.seconds_so_far());
                live(Err(format!("Out of date: running the changed design from its start… {so_far}")))
            }
            (_, Some(Err(error))) => live(Err(format!("Out of date: the changed design could not be run, as {error}"))),
            (_, Some(Ok(results))) => {
                let cut_short = results.iter().filter(|run| run.counts.emptied_at.is_none()).map(|run| run.seconds);
                let until = cut_short.reduce(f64::max).map_or("its end".into(), format_time);
                Self {
                    basis: Ok(format!("The changed design, run again from its start to {until}")),
                    figures: results.iter().map(|run| run.figures.clone()).collect(),
                    curves: results.iter().map(|run| run.curves.clone()).collect(),
                }
            }
        }
    }

    /// Dims what follows, if it is out of date.
    pub fn dim(&self, ui: &mut Ui) {
        if self.basis.is_err() {
            ui.multiply_opacity(0.3);
        }
    }

    /// With the means over seeds, if those are there.
    fn as_table(&self, whole_runs: &WholeRuns, separator: &str) -> String {
        let headings = if self.figures.len() > 1 { ["A", "B"] } else { ["value"; 2] };
        let mut columns: Vec<_> = headings.into_iter().map(String::from).zip(self.figures.clone()).collect();
        if let SeedComparison::Done(table) = whole_runs.seed_comparison() {
            for (case, side) in headings.into_iter().enumerate() {
                let titles = [format!("{side}, mean of {SEEDS} seeds"), format!("{side}, 95% margin")];
                columns.extend(titles.into_iter().zip(table.means_and_margins(case)));
            }
        }
        as_csv(&columns, separator)
    }
}

pub(in crate::app) struct FiguresPanel<'app> {
    pub shown: &'app ShownFigures,
    pub runs: &'app RunPair,
    pub whole_runs: &'app mut WholeRuns,
    pub ground: &'app mut GroundOverlay,
    pub shows_plots: &'app mut bool,
    /// Where a table is saved, and what it is named after.
    pub folder: &'app Path,
    pub name: &'app str,
    pub notices: &'app mut Notices,
}

impl FiguresPanel<'_> {
    pub fn show(mut self, ui: &mut Ui) {
        if self.runs.main.playback.log.is_none() {
            let most = with_commas(MAX_MEASURED_SLOTS as u64);
            return hint(ui, &format!("Here the CPU measures up to {most} people. Report measures any number."));
        }
        match &self.shown.basis {
            Ok(basis) => hint(ui, basis),
            Err(reason) => _ = ui.label(RichText::new(reason).small().color(ui.visuals().warn_fg_color)),
        }
        if self.runs.is_comparing() {
            self.over_seeds(ui);
        }
        ui.scope(|ui| {
            self.shown.dim(ui);
            table(ui, &self.shown.figures);
        });
        ui.add_enabled_ui(self.shown.basis.is_ok(), |ui| ui.horizontal(|ui| self.table_buttons(ui)));
        let mut shows_service = *self.ground == GroundOverlay::Service;
        let service = ui.checkbox(&mut shows_service, "Level of service and hot spots");
        if service.on_hover_text("Colour the ground by how crowded it has been, and number the worst places").changed()
        {
            *self.ground = if shows_service { GroundOverlay::Service } else { GroundOverlay::Plain };
        }
        ui.checkbox(self.shows_plots, "Plots").on_hover_text("Show the curves over time under the plan");
        if self.runs.main.world.measures.is_empty() {
            hint(ui, "Each door counts who passes. To count elsewhere, edit the plan and draw a Counter.");
        }
    }

    fn table_buttons(&mut self, ui: &mut Ui) {
        if button(ui, "Copy", "Copy the figures, to paste them into a spreadsheet") {
            ui.ctx().copy_text(self.shown.as_table(self.whole_runs, "\t"));
            self.notices.inform("Copied the figures");
        }
        if button(ui, "Save as CSV", &format!("Save the figures in {}", self.folder.display())) {
            let text = for_spreadsheets(self.shown.as_table(self.whole_runs, ","));
            reports::save(self.folder, &format!("{} figures", self.name), "csv", &text, self.notices);
        }
    }

    fn over_seeds(&mut self, ui: &mut Ui) {
        match self.whole_runs.seed_comparison() {
            SeedComparison::Done(table) => return differences(ui, table),
            SeedComparison::Running(done) => {
                let bar = egui::ProgressBar::new(done as f32 / (2 * SEEDS) as f32).desired_width(190.0);
                ui.horizontal(|ui| {
                    ui.add(bar.text(format!("Run {} of {}", (done + 1).min(2 * SEEDS), 2 * SEEDS)));
                    if button(ui, "Cancel", "Stop these runs") {
                        self.whole_runs.stop_comparing_over_seeds();
                    }
                });
                return;
            }
            SeedComparison::Failed(error) => _ = ui.colored_label(ui.visuals().warn_fg_color, error.to_string()),
            SeedComparison::Outdated => hint(ui, "A design has changed since you last asked."),
            SeedComparison::NotAsked => {}
        }
        let help = format!("Run each design {SEEDS} times with other luck, to tell a difference from chance");
        let ask = ui.add_enabled(
            self.shown.basis.is_ok() || self.whole_runs.seconds_so_far() > 0.0,
            Button::new("Is the difference real?"),
        );
        if ask.on_hover_text(help).clicked() {
            self.whole_runs.compare_over_seeds();
        }
    }
}

/// The main figures over all seeds, each with its 95% interval and whether B differs from A.
fn differences(ui: &mut Ui, table: &ResultsTable) {
    const MAIN: [&[&str]; 4] =
        [&[Metric::CLEARANCE], &["travel_seconds", "mean"], &["dense", "seconds_each"], &["speed"]];
    let has_values =
        |metric: &&Metric| (0..SIDES.len()).any(|case| table.values(case, metric).iter().any(Option::is_some));
    let metrics = table.columns().into_iter().filter(|metric| MAIN.iter().any(|path| metric.path == *path));
    ui.group(|ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = 1.0;
        hint(ui, &format!("Over {SEEDS} seeds, with 95% intervals"));
        for metric in metrics.filter(has_values).take(3) {
            let (words, is_real) = verdict::comparison_with_first(table, 1, metric);
            ui.add_space(4.0);
            ui.label(RichText::new(&metric.label).small());
            ui.horizontal_wrapped(|ui| {
                for (case, (letter, tint)) in SIDES.into_iter().enumerate() {
                    let summary = verdict::summary(metric, &table.values(case, metric));
                    ui.label(RichText::new(format!("{letter} {summary}  ")).small().color(color(tint)));
                }
            });
            match is_real {
                true => _ = ui.label(RichText::new(format!("Real: B has {words}")).small().strong()),
                false => hint(ui, &format!("B is {words}")),
            }
        }
    });
}

/// One row for each headline figure, and one column for each run.
fn table(ui: &mut Ui, runs: &[Vec<Metric>]) {
    let mut seen = std::collections::HashSet::new();
    let rows = runs.iter().rev().flatten().filter(|figure| figure.is_headline() && seen.insert(&figure.path));
    let mut row = |title: RichText, cells: Vec<RichText>| {
        let size = egui::vec2(ui.available_width(), 14.0);
        ui.allocate_ui_with_layout(size, egui::Layout::right_to_left(egui::Align::Center), |ui| {
            for cell in cells.into_iter().rev() {
                let layout = egui::Layout::right_to_left(egui::Align::Center);
                ui.allocate_ui_with_layout(egui::vec2(40.0, size.y), layout, |ui| {
                    ui.set_min_width(40.0);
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
        let cell = |run: &Vec<Metric>| run.iter().find(|own| own.path == figure.path).map(Metric::shown_value);
        let unit = if figure.unit.is_empty() { String::new() } else { format!(", {}", figure.unit) };
        row(
            format!("{}{unit}", figure.label).into(),
            runs.iter().map(|run| cell(run).unwrap_or_default().into()).collect(),
        );
    }
}
