//! Opens the window. eframe keeps the surface alive through resizing, minimising, changes of scale and loss.

use std::{cell::Cell, sync::Arc};

use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew};

use super::{App, Origin, Question, Venue, importer::Importer, theme};
use crate::{
    Backend, Error, World,
    gpu::{DRIVER_ADVICE, Gpu},
    import::Plan,
    record::interrupt,
};

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.frame(ui);
    }

    /// Unlike `ui`, this is called while the window is hidden too.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        // Nobody may be there to answer a question, so unsaved work is left to be restored.
        self.is_closing |= interrupt::requested();
        self.guard_closing(context);
        if self.is_closing {
            context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, PREFERENCES, &self.preferences);
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }

    /// Dropping a recording finishes its file.
    fn on_exit(&mut self) {
        self.take = None;
        self.finishing.clear();
        self.exports.stop();
        self.recovery.finish();
    }
}

const NAME: &str = "elbowroom";
const PREFERENCES: &str = "preferences";

/// What the window opens on.
pub(crate) struct Launch {
    pub origin: Origin,
    pub world: Arc<World>,
    /// A, beside that.
    pub reference: Option<Arc<World>>,
    /// In front of it: the preview of a plan, or the question how some trajectories were recorded.
    pub plan: Option<Plan>,
    pub unasked: Option<Origin>,
}

/// Returns when the window is closed.
pub(crate) fn open(
    Launch { origin, world, reference, plan, unasked }: Launch,
    seed: u64,
    backend: Backend,
) -> Result<(), Error> {
    let setup = WgpuSetupCreateNew {
        instance_descriptor: Gpu::instance_descriptor(),
        device_descriptor: Arc::new(Gpu::device_descriptor),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    let options = eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default().with_inner_size([1360.0, 820.0]).with_min_inner_size([640.0, 360.0]),
        wgpu_options: WgpuConfiguration { wgpu_setup: WgpuSetup::CreateNew(setup), ..Default::default() },
        dithering: false,
        ..Default::default()
    };
    let create = |creation: &eframe::CreationContext| {
        let state = creation.wgpu_render_state.as_ref().ok_or_else(|| Error::Machine(DRIVER_ADVICE.into()))?;
        let gpu = Gpu::new(state.device.clone(), state.queue.clone(), state.adapter.get_info());
        theme::install(&creation.egui_ctx);
        let preferences =
            creation.storage.and_then(|storage| eframe::get_value(storage, PREFERENCES)).unwrap_or_default();
        interrupt::hold_back();
        let recovery = eframe::storage_dir(NAME).map(|folder| folder.join("unsaved"));
        let mut app = App::new(
            Venue { gpu, window_format: state.target_format, backend, recovery },
            origin,
            &world,
            seed,
            preferences,
        )?;
        app.importer = plan.map(Importer::new);
        app.question = unasked.map(Question::calibration_of).or(app.question);
        app.comparison.reference = reference.map(|world| app.loader.venue.start(&world, seed)).transpose()?;
        app.shows_measures = app.comparison.reference.is_some();
        Ok::<_, Error>(app)
    };
    let outcome = with_missing_libraries_reported(|| {
        eframe::run_native(NAME, options, Box::new(|creation| Ok(Box::new(create(creation)?))))
    })?;
    outcome.map_err(|error| match error {
        eframe::Error::AppCreation(error) => {
            error.downcast().map_or_else(|other| Error::Machine(other.to_string()), |own| *own)
        }
        eframe::Error::Wgpu(error) => {
            Error::Machine(format!("no graphics adapter can draw the window ({error}). {DRIVER_ADVICE}"))
        }
        _ => Error::Machine(format!("cannot open a window: no display answers. {DISPLAY_ADVICE}")),
    })
}

const DISPLAY_ADVICE: &str = "On Linux the window needs X11 or Wayland, and on Debian and Ubuntu the packages libxkbcommon-x11-0, \
    libxcursor1, libxi6 and libx11-xcb1. To simulate with no window, use `elbowroom run SCENE`.";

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
