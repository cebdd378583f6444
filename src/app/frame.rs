//! One frame of the window: the order of its work, and the layout of its panels.

use std::time::Duration;

use egui::{Panel, ScrollArea, Ui};

use super::{
    App,
    actions::Action,
    commands::Command,
    exports::ExportContext,
    files::Files,
    panels::{
        self, SidePanelContext,
        figures::{DocumentState, FiguresPanel, ShownFigures},
        menu_bar::MenuBar,
        timeline::TimelineContext,
    },
    viewport::ViewportContext,
};
use crate::{
    Error,
    render::annotations::format_time,
    viewer::{ViewedRun, plots},
};

/// In points.
const SIDE_PANEL_WIDTH: f32 = 276.0;

/// Background work that the user is waiting for.
pub(super) struct Activity {
    label: String,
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
            self.following_world(|app| app.play(context.input(|input| input.stable_dt)));
        }
        // With no frame, egui fills nothing here: a large filled area is slow on a software adapter.
        egui::CentralPanel::no_frame().show(ui, |ui| self.show_central_panel(ui));
        self.dialogs.show(&context, &mut self.actions);
        self.fitting.show(&context, &mut self.runs.main, &mut self.notices);
        self.with_files(|files, files_context| files.show_prompt(&context, files_context));
        self.dispatch_actions();
        self.apply_edits_to_runs();
        self.update_whole_runs();
        self.finish_frame(&context);
    }

    fn handle_keys(&mut self, context: &egui::Context) {
        let is_typing = context.text_edit_focused();
        let is_modal = egui::Popup::is_any_open(context)
            || self.files.has_prompt()
            || self.dialogs.is_open()
            || self.fitting.is_open()
            || self.importer.is_previewing();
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
        self.side_panel.poll(context, &mut self.preferences);
        self.following_world(Self::finish_restarts);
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
        self.runs.iter_mut().try_for_each(|run| run.playback.read_census())?;
        // Nothing more can happen then, so the clock waits for an edit.
        let is_held = self.clock.is_playing() && self.runs.is_at_standstill();
        let target = if is_held { self.runs.seconds() } else { self.clock.target(self.runs.seconds(), elapsed) };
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
        let side = Panel::left("controls").frame(margins(10, 8)).resizable(false).exact_size(SIDE_PANEL_WIDTH);
        if self.importer.is_previewing() {
            side.exact_size(316.0).show(ui, |ui| {
                ScrollArea::vertical()
                    .id_salt("import")
                    .show(ui, |ui| self.importer.show_panel(ui, self.document.scene(), &mut self.actions))
            });
        } else if !self.view.is_presenting {
            Panel::top("menus").frame(margins(6, 3)).show(ui, |ui| self.show_menu_bar(ui));
            // Its buttons decide which of the other panels are shown.
            self.dispatch_actions();
            if self.editor.is_enabled() {
                let tools = Panel::top("tools").frame(margins(8, 3));
                tools.show(ui, |ui| self.editor.show_toolbar(ui, &self.document.history, &mut self.actions));
            }
            Panel::bottom("status").frame(margins(12, 0)).show(ui, |ui| {
                let recorded_seconds = self.recordings.recorded_seconds();
                panels::status::show(ui, &self.runs, &self.clock, self.view.display.coloring, recorded_seconds);
            });
            Panel::bottom("timeline").frame(margins(8, 3)).show(ui, |ui| self.show_timeline(ui));
            if self.view.shows_side_panel {
                side.show(ui, |ui| self.show_side_panel(ui));
            }
            if self.view.shows_measures {
                self.show_measures(ui, margins(10, 6));
            }
            if self.view.shows_journeys {
                let most = (0.45 * ui.available_height()).max(60.0);
                let journeys = Panel::bottom("journeys").frame(margins(10, 6)).resizable(true).default_size(190.0);
                journeys.size_range(60.0..=most).show(ui, |ui| {
                    let run = Some(&self.runs.main)
                        .filter(|run| self.sync.is_in_sync(&self.document) && !run.is_before_edit());
                    let counts = run.map(|run| (&*run.world, &run.playback.census));
                    self.editor.show_journeys(ui, &mut self.document.history, counts, &mut self.actions);
                });
            }
            Panel::top("view").frame(margins(6, 2)).exact_size(34.0).show(ui, |ui| {
                let is_editing = self.editor.is_enabled();
                panels::view_bar::show(
                    ui,
                    &mut self.view,
                    &self.runs.main,
                    &self.document,
                    is_editing,
                    &mut self.actions,
                );
            });
        }
        self.dispatch_actions();
    }

    fn show_menu_bar(&mut self, ui: &mut Ui) {
        let menu_bar = MenuBar {
            document: &self.document,
            scene_name: &self.runs.main.world.name,
            recent_files: &self.preferences.recent,
            view: &self.view,
            is_editing: self.editor.is_enabled(),
            is_comparing: self.runs.is_comparing(),
        };
        menu_bar.show(ui, &mut self.actions);
    }

    fn show_timeline(&mut self, ui: &mut Ui) {
        let context = TimelineContext {
            runs: &self.runs,
            scene: self.document.scene(),
            clock: &mut self.clock,
            is_recording: self.recordings.is_recording(),
            actions: &mut self.actions,
        };
        self.timeline.show(ui, context);
    }

    fn show_side_panel(&mut self, ui: &mut Ui) {
        let context = SidePanelContext {
            document: &mut self.document,
            runs: &mut self.runs,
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

    fn document_state(&self) -> DocumentState {
        match self.sync.is_in_sync(&self.document) {
            true => DocumentState::Running,
            false if self.sync.has_failed() => DocumentState::Faulty,
            false => DocumentState::BeingPrepared,
        }
    }

    /// Keeps up the runs in the background that the figures or a report need, and saves the report once they are done.
    fn update_whole_runs(&mut self) {
        let are_outdated =
            self.runs.main.playback.log.is_some() && !self.runs.iter().all(ViewedRun::is_of_latest_design);
        let is_running = self.document_state() == DocumentState::Running;
        let are_wanted = is_running && (self.report.is_wanted || (self.view.shows_measures && are_outdated));
        self.whole_runs.update(&self.runs, self.launcher.seed(), are_wanted);
        self.report.is_wanted &= !self.sync.has_failed();
        if self.report.is_wanted && is_running {
            let folder = self.preferences.output_folder();
            self.report.poll(&self.whole_runs, &folder, &self.document.output_name(), &mut self.notices);
        }
    }

    pub(super) fn shown_figures(&self) -> ShownFigures {
        ShownFigures::of(&self.runs, &self.whole_runs, self.document_state())
    }

    /// The figures on the right, and the plots below.
    fn show_measures(&mut self, ui: &mut Ui, frame: egui::Frame) {
        // A slider may have moved in this frame.
        self.update_whole_runs();
        let shown = self.shown_figures();
        let folder = &self.preferences.output_folder();
        let name = &self.document.output_name();
        let width = if self.runs.is_comparing() { 266.0 } else { 226.0 };
        Panel::right("figures").frame(frame).resizable(false).exact_size(width).show(ui, |ui| {
            ScrollArea::vertical().id_salt("figures").show(ui, |ui| {
                let panel = FiguresPanel {
                    shown: &shown,
                    runs: &self.runs,
                    whole_runs: &mut self.whole_runs,
                    ground: &mut self.view.display.ground,
                    shows_plots: &mut self.view.shows_plots,
                    folder,
                    name,
                    notices: &mut self.notices,
                };
                panel.show(ui);
                if self.runs.main.playback.log.is_some() {
                    ui.separator();
                    let (scene, wall_height) = (&**self.document.scene(), self.view.display.wall_height);
                    let context = ExportContext { folder, name, scene, wall_height };
                    self.exports.show(ui, &mut self.runs, context, &mut self.notices);
                }
            })
        });
        // The journeys take the same place.
        if self.view.shows_plots && !self.view.shows_journeys {
            let height = plots::HEIGHT.min(0.28 * ui.available_height());
            Panel::bottom("plots").frame(frame).resizable(false).exact_size(height).show(ui, |ui| {
                shown.dim(ui);
                plots::plots(ui, &shown.curves);
            });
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
        } else if self.report.is_wanted {
            Some(format!(
                "Running the whole design for the report… {} (Esc cancels)",
                format_time(self.whole_runs.seconds_so_far())
            ))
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
        if let Some((elapsed, progress)) = self.importer.reading_for() {
            return Some(Activity { label: format!("Reading the plan{}", progress.suffix()), elapsed });
        }
        // While a prompt is open, it is the user who is being waited for.
        let loading = self.files.loading_for().or(self.launcher.restarting_for()).filter(|_| !self.files.has_prompt());
        let elapsed = loading.or(self.sync.preparing_for())?;
        Some(Activity { label: "Preparing the scene".into(), elapsed })
    }

    fn finish_frame(&mut self, context: &egui::Context) {
        // A whole drag is one step of undo.
        if !context.input(|input| input.pointer.any_down()) {
            self.document.history.end_step();
        }
        self.view.shot = self.view.shot.take().and_then(|shot| shot.updated(self.document.scene()));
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
            || !(self.clock.is_paused() || self.runs.has_ended() || self.runs.is_at_standstill());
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
