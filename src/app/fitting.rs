//! Fits the design to a recording in the background, and offers the result.

use std::{
    path::PathBuf,
    sync::{Arc, atomic::Ordering},
};

use egui::{RichText, Ui};

use super::{
    background_task::BackgroundTask,
    file_dialog::{FileDialog, FileRequest},
    notices::Notices,
    widgets::{button, dialog, faint_color, hint},
};
use crate::{
    Backend,
    study::{
        Design, RunProgress,
        fit::{Fit, FitParameter, FitResult, USUAL_ROUNDS},
    },
    trajectories::{self, ReadOptions},
    viewer::{RunPair, ViewedRun},
};

#[derive(Default)]
pub(super) struct Fitting {
    file_dialog: FileDialog,
    task: BackgroundTask<FitResult>,
    progress: Arc<RunProgress>,
    result: Option<FitResult>,
}

/// The file that a run replays, and how it is read.
fn recording_of(run: &ViewedRun) -> Option<(PathBuf, ReadOptions)> {
    let replay = run.world.scene.replay.as_ref()?;
    let columns = replay.columns.as_deref().and_then(|names| names.parse().ok());
    Some((run.world.source.folder().join(&replay.file), ReadOptions { unit: replay.unit, fps: replay.fps, columns }))
}

impl Fitting {
    /// If A of a comparison is a recording, it fits to that, and otherwise asks for a file.
    pub fn begin(&mut self, runs: &RunPair) {
        match runs.reference.as_ref().and_then(recording_of) {
            Some(recording) => self.start(&runs.main, recording),
            None => {
                let request = FileRequest::Open(trajectories::EXTENSIONS.into());
                self.file_dialog.open("Trajectories to fit the scene to", request, runs.main.world.source.folder())
            }
        }
    }

    fn start(&mut self, run: &ViewedRun, recording: (PathBuf, ReadOptions)) {
        let (world, tuning) = run.latest_design();
        let design = Design { world: world.clone(), tuning: tuning.throughout(), backend: Backend::Cpu };
        let fit = Fit { design, recording, parameters: FitParameter::usual(world.scene.model), rounds: USUAL_ROUNDS };
        self.progress = Arc::default();
        let progress = self.progress.clone();
        self.task.start(move || fit.run(&progress));
    }

    pub fn is_open(&self) -> bool {
        self.task.busy_for().is_some() || self.result.is_some() || self.file_dialog.is_in_window()
    }

    #[cfg(test)]
    pub fn has_result(&self) -> bool {
        self.result.is_some()
    }

    /// The fitted values go to the sliders of `run`, and from there into the document.
    pub fn show(&mut self, context: &egui::Context, run: &mut ViewedRun, notices: &mut Notices) {
        if let Some(path) = self.file_dialog.poll(context) {
            self.start(run, (path, ReadOptions::default()));
        }
        match self.task.take_result() {
            Some(Ok(result)) => self.result = Some(result),
            Some(Err(error)) => notices.warn(&error),
            None => {}
        }
        if self.task.busy_for().is_some() {
            dialog(context, "fitting", |ui| self.show_progress(ui));
        }
        let Some(result) = &self.result else { return };
        let mut is_answered = false;
        let is_dismissed = dialog(context, "fitted", |ui| {
            show_result(ui, result);
            ui.horizontal(|ui| {
                if button(ui, "Use these values", "They go to the sliders, and Undo takes them back") {
                    result.apply_to(&mut run.tuning);
                    is_answered = true;
                }
                is_answered |= button(ui, "Keep mine", "Change nothing (Esc)");
            });
        });
        self.result.take_if(|_| is_answered || is_dismissed);
    }

    fn show_progress(&self, ui: &mut Ui) {
        ui.set_width(320.0);
        ui.label(RichText::new("Fitting to the recording").size(17.0));
        let done = self.progress.runs.load(Ordering::Relaxed);
        ui.add(
            egui::ProgressBar::new(done as f32 / USUAL_ROUNDS as f32).text(format!("Round {done} of {USUAL_ROUNDS}")),
        );
        if self.progress.is_cancelled.load(Ordering::Relaxed) {
            hint(ui, "Checking the values so far…");
        } else if button(ui, "Stop fitting", "Show the values that have been found so far") {
            self.progress.is_cancelled.store(true, Ordering::Relaxed);
        }
    }
}

fn show_result(ui: &mut Ui, result: &FitResult) {
    ui.set_width(440.0);
    ui.label(RichText::new("Fitted to the recording").size(17.0));
    ui.label(result.verdict());
    egui::ScrollArea::vertical().max_height(0.5 * ui.ctx().content_rect().height()).show(ui, |ui| {
        egui::Grid::new("fitted").num_columns(4).striped(true).min_row_height(0.0).show(ui, |ui| {
            ["", "Recorded", "Before", "After"]
                .into_iter()
                .for_each(|title| _ = ui.colored_label(faint_color(ui), title));
            ui.end_row();
            let values = result
                .values
                .iter()
                .map(|(parameter, values)| (parameter.description().0, None, values.map(f64::from)));
            let figures =
                result.figures.iter().map(|figure| (figure.label.as_str(), Some(figure.recorded), figure.simulated));
            for (label, recorded, [before, after]) in values.chain(figures) {
                ui.label(label);
                for value in [recorded, Some(before), Some(after)] {
                    ui.label(value.map(|value| format!("{value:.2}")).unwrap_or_default());
                }
                ui.end_row();
            }
        });
    });
}
