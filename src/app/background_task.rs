//! Work on another thread, which the window polls instead of waiting for.

use std::{
    sync::mpsc::{self, Receiver, TryRecvError},
    time::{Duration, Instant},
};

use crate::Error;

/// Holds at most one job. Starting another lets the earlier one run on, but drops its result.
pub(super) struct BackgroundTask<Output> {
    job: Option<Job<Output>>,
}

struct Job<Output> {
    started: Instant,
    result: Receiver<Result<Output, Error>>,
}

impl<Output> Default for BackgroundTask<Output> {
    fn default() -> Self {
        Self { job: None }
    }
}

impl<Output: Send + 'static> BackgroundTask<Output> {
    pub fn start(&mut self, work: impl FnOnce() -> Result<Output, Error> + Send + 'static) {
        let (sender, result) = mpsc::channel();
        let threads = rayon::current_num_threads();
        self.job = Some(Job { started: Instant::now(), result });
        std::thread::spawn(move || {
            // With a thread pool of its own, solving large floor fields does not hold up the running scene's steps.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            let pool = pool.map_err(|error| Error::Machine(error.to_string()));
            _ = sender.send(pool.and_then(|pool| pool.install(work)));
        });
    }

    /// The time since the job started, until its result has been taken.
    pub fn busy_for(&self) -> Option<Duration> {
        self.job.as_ref().map(|job| job.started.elapsed())
    }

    /// The result, once, when the job has finished.
    pub fn take_result(&mut self) -> Option<Result<Output, Error>> {
        let result = match self.job.as_ref()?.result.try_recv() {
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Err(Error::Machine("work in the background stopped unexpectedly".into()))
            }
            Ok(result) => result,
        };
        self.job = None;
        Some(result)
    }
}
