//! The properties of the shown level, the buttons that add and remove levels, and the level that things are on.

use egui::{Button, Ui};

use super::fields::{heading, name_choice, numbers, text};
use crate::{
    app::{
        actions::{Action, ActionQueue},
        commands::Command,
        editor::{Editor, Tool},
    },
    edit::{Direction, Item},
    scene::{Scene, limits},
};

/// The highest first.
pub(super) fn level_names(scene: &Scene) -> Vec<String> {
    scene.levels_going(Direction::Down).into_iter().map(|level| scene.level_name(level).to_owned()).collect()
}

impl Editor {
    /// The level or the link that the selection is on. The view follows it to another level.
    pub(super) fn placement_field(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let is_movable = |item: &Item| !item.is_floor() && scene.level_of(*item).is_some();
        let Some(current) = self.selection.first().and_then(|item| scene.level_of(*item)) else { return };
        let mut names = level_names(scene);
        if self.selection.iter().all(|item| item.may_be_on_link()) {
            let shown = self.level.id(scene);
            let is_here = |index: &usize| scene.is_seen_on(Item::Link(*index), shown);
            let links = (0..scene.links.len()).filter(is_here).map(|index| &scene.links[index]);
            names.extend(links.filter(|(_, link)| link.walkway().is_some()).map(|(name, _)| name.clone()));
        }
        if names != [current]
            && self.selection.iter().all(is_movable)
            && let Some(name) = name_choice(ui, ("On", "The level, or the stair, that it is on"), current, &names)
        {
            self.selection = scene.put_on(&self.selection, &name);
            if let Some(level) = scene.level_id(&name) {
                self.level.show(scene, level);
            }
        }
    }

    /// Fails with a message for the user.
    pub(super) fn level_section(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        actions: &mut ActionQueue,
    ) -> Result<(), String> {
        let mut renamed = Ok(());
        if scene.levels.is_empty() {
            heading(ui, "Levels");
        } else {
            let title = format!("Level “{}”", scene.level_name(self.level.id(scene)));
            heading(ui, &title);
            renamed = self.level_fields(ui, scene);
        }
        self.level_buttons(ui, scene, actions);
        renamed
    }

    fn level_fields(&mut self, ui: &mut Ui, scene: &mut Scene) -> Result<(), String> {
        let level = self.level.id(scene);
        let mut name = scene.level_name(level).to_owned();
        let new_name = text(ui, ("Level name", "What this storey is called"), &name, &mut self.typed_level_name);
        let mut elevation = scene.elevation_of(level);
        let is_raised =
            numbers(ui, ("Elevation", "The height of its floor"), &mut [&mut elevation], limits::ELEVATION, " m");
        // The view offers only the levels of the last plan that could run.
        let chosen = self
            .is_view_stale
            .then(|| name_choice(ui, ("Show", "The level to work on"), &name, &level_names(scene)))
            .flatten();
        if let Some(new) = new_name {
            scene.rename_level(level, &new)?;
            name = new;
        } else if is_raised {
            scene.set_elevation(level, elevation);
        } else if let Some(chosen) = chosen {
            name = chosen;
        } else {
            return Ok(());
        }
        self.switch_level(scene, scene.level_id(&name).unwrap_or(level));
        Ok(())
    }

    fn level_buttons(&mut self, ui: &mut Ui, scene: &mut Scene, actions: &mut ActionQueue) {
        let level = self.level.id(scene);
        let has_room = scene.has_room_for_level();
        let has_others = scene.level_ids().count() > 1;
        let button = |ui: &mut Ui, is_enabled, text, help| {
            ui.add_enabled(is_enabled, Button::new(text)).on_hover_text(help).clicked()
        };
        let mut added = None;
        ui.horizontal_wrapped(|ui| {
            if button(ui, has_room, "Add on top", "An empty storey with this one's outline") {
                added = Some(scene.add_level(level, Direction::Up));
            }
            if button(ui, has_room, "Add below", "An empty storey under the building, with this one's outline") {
                added = Some(scene.add_level(level, Direction::Down));
            }
            if button(ui, has_room, "Copy to top", "This level again, with all that is on it but its measures") {
                added = Some(scene.copy_level(level));
            }
        });
        ui.horizontal_wrapped(|ui| {
            if button(ui, has_room, "Import…", "Open a floor plan, and choose Add as a level") {
                actions.push(Action::Command(Command::Open));
            }
            if !has_others {
                return;
            }
            let is_lining_up = self.tool == Tool::LineUp;
            let line_up = ui.add(Button::new("Line up").selected(is_lining_up));
            if line_up.on_hover_text("Move this level, with all that is on it, over the one below").clicked() {
                self.clear_selection();
                self.select_tool(if is_lining_up { Tool::Select } else { Tool::LineUp });
            }
            if button(ui, true, "Remove level", "With all that is on it, and the links to it") {
                scene.remove_level(level);
                self.switch_level(scene, self.level.id(scene));
            }
        });
        if let Some(added) = added {
            self.switch_level(scene, added);
        }
    }
}
