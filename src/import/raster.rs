//! Pictures: what is dark is traced into obstacles.

use std::path::Path;

use geo::{Area, BooleanOps, MultiPolygon, Polygon, Simplify};
use image::GrayImage;

use super::{Choices, Figure, Notes, Role};
use crate::scene::{limits, read_image};

/// A larger picture is traced at a fraction of its size.
const TRACED_SIDE: usize = 3000;
/// Steps between wall and ground along the rows; a photograph or noise has more.
const MOST_EDGES: usize = 1_500_000;

/// What is transparent becomes the opposite of what is drawn on it.
pub(super) fn read(path: &Path) -> Result<GrayImage, String> {
    let picture = read_image(path, limits::PLAN_PIXELS)?.into_luma_alpha8();
    let drawn = || picture.pixels().filter(|pixel| pixel[1] >= 128);
    let (count, light) = (drawn().count(), drawn().filter(|pixel| pixel[0] >= 200).count());
    let is_white_ink = count * 2 < picture.pixels().len() && light * 20 > count * 19;
    let ground = if is_white_ink { 0 } else { 255 };
    Ok(GrayImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [tone, opacity] = picture.get_pixel(x, y).0.map(u32::from);
        [((tone * opacity + ground * (255 - opacity)) / 255) as u8].into()
    }))
}

/// Midway between the mean tones on either side of it, after Ridler and Calvard.
fn between_tones(counts: &[usize; 256]) -> u8 {
    let mean = |tones: std::ops::Range<usize>| {
        let (sum, count) = tones.fold((0, 0), |(sum, count), tone| (sum + tone * counts[tone], count + counts[tone]));
        sum.checked_div(count)
    };
    let overall = mean(0..256).unwrap_or(128).max(1);
    let refine = |level: usize, _| {
        mean(0..level).zip(mean(level..256)).map_or(level + 1, |(dark, light)| (dark + light).div_ceil(2))
    };
    (0..32).fold(overall, |level, round| refine(level, round).min(254)) as u8
}

/// Rows from the south.
struct Ink {
    width: usize,
    dots: Vec<bool>,
}

impl Ink {
    fn count(&self) -> usize {
        self.dots.iter().filter(|dot| **dot).count()
    }

    /// Only what squares of this side, all of ink, cover.
    fn without_lines_under(&self, side: usize) -> Self {
        let (width, mut dots) = (self.width, self.dots.clone());
        let mut runs = vec![0usize; width];
        // First the north-east corners of such squares, then the squares back from them.
        for row in dots.chunks_mut(width) {
            let mut along = 0;
            for (dot, run) in row.iter_mut().zip(&mut runs) {
                along = if *dot { along + 1 } else { 0 };
                *run = if along >= side { *run + 1 } else { 0 };
                *dot = *run >= side;
            }
        }
        runs.fill(0);
        for row in dots.chunks_mut(width).rev() {
            let mut along = 0usize;
            for (dot, run) in row.iter_mut().zip(&mut runs).rev() {
                along = if *dot { side } else { along.saturating_sub(1) };
                *run = if along > 0 { side } else { run.saturating_sub(1) };
                *dot = *run > 0;
            }
        }
        Self { width, dots }
    }

    /// Each dot stands for a square of this side, and is ink if any of that is.
    fn shrunk(&self, side: usize) -> Self {
        let width = self.width.div_ceil(side);
        let mut dots = vec![false; width * (self.dots.len() / self.width).div_ceil(side)];
        for (y, row) in self.dots.chunks(self.width).enumerate() {
            row.iter().enumerate().for_each(|(x, dot)| dots[y / side * width + x / side] |= dot);
        }
        Self { width, dots }
    }
}

fn ink(picture: &GrayImage, choices: &mut Choices, scale: f64, notes: &mut Notes) -> Ink {
    let mut counts = [0; 256];
    picture.iter().for_each(|tone| counts[usize::from(*tone)] += 1);
    let threshold = *choices.threshold.get_or_insert_with(|| between_tones(&counts));
    let is_inverted =
        *choices.invert.get_or_insert(counts[..threshold.into()].iter().sum::<usize>() * 2 > picture.len());
    notes.remark(format!(
        "Walls are what is {} than {threshold} of 255",
        if is_inverted { "lighter" } else { "darker" }
    ));
    let width = picture.width() as usize;
    let ink = Ink {
        width,
        dots: picture.chunks(width).rev().flatten().map(|tone| (*tone < threshold) != is_inverted).collect(),
    };

    let thinnest = choices.thinnest.unwrap_or(0.08);
    let bold = ink.without_lines_under((thinnest / scale).ceil().max(1.0) as usize);
    let is_wanted = choices.thinnest.is_some() || bold.count() * 10 > ink.count() * 6;
    choices.thinnest = Some(if is_wanted { thinnest } else { 0.0 });
    if !is_wanted {
        return ink;
    }
    notes.skipped(&format!("pixels in lines thinner than {thinnest} m"), ink.count() - bold.count());
    bold
}

pub(super) fn traced(
    picture: &GrayImage,
    choices: &mut Choices,
    scale: f64,
    notes: &mut Notes,
) -> Result<Vec<(Role, Vec<Figure>)>, String> {
    let side = (picture.width().max(picture.height()) as usize).div_ceil(TRACED_SIDE);
    let ink = ink(picture, choices, scale, notes).shrunk(side);
    if ink.dots.windows(2).filter(|two| two[0] != two[1]).count() > MOST_EDGES {
        return Err("it is too speckled to trace: is it a photograph? Try another threshold, or drop thin lines".into());
    }
    let values: Vec<f64> = ink.dots.iter().map(|dot| f64::from(*dot)).collect();
    let builder = contour::ContourBuilder::new(ink.width, values.len() / ink.width, false)
        .x_step(side as f64)
        .y_step(side as f64);
    let contours = builder.lines(&values, &[0.5]).map_err(|error| format!("it cannot be traced: {error}"))?;
    let rings =
        contours.into_iter().flat_map(|contour| contour.into_inner().0).map(|ring| Polygon::new(ring, Vec::new()));

    let speck = *choices.speck.get_or_insert(0.05);
    let (kept, specks): (Vec<_>, Vec<_>) = rings.partition(|ring| ring.unsigned_area() * scale * scale >= speck);
    notes.skipped(&format!("specks and pinholes under {speck} m²"), specks.len());
    // Smooths the steps of the pixels, but less than would close up a line one pixel wide.
    let smoothed: MultiPolygon = kept.iter().map(|ring| ring.simplify(0.49 * side as f64)).collect();
    Ok(vec![(Role::Obstacles, vec![Figure::Area(smoothed.union(&MultiPolygon::empty()))])])
}
