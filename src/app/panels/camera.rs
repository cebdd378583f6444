//! The Camera drawer: fitting and following, the height of walls, and the scene's cameras and shots.

use egui::Ui;

use crate::{
    app::{
        actions::{Action, ActionQueue},
        commands::Command,
        notices::Notices,
        view_state::ViewState,
        widgets::{button, hint},
    },
    edit::unused_name,
    render::{Camera, display::WALL_HEIGHTS},
    scene::{self, Item, Perspective, Scene, Shot, limits},
    viewer::{CameraMove, CameraRig, PersonChoice, ViewedRun},
};

#[derive(Default)]
pub(super) struct CameraPanel {
    /// The name for the next saved camera, as typed so far.
    new_name: String,
    /// The index of the shot that is being worked on.
    shot: usize,
}

impl CameraPanel {
    /// `scene` is the document's.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        view: &mut ViewState,
        run: &ViewedRun,
        scene: &Scene,
        notices: &mut Notices,
        actions: &mut ActionQueue,
    ) {
        let saved = &scene.cameras;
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
                    Some(cameras) => actions.push(Action::SetViews(cameras, scene.shots.clone())),
                    None => notices.warn(&format!("a scene has at most {} cameras", limits::CAMERAS)),
                }
            }
        });
        self.show_shots(ui, view, run, scene, notices, actions);
    }

    fn show_shots(
        &mut self,
        ui: &mut Ui,
        view: &mut ViewState,
        run: &ViewedRun,
        scene: &Scene,
        notices: &mut Notices,
        actions: &mut ActionQueue,
    ) {
        ui.separator();
        let mut shots = scene.shots.clone();
        self.shot = self.shot.min(shots.len().saturating_sub(1));
        if !shots.is_empty() {
            ui.horizontal_wrapped(|ui| {
                for (index, (name, _)) in shots.iter().enumerate() {
                    ui.selectable_value(&mut self.shot, index, name).on_hover_text("Work on this shot");
                }
            });
        }
        let mut adds_view = false;
        ui.horizontal_wrapped(|ui| {
            if shots.len() < limits::CAMERAS
                && button(ui, "New shot", "A camera move that begins with this view, at this time")
            {
                let name = unused_name("shot", scene.shots.iter().map(|(name, _)| name));
                self.shot = shots.len();
                shots.push((name, Shot::default()));
                adds_view = true;
            }
            let Some((name, shot)) = scene.shots.get(self.shot) else { return };
            adds_view |= button(ui, "Add this view", "The shot comes to this view at the time shown");
            let is_playing = view.shot.as_ref().is_some_and(|playing| playing.name == *name);
            let look = ui.add(egui::Button::new("Look through").selected(is_playing));
            if look
                .on_hover_text("Let the shot move the camera, in recordings too, until you move it yourself")
                .clicked()
            {
                view.shot = (!is_playing).then(|| CameraMove::new(name, shot, scene));
            }
            if button(ui, "Edit shot", "Change its times, its cameras and its name") {
                actions.push(Action::Select(Item::Shot(self.shot)));
            }
        });
        let Some((_, shot)) = shots.get_mut(self.shot) else {
            return hint(ui, "A shot moves from view to view, or follows someone.");
        };
        let times: Vec<String> = shot.cameras.iter().map(|(time, name)| format!("{name} at {time} s")).collect();
        hint(ui, &times.join(", "));
        let Some(camera) = view.last_camera.filter(|_| adds_view) else { return };
        let seconds = (run.playback.seconds * 10.0).round() / 10.0;
        shot.cameras.retain(|(time, _)| *time != seconds);
        let cameras =
            self.with_new_camera(&scene.cameras, view, camera, run).filter(|_| shot.cameras.len() < limits::CAMERAS);
        let Some(cameras) = cameras else {
            return notices.warn(&format!("a scene has at most {} cameras", limits::CAMERAS));
        };
        let place = shot.cameras.partition_point(|(time, _)| *time < seconds);
        shot.cameras.insert(place, (seconds, cameras[cameras.len() - 1].name.clone()));
        if let (PersonChoice::Id(id), true) = (run.selection.choice, view.camera_rig.follows) {
            shot.follow = Some(id);
        }
        actions.push(Action::SetViews(cameras, shots));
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
