//! How the camera is chosen for each picture.

use glam::Vec2;

use crate::{World, render::Camera, scene::Perspective, sim::Person};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Framing {
    pub perspective: Perspective,
    /// `None` fits the plan to the picture, whatever its size.
    pub placed: Option<Camera>,
    /// Whether the camera keeps to the chosen person; at eye level it then looks through their eyes.
    pub follows: bool,
    /// The simulated time at which it last did.
    followed_at: Option<f64>,
}

impl Framing {
    pub fn fitted(perspective: Perspective) -> Self {
        Self { perspective, ..Self::default() }
    }

    pub fn at(camera: Camera) -> Self {
        Self { placed: Some(camera), ..Self::fitted(camera.perspective) }
    }

    pub fn follow(&mut self, follows: bool) {
        (self.follows, self.followed_at) = (follows, None);
    }

    pub fn has_not_followed(&self) -> bool {
        self.followed_at.is_none()
    }

    /// Keeps what is looked at.
    pub fn switch_to(&mut self, perspective: Perspective) {
        (self.perspective, self.followed_at) = (perspective, None);
        let pitch = if perspective == Perspective::Eye { 6.0 } else { 40.0 };
        self.placed = self.placed.map(|camera| Camera { perspective, pitch, ..camera });
    }

    /// `subject` is the chosen person and where they are shown.
    pub(super) fn camera(
        &mut self,
        world: &World,
        view: Vec2,
        subject: Option<(&Person, Vec2)>,
        seconds: f64,
    ) -> Camera {
        let mut camera = self.placed.unwrap_or_else(|| Camera::fitting(world, self.perspective, view));
        let Some((person, position)) = subject.filter(|_| self.follows) else { return camera };
        const CLOSE_UP: f32 = 9.0;
        (camera.centre, camera.span) = (position, if self.placed.is_none() { CLOSE_UP } else { camera.span });
        if camera.perspective == Perspective::Eye {
            // The head turns more calmly than the body.
            let easing = self.followed_at.map_or(1.0, |before| 1.0 - (-3.0 * (seconds - before).abs()).exp() as f32);
            let turn = person.facing.x.atan2(person.facing.y).to_degrees() - camera.heading;
            camera.heading += ((turn + 180.0).rem_euclid(360.0) - 180.0) * easing;
        }
        (self.placed, self.followed_at) = (Some(camera), Some(seconds));
        camera
    }
}
