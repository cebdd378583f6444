//! The buttons in the view that choose a level, and how the levels are arranged.

use egui::{Align, Align2, Area, Button, Layout, Pos2, ScrollArea, TextStyle, TextWrapMode, Ui};

use crate::{
    app::{view_state::ViewState, widgets::radio_buttons},
    render::level_title,
    scene::{Arrangement, Perspective},
    world::Building,
};

/// The list scrolls if it has more rows.
const MOST_ROWS: f32 = 12.5;

#[derive(Default)]
pub(super) struct LevelPicker {
    /// The level that the list was last scrolled to.
    scrolled_to: Option<usize>,
}

impl LevelPicker {
    /// Below and to the left of `corner`. The editor draws on one level, so while `is_editing` they cannot be laid side by side.
    pub fn show(&mut self, ui: &Ui, mut corner: Pos2, view: &mut ViewState, building: &Building, is_editing: bool) {
        let area = |name, corner| Area::new(ui.scope_id().with(name)).pivot(Align2::RIGHT_TOP).fixed_pos(corner);
        let arrangement = &mut view.display.arrangement;
        let together = if *arrangement == Arrangement::Apart { Arrangement::Cut } else { *arrangement };
        let options: &[_] = match view.camera_rig.perspective {
            Perspective::Top if !is_editing => &[
                (together, "One level", "With the one below faint"),
                (Arrangement::Apart, "Side by side", "Every level's plan"),
            ],
            Perspective::Orbit => &[
                (Arrangement::Whole, "Whole", "The building as it stands"),
                (Arrangement::Cut, "Cut away", "Nothing above the chosen level"),
                (Arrangement::Apart, "Apart", "Pulled apart, so that every floor shows"),
            ],
            Perspective::Top | Perspective::Eye => &[],
        };
        if !options.is_empty() {
            let buttons = |ui: &mut Ui| ui.horizontal(|ui| radio_buttons(ui, arrangement, options));
            corner.y = area("arrangement", corner).show(ui.ctx(), buttons).response.rect.bottom() + 8.0;
        }
        area("levels", corner).show(ui.ctx(), |ui| self.list(ui, view, building));
    }

    /// The highest first, as in a lift.
    fn list(&mut self, ui: &mut Ui, view: &mut ViewState, building: &Building) {
        let chosen = view.display.level_in(building);
        let has_changed = self.scrolled_to.replace(chosen) != Some(chosen);
        ui.spacing_mut().item_spacing.y = 3.0;
        let height = MOST_ROWS * (ui.spacing().interact_size.y + 3.0);
        let font = TextStyle::Button.resolve(ui.style());
        let width_of =
            |level| ui.painter().layout_no_wrap(level_title(level), font.clone(), ui.visuals().text_color()).size().x;
        ui.set_width(
            building.levels.iter().map(width_of).fold(0.0, f32::max) + 2.0 * ui.spacing().button_padding.x + 2.0,
        );
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::Max), |ui| {
                for (index, level) in building.levels.iter().enumerate().rev() {
                    let button =
                        Button::new(level_title(level)).selected(index == chosen).wrap_mode(TextWrapMode::Extend);
                    let response = ui.add(button).on_hover_text("Page Up and Page Down change the level");
                    if index == chosen && has_changed {
                        response.scroll_to_me(Some(Align::Center));
                    }
                    if response.clicked() {
                        view.choose_level(index, building);
                    }
                }
            });
        });
    }
}
