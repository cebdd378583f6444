//! The colours, fonts and spacing of the panels.

use egui::{FontId, TextStyle, vec2};

use crate::render::{
    annotations::color,
    palette::{Rgb, Theme},
};

struct PanelColors {
    panel: Rgb,
    separator: Rgb,
    slider_rail: Rgb,
    button: Rgb,
    /// Of whatever is selected, and of the text on it.
    accent: Rgb,
    on_accent: Rgb,
    warning: Rgb,
    error: Rgb,
}

const DARK: PanelColors = PanelColors {
    panel: [24, 27, 34],
    separator: [44, 49, 60],
    slider_rail: [54, 60, 74],
    button: [44, 49, 61],
    accent: [44, 104, 160],
    on_accent: [255, 255, 255],
    warning: [255, 190, 110],
    error: [255, 128, 120],
};

const LIGHT: PanelColors = PanelColors {
    panel: [247, 247, 249],
    separator: [218, 220, 226],
    slider_rail: [208, 212, 220],
    button: [228, 230, 236],
    accent: [160, 204, 242],
    on_accent: [10, 40, 70],
    warning: [170, 80, 0],
    error: [190, 30, 30],
};

pub(super) fn install(context: &egui::Context) {
    egui_material_icons::initialize(context);
    for (kind, theme, colors) in [(egui::Theme::Dark, Theme::Dark, DARK), (egui::Theme::Light, Theme::Light, LIGHT)] {
        context.style_mut_of(kind, |style| {
            for (role, size) in [(TextStyle::Body, 13.5), (TextStyle::Button, 13.5), (TextStyle::Small, 12.0)] {
                style.text_styles.insert(role, FontId::proportional(size));
            }
            style.spacing.item_spacing = vec2(5.0, 5.0);
            style.spacing.button_padding = vec2(7.0, 3.0);
            style.spacing.interact_size = vec2(56.0, 22.0);
            style.spacing.indent = 18.0;
            // Otherwise a scroll bar would lie over the last column of figures.
            style.spacing.scroll.floating_allocated_width = 7.0;
            style.interaction.selectable_labels = false;
            let text = color(theme.palette().text);
            let visuals = &mut style.visuals;
            visuals.panel_fill = color(colors.panel);
            visuals.window_fill = color(colors.panel);
            visuals.warn_fg_color = color(colors.warning);
            visuals.error_fg_color = color(colors.error);
            visuals.slider_trailing_fill = true;
            visuals.indent_has_left_vline = false;
            visuals.selection.bg_fill = color(colors.accent);
            visuals.selection.stroke.color = color(colors.on_accent);
            let widgets = &mut visuals.widgets;
            widgets.noninteractive.fg_stroke.color = text;
            widgets.noninteractive.bg_stroke.color = color(colors.separator);
            widgets.inactive.fg_stroke.color = text;
            widgets.inactive.bg_fill = color(colors.slider_rail);
            widgets.inactive.weak_bg_fill = color(colors.button);
        });
    }
}
