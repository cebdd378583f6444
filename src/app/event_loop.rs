//! The system's event loop, which outlives a window whose graphics device has failed.

use std::cell::{Cell, OnceCell};

use eframe::{EframeWinitApplication, UserEvent};
use winit::{
    application::ApplicationHandler,
    event::{DeviceEvent, DeviceId, StartCause, WindowEvent},
    event_loop::{ActiveEventLoop, EventLoop},
    platform::run_on_demand::EventLoopExtRunOnDemand,
    window::WindowId,
};

use crate::{
    Error,
    gpu::{Gpu, catch_device_panic},
};

const DISPLAY_ADVICE: &str = "On Linux the window needs X11 or Wayland, and on Debian and Ubuntu the packages libxkbcommon-x11-0, \
    libxcursor1, libxi6 and libx11-xcb1. To simulate with no window, use `elbowroom run SCENE`.";

fn no_display() -> Error {
    Error::Machine(format!("cannot open a window: no display answers. {DISPLAY_ADVICE}"))
}

/// Whether there may be a display to open a window on. Only X11 and Wayland can be without.
pub(crate) fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !cfg!(target_os = "linux") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY")
}

/// A process can create only one event loop.
pub(super) fn create() -> Result<EventLoop<UserEvent>, Error> {
    let mut builder = EventLoop::with_user_event();
    // The default menu's Quit ends the process with no prompt. Without it Cmd+Q reaches egui, which asks the window to
    // close.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    // Under Wayland winit takes no dropped files, and GNOME draws no title bar for it. Through XWayland both work.
    #[cfg(target_os = "linux")]
    if has_local_x_server() {
        winit::platform::x11::EventLoopBuilderExtX11::with_x11(&mut builder);
    }
    with_missing_libraries_reported(|| builder.build())?.map_err(|_| no_display())
}

#[cfg(target_os = "linux")]
fn has_local_x_server() -> bool {
    let display = std::env::var("DISPLAY").unwrap_or_default();
    let number = display.strip_prefix(':').and_then(|rest| rest.split('.').next());
    number.is_some_and(|number| std::path::Path::new(&format!("/tmp/.X11-unix/X{number}")).exists())
}

/// The keyboard library's loader panics if that library is not installed.
fn with_missing_libraries_reported<T>(open: impl FnOnce() -> T) -> Result<T, Error> {
    thread_local! {
        static LIBRARY_MISSING: Cell<bool> = const { Cell::new(false) };
    }
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(message) if message.contains("libxkbcommon") => LIBRARY_MISSING.set(true),
        _ => report(panic),
    }));
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(open)).map_err(|panic| match LIBRARY_MISSING.get() {
        true => Error::Machine(format!("cannot open a window: libxkbcommon is missing. {DISPLAY_ADVICE}")),
        false => std::panic::resume_unwind(panic),
    })
}

/// Runs a window until it closes or its device fails, and returns that failure. The window sets `gpu` when it opens.
pub(super) fn run(
    event_loop: &mut EventLoop<UserEvent>,
    window: EframeWinitApplication,
    gpu: &OnceCell<Gpu>,
) -> Result<Option<Error>, Error> {
    let mut guarded = DeviceLossGuard { window, gpu, failure: None };
    event_loop.run_app_on_demand(&mut guarded).map_err(|_| no_display())?;
    Ok(guarded.failure)
}

/// Passes events to eframe, and ends the loop when the device fails. egui panics when it paints on a lost device, and a
/// panic that reached the event loop would leave it unusable.
struct DeviceLossGuard<'window, 'gpu> {
    window: EframeWinitApplication<'window>,
    gpu: &'gpu OnceCell<Gpu>,
    failure: Option<Error>,
}

impl<'window> DeviceLossGuard<'window, '_> {
    fn forward(&mut self, event_loop: &ActiveEventLoop, event: impl FnOnce(&mut EframeWinitApplication<'window>)) {
        if self.failure.is_some() {
            return;
        }
        let handled = catch_device_panic(|| event(&mut self.window));
        self.failure = match self.gpu.get() {
            Some(gpu) => handled.map_or_else(|panic| Some(gpu.give_up(panic)), |()| gpu.check().err()),
            None => handled.err(),
        };
        if self.failure.is_some() {
            event_loop.exit();
        }
    }
}

impl ApplicationHandler<UserEvent> for DeviceLossGuard<'_, '_> {
    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        self.forward(event_loop, |window| window.new_events(event_loop, cause));
    }

    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.forward(event_loop, |window| window.resumed(event_loop));
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, event: UserEvent) {
        self.forward(event_loop, |window| window.user_event(event_loop, event));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        self.forward(event_loop, |window| window.window_event(event_loop, id, event));
    }

    fn device_event(&mut self, event_loop: &ActiveEventLoop, id: DeviceId, event: DeviceEvent) {
        self.forward(event_loop, |window| window.device_event(event_loop, id, event));
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.forward(event_loop, |window| window.about_to_wait(event_loop));
    }

    fn suspended(&mut self, event_loop: &ActiveEventLoop) {
        self.forward(event_loop, |window| window.suspended(event_loop));
    }

    /// Even after a failure, since this saves the window's size and place. Dropping the surface may then panic.
    fn exiting(&mut self, event_loop: &ActiveEventLoop) {
        _ = catch_device_panic(|| self.window.exiting(event_loop));
    }
}
