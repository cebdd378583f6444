//! The side panel and the status line.

use egui::{Button, RichText, Ui};

use super::{
    App, Command, TIME_SCALES,
    playback::Pace,
    sliders,
    theme::{FAINT, WARNING, grouped, section},
};
use crate::{
    render::{Coloring, Underlay},
    scene::BUILT_IN,
    sim::STEPS_PER_SECOND,
};

impl App {
    pub(super) fn side_panel(&mut self, ui: &mut Ui) {
        self.scene_choice(ui);
        self.transport(ui);
        sliders::behaviour(ui, &self.session.world, &mut self.session.tuning, &mut self.chosen_crowd);
        self.view_choice(ui);
    }

    fn command_button(&mut self, ui: &mut Ui, text: &str, command: Command) {
        if ui.button(text).on_hover_text(command.help(ui.ctx())).clicked() {
            self.obey(command);
        }
    }

    fn scene_choice(&mut self, ui: &mut Ui) {
        ui.add_space(4.0);
        ui.add(
            egui::Label::new(RichText::new(&self.session.world.name).size(22.0).color(egui::Color32::WHITE)).truncate(),
        );
        ui.horizontal(|ui| {
            ui.menu_button("Gallery", |ui| {
                ui.set_width(430.0);
                egui::ScrollArea::vertical()
                    .max_height(ui.ctx().content_rect().height() - 120.0)
                    .show(ui, |ui| self.gallery(ui));
            });
            self.command_button(ui, "Open…", Command::Open);
            ui.label(RichText::new("or drop a file").small().color(FAINT));
        });
    }

    fn gallery(&mut self, ui: &mut Ui) {
        for scene in BUILT_IN {
            let (mut text, style) = (egui::text::LayoutJob::default(), ui.style().clone());
            for line in
                [RichText::new(scene.name), RichText::new(format!("\n{}", scene.summary())).small().color(FAINT)]
            {
                line.append_to(&mut text, &style, egui::FontSelection::Default, egui::Align::LEFT);
            }
            if ui.add(Button::new(text).wrap().selected(self.session.origin.path.as_os_str() == scene.name)).clicked() {
                self.load(scene.name.into());
                ui.close();
            }
        }
    }

    fn transport(&mut self, ui: &mut Ui) {
        section(ui, "Time");
        ui.horizontal(|ui| {
            self.command_button(ui, if self.paused { "Play" } else { "Pause" }, Command::PlayOrPause);
            self.command_button(ui, "Step", Command::Step);
            self.command_button(ui, "Restart", Command::Restart);
        });
        ui.horizontal(|ui| {
            let label = ui.label("Seed");
            let seed = ui.add(egui::DragValue::new(&mut self.seed).speed(0.1).update_while_editing(false));
            if seed.labelled_by(label.id).on_hover_text("The same seed repeats a run. Changing it restarts.").changed()
            {
                self.obey(Command::Restart);
            }
            self.command_button(ui, "Next seed", Command::NextSeed);
        });
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding.x = 6.0;
            for (index, (name, _)) in TIME_SCALES.iter().enumerate() {
                let button = ui.add(Button::new(*name).selected(index == self.time_scale));
                if button.on_hover_text("How fast simulated time passes. [ is slower and ] is faster.").clicked() {
                    self.time_scale = index;
                }
            }
        });
    }

    fn view_choice(&mut self, ui: &mut Ui) {
        section(ui, "View");
        let colorings = [(Coloring::Crowd, "Crowd"), (Coloring::Speed, "Speed"), (Coloring::Density, "Density")];
        choice(ui, "Colour", &Command::NextColoring.help(ui.ctx()), &mut self.coloring, colorings);
        let underlays =
            [(Underlay::Nothing, "Plain"), (Underlay::Spaces, "Spaces"), (Underlay::Density, "Density map")];
        choice(ui, "Ground", &Command::NextUnderlay.help(ui.ctx()), &mut self.underlay, underlays);
        ui.horizontal(|ui| {
            self.command_button(ui, "Fit", Command::Fit);
            ui.label(RichText::new("Drag to pan, scroll to zoom").small().color(FAINT));
        });
    }

    pub(super) fn status_line(&self, ui: &mut Ui) {
        let playback = &self.session.playback;
        let (counts, tenths) = (playback.counts, (playback.seconds() * 10.0 + 1e-6) as u64);
        let mut figures = vec![
            format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10),
            format!("{} people", grouped(counts.present)),
        ];
        for (count, state) in [(counts.waiting, "to come"), (counts.arrived, "arrived")] {
            figures.extend((count > 0).then(|| format!("{} {state}", grouped(count))));
        }
        let rate = playback.steps_per_second();
        figures.push(match (counts.emptied_at, self.pace()) {
            (Some(_), _) => "everyone has left".into(),
            (None, Pace::Paused) => "paused".into(),
            (None, _) => format!("{rate:.*} steps/s", usize::from(rate < 9.5)),
        });
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 18.0;
            for figure in figures {
                ui.label(RichText::new(figure).monospace());
            }
            let reached = rate / f64::from(STEPS_PER_SECOND);
            if counts.emptied_at.is_none()
                && self.pace_held()
                && matches!(self.pace(), Pace::Times(scale) if reached < 0.9 * f64::from(scale))
            {
                ui.colored_label(WARNING, format!("falling behind: {reached:.2}× real time"));
            }
            let mut engine = self.session.engine.clone();
            engine.extend((playback.stride > 1).then(|| format!(", 1 in {} shown", playback.stride)));
            engine.extend(self.session.drawn_by.as_ref().map(|adapter| format!(", drawn by {adapter}")));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(RichText::new(engine).small().color(FAINT)).truncate());
            });
        });
    }
}

fn choice<Value: Copy + PartialEq>(
    ui: &mut Ui,
    title: &str,
    help: &str,
    current: &mut Value,
    options: [(Value, &str); 3],
) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let (cell, _) = ui.allocate_exact_size(egui::vec2(52.0, ui.spacing().interact_size.y), egui::Sense::hover());
        let font = egui::TextStyle::Body.resolve(ui.style());
        ui.painter().text(cell.left_center(), egui::Align2::LEFT_CENTER, title, font, ui.visuals().text_color());
        for (value, name) in options {
            if ui.add(Button::new(name).selected(*current == value)).on_hover_text(help).clicked() {
                *current = value;
            }
        }
    });
}
