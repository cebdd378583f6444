//! The choices of an import: scale, layers, and what a picture or a model needs.

use clap::ValueEnum;
use egui::{Button, RichText, Slider, Ui};

use super::{
    Importer,
    sketch::{LISTED_ROOMS, SEALED},
};
use crate::{
    app::{
        App,
        widgets::{buttons, choice, hint},
    },
    import::{Choices, Content, Role, SealedRoom, Up, short_name},
};

const UNITS: [(&str, f64); 5] = [("mm", 0.001), ("cm", 0.01), ("m", 1.0), ("inch", 0.0254), ("foot", 0.3048)];

/// A length as people type it: `12.5`, `12,5 m`, `40 ft`.
fn metres_in(typed: &str) -> Option<f64> {
    let typed = typed.trim().to_lowercase().replace(',', ".");
    let (number, unit) =
        typed.split_at(typed.find(|sign: char| !sign.is_ascii_digit() && sign != '.').unwrap_or(typed.len()));
    let factor = match unit.trim() {
        "" | "m" => 1.0,
        "mm" => 0.001,
        "cm" => 0.01,
        "ft" | "feet" | "'" => 0.3048,
        "in" | "\"" => 0.0254,
        _ => return None,
    };
    Some(number.parse::<f64>().ok()? * factor).filter(|metres| *metres > 0.0 && metres.is_finite())
}

fn heading(ui: &mut Ui, title: &str) {
    ui.separator();
    ui.label(RichText::new(title).size(16.0));
}

impl Importer {
    pub(super) fn scale_by_marks(&mut self) {
        if let (&[first, second], Some(metres)) = (&self.marks[..], metres_in(&self.distance)) {
            self.choices.scale =
                Some(metres / first.distance(second)).filter(|scale| scale.is_finite()).or(self.choices.scale);
        }
    }

    fn scale_choice(&mut self, ui: &mut Ui) {
        heading(ui, "Scale");
        match (&self.scale, self.choices.scale, self.plan.drawing.unit) {
            (Err(doubt), ..) => _ = ui.colored_label(ui.visuals().warn_fg_color, format!("Set the scale: {doubt}.")),
            (Ok(_), None, Some(unit)) => {
                _ = ui.label(format!("Lengths are taken in {}.", unit.name.trim_end_matches(',')))
            }
            (Ok(scale), ..) => _ = ui.label(format!("One unit is {} m.", (scale * 1e6).round() / 1e6)),
        }
        if !matches!(self.plan.content, Content::Picture(_)) {
            let mut scale = self.scale.clone().ok();
            let units = UNITS.map(|(name, metres)| (Some(metres), name, "One unit of the file is this"));
            if ui.horizontal(|ui| buttons(ui, &mut scale, &units)).inner {
                (self.choices.scale, self.distance) = (scale, String::new());
            }
        }
        if self.marks.len() < 2 {
            return hint(
                ui,
                if self.marks.is_empty() {
                    "Click two points on the plan whose distance you know."
                } else {
                    "Now click the second point."
                },
            );
        }
        ui.horizontal(|ui| {
            let label = ui.label("Their distance");
            let field = ui
                .add(egui::TextEdit::singleline(&mut self.distance).hint_text("12.5 m, or 40 ft").desired_width(130.0));
            if std::mem::take(&mut self.sketch.has_new_marks) {
                field.request_focus();
            }
            field.labelled_by(label.id).changed().then(|| self.scale_by_marks());
        });
    }

    fn layer_choice(&mut self, ui: &mut Ui) {
        let (layers, is_drawing) = (&self.plan.drawing.layers, matches!(self.plan.content, Content::Drawing));
        heading(ui, if is_drawing { "Layers" } else { "Objects" });
        let list = egui::ScrollArea::vertical().id_salt("layers").max_height(230.0);
        list.show_rows(ui, ui.spacing().interact_size.y, layers.len(), |ui, rows| {
            for (index, role) in self.choices.roles.iter_mut().enumerate().take(rows.end).skip(rows.start) {
                ui.horizontal(|ui| {
                    let (layer, mut is_taken) = (&layers[index], *role != Role::Skip);
                    let tick = ui.allocate_ui(egui::vec2(172.0, 22.0), |ui| {
                        ui.set_width(172.0);
                        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                        ui.checkbox(&mut is_taken, short_name(&layer.name)).on_hover_text(&layer.name)
                    });
                    if tick.inner.changed() {
                        *role = if is_taken { layer.role.taken() } else { Role::Skip };
                    }
                    if is_drawing && is_taken {
                        let name = |role: Role| RichText::new(role.name()).color(super::sketch::tint(ui, role));
                        let names: Vec<_> = Role::value_variants().iter().map(|role| (*role, name(*role))).collect();
                        let choices =
                            egui::ComboBox::from_id_salt(("role", index)).width(92.0).selected_text(name(*role));
                        choices.show_ui(ui, |ui| {
                            names.into_iter().for_each(|(other, name)| _ = ui.selectable_value(role, other, name))
                        });
                    }
                });
            }
        });
        if is_drawing {
            ui.checkbox(&mut self.choices.keep_doors, "Keep doors as walls");
        }
    }

    /// Each shows what was worked out, until it is touched.
    fn tracing_choice(&mut self, ui: &mut Ui) {
        let found = self.outcome.as_ref().map_or(self.choices.clone(), |outcome| outcome.imported.choices.clone());
        let Choices { threshold, invert, thinnest, speck, up, floor_height, .. } = &mut self.choices;
        fn touched<Value: Copy>(own: &mut Option<Value>, shown: Value, show: impl FnOnce(&mut Value) -> bool) {
            let mut value = own.unwrap_or(shown);
            *own = show(&mut value).then_some(value).or(*own);
        }
        match self.plan.content {
            Content::Drawing => {}
            Content::Picture(_) => {
                heading(ui, "Tracing");
                let length = |ui: &mut Ui, value: &mut f64, most, title| {
                    ui.add(
                        Slider::new(value, 0.0..=most)
                            .clamping(egui::SliderClamping::Edits)
                            .fixed_decimals(2)
                            .text(title),
                    )
                    .changed()
                };
                touched(threshold, found.threshold.unwrap_or(128), |level| {
                    ui.add(Slider::new(level, 1..=254).text("Threshold")).changed()
                });
                touched(thinnest, found.thinnest.unwrap_or(0.0), |metres| length(ui, metres, 0.5, "Thinnest line, m"));
                touched(speck, found.speck.unwrap_or(0.05), |area| length(ui, area, 2.0, "Least speck, m²"));
                touched(invert, found.invert.unwrap_or(false), |is_on| {
                    ui.checkbox(is_on, "Walls are the light part").changed()
                });
            }
            Content::Model(_) => {
                heading(ui, "Projection");
                touched(up, found.up.unwrap_or(Up::Y), |axis| {
                    let before = *axis;
                    choice(ui, "Up is", axis, &[(Up::Y, "Y", ""), (Up::Z, "Z", "")]);
                    *axis != before
                });
                touched(floor_height, found.floor_height.unwrap_or(0.0), |metres| {
                    ui.add(
                        egui::DragValue::new(metres)
                            .range(-1e5..=1e5)
                            .speed(0.05)
                            .fixed_decimals(2)
                            .prefix("Floor at ")
                            .suffix(" m"),
                    )
                    .changed()
                });
            }
        }
    }

    fn sealed_rooms(&mut self, ui: &mut Ui) {
        let Some(rooms) = self.outcome.as_ref().ok().map(|outcome| &outcome.imported.sealed) else { return };
        if rooms.is_empty() {
            return;
        }
        ui.separator();
        let title = if rooms.len() == 1 { "1 sealed room".into() } else { format!("{} sealed rooms", rooms.len()) };
        ui.label(RichText::new(title).size(16.0).color(SEALED));
        for name in SealedRoom::layers_to_skip(rooms) {
            let layer = self.plan.drawing.layers.iter().position(|layer| layer.name == name);
            if let Some(layer) =
                layer.filter(|_| ui.add(Button::new(format!("Skip layer “{}”", short_name(name))).truncate()).clicked())
            {
                self.choices.roles[layer] = Role::Skip;
            }
        }
        for (room, number) in rooms.iter().take(LISTED_ROOMS).zip(1..) {
            ui.label(RichText::new(format!("Room {number}: {}", room.describe())).small());
        }
        if rooms.iter().any(|room| !room.may_skip) {
            hint(ui, "Where the walls have no gap, create the scene and cut one with Door.");
        }
    }

    fn report(&self, ui: &mut Ui) {
        match &self.outcome {
            Err(cause) if cause.is_empty() => {}
            Err(cause) => _ = ui.colored_label(ui.visuals().warn_fg_color, cause),
            Ok(outcome) => {
                heading(ui, "Result");
                ui.label(format!(
                    "{:.1} × {:.1} m, with {:.0} m² to walk on",
                    outcome.size.x, outcome.size.y, outcome.area
                ));
                outcome.imported.notes.lines().iter().take(60).for_each(|line| hint(ui, line));
            }
        }
    }
}

impl App {
    pub(in crate::app) fn import_panel(&mut self, ui: &mut Ui) {
        let Some(importer) = &mut self.importer else { return };
        ui.add_space(4.0);
        let name = importer.plan.path.file_name().unwrap_or_default().to_string_lossy();
        ui.add(egui::Label::new(RichText::new(format!("Import {name}")).size(22.0)).truncate());
        let ready =
            importer.outcome.as_ref().ok().filter(|_| !importer.is_busy()).map(|outcome| outcome.source.clone());
        let row = ui.horizontal(|ui| {
            let accepts =
                ui.add_enabled(ready.is_some(), Button::new("Create the scene").selected(ready.is_some())).clicked();
            let cancels = ui.button("Cancel import").clicked();
            importer.is_busy().then(|| ui.spinner());
            (accepts, cancels)
        });
        importer.scale_choice(ui);
        if !importer.plan.drawing.layers.is_empty() {
            importer.layer_choice(ui);
        }
        importer.tracing_choice(ui);
        importer.sealed_rooms(ui);
        importer.report(ui);
        match (row.inner, ready) {
            ((true, _), Some(source)) => self.accept_import(source),
            ((_, true), _) => self.importer = None,
            _ => {}
        }
    }
}

#[test]
fn a_distance_is_read_as_people_type_it() {
    assert_eq!(["12.5", " 12,5 m", "10 FT", "250cm"].map(metres_in), [12.5, 12.5, 3.048, 2.5].map(Some));
    assert_eq!(["", "0", "-3", "3 parsecs", "1.2.3"].map(metres_in), [None; 5]);
}
