//! What the user has chosen to look at. None of it changes a run.

use egui::Rect;
use glam::Vec2;

use super::plan_transform::PlanTransform;
use crate::{
    World,
    render::{Camera, Mode, display::DisplayOptions, entrance_level, palette::Theme},
    scene::Arrangement,
    viewer::{CameraMove, CameraRig, Focus, RunPair, SplitView},
    world::Building,
};

pub(super) struct ViewState {
    pub display: DisplayOptions,
    pub camera_rig: CameraRig,
    /// The shot that moves the camera, if any.
    pub shot: Option<CameraMove>,
    /// The camera of the latest frame, which is what the pointer points into.
    pub last_camera: Option<Camera>,
    /// Whether all panels are hidden.
    pub is_presenting: bool,
    pub shows_side_panel: bool,
    pub shows_journeys: bool,
    /// Whether the figures are shown, and with them the plots.
    pub shows_measures: bool,
    pub shows_plots: bool,
}

impl ViewState {
    pub fn new(theme: Theme, building: &Building) -> Self {
        Self {
            display: DisplayOptions { theme, level: entrance_level(building), ..DisplayOptions::default() },
            camera_rig: CameraRig::default(),
            shot: None,
            last_camera: None,
            is_presenting: false,
            shows_side_panel: true,
            shows_journeys: false,
            shows_measures: false,
            shows_plots: true,
        }
    }

    /// Starts on another building: all of it, or from the top its entrance.
    pub fn enter(&mut self, building: &Building) {
        self.display.level = entrance_level(building);
        self.display.arrangement = Arrangement::Whole;
    }

    /// Turns to a level, and takes away what would hide it.
    pub fn choose_level(&mut self, level: usize, building: &Building) {
        self.display.level = level;
        self.camera_rig.follow(false);
        self.camera_rig.focus = Focus::Level;
        if Mode::of(building, self.camera_rig.perspective, self.display.arrangement) != Mode::PulledApart {
            self.display.arrangement = Arrangement::Cut;
        }
    }

    /// Goes so many levels up, or as far as there are any.
    pub fn change_level(&mut self, by: isize, building: &Building) {
        if building.has_levels() {
            let level = self.display.level_in(building).saturating_add_signed(by);
            self.choose_level(level.min(building.levels.len() - 1), building);
        }
    }

    /// Locks the camera on the selected person, and cuts away the floors over them; or lets go.
    pub fn follow(&mut self, follows: bool) {
        self.camera_rig.follow(follows);
        if follows && self.display.arrangement == Arrangement::Whole {
            self.display.arrangement = Arrangement::Cut;
        }
    }

    pub fn split_view<'app>(&'app mut self, runs: &'app mut RunPair) -> SplitView<'app> {
        SplitView { runs, camera_rig: &mut self.camera_rig, shot: &mut self.shot, display: &mut self.display }
    }

    /// Converts between a viewport and the scene file's coordinates. `None` unless one level is seen from the top.
    pub fn plan_transform(&self, world: &World, viewport: Rect) -> Option<PlanTransform> {
        let camera = self.last_camera.filter(|camera| {
            Mode::of(&world.building, camera.perspective, self.display.arrangement) == Mode::OneLevel
        })?;
        Some(PlanTransform {
            viewport,
            centre: world.origin + camera.centre.as_dvec2(),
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
