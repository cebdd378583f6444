//! Asks for what a trajectory file's header does not say: its columns, unit and frame rate. No answer is preselected,
//! so nothing is guessed.

use egui::{RichText, Ui};

use super::prompts::{Answer, CANCEL, answer_buttons};
use crate::{
    app::{SceneOrigin, widgets::titled_radio_buttons},
    scene::{Unit, limits},
    trajectories::{Columns, FilePreview},
};

pub(super) struct ReadOptionsForm {
    /// Its read options hold the answers so far.
    origin: SceneOrigin,
    /// What the file itself says, and its first rows.
    preview: FilePreview,
    /// What the user has called each column.
    column_names: Vec<&'static str>,
}

impl ReadOptionsForm {
    pub fn new(origin: SceneOrigin) -> Self {
        let preview = FilePreview::of(&origin.path, origin.read_options).unwrap_or_default();
        let column_names = vec![Columns::UNUSED; preview.first_rows.first().map_or(0, Vec::len)];
        Self { origin, preview, column_names }
    }

    pub fn into_origin(self) -> SceneOrigin {
        self.origin
    }

    /// Open is offered only once everything is known.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Answer> {
        ui.label(RichText::new("How was it recorded?").size(17.0));
        ui.label(format!("The header of {} does not say.", self.origin.path.file_name().unwrap_or_default().display()));
        let known = self.preview.known;
        if known.columns.is_none() {
            ui.label("Mark the columns of the id, the frame or time, x and y.");
            egui::ScrollArea::horizontal().show(ui, |ui| self.first_rows(ui));
            self.origin.read_options.columns = self.column_names.join(",").parse().ok();
        }
        let given = &mut self.origin.read_options;
        if known.unit.is_none() {
            let units = [(Some(Unit::M), "m", ""), (Some(Unit::Cm), "cm", ""), (Some(Unit::Mm), "mm", "")];
            titled_radio_buttons(ui, "Unit", &mut given.unit, &units);
        }
        if known.fps.is_none() && given.or(known).counts_frames() {
            ui.horizontal(|ui| {
                let label = ui.label("Frames a second");
                let mut fps = given.fps.unwrap_or(0.0);
                ui.add(egui::DragValue::new(&mut fps).range(0.0..=*limits::FRAME_RATES.end()).speed(0.1))
                    .labelled_by(label.id);
                given.fps = Some(fps).filter(|fps| *fps > 0.0);
            });
        }
        if given.or(known).is_complete() {
            answer_buttons(ui, &[("Open", Answer::Confirm), CANCEL])
        } else {
            answer_buttons(ui, &[CANCEL])
        }
    }

    /// The file's first rows, with a menu above each column to say what it holds.
    fn first_rows(&mut self, ui: &mut Ui) {
        const MAX_CELL_CHARS: usize = 9;
        let title = |name: &'static str| match name {
            Columns::UNUSED => "unused",
            "time" => "time, s",
            "ms" => "time, ms",
            name => name,
        };
        egui::Grid::new("first rows").striped(true).show(ui, |ui| {
            for (column_name, number) in self.column_names.iter_mut().zip(1..) {
                let menu =
                    egui::ComboBox::from_id_salt(("column", number)).width(76.0).selected_text(title(column_name));
                let menu = menu.show_ui(ui, |ui| {
                    Columns::NAMES.into_iter().for_each(|name| _ = ui.selectable_value(column_name, name, title(name)))
                });
                menu.response
                    .widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, format!("Column {number}")));
            }
            ui.end_row();
            for row in &self.preview.first_rows {
                for cell in row.iter().take(self.column_names.len()) {
                    let is_long = cell.chars().count() > MAX_CELL_CHARS;
                    let rounded = cell.parse::<f64>().ok().filter(|_| is_long).map(|value| (value * 1e3).round() / 1e3);
                    ui.monospace(
                        rounded.map_or_else(|| cell.chars().take(MAX_CELL_CHARS).collect(), |value| value.to_string()),
                    );
                }
                ui.end_row();
            }
        });
    }
}
