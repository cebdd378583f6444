//! The window.

mod clock;
mod commands;
mod comparison;
mod dialog;
mod document;
mod editor;
mod errand;
mod event_loop;
mod exports;
mod files;
mod gpu_failure;
mod importer;
mod launch;
mod lens;
mod live;
mod loader;
mod measuring;
mod notices;
mod painter;
mod panel;
mod playing;
mod preferences;
mod questions;
mod recovery;
mod sliders;
mod status;
mod takes;
#[cfg(test)]
mod tests;
mod theme;
mod view_settings;
mod viewport;
mod widgets;

use std::{sync::Arc, time::Duration};

use commands::Command;
use document::Document;
pub(crate) use document::Origin;
pub(crate) use launch::{Launch, open};
use loader::{Loader, Venue};
use preferences::Preferences;
use questions::Question;
use recovery::{Recovery, Remains};

use crate::{
    Error, World,
    import::Plan,
    record::Recorder,
    render::{Camera, display::DisplayOptions},
    scene,
    show::{Framing, Screens, Show, plots},
};

struct App {
    document: Document,
    live: live::Live,
    show: Show,
    comparison: comparison::Comparison,
    seed: u64,
    clock: clock::Clock,
    /// What the sliders act on.
    layer: scene::StyleLayer,
    painter: painter::Painter,
    editor: editor::Editor,
    /// The arrow keys as they were held, and the piece in hand with the way from the pointer to its centre.
    steering: glam::Vec2,
    grip: Option<(usize, glam::Vec2)>,
    reading_plan: errand::Errand<Plan>,
    importer: Option<importer::Importer>,

    display: DisplayOptions,
    framing: Framing,
    last_camera: Option<Camera>,
    camera_name: String,
    presenting: bool,
    shows_measures: bool,
    /// Taken out while they are painted.
    screens: Option<Screens>,

    take: Option<takes::Take>,
    /// Recordings whose files are still being written.
    finishing: Vec<Recorder>,
    exports: exports::Exports,

    loader: Loader,
    recovery: Recovery,
    question: Option<Question>,
    /// Once nothing stands in the way of it.
    is_closing: bool,
    open_dialog: dialog::Dialog,
    save_dialog: dialog::Dialog,
    folder_dialog: dialog::Dialog,
    notices: notices::Notices,
    preferences: Preferences,
}

impl App {
    fn new(
        venue: Venue,
        origin: Origin,
        world: &Arc<World>,
        seed: u64,
        mut preferences: Preferences,
    ) -> Result<Self, Error> {
        let mut loader = Loader::new(venue.clone());
        loader.watch(Some(&origin));
        preferences.note_opened(&origin.path);
        let mut notices = notices::Notices::default();
        notices.warning = world.warnings.first().map(|warning| world.source.describe(warning));
        let (document, show) = (Document::read(world.source.clone(), Some(origin))?, venue.start(world, seed)?);
        Ok(Self {
            live: live::Live::of(document.scene(), &show, None),
            document,
            show,
            seed,
            clock: Default::default(),
            layer: Default::default(),
            painter: Default::default(),
            editor: Default::default(),
            steering: Default::default(),
            grip: None,
            reading_plan: Default::default(),
            importer: None,
            display: DisplayOptions { theme: preferences.theme, ..DisplayOptions::default() },
            framing: Framing::default(),
            last_camera: None,
            camera_name: String::new(),
            presenting: false,
            shows_measures: false,
            screens: None,
            comparison: Default::default(),
            exports: Default::default(),
            take: None,
            finishing: Vec::new(),
            loader,
            question: venue
                .recovery
                .as_deref()
                .and_then(Remains::find)
                .map(|remains| Question::Restore(remains.into())),
            recovery: Recovery::in_folder(venue.recovery),
            is_closing: false,
            open_dialog: Default::default(),
            save_dialog: Default::default(),
            folder_dialog: Default::default(),
            notices,
            preferences,
        })
    }

    /// Takes up whatever other threads and programs have ready.
    fn poll(&mut self, context: &egui::Context) {
        self.poll_files(context);
        self.preferences.folder = self.folder_dialog.chosen().or(self.preferences.folder.take());
        match self.loader.restarting.result() {
            Some(Ok(mut show)) if Arc::ptr_eq(&show.world, &self.show.world) => {
                // The sliders outlast a restart; pressed events do not.
                show.tuning = self.show.tuning.with_past_of(&show.tuning, 0.0);
                self.framing.follow(false);
                (self.show, self.clock.seeking) = (show, Some(0.0));
            }
            // An edit came between.
            Some(Ok(_)) => self.obey(Command::Restart),
            Some(Err(error)) => self.notices.warn(&error),
            None => {}
        }
        self.importer.iter_mut().for_each(importer::Importer::keep_up);
        self.collect_finished_recordings();
        self.take_up_restarted_reference();
        match self.exports.keep_up() {
            Ok(news) => news.into_iter().for_each(|news| self.notices.inform(news)),
            Err(error) => self.notices.warn(&error),
        }
    }

    fn advance(&mut self, elapsed: f32) -> Result<(), Error> {
        let (target, lead) = (self.clock.target(self.seconds(), elapsed), (0.15 * self.clock.scale()).clamp(0.15, 2.0));
        let lead = if self.clock.seeking.is_some() { f64::INFINITY } else { lead };
        // Once one of two runs has restarted, the other would rewind and lose its sliders.
        if self.comparison.restarting.busy_for().or(self.loader.restarting.busy_for()).is_some() {
            return Ok(());
        } else if self.take.is_some() && self.clock.is_playing() {
            self.advance_take()?;
        } else if self.bill().head_for(target, lead)? {
            let (shown, has_ended) = (self.seconds(), self.has_ended());
            self.clock.seeking.take_if(|wanted| *wanted >= shown || !has_ended);
            self.take.iter_mut().for_each(|take| take.next = shown);
        }
        self.clock.note(self.seconds());
        Ok(())
    }

    fn panels(&mut self, ui: &mut egui::Ui) {
        let fill = ui.visuals().panel_fill;
        let margins = |x, y| egui::Frame::new().fill(fill).inner_margin(egui::Margin::symmetric(x, y));
        let side = egui::Panel::left("controls").frame(margins(14, 8)).resizable(false).exact_size(316.0);
        if self.importer.is_some() {
            side.show(ui, |ui| egui::ScrollArea::vertical().id_salt("import").show(ui, |ui| self.import_panel(ui)));
        } else if !self.presenting {
            egui::Panel::bottom("status").frame(margins(14, 3)).show(ui, |ui| self.status_line(ui));
            side.show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| self.side_panel(ui)));
            egui::Panel::bottom("timeline").frame(margins(14, 4)).show(ui, |ui| self.timeline(ui));
            if self.shows_measures {
                let strip = egui::Panel::bottom("plots")
                    .frame(margins(14, 6))
                    .resizable(false)
                    .exact_size(plots::HEIGHT.min(ui.available_height() / 2.0));
                strip.show(ui, |ui| plots::plots(ui, &self.shows().collect::<Vec<_>>()));
                let figures = egui::Panel::right("figures")
                    .frame(margins(12, 8))
                    .resizable(false)
                    .exact_size(if self.comparison.reference.is_some() { 282.0 } else { 244.0 });
                figures.show(ui, |ui| {
                    egui::ScrollArea::vertical().id_salt("figures").show(ui, |ui| self.figures_panel(ui))
                });
            }
            if self.editor.is_on {
                egui::Panel::top("tools").frame(margins(14, 6)).show(ui, |ui| self.toolbar(ui));
            }
        }
    }

    /// What is being waited for, and since when.
    fn activity(&self) -> Option<(&'static str, Duration)> {
        let loading = self
            .loader
            .opening
            .busy_for()
            .or(self.loader.restarting.busy_for())
            .or(self.comparison.restarting.busy_for())
            .filter(|_| self.question.is_none());
        let waits = [
            ("Reading the plan", self.reading_plan.busy_for()),
            ("Preparing the scene", loading.or(self.live.busy_for())),
        ];
        waits.into_iter().find_map(|(work, time)| Some((work, time?)))
    }

    fn frame(&mut self, ui: &mut egui::Ui) {
        let context = ui.ctx().clone();
        self.guard_closing(&context);
        self.obey_keys(&context);
        self.steer_player(&context);
        self.poll(&context);
        self.recover_runs();
        self.panels(ui);
        self.write_sliders_down();
        let elapsed = context.input(|input| input.stable_dt);
        // The next frame, or the next window, goes on from a failure of the GPU.
        if let Some(Err(error)) = self.importer.is_none().then(|| self.advance(elapsed))
            && !self.bill().has_failed()
        {
            (self.clock.paused, self.clock.seeking, self.take) = (true, None, None);
            self.notices.warn(&error);
        }
        // With no frame, egui fills nothing here: a large filled area is slow on a software adapter.
        egui::CentralPanel::no_frame().show(ui, |ui| self.viewport(ui));
        self.put_question(&context);
        self.keep_in_step();
        self.finish_frame(&context);
    }

    fn finish_frame(&mut self, context: &egui::Context) {
        if !context.input(|input| input.pointer.any_down()) {
            self.document.history.settle();
        }
        self.recovery.follow(&self.document, None).inspect(|error| self.notices.warn(error));
        if self.is_closing {
            context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
        self.preferences.theme = self.display.theme;
        context.set_theme(self.display.theme);

        // At rest, a few frames a second still pick up saved files and late counts.
        let runs = self.clock.seeking.is_some()
            || self.exports.is_busy()
            || self.shows().any(|show| show.is_catching_up)
            || !(self.clock.paused || self.has_ended());
        let pause = match self.activity() {
            _ if runs && self.importer.is_none() => 0,
            Some(_) => 15,
            None => 200,
        };
        context.request_repaint_after(Duration::from_millis(pause));
    }
}
