//! What the keys do while editing.

use egui::{Key, Modifiers};
use glam::DVec2;

use super::{Editor, Gesture, Tool, edit_scene, toolbar::tool_buttons};
use crate::{edit::History, scene::Scene};

/// Each key of the editor, with what it does.
pub(in crate::app) fn key_sheet() -> Vec<(String, &'static str)> {
    let others = [
        ("Arrows", "Move the selection by 10 cm"),
        ("Ctrl+D", "Duplicate the selection"),
        ("Delete", "Remove the selection, or the last corner"),
        ("Enter", "Finish a wall, a polygon or a path"),
        ("Esc", "Cancel, go back to Select, or select nothing"),
        ("Shift", "Add to the selection, or keep to 15°"),
        ("Alt", "Do not snap"),
    ];
    let tools = tool_buttons().map(|button| (button.key.name(), button.label));
    tools.chain(others).map(|(keys, help)| (keys.to_owned(), help)).collect()
}

impl Editor {
    /// While presenting, Esc is left to bring the panels back.
    pub fn handle_keys(&mut self, context: &egui::Context, history: &mut History, is_presenting: bool) {
        let pressed = |modifiers, key| context.input_mut(|input| input.consume_key(modifiers, key));
        let plain = |key| pressed(Modifiers::NONE, key);
        if let Some(button) = tool_buttons().find(|button| plain(button.key)) {
            self.select_tool(button.tool);
        }
        if pressed(Modifiers::COMMAND, Key::D) {
            edit_scene(history, |scene| self.duplicate_selection(scene));
        }
        if plain(Key::Delete) || plain(Key::Backspace) {
            match &mut self.gesture {
                Gesture::PlacingCorners(points) if points.len() > 1 => _ = points.pop(),
                Gesture::None => edit_scene(history, |scene| self.remove_selection(scene)),
                _ => {}
            }
        }
        if matches!(self.gesture, Gesture::PlacingCorners(_)) && plain(Key::Enter) {
            self.finish_drawing(None, history);
        }
        if !is_presenting && plain(Key::Escape) {
            match std::mem::take(&mut self.gesture) {
                Gesture::Moving { before, .. }
                | Gesture::Reshaping { before, .. }
                | Gesture::MovingDoor { before, .. }
                | Gesture::Turning { before, .. } => history.change(Scene::clone(&before)),
                Gesture::None if self.tool == Tool::Select => self.clear_selection(),
                Gesture::None => self.select_tool(Tool::Select),
                _ => {}
            }
        }
        /// In metres.
        const NUDGE: f64 = 0.1;
        let arrows = [
            (Key::ArrowRight, DVec2::X),
            (Key::ArrowUp, DVec2::Y),
            (Key::ArrowLeft, DVec2::NEG_X),
            (Key::ArrowDown, DVec2::NEG_Y),
        ];
        for (_, direction) in arrows.into_iter().filter(|(key, _)| plain(*key)) {
            edit_scene(history, |scene| self.move_selection(scene, direction * NUDGE));
        }
    }
}
