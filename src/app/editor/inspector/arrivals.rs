//! How many people a crowd has, and when they enter.

use std::path::Path;

use egui::{Button, RichText, Ui};

use super::fields::{choice, field, numbers, optional, row};
use crate::{
    app::{
        file_dialog::FileDialog,
        widgets::{faint_color, hint, with_commas},
    },
    edit::{ArrivalMode, USUAL_COUNT},
    scene::{Crowd, Wave, limits},
    world::{self, Inflow},
};

const MODES: [(ArrivalMode, &str, &str); 4] = [
    (ArrivalMode::AtOnce, "All at once", "Everyone is there from the start."),
    (ArrivalMode::Stream, "In a stream", "So many people enter each second."),
    (ArrivalMode::Waves, "In waves", "So many people enter between two times."),
    (ArrivalMode::Timetable, "By a timetable", "A spreadsheet saved as .csv gives the times and the counts."),
];

/// What the fields of a timetable keep between frames.
#[derive(Default)]
pub(in crate::app::editor) struct TimetableFields {
    /// A path that is being typed.
    typed: Option<String>,
    dialog: FileDialog,
    /// The index of the crowd that the dialog was opened for.
    dialog_crowd: Option<usize>,
    wants_reload: bool,
}

/// What the fields need to know beyond the crowd itself.
pub(super) struct CrowdContext<'app> {
    pub index: usize,
    /// Where the scene's paths start from.
    pub folder: &'app Path,
    /// The same crowd in the run, unless that lags behind.
    pub running: Option<&'app world::Crowd>,
}

pub(super) fn arrival_fields(ui: &mut Ui, crowd: &mut Crowd, context: &CrowdContext, timetable: &mut TimetableFields) {
    if let Some(mode) = choice(ui, "Arrive", crowd.arrival_mode(), &MODES) {
        crowd.set_arrival_mode(mode);
    }
    match crowd.arrival_mode() {
        ArrivalMode::AtOnce => {
            if crowd.headcount().is_none() {
                crowd.count = Some(USUAL_COUNT);
            }
            if let Some(count) = &mut crowd.count {
                numbers(ui, "People", &mut [count], 0..=limits::PEOPLE, "");
            }
        }
        ArrivalMode::Stream => stream_fields(ui, crowd),
        ArrivalMode::Waves => wave_fields(ui, crowd),
        ArrivalMode::Timetable => timetable.show(ui, crowd, context),
    }
}

fn stream_fields(ui: &mut Ui, crowd: &mut Crowd) {
    if let Some(rate) = &mut crowd.rate {
        numbers(ui, "Rate", &mut [rate], 0.001..=limits::RATE, " a second");
    }
    row(ui, "People", |ui, label| {
        if let Some(count) = &mut crowd.count {
            ui.add(field(count, 0..=limits::PEOPLE, "")).labelled_by(label);
        }
        let mut is_endless = crowd.count.is_none();
        if ui.checkbox(&mut is_endless, "Endless").changed() {
            crowd.count = (!is_endless).then_some(USUAL_COUNT);
        }
    });
}

fn wave_fields(ui: &mut Ui, crowd: &mut Crowd) {
    /// More than this many scroll.
    const SHOWN_WAVES: f32 = 8.5;
    let cell = egui::vec2(74.0, ui.spacing().interact_size.y);
    let headings = ui.horizontal(|ui| {
        ["From", "To", "People"]
            .map(|title| ui.add_sized(cell, egui::Label::new(RichText::new(title).color(faint_color(ui)))).id)
    });
    let end_before = Wave::end(&crowd.arrivals);
    let waves = &mut crowd.arrivals;
    let may_remove = waves.len() > 1;
    let mut removed = None;
    let list = egui::ScrollArea::vertical().max_height(SHOWN_WAVES * (cell.y + ui.spacing().item_spacing.y));
    list.id_salt("waves").auto_shrink([false, true]).show_rows(ui, cell.y, waves.len(), |ui, shown| {
        for index in shown {
            ui.horizontal(|ui| {
                one_wave(ui, &mut waves[index], cell, headings.inner);
                if ui.add_enabled(may_remove, Button::new("×")).on_hover_text("Remove this wave").clicked() {
                    removed = Some(index);
                }
            });
        }
    });
    if let Some(index) = removed {
        waves.remove(index);
    }
    ui.horizontal(|ui| {
        if ui.add_enabled(crowd.arrivals.len() < limits::WAVES, Button::new("Add a wave")).clicked() {
            crowd.add_wave();
        }
        hint(ui, &format!("{} people in all", with_commas(Wave::total(&crowd.arrivals))));
    });
    let end = Wave::end(&crowd.arrivals);
    if end > end_before {
        crowd.repeat_every = crowd.repeat_every.map(|period| period.max(end));
    }
    repeat_field(ui, &mut crowd.repeat_every, end);
}

/// Either end of a wave pushes the other along.
fn one_wave(ui: &mut Ui, wave: &mut Wave, cell: egui::Vec2, [from, to, people]: [egui::Id; 3]) {
    let mut time = |seconds: &mut f64, label| {
        ui.add_sized(cell, field(seconds, 0.0..=limits::SECONDS, " s").speed(1.0)).labelled_by(label).changed()
    };
    if time(&mut wave.from, from) {
        wave.to = wave.to.max(wave.from);
    }
    if time(&mut wave.to, to) {
        wave.from = wave.from.min(wave.to);
    }
    ui.add_sized(cell, field(&mut wave.count, 0..=limits::PEOPLE, "")).labelled_by(people);
}

/// `end` is when the last wave ends, in seconds.
fn repeat_field(ui: &mut Ui, repeat_every: &mut Option<f64>, end: f64) {
    let shortest = end.clamp(1.0, limits::SECONDS);
    optional(ui, "Repeat", repeat_every, shortest, |ui, period| {
        ui.add(field(period, shortest..=limits::SECONDS, " s").speed(1.0).prefix("every "));
    });
}

impl TimetableFields {
    /// Whether the file is to be read again, once for each click.
    pub(super) fn take_reload(&mut self) -> bool {
        std::mem::take(&mut self.wants_reload)
    }

    /// Takes up the dialog's answer, which may come while something else is selected.
    pub(super) fn poll(&mut self, crowds: &mut [Crowd], folder: &Path) {
        if let Some(file) = self.dialog.take_chosen()
            && let Some(path) = self.dialog_crowd.and_then(|index| crowds.get_mut(index)?.timetable.as_mut())
        {
            *path = relative_to(folder, &file);
            self.wants_reload = true;
        }
    }

    fn show(&mut self, ui: &mut Ui, crowd: &mut Crowd, context: &CrowdContext) {
        let Some(path) = &mut crowd.timetable else { return };
        self.path_field(ui, path);
        row(ui, "", |ui, _| {
            if ui.button("Choose…").clicked() {
                self.dialog_crowd = Some(context.index);
                self.dialog.open(|dialog| {
                    dialog.add_filter("Timetables", &["csv", "tsv", "txt"]).set_directory(context.folder).pick_file()
                });
            }
            let reload = ui.add_enabled(!path.is_empty(), Button::new("Read again"));
            self.wants_reload |= reload.on_hover_text("After you have changed the file").clicked();
        });
        let mut end = 0.0;
        if let Some(world::Crowd { inflow: Inflow::Scheduled(schedule), .. }) = context.running {
            end = schedule.end();
            let summary = format!("{} people in {end:.0} s", with_commas(schedule.people.into()));
            row(ui, "", |ui, _| hint(ui, &summary));
        }
        repeat_field(ui, &mut crowd.repeat_every, end);
    }

    /// The path applies once the field loses the focus, so that half of it is never looked for.
    fn path_field(&mut self, ui: &mut Ui, path: &mut String) {
        row(ui, "Timetable", |ui, label| {
            let id = ui.make_persistent_id("timetable");
            let is_typing = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
            let mut typed = self.typed.take().filter(|_| is_typing).unwrap_or_else(|| path.clone());
            let field = ui.add(egui::TextEdit::singleline(&mut typed).id(id).hint_text("gate.csv")).labelled_by(label);
            if field.has_focus() {
                self.typed = Some(typed);
            } else if field.lost_focus() {
                *path = typed.trim().trim_matches('"').to_owned();
            }
        });
    }
}

/// A path as the scene's file holds it.
fn relative_to(folder: &Path, file: &Path) -> String {
    let real = |path: &Path| Path::new(".").join(path).canonicalize().ok();
    let relative = real(file).zip(real(folder)).and_then(|(file, folder)| pathdiff::diff_paths(file, folder));
    relative.unwrap_or_else(|| file.to_owned()).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
