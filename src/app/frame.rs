//! One frame of the window: the order of its work, and the layout of its panels.

use std::time::Duration;

use egui::{Panel, ScrollArea, Ui};

use super::{
    App,
    actions::Action,
    commands::Command,
    files::Files,
    panels::{self, SidePanelContext},
    viewport::ViewportContext,
};
use crate::{Error, viewer::plots};

/// Background work that the user is waiting for.
pub(super) struct Activity {
    label: &'static str,
    elapsed: Duration,
}

impl App {
    pub(super) fn frame(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        self.files.guard_closing(&context, &self.document);
        self.handle_keys(&context);
        self.poll_background_work(&context);
        self.recover_failed_runs();
        self.agree_on_level();
        self.show_panels(ui);
        self.sync.write_sliders_to_document(&mut self.document, &self.runs.main);
        if !self.importer.is_previewing() {
            self.play(context.input(|input| input.stable_dt));
        }
        // With no frame, egui fills nothing here: a large filled area is slow on a software adapter.
        egui::CentralPanel::no_frame().show(ui, |ui| self.show_central_panel(ui));
        self.with_files(|files, files_context| files.show_prompt(&context, files_context));
        self.dispatch_actions();
        self.apply_edits_to_runs();
        self.finish_frame(&context);
    }

    fn handle_keys(&mut self, context: &egui::Context) {
        let is_typing = context.text_edit_focused();
        let is_modal = egui::Popup::is_any_open(context) || self.files.has_prompt() || self.importer.is_previewing();
        if !is_typing && !is_modal {
            if self.editor.is_enabled() {
                self.editor.handle_keys(context, &mut self.document.history, self.view.is_presenting);
            }
            for command in Command::consume_shortcuts(context) {
                self.run_command(command);
            }
        }
        let may_steer = !self.editor.is_enabled() && !is_typing && !self.files.has_prompt();
        self.viewport.steer_player(context, may_steer, self.view.last_camera, &mut self.runs.main);
    }

    /// Takes up whatever other threads and programs have finished since the last frame.
    fn poll_background_work(&mut self, context: &egui::Context) {
        if let Some(path) = self.files.take_requested_path(context) {
            self.dispatch(Action::Open(path));
        }
        self.importer.poll(&mut self.notices);
        self.with_files(Files::poll);
        self.dispatch_actions();
        self.side_panel.poll(&mut self.preferences);
        self.finish_restarts();
        self.recordings.poll(&mut self.notices);
        self.exports.poll(&mut self.notices);
    }

    /// Advances the runs for `elapsed` seconds of real time, and pauses if that fails.
    fn play(&mut self, elapsed: f32) {
        // A failure of the GPU is left to `recover_failed_runs` in the next frame, or to the next window.
        if let Err(error) = self.advance_runs(elapsed)
            && !self.runs.has_failed()
        {
            self.clock.set_paused(true);
            self.clock.cancel_seek();
            self.recordings.abort();
            self.notices.warn(&error);
        }
    }

    fn advance_runs(&mut self, elapsed: f32) -> Result<(), Error> {
        // Wait until both runs have restarted. Otherwise the one that has not would rewind, and lose its sliders.
        if self.launcher.restarting_for().is_some() {
            return Ok(());
        }
        let target = self.clock.target(self.runs.seconds(), elapsed);
        if self.recordings.is_recording() && self.clock.is_playing() {
            self.recordings.advance(&mut self.view.split_view(&mut self.runs), self.clock.speed())?;
        } else if self.runs.advance_towards(target, self.clock.max_lead())? {
            self.clock.finish_seek(self.runs.seconds(), self.runs.has_ended());
            self.recordings.continue_from(self.runs.seconds());
        }
        self.clock.note_shown(self.runs.seconds());
        Ok(())
    }

    /// Everything around the central panel. egui gives earlier panels the outer places.
    fn show_panels(&mut self, ui: &mut Ui) {
        let fill = ui.visuals().panel_fill;
        let margins = |x, y| egui::Frame::new().fill(fill).inner_margin(egui::Margin::symmetric(x, y));
        let side = Panel::left("controls").frame(margins(14, 8)).resizable(false).exact_size(316.0);
        if self.importer.is_previewing() {
            side.show(ui, |ui| {
                ScrollArea::vertical()
                    .id_salt("import")
                    .show(ui, |ui| self.importer.show_panel(ui, self.document.scene(), &mut self.actions))
            });
        } else if !self.view.is_presenting {
            Panel::bottom("status").frame(margins(14, 3)).show(ui, |ui| {
                let recorded_seconds = self.recordings.recorded_seconds();
                panels::status::show(ui, &self.runs, &self.clock, self.view.display.coloring, recorded_seconds);
            });
            side.show(ui, |ui| ScrollArea::vertical().show(ui, |ui| self.show_side_panel(ui)));
            // The side panel's buttons decide which of the other panels are shown.
            self.dispatch_actions();
            Panel::bottom("timeline")
                .frame(margins(14, 4))
                .show(ui, |ui| panels::timeline::show(ui, &self.runs, &mut self.clock));
            if self.view.shows_measures {
                let height = plots::HEIGHT.min(ui.available_height() / 2.0);
                let strip = Panel::bottom("plots").frame(margins(14, 6)).resizable(false).exact_size(height);
                strip.show(ui, |ui| plots::plots(ui, &self.runs.iter().collect::<Vec<_>>()));
                let width = if self.runs.is_comparing() { 282.0 } else { 244.0 };
                let figures = Panel::right("figures").frame(margins(12, 8)).resizable(false).exact_size(width);
                figures.show(ui, |ui| {
                    ScrollArea::vertical().id_salt("figures").show(ui, |ui| self.show_figures_panel(ui))
                });
            }
            if self.editor.is_enabled() {
                let tools = Panel::top("tools").frame(margins(14, 6));
                tools.show(ui, |ui| self.editor.show_toolbar(ui, &self.document.history, &mut self.actions));
            }
        }
        self.dispatch_actions();
    }

    fn show_side_panel(&mut self, ui: &mut Ui) {
        let context = SidePanelContext {
            document: &mut self.document,
            runs: &mut self.runs,
            clock: &mut self.clock,
            view: &mut self.view,
            preferences: &mut self.preferences,
            editor: &mut self.editor,
            sync: &self.sync,
            seed: self.launcher.seed(),
            is_recording: self.recordings.is_recording(),
            notices: &mut self.notices,
            actions: &mut self.actions,
        };
        self.side_panel.show(ui, context);
    }

    fn show_figures_panel(&mut self, ui: &mut Ui) {
        panels::figures::show(ui, &self.runs, &mut self.view.display.ground);
        if self.runs.main.playback.log.is_some() {
            ui.separator();
            self.exports.show(ui, &mut self.runs, &self.preferences.output_folder(), &mut self.notices);
        }
    }

    /// The crowd or the preview of an import, with the notices over it.
    fn show_central_panel(&mut self, ui: &mut Ui) {
        /// Work that is done sooner than this, in seconds, gets no message.
        const NOTICEABLE: f32 = 0.6;
        let rect = match self.importer.preview_mut() {
            Some(preview) => preview.show_canvas(ui, &self.view.display.theme.palette()),
            None => self.show_viewport(ui),
        };
        let message = if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            Some("Drop a scene, a floor plan or trajectories".to_owned())
        } else {
            let activity = self.activity().filter(|activity| activity.elapsed.as_secs_f32() > NOTICEABLE);
            activity.map(|Activity { label, elapsed }| format!("{label}… {} s", elapsed.as_secs()))
        };
        self.notices.show(ui, rect, message);
    }

    fn show_viewport(&mut self, ui: &mut Ui) -> egui::Rect {
        let context = ViewportContext {
            runs: &mut self.runs,
            view: &mut self.view,
            editor: &mut self.editor,
            history: &mut self.document.history,
            sync: &self.sync,
            video_captions: &self.preferences.video.captions,
            window_format: self.launcher.environment().window_format,
            notices: &mut self.notices,
        };
        self.viewport.show(ui, context)
    }

    pub(super) fn activity(&self) -> Option<Activity> {
        if let Some(elapsed) = self.importer.reading_for() {
            return Some(Activity { label: "Reading the plan", elapsed });
        }
        // While a prompt is open, it is the user who is being waited for.
        let loading = self.files.loading_for().or(self.launcher.restarting_for()).filter(|_| !self.files.has_prompt());
        let elapsed = loading.or(self.sync.preparing_for())?;
        Some(Activity { label: "Preparing the scene", elapsed })
    }

    fn finish_frame(&mut self, context: &egui::Context) {
        // A whole drag is one step of undo.
        if !context.input(|input| input.pointer.any_down()) {
            self.document.history.end_step();
        }
        self.files.back_up(&self.document, &mut self.notices);
        if self.files.is_closing() {
            context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
        self.preferences.theme = self.view.display.theme;
        context.set_theme(self.view.display.theme);
        context.request_repaint_after(self.time_to_next_frame());
    }

    fn time_to_next_frame(&self) -> Duration {
        let is_animating = self.clock.seek_target().is_some()
            || self.exports.is_busy()
            || self.runs.iter().any(|run| run.is_catching_up)
            || !(self.clock.is_paused() || self.runs.has_ended());
        if is_animating && !self.importer.is_previewing() {
            Duration::ZERO
        } else if self.activity().is_some() {
            Duration::from_millis(15)
        } else {
            // At rest, a few frames a second still pick up changed files and late counts.
            Duration::from_millis(200)
        }
    }
}
