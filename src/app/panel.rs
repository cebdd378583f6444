//! The side panel: the scene, the transport and three sliders, with the rest in drawers.

use egui::{Button, RichText, Ui};

use super::{
    App, Command,
    clock::TIME_SCALES,
    sliders::{self, Chosen},
    widgets::{buttons, drawer, faint, hint},
};
use crate::{
    render::annotations::format_time,
    scene::{BUILT_IN, Model, Scene},
};

impl App {
    pub(super) fn side_panel(&mut self, ui: &mut Ui) {
        self.scene_choice(ui);
        ui.separator();
        self.transport(ui);
        self.events(ui);
        if !self.show.playback.known.poses.is_empty() {
            let has_player = self.show.world.scene.crowds.iter().any(|crowd| crowd.player);
            hint(
                ui,
                if has_player {
                    "The arrow keys steer the player. Run into a ball to kick it."
                } else {
                    "Drag a loose thing to move it, or throw it."
                },
            );
        }
        for problem in self.problems() {
            ui.colored_label(ui.visuals().error_fg_color, problem.words);
        }
        if self.editor.is_on {
            ui.separator();
            return self.inspector(ui);
        }
        // The sliders are those of the running scene, so they wait while that is not the edited one.
        let (has_crowds, is_in_step) = (!self.show.world.scene.crowds.is_empty(), self.is_in_step());
        if has_crowds {
            ui.separator();
            ui.add_enabled_ui(is_in_step, |ui| self.chosen().weights(ui));
        }
        drawer(ui, "Overlays and colours", |ui| self.look_settings(ui));
        drawer(ui, "Camera", |ui| self.camera_settings(ui));
        drawer(ui, "Recording", |ui| self.recording_settings(ui));
        if has_crowds {
            ui.add_enabled_ui(is_in_step, |ui| self.tuning_drawers(ui));
        }
    }

    fn tuning_drawers(&mut self, ui: &mut Ui) {
        let now = self.now();
        drawer(ui, "Crowds and seed", |ui| self.crowd_settings(ui));
        if self.show.world.is_centroidal() {
            drawer(ui, "Personal space", |ui| self.space_settings(ui));
        }
        drawer(ui, "Ways, queues and doors", |ui| sliders::ways(ui, &self.show.world, &mut self.show.tuning, now));
        drawer(ui, "Model", |ui| sliders::model(ui, self.show.world.scene.model, &mut self.show.tuning));
    }

    fn chosen(&mut self) -> Chosen<'_> {
        Chosen { world: &self.show.world, tuning: &mut self.show.tuning, layer: self.layer }
    }

    /// The simulated time from which a change of the tuning holds.
    pub(super) fn now(&self) -> f64 {
        crate::sim::seconds(self.show.playback.known.steps)
    }

    fn crowd_settings(&mut self, ui: &mut Ui) {
        sliders::layer_choice(ui, &self.show.world, &mut self.layer);
        self.chosen().habits(ui);
        let original = self.show.world.tuning.with_past_of(&self.show.tuning, self.now());
        if ui.add_enabled(self.show.tuning != original, Button::new("Back to the scene's values")).clicked() {
            self.show.tuning = original;
        }
        self.seed_choice(ui);
    }

    fn space_settings(&mut self, ui: &mut Ui) {
        let mut chosen = Chosen { world: &self.show.world, tuning: &mut self.show.tuning, layer: self.layer };
        chosen.reminder(ui);
        self.painter.show(ui, &mut chosen).unwrap_or_else(|error| self.notices.warn(&error));
        chosen.space(ui);
    }

    pub(super) fn command_button(&mut self, ui: &mut Ui, text: impl Into<egui::WidgetText>, command: Command) {
        if ui.button(text.into()).on_hover_text(command.help(ui.ctx())).clicked() {
            self.obey(command);
        }
    }

    fn scene_choice(&mut self, ui: &mut Ui) {
        ui.add_space(4.0);
        ui.add(egui::Label::new(RichText::new(&self.show.world.name).size(22.0)).truncate());
        ui.horizontal(|ui| {
            ui.menu_button("Gallery", |ui| {
                ui.set_width(470.0);
                egui::ScrollArea::vertical()
                    .max_height(ui.ctx().content_rect().height() - 120.0)
                    .show(ui, |ui| self.gallery(ui));
            });
            ui.menu_button("File", |ui| self.file_menu(ui));
            let save = if self.document.differs_from_file() {
                RichText::new("Save").color(ui.visuals().warn_fg_color)
            } else {
                "Save".into()
            };
            self.command_button(ui, save, Command::Save);
            if ui
                .add(Button::new("Edit the plan").selected(self.editor.is_on))
                .on_hover_text(Command::Edit.help(ui.ctx()))
                .clicked()
            {
                self.obey(Command::Edit);
            }
        });
        ui.horizontal(|ui| {
            self.measuring_buttons(ui);
            self.document.scene().replay.is_none().then(|| self.model_choice(ui));
        });
    }

    /// It is an edit like any other, so the crowd goes on from where it is.
    fn model_choice(&mut self, ui: &mut Ui) {
        const MODELS: [(Model, &str, &str); 3] = [
            (Model::Cpd, "CPD", "Personal space: fitted to real crowds, and the fastest"),
            (Model::Orca, "ORCA", "Collision avoidance, with pushing and rigid bodies"),
            (Model::Ple, "Least effort", "Everyone saves energy, and goes round jams"),
        ];
        let mut model = self.document.scene().model;
        let choices =
            egui::ComboBox::from_id_salt("model").width(ui.available_width()).selected_text(MODELS[model as usize].1);
        let shown = choices.show_ui(ui, |ui| {
            MODELS.map(|(other, name, help)| ui.selectable_value(&mut model, other, name).on_hover_text(help))
        });
        shown.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, "The model"));
        if model != self.document.scene().model {
            self.document.history.change(Scene { model, ..Scene::clone(self.document.scene()) });
        }
    }

    fn file_menu(&mut self, ui: &mut Ui) {
        self.command_button(ui, "New scene", Command::New);
        self.command_button(ui, "Open or import…", Command::Open);
        self.command_button(ui, "Save as…", Command::SaveAs);
        hint(ui, "A file can be dropped on the window too.");
        if !self.preferences.recent.is_empty() {
            ui.separator();
            self.recent_files(ui);
        }
    }

    fn gallery(&mut self, ui: &mut Ui) {
        for scene in BUILT_IN {
            let (mut text, style) = (egui::text::LayoutJob::default(), ui.style().clone());
            for line in
                [RichText::new(scene.name), RichText::new(format!("\n{}", scene.summary())).small().color(faint(ui))]
            {
                line.append_to(&mut text, &style, egui::FontSelection::Default, egui::Align::LEFT);
            }
            let is_open = self.document.origin.as_ref().is_some_and(|origin| origin.path.as_os_str() == scene.name);
            if ui.add(Button::new(text).wrap().selected(is_open)).clicked() {
                self.open(scene.name.into());
                ui.close();
            }
        }
    }

    fn recent_files(&mut self, ui: &mut Ui) {
        for path in self.preferences.recent.clone() {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if ui.button(name).on_hover_text(path.display().to_string()).clicked() {
                self.open(path);
                ui.close();
            }
        }
    }

    fn transport(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            self.command_button(ui, if self.clock.paused { "Play" } else { "Pause" }, Command::PlayOrPause);
            self.command_button(ui, "Step", Command::Step);
            self.command_button(ui, "Restart", Command::Restart);
            let red = egui::Color32::from_rgb(236, 84, 84);
            self.command_button(
                ui,
                RichText::new(if self.take.is_some() { "Stop" } else { "Record" }).color(red),
                Command::Record,
            );
        });
        let help = "How fast simulated time passes, in recordings too. [ is slower and ] is faster.";
        let scales: Vec<_> = TIME_SCALES.iter().enumerate().map(|(index, (name, _))| (index, *name, help)).collect();
        ui.horizontal(|ui| buttons(ui, &mut self.clock.time_scale, &scales));
    }

    fn events(&mut self, ui: &mut Ui) {
        let (now, world, tuning) = (self.now(), &self.show.world, &mut self.show.tuning);
        if world.scene.events.is_empty() && world.movers.iter().all(|mover| mover.barrier().is_empty()) {
            return;
        }
        let mut pressed = None;
        ui.horizontal_wrapped(|ui| {
            hint(ui, "Events");
            for ((name, _), time) in world.scene.events.iter().zip(&mut tuning.events) {
                let to_come = time.is_none_or(|time| time > now);
                let due = time.map_or(String::new(), |time| format!(", instead of at {}", format_time(time)));
                let button = ui.add_enabled(to_come, Button::new(name).selected(!to_come));
                if button.on_hover_text(format!("Make it happen now{due}")).clicked() {
                    (*time, pressed) = (Some(now), Some(name.clone()));
                }
            }
            for (index, (mover, (name, _))) in world.movers.iter().zip(&world.scene.movers).enumerate() {
                let Some((is_shut, _)) = mover.gate_at(&tuning.drives[index], tuning, now) else { continue };
                if ui.button(format!("{} {name}", if is_shut { "open" } else { "shut" })).clicked() {
                    tuning.drives[index].switches.push((now, !is_shut));
                }
            }
        });
        pressed.inspect(|name| self.share_event(name, now));
    }

    fn seed_choice(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let label = ui.label("Seed");
            let seed = ui.add(egui::DragValue::new(&mut self.seed).speed(0.1).update_while_editing(false));
            if seed.labelled_by(label.id).on_hover_text("The same seed repeats a run. Changing it restarts.").changed()
            {
                self.obey(Command::Restart);
            }
            self.command_button(ui, "Next seed", Command::NextSeed);
        });
    }
}
