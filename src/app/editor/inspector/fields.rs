//! The rows and fields that the inspector is made of.

use std::ops::RangeInclusive;

use egui::{DragValue, RichText, Ui, emath::Numeric};

use crate::{
    app::widgets::faint_color,
    scene::{Point, SecondsRange, limits, rgb},
};

/// Its fields keep their ids whatever comes before it. So a drag goes on when it makes a fault's message appear above.
pub(super) fn section<Output>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> Output) -> Output {
    ui.scope_builder(egui::UiBuilder::new().scope_id(ui.scope_id().with(name)), contents).inner
}

/// What a row is called, and its tooltip.
pub(super) type Title<'text> = (&'text str, &'text str);

/// A row with a title in its first column.
pub(super) fn row<Output>(
    ui: &mut Ui,
    (title, help): Title,
    contents: impl FnOnce(&mut Ui, egui::Id) -> Output,
) -> Output {
    let line = ui.horizontal(|ui| {
        let cell = egui::vec2(84.0, ui.spacing().interact_size.y);
        let title = ui.allocate_ui_with_layout(cell, egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.set_min_size(cell);
            ui.add(
                egui::Label::new(RichText::new(title).color(faint_color(ui)))
                    .truncate()
                    .show_tooltip_when_elided(false),
            )
        });
        contents(ui, title.inner.id)
    });
    explain(ui, &line.response, help);
    line.inner
}

/// Gives all the controls in a group one tooltip.
pub(super) fn explain(ui: &Ui, group: &egui::Response, help: &str) {
    // It lies over them, since egui does not count what is under a control as hovered.
    ui.interact(group.rect, group.id.with("help"), egui::Sense::hover()).on_hover_text(help);
}

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).size(16.0)).truncate());
}

/// Rows that are folded away at first.
pub(super) fn folded(ui: &mut Ui, (title, help): Title, contents: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(title).show_unindented(ui, contents).header_response.on_hover_text(help);
}

/// A row with a checkbox, which has its own `text`. Returns whether it has changed.
pub(super) fn switch(ui: &mut Ui, title: Title, text: &str, is_on: &mut bool) -> bool {
    row(ui, title, |ui, _| ui.checkbox(is_on, text)).changed()
}

pub(super) fn point(ui: &mut Ui, title: Title, (x, y): &mut Point) -> bool {
    numbers(ui, title, &mut [x, y], -limits::COORDINATE..=limits::COORDINATE, " m")
}

/// A colour that may be left to whatever lies beneath, which is `usual`.
pub(super) fn color(ui: &mut Ui, help: &str, color: &mut Option<String>, usual: [u8; 3]) {
    let written = |[red, green, blue]: [u8; 3]| format!("#{red:02x}{green:02x}{blue:02x}");
    optional(ui, ("Own colour", help), color, written(usual), |ui, color| {
        let mut tint = rgb(color).unwrap_or(usual);
        if ui.color_edit_button_srgb(&mut tint).changed() {
            *color = written(tint);
        }
    });
}

/// A row with a menu of names. Returns another than the `current` one, if that has been clicked.
pub(super) fn name_choice(ui: &mut Ui, title: Title, current: &str, names: &[String]) -> Option<String> {
    let stray = Some(current).filter(|current| names.iter().all(|name| name != current));
    let options: Vec<_> = names.iter().map(String::as_str).chain(stray).map(|name| (name, name, "")).collect();
    choice(ui, title, current, &options).filter(|name| *name != current).map(str::to_owned)
}

pub(super) fn names_in<Value>(list: &[(String, Value)]) -> Vec<String> {
    list.iter().map(|(name, _)| name.clone()).collect()
}

/// A text field whose text applies once it loses the focus, so that half of it never does. Returns whether it has.
pub(super) fn long_text(ui: &mut Ui, label: egui::Id, text: &mut String, example: &str) -> bool {
    let id = label.with("typed");
    let is_typing = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
    let mut typed = ui.data_mut(|data| data.remove_temp(id)).filter(|_| is_typing).unwrap_or_else(|| text.clone());
    let field = ui.add(egui::TextEdit::singleline(&mut typed).id(id).hint_text(example)).labelled_by(label);
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
    } else if field.lost_focus() && typed != *text {
        *text = typed.trim().trim_matches('"').to_owned();
        return true;
    }
    false
}

/// A number field. A typed value applies only when typing ends, and a value from the file is not clamped by being
/// shown.
pub(super) fn field<'value, Value: Numeric>(
    value: &'value mut Value,
    range: RangeInclusive<Value>,
    unit: &str,
) -> DragValue<'value> {
    let speed = if Value::INTEGRAL { 0.5 } else { 0.02 };
    let field = DragValue::new(value).range(range).clamp_existing_to_range(false).update_while_editing(false);
    field.speed(speed).max_decimals(if Value::INTEGRAL { 0 } else { 3 }).suffix(unit)
}

/// A row of number fields. Returns whether one of them has changed.
pub(super) fn numbers<Value: Numeric>(
    ui: &mut Ui,
    title: Title,
    values: &mut [&mut Value],
    range: RangeInclusive<Value>,
    unit: &str,
) -> bool {
    row(ui, title, |ui, label| {
        let changes =
            values.iter_mut().map(|value| ui.add(field(*value, range.clone(), unit)).labelled_by(label).changed());
        changes.filter(|changed| *changed).count() > 0
    })
}

/// A row with a share from 0 to 1, in per cent. Returns the new share if it has changed.
pub(super) fn percent(ui: &mut Ui, title: Title, share: f64) -> Option<f64> {
    let mut percent = 100.0 * share;
    let field = field(&mut percent, 0.0..=100.0, "%").speed(0.5).max_decimals(1);
    row(ui, title, |ui, label| ui.add(field).labelled_by(label)).changed().then_some(percent / 100.0)
}

/// A row with a name, which is kept in `typed` meanwhile. Returns a changed one once the field loses the focus.
pub(super) fn text(ui: &mut Ui, title: Title, current: &str, typed: &mut Option<String>) -> Option<String> {
    let mut text = typed.take().unwrap_or_else(|| current.to_owned());
    let field = egui::TextEdit::singleline(&mut text).id_salt(title.0).char_limit(80);
    let field = row(ui, title, |ui, label| ui.add(field).labelled_by(label));
    if field.has_focus() {
        *typed = Some(text);
        return None;
    }
    Some(text.trim().to_owned()).filter(|name| field.lost_focus() && !name.is_empty() && name != current)
}

/// A checkbox for an optional value, with the value's fields while it is ticked. Ticking it sets `usual`.
pub(super) fn optional<Value>(
    ui: &mut Ui,
    title: Title,
    value: &mut Option<Value>,
    usual: Value,
    contents: impl FnOnce(&mut Ui, &mut Value),
) {
    row(ui, title, |ui, label| {
        let mut is_on = value.is_some();
        if ui.add(egui::Checkbox::without_text(&mut is_on)).labelled_by(label).changed() {
            *value = is_on.then_some(usual);
        }
        if let Some(value) = value {
            contents(ui, value);
        }
    });
}

pub(super) fn time_range(ui: &mut Ui, (least, most): &mut SecondsRange) {
    ui.add(field(least, 0.0..=limits::SECONDS, " s"));
    ui.label("to");
    *most = most.max(*least);
    ui.add(field(most, *least..=limits::SECONDS, " s"));
}

/// A row with a menu. Each option is a value, its label and its tooltip. Returns the one that has been clicked.
pub(super) fn choice<Value: Copy + PartialEq>(
    ui: &mut Ui,
    title: Title,
    current: Value,
    options: &[(Value, &str, &str)],
) -> Option<Value> {
    let mut clicked = None;
    row(ui, title, |ui, label| {
        let shown = options.iter().find(|(value, ..)| *value == current).map_or("", |(_, text, _)| text);
        let menu =
            egui::ComboBox::from_id_salt(title.0).width(140.0).truncate().selected_text(shown).show_ui(ui, |ui| {
                for &(value, text, help) in options {
                    let option = ui.selectable_label(value == current, text);
                    let option = if help.is_empty() { option } else { option.on_hover_text(help) };
                    if option.clicked() {
                        clicked = Some(value);
                    }
                }
            });
        menu.response.labelled_by(label);
    });
    clicked
}
