//! Turns what goes wrong on the device into errors.
//!
//! An error inside `attempt`, such as a lack of memory, fails that work alone. Only a lost device, or an error outside
//! any `attempt`, makes the `Gpu` unusable.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::Arc,
};

use wgpu::ErrorFilter;

use super::Gpu;
use crate::Error;

/// On a lost or full device wgpu and egui panic in a few places, with messages that begin like these.
const DEVICE_PANICS: [&str; 7] = [
    "Error in Device::poll",
    "Error in Surface::",
    "Failed to create staging buffer",
    "Failed to get mapped range",
    "wgpu error",
    // Vulkan's back end, when memory runs out while the device is being made.
    "buckets are not empty",
    // The same, when a window closes whose last frame could not be presented.
    "Trying to destroy a Swapchain",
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

/// Turns the panics in `DEVICE_PANICS` into errors. Any other panic goes on unwinding.
pub(crate) fn catch_device_panic<Output>(work: impl FnOnce() -> Output) -> Result<Output, Error> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        match message {
            Some(message) if is_device_panic(message) => failure(message),
            _ => resume_unwind(panic),
        }
    })
}

/// Makes a one-line error of the root cause in wgpu's multi-line report.
fn failure(cause: &str) -> Error {
    let cause = cause.rsplit("Caused by:").next().unwrap_or(cause);
    Error::Machine(format!("the GPU failed ({})", cause.split_whitespace().collect::<Vec<_>>().join(" ")))
}

impl Gpu {
    /// Records uncaptured errors and the loss of the device. By default wgpu would panic.
    pub(super) fn listen_for_failure(&self) {
        let on_error = self.failure.clone();
        self.device.on_uncaptured_error(Arc::new(move |error| _ = on_error.set(failure(&error.to_string()))));
        let on_loss = self.failure.clone();
        self.device.set_device_lost_callback(move |_, cause| {
            let lost = if cause.contains("memory") { "the GPU ran out of memory" } else { "the GPU was lost" };
            _ = on_loss.set(Error::Machine(lost.into()));
        });
    }

    /// Fails once the device is known to be unusable.
    pub fn check(&self) -> Result<(), Error> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Marks the device as unusable. Returns the first cause that was recorded, which may be an earlier one.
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

    /// Runs `work` inside error scopes, and fails if any call to the device that it makes on this thread does.
    /// `purpose` completes the message "the GPU has no memory left for …".
    pub fn attempt<Output>(
        &self,
        purpose: &str,
        work: impl FnOnce() -> Result<Output, Error>,
    ) -> Result<Output, Error> {
        self.check()?;
        let scopes = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory]
            .map(|filter| self.device.push_error_scope(filter));
        let result = catch_device_panic(work).flatten();
        // Scopes must all be popped, in reverse order. Running out of memory comes first, as it causes validation
        // errors too.
        let caught: Vec<_> = scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        let result = match caught.first() {
            Some(wgpu::Error::OutOfMemory { .. }) => {
                Err(Error::Machine(format!("the GPU has no memory left for {purpose}")))
            }
            Some(error) => result.and(Err(failure(&error.to_string()))),
            None => result,
        };
        // The device may have been lost without our knowing yet. That would be the better message.
        if result.is_err() { self.poll(wgpu::PollType::Poll) } else { self.check() }.and(result)
    }
}
