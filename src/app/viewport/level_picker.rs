//! The list beside the view that chooses a level.

use egui::{Align, Button, Layout, ScrollArea, TextStyle, Ui};

use crate::{app::view_state::ViewState, render::level_title, world::Building};

/// In points. Longer names are cut short.
const WIDEST: f32 = 150.0;

#[derive(Default)]
pub(super) struct LevelPicker {
    /// The level that the list was last scrolled to.
    scrolled_to: Option<usize>,
}

impl LevelPicker {
    /// Takes a strip on the right of what is left of `ui`. The highest is first, as in a lift.
    pub fn show(&mut self, ui: &mut Ui, view: &mut ViewState, building: &Building) {
        let chosen = view.display.level_in(building);
        let has_changed = self.scrolled_to.replace(chosen) != Some(chosen);
        let font = TextStyle::Button.resolve(ui.style());
        let width_of =
            |level| ui.painter().layout_no_wrap(level_title(level), font.clone(), ui.visuals().text_color()).size().x;
        let width = building.levels.iter().map(width_of).fold(0.0, f32::max).min(WIDEST) + 30.0;
        let frame = egui::Frame::new().fill(ui.visuals().panel_fill).inner_margin(6.0);
        egui::Panel::right("levels").frame(frame).resizable(false).exact_size(width).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            ScrollArea::vertical().animated(false).show(ui, |ui| {
                ui.with_layout(Layout::top_down_justified(Align::Max), |ui| {
                    for (index, level) in building.levels.iter().enumerate().rev() {
                        let button = Button::new(level_title(level)).selected(index == chosen).truncate();
                        let response = ui.add(button).on_hover_text("Show this level (Page Up and Page Down)");
                        if index == chosen && has_changed {
                            response.scroll_to_me(Some(Align::Center));
                        }
                        if response.clicked() {
                            view.choose_level(index, building);
                        }
                    }
                });
            });
        });
    }
}
