//! What the user has chosen to look at. None of it changes a run.

use egui::Rect;
use glam::Vec2;

use super::plan_transform::PlanTransform;
use crate::{
    World,
    render::{Camera, display::DisplayOptions, palette::Theme},
    scene::Perspective,
    viewer::{CameraRig, RunPair, SplitView},
};

pub(super) struct ViewState {
    pub display: DisplayOptions,
    pub camera_rig: CameraRig,
    /// The camera of the latest frame, which is what the pointer points into.
    pub last_camera: Option<Camera>,
    /// Whether all panels are hidden.
    pub is_presenting: bool,
    /// Whether the figures and the plots are shown.
    pub shows_measures: bool,
}

impl ViewState {
    pub fn new(theme: Theme) -> Self {
        Self {
            display: DisplayOptions { theme, ..DisplayOptions::default() },
            camera_rig: CameraRig::default(),
            last_camera: None,
            is_presenting: false,
            shows_measures: false,
        }
    }

    pub fn split_view<'app>(&'app mut self, runs: &'app mut RunPair) -> SplitView<'app> {
        SplitView { runs, camera_rig: &mut self.camera_rig, display: &self.display }
    }

    /// Converts between a viewport and the scene file's coordinates. `None` unless the plan is seen from the top.
    pub fn plan_transform(&self, world: &World, viewport: Rect) -> Option<PlanTransform> {
        let camera = self.last_camera.filter(|camera| camera.perspective == Perspective::Top)?;
        Some(PlanTransform {
            viewport,
            centre: world.to_user(camera.centre),
            units_per_point: f64::from(camera.span / viewport.height()),
        })
    }

    /// Keeps the picture still when an edit has moved the world's origin. `offset` is in metres.
    pub fn shift_cameras(&mut self, offset: Vec2) {
        for camera in self.camera_rig.placed.iter_mut().chain(&mut self.last_camera) {
            camera.centre += offset;
        }
    }
}
