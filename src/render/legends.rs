//! What the colours mean. The legends stand in rows along the bottom, from the right, and a fitted plan keeps above them.

use egui::{Align2, Color32, Pos2, Rect, Vec2, pos2, vec2};

use super::{
    FieldScale,
    annotations::{Annotator, MARGIN, color},
    display::{Coloring, DensityScale, DisplayOptions, GroundOverlay, Paths},
    palette::{self, Rgb, Theme},
};
use crate::{
    World,
    measure::LEVEL_NAMES,
    sim::meter::{SERVICE_LEVELS, STAIR_SERVICE_LEVELS},
};

const MAX_CROWDS_LISTED: usize = 8;
/// In points: between legends; what the scale bar takes on the left; and the length of a bar of colours.
const GAP: Vec2 = vec2(22.0, 8.0);
const SCALE_BAR_WIDTH: f32 = 160.0;
const BAR_LENGTH: f32 = 194.0;

enum Legend {
    /// One line of names, each with its colour.
    Swatches(Vec<(String, Color32)>),
    /// A continuous scale with evenly spaced labels.
    Gradient { title: String, stops: [Rgb; 6], labels: Vec<String> },
    /// Six bands, with the lower bounds of all but the first.
    Bands { title: &'static str, stops: [Rgb; 6], names: [&'static str; 6], starts: [f32; 5] },
}

/// In points, and rather too much. The camera is fitted before there is a font to ask.
fn text_width(text: &str) -> f32 {
    6.6 * text.chars().count() as f32
}

fn band_width(name: &str) -> f32 {
    (text_width(name) + 8.0).max(BAR_LENGTH / 6.0)
}

fn swatch_width(name: &str) -> f32 {
    text_width(name) + 30.0
}

impl Legend {
    fn size(&self) -> Vec2 {
        match self {
            Self::Swatches(entries) => vec2(entries.iter().map(|(name, _)| swatch_width(name)).sum(), 16.0),
            Self::Gradient { title, .. } => vec2(text_width(title).max(BAR_LENGTH + 12.0), 44.0),
            Self::Bands { names, .. } => vec2(names.map(band_width).iter().sum(), 52.0),
        }
    }

    fn gradient(title: &str, stops: [Rgb; 6], labels: &[&str]) -> Self {
        Self::Gradient { title: title.into(), stops, labels: labels.iter().map(|label| label.to_string()).collect() }
    }
}

/// `width` is that of a row, in points.
fn legends(world: &World, display: &DisplayOptions, field_scale: Option<FieldScale>, width: f32) -> Vec<Legend> {
    let mut legends = Vec::new();
    if display.coloring == Coloring::Collisions {
        legends.extend(in_lines(palette::ATTENTION.map(|(name, rgb)| (name.into(), color(rgb))).into(), width));
    } else if display.coloring == Coloring::Crowd || display.paths == Paths::Traces {
        legends.extend(in_lines(crowds(world, display.theme), width));
    }
    if display.coloring == Coloring::Contact {
        legends.push(Legend::gradient("Contact force, N", palette::CONTACT.stops, &["0", "500", "1000", "1500"]));
    }
    if display.coloring == Coloring::Speed {
        legends.push(Legend::gradient("Speed, m/s", palette::SPEED.stops, &["0", "0.5", "1", "1.5", "2"]));
    }
    if display.coloring == Coloring::Density || matches!(display.ground, GroundOverlay::Density | GroundOverlay::Peak) {
        let peak = display.ground == GroundOverlay::Peak;
        legends.push(match display.density_scale {
            DensityScale::Smooth => {
                let title = if peak { "People per m², at the peak" } else { "People per m²" };
                Legend::gradient(title, palette::DENSITY.stops, &["0", "1", "2", "3", "4", "5", "6"])
            }
            DensityScale::Fema => Legend::Bands {
                title: if peak { "Peak per m² (FEMA)" } else { "People per m² (FEMA)" },
                stops: palette::FEMA.stops,
                names: palette::FEMA_NAMES,
                starts: palette::FEMA_AREAS.map(f32::recip),
            },
        });
    }
    if display.ground == GroundOverlay::Service {
        let service =
            |title, starts| Legend::Bands { title, stops: palette::SERVICE.stops, names: LEVEL_NAMES, starts };
        let has_steps = world.building.links.iter().any(|link| link.kind.has_steps());
        legends.push(service("Level of service, per m²", SERVICE_LEVELS));
        legends.extend(has_steps.then(|| service("On steps, per m²", STAIR_SERVICE_LEVELS)));
    }
    if let (GroundOverlay::Field, Some(goal)) = (display.ground, world.goal_of_field(display.floor_field)) {
        let (farthest, interval) = field_scale.map_or((0.0, 0.0), |scale| (scale.farthest, scale.interval));
        let title = format!("To “{}”; lines {interval} m apart", truncated(&goal.name));
        let mut stops = palette::SPEED.stops;
        stops.reverse();
        legends.push(Legend::gradient(&title, stops, &["0", &format!("{farthest:.0} m")]));
    }
    legends
}

/// Each legend, with how far its bottom right corner lies to the left of the viewport's and above it.
fn laid_out(
    world: &World,
    display: &DisplayOptions,
    field_scale: Option<FieldScale>,
    viewport_width: f32,
) -> Vec<(Legend, Vec2)> {
    let width = (viewport_width - 2.0 * MARGIN - SCALE_BAR_WIDTH).max(BAR_LENGTH);
    let mut next = Vec2::ZERO;
    let mut row_height = 0.0f32;
    let place = |legend: Legend| {
        let size = legend.size();
        if next.x > 0.0 && next.x + size.x > width {
            next = vec2(0.0, next.y + std::mem::take(&mut row_height) + GAP.y);
        }
        let offset = next + Vec2::splat(MARGIN);
        next.x += size.x + GAP.x;
        row_height = row_height.max(size.y);
        (legend, offset)
    };
    legends(world, display, field_scale, width).into_iter().map(place).collect()
}

/// The points that the legends take at the bottom of a viewport so many points wide.
pub(crate) fn height(world: &World, display: &DisplayOptions, viewport_width: f32) -> f32 {
    let tops =
        laid_out(world, display, None, viewport_width).into_iter().map(|(legend, offset)| offset.y + legend.size().y);
    tops.fold(0.0, f32::max) + 2.0 * GAP.y
}

pub(super) fn draw_all(annotator: &Annotator) {
    let Annotator { world, frame, field_scale, viewport, .. } = annotator;
    for (legend, offset) in laid_out(world, &frame.display, *field_scale, viewport.width()) {
        let corner = viewport.right_bottom() - offset;
        annotator.with_background(|| match legend {
            Legend::Swatches(entries) => swatches(annotator, corner, entries),
            Legend::Gradient { title, stops, labels } => gradient(annotator, corner, &title, stops, &labels),
            Legend::Bands { title, stops, names, starts } => bands(annotator, corner, title, stops, names, starts),
        });
    }
}

fn truncated(name: &str) -> String {
    name.chars().take(24).collect()
}

/// Like the others, it is drawn up and to the left of `corner`, and returns the rectangle that it covers.
fn gradient(annotator: &Annotator, corner: Pos2, title: &str, stops: [Rgb; 6], labels: &[String]) -> Rect {
    let color_bar = Rect::from_min_max(corner - vec2(BAR_LENGTH + 6.0, 24.0), corner - vec2(6.0, 16.0));
    let x_at = |index: usize, of: usize| egui::lerp(color_bar.x_range(), index as f32 / (of - 1) as f32);
    let mut mesh = egui::Mesh::default();
    for (stop, index) in stops.into_iter().zip(0..) {
        for y in [color_bar.top(), color_bar.bottom()] {
            mesh.colored_vertex(pos2(x_at(index as usize, stops.len()), y), color(stop));
        }
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    annotator.painter.add(mesh);
    let heading = annotator.write(color_bar.right_top() - vec2(0.0, 3.0), Align2::RIGHT_BOTTOM, title);
    let label = |(index, label): (usize, &String)| {
        annotator.write(pos2(x_at(index, labels.len()), color_bar.bottom() + 2.0), Align2::CENTER_TOP, label)
    };
    labels.iter().enumerate().map(label).fold(heading, Rect::union)
}

fn bands(
    annotator: &Annotator,
    corner: Pos2,
    title: &str,
    stops: [Rgb; 6],
    names: [&str; 6],
    starts: [f32; 5],
) -> Rect {
    let mut covered = annotator.write(corner - vec2(0.0, 35.0), Align2::RIGHT_BOTTOM, title);
    let mut right = corner.x;
    for (band, name) in names.into_iter().enumerate().rev() {
        let area = Rect::from_min_max(pos2(right - band_width(name), corner.y - 32.0), pos2(right, corner.y - 16.0));
        let fill = color(stops[band]);
        annotator.painter.rect_filled(area, 0.0, fill);
        let ink = if fill.intensity() > 0.5 { Color32::BLACK } else { Color32::WHITE };
        annotator.painter.text(area.center(), Align2::CENTER_CENTER, name, egui::FontId::proportional(12.0), ink);
        covered |= area;
        if let Some(from) = band.checked_sub(1).map(|band| starts[band]) {
            covered |= annotator.write(area.left_bottom() + vec2(0.0, 1.0), Align2::CENTER_TOP, format!("{from:.1}"));
        }
        right = area.left();
    }
    covered
}

/// The colours of the crowds, and of the states that have one of their own.
fn crowds(world: &World, theme: Theme) -> Vec<(String, Color32)> {
    let states = world.states.iter().filter_map(|state| state.color.as_ref().map(|(name, color)| (name, *color)));
    let mut crowds: Vec<_> = world.crowds.iter().map(|crowd| (&crowd.name, crowd.color)).collect();
    let mut seen = std::collections::HashSet::new();
    crowds.extend(states.filter(|entry| seen.insert(*entry)));
    // The same darkening as `person_color` in `view_uniforms.wgsl`.
    let on_light = |channel: u8| ((f32::from(channel) / 255.0).powf(1.45) * 0.94 * 255.0) as u8;
    let tint = |rgb: Rgb| color(if theme == Theme::Light { rgb.map(on_light) } else { rgb });
    let mut entries: Vec<_> =
        crowds.iter().take(MAX_CROWDS_LISTED).map(|(name, rgb)| (truncated(name), tint(*rgb))).collect();
    if crowds.len() > MAX_CROWDS_LISTED {
        entries.push((format!("and {} more", crowds.len() - MAX_CROWDS_LISTED), Color32::TRANSPARENT));
    }
    entries
}

/// Breaks a list into lines of at most `width` points, the last first.
fn in_lines(mut entries: Vec<(String, Color32)>, width: f32) -> Vec<Legend> {
    let mut lines = Vec::new();
    while !entries.is_empty() {
        let widths = entries.iter().rev().scan(0.0, |sum, (name, _)| {
            *sum += swatch_width(name);
            Some(*sum)
        });
        let fitting = widths.take_while(|sum| *sum <= width).count().max(1);
        lines.push(Legend::Swatches(entries.split_off(entries.len() - fitting)));
    }
    lines
}

fn swatches(annotator: &Annotator, mut corner: Pos2, entries: Vec<(String, Color32)>) -> Rect {
    let mut covered = Rect::NOTHING;
    for (name, tint) in entries.into_iter().rev() {
        let written = annotator.write(corner, Align2::RIGHT_BOTTOM, name);
        annotator.painter.circle_filled(written.left_center() - vec2(10.0, 0.0), 5.0, tint);
        covered |= written.with_min_x(written.left() - 15.0);
        corner.x = covered.left() - 15.0;
    }
    covered
}
