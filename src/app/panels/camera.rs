//! The Camera drawer: fitting and following, the height of walls, and the scene's saved cameras.

use egui::Ui;

use crate::{
    app::{
        actions::{Action, ActionQueue},
        commands::Command,
        notices::Notices,
        view_state::ViewState,
        widgets::hint,
    },
    render::{Camera, display::WALL_HEIGHTS},
    scene::{self, Perspective, limits},
    viewer::{CameraRig, PersonChoice, ViewedRun},
};

#[derive(Default)]
pub(super) struct CameraPanel {
    /// The name for the next saved camera, as typed so far.
    new_name: String,
}

impl CameraPanel {
    /// `saved` are the document's cameras.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        view: &mut ViewState,
        run: &ViewedRun,
        saved: &[scene::Camera],
        notices: &mut Notices,
        actions: &mut ActionQueue,
    ) {
        ui.horizontal(|ui| {
            actions.button(ui, "Fit", Command::FitCamera);
            ui.add_enabled_ui(run.selection.choice != PersonChoice::Nobody, |ui| {
                actions.button(ui, if view.camera_rig.follows { "Let go" } else { "Follow" }, Command::ToggleFollow);
            });
            actions.button(ui, "Present", Command::TogglePresenting);
        });
        let controls = match view.camera_rig.perspective {
            Perspective::Top => "Drag to pan, scroll to zoom. Click a person to follow.",
            Perspective::Orbit => "Drag to orbit, right-drag to pan, scroll to zoom.",
            Perspective::Eye => "Drag to look, scroll to walk. Follow to borrow eyes.",
        };
        hint(ui, controls);
        if view.camera_rig.perspective != Perspective::Top {
            let height = egui::Slider::new(&mut view.display.wall_height, WALL_HEIGHTS);
            ui.add(height.suffix(" m").max_decimals(1).text("Walls")).on_hover_text("How high walls are drawn");
        }
        ui.horizontal_wrapped(|ui| {
            for camera in saved {
                if ui.button(&camera.name).on_hover_text("Go to this camera").clicked() {
                    view.camera_rig = CameraRig::from_scene(camera, &run.world, &mut view.display);
                }
            }
        });
        ui.horizontal(|ui| {
            ui.add(
                egui::TextEdit::singleline(&mut self.new_name).hint_text("name").desired_width(120.0).char_limit(60),
            )
            .on_hover_text("The name of the next camera");
            if ui.button("Add camera").on_hover_text("Add this view to the scene").clicked()
                && let Some(camera) = view.last_camera
            {
                match self.with_new_camera(saved, view, camera, run) {
                    Some(cameras) => actions.push(Action::SetCameras(cameras)),
                    None => notices.warn(&format!("a scene has at most {} cameras", limits::CAMERAS)),
                }
            }
        });
    }

    /// The saved cameras with this one added, in place of any of the same name. `None` if there would be too many.
    fn with_new_camera(
        &mut self,
        saved: &[scene::Camera],
        view: &ViewState,
        camera: Camera,
        run: &ViewedRun,
    ) -> Option<Vec<scene::Camera>> {
        let mut name = std::mem::take(&mut self.new_name).trim().to_owned();
        if name.is_empty() {
            let mut names = (1..).map(|number| format!("view {number}"));
            name = names.find(|name| saved.iter().all(|other| other.name != *name)).unwrap_or_default();
        }
        let mut cameras: Vec<_> = saved.iter().filter(|other| other.name != name).cloned().collect();
        if cameras.len() == limits::CAMERAS {
            return None;
        }
        let layout = run.layout(camera.perspective, &view.display);
        cameras.push(view.camera_rig.to_scene(camera, name, &run.world, &layout, view.display.arrangement));
        Some(cameras)
    }
}
