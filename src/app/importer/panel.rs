//! The choices of an import: scale, layers, and what a picture or a model needs.

use clap::ValueEnum;
use egui::{Button, RichText, Slider, Ui};

use super::{
    ImportPreview,
    canvas::{LISTED_ROOMS, SEALED_COLOR},
};
use crate::{
    Source,
    app::widgets::{hint, radio_buttons, titled_radio_buttons},
    import::{ImportOptions, LEAST_AREA_PER_PERSON, PlanContent, Role, SealedRoom, UpAxis, short_name},
};

/// Which of the panel's closing buttons was clicked.
pub(super) enum Decision {
    Accept(Source),
    AddAsLevel(Source),
    Cancel,
}

/// Each with its length in metres.
const UNITS: [(&str, f64); 5] = [("mm", 0.001), ("cm", 0.01), ("m", 1.0), ("inch", 0.0254), ("foot", 0.3048)];

/// Parses a length as people type it, such as `12.5`, `12,5 m` or `40 ft`, into metres.
fn parse_metres(typed: &str) -> Option<f64> {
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

impl ImportPreview {
    pub(super) fn scale_by_marks(&mut self) {
        if let (&[first, second], Some(metres)) = (&self.marks[..], parse_metres(&self.distance)) {
            self.choices.scale =
                Some(metres / first.distance(second)).filter(|scale| scale.is_finite()).or(self.choices.scale);
        }
    }

    fn scale_section(&mut self, ui: &mut Ui) {
        heading(ui, "Scale");
        match (&self.scale, self.choices.scale, self.plan.drawing.unit) {
            (Err(reason), ..) => _ = ui.colored_label(ui.visuals().warn_fg_color, format!("Set the scale: {reason}.")),
            (Ok(_), None, Some(unit)) => {
                _ = ui.label(format!("Lengths are taken in {}.", unit.name.trim_end_matches(',')))
            }
            (Ok(scale), ..) => {
                let unit = if matches!(self.plan.content, PlanContent::Picture(_)) { "pixel" } else { "unit" };
                ui.label(format!("One {unit} is {} m.", (scale * 1e6).round() / 1e6));
            }
        }
        if let PlanContent::Picture(picture) = &self.plan.content {
            let typed = ui.horizontal(|ui| {
                let label = ui.label("Picture's width");
                let field = egui::TextEdit::singleline(&mut self.picture_width)
                    .hint_text("42 m, or 140 ft")
                    .desired_width(130.0);
                ui.add(field).labelled_by(label.id).on_hover_text("The real length from its left edge to its right")
            });
            if let Some(metres) = parse_metres(&self.picture_width).filter(|_| typed.inner.changed()) {
                self.choices.scale = Some(metres / f64::from(picture.width()));
                self.distance.clear();
            }
        } else {
            let mut scale = self.scale.clone().ok();
            let units = UNITS.map(|(name, metres)| (Some(metres), name, "One unit of the file is this"));
            if ui.horizontal(|ui| radio_buttons(ui, &mut scale, &units)).inner {
                self.choices.scale = scale;
                self.distance = String::new();
            }
        }
        if self.marks.len() < 2 {
            return hint(
                ui,
                if self.marks.is_empty() {
                    "Or click two points on the plan whose distance you know."
                } else {
                    "Now click the second point."
                },
            );
        }
        ui.horizontal(|ui| {
            let label = ui.label("Their distance");
            let field = ui
                .add(egui::TextEdit::singleline(&mut self.distance).hint_text("12.5 m, or 40 ft").desired_width(130.0));
            if std::mem::take(&mut self.canvas.has_new_marks) {
                field.request_focus();
            }
            if field.labelled_by(label.id).on_hover_text("The real length between the two points").changed() {
                self.picture_width.clear();
                self.scale_by_marks();
            }
        });
    }

    fn layer_section(&mut self, ui: &mut Ui) {
        let layers = &self.plan.drawing.layers;
        let is_drawing = matches!(self.plan.content, PlanContent::Drawing);
        heading(ui, if is_drawing { "Layers" } else { "Objects" });
        let list = egui::ScrollArea::vertical().id_salt("layers").max_height(230.0);
        list.show_rows(ui, ui.spacing().interact_size.y, layers.len(), |ui, rows| {
            for (index, role) in self.choices.roles.iter_mut().enumerate().take(rows.end).skip(rows.start) {
                ui.horizontal(|ui| {
                    let layer = &layers[index];
                    let mut is_taken = *role != Role::Skip;
                    let tick = ui.allocate_ui(egui::vec2(172.0, 22.0), |ui| {
                        ui.set_width(172.0);
                        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                        ui.checkbox(&mut is_taken, short_name(&layer.name)).on_hover_text(&layer.name)
                    });
                    if tick.inner.changed() {
                        *role = if is_taken { layer.role.taken() } else { Role::Skip };
                    }
                    if is_drawing && is_taken {
                        let name = |role: Role| RichText::new(role.name()).color(super::canvas::role_color(ui, role));
                        let names: Vec<_> = Role::value_variants().iter().map(|role| (*role, name(*role))).collect();
                        let choices =
                            egui::ComboBox::from_id_salt(("role", index)).width(92.0).selected_text(name(*role));
                        choices
                            .show_ui(ui, |ui| {
                                names.into_iter().for_each(|(other, name)| _ = ui.selectable_value(role, other, name))
                            })
                            .response
                            .on_hover_text("What the layer's shapes become");
                    }
                });
            }
        });
        if is_drawing {
            ui.checkbox(&mut self.choices.keep_doors, "Keep doors as walls")
                .on_hover_text("Do not open what looks like a door");
        }
    }

    /// The settings for a picture or a 3D model. Each shows the automatic value until the user changes it.
    fn tracing_section(&mut self, ui: &mut Ui) {
        let found =
            self.conversion.as_ref().map_or(self.choices.clone(), |conversion| conversion.imported.choices.clone());
        let levels = self.conversion.iter().flat_map(|conversion| &conversion.imported.scene.levels);
        let shown = levels.clone().find(|(name, _)| self.shown_level().is_some_and(|level| level.name == *name));
        let elevation = shown.map_or(0.0, |(_, level)| level.elevation);
        let ImportOptions { threshold, invert, thinnest, speck, up, floor_height, area_per_person, .. } =
            &mut self.choices;
        fn override_when_changed<Value: Copy>(
            setting: &mut Option<Value>,
            automatic: Value,
            widget: impl FnOnce(&mut Value) -> bool,
        ) {
            let mut value = setting.unwrap_or(automatic);
            if widget(&mut value) {
                *setting = Some(value);
            }
        }
        match self.plan.content {
            PlanContent::Drawing => {}
            PlanContent::Picture(_) => {
                heading(ui, "Tracing");
                let length = |ui: &mut Ui, value: &mut f64, most, title, help: &str| {
                    ui.add(
                        Slider::new(value, 0.0..=most)
                            .clamping(egui::SliderClamping::Edits)
                            .fixed_decimals(2)
                            .text(title),
                    )
                    .on_hover_text(help)
                    .changed()
                };
                override_when_changed(threshold, found.threshold.unwrap_or(128), |level| {
                    ui.add(Slider::new(level, 1..=254).text("Threshold"))
                        .on_hover_text("How dark a pixel must be to count as a wall")
                        .changed()
                });
                override_when_changed(thinnest, found.thinnest.unwrap_or(0.0), |metres| {
                    length(ui, metres, 0.5, "Thinnest line, m", "Thinner lines, such as lettering, are dropped")
                });
                override_when_changed(speck, found.speck.unwrap_or(0.05), |area| {
                    length(ui, area, 2.0, "Least speck, m²", "Smaller blots are dropped")
                });
                override_when_changed(invert, found.invert.unwrap_or(false), |is_on| {
                    ui.checkbox(is_on, "Walls are the light part")
                        .on_hover_text("For white lines on a dark ground")
                        .changed()
                });
            }
            PlanContent::Mesh(ref model) if model.is_building() => {
                heading(ui, "People");
                let mut is_filled = found.area_each().is_some();
                if ui
                    .checkbox(&mut is_filled, "Fill the spaces")
                    .on_hover_text("With people who head for the nearest exit")
                    .changed()
                {
                    *area_per_person = (!is_filled).then_some(0.0);
                }
                if let Some(area) = found.area_each() {
                    override_when_changed(area_per_person, area, |area| {
                        let slider = Slider::new(area, LEAST_AREA_PER_PERSON..=50.0).logarithmic(true).max_decimals(1);
                        ui.add(slider.text("m² each")).on_hover_text("About 10 in offices, and 1.5 at events").changed()
                    });
                }
            }
            PlanContent::Mesh(_) => {
                heading(ui, "Projection");
                override_when_changed(up, found.up.unwrap_or(UpAxis::Y), |axis| {
                    let before = *axis;
                    titled_radio_buttons(
                        ui,
                        "Up is",
                        axis,
                        &[(UpAxis::Y, "Y", "As in glTF"), (UpAxis::Z, "Z", "As in most CAD programs")],
                    );
                    *axis != before
                });
                let mut is_one_floor = found.floor_height.is_some();
                if ui
                    .checkbox(&mut is_one_floor, "Only one floor")
                    .on_hover_text("Else all that stairs or ramps join")
                    .changed()
                {
                    *floor_height = is_one_floor.then_some(elevation);
                }
                if !is_one_floor {
                    return;
                }
                override_when_changed(floor_height, found.floor_height.unwrap_or(0.0), |metres| {
                    ui.add(
                        egui::DragValue::new(metres)
                            .range(-1e5..=1e5)
                            .speed(0.05)
                            .fixed_decimals(2)
                            .prefix("Floor at ")
                            .suffix(" m"),
                    )
                    .on_hover_text("The height in the model of the floor to walk on")
                    .changed()
                });
            }
        }
    }

    fn level_section(&mut self, ui: &mut Ui) {
        let Some(levels) = self.conversion.as_ref().ok().map(|it| &it.levels).filter(|levels| levels.len() > 1) else {
            return;
        };
        heading(ui, "Levels");
        let shown = self.shown_level().map(|level| level.name.clone());
        ui.horizontal_wrapped(|ui| {
            for level in levels {
                let button = Button::new(&level.name).selected(shown.as_ref() == Some(&level.name));
                if ui.add(button).on_hover_text("Show this level").clicked() {
                    self.level = Some(level.name.clone());
                }
            }
        });
    }

    fn sealed_rooms_section(&mut self, ui: &mut Ui) {
        let Some(rooms) = self.conversion.as_ref().ok().map(|conversion| &conversion.imported.sealed) else { return };
        if rooms.is_empty() {
            return;
        }
        ui.separator();
        let title = if rooms.len() == 1 { "1 sealed room".into() } else { format!("{} sealed rooms", rooms.len()) };
        ui.label(RichText::new(title).size(16.0).color(SEALED_COLOR));
        for name in SealedRoom::layers_to_skip(rooms) {
            let layer = self.plan.drawing.layers.iter().position(|layer| layer.name == name);
            if let Some(layer) = layer.filter(|_| {
                ui.add(Button::new(format!("Skip layer “{}”", short_name(name))).truncate())
                    .on_hover_text("Leave out what seals the room")
                    .clicked()
            }) {
                self.choices.roles[layer] = Role::Skip;
            }
        }
        for (room, number) in rooms.iter().take(LISTED_ROOMS).zip(1..) {
            ui.label(RichText::new(format!("Room {number}: {}", room.describe())).small());
        }
        if rooms.iter().any(|room| !room.may_skip) {
            let or_rub = if matches!(self.plan.content, PlanContent::Picture(_)) { "rub one out, or " } else { "" };
            hint(ui, &format!("Where the walls have no gap, {or_rub}create the scene and cut one with Door."));
        }
    }

    fn result_section(&self, ui: &mut Ui) {
        match &self.conversion {
            Err(cause) if cause.is_empty() => {}
            Err(cause) => _ = ui.colored_label(ui.visuals().warn_fg_color, cause),
            Ok(conversion) => {
                heading(ui, "Result");
                ui.label(format!(
                    "{:.1} × {:.1} m, with {:.0} m² to walk on",
                    conversion.bounds[1].x - conversion.bounds[0].x,
                    conversion.bounds[1].y - conversion.bounds[0].y,
                    conversion.area
                ));
                conversion.imported.notes.lines().iter().take(60).for_each(|line| hint(ui, line));
            }
        }
    }

    /// `takes_level` says whether the open scene can be given another level.
    pub(super) fn show_panel(&mut self, ui: &mut Ui, takes_level: bool) -> Option<Decision> {
        ui.add_space(4.0);
        let name = self.plan.path.file_name().unwrap_or_default().to_string_lossy();
        ui.add(egui::Label::new(RichText::new(format!("Import {name}")).size(22.0)).truncate());
        let ready =
            self.conversion.as_ref().ok().filter(|_| !self.is_busy()).map(|conversion| conversion.source.clone());
        let mut decision = None;
        ui.horizontal(|ui| {
            let create = Button::new("Create the scene").selected(ready.is_some());
            if ui.add_enabled(ready.is_some(), create).on_hover_text("Open the plan as a new scene").clicked() {
                decision = ready.clone().map(Decision::Accept);
            }
            let is_one_floor =
                self.conversion.as_ref().is_ok_and(|conversion| conversion.imported.scene.levels.is_empty());
            let add = ui.add_enabled(ready.is_some() && takes_level && is_one_floor, Button::new("Add as a level"));
            if add.on_hover_text("Put it on top of the scene that is open").clicked() {
                decision = ready.map(Decision::AddAsLevel);
            }
        });
        ui.horizontal(|ui| {
            if ui.button("Cancel import").on_hover_text("Go back to the open scene").clicked() {
                decision = Some(Decision::Cancel);
            }
            if self.is_busy() {
                ui.spinner();
            }
        });
        self.level_section(ui);
        self.scale_section(ui);
        if !self.plan.drawing.layers.is_empty() {
            self.layer_section(ui);
        }
        if matches!(self.plan.content, PlanContent::Picture(_)) {
            heading(ui, "Touch up");
            self.brush_section(ui);
        }
        self.tracing_section(ui);
        self.sealed_rooms_section(ui);
        self.result_section(ui);
        decision
    }
}

#[test]
fn a_distance_is_read_as_people_type_it() {
    assert_eq!(["12.5", " 12,5 m", "10 FT", "250cm"].map(parse_metres), [12.5, 12.5, 3.048, 2.5].map(Some));
    assert_eq!(["", "0", "-3", "3 parsecs", "1.2.3"].map(parse_metres), [None; 5]);
}
