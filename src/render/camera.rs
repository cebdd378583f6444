//! The camera: projections between the ground and the screen, and panning, zooming and turning.
//!
//! Screen positions are in points from the middle of the viewport, with y down. `viewport` is its size in points.

use glam::{
    Mat4, Quat, Vec2, Vec3, Vec3Swizzles, Vec4Swizzles,
    camera::rh::{proj::directx, view::look_to_mat4},
};

use super::{Layout, Mode, sections::bounds_of};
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
    /// Of the ground there as it is shown, in metres.
    pub height: f32,
    /// The metres from the bottom of the picture to its top, at `centre`.
    pub span: f32,
    /// Degrees clockwise from north. The view from the top ignores it.
    pub heading: f32,
    /// Degrees below the horizon. The view from the top ignores it.
    pub pitch: f32,
}

impl Camera {
    /// A camera at this height that looks at the middle of the plan, with the usual heading and pitch unless `angles` gives
    /// those. At eye level it stands at the southern edge.
    pub fn usual(layout: &Layout, perspective: Perspective, height: f32, angles: Option<[f32; 2]>) -> Self {
        if perspective == Perspective::Eye {
            let [low, high] = bounds_of(&layout.sections.building().levels[layout.level].ground);
            let centre = Vec2::new(low.x.midpoint(high.x), low.y + 0.5);
            return Self { perspective, centre, height, span: 12.0, heading: 0.0, pitch: 6.0 };
        }
        let corners = layout.extent();
        let low = corners.iter().copied().fold(Vec3::MAX, Vec3::min);
        let high = corners.iter().copied().fold(Vec3::MIN, Vec3::max);
        let [heading, pitch] = angles.unwrap_or_else(|| usual_angles(layout, high - low));
        let span = (high - low).max_element().max(2.0);
        Self { perspective, centre: low.midpoint(high).xy(), height, span, heading, pitch }
    }

    /// Moved and zoomed to show all the ground, clear of the captions and of a legend so many points high.
    pub fn fitted(mut self, layout: &Layout, viewport: Vec2, legend_height: f32) -> Self {
        /// Over and under the plan, in points.
        const MARGIN: f32 = 55.0;
        if self.perspective == Perspective::Eye {
            return self;
        }
        let corners = layout.extent();
        let raised_by = (legend_height - MARGIN).clamp(0.0, 0.3 * viewport.y) / 2.0;
        // The names of levels stand beside a building.
        let has_names = layout.has_levels() && layout.mode != Mode::OneLevel;
        let margins = Vec2::new(if has_names { 270.0 } else { 48.0 }, 2.0 * MARGIN);
        let usable_size = (viewport - margins).max(viewport * 0.6) - Vec2::Y * 2.0 * raised_by;
        // In perspective the plan's size on screen is not linear in the span, so the fit is iterated.
        for _ in 0..8 {
            let seen = corners
                .iter()
                .map(|corner| self.to_screen(*corner, viewport).unwrap_or(viewport) + Vec2::Y * raised_by);
            let [least, most] = seen.fold([Vec2::MAX, Vec2::MIN], |[least, most], at| [least.min(at), most.max(at)]);
            // Seen from so low, moving along the ground would hardly raise or lower the picture.
            let middle = least.midpoint(most) * Vec2::new(1.0, f32::from(self.pitch >= 15.0));
            self.centre = self.to_ground(middle, viewport).unwrap_or(self.centre);
            let size = 2.0 * (most - middle).max(middle - least);
            self.span = (self.span * (size / usable_size).max_element()).max(2.0);
        }
        self
    }

    pub fn shows_whole_plan(self, layout: &Layout, viewport: Vec2) -> bool {
        let is_seen =
            |corner: &Vec3| self.to_screen(*corner, viewport).is_some_and(|at| at.abs().cmple(viewport / 2.0).all());
        self.perspective != Perspective::Eye && layout.extent().iter().all(is_seen)
    }

    /// Its height is left at 0, since that depends on how the levels are shown.
    pub fn from_scene(saved: &scene::Camera, world: &World) -> Self {
        let &scene::Camera { view: perspective, span, heading, pitch, .. } = saved;
        let centre = (glam::DVec2::from(saved.center) - world.origin).as_vec2();
        Self { perspective, centre, height: 0.0, span, heading, pitch }
    }

    /// With no level and no arrangement.
    pub fn to_scene(self, name: String, world: &World) -> scene::Camera {
        let Self { perspective: view, span, heading, pitch, .. } = self;
        let center = (((world.origin + self.centre.as_dvec2()) * 100.0).round() / 100.0).into();
        scene::Camera {
            level: None,
            arrangement: None,
            name,
            view,
            center,
            span: (span * 10.0).round() / 10.0,
            heading: heading.round(),
            pitch: pitch.round(),
        }
    }

    /// The shown point that it looks at; at eye level, the one where it stands.
    pub fn target(self) -> Vec3 {
        self.centre.extend(self.height)
    }

    fn direction(self) -> Vec3 {
        let (east, north) = self.heading.to_radians().sin_cos();
        let (down, level) = self.pitch.to_radians().sin_cos();
        Vec3::new(east * level, north * level, -down)
    }

    /// Vertical, in radians.
    pub fn field_of_view(self) -> f32 {
        if self.perspective == Perspective::Eye { EYE_FOV } else { ORBIT_FOV }.to_radians()
    }

    /// Where it is, and the rotation of a camera that looks along −z with y up. From the top it looks straight down.
    pub fn pose(self) -> (Vec3, Quat) {
        let own = if self.perspective == Perspective::Top { Self { heading: 0.0, pitch: 90.0, ..self } } else { self };
        let rotation =
            Quat::from_rotation_z(-own.heading.to_radians()) * Quat::from_rotation_x((90.0 - own.pitch).to_radians());
        (own.target() + own.eye(), rotation)
    }

    /// The tangent of half the vertical field of view.
    fn tan_half_fov(self) -> f32 {
        (self.field_of_view() / 2.0).tan()
    }

    /// The camera's position relative to `target`, in metres.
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

    /// The view-projection matrix, from metres relative to `target`. In 3D, depth runs from 1 nearby to 0 at the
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
        let clip = self.matrix(viewport) * (point - self.target()).extend(1.0);
        (clip.w > 0.1).then(|| clip.xy() / clip.w * viewport * Vec2::new(0.5, -0.5))
    }

    /// `None` at or above the horizon.
    pub fn to_ground(self, screen: Vec2, viewport: Vec2) -> Option<Vec2> {
        self.to_floor(screen, viewport, self.height)
    }

    /// Like `to_ground`, for a floor that is shown at some height. `None` also if that is over the camera.
    pub fn to_floor(self, screen: Vec2, viewport: Vec2, height: f32) -> Option<Vec2> {
        let in_heights = screen * Vec2::new(1.0, -1.0) / viewport.y;
        if self.perspective == Perspective::Top {
            return Some(self.centre + in_heights * self.span);
        }
        let right = self.direction().cross(Vec3::Z).normalize();
        let ray = self.direction()
            + (right * in_heights.x + right.cross(self.direction()) * in_heights.y) / self.focal_length();
        let drop = self.eye().z + (self.height - height);
        (ray.z < -0.02 && drop > 0.0).then(|| self.centre + (self.eye() - ray * (drop / ray.z)).xy())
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

    /// Moves what it looks at to a screen position, in the plane of the picture. So it also goes up and down a tower.
    pub fn slide(&mut self, to: Vec2, viewport: Vec2) {
        let right = self.direction().cross(Vec3::Z).normalize();
        let moved = (right * to.x - right.cross(self.direction()) * to.y) * (self.span / viewport.y);
        self.centre += moved.xy();
        self.height += moved.z;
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

/// The heading and the pitch of a fitted camera, for what has this size as it is shown.
fn usual_angles(layout: &Layout, size: Vec3) -> [f32; 2] {
    // Floors cover each other least when seen across their short side.
    let across = if size.y > 1.2 * size.x { -66.0 } else { -24.0 };
    match layout.mode {
        _ if !layout.has_levels() => [-18.0, 40.0],
        Mode::OneLevel | Mode::SideBySide => [-18.0, 40.0],
        Mode::CutAway => [across, 36.0],
        Mode::PulledApart => [across, 28.0],
        // From low down one sees in between the floors of a tower.
        Mode::Whole if size.z > 0.6 * size.xy().max_element() => [across, 7.0],
        Mode::Whole => [across, 24.0],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::Sections;

    const VIEW: Vec2 = Vec2::new(900.0, 600.0);

    #[test]
    fn a_fitted_view_holds_the_plan_and_zoom_and_pan_keep_the_ground_under_the_cursor() {
        let world = crate::sim::testing::built_in("bottleneck");
        for perspective in [Perspective::Top, Perspective::Orbit] {
            let layout = Layout::new(&Sections::new(&world).into(), perspective, &Default::default(), &[], 0.0);
            let mut camera = Camera::usual(&layout, perspective, 0.0, None).fitted(&layout, VIEW, 0.0);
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
