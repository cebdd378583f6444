//! The look of the panels.

use egui::{Color32, FontId, TextStyle, vec2};

use crate::render::{annotations::color, palette::Theme};

pub(super) fn install(context: &egui::Context) {
    for (kind, theme) in [(egui::Theme::Dark, Theme::Dark), (egui::Theme::Light, Theme::Light)] {
        let [panel, line, rail, button, accent, on_accent, warning] = match theme {
            Theme::Dark => [
                [24, 27, 34],
                [44, 49, 60],
                [54, 60, 74],
                [44, 49, 61],
                [44, 104, 160],
                [255, 255, 255],
                [255, 190, 110],
            ],
            Theme::Light => [
                [247, 247, 249],
                [218, 220, 226],
                [208, 212, 220],
                [228, 230, 236],
                [160, 204, 242],
                [10, 40, 70],
                [170, 80, 0],
            ],
        }
        .map(color);
        context.style_mut_of(kind, |style| {
            for (role, size) in [(TextStyle::Body, 14.0), (TextStyle::Button, 14.0), (TextStyle::Small, 12.0)] {
                style.text_styles.insert(role, FontId::proportional(size));
            }
            style.spacing.item_spacing = vec2(5.0, 6.0);
            style.spacing.button_padding = vec2(7.0, 3.0);
            style.spacing.interact_size = vec2(56.0, 22.0);
            style.spacing.indent = 18.0;
            style.interaction.selectable_labels = false;
            let (visuals, text): (_, Color32) = (&mut style.visuals, color(theme.palette().text));
            (visuals.panel_fill, visuals.window_fill, visuals.warn_fg_color) = (panel, panel, warning);
            visuals.error_fg_color = color(if visuals.dark_mode { [255, 128, 120] } else { [190, 30, 30] });
            (visuals.slider_trailing_fill, visuals.indent_has_left_vline) = (true, false);
            (visuals.selection.bg_fill, visuals.selection.stroke.color) = (accent, on_accent);
            let widgets = &mut visuals.widgets;
            (widgets.noninteractive.fg_stroke.color, widgets.noninteractive.bg_stroke.color) = (text, line);
            (widgets.inactive.fg_stroke.color, widgets.inactive.bg_fill, widgets.inactive.weak_bg_fill) =
                (text, rail, button);
        });
    }
}
