//! Opens the window. eframe keeps the surface alive through resizing, minimising and changes of scale, but cannot
//! replace a lost device. So the `App` outlives its window, and then gets another.

use std::{
    cell::OnceCell,
    sync::Arc,
    time::{Duration, Instant},
};

use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew};

use super::{App, Origin, Question, Venue, event_loop, importer::Importer, theme};
use crate::{
    Backend, Error, World,
    gpu::{DRIVER_ADVICE, Gpu, REOPENING_PAUSE, REOPENINGS},
    import::Plan,
    record::interrupt,
};

const NAME: &str = "elbowroom";
const PREFERENCES: &str = "preferences";
/// A window that lasts this long was on a sound device.
const SOUND_AFTER: Duration = Duration::from_secs(10);

struct Window<'app>(&'app mut App);

impl eframe::App for Window<'_> {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.0.frame(ui);
    }

    /// Unlike `ui`, this is called while the window is hidden too.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        // Nobody may be there to answer a question, so unsaved work is left to be restored.
        self.0.is_closing |= interrupt::requested();
        self.0.guard_closing(context);
        if self.0.is_closing {
            context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, PREFERENCES, &self.0.preferences);
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }

    /// macOS may end the process straight after this.
    fn on_exit(&mut self) {
        if self.0.loader.venue.gpu.check().is_ok() {
            self.0.finish_files();
        }
    }
}

impl App {
    /// Dropping a recording finishes its file.
    fn finish_files(&mut self) {
        self.take = None;
        self.finishing.clear();
        self.exports.stop();
        self.recovery.finish();
    }
}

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

/// What lasts from one window to the next.
struct Session {
    launch: Launch,
    seed: u64,
    backend: Backend,
    app: Option<App>,
    /// What ended the device of the window before.
    loss: Option<Error>,
}

impl Session {
    /// Makes the `App` for a new window, or brings it there.
    fn enter(&mut self, creation: &eframe::CreationContext, gpu: &OnceCell<Gpu>) -> Result<&mut App, Error> {
        let state = creation.wgpu_render_state.as_ref().ok_or_else(no_adapter)?;
        let gpu = gpu.get_or_init(|| Gpu::new(state.device.clone(), state.queue.clone(), state.adapter.get_info()));
        theme::install(&creation.egui_ctx);
        let venue = Venue {
            gpu: gpu.clone(),
            window_format: state.target_format,
            backend: if self.loss.is_some() { Backend::Cpu } else { self.backend },
            recovery: eframe::storage_dir(NAME).map(|folder| folder.join("unsaved")),
        };
        let app = self.app.take().map_or_else(|| self.first_app(creation, venue.clone()), Ok)?;
        let app = self.app.insert(app);
        if let Some(cause) = &self.loss {
            app.move_to(venue, cause);
        }
        Ok(app)
    }

    fn first_app(&mut self, creation: &eframe::CreationContext, venue: Venue) -> Result<App, Error> {
        let Launch { origin, world, reference, plan, unasked } = &mut self.launch;
        let preferences =
            creation.storage.and_then(|storage| eframe::get_value(storage, PREFERENCES)).unwrap_or_default();
        interrupt::hold_back();
        let mut app = App::new(venue, origin.clone(), world, self.seed, preferences)?;
        app.comparison.reference =
            reference.as_ref().map(|world| app.loader.venue.start(world, self.seed)).transpose()?;
        app.shows_measures = app.comparison.reference.is_some();
        app.importer = plan.take().map(Importer::new);
        app.question = unasked.take().map(Question::calibration_of).or(app.question);
        Ok(app)
    }

    /// Returns when the window is gone: with the failure of its device, if that was the cause.
    fn run_window(
        &mut self,
        events: &mut winit::event_loop::EventLoop<eframe::UserEvent>,
    ) -> Result<Option<Error>, Error> {
        let gpu = OnceCell::new();
        // eframe does not say why it could not get as far as asking for the `App`.
        let mut entered = Err(no_adapter());
        let create: eframe::AppCreator = Box::new(|creation| {
            let session = self;
            let app = session.enter(creation, &gpu);
            entered = app.as_ref().map(drop).map_err(Error::clone);
            Ok(Box::new(Window(app?)))
        });
        let window = eframe::create_native(NAME, options(), create, events);
        match event_loop::run(events, window, &gpu)? {
            None => entered.map(|()| None),
            loss => Ok(loss),
        }
    }

    fn run(&mut self) -> Result<(), Error> {
        let mut events = event_loop::create()?;
        let mut failures_in_a_row = 0;
        loop {
            let opened = Instant::now();
            let failure = match self.run_window(&mut events) {
                Ok(None) => return Ok(()),
                Ok(Some(loss)) => self.loss.insert(loss).clone(),
                // The driver may not be back yet.
                Err(error) if self.loss.is_some() => error,
                Err(error) => return Err(error),
            };
            if interrupt::requested() || self.app.as_ref().is_some_and(|app| app.is_closing) {
                return Ok(());
            }
            failures_in_a_row = if opened.elapsed() > SOUND_AFTER { 1 } else { failures_in_a_row + 1 };
            if failures_in_a_row > REOPENINGS {
                let cause = self.loss.as_ref().unwrap_or(&failure);
                let is_unsaved = self.app.as_ref().is_some_and(|app| app.document.has_unsaved_work());
                let comfort = if is_unsaved { ". The next start will offer to restore your unsaved work" } else { "" };
                return Err(Error::Machine(format!("{cause}, and no new window would stay open{comfort}")));
            }
            if failures_in_a_row > 1 {
                std::thread::sleep(REOPENING_PAUSE);
            }
        }
    }
}

fn no_adapter() -> Error {
    Error::Machine(format!("no graphics adapter can draw the window. {DRIVER_ADVICE}"))
}

fn options() -> eframe::NativeOptions {
    let setup = WgpuSetupCreateNew {
        instance_descriptor: Gpu::instance_descriptor(),
        device_descriptor: Arc::new(Gpu::device_descriptor),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default();
    eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default()
            .with_icon(icon)
            .with_inner_size([1360.0, 820.0])
            .with_min_inner_size([640.0, 360.0]),
        wgpu_options: WgpuConfiguration { wgpu_setup: WgpuSetup::CreateNew(setup), ..Default::default() },
        dithering: false,
        ..Default::default()
    }
}

/// Returns when the window is closed.
pub(crate) fn open(launch: Launch, seed: u64, backend: Backend) -> Result<(), Error> {
    let mut session = Session { launch, seed, backend, app: None, loss: None };
    let outcome = session.run();
    session.app.iter_mut().for_each(App::finish_files);
    outcome
}
