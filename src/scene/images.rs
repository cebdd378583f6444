//! Reads the PNG and JPEG files that a scene refers to.

use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageReader};

use super::limits;

fn unreadable(path: &Path, error: impl std::fmt::Display) -> String {
    format!("{} cannot be read as a PNG or JPEG: {error}", path.display())
}

/// Reads only the header. An image with more than `most_pixels` on a side is refused.
pub(crate) fn open_image(path: &Path, most_pixels: u32) -> Result<impl ImageDecoder + use<>, String> {
    let name = path.display();
    if !path.is_file() {
        return Err(format!("there is no file {name}"));
    }
    if path.metadata().is_ok_and(|file| file.len() > limits::PLAN_BYTES) {
        return Err(format!("{name} has more than {} MiB", limits::PLAN_BYTES >> 20));
    }
    let mut reader =
        ImageReader::open(path).and_then(ImageReader::with_guessed_format).map_err(|error| unreadable(path, error))?;
    let mut limits = image::Limits::default();
    limits.max_alloc = Some((64 << 20) + 8 * u64::from(most_pixels).pow(2));
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(|error| unreadable(path, error))?;
    let (width, height) = decoder.dimensions();
    if width.max(height) > most_pixels {
        return Err(format!("{name} is {width} × {height} pixels; the limit is {most_pixels} a side"));
    }
    Ok(decoder)
}

/// Whether a JPEG lacks its end marker. The decoder would silently fill the missing part with grey.
fn is_jpeg_cut_short(bytes: &[u8]) -> bool {
    let Some(mut rest) = bytes.strip_prefix(b"\xff\xd8") else { return false };
    // The segments before the scan may hold a whole thumbnail.
    while let [0xff, 0xc0..=0xd9 | 0xdb..=0xfe, high, low, ..] = *rest {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    !rest.windows(2).any(|marker| marker == b"\xff\xd9")
}

/// Decodes an image, and applies its EXIF orientation as a viewer would.
pub(crate) fn read_image(path: &Path, most_pixels: u32) -> Result<DynamicImage, String> {
    let mut decoder = open_image(path, most_pixels)?;
    if is_jpeg_cut_short(&std::fs::read(path).map_err(|error| unreadable(path, error))?) {
        return Err(unreadable(path, "it was cut short"));
    }
    let orientation = decoder.orientation().unwrap_or(image::metadata::Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder).map_err(|error| unreadable(path, error))?;
    image.apply_orientation(orientation);
    Ok(image)
}
