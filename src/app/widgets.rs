//! Small widgets that the panels share.

use egui::{Button, Color32, Response, RichText, Ui, WidgetInfo};
use egui_material_icons::MaterialIcon;

pub(super) use crate::measure::wording::with_commas;

pub(super) fn faint_color(ui: &Ui) -> Color32 {
    ui.visuals().text_color().gamma_multiply(0.66)
}

pub(super) fn hint(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).small().color(faint_color(ui)));
}

/// A collapsible section, closed at first.
pub(super) fn drawer(ui: &mut Ui, title: &str, help: &str, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    egui::CollapsingHeader::new(title).show_unindented(ui, contents).header_response.on_hover_text(help);
}

/// Returns whether it was clicked.
pub(super) fn button(ui: &mut Ui, text: &str, help: &str) -> bool {
    ui.button(text).on_hover_text(help).clicked()
}

pub(super) fn icon(icon: MaterialIcon) -> RichText {
    icon.rich_text().size(17.0)
}

/// Gives a button that shows an icon the name by which screen readers know it.
pub(super) fn named(button: Response, name: &str) -> Response {
    button.widget_info(|| WidgetInfo::labeled(egui::Role::Button, button.enabled(), name));
    button
}

/// A box over the dimmed window. Returns whether the user has dismissed it, by Esc or by a click beside it.
pub(super) fn dialog(context: &egui::Context, id: &str, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(18.0);
    egui::Modal::new(egui::Id::unique(id)).frame(frame).show(context, contents).should_close()
}

/// A row of buttons of which one is selected. Each option is a value, its label and its tooltip.
/// Returns whether one was clicked.
pub(super) fn radio_buttons<Value: Copy + PartialEq>(
    ui: &mut Ui,
    current: &mut Value,
    options: &[(Value, &str, &str)],
) -> bool {
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding.x = 6.0;
    let mut clicked = None;
    for &(value, label, help) in options {
        if ui.add(Button::new(label).selected(*current == value)).on_hover_text(help).clicked() {
            clicked = Some(value);
        }
    }
    *current = clicked.unwrap_or(*current);
    clicked.is_some()
}

/// `radio_buttons` after a title.
pub(super) fn titled_radio_buttons<Value: Copy + PartialEq>(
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
            faint_color(ui),
        );
        ui.horizontal_wrapped(|ui| radio_buttons(ui, current, options));
    });
}

/// By how much the wheel or a pinch zooms in during this frame. It is 1 for not at all.
pub(super) fn zoom_factor(ui: &Ui) -> f32 {
    ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta.y / 450.0).exp())
}
