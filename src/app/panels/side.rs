//! The side panel: what is wrong, and then the sliders and drawers, or while editing the inspector.

use egui::{RichText, Ui};

use super::{
    camera::CameraPanel,
    display, events,
    recording::RecordingPanel,
    tuning::{self, TuningPanel},
};
use crate::{
    World,
    app::{
        actions::{Action, ActionQueue},
        document::Document,
        document_sync::DocumentSync,
        editor::Editor,
        notices::Notices,
        preferences::Preferences,
        problems::Problem,
        view_state::ViewState,
        widgets::{drawer, hint},
    },
    measure::wording,
    viewer::{RunPair, ViewedRun},
};

#[derive(Default)]
pub(in crate::app) struct SidePanel {
    tuning: TuningPanel,
    camera: CameraPanel,
    recording: RecordingPanel,
}

/// What the sections need between them. Each is handed only its own share.
pub(in crate::app) struct SidePanelContext<'app> {
    pub document: &'app mut Document,
    pub runs: &'app mut RunPair,
    pub view: &'app mut ViewState,
    pub preferences: &'app mut Preferences,
    pub editor: &'app mut Editor,
    pub sync: &'app DocumentSync,
    pub seed: u64,
    pub is_recording: bool,
    pub notices: &'app mut Notices,
    pub actions: &'app mut ActionQueue,
}

impl SidePanel {
    pub fn show(&mut self, ui: &mut Ui, context: SidePanelContext) {
        let SidePanelContext { document, runs, view, preferences, editor, sync, seed, is_recording, notices, actions } =
            context;
        if editor.is_enabled() {
            editor.show_item_list(ui, &mut document.history, notices);
        }
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            show_problems(ui, &sync.problems(document.scene(), runs.main.latest_design().0), &runs.main, actions);
            if editor.is_enabled() {
                return editor.show_inspector(
                    ui,
                    document,
                    runs.main.latest_design().0,
                    &mut view.display,
                    notices,
                    actions,
                );
            }
            // The sliders belong to the running world, so they are disabled while that is not the document's.
            let is_in_sync = sync.is_in_sync(document) && !runs.main.is_before_edit();
            ui.add_enabled_ui(is_in_sync, |ui| events::show(ui, runs));
            let run = &mut runs.main;
            show_game_hint(ui, run);
            let has_crowds = !run.world.scene.crowds.is_empty();
            if document.scene().replay.is_none() {
                tuning::model_menu(ui, document.scene().model, actions);
            }
            if has_crowds {
                ui.add_enabled_ui(is_in_sync, |ui| self.tuning.show_main_sliders(ui, run));
            }
            drawer(ui, "Overlays and colours", "Show speed, density, paths and personal space", |ui| {
                display::show(ui, &mut view.display, &run.world)
            });
            drawer(ui, "Camera", "Follow someone, keep views, and move between them", |ui| {
                self.camera.show(ui, view, run, document.scene(), notices, actions)
            });
            drawer(ui, "Recording", "The title, length, size and folder of videos", |ui| {
                self.recording.show(ui, preferences, is_recording, actions)
            });
            if has_crowds {
                ui.add_enabled_ui(is_in_sync, |ui| self.tuning.show_drawers(ui, run, seed, notices, actions));
            }
        });
    }

    /// Takes up the answers of dialogs, which may come while the panel is hidden.
    pub fn poll(&mut self, context: &egui::Context, preferences: &mut Preferences) {
        self.recording.poll(context, preferences);
    }

    /// Makes the sliders act on everyone.
    pub fn reset_slider_scope(&mut self) {
        self.tuning.reset_scope();
    }

    /// Resets it if an edit has removed the crowd, kind, state or zone that the sliders acted on.
    pub fn keep_slider_scope_valid(&mut self, world: &World) {
        self.tuning.keep_scope_valid(world);
    }
}

/// Faults, warnings and people who are stuck, each in a sentence.
fn show_problems(ui: &mut Ui, problems: &[Problem], run: &ViewedRun, actions: &mut ActionQueue) {
    const MOST_OF_EACH: usize = 3;
    let [warning_color, error_color] = [ui.visuals().warn_fg_color, ui.visuals().error_fg_color];
    for Problem { item, message, is_warning, .. } in problems.iter().take(MOST_OF_EACH) {
        let text = RichText::new(message).small().color(if *is_warning { warning_color } else { error_color });
        match item {
            Some(item) if ui.add(egui::Button::new(text.clone()).wrap()).on_hover_text("Select it").clicked() => {
                actions.push(Action::Select(*item))
            }
            Some(_) => {}
            None => _ = ui.label(text),
        }
    }
    if problems.len() > MOST_OF_EACH {
        hint(ui, &format!("and {} more", problems.len() - MOST_OF_EACH));
    }
    for group in run.playback.census.stuck.iter().take(MOST_OF_EACH) {
        ui.label(RichText::new(wording::stuck_people(&run.world, group) + ".").small().color(warning_color));
    }
}

/// Says how to play with the scene's rigid bodies, if it has any.
fn show_game_hint(ui: &mut Ui, run: &ViewedRun) {
    if run.playback.status.poses.is_empty() {
        return;
    }
    if run.world.scene.crowds.iter().any(|crowd| crowd.player) {
        hint(ui, "The arrow keys steer the player. Run into a ball to kick it.");
    } else {
        hint(ui, "Drag a loose thing to move it, or throw it.");
    }
}
