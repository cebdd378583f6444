//! The system's file dialog, which the window polls instead of waiting for. Where there is none, the window has its own.

use std::{
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver, TryRecvError},
    time::{Duration, Instant},
};

/// rfd gives the same answer if the user cancels and if the desktop has no dialog. Nobody cancels this quickly.
const NEVER_SHOWN_WITHIN: Duration = Duration::from_millis(700);

/// What to ask for.
#[derive(Clone)]
pub(super) enum FileRequest {
    /// A file with one of these extensions.
    Open(Vec<&'static str>),
    /// Where to save a scene, with the name that is offered.
    SaveScene(String),
    Folder,
}

#[derive(Default)]
enum Stage {
    #[default]
    Closed,
    /// The answer is the path if one was chosen, and whether a dialog was shown. The last is the stand-in.
    System(Receiver<(Option<PathBuf>, bool)>, Box<egui_file::FileDialog>),
    InWindow(Box<egui_file::FileDialog>),
}

#[derive(Default)]
pub(super) struct FileDialog(Stage);

fn in_window(title: &str, request: FileRequest, folder: &Path) -> egui_file::FileDialog {
    let dialog = match request {
        FileRequest::Open(extensions) => egui_file::FileDialog::open_file().show_files_filter(Box::new(move |path| {
            path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
        })),
        FileRequest::SaveScene(name) => egui_file::FileDialog::save_file().default_filename(name),
        FileRequest::Folder => egui_file::FileDialog::select_folder(),
    };
    let dialog = dialog.title(title).initial_path(folder).show_rename(false).show_new_folder(false);
    dialog.anchor(egui::Align2::CENTER_CENTER, egui::Vec2::ZERO).default_size([560.0, 380.0]).keep_on_top(true)
}

/// macOS needs a dialog to be created on the main thread, but any thread may wait for it.
fn ask_system(title: &str, request: FileRequest, folder: &Path) -> Receiver<(Option<PathBuf>, bool)> {
    let (sender, receiver) = mpsc::channel();
    // No test may open a dialog on its author's desktop.
    if cfg!(test) {
        _ = sender.send((None, false));
        return receiver;
    }
    let dialog = rfd::AsyncFileDialog::new().set_title(title).set_directory(folder);
    let began = Instant::now();
    let choice: std::pin::Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match request {
        FileRequest::Open(extensions) => Box::pin(dialog.add_filter(title, &extensions).pick_file()),
        FileRequest::SaveScene(name) => Box::pin(dialog.set_file_name(name).add_filter("Scene", &["ron"]).save_file()),
        FileRequest::Folder => Box::pin(dialog.pick_folder()),
    };
    std::thread::spawn(move || {
        let path = pollster::block_on(choice).map(|file| file.path().to_owned());
        _ = sender.send((path, began.elapsed() > NEVER_SHOWN_WITHIN));
    });
    receiver
}

impl FileDialog {
    /// Begins in `folder`. Does nothing while it is open.
    pub fn open(&mut self, title: &str, request: FileRequest, folder: &Path) {
        if !self.is_open() {
            let folder = std::path::absolute(Path::new(".").join(folder)).unwrap_or_default();
            self.0 =
                Stage::System(ask_system(title, request.clone(), &folder), in_window(title, request, &folder).into());
        }
    }

    pub fn is_open(&self) -> bool {
        !matches!(self.0, Stage::Closed)
    }

    /// Whether the window's own dialog is shown.
    pub fn is_in_window(&self) -> bool {
        matches!(self.0, Stage::InWindow(_))
    }

    /// Call it in every frame. Gives the chosen path, once, after the dialog has closed.
    pub fn poll(&mut self, context: &egui::Context) -> Option<PathBuf> {
        match std::mem::take(&mut self.0) {
            Stage::Closed => {}
            Stage::System(answer, mut stand_in) => match answer.try_recv() {
                Ok((Some(path), _)) => return Some(path),
                Ok((None, true)) => {}
                Err(TryRecvError::Empty) => self.0 = Stage::System(answer, stand_in),
                Ok((None, false)) | Err(TryRecvError::Disconnected) => {
                    stand_in.open();
                    self.0 = Stage::InWindow(stand_in);
                    context.request_repaint();
                }
            },
            Stage::InWindow(mut dialog) => match dialog.show(context).state() {
                egui_file::State::Open => self.0 = Stage::InWindow(dialog),
                egui_file::State::Selected => return dialog.path().map(Path::to_owned),
                _ => {}
            },
        }
        None
    }
}
