//! The user's hand in the scene: the arrow keys steer a player, and the pointer drags and throws bodies.

use egui::{Key, PointerButton, Response, Ui};
use glam::Vec2;

use super::App;
use crate::world::Hand;

impl App {
    pub(super) fn steer_player(&mut self, context: &egui::Context) {
        let is_free = !self.editor.is_on && !context.text_edit_focused() && self.question.is_none();
        let arrows = [
            (Key::ArrowRight, Vec2::X),
            (Key::ArrowUp, Vec2::Y),
            (Key::ArrowLeft, Vec2::NEG_X),
            (Key::ArrowDown, Vec2::NEG_Y),
        ];
        let held: Vec2 = arrows
            .into_iter()
            .filter(|(key, _)| is_free && context.input(|input| input.key_down(*key)))
            .map(|(_, way)| way)
            .sum();
        // Up is away from the camera.
        let turned = self.last_camera.filter(|camera| camera.perspective != crate::scene::Perspective::Top);
        let steer = Vec2::from_angle(-turned.map_or(0.0, |camera| camera.heading.to_radians()))
            .rotate(held.normalize_or_zero());
        // Only a change counts, so that a rewind replays the game.
        if std::mem::replace(&mut self.steering, steer) != steer
            && self.show.world.scene.crowds.iter().any(|crowd| crowd.player)
        {
            self.show.tuning.controls.steer = steer;
        }
    }

    /// Says whether the drag is that of a body.
    pub(super) fn drag_body(&mut self, ui: &Ui, response: &Response) -> bool {
        const FORGIVING: f32 = 0.15; // metres
        let (camera, view) = (self.last_camera, Vec2::new(response.rect.width(), response.rect.height()));
        let on_ground = |at: egui::Pos2| camera?.to_ground(<[f32; 2]>::from(at - response.rect.center()).into(), view);
        let pressed =
            ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started_by(PointerButton::Primary));
        if let Some(spot) = pressed.and_then(on_ground).filter(|_| !self.editor.is_on) {
            let pieces = self.show.world.bodies.pieces.iter().zip(&self.show.playback.known.poses).enumerate();
            let near = pieces.map(|(index, (piece, pose))| (piece.seen_from(pose, spot).1, index, pose.centre - spot));
            self.grip = near
                .filter(|(distance, ..)| *distance < FORGIVING)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, piece, grip)| (piece, grip));
        }
        let Some((piece, grip)) = self.grip else { return false };
        self.grip.take_if(|_| !response.dragged());
        let spot = response.interact_pointer_pos().and_then(on_ground).filter(|_| response.dragged());
        self.show.tuning.controls.hand = spot.map(|spot| Hand { piece, centre: spot + grip });
        true
    }
}
