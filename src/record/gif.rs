//! A looping GIF. Only pixels that changed are stored, and the palette is kept until it no longer fits the picture.

use std::{
    collections::HashMap,
    io::{self, Write},
};

use glam::UVec2;

use super::{FrameEncoder, OutputFile, Pixel};

/// The palette's last index is transparent, and stands for pixels that have not changed.
const TRANSPARENT: u8 = 255;
/// This many of the most common colours are kept exactly, so that flat areas have no tint.
const EXACT_COLORS: usize = 6;
/// A pixel that differs by at most this, summed over the channels, counts as unchanged.
const TOLERANCE: u32 = 9;

pub(super) struct Gif {
    encoder: ::gif::Encoder<OutputFile>,
    size: UVec2,
    fps: u32,
    frames: u64,
    palette: Palette,
    /// What a viewer displays after the frames so far. Alpha is 0 where nothing has been drawn yet.
    shown: Vec<Pixel>,
}

fn from_encoder(error: ::gif::EncodingError) -> io::Error {
    if let ::gif::EncodingError::Io(error) = error { error } else { io::Error::other(error) }
}

fn difference(a: Pixel, b: Pixel) -> u32 {
    a.into_iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b))).sum()
}

impl Gif {
    pub fn new(file: OutputFile, size: UVec2, fps: u32) -> io::Result<Self> {
        let mut encoder = ::gif::Encoder::new(file, size.x as u16, size.y as u16, &[]).map_err(from_encoder)?;
        encoder.set_repeat(::gif::Repeat::Infinite).map_err(from_encoder)?;
        Ok(Self {
            encoder,
            size,
            fps,
            frames: 0,
            palette: Palette::default(),
            shown: vec![[0; 4]; size.element_product() as usize],
        })
    }
}

impl FrameEncoder for Gif {
    fn add(&mut self, pixels: &[Pixel]) -> io::Result<()> {
        if self.frames == 0 || self.palette.misses(pixels) > 2 * self.palette.first_misses + 10 {
            self.palette = Palette::fitting(pixels);
        }
        let index = |(&pixel, shown): (&Pixel, &mut Pixel)| {
            if difference(pixel, *shown) <= TOLERANCE {
                return TRANSPARENT;
            }
            let (index, color) = self.palette.nearest(pixel);
            if std::mem::replace(shown, color) == color { TRANSPARENT } else { index }
        };
        let indices: Vec<u8> = pixels.iter().zip(&mut self.shown).map(index).collect();
        let mut colors: Vec<u8> = self.palette.colors.iter().flat_map(|color| &color[..3]).copied().collect();
        colors.resize(3 * 256, 0);
        let mut frame = ::gif::Frame::from_palette_pixels(
            self.size.x as u16,
            self.size.y as u16,
            indices,
            colors,
            Some(TRANSPARENT),
        );
        // Delays are whole hundredths of a second, so they vary to keep the total right.
        let hundredths = |frames: u64| (frames * 100 + u64::from(self.fps / 2)) / u64::from(self.fps);
        frame.delay = (hundredths(self.frames + 1) - hundredths(self.frames)) as u16;
        frame.dispose = ::gif::DisposalMethod::Keep;
        self.frames += 1;
        self.encoder.write_frame(&frame).map_err(from_encoder)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.encoder.into_inner().map_err(from_encoder)?.flush()
    }
}

#[derive(Default)]
struct Palette {
    colors: Vec<Pixel>,
    /// A cache of the nearest index for each colour, cut to six bits a channel.
    cache: Vec<Option<u8>>,
    /// `misses` for the frame that the palette was fitted to.
    first_misses: usize,
}

impl Palette {
    fn fitting(pixels: &[Pixel]) -> Self {
        let mut counts = HashMap::<Pixel, usize>::new();
        pixels.iter().step_by(1 + pixels.len() / 500_000).for_each(|pixel| *counts.entry(*pixel).or_default() += 1);
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_unstable_by_key(|&(color, count)| (std::cmp::Reverse(count), color));
        // Colours are weighted by the square root of their counts, or the ground would take the entries that people
        // need.
        let weighted = counts.iter().flat_map(|&(color, count)| std::iter::repeat_n(color, count.isqrt()));
        let samples: Vec<u8> = weighted.cycle().take(120_000.max(counts.len())).flatten().collect();
        let learnt = color_quant::NeuQuant::new(1, usize::from(TRANSPARENT) - EXACT_COLORS, &samples).color_map_rgb();
        let learnt = learnt.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, 255]);
        let colors = counts.iter().take(EXACT_COLORS).map(|(color, _)| *color).chain(learnt).collect();
        let mut palette = Self { colors, cache: vec![None; 1 << 18], first_misses: 0 };
        // Look up the exact colours first, so that their cache entries point at themselves.
        counts.iter().take(EXACT_COLORS).for_each(|(color, _)| _ = palette.nearest(*color));
        palette.first_misses = palette.misses(pixels);
        palette
    }

    fn nearest(&mut self, pixel: Pixel) -> (u8, Pixel) {
        let cell = pixel[..3].iter().fold(0, |cell, channel| cell << 6 | usize::from(channel >> 2));
        let search = || {
            self.colors
                .iter()
                .zip(0..=u8::MAX)
                .min_by_key(|(color, _)| difference(**color, pixel))
                .map_or(0, |(_, index)| index)
        };
        let index = *self.cache[cell].get_or_insert_with(search);
        (index, self.colors[usize::from(index)])
    }

    /// How many of a sample of the pixels have no colour close to theirs.
    fn misses(&mut self, pixels: &[Pixel]) -> usize {
        pixels.iter().step_by(37).filter(|&&pixel| difference(self.nearest(pixel).1, pixel) > 30).count()
    }
}
