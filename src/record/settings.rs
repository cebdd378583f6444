//! The format, size and captions of a recording. The window's preferences store them, so the names of fields and
//! variants must stay.

use std::path::Path;

use glam::UVec2;

use crate::render::display::Caption;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Format {
    Mp4,
    Gif,
    Png,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::Gif => "gif",
            Self::Png => "png",
        }
    }

    pub fn of(path: &Path) -> Option<Self> {
        [Self::Mp4, Self::Gif, Self::Png]
            .into_iter()
            .find(|format| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(format.extension())))
    }

    /// Viewers slow down a GIF whose frames last less than a fiftieth of a second.
    pub fn max_fps(self) -> u32 {
        if self == Self::Gif { 50 } else { 120 }
    }
}

#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct RecordingSettings {
    pub format: Format,
    /// Width and height in pixels.
    pub size: [u32; 2],
    pub fps: u32,
    pub captions: Vec<Caption>,
    /// Written over the picture, unless it is empty. It belongs to one scene, so it is not stored.
    #[serde(skip)]
    pub title: String,
}

impl RecordingSettings {
    /// The size that the file will have: H.264 needs even sides, so odd ones grow by a pixel.
    pub fn checked_size(&self) -> Result<UVec2, String> {
        let size = UVec2::from(self.size);
        let extension = self.format.extension();
        if size.min_element() < 16 || size.min_element() > 2160 || size.max_element() > 3840 {
            return Err(format!(
                "a picture of {}x{} is not possible: sizes run from 16x16 to 3840x2160, either way up",
                size.x, size.y
            ));
        }
        if !(1..=self.format.max_fps()).contains(&self.fps) {
            return Err(format!(
                "{} frames a second are not possible: .{extension} takes from 1 to {}",
                self.fps,
                self.format.max_fps()
            ));
        }
        Ok(if self.format == Format::Mp4 { size + size % 2 } else { size })
    }
}
