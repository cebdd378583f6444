//! Small pieces that the panels share.

use egui::{Button, Color32, RichText, Ui};

pub(super) fn faint(ui: &Ui) -> Color32 {
    ui.visuals().text_color().gamma_multiply(0.66)
}

pub(super) fn hint(ui: &mut Ui, words: &str) {
    ui.label(RichText::new(words).small().color(faint(ui)));
}

/// A part of the panel that stays folded until it is wanted.
pub(super) fn drawer(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    egui::CollapsingHeader::new(title).show_unindented(ui, contents);
}

/// Buttons of which one is down: each a value, its name and its tooltip. Says whether one was clicked.
pub(super) fn buttons<Value: Copy + PartialEq>(
    ui: &mut Ui,
    current: &mut Value,
    options: &[(Value, &str, &str)],
) -> bool {
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding.x = 6.0;
    let clicked = options.iter().filter(|(value, name, help)| {
        let button = ui.add(Button::new(*name).selected(*current == *value));
        if help.is_empty() { button } else { button.on_hover_text(*help) }.clicked()
    });
    let chosen = clicked.map(|(value, ..)| *value).fold(None, |_, value| Some(value));
    *current = chosen.unwrap_or(*current);
    chosen.is_some()
}

/// `buttons` after a title.
pub(super) fn choice<Value: Copy + PartialEq>(
    ui: &mut Ui,
    title: &str,
    current: &mut Value,
    options: &[(Value, &str, &str)],
) {
    ui.horizontal_top(|ui| {
        let (cell, _) = ui.allocate_exact_size(egui::vec2(52.0, ui.spacing().interact_size.y), egui::Sense::hover());
        ui.painter().text(
            cell.left_center(),
            egui::Align2::LEFT_CENTER,
            title,
            egui::TextStyle::Body.resolve(ui.style()),
            faint(ui),
        );
        ui.horizontal_wrapped(|ui| buttons(ui, current, options));
    });
}

/// With commas between thousands.
pub(super) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
