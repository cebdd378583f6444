//! Chooses the camera for each frame: fitted to the plan, placed by the user, or following a person.

use glam::Vec2;

use crate::{World, render::Camera, scene::Perspective, sim::Person};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct CameraRig {
    pub perspective: Perspective,
    /// The camera that the user has placed. `None` fits the plan to the viewport, whatever its size.
    pub placed: Option<Camera>,
    /// Whether the camera tracks the selected person. At eye level it then looks through their eyes.
    pub follows: bool,
    /// The simulated time at which it last tracked them.
    followed_at: Option<f64>,
}

impl CameraRig {
    pub fn fitted(perspective: Perspective) -> Self {
        Self { perspective, ..Self::default() }
    }

    pub fn at(camera: Camera) -> Self {
        Self { placed: Some(camera), ..Self::fitted(camera.perspective) }
    }

    pub fn follow(&mut self, follows: bool) {
        self.follows = follows;
        self.followed_at = None;
    }

    pub fn has_not_followed(&self) -> bool {
        self.followed_at.is_none()
    }

    /// Changes the perspective, and keeps looking at the same spot.
    pub fn switch_to(&mut self, perspective: Perspective) {
        self.perspective = perspective;
        self.followed_at = None;
        let pitch = if perspective == Perspective::Eye { 6.0 } else { 40.0 };
        self.placed = self.placed.map(|camera| Camera { perspective, pitch, ..camera });
    }

    /// The camera for a viewport of this size in points. `selected` is the selected person and where they are drawn.
    pub(super) fn camera(
        &mut self,
        world: &World,
        viewport: Vec2,
        selected: Option<(&Person, Vec2)>,
        seconds: f64,
    ) -> Camera {
        let mut camera = self.placed.unwrap_or_else(|| Camera::fitting(world, self.perspective, viewport));
        let Some((person, position)) = selected.filter(|_| self.follows) else { return camera };
        /// The camera's span in metres, when it starts following from the fitted view.
        const CLOSE_UP: f32 = 9.0;
        camera.centre = position;
        if self.placed.is_none() {
            camera.span = CLOSE_UP;
        }
        if camera.perspective == Perspective::Eye {
            // The head turns more calmly than the body.
            let easing = self.followed_at.map_or(1.0, |before| 1.0 - (-3.0 * (seconds - before).abs()).exp() as f32);
            let turn = person.facing.x.atan2(person.facing.y).to_degrees() - camera.heading;
            camera.heading += ((turn + 180.0).rem_euclid(360.0) - 180.0) * easing;
        }
        self.placed = Some(camera);
        self.followed_at = Some(seconds);
        camera
    }
}
