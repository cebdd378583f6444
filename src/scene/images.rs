//! Reads the PNG and JPEG files that a scene refers to.

use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageReader};

/// Upright, as a viewer shows it. One with more than `most_pixels` on a side is refused unread.
pub(crate) fn read_image(path: &Path, most_pixels: u32) -> Result<DynamicImage, String> {
    let name = path.display();
    if !path.is_file() {
        return Err(format!("there is no file {name}"));
    }
    let unreadable = |error: &dyn std::fmt::Display| format!("{name} cannot be read as a PNG or JPEG: {error}");
    let mut reader =
        ImageReader::open(path).and_then(ImageReader::with_guessed_format).map_err(|error| unreadable(&error))?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some((64 << 20) + 8 * u64::from(most_pixels).pow(2));
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(|error| unreadable(&error))?;
    let (width, height) = decoder.dimensions();
    if width.max(height) > most_pixels {
        return Err(format!("{name} is {width} × {height} pixels; the limit is {most_pixels} a side"));
    }
    let orientation = decoder.orientation().unwrap_or(image::metadata::Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder).map_err(|error| unreadable(&error))?;
    image.apply_orientation(orientation);
    Ok(image)
}
