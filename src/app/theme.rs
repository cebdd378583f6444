//! The look of the panels.

use egui::{Color32, FontId, RichText, TextStyle, Ui, vec2};

use crate::render::palette::Rgb;

pub(super) const PANEL: Color32 = Color32::from_rgb(24, 27, 34);
pub(super) const TEXT: Color32 = Color32::from_rgb(214, 219, 228);
pub(super) const FAINT: Color32 = Color32::from_rgb(146, 154, 170);
pub(super) const WARNING: Color32 = Color32::from_rgb(255, 190, 110);

pub(super) fn color([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(super) fn install(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.text_styles.insert(TextStyle::Body, FontId::proportional(14.0));
        style.text_styles.insert(TextStyle::Button, FontId::proportional(14.0));
        style.text_styles.insert(TextStyle::Small, FontId::proportional(12.0));
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.spacing.interact_size = vec2(56.0, 22.0);
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (PANEL, PANEL);
        visuals.slider_trailing_fill = true;
        visuals.selection.bg_fill = Color32::from_rgb(44, 104, 160);
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.noninteractive.bg_stroke.color = Color32::from_rgb(44, 49, 60);
        visuals.widgets.inactive.fg_stroke.color = TEXT;
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(54, 60, 74);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(44, 49, 61);
    });
}

pub(super) fn section(ui: &mut Ui, title: &str) {
    ui.add_space(10.0);
    ui.label(RichText::new(title.to_uppercase()).small().color(FAINT).extra_letter_spacing(1.0));
}

/// With commas between thousands.
pub(super) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
