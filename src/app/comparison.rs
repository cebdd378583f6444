//! Two runs side by side. A stays as it was when the comparison began; B is the document, which everything else acts on.

use std::sync::Arc;

use egui::{Button, Ui};

use super::{App, Command, errand::Errand, loader::MEMORY};
use crate::{
    Error, World,
    show::{Bill, Show},
};

#[derive(Default)]
pub(super) struct Comparison {
    /// A.
    pub reference: Option<Show>,
    pub restarting: Errand<Show>,
}

impl App {
    pub(super) fn bill(&mut self) -> Bill<'_> {
        Bill {
            show: &mut self.show,
            reference: self.comparison.reference.as_mut(),
            framing: &mut self.framing,
            display: &self.display,
        }
    }

    /// A, if there is one, and B.
    pub(super) fn shows(&self) -> impl Iterator<Item = &Show> {
        self.comparison.reference.iter().chain([&self.show])
    }

    /// The simulated time on screen.
    pub(super) fn seconds(&self) -> f64 {
        self.shows().map(|show| show.playback.seconds).fold(0.0, f64::max)
    }

    pub(super) fn has_ended(&self) -> bool {
        self.shows().all(|show| show.playback.has_ended())
    }

    pub(super) fn start_or_stop_comparing(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.comparison).reference.is_none() {
            let mut twin = Show::of(&self.loader.venue.gpu, self.show.fork()?)?;
            (twin.tuning, twin.playback.seconds) = (self.show.tuning.clone(), self.show.playback.seconds);
            (self.comparison.reference, self.shows_measures) = (Some(twin), true);
            self.framing.placed = None;
            self.notices.inform("Sliders, edits and opened files now change B alone");
        }
        Ok(())
    }

    /// With B's seed; and with B's lines and areas, if it has any.
    pub(super) fn restart_reference(&mut self) {
        let Some(reference) = &self.comparison.reference else { return };
        let (world, beside, venue, seed) =
            (reference.world.clone(), self.show.world.clone(), self.loader.venue.clone(), self.seed);
        self.comparison.restarting.start(move || {
            venue.start(&if beside.measures.is_empty() { world } else { world.measured_like(&beside.scene) }, seed)
        });
    }

    pub(super) fn take_up_restarted_reference(&mut self) {
        match (self.comparison.restarting.result(), &mut self.comparison.reference) {
            (Some(Ok(mut restarted)), Some(reference)) => {
                restarted.tuning = reference.tuning.with_past_of(&restarted.tuning, 0.0);
                (*reference, self.clock.seeking) = (restarted, Some(0.0));
            }
            (Some(Err(error)), _) => {
                self.comparison.reference = None;
                self.notices.warn(&error);
            }
            _ => {}
        }
    }

    /// An edit begins B's figures and rewind anew, so it must A's too. `world` is A's, with any new lines and areas.
    pub(super) fn carry_reference(&mut self, world: Option<Arc<World>>) -> Result<(), Error> {
        let Some(reference) = &mut self.comparison.reference else { return Ok(()) };
        let (sliders, world) = (reference.tuning.clone(), world.unwrap_or(reference.world.clone()));
        reference.carry_into(&world, self.loader.venue.backend, MEMORY).map(|()| reference.tuning = sliders)
    }

    /// An event that is set off by hand happens in both.
    pub(super) fn share_event(&mut self, name: &str, seconds: f64) {
        let Some(Show { world, tuning, .. }) = &mut self.comparison.reference else { return };
        if let Some(time) = crate::scene::index_of(&world.scene.events, name).map(|event| &mut tuning.events[event]) {
            *time = Some(time.map_or(seconds, |due| due.min(seconds)));
        }
    }

    pub(super) fn measuring_buttons(&mut self, ui: &mut Ui) {
        let toggles = [
            ("Measure", Command::Measure, self.shows_measures),
            ("Compare", Command::Compare, self.comparison.reference.is_some()),
        ];
        for (name, command, is_on) in toggles {
            if ui.add(Button::new(name).selected(is_on)).on_hover_text(command.help(ui.ctx())).clicked() {
                self.obey(command);
            }
        }
    }
}
