//! A still picture.

use std::io::{self, Write};

use glam::UVec2;

use super::{FrameEncoder, OutputFile, Pixel};

pub(super) struct Png {
    pub file: OutputFile,
    pub size: UVec2,
}

impl FrameEncoder for Png {
    fn add(&mut self, pixels: &[Pixel]) -> io::Result<()> {
        let mut encoder = ::png::Encoder::new(&mut self.file, self.size.x, self.size.y);
        encoder.set_color(::png::ColorType::Rgb);
        let rgb: Vec<u8> = pixels.iter().flat_map(|pixel| &pixel[..3]).copied().collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&rgb)?;
        Ok(writer.finish()?)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.file.flush()
    }
}
