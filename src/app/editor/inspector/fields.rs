//! The rows and fields that the inspector is made of.

use std::ops::RangeInclusive;

use egui::{DragValue, RichText, Ui, emath::Numeric};

use crate::{
    app::widgets::faint_color,
    scene::{SecondsRange, limits},
};

/// Its fields keep their ids whatever comes before it. So a drag goes on when it makes a fault's message appear above.
pub(super) fn section<Output>(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui) -> Output) -> Output {
    ui.scope_builder(egui::UiBuilder::new().scope_id(ui.scope_id().with(name)), contents).inner
}

/// A row with a title in its first column.
pub(super) fn row<Output>(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui, egui::Id) -> Output) -> Output {
    let line = ui.horizontal(|ui| {
        let cell = egui::vec2(84.0, ui.spacing().interact_size.y);
        let title = ui.allocate_ui_with_layout(cell, egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.set_min_size(cell);
            ui.label(RichText::new(title).color(faint_color(ui)))
        });
        contents(ui, title.inner.id)
    });
    line.inner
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
    title: &str,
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
pub(super) fn percent(ui: &mut Ui, title: &str, share: f64) -> Option<f64> {
    let mut percent = 100.0 * share;
    let field = field(&mut percent, 0.0..=100.0, "%").speed(0.5).max_decimals(1);
    row(ui, title, |ui, label| ui.add(field).labelled_by(label)).changed().then_some(percent / 100.0)
}

/// A row with a name, which is kept in `typed` meanwhile. Returns a changed one once the field loses the focus.
pub(super) fn text(ui: &mut Ui, title: &str, current: &str, typed: &mut Option<String>) -> Option<String> {
    let mut text = typed.take().unwrap_or_else(|| current.to_owned());
    let field = egui::TextEdit::singleline(&mut text).id_salt(title).char_limit(80);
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
    title: &str,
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
    title: &str,
    current: Value,
    options: &[(Value, &str, &str)],
) -> Option<Value> {
    let mut clicked = None;
    row(ui, title, |ui, label| {
        let shown = options.iter().find(|(value, ..)| *value == current).map_or("", |(_, text, _)| text);
        let menu = egui::ComboBox::from_id_salt(title).width(140.0).truncate().selected_text(shown).show_ui(ui, |ui| {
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
