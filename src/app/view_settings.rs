//! The drawers for overlays, colours and the camera.

use egui::Ui;

use super::{
    App, Command,
    widgets::{choice, hint},
};
use crate::{
    render::{
        Camera,
        display::{Coloring, DensityScale, GroundOverlay, Paths, WALL_HEIGHTS},
        palette::Theme,
    },
    scene::{Perspective, Scene, limits},
    show::{Choice, Framing},
};

impl App {
    pub(super) fn look_settings(&mut self, ui: &mut Ui) {
        let (display, world) = (&mut self.display, &self.show.world);
        let colorings = [
            (Coloring::Crowd, "Crowd", "C cycles"),
            (Coloring::Speed, "Speed", "C cycles"),
            (Coloring::Density, "Density", "C cycles"),
            (Coloring::Collisions, "Phones and near-collisions", "C cycles"),
            (Coloring::Contact, "Contact force", "Only ORCA has it"),
        ];
        choice(ui, "People", &mut display.coloring, &colorings);
        let underlays = [
            (GroundOverlay::Plain, "Plain", "G cycles"),
            (GroundOverlay::Spaces, "Spaces", "The personal space map: the ground that each person owns"),
            (GroundOverlay::Density, "Density now", "People per m², smoothed"),
            (GroundOverlay::Peak, "Peak density", "The highest density so far"),
            (GroundOverlay::Service, "Level of service", "Fruin's levels so far, and the hot spots"),
            (GroundOverlay::Field, "Floor field", "The way to a goal: people walk across the lines"),
        ];
        choice(ui, "Ground", &mut display.ground, &underlays);
        if display.ground == GroundOverlay::Field {
            let name = |field| world.goal_of_field(field).map(|goal| goal.name.as_str());
            egui::ComboBox::from_label("Goal")
                .truncate()
                .selected_text(name(display.floor_field).unwrap_or("none has a field"))
                .show_ui(ui, |ui| {
                    for (field, name) in (0..).map_while(|field| Some((field, name(field)?))) {
                        ui.selectable_value(&mut display.floor_field, field, name);
                    }
                });
        }
        let paths = [
            (Paths::None, "None", "T cycles"),
            (Paths::Trails, "Trails", "The last six seconds"),
            (Paths::Traces, "Traces", "The whole run"),
        ];
        choice(ui, "Paths", &mut display.paths, &paths);
        let scales = [
            (DensityScale::Smooth, "Smooth", "Safe for colour-blind eyes"),
            (DensityScale::Fema, "FEMA bands", "From free to dangerous"),
        ];
        choice(ui, "Density", &mut display.density_scale, &scales);
        choice(
            ui,
            "Theme",
            &mut display.theme,
            &[(Theme::Dark, "Dark", ""), (Theme::Light, "Light", "On white, for print")],
        );
        hint(ui, "Click a person to see their space and forces.");
    }

    pub(super) fn camera_settings(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            self.command_button(ui, "Fit", Command::Fit);
            ui.add_enabled_ui(self.show.subject.choice != Choice::Nobody, |ui| {
                self.command_button(ui, if self.framing.follows { "Let go" } else { "Follow" }, Command::Follow);
            });
            self.command_button(ui, "Present", Command::Present);
        });
        hint(
            ui,
            match self.framing.perspective {
                Perspective::Top => "Drag to pan, scroll to zoom. Click a person to follow.",
                Perspective::Orbit => "Drag to orbit, right-drag to pan, scroll to zoom.",
                Perspective::Eye => "Drag to look, scroll to walk. Follow to borrow eyes.",
            },
        );
        if self.framing.perspective != Perspective::Top {
            ui.add(
                egui::Slider::new(&mut self.display.wall_height, WALL_HEIGHTS)
                    .suffix(" m")
                    .max_decimals(1)
                    .text("Walls"),
            );
        }
        ui.horizontal_wrapped(|ui| {
            for saved in &self.document.scene().cameras {
                if ui.button(&saved.name).on_hover_text("Go to this camera").clicked() {
                    self.framing = Framing::at(Camera::from_scene(saved, &self.show.world));
                }
            }
        });
        ui.horizontal(|ui| {
            ui.add(
                egui::TextEdit::singleline(&mut self.camera_name).hint_text("name").desired_width(120.0).char_limit(60),
            );
            if ui.button("Add camera").on_hover_text("Add this view to the scene").clicked() {
                self.save_camera();
            }
        });
    }

    fn save_camera(&mut self) {
        let (Some(camera), mut scene) = (self.last_camera, Scene::clone(self.document.scene())) else { return };
        let mut names = (1..).map(|number| format!("view {number}"));
        let unused = names.find(|name| scene.cameras.iter().all(|camera| camera.name != *name));
        let typed = std::mem::take(&mut self.camera_name).trim().to_owned();
        let camera = camera
            .to_scene(Some(typed).filter(|name| !name.is_empty()).or(unused).unwrap_or_default(), &self.show.world);
        // One of the same name makes way.
        scene.cameras.retain(|other| other.name != camera.name);
        if scene.cameras.len() == limits::CAMERAS {
            return self.notices.warn(&format!("a scene has at most {} cameras", limits::CAMERAS));
        }
        scene.cameras.push(camera);
        self.change_in_passing(scene);
    }
}
