//! Work that the window does not wait for.

use std::{
    sync::mpsc::{self, Receiver, TryRecvError},
    time::{Duration, Instant},
};

use crate::Error;

/// At most one piece at a time: the result of an earlier one is dropped.
pub(super) struct Errand<Made>(Option<(Instant, Receiver<Result<Made, Error>>)>);

impl<Made> Default for Errand<Made> {
    fn default() -> Self {
        Self(None)
    }
}

impl<Made: Send + 'static> Errand<Made> {
    pub fn start(&mut self, work: impl FnOnce() -> Result<Made, Error> + Send + 'static) {
        let ((sender, receiver), threads) = (mpsc::channel(), rayon::current_num_threads());
        self.0 = Some((Instant::now(), receiver));
        std::thread::spawn(move || {
            // A pool of its own keeps long floor fields from holding up the running scene's steps.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            _ = sender
                .send(pool.map_err(|error| Error::Machine(error.to_string())).and_then(|pool| pool.install(work)));
        });
    }

    pub fn busy_for(&self) -> Option<Duration> {
        self.0.as_ref().map(|(since, _)| since.elapsed())
    }

    pub fn result(&mut self) -> Option<Result<Made, Error>> {
        let outcome = match self.0.as_ref()?.1.try_recv() {
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Err(Error::Machine("work in the background stopped unexpectedly".into()))
            }
            Ok(outcome) => outcome,
        };
        self.0 = None;
        Some(outcome)
    }
}
