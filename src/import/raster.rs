//! Traces pictures: dark parts become obstacles. In a robot's occupancy map, white parts become the floor.

use std::path::Path;

use geo::{Area, BooleanOps, MultiPolygon, Polygon, Simplify};
use glam::DVec2;
use image::GrayImage;

use super::{ImportOptions, Layer, Notes, Role};
use crate::scene::{limits, read_image};

/// A picture with more pixels on a side is traced at a fraction of its size.
const TRACED_SIDE: usize = 3000;
/// The most changes between wall and ground along the rows. A photograph or noise has more.
const MOST_EDGES: usize = 1_500_000;
/// In an occupancy map, free ground narrower than this many metres is a stray ray of the scanner.
const RAY_WIDTH: f64 = 0.12;
/// So is a patch of free ground smaller than this, in m².
const SMALLEST_GROUND: f64 = 1.0;
/// The default of `--thinnest`, in metres.
const THINNEST_LINE: f64 = 0.08;
/// The default of `--speck`, in m².
const SMALLEST_SPECK: f64 = 0.05;

/// A line that is painted over a picture. Lengths are in its pixels, from its south-west corner.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct BrushStroke {
    pub points: Vec<DVec2>,
    pub radius: f64,
    /// Whether it makes solid what it covers, or rubs that out.
    pub fills: bool,
}

/// Reads a picture as grey. Transparent parts become white, or black if nearly all that is drawn on them is light.
pub(super) fn read(path: &Path) -> Result<GrayImage, String> {
    let picture = read_image(path, limits::PLAN_PIXELS)?.into_luma_alpha8();
    let drawn = || picture.pixels().filter(|pixel| pixel[1] >= 128);
    let count = drawn().count();
    let light = drawn().filter(|pixel| pixel[0] >= 200).count();
    let is_white_ink = count * 2 < picture.pixels().len() && light * 20 > count * 19;
    let ground = if is_white_ink { 0 } else { 255 };
    Ok(GrayImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [tone, opacity] = picture.get_pixel(x, y).0.map(u32::from);
        [((tone * opacity + ground * (255 - opacity)) / 255) as u8].into()
    }))
}

/// The threshold that lies midway between the mean tones on either side of it, after Ridler and Calvard. `histogram` is
/// the picture's histogram.
fn automatic_threshold(histogram: &[usize; 256]) -> u8 {
    let mean = |tones: std::ops::Range<usize>| {
        let (sum, count) =
            tones.fold((0, 0), |(sum, count), tone| (sum + tone * histogram[tone], count + histogram[tone]));
        sum.checked_div(count)
    };
    let overall = mean(0..256).unwrap_or(128).max(1);
    let refine = |level: usize, _| {
        mean(0..level).zip(mean(level..256)).map_or(level + 1, |(dark, light)| (dark + light).div_ceil(2))
    };
    (0..32).fold(overall, |level, round| refine(level, round).min(254)) as u8
}

/// If the picture is a robot's occupancy map: the flat grey that marks the unknown round its white ground and black
/// walls.
fn unknown_tone(picture: &GrayImage, histogram: &[usize; 256]) -> Option<u8> {
    const BLACK: std::ops::RangeInclusive<usize> = 0..=60;
    const GREY: std::ops::RangeInclusive<usize> = 90..=230;
    const WHITE: std::ops::RangeInclusive<usize> = 245..=255;
    /// The tones that ROS saves, which identify a map even if it is cropped.
    const ROS_GREY: usize = 205;
    const ROS_WHITE: usize = 254;
    const NOISE: usize = 3;
    let grey = GREY.max_by_key(|tone| histogram[*tone])?;
    let share =
        |tones: std::ops::RangeInclusive<usize>| histogram[tones].iter().sum::<usize>() as f64 / picture.len() as f64;
    let [black, unknown, white] = [BLACK, grey - NOISE..=grey + NOISE, WHITE].map(share);
    let [right, bottom] = [picture.width() - 1, picture.height() - 1];
    let rim = (0..=right).flat_map(|x| [(x, 0), (x, bottom)]).chain((0..=bottom).flat_map(|y| [(0, y), (right, y)]));
    let count_on_rim =
        |is_wanted: &dyn Fn(usize) -> bool| rim.clone().filter(|at| is_wanted(picture[*at][0].into())).count();
    let surrounds = count_on_rim(&|tone| tone.abs_diff(grey) <= NOISE) > count_on_rim(&|tone| WHITE.contains(&tone));
    let is_from_ros = grey == ROS_GREY && histogram[ROS_WHITE] > histogram[255];
    // On grey paper, white is a label or a glare, and there is less of it than of ink.
    let has_three_tones = black > 0.0 && white > black && unknown > 0.01 && black + unknown + white > 0.8;
    (has_three_tones && (surrounds || is_from_ros)).then_some(grey as u8)
}

/// A black-and-white image, row by row from the south.
struct Mask {
    width: usize,
    pixels: Vec<bool>,
}

impl Mask {
    fn of(picture: &GrayImage, is_set: impl Fn(u8) -> bool) -> Self {
        let width = picture.width() as usize;
        Self { width, pixels: picture.chunks(width).rev().flatten().map(|tone| is_set(*tone)).collect() }
    }

    fn inverted(mut self) -> Self {
        self.pixels.iter_mut().for_each(|pixel| *pixel = !*pixel);
        self
    }

    /// Sets what the strokes fill, and clears what they rub out.
    fn painted(mut self, strokes: &[BrushStroke]) -> Self {
        let size = DVec2::new(self.width as f64, (self.pixels.len() / self.width) as f64);
        for BrushStroke { points, radius, fills } in strokes {
            for (&start, &end) in points.iter().zip(points.iter().skip(1).chain(points.last())) {
                let low = (start.min(end) - *radius).clamp(DVec2::ZERO, size).as_usizevec2();
                let high = (start.max(end) + *radius).ceil().clamp(DVec2::ZERO, size).as_usizevec2();
                for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
                    let centre = DVec2::new(x as f64, y as f64) + 0.5;
                    let along = (centre - start).dot(end - start) / start.distance_squared(end).max(1e-12);
                    if start.lerp(end, along.clamp(0.0, 1.0)).distance(centre) <= *radius {
                        self.pixels[y * self.width + x] = *fills;
                    }
                }
            }
        }
        self
    }

    fn count(&self) -> usize {
        self.pixels.iter().filter(|pixel| **pixel).count()
    }

    /// A morphological opening: keeps only what can be covered by fully set squares of `side` pixels.
    fn without_lines_thinner_than(&self, side: usize) -> Self {
        let width = self.width;
        let mut pixels = self.pixels.clone();
        let mut runs = vec![0usize; width];
        // First the north-east corners of such squares, then the squares back from them.
        for row in pixels.chunks_mut(width) {
            let mut along = 0;
            for (pixel, run) in row.iter_mut().zip(&mut runs) {
                along = if *pixel { along + 1 } else { 0 };
                *run = if along >= side { *run + 1 } else { 0 };
                *pixel = *run >= side;
            }
        }
        runs.fill(0);
        for row in pixels.chunks_mut(width).rev() {
            let mut along = 0usize;
            for (pixel, run) in row.iter_mut().zip(&mut runs).rev() {
                along = if *pixel { side } else { along.saturating_sub(1) };
                *run = if along > 0 { side } else { run.saturating_sub(1) };
                *pixel = *run > 0;
            }
        }
        Self { width, pixels }
    }

    /// Downsamples by a factor of `side`. A pixel is set if any of those that it stands for is.
    fn downsampled(&self, side: usize) -> Self {
        let width = self.width.div_ceil(side);
        let mut pixels = vec![false; width * (self.pixels.len() / self.width).div_ceil(side)];
        for (y, row) in self.pixels.chunks(self.width).enumerate() {
            row.iter().enumerate().for_each(|(x, pixel)| pixels[y / side * width + x / side] |= pixel);
        }
        Self { width, pixels }
    }
}

/// Thresholds the picture into walls, and drops thin lines unless those are most of the drawing.
fn wall_mask(
    picture: &GrayImage,
    histogram: &[usize; 256],
    choices: &mut ImportOptions,
    scale: f64,
    notes: &mut Notes,
) -> Mask {
    let threshold = *choices.threshold.get_or_insert_with(|| automatic_threshold(histogram));
    let is_inverted =
        *choices.invert.get_or_insert(histogram[..threshold.into()].iter().sum::<usize>() * 2 > picture.len());
    notes.remark(format!(
        "Walls are what is {} than {threshold} of 255",
        if is_inverted { "lighter" } else { "darker" }
    ));
    let mask = Mask::of(picture, |tone| (tone < threshold) != is_inverted);

    let thinnest = choices.thinnest.unwrap_or(THINNEST_LINE);
    let bold = mask.without_lines_thinner_than((thinnest / scale).ceil().max(1.0) as usize);
    let is_wanted = choices.thinnest.is_some() || bold.count() * 10 > mask.count() * 6;
    choices.thinnest = Some(if is_wanted { thinnest } else { 0.0 });
    if !is_wanted {
        return mask;
    }
    notes.skipped(&format!("pixels in lines thinner than {thinnest} m"), mask.count() - bold.count());
    bold
}

/// The obstacles or the floor as a layer, in pixels. Fills in the choices that it works out.
pub(super) fn traced(
    picture: &GrayImage,
    choices: &mut ImportOptions,
    scale: f64,
    notes: &mut Notes,
) -> Result<Vec<Layer>, String> {
    let side = (picture.width().max(picture.height()) as usize).div_ceil(TRACED_SIDE);
    let speck = *choices.speck.get_or_insert(SMALLEST_SPECK);
    let mut histogram = [0; 256];
    picture.iter().for_each(|tone| histogram[usize::from(*tone)] += 1);
    let is_ground = |grey: &u8| choices.invert != Some(true) && choices.threshold.is_none_or(|level| level > *grey);
    let Some(grey) = unknown_tone(picture, &histogram).filter(is_ground) else {
        let mask =
            wall_mask(picture, &histogram, choices, scale, notes).painted(&choices.brush_strokes).downsampled(side);
        return Ok(vec![Layer::unnamed(Role::Obstacles, trace_contours(&mask, side, scale, speck, notes)?)]);
    };
    let threshold = *choices.threshold.get_or_insert(grey.midpoint(u8::MAX));
    choices.invert = Some(false);
    notes.remark(format!(
        "It is an occupancy map: the floor is what is lighter than {threshold} of 255, and grey is unknown"
    ));
    let thinnest = *choices.thinnest.get_or_insert(RAY_WIDTH);
    let free = Mask::of(picture, |tone| tone >= threshold)
        .without_lines_thinner_than((thinnest / scale).ceil().max(1.0) as usize);
    let mut floor = trace_contours(
        &free.inverted().painted(&choices.brush_strokes).downsampled(side).inverted(),
        side,
        scale,
        speck,
        notes,
    )?;
    let patches = floor.0.extract_if(.., |part| part.unsigned_area() * scale * scale < SMALLEST_GROUND).count();
    notes.skipped(&format!("patches of floor under {SMALLEST_GROUND} m²"), patches);
    Ok(vec![Layer::unnamed(Role::Floor, floor)])
}

/// Traces a mask that was downsampled by `side`. The result is in the picture's own pixels. `speck` is in m².
fn trace_contours(mask: &Mask, side: usize, scale: f64, speck: f64, notes: &mut Notes) -> Result<MultiPolygon, String> {
    if mask.pixels.windows(2).filter(|pair| pair[0] != pair[1]).count() > MOST_EDGES {
        return Err("it is too speckled to trace: is it a photograph? Try another threshold, or drop thin lines".into());
    }
    let values: Vec<f64> = mask.pixels.iter().map(|pixel| f64::from(*pixel)).collect();
    let builder = contour::ContourBuilder::new(mask.width, values.len() / mask.width, false)
        .x_step(side as f64)
        .y_step(side as f64);
    let contours = builder.lines(&values, &[0.5]).map_err(|error| format!("it cannot be traced: {error}"))?;
    let rings =
        contours.into_iter().flat_map(|contour| contour.into_inner().0).map(|ring| Polygon::new(ring, Vec::new()));

    let (kept, specks): (Vec<_>, Vec<_>) = rings.partition(|ring| ring.unsigned_area() * scale * scale >= speck);
    notes.skipped(&format!("specks and pinholes under {speck} m²"), specks.len());
    // Smooths the steps of the pixels, but less than would close up a line one pixel wide.
    let smoothed: MultiPolygon = kept.iter().map(|ring| ring.simplify(0.49 * side as f64)).collect();
    Ok(smoothed.union(&MultiPolygon::empty()))
}
