//! Input that acts inside the simulation: the arrow keys steer a player, and the pointer drags and throws rigid bodies.

use egui::{Key, PointerButton, Response, Ui};
use glam::Vec2;

use super::to_glam;
use crate::{app::view_state::ViewState, render::Camera, scene::Perspective, viewer::ViewedRun, world::Drag};

#[derive(Default)]
pub(super) struct PlayerSteering {
    /// What the arrow keys gave in the last frame: a unit vector on the ground, or zero.
    direction: Vec2,
}

impl PlayerSteering {
    pub fn update(&mut self, context: &egui::Context, is_enabled: bool, camera: Option<Camera>, run: &mut ViewedRun) {
        let arrows = [
            (Key::ArrowRight, Vec2::X),
            (Key::ArrowUp, Vec2::Y),
            (Key::ArrowLeft, Vec2::NEG_X),
            (Key::ArrowDown, Vec2::NEG_Y),
        ];
        let held: Vec2 = arrows
            .into_iter()
            .filter(|(key, _)| is_enabled && context.input(|input| input.key_down(*key)))
            .map(|(_, direction)| direction)
            .sum();
        // In 3D, the up arrow leads away from the camera.
        let camera = camera.filter(|camera| camera.perspective != Perspective::Top);
        let heading = camera.map_or(0.0, |camera| camera.heading.to_radians());
        let direction = Vec2::from_angle(-heading).rotate(held.normalize_or_zero());
        // Only a change is passed on. Otherwise the idle keys would override the recorded game after a rewind.
        if direction != self.direction && run.world.scene.crowds.iter().any(|crowd| crowd.player) {
            run.tuning.controls.steer = direction;
        }
        self.direction = direction;
    }
}

#[derive(Default)]
pub(super) struct BodyDrag {
    grip: Option<Grip>,
}

#[derive(Clone, Copy)]
struct Grip {
    /// An index into the pieces of the world's rigid bodies.
    piece: usize,
    /// From the pointer to the piece's centre, in metres.
    offset: Vec2,
}

impl BodyDrag {
    /// Returns whether the pointer is dragging a body, or has just let go of one.
    pub fn update(
        &mut self,
        ui: &Ui,
        response: &Response,
        may_grab: bool,
        view: &ViewState,
        run: &mut ViewedRun,
    ) -> bool {
        // On the map, taking it to be on the chosen level.
        let on_ground = |at: egui::Pos2| {
            let camera = view.last_camera?;
            let layout = run.layout(camera.perspective, &view.display);
            let at = to_glam(at - response.rect.center());
            Some(layout.to_map(camera.to_floor(at, to_glam(response.rect.size()), layout.height_of(layout.level))?))
        };
        if may_grab
            && response.drag_started_by(PointerButton::Primary)
            && let Some(spot) = ui.input(|input| input.pointer.press_origin()).and_then(on_ground)
        {
            self.grip = grip_at(run, spot);
        }
        let Some(Grip { piece, offset }) = self.grip else { return false };
        if !response.dragged() {
            self.grip = None;
        }
        let spot = response.interact_pointer_pos().and_then(on_ground).filter(|_| response.dragged());
        run.tuning.controls.drag = spot.map(|spot| Drag { piece, centre: spot + offset });
        true
    }
}

/// Takes hold of the piece that is nearest to a spot on the ground.
fn grip_at(run: &ViewedRun, spot: Vec2) -> Option<Grip> {
    /// How far outside a piece the pointer may be, in metres.
    const TOLERANCE: f32 = 0.15;
    let poses = &run.playback.status.poses;
    let distances = run.world.bodies.pieces.iter().zip(poses).map(|(piece, pose)| piece.seen_from(pose, spot).1);
    let within_reach = distances.enumerate().filter(|(_, distance)| *distance < TOLERANCE);
    let (piece, _) = within_reach.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
    Some(Grip { piece, offset: poses[piece].centre - spot })
}
