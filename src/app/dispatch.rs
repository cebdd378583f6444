//! What commands and actions do, and the other changes that touch several parts of the `App` at once.

use clap::ValueEnum;

use super::{
    App,
    actions::Action,
    commands::Command,
    comparison::Comparison,
    document_sync::DocumentSync,
    files::{Files, FilesContext, LoadedScene},
    launcher::Environment,
    panels::dialogs::Dialog,
};
use crate::{
    Error, Source,
    edit::History,
    import,
    scene::{Event, Perspective, Scene},
    viewer::{CameraRig, PersonChoice},
};

impl App {
    pub(super) fn dispatch_actions(&mut self) {
        while let Some(action) = self.actions.pop() {
            self.dispatch(action);
        }
    }

    pub(super) fn dispatch(&mut self, action: Action) {
        match action {
            Action::Command(command) => self.run_command(command),
            Action::Open(path) if import::is_plan(&path) => self.importer.start_reading(path),
            Action::Open(path) => self.files.open(path, &self.launcher),
            Action::OpenImported(source) => {
                self.notices.warn_on_error(self.files.open_imported(source, &self.launcher));
            }
            Action::AddImportedLevel(source) => {
                let added = self.add_imported_level(&source);
                self.notices.warn_on_error(added);
            }
            Action::ReplaceScene(loaded) => self.replace_scene(*loaded),
            Action::RestartWithSeed(seed) => self.launcher.restart_with_seed(&self.runs, seed),
            // This is an edit like any other, so the crowd goes on from where it is.
            Action::SetModel(model) => {
                self.document.history.change(Scene { model, ..Scene::clone(self.document.scene()) })
            }
            Action::SetViews(cameras, shots) => {
                let scene = Scene { cameras, shots, ..Scene::clone(self.document.scene()) };
                self.sync.change_without_new_world(&mut self.document, scene);
            }
            Action::MoveEvent(index, seconds) => {
                let mut scene = Scene::clone(self.document.scene());
                scene.events.get_mut(index).into_iter().for_each(|(_, event)| *event = Event::At(seconds));
                self.document.history.change(scene);
            }
            Action::Select(item) => {
                self.set_editing(true);
                self.editor.select(self.document.scene(), item);
            }
            Action::StopComparing { keeps_reference } => self.stop_comparing(keeps_reference),
        }
    }

    pub(super) fn run_command(&mut self, command: Command) {
        let shown = self.runs.seconds();
        let view = &mut self.view;
        match command {
            Command::PlayOrPause => self.clock.set_paused(!self.clock.is_paused()),
            Command::Step => self.clock.step_by(1, shown),
            Command::StepBack => self.clock.step_by(-1, shown),
            Command::Rewind => self.clock.rewind_by(5.0, shown),
            Command::Slower => self.clock.slow_down(),
            Command::Faster => self.clock.speed_up(),
            Command::Restart => self.launcher.restart(&self.runs),
            Command::NextSeed => self.launcher.restart_with_seed(&self.runs, self.launcher.seed().wrapping_add(1)),

            Command::FitCamera => view.camera_rig = CameraRig::fitted(view.camera_rig.perspective),
            Command::ToggleFollow => {
                let has_selection = self.runs.main.selection.choice != PersonChoice::Nobody;
                view.follow(has_selection && !view.camera_rig.follows);
            }
            Command::NextPerspective => view.camera_rig.switch_to(next_variant(view.camera_rig.perspective)),
            Command::LevelUp => view.change_level(1, &self.runs.main.world.building),
            Command::LevelDown => view.change_level(-1, &self.runs.main.world.building),
            Command::NextColoring => view.display.coloring = next_variant(view.display.coloring),
            Command::NextGroundOverlay => view.display.ground = next_variant(view.display.ground),
            Command::NextPaths => view.display.paths = next_variant(view.display.paths),
            Command::ToggleMeasures => view.shows_measures = !view.shows_measures,
            Command::ToggleJourneys => view.shows_journeys = !view.shows_journeys,
            Command::ToggleSidePanel => view.shows_side_panel = !view.shows_side_panel,
            Command::ShowGallery => self.dialogs.open(Dialog::Gallery),
            Command::ShowKeys => self.dialogs.open(Dialog::Keys),
            Command::Escape if self.report.is_wanted => self.report.is_wanted = false,
            Command::TogglePresenting | Command::Escape if view.is_presenting => view.is_presenting = false,
            Command::TogglePresenting => {
                view.is_presenting = true;
                self.notices.inform("Press Esc to get the panels back");
            }
            Command::Escape => self.deselect_person(),

            Command::ToggleRecording => self.toggle_recording(),
            Command::Screenshot => {
                let taken = self.recordings.screenshot(
                    &mut view.split_view(&mut self.runs),
                    &self.document.output_name(),
                    &self.preferences,
                );
                self.notices.warn_on_error(taken);
            }
            Command::ToggleComparison => self.toggle_comparison(),
            Command::Report if self.sync.has_failed() => {
                self.notices.warn(&"The plan has a fault. Mend that before you make a report.")
            }
            Command::Report => self.report.is_wanted = true,
            Command::FitToRecording if !self.sync.is_in_sync(&self.document) || self.runs.main.is_before_edit() => {
                self.notices.inform("Only the running design can be fitted. Mend its faults, and restart it.")
            }
            Command::FitToRecording => self.fitting.begin(&self.runs),

            Command::New => self.notices.warn_on_error(self.files.open_new_scene(&self.launcher)),
            Command::Open => self.files.show_open_dialog(self.document.source.folder()),
            Command::Save => self.with_files(|files, context| files.save(None, context)),
            Command::SaveAs => self.with_files(|files, context| files.ask_where_to_save(None, context)),
            Command::Quit => self.files.ask_to_close(&self.document),

            Command::ToggleEditor => self.set_editing(!self.editor.is_enabled()),
            Command::Undo => self.editor.step_through_history(&mut self.document.history, History::undo),
            Command::Redo => self.editor.step_through_history(&mut self.document.history, History::redo),
        }
    }

    pub(super) fn with_files(&mut self, work: impl FnOnce(&mut Files, &mut FilesContext)) {
        let mut context = FilesContext {
            document: &mut self.document,
            world: &self.runs.main.world,
            sync: &self.sync,
            launcher: &self.launcher,
            preferences: &mut self.preferences,
            notices: &mut self.notices,
            actions: &mut self.actions,
        };
        work(&mut self.files, &mut context);
    }

    fn deselect_person(&mut self) {
        self.runs.main.selection.choose(PersonChoice::Nobody);
        self.view.camera_rig.follow(false);
    }

    fn set_editing(&mut self, is_enabled: bool) {
        self.editor.set_enabled(is_enabled);
        if is_enabled {
            self.view.shows_side_panel = true;
            if self.view.camera_rig.perspective != Perspective::Top {
                self.view.camera_rig.switch_to(Perspective::Top);
            }
            self.deselect_person();
        }
    }

    fn add_imported_level(&mut self, source: &Source) -> Result<(), Error> {
        let mut plan = Scene::read_unchecked(source)?;
        plan.move_between(source.folder(), self.document.source.folder());
        self.importer.close_preview();
        self.set_editing(true);
        self.editor.add_imported_level(plan, &mut self.document.history);
        self.view.camera_rig = CameraRig::fitted(Perspective::Top);
        Ok(())
    }

    /// Keeps the view and the editor on the same level, whichever has changed it and whatever has been edited.
    pub(super) fn agree_on_level(&mut self) {
        let world = &self.runs.main.world;
        let is_stale = self.sync.has_failed() || self.runs.main.is_before_edit();
        self.editor.agree_with_view(self.document.scene(), world, is_stale, &mut self.view.display.level);
    }

    fn toggle_recording(&mut self) {
        if self.recordings.is_recording() {
            return self.recordings.stop();
        }
        match self.recordings.start(&self.runs, &self.document.output_name(), &self.preferences) {
            Ok(()) => self.clock.set_paused(false),
            Err(error) => self.notices.warn(&error),
        }
    }

    fn toggle_comparison(&mut self) {
        if Comparison::has_two_designs(&self.runs, &self.document) {
            return self.dialogs.open(Dialog::StopComparing);
        } else if self.runs.is_comparing() {
            return self.stop_comparing(false);
        }
        match self.following_world(|app| app.launcher.start_comparing(&mut app.runs)) {
            Ok(()) => {
                self.comparison.is_of_document = true;
                self.view.shows_measures = true;
                self.view.camera_rig.placed = None;
                self.notices.inform("Sliders, edits and opened files now change B alone");
            }
            Err(error) => self.notices.warn(&error),
        }
    }

    fn stop_comparing(&mut self, keeps_reference: bool) {
        if let Some(reference) = self.runs.reference.as_ref().filter(|_| keeps_reference) {
            let of_other_file = self.comparison.keep_reference(reference, &mut self.document);
            of_other_file.into_iter().for_each(|source| self.actions.push(Action::OpenImported(source)));
        }
        self.launcher.stop_comparing(&mut self.runs);
    }

    /// Swaps in the runs that have been restarted in the background.
    pub(super) fn finish_restarts(&mut self) {
        if self.launcher.finish_main_restart(&mut self.runs, &mut self.notices) {
            self.view.camera_rig.follow(false);
            self.clock.seek_to(0.0);
        }
        if self.launcher.finish_reference_restart(&mut self.runs, &mut self.notices) {
            self.clock.seek_to(0.0);
        }
    }

    fn replace_scene(&mut self, loaded: LoadedScene) {
        let LoadedScene { document, run, fault, restored_from, is_draft } = loaded;
        // Reloading the same file keeps the pause, the camera and the editor as they are.
        let is_reload = document.origin.is_some() && document.origin == self.document.origin;
        if !is_reload {
            self.clock.set_paused(false);
            self.comparison.is_of_document = false;
            self.report.is_wanted = false;
            self.preferences.video.title.clear();
            if let Some(origin) = &document.origin {
                self.preferences.note_opened(&origin.path);
            }
        }
        if !is_reload || run.world.origin != self.runs.main.world.origin {
            self.view.camera_rig = CameraRig::fitted(self.view.camera_rig.perspective);
            self.view.last_camera = None;
        }
        if !is_reload {
            self.view.enter(&run.world.building);
            self.editor.forget_level();
        }
        self.view.camera_rig.follow(false);
        self.view.display.floor_field = 0;
        self.notices.set_warning(None);
        let needs_editing = is_draft || fault.is_some() || !run.world.cut_off.is_empty();

        self.sync = DocumentSync::new(document.scene(), &run, fault);
        self.document = document;
        self.runs.main = run;
        self.clock.seek_to(0.0);
        self.side_panel.reset_slider_scope();
        self.importer.close_preview();
        self.files.note_replaced(&self.document, restored_from, &mut self.notices);
        self.launcher.restart_reference(&self.runs);
        self.editor.clear_selection();
        self.agree_on_level();
        self.set_editing(needs_editing || (self.editor.is_enabled() && is_reload));
    }

    /// Moves the crowd into the edited scene, once its world has been prepared.
    pub(super) fn apply_edits_to_runs(&mut self) {
        self.agree_on_level();
        if self.following_world(|app| app.sync.update_runs(&app.document, &mut app.runs, &mut app.launcher)) {
            self.clock.cancel_seek();
            self.recordings.continue_from(self.runs.main.playback.seconds);
        }
    }

    /// Does work that may give the main run another version of the plan, and keeps the picture still if it does.
    pub(super) fn following_world<Output>(&mut self, work: impl FnOnce(&mut Self) -> Output) -> Output {
        let before = self.runs.main.world.clone();
        let output = work(self);
        let world = &self.runs.main.world;
        if !std::sync::Arc::ptr_eq(&before, world) {
            self.view.shift_cameras((before.origin - world.origin).as_vec2());
            self.side_panel.keep_slider_scope_valid(world);
            self.agree_on_level();
        }
        output
    }

    /// Continues in a new window after the device was lost. The document, its history and the recordings come along.
    pub(super) fn move_to_new_window(&mut self, environment: Environment, cause: &Error) {
        self.launcher.set_environment(environment);
        self.viewport.forget_textures();
        self.importer.forget_textures();
        self.dialogs.forget_textures();
        self.report_gpu_failure(&format!("{cause}, so the window has been opened again"));
        self.notices.warn_on_error(self.recordings.move_to(&self.launcher.environment().gpu));
    }

    /// Continues on the CPU the runs that the GPU has failed, including one that was being prepared on a lost device.
    pub(super) fn recover_failed_runs(&mut self) {
        let gpu = &self.launcher.environment().gpu;
        // If the window's own device is lost, `launch` is about to open a new window.
        if gpu.check().is_err() {
            return;
        }
        if self.runs.has_failed() {
            // The CPU starts from a checkpoint, and has to catch up from there.
            self.clock.seek_to(self.clock.seek_target().unwrap_or(self.runs.seconds()));
            self.sync.retry_failed_edit(&self.runs.main);
            self.notices.warn_on_error(self.runs.recover(gpu));
        }
        if let Some(notice) = self.runs.take_notice() {
            self.report_gpu_failure(&notice);
        }
    }

    /// `message` is worded for the command line: with no capital and no full stop.
    fn report_gpu_failure(&mut self, message: &str) {
        let mut letters = message.chars();
        let capital = letters.next().map(|first| first.to_ascii_uppercase());
        let sentence: String = capital.into_iter().chain(letters).collect();
        let reassurance = if self.document.has_unsaved_work() { "\nYour changes are all still here." } else { "" };
        self.notices.warn(&format!("{sentence}.{reassurance}"));
    }

    /// Completes every file that is being written, before the program ends.
    pub(super) fn finish_files(&mut self) {
        self.recordings.finish_all();
        self.exports.stop();
        self.files.finish_backup();
    }
}

/// The variant after this one, and after the last the first.
fn next_variant<Value: ValueEnum + Copy + PartialEq>(current: Value) -> Value {
    let cycle = Value::value_variants();
    cycle[cycle.iter().position(|value| *value == current).map_or(0, |index| (index + 1) % cycle.len())]
}
