//! Turns what goes wrong on the device into errors.
//!
//! An error inside `attempt`, such as a lack of memory, fails that work alone. Only a loss, or an error that nobody was
//! there to catch, ends the device.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::Arc,
};

use wgpu::ErrorFilter;

use super::Gpu;
use crate::Error;

/// On a lost or full device wgpu and egui panic in a few places, with messages that begin like these.
const DEVICE_PANICS: [&str; 6] = [
    "Error in Device::poll",
    "Error in Surface::",
    "Failed to create staging buffer",
    "Failed to get mapped range",
    "wgpu error",
    // Vulkan's back end, when memory runs out while the device is being made.
    "buckets are not empty",
];

fn is_device_panic(message: &str) -> bool {
    DEVICE_PANICS.iter().any(|beginning| message.starts_with(beginning))
}

/// Keeps the panics that `catch_device_panic` turns into errors off standard error.
pub(crate) fn silence_device_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.payload_as_str().is_some_and(is_device_panic) {
            report(panic);
        }
    }));
}

/// Any other panic goes on.
pub(crate) fn catch_device_panic<Made>(work: impl FnOnce() -> Made) -> Result<Made, Error> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        match message {
            Some(message) if is_device_panic(message) => failure(message),
            _ => resume_unwind(panic),
        }
    })
}

/// wgpu describes an error in a tree of lines.
fn failure(cause: &str) -> Error {
    let cause = cause.rsplit("Caused by:").next().unwrap_or(cause);
    Error::Machine(format!("the GPU failed ({})", cause.split_whitespace().collect::<Vec<_>>().join(" ")))
}

impl Gpu {
    /// By default wgpu panics on any error.
    pub(super) fn listen_for_failure(&self) {
        let on_error = self.failure.clone();
        self.device.on_uncaptured_error(Arc::new(move |error| _ = on_error.set(failure(&error.to_string()))));
        let on_loss = self.failure.clone();
        self.device.set_device_lost_callback(move |_, cause| {
            let lost = if cause.contains("memory") { "the GPU ran out of memory" } else { "the GPU was lost" };
            _ = on_loss.set(Error::Machine(lost.into()));
        });
    }

    /// Fails from the moment that the device is known to be of no more use.
    pub fn check(&self) -> Result<(), Error> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Ends the device. Gives the first cause, which may be an earlier one.
    pub fn give_up(&self, cause: Error) -> Error {
        self.failure.get_or_init(|| cause).clone()
    }

    /// Runs the callbacks of work that is done, and finds out about a loss.
    pub fn poll(&self, how: wgpu::PollType) -> Result<(), Error> {
        self.check()?;
        let polled = catch_device_panic(|| self.device.poll(how).map_err(|error| failure(&error.to_string())));
        polled.flatten().map_err(|error| self.give_up(error))?;
        self.check()
    }

    /// Fails if any call to the device that `work` makes on this thread does. `purpose` names what the memory is for.
    pub fn attempt<Made>(&self, purpose: &str, work: impl FnOnce() -> Result<Made, Error>) -> Result<Made, Error> {
        self.check()?;
        let scopes = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory]
            .map(|filter| self.device.push_error_scope(filter));
        let made = catch_device_panic(work).flatten();
        // Every scope is popped, the last first. What could not be allocated is invalid afterwards, so that is the cause.
        let caught: Vec<_> = scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        let made = match caught.first() {
            Some(wgpu::Error::OutOfMemory { .. }) => {
                Err(Error::Machine(format!("the GPU has no memory left for {purpose}")))
            }
            Some(error) => made.and(Err(failure(&error.to_string()))),
            None => made,
        };
        // A loss may not have been reported yet, and explains more than its consequences do.
        if made.is_err() { self.poll(wgpu::PollType::Poll) } else { self.check() }.and(made)
    }
}
