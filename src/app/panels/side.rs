//! The side panel: the scene, the transport and the main sliders, with the rest in drawers.

use egui::Ui;

use super::{camera::CameraPanel, display, header, recording::RecordingPanel, transport, tuning::TuningPanel};
use crate::{
    World,
    app::{
        actions::ActionQueue,
        clock::PlaybackClock,
        document::Document,
        document_sync::DocumentSync,
        editor::Editor,
        notices::Notices,
        preferences::Preferences,
        view_state::ViewState,
        widgets::{drawer, hint},
    },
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
    pub clock: &'app mut PlaybackClock,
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
        let SidePanelContext {
            document,
            runs,
            clock,
            view,
            preferences,
            editor,
            sync,
            seed,
            is_recording,
            notices,
            actions,
        } = context;
        let header = header::Header {
            document,
            scene_name: &runs.main.world.name,
            recent_files: &preferences.recent,
            is_editing: editor.is_enabled(),
            shows_measures: view.shows_measures,
            is_comparing: runs.is_comparing(),
        };
        header.show(ui, actions);
        ui.separator();
        transport::show_controls(ui, clock, is_recording, actions);
        transport::show_events(ui, runs);
        let run = &mut runs.main;
        show_game_hint(ui, run);
        for problem in sync.problems(document.scene(), &run.world) {
            ui.colored_label(ui.visuals().error_fg_color, problem.message);
        }
        if editor.is_enabled() {
            ui.separator();
            return editor.show_inspector(ui, document, &run.world, &mut view.display, notices, actions);
        }
        let has_crowds = !run.world.scene.crowds.is_empty();
        // The sliders belong to the running world, so they are disabled while that lags behind the document.
        let is_in_sync = sync.is_in_sync(document);
        if has_crowds {
            ui.separator();
            ui.add_enabled_ui(is_in_sync, |ui| self.tuning.show_main_sliders(ui, run));
        }
        drawer(ui, "Overlays and colours", |ui| display::show(ui, &mut view.display, &run.world));
        drawer(ui, "Camera", |ui| self.camera.show(ui, view, run, &document.scene().cameras, notices, actions));
        drawer(ui, "Recording", |ui| self.recording.show(ui, preferences, is_recording, actions));
        if has_crowds {
            ui.add_enabled_ui(is_in_sync, |ui| self.tuning.show_drawers(ui, run, seed, notices, actions));
        }
    }

    /// Takes up the answers of dialogs, which may come while the panel is hidden.
    pub fn poll(&mut self, preferences: &mut Preferences) {
        self.recording.poll(preferences);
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
