//! What is remembered from one start to the next. eframe stores it, beside the window's size.
//!
//! The settings of earlier versions must still load, so the fields keep their names.

use std::path::{Path, PathBuf};

use crate::{
    record::{Format, RecordingSettings},
    render::{display::Caption, palette::Theme},
};

const MAX_RECENT_FILES: usize = 8;

#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(super) struct Preferences {
    /// Recently opened files, the latest first.
    pub recent: Vec<PathBuf>,
    pub theme: Theme,
    pub video: RecordingSettings,
    /// The seconds after which a video stops by itself.
    pub video_length: Option<f64>,
    /// Where recordings, exports and reports go. `None` is the working folder.
    pub folder: Option<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        let video = RecordingSettings {
            format: Format::Mp4,
            size: [1920, 1080],
            fps: 30,
            captions: vec![Caption::Clock, Caption::Legend, Caption::Scale],
            title: String::new(),
        };
        Self { recent: Vec::new(), theme: Theme::default(), video, video_length: None, folder: None }
    }
}

impl Preferences {
    /// Puts a file first among the recent ones. Ignores built-in scenes, and paths that could not be stored as text.
    pub fn note_opened(&mut self, path: &Path) {
        if let Some(path) = std::path::absolute(path).ok().filter(|path| path.is_file() && path.to_str().is_some()) {
            self.recent.retain(|other| *other != path);
            self.recent.insert(0, path);
            self.recent.truncate(MAX_RECENT_FILES);
        }
    }

    pub fn output_folder(&self) -> PathBuf {
        self.folder.clone().or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }
}
