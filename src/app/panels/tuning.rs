//! The parts of the side panel that change the live parameters, and the seed.

use egui::{Button, Ui};

use super::{
    kernel_painter::KernelPainter,
    sliders::{self, ScopedTuning},
};
use crate::{
    World,
    app::{
        actions::{Action, ActionQueue},
        commands::Command,
        notices::Notices,
        widgets::drawer,
    },
    scene::{Model, StyleLayer},
    viewer::ViewedRun,
};

/// Each with its label and tooltip, in the order of `Model`.
pub(in crate::app) const MODELS: [(Model, &str, &str); 3] = [
    (Model::Cpd, "Personal space", "The closest to real crowds, and the fastest. Its papers call it CPD"),
    (Model::Orca, "Pushing", "People avoid each other, and can push each other. Its papers call it ORCA"),
    (Model::Ple, "Least effort", "Everyone saves energy, and goes round jams"),
];

pub(super) fn model_menu(ui: &mut Ui, current: Model, actions: &mut ActionQueue) {
    let mut chosen = current;
    ui.horizontal(|ui| {
        let title = ui.label("People move by");
        let menu =
            egui::ComboBox::from_id_salt("model").width(ui.available_width()).selected_text(MODELS[current as usize].1);
        let menu = menu.show_ui(ui, |ui| {
            for (model, label, help) in MODELS {
                ui.selectable_value(&mut chosen, model, label).on_hover_text(help);
            }
        });
        menu.response
            .labelled_by(title.id)
            .on_hover_text("The model of how people walk. You can change it during a run");
    });
    if chosen != current {
        actions.push(Action::SetModel(chosen));
    }
}

#[derive(Default)]
pub(super) struct TuningPanel {
    /// Whom the sliders act on: everyone, or one crowd, kind, state or zone.
    scope: StyleLayer,
    kernel_painter: KernelPainter,
}

impl TuningPanel {
    pub fn reset_scope(&mut self) {
        self.scope = StyleLayer::default();
    }

    pub fn keep_scope_valid(&mut self, world: &World) {
        if !world.tuning.styles.contains_key(&self.scope) {
            self.reset_scope();
        }
    }

    fn scoped<'run>(&self, run: &'run mut ViewedRun) -> ScopedTuning<'run> {
        ScopedTuning { world: &run.world, tuning: &mut run.tuning, scope: self.scope }
    }

    pub fn show_main_sliders(&self, ui: &mut Ui, run: &mut ViewedRun) {
        self.scoped(run).main_sliders(ui);
    }

    pub fn show_drawers(
        &mut self,
        ui: &mut Ui,
        run: &mut ViewedRun,
        seed: u64,
        notices: &mut Notices,
        actions: &mut ActionQueue,
    ) {
        let now = run.playback.simulated_seconds();
        drawer(ui, "Crowds and seed", "Pace, phones and groups, for everyone or for one crowd", |ui| {
            sliders::scope_menu(ui, &run.world, &mut self.scope);
            self.scoped(run).crowd_sliders(ui);
            let original = run.world.tuning.with_past_of(&run.tuning, now);
            if ui
                .add_enabled(run.tuning != original, Button::new("Back to the scene's values"))
                .on_hover_text("Put back all the sliders")
                .clicked()
            {
                run.tuning = original;
            }
            seed_row(ui, seed, actions);
        });
        if run.world.is_centroidal() {
            drawer(ui, "Personal space", "The size and shape of the room that each person wants", |ui| {
                let mut scoped = self.scoped(run);
                scoped.scope_hint(ui);
                notices.warn_on_error(self.kernel_painter.show(ui, &mut scoped));
                scoped.space_sliders(ui);
            });
        }
        drawer(ui, "Ways, queues and doors", "Avoiding jams, service times, and moving obstacles", |ui| {
            sliders::routing_sliders(ui, &run.world, &mut run.tuning, now)
        });
        drawer(ui, "Fine tuning", "The other parameters of the model", |ui| {
            sliders::model_sliders(ui, run.world.scene.model, &mut run.tuning)
        });
    }
}

fn seed_row(ui: &mut Ui, mut seed: u64, actions: &mut ActionQueue) {
    ui.horizontal(|ui| {
        let label = ui.label("Seed");
        let field = ui.add(egui::DragValue::new(&mut seed).speed(0.1).update_while_editing(false));
        if field.labelled_by(label.id).on_hover_text("The same seed repeats a run. Changing it restarts.").changed() {
            actions.push(Action::RestartWithSeed(seed));
        }
        actions.button(ui, "Next seed", Command::NextSeed);
    });
}
