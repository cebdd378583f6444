//! Opens the native window. eframe keeps the surface alive through resizing, minimising and changes of scale, but
//! cannot replace a lost device. So the `App` outlives its window, and then gets another.

use std::{
    cell::OnceCell,
    sync::Arc,
    time::{Duration, Instant},
};

use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew};

use super::{App, Environment, SceneOrigin, event_loop, theme};
use crate::{
    Backend, Error, World,
    gpu::{DRIVER_ADVICE, Gpu, REOPEN_ATTEMPTS, REOPEN_PAUSE},
    import::FloorPlan,
    record::interrupt,
    scene::Fault,
};

const NAME: &str = "elbowroom";
const PREFERENCES_KEY: &str = "preferences";
/// A window that lasts this long had a working device, so its loss starts the count of failures again.
const HEALTHY_AFTER: Duration = Duration::from_secs(10);

struct Window<'app>(&'app mut App);

impl eframe::App for Window<'_> {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.0.frame(ui);
    }

    /// Unlike `ui`, this is called while the window is hidden too.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        // Nobody may be there to answer a question, so unsaved work is left to be restored.
        if interrupt::requested() {
            self.0.files.close_without_asking();
        }
        self.0.files.guard_closing(context, &self.0.document);
        if self.0.files.is_closing() {
            context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, PREFERENCES_KEY, &self.0.preferences);
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }

    /// macOS may end the process straight after this.
    fn on_exit(&mut self) {
        if self.0.launcher.environment().gpu.check().is_ok() {
            self.0.finish_files();
        }
    }
}

/// What the window opens on.
pub(crate) struct Launch {
    pub origin: SceneOrigin,
    pub world: Arc<World>,
    /// Why `world` has only a part of the scene, if it has.
    pub fault: Option<Fault>,
    /// The world of the reference run, to start with a comparison.
    pub reference: Option<Arc<World>>,
    /// A floor plan whose import preview is shown first.
    pub plan: Option<FloorPlan>,
    /// Trajectories whose unit, frame rate or columns are asked for first.
    pub needing_read_options: Option<SceneOrigin>,
}

/// What lasts from one window to the next.
struct Session {
    launch: Launch,
    seed: u64,
    backend: Backend,
    app: Option<App>,
    /// Why the previous window's device was lost.
    loss: Option<Error>,
}

impl Session {
    /// Creates the `App` for the first window, or moves it to a later one.
    fn attach_app(&mut self, creation: &eframe::CreationContext, gpu: &OnceCell<Gpu>) -> Result<&mut App, Error> {
        let state = creation.wgpu_render_state.as_ref().ok_or_else(no_adapter)?;
        let gpu = gpu.get_or_init(|| Gpu::new(state.device.clone(), state.queue.clone(), state.adapter.get_info()));
        theme::install(&creation.egui_ctx);
        let environment = Environment {
            gpu: gpu.clone(),
            window_format: state.target_format,
            backend: if self.loss.is_some() { Backend::Cpu } else { self.backend },
            recovery_folder: eframe::storage_dir(NAME).map(|folder| folder.join("unsaved")),
        };
        let app = self.app.take().map_or_else(|| self.create_app(creation, environment.clone()), Ok)?;
        let app = self.app.insert(app);
        if let Some(cause) = &self.loss {
            app.move_to_new_window(environment, cause);
        }
        Ok(app)
    }

    fn create_app(&mut self, creation: &eframe::CreationContext, environment: Environment) -> Result<App, Error> {
        let Launch { origin, world, fault, reference, plan, needing_read_options } = &mut self.launch;
        let preferences =
            creation.storage.and_then(|storage| eframe::get_value(storage, PREFERENCES_KEY)).unwrap_or_default();
        interrupt::defer();
        let mut app = App::new(environment, origin.clone(), world, fault.take(), self.seed, preferences)?;
        if let Some(world) = reference {
            app.runs.reference = Some(app.launcher.environment().start_run(world, self.seed)?);
            app.view.shows_measures = true;
        }
        if let Some(plan) = plan.take() {
            app.importer.open_preview(plan);
        }
        if let Some(origin) = needing_read_options.take() {
            app.files.ask_for_read_options(origin);
        }
        Ok(app)
    }

    /// Runs one window until it is gone. Returns the failure of its device, if that was the cause.
    fn run_window(
        &mut self,
        events: &mut winit::event_loop::EventLoop<eframe::UserEvent>,
    ) -> Result<Option<Error>, Error> {
        let gpu = OnceCell::new();
        // If eframe fails before it asks for the `App`, it does not say why. A missing adapter is the likely cause.
        let mut attached = Err(no_adapter());
        let create: eframe::AppCreator = Box::new(|creation| {
            let session = self;
            let app = session.attach_app(creation, &gpu);
            attached = app.as_ref().map(drop).map_err(Error::clone);
            Ok(Box::new(Window(app?)))
        });
        let window = eframe::create_native(NAME, options(), create, events);
        match event_loop::run(events, window, &gpu)? {
            None => attached.map(|()| None),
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
            if interrupt::requested() || self.app.as_ref().is_some_and(|app| app.files.is_closing()) {
                return Ok(());
            }
            failures_in_a_row = if opened.elapsed() > HEALTHY_AFTER { 1 } else { failures_in_a_row + 1 };
            if failures_in_a_row > REOPEN_ATTEMPTS {
                let cause = self.loss.as_ref().unwrap_or(&failure);
                let is_unsaved = self.app.as_ref().is_some_and(|app| app.document.has_unsaved_work());
                let reassurance =
                    if is_unsaved { ". The next start will offer to restore your unsaved work" } else { "" };
                return Err(Error::Machine(format!("{cause}, and no new window would stay open{reassurance}")));
            }
            if failures_in_a_row > 1 {
                std::thread::sleep(REOPEN_PAUSE);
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
