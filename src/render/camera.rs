//! The camera: projections between the ground and the screen, and panning, zooming and turning.
//!
//! Screen positions are in points from the middle of the viewport, with y down. `viewport` is its size in points.

use glam::{
    Mat4, Vec2, Vec3, Vec3Swizzles, Vec4Swizzles,
    camera::rh::{proj::directx, view::look_to_mat4},
};

use crate::{World, scene, scene::Perspective};

/// Vertical fields of view, in degrees.
const ORBIT_FOV: f32 = 32.0;
const EYE_FOV: f32 = 52.0;
/// In metres.
const EYE_HEIGHT: f32 = 1.68;

/// It does not depend on the size of the viewport, so that a video shows what the window does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Camera {
    pub perspective: Perspective,
    /// The point on the ground that it looks at; at eye level, the point where it stands.
    pub centre: Vec2,
    /// The metres from the bottom of the picture to its top, at `centre`.
    pub span: f32,
    /// Degrees clockwise from north. The view from the top ignores it.
    pub heading: f32,
    /// Degrees below the horizon. The view from the top ignores it.
    pub pitch: f32,
}

impl Camera {
    /// A camera that shows all the ground, with a margin for captions. At eye level it stands at the southern edge.
    pub fn fitting(world: &World, perspective: Perspective, viewport: Vec2) -> Self {
        let [low, high] = world.bounds().map(|corner| (corner - world.origin).as_vec2());
        let mut camera = Self {
            perspective,
            centre: low.midpoint(high),
            span: (high - low).max_element().max(2.0),
            heading: -18.0,
            pitch: 40.0,
        };
        if perspective == Perspective::Eye {
            return Self {
                centre: Vec2::new(camera.centre.x, low.y + 0.5),
                heading: 0.0,
                pitch: 6.0,
                span: 12.0,
                ..camera
            };
        }
        let usable_size = (viewport - Vec2::new(48.0, 110.0)).max(viewport * 0.6);
        // In perspective the plan's size on screen is not linear in the span, so the fit is iterated.
        for _ in 0..8 {
            let corners = [low, high, Vec2::new(low.x, high.y), Vec2::new(high.x, low.y)];
            let seen = corners.map(|corner| camera.to_screen(corner.extend(0.0), viewport).unwrap_or(viewport));
            let least = seen.into_iter().fold(seen[0], Vec2::min);
            let most = seen.into_iter().fold(seen[0], Vec2::max);
            camera.centre = camera.to_ground(least.midpoint(most), viewport).unwrap_or(camera.centre);
            camera.span = (camera.span * ((most - least) / usable_size).max_element()).max(2.0);
        }
        camera
    }

    pub fn from_scene(saved: &scene::Camera, world: &World) -> Self {
        let &scene::Camera { view: perspective, span, heading, pitch, .. } = saved;
        Self { perspective, centre: (glam::DVec2::from(saved.center) - world.origin).as_vec2(), span, heading, pitch }
    }

    pub fn to_scene(self, name: String, world: &World) -> scene::Camera {
        let Self { perspective: view, span, heading, pitch, .. } = self;
        let center = ((world.to_user(self.centre) * 100.0).round() / 100.0).into();
        scene::Camera {
            level: None,
            name,
            view,
            center,
            span: (span * 10.0).round() / 10.0,
            heading: heading.round(),
            pitch: pitch.round(),
        }
    }

    fn direction(self) -> Vec3 {
        let (east, north) = self.heading.to_radians().sin_cos();
        let (down, level) = self.pitch.to_radians().sin_cos();
        Vec3::new(east * level, north * level, -down)
    }

    /// The tangent of half the vertical field of view.
    fn tan_half_fov(self) -> f32 {
        (if self.perspective == Perspective::Eye { EYE_FOV } else { ORBIT_FOV } / 2.0).to_radians().tan()
    }

    /// The camera's position relative to `centre`, in metres.
    pub fn eye(self) -> Vec3 {
        match self.perspective {
            Perspective::Eye => Vec3::Z * EYE_HEIGHT,
            _ => -self.direction() * (self.span / 2.0 / self.tan_half_fov()),
        }
    }

    /// The size on screen of one metre at a metre's distance, in picture heights.
    pub fn focal_length(self) -> f32 {
        0.5 / self.tan_half_fov()
    }

    /// The view-projection matrix, from metres relative to `centre`. In 3D, depth runs from 1 nearby to 0 at the
    /// horizon.
    pub fn matrix(self, viewport: Vec2) -> Mat4 {
        if self.perspective == Perspective::Top {
            return Mat4::from_scale(Vec3::new(viewport.y / viewport.x, 1.0, 0.0) * (2.0 / self.span));
        }
        let projection =
            directx::perspective_infinite_reverse(2.0 * self.tan_half_fov().atan(), viewport.x / viewport.y, 0.1);
        projection * look_to_mat4(self.eye(), self.direction(), Vec3::Z)
    }

    /// `None` behind the camera.
    pub fn to_screen(self, point: Vec3, viewport: Vec2) -> Option<Vec2> {
        let clip = self.matrix(viewport) * (point - self.centre.extend(0.0)).extend(1.0);
        (clip.w > 0.1).then(|| clip.xy() / clip.w * viewport * Vec2::new(0.5, -0.5))
    }

    /// `None` at or above the horizon.
    pub fn to_ground(self, screen: Vec2, viewport: Vec2) -> Option<Vec2> {
        let in_heights = screen * Vec2::new(1.0, -1.0) / viewport.y;
        if self.perspective == Perspective::Top {
            return Some(self.centre + in_heights * self.span);
        }
        let right = self.direction().cross(Vec3::Z).normalize();
        let ray = self.direction()
            + (right * in_heights.x + right.cross(self.direction()) * in_heights.y) / self.focal_length();
        (ray.z < -0.02).then(|| self.centre + (self.eye() - ray * (self.eye().z / ray.z)).xy())
    }

    /// Moves the camera so that the ground under the screen position `from` comes to lie under `to`.
    pub fn pan(&mut self, from: Vec2, to: Vec2, viewport: Vec2) {
        if let Some((grabbed, now)) = self.to_ground(from, viewport).zip(self.to_ground(to, viewport)) {
            self.centre += grabbed - now;
        }
    }

    /// Keeps the ground under `anchor` where it is. At eye level it walks instead.
    pub fn zoom(&mut self, factor: f32, anchor: Vec2, viewport: Vec2) {
        if self.perspective == Perspective::Eye {
            self.centre += self.direction().xy().normalize_or_zero() * (5.0 * factor.ln());
            return;
        }
        let fixed_point = self.to_ground(anchor, viewport).unwrap_or(self.centre);
        let span = (self.span / factor).clamp(*scene::limits::CAMERA_SPAN.start(), *scene::limits::CAMERA_SPAN.end());
        self.centre = fixed_point + (self.centre - fixed_point) * (span / self.span);
        self.span = span;
    }

    /// Orbits or looks around by a drag of so many points.
    pub fn turn(&mut self, drag: Vec2) {
        // At eye level the pointer drags the scenery, so the camera turns the other way.
        let (degrees_per_point, min_pitch) =
            if self.perspective == Perspective::Eye { (-0.1, -30.0) } else { (0.3, 4.0) };
        self.heading = (self.heading + drag.x * degrees_per_point + 180.0).rem_euclid(360.0) - 180.0;
        self.pitch = (self.pitch + drag.y * degrees_per_point).clamp(min_pitch, *scene::limits::CAMERA_PITCH.end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VIEW: Vec2 = Vec2::new(900.0, 600.0);

    #[test]
    fn a_fitted_view_holds_the_plan_and_zoom_and_pan_keep_the_ground_under_the_cursor() {
        let world = crate::sim::testing::built_in("bottleneck");
        for perspective in [Perspective::Top, Perspective::Orbit] {
            let mut camera = Camera::fitting(&world, perspective, VIEW);
            let [low, high] = world.bounds().map(|corner| (corner - world.origin).as_vec2());
            let corners = [low, high, Vec2::new(low.x, high.y), Vec2::new(high.x, low.y)];
            let reach = corners
                .map(|corner| (camera.to_screen(corner.extend(0.0), VIEW).unwrap().abs() / VIEW * 2.0).max_element());
            assert!((0.8..1.0).contains(&reach.into_iter().fold(0.0, f32::max)), "{reach:?}");

            let cursor = Vec2::new(120.0, -45.0);
            let moved = Vec2::new(150.0, -35.0);
            let span = camera.span;
            let under = camera.to_ground(cursor, VIEW).unwrap();
            camera.zoom(3.0, cursor, VIEW);
            camera.pan(cursor, moved, VIEW);
            assert!(
                camera.to_screen(under.extend(0.0), VIEW).unwrap().abs_diff_eq(moved, 0.05)
                    && camera.span == span / 3.0
            );
        }
    }
}
