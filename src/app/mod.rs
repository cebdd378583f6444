//! The window.

mod annotations;
mod commands;
mod launch;
mod loader;
mod panel;
mod playback;
mod session;
mod sliders;
#[cfg(test)]
mod tests;
mod theme;
mod viewport;

use std::{
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use commands::Command;
pub(crate) use launch::open;
use loader::Loader;
use playback::Pace;
pub(crate) use session::Origin;
use session::{Session, Venue};

use crate::{
    Error, World,
    render::{Camera, Coloring, Underlay},
};

const TIME_SCALES: [(&str, Pace); 7] = [
    ("¼×", Pace::Times(0.25)),
    ("½×", Pace::Times(0.5)),
    ("1×", Pace::Times(1.0)),
    ("2×", Pace::Times(2.0)),
    ("4×", Pace::Times(4.0)),
    ("10×", Pace::Times(10.0)),
    ("Max", Pace::Flat),
];
const REAL_TIME: usize = 2;

struct App {
    session: Session,
    loader: Loader,
    seed: u64,
    paused: bool,
    /// An index into `TIME_SCALES`.
    time_scale: usize,
    /// The pace, and since when it has held in this session.
    pace_since: (Pace, Instant),
    /// The crowd that the sliders act on; `None` is everyone.
    chosen_crowd: Option<usize>,
    /// `None` fits the plan to the view, whatever its size.
    camera: Option<Camera>,
    coloring: Coloring,
    underlay: Underlay,
    /// An error or a warning, until it is dismissed or a scene loads.
    message: Option<String>,
}

impl App {
    fn new(venue: Venue, origin: Origin, world: Arc<World>, seed: u64) -> Result<Self, Error> {
        let mut loader = Loader::new(venue.clone());
        loader.watch(&origin);
        Ok(Self {
            message: world.warnings.first().cloned(),
            session: Session::start(&venue, origin, world, seed)?,
            loader,
            seed,
            paused: false,
            time_scale: REAL_TIME,
            pace_since: (Pace::Paused, Instant::now()),
            chosen_crowd: None,
            camera: None,
            coloring: Coloring::default(),
            underlay: Underlay::default(),
        })
    }

    fn pace(&self) -> Pace {
        if self.paused { Pace::Paused } else { TIME_SCALES[self.time_scale].1 }
    }

    /// Whether the pace has held for long enough to judge the measured rate by it.
    fn pace_held(&self) -> bool {
        self.pace_since.1.elapsed() > Duration::from_secs(3)
    }

    fn load(&mut self, path: PathBuf) {
        self.loader.request(Origin::plain(path), None, self.seed);
    }

    fn adopt(&mut self, mut session: Session) {
        if Arc::ptr_eq(&session.world, &self.session.world) {
            session.tuning = self.session.tuning.clone();
        } else {
            self.message = session.world.warnings.first().cloned();
            self.chosen_crowd = None;
        }
        if session.origin != self.session.origin {
            self.paused = false;
        }
        if session.origin != self.session.origin || session.world.origin != self.session.world.origin {
            self.camera = None;
        }
        self.pace_since.1 = Instant::now();
        self.session = session;
    }

    fn frame(&mut self, ui: &mut egui::Ui) {
        let context = ui.ctx().clone();
        self.obey_keys(&context);
        if let Some(path) = context.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned())) {
            self.load(path);
        }
        match self.loader.poll(self.seed) {
            Some(Ok(session)) => self.adopt(session),
            Some(Err(error)) => self.message = Some(error.to_string()),
            None => {}
        }

        let margins = |x, y| egui::Frame::new().fill(theme::PANEL).inner_margin(egui::Margin::symmetric(x, y));
        egui::Panel::bottom("status").frame(margins(14, 3)).show(ui, |ui| self.status_line(ui));
        egui::Panel::left("controls").frame(margins(14, 8)).resizable(false).exact_size(316.0).show(ui, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| self.side_panel(ui));
        });
        let pace = self.pace();
        if pace != self.pace_since.0 {
            self.pace_since = (pace, Instant::now());
        }
        if let Err(error) =
            self.session.playback.advance(pace, context.input(|input| input.stable_dt), &self.session.tuning)
        {
            (self.paused, self.message) = (true, Some(error.to_string()));
        }
        // With no frame, egui fills nothing here: a large filled area is slow on a software adapter.
        egui::CentralPanel::no_frame().show(ui, |ui| self.viewport(ui));

        // At rest, a few frames a second still pick up loaded scenes, saved files and late counts.
        let moving = pace != Pace::Paused && self.session.playback.counts.emptied_at.is_none();
        context.request_repaint_after(Duration::from_millis(if moving { 0 } else { 200 }));
    }
}
