//! Where the plan is seen from.

use glam::Vec2;

/// Looks straight down, with north up. Screen positions are in points from the middle of the view, with y down.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Camera {
    pub centre: Vec2,
    pub points_per_metre: f32,
}

impl Camera {
    /// Shows all that lies between two corners, with a margin.
    pub fn fitting([low, high]: [Vec2; 2], view: Vec2) -> Self {
        let room = (view - Vec2::new(48.0, 120.0)).max(view * 0.5).max(Vec2::ONE);
        Self { centre: low.midpoint(high), points_per_metre: (room / (high - low).max(Vec2::ONE)).min_element() }
    }

    pub fn to_screen(self, point: Vec2) -> Vec2 {
        (point - self.centre) * self.points_per_metre * Vec2::new(1.0, -1.0)
    }

    pub fn to_ground(self, screen: Vec2) -> Vec2 {
        self.centre + screen * Vec2::new(1.0, -1.0) / self.points_per_metre
    }

    pub fn pan(&mut self, drag: Vec2) {
        self.centre = self.to_ground(-drag);
    }

    /// Keeps the ground under `anchor` where it is.
    pub fn zoom(&mut self, factor: f32, anchor: Vec2) {
        let held = self.to_ground(anchor);
        self.points_per_metre = (self.points_per_metre * factor).clamp(0.02, 1000.0);
        self.centre += held - self.to_ground(anchor);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zoom_holds_the_point_under_the_cursor_and_pan_follows_the_drag() {
        let mut camera = Camera::fitting([Vec2::ZERO, Vec2::new(40.0, 10.0)], Vec2::new(848.0, 600.0));
        assert_eq!(camera.to_screen(Vec2::new(40.0, 10.0)), Vec2::new(400.0, -100.0));
        let (cursor, drag) = (Vec2::new(120.0, -45.0), Vec2::new(30.0, 10.0));
        let under = camera.to_ground(cursor);
        camera.zoom(3.0, cursor);
        assert_eq!(camera.points_per_metre, 60.0);
        camera.pan(drag);
        assert!(camera.to_screen(under).abs_diff_eq(cursor + drag, 1e-3));
    }
}
