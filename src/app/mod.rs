//! The window.

mod clock;
mod commands;
mod dialog;
mod launch;
mod loader;
mod notices;
mod painter;
mod panel;
mod preferences;
mod saving;
mod sliders;
mod status;
mod takes;
#[cfg(test)]
mod tests;
mod theme;
mod view_settings;
mod viewport;
mod widgets;

use std::{path::PathBuf, sync::Arc, time::Duration};

use commands::Command;
pub(crate) use launch::open;
pub(crate) use loader::Origin;
use loader::{Loader, Venue};
use preferences::Preferences;

use crate::{
    Error, World,
    record::Recording,
    render::{Camera, look::Look},
    scene,
    show::{Framing, Show},
};

struct App {
    show: Show,
    origin: Origin,
    seed: u64,
    clock: clock::Clock,
    /// What the sliders act on.
    layer: scene::Layer,
    painter: painter::Painter,

    look: Look,
    framing: Framing,
    last_camera: Option<Camera>,
    /// The scene's, and those saved since it loaded.
    cameras: Vec<scene::Camera>,
    camera_name: String,
    presenting: bool,
    screen: Option<viewport::Screen>,
    window_format: wgpu::TextureFormat,

    take: Option<takes::Take>,
    /// Recordings whose files are still being written.
    finishing: Vec<Recording>,

    loader: Loader,
    scene_dialog: dialog::Dialog,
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
        loader.watch(&origin);
        preferences.note_opened(&origin.path);
        let mut notices = notices::Notices::default();
        notices.warning = world.warnings.first().cloned();
        Ok(Self {
            show: venue.start(world, seed)?,
            origin,
            seed,
            clock: Default::default(),
            layer: Default::default(),
            painter: Default::default(),
            look: Look { theme: preferences.theme, ..Look::default() },
            framing: Framing::default(),
            last_camera: None,
            cameras: world.scene.cameras.clone(),
            camera_name: String::new(),
            presenting: false,
            screen: None,
            window_format: venue.window_format,
            take: None,
            finishing: Vec::new(),
            loader,
            scene_dialog: Default::default(),
            save_dialog: Default::default(),
            folder_dialog: Default::default(),
            notices,
            preferences,
        })
    }

    fn load(&mut self, path: PathBuf) {
        self.loader.request(Origin::plain(path), None, self.seed);
    }

    fn adopt(&mut self, origin: Origin, mut show: Show) {
        if Arc::ptr_eq(&show.world, &self.show.world) {
            // The sliders outlast a restart; pressed events do not.
            show.tuning = self.show.tuning.with_past_of(&show.tuning, 0.0);
        } else {
            self.notices.warning = show.world.warnings.first().cloned();
            (self.layer, self.look.field, self.cameras) = (Default::default(), 0, show.world.scene.cameras.clone());
        }
        if origin != self.origin {
            self.clock.paused = false;
            self.preferences.note_opened(&origin.path);
        }
        if origin != self.origin || show.world.origin != self.show.world.origin {
            (self.framing, self.last_camera) = (Framing::fitted(self.framing.perspective), None);
        }
        self.framing.follow(false);
        (self.origin, self.show, self.clock.seeking) = (origin, show, Some(0.0));
    }

    /// Takes up whatever other threads and programs have ready.
    fn poll(&mut self, context: &egui::Context) {
        let dropped = context.input(|input| input.raw.dropped_files.last().map(|file| file.path().to_owned()));
        if let Some(path) = dropped.or(self.scene_dialog.chosen()) {
            self.load(path);
        }
        if let Some(path) = self.save_dialog.chosen() {
            self.save_to(path).unwrap_or_else(|error| self.notices.warn(&error));
        }
        self.preferences.folder = self.folder_dialog.chosen().or(self.preferences.folder.take());
        match self.loader.poll(self.seed) {
            Some(Ok((origin, show))) => self.adopt(origin, show),
            Some(Err(error)) => self.notices.warn(&error),
            None => {}
        }
        self.collect_finished_recordings();
    }

    fn advance(&mut self, elapsed: f32) -> Result<(), Error> {
        if self.take.is_some() && self.clock.is_playing() {
            self.advance_take()?;
        } else if self.show.head_for(self.clock.target(self.show.playback.seconds, elapsed))?
            || self.show.playback.has_ended()
        {
            self.clock
                .seeking
                .take_if(|wanted| *wanted >= self.show.playback.seconds || !self.show.playback.has_ended());
            self.take.iter_mut().for_each(|take| take.next = self.show.playback.seconds);
        }
        self.clock.note(self.show.playback.seconds);
        Ok(())
    }

    fn frame(&mut self, ui: &mut egui::Ui) {
        let context = ui.ctx().clone();
        self.obey_keys(&context);
        self.poll(&context);
        if !self.presenting {
            let fill = ui.visuals().panel_fill;
            let margins = |x, y| egui::Frame::new().fill(fill).inner_margin(egui::Margin::symmetric(x, y));
            egui::Panel::bottom("status").frame(margins(14, 3)).show(ui, |ui| self.status_line(ui));
            egui::Panel::left("controls").frame(margins(14, 8)).resizable(false).exact_size(316.0).show(ui, |ui| {
                egui::ScrollArea::vertical().show(ui, |ui| self.side_panel(ui));
            });
            egui::Panel::bottom("timeline").frame(margins(14, 4)).show(ui, |ui| self.timeline(ui));
        }
        if let Err(error) = self.advance(context.input(|input| input.stable_dt)) {
            (self.clock.paused, self.clock.seeking, self.take) = (true, None, None);
            self.notices.warn(&error);
        }
        // With no frame, egui fills nothing here: a large filled area is slow on a software adapter.
        egui::CentralPanel::no_frame().show(ui, |ui| self.viewport(ui));
        self.preferences.theme = self.look.theme;
        context.set_theme(self.look.theme);

        // At rest, a few frames a second still pick up loaded scenes, saved files and late counts.
        let moving = self.clock.seeking.is_some()
            || self.show.is_catching_up
            || !(self.clock.paused || self.show.playback.has_ended());
        context.request_repaint_after(Duration::from_millis(if moving { 0 } else { 200 }));
    }
}
