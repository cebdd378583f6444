//! Goes on after the GPU has failed a run, or has been lost altogether.

use super::{App, Venue};
use crate::Error;

impl App {
    /// Into a new window with a new device. The document, its history and the recordings under way come along.
    pub(super) fn move_to(&mut self, venue: Venue, cause: &Error) {
        self.loader.venue = venue;
        self.screens = None;
        self.importer.iter_mut().for_each(super::importer::Importer::forget_textures);
        self.reassure(&format!("{cause}, so the window has been opened again"));
        let gpu = &self.loader.venue.gpu;
        if let Some(Err(error)) = self.take.as_mut().map(|take| take.recording.move_to(gpu)) {
            self.stop_take();
            self.notices.warn(&error);
        }
    }

    /// This also catches a scene that was being prepared on a device while that was lost.
    pub(super) fn recover_runs(&mut self) {
        let gpu = self.loader.venue.gpu.clone();
        if gpu.check().is_err() {
            return;
        }
        if self.bill().has_failed() {
            // The CPU goes on from a checkpoint, and catches up from there.
            self.clock.seeking = self.clock.seeking.or(Some(self.seconds()));
            self.live.try_again(&self.show);
            self.bill().recover(&gpu).unwrap_or_else(|error| self.notices.warn(&error));
        }
        self.bill().take_notice().inspect(|notice| self.reassure(notice));
    }

    /// `notice` is worded as for the command line.
    fn reassure(&mut self, notice: &str) {
        let mut letters = notice.chars();
        let sentence: String =
            letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect();
        let comfort = if self.document.has_unsaved_work() { "\nYour changes are all still here." } else { "" };
        self.notices.warn(&format!("{sentence}.{comfort}"));
    }
}
